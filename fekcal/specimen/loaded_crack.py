"""All that `k` reports of one crack under its loads, with errors. Values are in N, m and Pa."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from fekcal.curves.calibration import curve_set
from fekcal.curves.fronts import FrontPoint
from fekcal.curves.superposition import own_tip
from fekcal.errors import FekcalError, unknown
from fekcal.model.quantities import MODES, Estimate
from fekcal.notes import Doubt, Note
from fekcal.results.output import Output
from fekcal.results.result import Result
from fekcal.specimen import report
from fekcal.specimen.combined_load import (
    CombinedLoad,
    StatedLoad,
    apply_loads,
    far_end_of_axis,
    intensity_at_critical_end,
    resolve_load,
)
from fekcal.specimen.equivalent_k import (
    SHEARED,
    critical_tips,
    equivalent_K,
    equivalent_K_error,
    has_equivalent_K,
    is_sheared,
    require_every_mode,
)
from fekcal.specimen.face_contact import IN_CONTACT
from fekcal.specimen.front_closure import closure_error
from fekcal.specimen.scaled_calibration import ScaledCalibration
from fekcal.specimen.standard import StandardComparison, standard_to_compare
from fekcal.specimen.superposition import AppliedLoad, profile_notes
from fekcal.units import System

if TYPE_CHECKING:
    from matplotlib.axes import Axes

SLIGHT_SHEAR = 1e-3  # of K: a K_II or K_III under this leaves K_eq equal to K_I, to six digits
PARTLY_SHUT = Note("Where the front is shut, KI is zero. The errors include what contact of the faces could add.")


class LoadedFront(NamedTuple):
    """K along a solid's front."""

    points: Sequence[FrontPoint]  # normalized
    nominal: float  # the K that a normalized one of 1 stands for
    closure: float | None  # the most that contact could add to K, if part of the front is shut

    def opening(self, point: FrontPoint) -> Estimate:
        """K_I at one of its points, in Pa√m."""
        return _opened(Estimate(point.KI * self.nominal, point.error * self.nominal), self.closure)


@dataclass(frozen=True, repr=False)
class LoadedCrack(Result):
    """One crack's K, the load that gives it, and what must be known of them."""

    scaled: ScaledCalibration  # under all the loads
    alpha: float
    tip: str | None  # the one that is reported, which is the critical one unless another was asked for
    intensities: dict[str | None, dict[str, Estimate]]  # by tip, and by mode or place
    notes: tuple[Note, ...]
    equivalent: Estimate | None = None  # K_eq, if the crack is sheared
    overlapping: Estimate | None = None  # the K_I that faces which pass through each other would give, if they touch
    front: LoadedFront | None = None
    load: float | Estimate | None = None  # if there is only one; it has an error if it is from a target or an opening
    parts: Sequence[tuple[str, Estimate]] = ()  # the linear K_I of each load, if there are several
    standard: StandardComparison | None = None  # of K_I
    compliances: dict[str, Estimate] | None = None  # by gauge, if the modulus is known

    @property
    def c(self) -> float | None:
        """An elliptical crack's other half-axis."""
        curve = self.scaled.calibration
        if curve.conventions.is_elliptical and "aspect" in curve.parameters:
            return float(self.scaled.length(self.alpha) / curve.parameters["aspect"])
        return None

    def _output(self, system: str) -> Output:
        return report.intensity_output(self, system)

    def _draw(self, axes: "Axes", system: System) -> None:
        report.draw_intensities(axes, self, system)


def loaded_crack(
    scaled: ScaledCalibration, alpha: float, stated: StatedLoad, tip: str | None = None, tol: float | None = None
) -> LoadedCrack:
    """K in every mode under one load, with that load and the compliances. `tol` is for any solve in contact."""
    ((load, whole),) = resolve_load(scaled, alpha, stated, tip, tol)
    relative_error, size_error = None, 0.0
    if stated.K is not None:  # K is then exact, and the load takes the calibration's error
        critical = _reported_tip(whole.scaled, alpha, tip)
        error = equivalent_K_error(whole.scaled, alpha, critical) + closure_error(whole.scaled, alpha)
        relative_error = error / equivalent_K(whole.scaled, alpha, critical)
    elif stated.opening is not None:  # the load takes the compliance's error, and passes it on to K
        relative_error = size_error = (whole.scaled if load > 0 else scaled).relative_error(stated.gauge, alpha)
    crack = _crack(whole, alpha, tip, abs(load), size_error)
    notes = [*_doubts_of_shear(scaled), *crack.notes, *profile_notes(scaled.calibration)]
    if stated.K is not None and load < 0:
        notes.append(Note("This loading shuts the crack, so the target takes the load reversed."))
    comparison = None
    if load >= 0 and not whole.overlapping and (standard := standard_to_compare(scaled, "KI", alpha)):
        ours = load * scaled.intensity(alpha, "KI", crack.tip)
        comparison = StandardComparison(standard.calibration.source, load * standard.intensity(alpha), ours)
    return replace(
        crack,
        notes=tuple(notes),
        load=load if relative_error is None else Estimate(load, load * relative_error),
        standard=comparison,
        compliances=_compliances(whole.scaled, alpha) if scaled.modulus and load >= 0 else None,
    )


