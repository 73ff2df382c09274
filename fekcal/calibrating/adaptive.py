"""Sample a geometry until the fits of its quantities meet a tolerance."""

import logging
import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import product

import numpy as np
from msgspec import structs

from fekcal.calibrating.smoothness import require_one_material, require_progress
from fekcal.catalog.library import body_at, fingerprint
from fekcal.curves import fitting
from fekcal.curves.record import Axis, Conventions, FrontFit, RawPoint, Record, Series
from fekcal.errors import FekcalError, finite
from fekcal.model.body import Body, Body3D, section_of
from fekcal.model.crack_lengths import poles
from fekcal.model.family import Family
from fekcal.model.quantities import MOMENTS, TIP_KINDS
from fekcal.model.solids import Slab
from fekcal.solving.cache import package_versions
from fekcal.solving.outcome import Outcome
from fekcal.solving.running import solve_all
from fekcal.solving.settings import Settings, conventions

Coordinates = tuple[float, ...]
MOST_NODES = 97, 33  # along alpha, and along a parameter
MOST_SOLVES = 6000
TIGHTEST_SOLVE, TIGHTEST_SOLID = 2e-8, 5e-4
FRONT_NODES = 11
POINT_WIDTH = 1e-8  # of alpha; K changes over it by far less than the tightest tolerance
logger = logging.getLogger(__name__)


def checked_range(given: Sequence[float] | None, allowed: tuple[float, float], owner: str) -> tuple[float, float]:
    if given is None:
        return allowed
    if isinstance(given, str) or not hasattr(given, "__len__") or len(given) != 2:
        raise FekcalError(f"range is {given!r}; it must be a pair (low, high)")
    low, high = (finite("an end of the range", end) for end in given)
    if high - low < 1e-4 * high:
        raise FekcalError(f"the range {low:g} to {high:g} must rise, and be at least 0.01% wide")
    if low < allowed[0] - 1e-12 or high > allowed[1] + 1e-12:
        raise FekcalError(f"the range {low:g} to {high:g} is outside that of {owner}, {allowed[0]:g} to {allowed[1]:g}")
    return low, high


def point_range(alpha: float, allowed: tuple[float, float]) -> tuple[float, float]:
    """A range so short that one solve stands for all of it."""
    return max(alpha * (1 - POINT_WIDTH), allowed[0]), min(alpha * (1 + POINT_WIDTH), allowed[1])


def _is_point(axes: Sequence[Axis]) -> bool:
    return len(axes) == 1 and axes[0].high - axes[0].low < 3 * POINT_WIDTH * axes[0].high


def parameter_axis(geometry: Family, name: str, low: float, high: float) -> Axis:
    """Lengths act through their logarithms, and a ratio through its odds."""
    kind = geometry.model.parameters[name].kind
    floor = 0.0 if low > 0 and kind != "angle" else None
    return Axis(name, low, high, floor, 1.0 if floor is not None and kind == "ratio" and high < 1 else None)


def spanning_axes(geometry: Family, loading: str | None, spans: Mapping[str, tuple[float, float]]) -> tuple[Axis, ...]:
    """The range of alpha that the geometry and every corner of the spans allow, and then the spans."""
    own = [min(max(geometry.parameters[name], low), high) for name, (low, high) in spans.items()]
    corners = [geometry.with_parameters(**dict(zip(spans, at))) for at in {*product(*spans.values()), tuple(own)}]
    lows, highs = zip(*(each.range(loading) for each in corners))
    floors, ceilings = zip(*(poles(each, loading) for each in corners))
    ceiling = min((value for value in ceilings if value), default=None)
    alpha = Axis("alpha", max(lows), min(highs), max(floors), ceiling)
    return alpha, *(parameter_axis(geometry, name, *span) for name, span in spans.items())


