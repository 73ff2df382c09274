"""Stress-corrosion cracking: the rising-load estimate of K_Iscc, and da/dt against K."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from fekcal import units
from fekcal.curves.series import Array
from fekcal.errors import FekcalError, finite
from fekcal.lab.basis import Basis, basis, by_standard
from fekcal.lab.crack_lengths import crack_lengths, plain
from fekcal.lab.rates import distinct, lost_in_noise, pooled, rates
from fekcal.lab.secant import construct
from fekcal.lab.specimen import Specimen
from fekcal.units import FORCE, INTENSITY, LENGTH, TIME, VELOCITY, Measured

PROCEDURE = "the LLNL procedure of Ahluwalia and Farmer, 1989"
PLATEAU_BAND = 1.5  # the plateau's rates lie within this factor


@dataclass(frozen=True)
class Initiation:
    force: Any
    K: Any
    criterion: str
    basis: Basis


def rising_load(
    specimen: Specimen,
    force: Measured,
    *,
    a: Measured,
    displacement: Measured = None,
    potential: Any = None,
    rise: float = 0.005,
    standard: bool = True,
) -> Initiation:
    """K where cracking starts: at the 5% secant, or where the potential stays `rise` above its early level."""
    used, forces = by_standard(specimen, standard), units.read("force", force, FORCE)
    alpha = used._alpha(float(np.mean(units.read("a", a, LENGTH, used._width))))
    if (displacement is None) == (potential is None):
        raise FekcalError("give either the displacements or the potentials")
    if potential is None:
        start, criterion = construct(units.read("displacement", displacement, LENGTH), forces).PQ, "the 5% secant"
    else:
        volts, forces = np.abs(plain("potential", potential)), np.abs(forces)
        # The crack's faces part at the lowest forces, so the level is taken after that.
        level = np.median(volts[len(volts) // 10 : max(len(volts) // 4, len(volts) // 10 + 1)])
        below = np.flatnonzero(volts <= level * (1 + finite("rise", rise)))
        if np.shape(forces) != volts.shape or not len(below) or below[-1] == len(volts) - 1:
            raise FekcalError(
                f"the potential never stays {rise:.1%} above its early level, so no cracking began; or the readings do not pair up"
            )
        start, criterion = float(forces[below[-1] + 1]), f"a rise of {rise:.1%} in the potential"
    return Initiation(
        units.quantity(start, FORCE),
        units.quantity(start * used._intensity(alpha), INTENSITY),
        criterion,
        basis(specimen, used, "", PROCEDURE, alpha),
    )


@dataclass(frozen=True)
class Cracking:
    """One row for each velocity. `plateau` and `threshold` are None where the record does not show them."""

    time: Any
    a: Any
    K: Any
    dadt: Any
    plateau: Any
    threshold: Any
    basis: Basis
    notes: tuple[str, ...]


def kiscc(
    specimen: Specimen,
    time: Measured,
    *,
    a: Measured = None,
    compliance: Measured = None,
    potential: Any = None,
    force: Measured = None,
    opening: Measured = None,
    gauge: str = "cmod",
    first_a: Measured = None,
    last_a: Measured = None,
    threshold_rate: Measured = None,
    method: str = "secant",
    increment: Measured = None,
    standard: bool = True,
) -> Cracking:
    """da/dt against K, under a constant `force` or a constant `opening` of the gauge.

    threshold_rate: the velocity whose K is the threshold. Without it, only a crack that arrests gives one.
    increment: average the readings over each such length of growth first.
    """
    if (force is None) == (opening is None):
        raise FekcalError("give either the constant force or the constant opening")
    used, notes = by_standard(specimen, standard), list[str]()
    seconds = np.atleast_1d(units.read("time", time, TIME))
    lengths = crack_lengths(specimen, a, compliance, potential, gauge, first_a, last_a, standard, notes)
    if lengths.shape != seconds.shape:
        raise FekcalError("the times and the crack readings must be equally many")
    kept = distinct(seconds, notes, "times")
    readings = averaged = np.stack([seconds[kept], lengths[kept]])
    if increment is not None:
        averaged = pooled(readings, units.positive("increment", increment, LENGTH, used._width))
    found = rates(averaged[0], averaged[1], method, 5)
    is_lost, (last_rate, last_length) = lost_in_noise(found.rate), _at_the_end(*readings)
    if is_lost.any():
        notes.append(
            f"{is_lost.sum()} rows are lost in the scatter of the readings, and are left out of the plateau and the threshold; average them with --increment 0.25mm."
        )

    def intensity(length: Any) -> Any:
        alpha = used._alpha(length)
        load = (
            units.positive("the load", force, used._load_dimension)
            if opening is None
            else by_standard(specimen, standard, gauge)._load_for_opening(alpha, opening, gauge)
        )
        return load * used._intensity(alpha)

    intensities = intensity(found.length)
    moving = np.flatnonzero((found.rate > 0) & ~is_lost)
    order = moving[np.argsort(intensities[moving], kind="stable")]
    plateau, threshold = _plateau(intensities[order], found.rate[order]), None
    if threshold_rate is not None:
        slow = units.positive("threshold_rate", threshold_rate, VELOCITY)
        for n in np.flatnonzero((found.rate[order][:-1] <= slow) & (found.rate[order][1:] > slow))[:1]:
            threshold = float(
                np.interp(np.log(slow), np.log(found.rate[order[n : n + 2]]), intensities[order[n : n + 2]])
            )
    elif len(order) and intensities[-1] < intensities[0] and last_rate < 0.01 * (plateau or found.rate[order].max()):
        threshold = float(intensity(last_length))
        notes.append("The threshold is K at arrest: the last velocity is under 1% of the plateau's.")
    if threshold is None:
        notes.append(
            "No threshold: the crack neither arrested nor crossed a given threshold rate. K_Iscc lies below the lowest K at which it grew."
        )
    columns = (
        units.quantity(*each)
        for each in ((found.at, TIME), (found.length, LENGTH), (intensities, INTENSITY), (found.rate, VELOCITY))
    )
    levels = (
        value and units.quantity(value, dimension) for value, dimension in ((plateau, VELOCITY), (threshold, INTENSITY))
    )
    return Cracking(*columns, *levels, basis(specimen, used, "", PROCEDURE, used._alpha(found.length)), tuple(notes))  # type: ignore[call-arg, arg-type]


def _at_the_end(seconds: Array, lengths: Array) -> tuple[float, float]:
    """The last velocity and length. Where readings scatter, the last two can feign or hide an arrest, so the last fifth is fitted."""
    steps = np.diff(lengths)
    is_scattered = np.any(steps < 0) or np.sum(np.diff(steps > 0)) > 2
    count = max(len(seconds) // 5, 3) if is_scattered else 2
    rate, length = np.polyfit(seconds[-count:] - seconds[-1], lengths[-count:], 1)
    return float(rate), float(length) if is_scattered else float(lengths[-1])


def _plateau(intensities: Array, velocities: Array) -> float | None:
    """The median velocity of the band that spans the widest range of K, if that is a fair part of the whole."""
    best, widest = None, 0.25 * np.ptp(intensities) if len(intensities) else 0
    for level in np.quantile(velocities, np.linspace(0, 1, 101)) if len(velocities) > 3 else ():
        inside = (velocities >= level) & (velocities <= level * PLATEAU_BAND)
        width = np.diff(intensities)[inside[1:] & inside[:-1]].sum()
        if inside.sum() > 2 and width > widest:
            best, widest = float(np.median(velocities[inside])), width
    return best


@dataclass(frozen=True)
class ComplianceFit:
    coefficients: tuple[float, ...]  # of E′·B·v/P as a cubic in alpha, ascending
    alpha: Array
    measured: Array
    fitted: Array = field(repr=False)
    computed: Array


def compare_compliance(specimen: Specimen, a: Measured, compliance: Measured, gauge: str = "cmod") -> ComplianceFit:
    """Fit a cubic to measured compliances, and set them beside the calibration's, all normalized."""
    alpha = np.atleast_1d(specimen.alpha(a))
    values = np.atleast_1d(units.read("compliance", compliance, specimen._compliance_dimension(gauge)))
    if values.shape != alpha.shape or len(set(alpha)) < 4:
        raise FekcalError("a cubic needs a compliance at each of four or more crack lengths")
    computed = specimen.calibration.value(gauge, alpha)
    measured = values / specimen._compliance(alpha, gauge) * computed
    cubic = np.polynomial.Polynomial.fit(alpha, measured, 3, w=1 / np.abs(computed)).convert()
    return ComplianceFit(tuple(np.real(cubic.coef).tolist()), alpha, measured, cubic(alpha), computed)
