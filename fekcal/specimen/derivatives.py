"""The derivatives of K and the compliances by a body's dimensions, by finite differences.

The values that are differenced are physical ones, for a body of W = 1 under a unit load, since a normalization may itself
change with a dimension.
"""

from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import cache, partial
from itertools import starmap
from typing import Any, NamedTuple

import numpy as np

from fekcal.curves.calibration import Calibration
from fekcal.curves.record import Conventions
from fekcal.errors import FekcalError
from fekcal.model.crack_lengths import crack_law
from fekcal.model.definition import Parameter
from fekcal.model.digest import digest
from fekcal.model.family import Family
from fekcal.model.quantities import MODES, QUANTITIES, Estimate, Quantity
from fekcal.solving.solution import Solution
from fekcal.solving.variants import Variant, solve_variants
from fekcal.specimen.critical_place import (
    EQUIVALENT,
    CriticalPlace,
    curve_intensities,
    equivalent_at,
    solution_intensities,
)

Estimates = dict[str, Estimate]  # by the quantity's name
Move = tuple[str, float]  # a dimension's name, and by how much it changes

# The steps of the differences. They are judgements, tuned on no study: a poor step shows in the derivative's error.
PLANE_STEP, PLANE_ANGLE_STEP = 0.01, 1.0  # a share of a dimension, and degrees
SOLID_STEP, SOLID_ANGLE_STEP = 0.12, 6.0  # a solid's values are rough, so its steps are longer
CURVE_STEP = 0.02  # a share of alpha, in a plane calibration
# The sizes that those shares are of are kept within these, in W or in alpha.
LEAST_DIMENSION, MOST_CRACK, LEAST_LIGAMENT, MOST_CURVE_ALPHA = 0.1, 0.3, 0.3, 0.2

# Weights by the number of steps from the center, each of second order: central, then forward, then backward.
STENCILS = {-1: -0.5, 1: 0.5}, {0: -1.5, 1: 2, 2: -0.5}, {0: 1.5, -1: -2, -2: 0.5}
NOISE_GAIN = 1.5  # Richardson's extrapolation passes on 4/3 of the noise of one step, and 1/3 of the half at two


class DimensionSlopes(NamedTuple):
    """A dimension of the body, with the derivative of each quantity by it."""

    value: float
    kind: str  # "length", "angle" or "ratio"
    slopes: Estimates


def estimates_of_curve(curve: Calibration, alpha: float, place: CriticalPlace) -> Estimates:
    """Every normalized quantity of a calibration at the place's tip, and K_eq at the place."""
    at_tip = {
        name: Estimate(curve.value(name, alpha, tip=place.tip), curve.error(name, alpha, tip=place.tip))
        for name in curve.quantities
    }
    return at_tip | {EQUIVALENT: equivalent_at(curve_intensities(curve, alpha), place)}


def estimates_of_solution(solution: Solution, place: CriticalPlace) -> Estimates:
    """Every normalized quantity of a solve at the place's tip, and K_eq at the place."""
    tip = next(tip for tip in solution.tips if tip.name == place.tip)
    values, errors = {**solution.values, **tip.values}, {**solution.errors, **tip.errors}
    at_tip = {name: Estimate(value, errors[name]) for name, value in values.items()}
    return at_tip | {EQUIVALENT: equivalent_at(solution_intensities(solution), place)}


def quantity_of(conventions: Conventions, name: str) -> Quantity:
    """The definition of a quantity, or of K_eq."""
    return QUANTITIES["K"] if name == EQUIVALENT else conventions.quantity(name)


def drawn_thickness(conventions: Conventions, parameters: Mapping[str, float]) -> float | None:
    """B/W of a solid under a force, whose B is one of its own dimensions; None for any other body."""
    if conventions.reference != "force" or not conventions.solid:
        return None
    return conventions.thickness or parameters["thickness"]


def differentiate_curve(
    curve: Calibration, alpha: float, names: list[str], place: CriticalPlace
) -> tuple[Estimates, dict[str, DimensionSlopes]]:
    """These quantities of a calibration at one alpha, and their derivatives by a, the only dimension that it varies."""
    assert curve.conventions.crack_length
    _, rate = curve.conventions.crack_length

    def changed(step: float) -> Estimates:
        at = alpha + step / rate
        return _physical(curve, at, names, estimates_of_curve(curve, at, place))

    center = changed(0.0)
    step = SOLID_STEP * alpha if curve.conventions.solid else CURVE_STEP * min(alpha, MOST_CURVE_ALPHA)
    slopes = _derivative(changed, step * rate)
    return center, {} if slopes is None else {"a": DimensionSlopes(_length(curve.conventions, alpha), "length", slopes)}


def differentiate_solves(
    geometry: Family, center: Solution, names: list[str], place: CriticalPlace, options: dict[str, Any]
) -> tuple[Estimates, dict[str, DimensionSlopes]]:
    """These quantities of the solve `center`, and their derivatives by each dimension. K is followed at the one place."""
    assert center.alpha is not None
    shapes = _MovedShapes(geometry, center, names, place, options)
    steps = _steps(geometry, _length(center.conventions, center.alpha), is_solid=bool(center.conventions.solid))
    shapes.solve([move for name, (_, _, step) in steps.items() for move in shapes.first_moves(name, step)])
    dimensions = {}
    for name, (value, kind, step) in steps.items():
        slopes = _derivative(partial(shapes.quantities, name), step)
        if slopes is None and value:
            raise FekcalError(
                f"{name} is too close to its limits for its influence to be found; move it, or alpha, a little"
            )
        if slopes is not None and any(slope.value for slope in slopes.values()):
            dimensions[name] = DimensionSlopes(value, kind, slopes)
    return shapes.quantities("a", 0.0), dimensions