def sweep_to_fit(geometry: Family, loading: str, axes: Sequence[Axis], settings: Settings) -> Record:
    """Fit every quantity over the axes, alpha first, and prove the fits at points that they did not use."""
    # A direction is not fitted: it jumps where the crack closes, and follows from KI and KII.
    settings = replace(settings, quantities=tuple(name for name in settings.quantities if name != "kink_angle"))
    if not settings.quantities:
        raise FekcalError("kink_angle comes from solves alone; calibrate KI and KII, or use solve")
    tolerance = settings.tolerance
    is_solid = geometry.is_solid
    counts, margin = [7, *[5] * (len(axes) - 1)] if len(axes) > 1 else [8], 4.0 * 2 ** (len(axes) - 1)
    if is_solid:  # solves are dear, so over a span it pays to start where it will most likely end
        counts, margin = ([9, *[7] * (len(axes) - 1)], 2.6) if len(axes) > 1 else ([7], 2.0)
    if is_point := _is_point(axes):
        counts, margin = [2], 1.6 if is_solid else 1.1
    elif not is_solid:
        others = [axis.low for axis in axes[1:]]
        alphas = fitting.nodes(axes[0], 2 * counts[0] - 1).tolist()
        require_one_material({x: section_of(body_at(geometry, loading, axes, (x, *others))) for x in alphas})
    solving, misses = replace(settings, tolerance=tolerance / margin), []
    corners = product(*((axis.low, axis.high) for axis in axes)) if is_solid else ()
    if along := _front_axis([body_at(geometry, loading, axes, at) for at in corners], settings):
        solving = replace(solving, positions=tuple(fitting.nodes(along, 2 * FRONT_NODES - 1).tolist()))
    outcomes: dict[Coordinates, Outcome] = {}
    while True:
        fitted, checked = (
            [where(a, n).tolist() for a, n in zip(axes, counts)] for where in (fitting.nodes, fitting.between)
        )
        missing = [at for grid in (fitted, checked) for at in product(*grid) if at not in outcomes]
        if is_point:
            (only,) = solve_all([body_at(geometry, loading, axes, (checked[0][0],))], solving)
            outcomes = dict.fromkeys([*product(*fitted), *product(*checked)], only)
        else:
            outcomes |= zip(missing, solve_all([body_at(geometry, loading, axes, at) for at in missing], solving))
        fits = _fits(axes, outcomes, fitted, checked, is_solid)
        fronts = _front_fits([*axes, along], outcomes, fitted, checked) if along else []
        worst = max(fits + fronts, key=lambda fit: fit.fit_error + fit.solve_error)
        logger.info(
            "fitted on %s nodes: the worst is %s, with %.2g from the fit and %.2g from the solves",
            " × ".join(map(str, counts)),
            worst.quantity,
            worst.fit_error,
            worst.solve_error,
        )
        if worst.fit_error + worst.solve_error <= tolerance:
            break
        index = fitting.roughest_axis(worst, len(axes))
        can_refine = counts[index] < MOST_NODES[index > 0] and 4 * math.prod(counts) <= MOST_SOLVES and not is_point
        can_tighten = solving.tolerance > (TIGHTEST_SOLID if is_solid else TIGHTEST_SOLVE) and all(
            outcome.converged for outcome in outcomes.values()
        )
        # Rough solves show in the misses too, and more of them would not help.
        if worst.fit_error > (0.7 * tolerance if is_solid else worst.solve_error / 3) and can_refine:
            if len(axes) == 1 and not is_solid and worst.fit_error > 3 * max(worst.solve_error, tolerance):
                misses.append(worst.fit_error)
                checks = {x: outcomes[x,].entries[worst.tip][worst.quantity][0] for x in checked[0]}
                require_progress(misses, worst, axes[0], checks)
            counts[index] = 2 * counts[index] - 1
        elif worst.fit_error <= (0.7 * tolerance if is_solid else worst.solve_error) and can_tighten:
            solving = replace(solving, tolerance=solving.tolerance / (1.3 if is_solid else 5))
            outcomes = {at: each for at, each in outcomes.items() if _largest_error(each) <= solving.tolerance}
        else:
            break

    def raw(at: Coordinates, is_fitted: bool) -> RawPoint:
        values, errors, _ = zip(*(outcomes[at].entries[fit.tip][fit.quantity] for fit in fits))
        return RawPoint(at, is_fitted, values, tuple(float(f"{error * 1.01:.3g}") for error in errors))

    points = [raw(at, grid is fitted) for grid in (fitted, checked) for at in product(*grid)]
    messages = dict.fromkeys(message for point in points for message in outcomes[point.at].warnings)
    return Record(
        geometry=geometry.name,
        description=geometry.model.description,
        in_catalog=geometry.folder is not None,
        parameters=dict(geometry.parameters),
        parameter_kinds={name: parameter.kind for name, parameter in geometry.model.parameters.items()},
        loading=loading,
        conventions=_shared_conventions(geometry, loading, axes, settings),
        source="fe",
        range=(axes[0].low, axes[0].high),
        axes=tuple(axes),
        curves=tuple(fits),
        tolerance=tolerance,
        fingerprint=fingerprint(geometry, loading, axes, geometry.has_circuits),
        versions=dict(package_versions()),
        front=FrontFit(along, tuple(fronts)) if along else None,
        warnings=tuple(f"at some crack lengths, {message}" for message in messages),
        points=tuple(sorted(points, key=lambda point: point.at)),
    )


