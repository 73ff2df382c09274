"""ASTM E647: fatigue crack growth rates against ΔK."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from fekcal import units
from fekcal.curves.series import Array
from fekcal.errors import FekcalError, finite
from fekcal.lab.basis import Basis, basis, by_standard
from fekcal.lab.crack_lengths import crack_lengths, curvature_corrected, plain
from fekcal.lab.rates import PowerLaw, distinct, lost_in_noise, pooled, power_law, rates
from fekcal.lab.specimen import Specimen
from fekcal.units import GROWTH, INTENSITY, LENGTH, STRESS, Measured

EDITION = "ASTM E647-00"
STEEPEST_GRADIENT = -80.0  # per m
CONTINUOUS_STEP = 0.02
THRESHOLD_RATE = 1e-10  # m per cycle


@dataclass(frozen=True)
class Growth:
    """One row for each rate. Dimensional fields are pint arrays, and `delta_K` is NaN outside the calibration."""

    cycles: Array
    a: Any
    delta_K: Any
    K_max: Any
    dadn: Any
    fit: Array = field(repr=False)
    size_ok: np.ndarray | None  # None without a yield strength
    gradient: Any = field(repr=False)  # (dK/da)/K
    across_step: np.ndarray = field(repr=False)  # whether the force changes by over 2% within the rate's readings
    in_noise: np.ndarray = field(repr=False)  # whether the readings about it are too close to show the growth
    basis: Basis
    notes: tuple[str, ...]

    @property
    def usable(self) -> np.ndarray:
        """The rows that fits use."""
        sound = (self.dadn.magnitude > 0) & (self.delta_K.magnitude > 0) & ~self.across_step & ~self.in_noise
        return sound if self.size_ok is None else sound & self.size_ok

    def paris(self, delta_K: Sequence[Measured] | None = None) -> PowerLaw | None:
        """da/dN = C·ΔK^m in mm/cycle and MPa√m, over a range of ΔK; None with under three points."""
        return paris_fit([self], delta_K, "si")

    def threshold(self) -> Any:
        """ΔK at 1e-10 m/cycle, from five or more rates in the decade above it; None where there are fewer."""
        rate, ranges = self.dadn.magnitude / 1e3, self.delta_K.magnitude
        chosen = self.usable & (rate >= THRESHOLD_RATE * (1 - 1e-9)) & (rate <= 10 * THRESHOLD_RATE * (1 + 1e-9))
        line = power_law(rate[chosen] / THRESHOLD_RATE, ranges[chosen]) if chosen.sum() >= 5 else None
        return line and units.quantity(line.C * 1e6, INTENSITY)


def paris_fit(results: Sequence[Growth], delta_K: Sequence[Measured] | None, system: str) -> PowerLaw | None:
    convert = units.System(system)
    x, y = (
        np.concatenate([convert.of(getattr(each, name), dimension)[each.usable] for each in results])
        for name, dimension in (("delta_K", INTENSITY), ("dadn", GROWTH))
    )
    low, high = (
        (0, np.inf)
        if delta_K is None
        else convert.of(units.read("the range of ΔK", list(delta_K), INTENSITY), INTENSITY)
    )
    return power_law(x[(x >= low) & (x <= high)], y[(x >= low) & (x <= high)])


def load_range(specimen: Specimen, highest: Measured, lowest: Measured, ratio: float | None) -> tuple[Any, Any]:
    name = specimen.calibration.conventions.reference
    if highest is None or (lowest is None) == (ratio is None):
        raise FekcalError(f"give the largest {name}, and either the smallest or the ratio R")
    top = units.read(f"the largest {name}", highest, specimen._load_dimension)
    bottom = (
        top * finite("ratio", ratio)
        if lowest is None
        else units.read(f"the smallest {name}", lowest, specimen._load_dimension)
    )
    if np.all(top <= 0) and np.all(bottom <= 0):  # a bend test, recorded as compression
        top, bottom = np.maximum(-top, -bottom), np.minimum(-top, -bottom)
    if np.size(top) > 1 and np.size(bottom) not in (1, np.size(top)):
        raise FekcalError(f"the largest and the smallest values of the {name} must be equally many")
    if np.any(is_bad := (bottom >= top) | (top <= 0)):
        where = f"; in row {np.argmax(is_bad) + 1} of the data it does not" * (np.size(is_bad) > 1)
        raise FekcalError(f"the largest {name} must be positive, and exceed the smallest{where}")
    return top, bottom


def e647(
    specimen: Specimen,
    cycles: Any,
    *,
    a: Measured = None,
    compliance: Measured = None,
    potential: Any = None,
    force_max: Measured = None,
    force_min: Measured = None,
    ratio: float | None = None,
    method: str = "secant",
    points: int = 7,
    increment: Measured = None,
    gauge: str = "cmod",
    first_a: Measured = None,
    last_a: Measured = None,
    fronts: Sequence[tuple[Measured, Measured]] = (),
    yield_strength: Measured = None,
    tensile_strength: Measured = None,
    standard: bool = True,
) -> Growth:
    """Rates from crack lengths, compliances or potentials against cycles, by the "secant" or "polynomial" method.

    force_max, force_min: one value, or one for each reading; stresses, for a stress loading.
    increment: average the readings over each such length of growth first.
    first_a, last_a: lengths measured on the specimen. The first fixes the effective modulus, or the reference potential.
    fronts: (recorded length, through-thickness mean) of one or more crack fronts, for the curvature correction.
    tensile_strength: lets a strongly hardening material use its flow strength in the size rule.
    """
    used, notes = by_standard(specimen, standard), list[str]()
    counts, lengths = (
        plain("cycles", cycles),
        crack_lengths(specimen, a, compliance, potential, gauge, first_a, last_a, standard, notes),
    )
    top, bottom = load_range(used, force_max, force_min, ratio)
    if {np.shape(each) for each in (lengths, top, bottom)} - {(), counts.shape}:
        raise FekcalError("the cycles, the crack readings and any forces by row must be equally many")
    lengths = curvature_corrected(used, lengths, fronts, notes) if fronts else lengths
    kept = distinct(counts, notes, "cycles")
    readings = np.stack(np.broadcast_arrays(counts, lengths, top, bottom))[:, kept]
    if increment is not None:
        readings = pooled(
            readings, units.positive("increment", increment, LENGTH, used._width), _is_step(*readings[2:])
        )
        notes.append(f"The {len(kept)} readings are averaged into {readings.shape[1]}.")
    found = rates(readings[0], readings[1], method, points)
    tops, bottoms = (sliding_window_view(each, found.window) for each in readings[2:])
    across, in_noise = np.asarray(_is_step(tops, bottoms).any(axis=1)), lost_in_noise(found.rate)
    top, bottom = (each.mean(axis=1) if found.window == 2 else each[:, found.window // 2] for each in (tops, bottoms))
    per_load = used._intensity_where_known(found.length)
    if np.isnan(per_load).all():
        used._alpha(found.length)  # refuses, with the range
    # For a negative R, only the tensile part of the cycle counts.
    highest, ranges = per_load * top, per_load * (top - np.maximum(bottom, 0))
    size_ok = _size_rule(used, found.length, highest, top, yield_strength, tensile_strength, notes)
    gradient = _gradient(found.length, ranges)
    steep = (gradient < STEEPEST_GRADIENT * 1.02).sum()
    for count, words in (
        (np.isnan(per_load).sum(), "lie outside the calibration's range, and have no ΔK"),
        (across.sum(), "span a force step of over 2%, and are left out of the fits"),
        ((found.rate <= 0).sum(), "show no growth, and are left out of the fits"),
        (
            in_noise.sum(),
            "are lost in the scatter of the readings, and are left out of the fits; average them with --increment 0.25mm",
        ),
        (
            0 if size_ok is None else (~size_ok & np.isfinite(per_load)).sum(),
            "fail the size rule, and are left out of the fits",
        ),
        (steep, "have a K-gradient steeper than -0.08/mm; confirm them with K-increasing data"),
    ):
        notes += [f"{count} rows {words}."] * bool(count)
    notes += ["The size rule was not checked: it needs the yield strength."] * (size_ok is None)
    alpha = used._alpha(found.length[np.isfinite(per_load)])
    return Growth(
        found.at,
        units.quantity(found.length, LENGTH),
        units.quantity(ranges, INTENSITY),
        units.quantity(highest, INTENSITY),
        units.quantity(found.rate, GROWTH),
        found.fit,
        size_ok,
        units.quantity(gradient, units.GRADIENT),
        across,
        in_noise,
        basis(specimen, used, "E647", EDITION, alpha),
        tuple(notes),
    )


def _is_step(top: Array, bottom: Array) -> np.ndarray:
    return np.maximum(np.abs(np.diff(top)), np.abs(np.diff(bottom))) > CONTINUOUS_STEP * (1 + 1e-9) * top[..., :-1]


def _gradient(length: Array, ranges: Array) -> Array:
    """Over about 1 mm of growth, so that a single step of the force is not taken for a gradient."""
    steady = np.maximum.accumulate(length)
    behind = np.maximum(np.searchsorted(steady, steady - 0.5e-3, "right") - 1, 0)
    ahead = np.minimum(np.searchsorted(steady, steady + 0.5e-3), len(length) - 1)
    with np.errstate(all="ignore"):
        return np.where(
            length[ahead] > length[behind],
            np.log(ranges[ahead] / ranges[behind]) / (length[ahead] - length[behind]),
            np.nan,
        )


def _size_rule(
    specimen: Specimen,
    length: Array,
    highest: Array,
    load: Array,
    yield_strength: Measured,
    tensile: Measured,
    notes: list[str],
) -> np.ndarray | None:
    if yield_strength is None:
        return None
    strength = units.positive("the yield strength", yield_strength, STRESS)
    if tensile is not None and (ultimate := units.positive("the tensile strength", tensile, STRESS)) >= 1.3 * strength:
        strength = (strength + ultimate) / 2
        notes.append(
            "The size rule uses the flow strength, the mean of yield and tensile, as E647 allows for strong hardening."
        )
    if specimen.calibration.geometry == "mt":
        return np.asarray(specimen._ligament(length) >= 1.25 * load / (specimen._thicknesses()[0] * strength))
    return np.asarray(specimen._ligament(length) >= 4 / np.pi * (highest / strength) ** 2)