def summed_crack(
    scaled: ScaledCalibration,
    alpha: float,
    parts: Sequence[AppliedLoad],
    tip: str | None = None,
    tol: float | None = None,
) -> LoadedCrack:
    """K under several loads at once, and the linear K_I of each. `tol` is for any solve in contact."""
    whole = apply_loads(scaled, parts, alpha, tol)
    crack = _crack(whole, alpha, tip)
    far_end = far_end_of_axis(whole.scaled, alpha, "KI", crack.tip)
    terms, notes = [], list(crack.notes)
    for part, load in parts:
        curve = part.calibration
        notes += [*_doubts_of_shear(part), *profile_notes(curve)]
        own = own_tip(curve, crack.tip or "")
        if "KI" in curve.quantities and own in (None, *curve.tips):
            K, error = curve.value("KI", alpha, tip=own), curve.error("KI", alpha, tip=own)
            if far_end and far_end.is_critical:
                values, errors = curve_set(curve).front(own).opening_at(np.array([alpha]), far_end.angle)
                K, error = float(values[0]), float(errors[0])
            nominal = load * part.nominal_intensity(alpha)
            terms.append((curve.loading, Estimate(nominal * K, abs(nominal) * error)))
    return replace(crack, parts=terms, notes=tuple(dict.fromkeys(notes)))


def residual_crack(profile: ScaledCalibration, alpha: float, tip: str | None = None) -> LoadedCrack:
    """K of a residual stress alone. It is a term of a sum, so it is linear, and may be negative."""
    crack = _crack(CombinedLoad(profile), alpha, tip, is_term=True)
    notes = [*crack.notes, *profile_notes(profile.calibration)]
    notes.append(
        Note("This K is a term, to be added to a load's. Give the load too, so that the faces' contact counts.")
    )
    return replace(crack, notes=tuple(notes))


def _reported_tip(whole: ScaledCalibration, alpha: float, tip: str | None) -> str | None:
    """The tip that was asked for, or else the critical one."""
    tips = whole.calibration.tips
    if tip is not None and tip not in tips:
        raise unknown("tip", tip, tips)
    return tip or (tips[critical_tips(whole, alpha)] if tips else None)


def _crack(
    whole: CombinedLoad,
    alpha: float,
    tip: str | None,
    size: float = 1.0,
    size_error: float = 0.0,
    *,
    is_term: bool = False,
) -> LoadedCrack:
    """K at every tip, for `size` times the whole load. `size_error` is that factor's relative error.

    A term of a sum stays linear, even where it shuts a solid's front.
    """
    scaled, curve = whole.scaled, whole.scaled.calibration
    nominal, closure = (
        size * scaled.nominal_intensity(alpha),
        None if is_term else size * closure_error(scaled, alpha) or None,
    )
    reported = _reported_tip(scaled, alpha, tip)

    def intensity(source: ScaledCalibration, name: str, at: str | None) -> Estimate:
        K = size * intensity_at_critical_end(source, alpha, name, at)
        linear = Estimate(K, nominal * source.calibration.error(name, alpha, tip=at) + abs(K) * size_error)
        return linear if name in MODES[1:] else _opened(linear, closure)

    names = [name for name in curve.quantities if name.startswith("KI")] or ["KI"]
    intensities = {at: {name: intensity(scaled, name, at) for name in names} for at in curve.tips or [None]}
    notes, equivalent = _place_notes(scaled, alpha, reported, names), None
    if has_equivalent_K(curve) and is_sheared(scaled, alpha, SLIGHT_SHEAR):
        K = size * equivalent_K(scaled, alpha, reported)
        equivalent = Estimate(K, size * equivalent_K_error(scaled, alpha, reported) + K * size_error + (closure or 0))
        notes += [SHEARED] if is_sheared(scaled, alpha) else []
    overlapping = front = None
    if whole.overlapping:
        overlapping = intensity(whole.overlapping, "KI", reported)
        notes.append(IN_CONTACT)
    if closure:
        notes.append(PARTLY_SHUT)
    if curve.record.front:
        front = LoadedFront(curve_set(curve).front(reported).points(alpha), nominal, closure)
    return LoadedCrack(scaled, alpha, reported, intensities, tuple(notes), equivalent, overlapping, front)


def _place_notes(scaled: ScaledCalibration, alpha: float, reported: str | None, names: Sequence[str]) -> list[Note]:
    """Notes on where these Ks were read: at which tip, and at which end of an ellipse's axis."""
    notes = []
    if len(scaled.calibration.tips) > 1:
        critical = _reported_tip(scaled, alpha, None)
        which = "the critical one" if critical == reported else f"but {critical} is the critical one"
        notes.append(Note(f"K is that of the tip {reported}, {which}."))
    for name in ("KI", "KI_c"):
        if name in names and (far_end := far_end_of_axis(scaled, alpha, name, reported)) and far_end.is_critical:
            notes.append(Note(f"{name} is read at {far_end.angle:g}°, the end of its axis that has the larger K."))
    return notes


def _opened(K: Estimate, closure: float | None) -> Estimate:
    """A solid's linear K_I, once the front that is shut has none, and what contact could add is in the error."""
    if closure is None:
        return K
    value = max(K.value, 0.0)
    return Estimate(value, max(K.value + K.error + closure, 0.0) - value)


def _doubts_of_shear(scaled: ScaledCalibration) -> list[Note]:
    """A doubt if the calibration lacks a mode that the crack has. It is no refusal: the modes that it holds are right."""
    try:
        require_every_mode(scaled)
    except FekcalError as error:
        return [Doubt(f"KI alone may not be what breaks it: {error}.")]
    return []


def _compliances(scaled: ScaledCalibration, alpha: float) -> dict[str, Estimate]:
    """Each gauge's reading per unit of load, by its name."""
    compliances = {}
    for name in scaled.calibration.quantities:
        if scaled.calibration.conventions.quantity(name).is_compliance:
            compliance = scaled.compliance(alpha, name)
            compliances[name] = Estimate(compliance, compliance * scaled.relative_error(name, alpha))
    return compliances