def _shared_conventions(geometry: Family, loading: str, axes: Sequence[Axis], settings: Settings) -> Conventions:
    """Where a parameter moves the line from alpha to a, no one line holds, and real lengths must be refused."""
    found = []
    for at in product(*(fitting.nodes(axis, 3).tolist() for axis in axes[1:])):
        variant = geometry.with_parameters(**{axis.name: x for axis, x in zip(axes[1:], at)})
        found.append(conventions(variant, variant.body(axes[0].low, loading), axes[0].low, settings))
    laws = np.array([each.crack_length or (np.nan, np.nan) for each in found])
    return found[0] if np.ptp(laws, axis=0).max() < 1e-9 else structs.replace(found[0], crack_length=None)


def _largest_error(outcome: Outcome) -> float:
    entries = [entry for by_name in outcome.entries.values() for entry in by_name.values()]
    entries += [(point.value, point.error, point.scale) for front in outcome.fronts.values() for point in front]
    return max(error / max(scale, 1e-300) for _, error, scale in entries)


def _fits(
    axes: Sequence[Axis],
    outcomes: dict[Coordinates, Outcome],
    fitted: list[list[float]],
    checked: list[list[float]],
    is_solid: bool,
) -> list[Series]:
    def grid(coordinates: list[list[float]], tip: str, quantity: str) -> fitting.Grid:
        entries = np.array([outcomes[at].entries[tip][quantity] for at in product(*coordinates)])
        return fitting.Grid(*entries.T.reshape(3, *map(len, coordinates)))

    layouts = {tuple((tip, name) for tip in each.entries for name in each.entries[tip]) for each in outcomes.values()}
    if len(layouts) > 1:
        raise FekcalError("the tips or their quantities change over the range; calibrate each part of it on its own")
    return [
        fitting.fit(
            name,
            tip,
            axes,
            grid(fitted, tip, name),
            grid(checked, tip, name),
            name in ("T", "KII", *MOMENTS[1:]) or (is_solid and bool(tip)),
            is_solid,
        )
        for tip, name in layouts.pop()
    ]


def _front_axis(bodies: Sequence[Body], settings: Settings) -> Axis | None:
    """The positions along a solid's front, if K is wanted and they are the same on all these bodies."""
    shapes = [body.shape for body in bodies if isinstance(body, Body3D)]
    ends = {tuple(shape.positions()[[0, -1]].tolist()) for shape in shapes}
    if len(ends) != 1 or not any(name in TIP_KINDS for name in settings.quantities):
        return None
    (low, high), solid = ends.pop(), shapes[0]
    # Stretched toward the free surfaces, and toward the ends of a slender ellipse.
    bounds = (
        (-solid.front_end, solid.front_end)
        if isinstance(solid, Slab)
        else (low - 12, high + (12 if solid.free_ends[1] else 90))
    )
    return Axis("position", low, high, *bounds)


def _front_fits(
    axes: Sequence[Axis], outcomes: dict[Coordinates, Outcome], fitted: list[list[float]], checked: list[list[float]]
) -> list[Series]:
    """The last axis is the position. Every other one of a solve's positions is kept back for the check."""

    def grid(coordinates: list[list[float]], tip: str, first: int) -> fitting.Grid:
        entries = np.array([outcomes[at].fronts[tip][first::2] for at in product(*coordinates)])
        return fitting.Grid(*np.moveaxis(entries[..., 1:4], -1, 0).reshape(3, *map(len, coordinates), -1))

    return [
        fitting.fit("KI", tip, axes, grid(fitted, tip, 0), grid(checked, tip, 1), has_own_scale=True, is_rough=True)
        for tip in next(iter(outcomes.values())).fronts
    ]
