"""`sensitivity`: how K and the compliances change with each dimension, and the uncertainty of K that follows."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from fekcal import units
from fekcal.calibrating.sources import calibration
from fekcal.curves.calibration import Calibration
from fekcal.curves.record import Conventions
from fekcal.errors import FekcalError, finite, unknown
from fekcal.model.body import digest
from fekcal.model.crack_lengths import crack_law
from fekcal.model.family import Family
from fekcal.model.quantities import MODES
from fekcal.solving.solve import solve
from fekcal.solving.subject import Source, opened, subject

# Values of the quantities and their errors, side by side: shape (2, quantity).
Estimates = np.ndarray


class Influence(NamedTuple):
    """The relative change of each quantity per unit change of one input, with every other dimension held."""

    value: float  # of the input: lengths in W, angles in degrees, and 1 for the load, W and B themselves
    kind: str  # "length", "angle", "ratio", or "relative" where only a relative change has meaning
    rates: Mapping[str, float]
    errors: Mapping[str, float]


class _Input(NamedTuple):
    """A dimension, with the derivative of each quantity by it."""

    value: float
    kind: str
    slope: Estimates


class Contribution(NamedTuple):
    uncertainty: float  # the relative standard uncertainty of K that it causes
    share: float  # of the variance


@dataclass(frozen=True)
class Sensitivity:
    """The influence of each input at one alpha, and its part in the uncertainty of K if that was asked for."""

    geometry: str
    loading: str
    alpha: float
    source: str
    parameters: Mapping[str, float] = field(repr=False)
    conventions: Conventions = field(repr=False)
    influences: Mapping[str, Influence]
    contributions: Mapping[str, Contribution]
    combined: float | None  # the relative standard uncertainty of K
    notes: tuple[str, ...]


def sensitivity(
    geometry: Source,
    alpha: float,
    *,
    uncertainties: Mapping[str, units.Measured] | None = None,
    tolerances: Mapping[str, units.Measured] | None = None,
    W: units.Measured = None,
    B: units.Measured = None,
    tip: str | None = None,
    **options: Any,
) -> Sensitivity:
    """The change in K and in each gauge per change in the load, W, B, a and each parameter.

    Args:
        geometry: A catalog name, a file, a `Geometry`, or a function made by `define`.
        alpha: The relative crack length.
        uncertainties: Standard uncertainties by name, as a percentage ("1%") or with a unit ("0.1 mm", "0.002W").
        tolerances: Likewise, but ± limits, which count as uniform distributions.
        W, B: Needed only to read uncertainties that are given in real lengths.
        tip: The tip whose K is followed; by default the first.
        options: `loading`, `plane` and `nu`, as for `solve`.
    """
    given, alpha = opened(geometry), finite("alpha", alpha)
    if subject(given).is_solid:
        raise FekcalError(
            "a sensitivity takes differences of values good to 1e-6, which 3D solves are not; use the plane model, "
            "or sweep the parameter in 3D"
        )
    notes = []
    if isinstance(given, Calibration):
        about: Any = calibration(given, **options)
        names = _followed(about.conventions, {name: _estimate(about, name, alpha, tip) for name in about.quantities})
        center = _unnormalized_curve(about, alpha, names, tip)
        inputs = _from_curve(about, alpha, names, tip)
        source = about.source
        notes.append("A saved calibration holds no other shape: a change of W is taken to scale every dimension but a.")
        W, B = (
            value or (f"{given.dimensions[name]} mm" if name in given.dimensions else None)
            for name, value in (("W", W), ("B", B))
        )
    else:
        about = solve(given, alpha, **{"tol": 1e-6, "tip": tip, **options})
        estimates = {name: (value, about.errors[name]) for name, value in about.values.items()}
        names, source = _followed(about.conventions, estimates), "fe"
        center, inputs = _from_solves(given, alpha, about.conventions, names, {"tol": 1e-6, "tip": tip, **options})
    if names[0] != "KI":
        notes.append(f"This loading gives no KI here, so K is {names[0]}.")
    if len(about.tips) > 1:
        first = about.tips[0]
        notes.append(f"K is that of the tip {tip or (first if isinstance(first, str) else first.name)}.")
    influences = _influences(names, about.conventions, center, inputs)
    sizes = {
        name: units.positive(name, value, units.LENGTH) for name, value in (("W", W), ("B", B)) if value is not None
    }
    spreads = _spreads(influences, names[0], uncertainties or {}, tolerances or {}, sizes)
    if spreads:
        spreads["calibration"] = float(center[1, 0] / abs(center[0, 0]))
    combined = math.hypot(*spreads.values()) if spreads else None
    contributions = {name: Contribution(spread, (spread / (combined or 1)) ** 2) for name, spread in spreads.items()}
    return Sensitivity(
        about.geometry,
        about.loading,
        alpha,
        source,
        about.parameters,
        about.conventions,
        influences,
        contributions,
        combined,
        tuple(notes),
    )


def _spreads(
    influences: Mapping[str, Influence],
    mode: str,
    uncertainties: Mapping[str, units.Measured],
    tolerances: Mapping[str, units.Measured],
    sizes: Mapping[str, float],
) -> dict[str, float]:
    """The relative standard uncertainty of K from each input. A limit of ±t counts as t/√3, as the GUM has it."""
    spreads: dict[str, float] = {}
    for stated, divisor in ((uncertainties, 1), (tolerances, math.sqrt(3))):
        for name, amount in stated.items():
            if name not in influences:
                raise unknown("input with an influence named", name, influences)
            if name in spreads:
                raise FekcalError(f"{name} has both an uncertainty and a tolerance; give one")
            influence = influences[name]
            spreads[name] = abs(influence.rates[mode]) * _amount(name, amount, influence, sizes) / divisor
    return spreads


def _estimate(curve: Calibration, name: str, alpha: float, tip: str | None) -> tuple[float, float]:
    return curve.value(name, alpha, tip=tip), curve.error(name, alpha, tip=tip)


def _followed(conventions: Conventions, estimates: Mapping[str, tuple[float, float]]) -> list[str]:
    """The first mode of K, then the gauges. What is zero within its error has no relative change, and is left out."""
    if conventions.crack_length is None:
        raise FekcalError("a sensitivity needs a crack length that is linear in alpha")
    present = [name for name, (value, error) in estimates.items() if abs(value) > 10 * error or math.isinf(error)]
    modes = [mode for mode in MODES if mode in present]
    if not modes:
        raise FekcalError("a sensitivity needs a K that is not zero, and there is none here")
    return [modes[0], *(name for name in present if conventions.quantity(name).is_compliance)]


def _length(conventions: Conventions, alpha: float) -> float:
    assert conventions.crack_length
    offset, rate = conventions.crack_length
    return offset + rate * alpha


def _unnormalized(conventions: Conventions, alpha: float, names: list[str], estimates: ArrayLike) -> Estimates:
    factors = [
        conventions.quantity(name).normalizer(conventions.reference, _length(conventions, alpha), 1) for name in names
    ]
    return np.array(estimates) / factors


def _unnormalized_curve(curve: Calibration, alpha: float, names: list[str], tip: str | None) -> Estimates:
    return _unnormalized(
        curve.conventions, alpha, names, np.transpose([_estimate(curve, name, alpha, tip) for name in names])
    )


def _from_curve(curve: Calibration, alpha: float, names: list[str], tip: str | None) -> dict[str, _Input]:
    assert curve.conventions.crack_length
    _, rate = curve.conventions.crack_length
    slope = _derivative(
        lambda step: _unnormalized_curve(curve, alpha + step / rate, names, tip), 0.02 * min(alpha, 0.2) * rate
    )
    return {} if slope is None else {"a": _Input(_length(curve.conventions, alpha), "length", slope)}


def _from_solves(
    geometry: Family, alpha: float, conventions: Conventions, names: list[str], options: dict[str, Any]
) -> tuple[Estimates, dict[str, _Input]]:
    length, loading = _length(conventions, alpha), options.get("loading")
    known: dict[str, Estimates] = {}

    def changed(name: str, step: float) -> Estimates:
        variant = geometry if name == "a" else geometry.with_parameters(**{name: geometry.parameters[name] + step})
        offset, rate = crack_law(variant, variant.body(alpha, loading), alpha) or (0, 1)
        at = round((length + (step if name == "a" else 0) - offset) / rate, 12)
        key = digest(variant.body(at, loading))
        if key not in known:
            found = solve(variant, at, **{**options, "quantities": names})
            known[key] = _unnormalized(
                found.conventions, at, names, [[each[n] for n in names] for each in (found.values, found.errors)]
            )
        return known[key]

    dimensions = {"a": (length, "length", 0.01 * min(length, 0.3))}  # the value, the kind and the step of each
    for name, parameter in geometry.model.parameters.items():
        value = geometry.parameters[name]
        if parameter.kind != "count":
            step = 1.0 if parameter.kind == "angle" else 0.01 * max(min(abs(value), 1), 0.1)
            dimensions[name] = value, parameter.kind, step
    inputs = {}
    for name, (value, kind, step) in dimensions.items():
        slope = _derivative(partial(changed, name), step)
        if slope is None and value:
            raise FekcalError(
                f"{name} is too close to its limits for its influence to be found; move it, or alpha, a little"
            )
        if slope is not None and slope[0].any():
            inputs[name] = _Input(value, kind, slope)
    return changed("a", 0.0), inputs


def _derivative(function: Callable[[float], Estimates], step: float) -> Estimates | None:
    """Second-order differences at two steps, extrapolated, with their gap as the error. One-sided at a limit."""
    for stencil in ({-1: -0.5, 1: 0.5}, {0: -1.5, 1: 2, 2: -0.5}, {0: 1.5, -1: -2, -2: 0.5}):
        try:
            samples = [[function(offset * size) for offset in stencil] for size in (step, 2 * step)]
        except FekcalError:
            continue
        weights = np.array(list(stencil.values()))
        fine, coarse = (
            weights @ (np.array(each)[:, 0] - each[0][0]) / size for each, size in zip(samples, (step, 2 * step))
        )
        noise = 1.5 * np.abs(weights) @ np.array(samples[0])[:, 1] / step
        return np.array([fine + (fine - coarse) / 3, np.abs(fine - coarse) / 3 + noise])
    return None


def _influences(
    names: list[str], conventions: Conventions, center: Estimates, inputs: Mapping[str, _Input]
) -> dict[str, Influence]:
    def influence(value: float, kind: str, rates: Any, errors: Any) -> Influence:
        return Influence(value, kind, dict(zip(names, map(float, rates))), dict(zip(names, map(float, errors))))

    exact = np.zeros(len(names))
    relative = {
        name: np.array([slope[0] / center[0], slope[1] / np.abs(center[0])]) for name, (_, _, slope) in inputs.items()
    }
    # Growing every length together is a change of scale, which dimensional analysis gives; W's part is what is left.
    lengths = [name for name, (_, kind, _) in inputs.items() if kind == "length"]
    scaling = np.array([conventions.quantity(name).length_power(conventions.reference) for name in names])
    width = scaling - sum(inputs[name].value * relative[name][0] for name in lengths)
    found: dict[str, Influence] = {
        conventions.reference: influence(1, "relative", [name == names[0] for name in names], exact)
    }
    if conventions.reference == "force":
        found["B"] = influence(1, "relative", exact - 1, exact)
    found["W"] = influence(1, "length", width, sum(abs(inputs[name].value) * relative[name][1] for name in lengths))
    return found | {name: influence(value, kind, *relative[name]) for name, (value, kind, _) in inputs.items()}


def _amount(name: str, given: units.Measured, influence: Influence, sizes: Mapping[str, float]) -> float:
    """An uncertainty in the unit that the input's rates are per."""
    number, unit = units.split(f"the uncertainty of {name}", str(given).lstrip("±"))
    if number < 0:
        raise FekcalError(f"the uncertainty of {name} is {given}; it cannot be negative")
    if unit == "%" and influence.value:
        return number / 100 * abs(influence.value)
    if (influence.kind, unit) in (("length", "W"), ("ratio", ""), ("angle", ""), ("angle", "deg"), ("angle", "°")):
        return number
    size = "W" if influence.kind == "length" else None  # what a real length is set against
    if name == "B":
        size = "B"
    if size is None or unit in ("", "%"):
        way = "as a percentage" if influence.value else "with its unit"
        raise FekcalError(
            f"the uncertainty of {name} is {given!r}; give it {way}"
            + (", or as a length with its unit" if size and influence.value else "")
        )
    if size not in sizes:
        raise FekcalError(f"the uncertainty of {name} is a real length, so {size} is needed too")
    return units.read(f"the uncertainty of {name}", f"{number} {unit}", units.LENGTH) / sizes[size]
