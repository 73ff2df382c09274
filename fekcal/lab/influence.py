"""`sensitivity`: how K and the compliances change with each dimension, and the uncertainty of K that follows."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from fekcal import units
from fekcal.calibrating.sources import calibration
from fekcal.curves.calibration import Calibration
from fekcal.curves.record import Conventions
from fekcal.errors import FekcalError, finite, unknown
from fekcal.lab.derivatives import (
    Estimates,
    Input,
    drawn_thickness,
    estimate,
    from_curve,
    from_solves,
    unnormalized_curve,
)
from fekcal.model.quantities import MODES
from fekcal.showing import Tabular
from fekcal.solving.solve import solve
from fekcal.solving.subject import Source, opened

PLANE_TOLERANCE = 1e-6


class Influence(NamedTuple):
    """The relative change of each quantity per unit change of one input, with every other dimension held."""

    value: float  # of the input: lengths in W, angles in degrees, and 1 for the load, W and B themselves
    kind: str  # "length", "angle", "ratio", or "relative" where only a relative change has meaning
    rates: Mapping[str, float]
    errors: Mapping[str, float]


class Contribution(NamedTuple):
    uncertainty: float  # the relative standard uncertainty of K that it causes
    share: float  # of the variance


@dataclass(frozen=True, repr=False)
class Sensitivity(Tabular):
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
    notes = []
    if isinstance(given, Calibration):
        about: Any = calibration(given, **options)
        names = _followed(about.conventions, {name: estimate(about, name, alpha, tip) for name in about.quantities})
        center = unnormalized_curve(about, alpha, names, tip)
        inputs = from_curve(about, alpha, names, tip)
        source = about.source
        notes.append("A saved calibration holds no other shape: a change of W is taken to scale every dimension but a.")
        W, B = (
            value or (f"{given.dimensions[name]} mm" if name in given.dimensions else None)
            for name, value in (("W", W), ("B", B))
        )
    else:
        options = {"tol": None if given.is_solid else PLANE_TOLERANCE, "tip": tip, **options}
        about = solve(given, alpha, **options)
        estimates = {name: (value, about.errors[name]) for name, value in about.values.items()}
        names, source = _followed(about.conventions, estimates), "fe"
        center, inputs = from_solves(given, alpha, about.conventions, names, options)
    if names[0] != "KI":
        notes.append(f"This loading gives no KI here, so K is {names[0]}.")
    if len(about.tips) > 1:
        first = about.tips[0]
        notes.append(f"K is that of the tip {tip or (first if isinstance(first, str) else first.name)}.")
    if about.conventions.is_elliptical:
        notes.append("K is that at the end of a. The aspect is held as a changes, so c changes with it.")
    has_own_B = drawn_thickness(about.conventions, about.parameters) is not None
    influences = _influences(names, about.conventions, center, inputs, has_own_B)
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


def _followed(conventions: Conventions, estimates: Mapping[str, tuple[float, float]]) -> list[str]:
    """The first mode of K, then the gauges. What is zero within its error has no relative change, and is left out."""
    if conventions.crack_length is None:
        raise FekcalError("a sensitivity needs a crack length that is linear in alpha")
    present = [name for name, (value, error) in estimates.items() if abs(value) > 10 * error or math.isinf(error)]
    modes = [mode for mode in MODES if mode in present]
    if not modes:
        raise FekcalError("a sensitivity needs a K that is not zero, and there is none here")
    return [modes[0], *(name for name in present if name == "KI_c" or conventions.quantity(name).is_compliance)]


def _influences(
    names: list[str], conventions: Conventions, center: Estimates, inputs: Mapping[str, Input], has_own_B: bool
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
    width = scaling - has_own_B - sum(inputs[name].value * relative[name][0] for name in lengths)
    found: dict[str, Influence] = {
        conventions.reference: influence(
            1, "relative", [not conventions.quantity(name).is_compliance for name in names], exact
        )
    }
    if conventions.reference == "force" and not has_own_B:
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
