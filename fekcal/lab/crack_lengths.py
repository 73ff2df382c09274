"""Crack lengths from what was recorded: lengths, compliances or potentials."""

from collections.abc import Sequence

import numpy as np

from fekcal import units
from fekcal.curves.series import Array
from fekcal.errors import FekcalError
from fekcal.lab.basis import by_standard
from fekcal.lab.specimen import Specimen
from fekcal.units import LENGTH, Measured


def plain(name: str, given: object) -> Array:
    try:
        values = np.asarray(getattr(given, "magnitude", given), dtype=float)
    except (TypeError, ValueError):
        values = np.array(np.nan)
    if values.ndim != 1 or not np.isfinite(values).all():
        raise FekcalError(f"{name} must be a list of finite numbers")
    return values


def crack_lengths(
    specimen: Specimen,
    a: Measured,
    compliance: Measured,
    potential: object,
    gauge: str,
    first_a: Measured,
    last_a: Measured,
    standard: bool,
    notes: list[str],
) -> Array:
    """In m. `first_a` and `last_a` are lengths measured on the specimen at the first and the last reading."""
    if sum(each is not None for each in (a, compliance, potential)) != 1:
        raise FekcalError("give exactly one of the crack lengths, the compliances and the potentials")
    first, last = (
        units.positive_or_none("the measured crack length", each, LENGTH, specimen._width) for each in (first_a, last_a)
    )
    if a is not None:
        lengths = np.atleast_1d(units.read("a", a, LENGTH, specimen._width))
    elif potential is not None:
        if first is None:
            raise FekcalError("potentials need the crack length at the first reading; give --first-a")
        used, volts = by_standard(specimen, standard, "potential"), plain("potential", potential)
        if not volts[0]:
            raise FekcalError(
                "the first potential is zero, so nothing can be referred to it; give whole voltages, not changes"
            )
        lengths = used._length(used._alpha_from_potential(volts / volts[0], used._alpha(first)))
        notes.append(f"Crack lengths are from the potential, by {used.calibration.source}.")
    else:
        used = by_standard(specimen, standard, gauge, inverse=True)
        measured = np.atleast_1d(units.read("compliance", compliance, used._compliance_dimension(gauge)))
        if first is not None:
            effective = used._modulus_from(used._alpha(first), measured[0], gauge)
            gap = effective / used._modulus - 1 if used._modulus else None
            verdict = (
                ""
                if gap is None
                else f", {gap:+.1%} from E" + ": over 10%, which invalidates the data" * bool(abs(gap) > 0.1)
            )
            notes.append(f"The effective modulus is {effective / 1e9:.4g} GPa{verdict}.")
            used = used._with_calibration(used.calibration)
            used._modulus = effective
        lengths = used._length(used._alpha_from_compliance(measured, gauge))
        notes.append(f"Crack lengths are from the {gauge} compliance, by {used.calibration.source}.")
    if last is not None and lengths[-1] != lengths[0]:
        start = lengths[0] if first is None else first
        notes.append(
            f"They are corrected linearly to the measured ones; the last moved {1e3 * (last - lengths[-1]):+.3g} mm."
        )
        return start + (lengths - lengths[0]) * (last - start) / (lengths[-1] - lengths[0])
    return lengths + (first - lengths[0] if first is not None else 0)


def curvature_corrected(
    specimen: Specimen, lengths: Array, fronts: Sequence[tuple[Measured, Measured]], notes: list[str]
) -> Array:
    """Each front is its recorded length and its through-thickness mean. Two far enough apart are interpolated."""
    recorded, means = np.transpose(
        sorted(units.read("a front", list(front), LENGTH, specimen._width).tolist() for front in fronts)
    )
    corrections = means - recorded
    is_varying = np.ptp(recorded) >= max(0.25 * specimen._width, specimen._thickness or 0)
    shift = (
        np.polyval(np.polyfit(recorded, corrections, 1), lengths)
        if is_varying
        else np.full_like(lengths, corrections.mean())
    )
    before, after = (specimen._intensity_where_known(each) for each in (lengths, lengths + shift))
    change = float(np.nanmax(np.abs(after / before - 1), initial=0))
    notes.append(
        f"The curvature correction is applied; it changes K by up to {change:.1%}, and E647 requires it above 5%."
    )
    return lengths + shift