class _MovedShapes:
    """The solves of a body with one dimension moved and every other held, a among them. Each shape is solved once."""

    def __init__(
        self, geometry: Family, center: Solution, names: list[str], place: CriticalPlace, options: dict[str, Any]
    ) -> None:
        assert center.alpha is not None
        self._geometry, self._alpha, self._names, self._place = geometry, center.alpha, names, place
        self._length, self._loading = _length(center.conventions, center.alpha), options.get("loading")
        solved = [name for name in center.values if name in names or (EQUIVALENT in names and name in MODES)]
        self._options = {**options, "quantities": solved}
        self._known: dict[str, Solution | FekcalError] = {digest(geometry.body(center.alpha, self._loading)): center}
        self._shape = cache(self._drawn)

    def first_moves(self, name: str, step: float) -> list[Move]:
        """The moves of the first stencil whose shapes can all be drawn. Its derivative will most likely need no other."""
        for stencil in STENCILS:
            moves = [(name, offset * size) for size in (step, 2 * step) for offset in stencil]
            with suppress(FekcalError):
                for move in moves:
                    self._shape(*move)
                return moves
        return []

    def solve(self, moves: list[Move]) -> None:
        """Solve those that are new, all in one job. The center's warnings are the result's, so these issue none."""
        new = {key: variant for key, variant in starmap(self._shape, moves) if key not in self._known}
        self._known.update(zip(new, solve_variants(list(new.values()), self._options)))

    def quantities(self, name: str, step: float) -> Estimates:
        """The physical quantities after one move. A shape that cannot be drawn or solved is refused."""
        self.solve([(name, step)])
        key, _ = self._shape(name, step)
        if isinstance(solution := self._known[key], FekcalError):
            raise solution
        assert solution.alpha is not None
        return _physical(solution, solution.alpha, self._names, estimates_of_solution(solution, self._place))

    def _drawn(self, name: str, step: float) -> tuple[str, Variant]:
        """The shape after one move, and the digest of its body."""
        geometry, length = self._geometry, self._length + (step if name == "a" else 0)
        if name != "a":
            geometry = geometry.with_parameters(**{name: geometry.parameters[name] + step})
        offset, rate = crack_law(geometry, geometry.body(self._alpha, self._loading), self._alpha) or (0, 1)
        alpha = round((length - offset) / rate, 12)
        return digest(geometry.body(alpha, self._loading)), (geometry, alpha)


def _length(conventions: Conventions, alpha: float) -> float:
    """a/W."""
    assert conventions.crack_length
    offset, rate = conventions.crack_length
    return offset + rate * alpha


def _physical(source: Calibration | Solution, alpha: float, names: list[str], normalized: Estimates) -> Estimates:
    """The named quantities with their normalization undone."""
    conventions = source.conventions
    length, thickness = _length(conventions, alpha), drawn_thickness(conventions, source.parameters) or 1
    physical = {}
    for name in names:
        factor = quantity_of(conventions, name).normalizer(conventions.reference, length, 1)
        value, error, _ = normalized[name]
        physical[name] = Estimate(value / factor / thickness, error / factor / thickness)
    return physical


def _steps(geometry: Family, length: float, *, is_solid: bool) -> dict[str, tuple[float, str, float]]:
    """The value, the kind and the step of each dimension that can be varied, starting with a."""
    steps = {"a": (length, "length", _solid_crack_step(length) if is_solid else PLANE_STEP * min(length, MOST_CRACK))}
    for name, parameter in geometry.model.parameters.items():
        value = geometry.parameters[name]
        if parameter.kind != "count" and (value or not is_solid):
            steps[name] = value, parameter.kind, (_solid_step if is_solid else _plane_step)(parameter, value)
    return steps


def _solid_crack_step(length: float) -> float:
    """A share of a; or of the ligament where that is shorter, since K then changes over it."""
    return SOLID_STEP * (min(length, max(1 - length, LEAST_LIGAMENT)) if length < 1 else length)


def _plane_step(parameter: Parameter, value: float) -> float:
    return PLANE_ANGLE_STEP if parameter.kind == "angle" else PLANE_STEP * max(min(abs(value), 1), LEAST_DIMENSION)


def _solid_step(parameter: Parameter, value: float) -> float:
    """A share of the value; or for a ratio near 1, such as that of a pipe's radii, of what it lacks of 1."""
    if parameter.kind == "angle":
        return SOLID_ANGLE_STEP
    is_near_one = parameter.kind == "ratio" and parameter.name != "aspect" and 0.5 < value < 1
    return SOLID_STEP * (1 - value if is_near_one else abs(value))


def _derivative(function: Callable[[float], Estimates], step: float) -> Estimates | None:
    """The derivative at 0, by Richardson's extrapolation of second-order differences at one step and at two.

    Its error is the extrapolation's size, with the noise of the values. The differences are one-sided where the function
    refuses one side, and the result is None where it refuses both.
    """
    for stencil in STENCILS:
        try:
            samples = [[function(offset * size) for offset in stencil] for size in (step, 2 * step)]
        except FekcalError:
            continue
        weights = np.array(list(stencil.values()))
        table = np.array([[list(sample.values()) for sample in row] for row in samples])
        values, errors = table[..., 0], table[..., 1]  # as (step, offset, quantity)
        fine, coarse = (weights @ (row - row[0]) / size for row, size in zip(values, (step, 2 * step)))
        noise = NOISE_GAIN * np.abs(weights) @ errors[0] / step
        return dict(zip(samples[0][0], map(Estimate, fine + (fine - coarse) / 3, np.abs(fine - coarse) / 3 + noise)))
    return None
