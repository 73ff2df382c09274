"""All that is known of one crack under one load, with errors. Values are in N, m and Pa."""

from collections.abc import Sequence
from typing import NamedTuple

from fekcal.curves.access import warn_of_overlap
from fekcal.curves.fronts import FrontPoint
from fekcal.curves.superposition import own_tip
from fekcal.errors import unknown
from fekcal.lab.combining import Loaded, summed, usual_tip
from fekcal.lab.face_contact import warn_of_negative_K, warn_of_reversed_load
from fekcal.lab.findings import ByStandard, WithError, standard_piece
from fekcal.lab.piece import Piece
from fekcal.units import Measured


class StatedLoad(NamedTuple):
    """One of the four ways to state a load, with its unit."""

    force: Measured = None
    stress: Measured = None
    K: Measured = None  # a target for K_I
    opening: Measured = None  # an imposed reading of the gauge
    gauge: str = "cmod"


class LoadedFront(NamedTuple):
    points: Sequence[FrontPoint]  # normalized
    nominal: float  # the K that a normalized one of 1 stands for

    @property
    def largest(self) -> FrontPoint:
        """The point of largest K, in Pa√m."""
        top = max(self.points, key=lambda point: point.KI * self.nominal)
        return FrontPoint(top.position, top.KI * self.nominal, top.error * self.nominal)


class LoadedCrack(NamedTuple):
    piece: Piece
    alpha: float
    tip: str | None
    load: WithError
    intensities: dict[str, WithError]  # by mode
    front: LoadedFront | None  # of a solid
    standard: ByStandard | None  # of K_I
    compliances: dict[str, WithError]  # by gauge, if the modulus is known

    @property
    def c(self) -> float | None:
        """An elliptical crack's other half-axis."""
        curve = self.piece.calibration
        if curve.conventions.is_elliptical and "aspect" in curve.parameters:
            return self.piece.length(self.alpha) / curve.parameters["aspect"]
        return None


class SummedCrack(NamedTuple):
    """Under a profile of stress, or under several loads."""

    piece: Piece  # with all of them as its loading
    alpha: float
    tip: str
    intensities: dict[str, dict[str, WithError]]  # by tip and mode
    parts: list[tuple[str, WithError]]  # the K_I of each load at that tip, if there are several
    front: LoadedFront | None


def loaded_crack(piece: Piece, alpha: float, stated: StatedLoad, tip: str | None = None) -> LoadedCrack:
    """K in every mode, the load and the compliances. Warns if the crack's faces would touch."""
    curve = piece.calibration
    warn_of_overlap(curve, alpha)
    is_targeted = stated.K is not None
    if is_targeted and curve.conventions.is_part_through:
        tip = tip or piece.stronger_tip(alpha)
    KI_per_load = piece.intensity(alpha, "KI", tip) if "KI" in curve.quantities or is_targeted else 0.0
    load, relative_load_error = _load(piece, alpha, stated, tip)

    intensities = {}
    for mode in [name for name in curve.quantities if name.startswith("KI")] or ["KI"]:
        K = load * piece.intensity(alpha, mode, tip)
        relative_error = piece.relative_error(mode, alpha, tip) + (relative_load_error or 0)
        is_input = is_targeted and mode == "KI" and not curve.conventions.is_part_through
        intensities[mode] = WithError(K, None if is_input else K * relative_error)

    front = None
    if curve.record.front:
        front = LoadedFront(curve.front(alpha, tip=tip), load * piece.nominal_intensity(alpha))
    by_standard = None
    if standard := standard_piece(piece, "KI", alpha):
        by_standard = ByStandard(standard.calibration.source, load * standard.intensity(alpha), load * KI_per_load)
    compliances = _compliances(piece, alpha) if piece.modulus else {}
    warn_of_negative_K(piece, alpha, load, tip)
    load_error = None if relative_load_error is None else load * relative_load_error
    return LoadedCrack(piece, alpha, tip, WithError(load, load_error), intensities, front, by_standard, compliances)


def _load(piece: Piece, alpha: float, stated: StatedLoad, tip: str | None) -> tuple[float, float | None]:
    """The load and its relative error, which is None if the load itself was stated."""
    if stated.K is not None:
        load = piece.load_for_K(alpha, stated.K, tip)
        _, relative_error = piece.governing_intensity(alpha, tip)
        warn_of_reversed_load(piece, alpha, load, tip)
        return load, relative_error
    if stated.opening is not None:
        return piece.load_for_opening(alpha, stated.opening, stated.gauge), piece.relative_error(stated.gauge, alpha)
    return piece.read_load(stated.force, stated.stress), None


def _compliances(piece: Piece, alpha: float) -> dict[str, WithError]:
    compliances = {}
    for name in piece.calibration.quantities:
        if piece.calibration.conventions.quantity(name).is_compliance:
            compliance = piece.compliance(alpha, name)
            compliances[name] = WithError(compliance, compliance * piece.relative_error(name, alpha))
    return compliances


def summed_crack(piece: Piece, alpha: float, parts: Sequence[Loaded], tip: str | None = None) -> SummedCrack:
    """By superposition. A profile alone may close the crack, since it is there to be added to a load."""
    is_profile_alone = len(parts) == 1
    whole = parts[0].piece if is_profile_alone else summed(piece, parts)
    curve = whole.calibration

    def intensity(part: Loaded, mode: str, at: str) -> WithError:
        own = own_tip(part.piece.calibration, at)
        error = part.piece.calibration.error(mode, alpha, tip=own) * part.piece.nominal_intensity(alpha)
        return WithError(part.load * part.piece.intensity(alpha, mode, own), abs(part.load) * error)

    if (tip := tip or usual_tip(piece, whole, alpha)) not in curve.tips:
        raise unknown("tip", tip, curve.tips)
    if is_profile_alone:
        warn_of_overlap(curve, alpha)
    for each in () if is_profile_alone else curve.tips:
        warn_of_negative_K(whole, alpha, 1, each)
    opening = [] if is_profile_alone else [part for part in parts if "KI" in part.piece.calibration.quantities]
    return SummedCrack(
        piece=whole,
        alpha=alpha,
        tip=tip,
        intensities={
            at: {mode: intensity(Loaded(whole, 1), mode, at) for mode in curve.quantities} for at in curve.tips
        },
        parts=[(part.piece.calibration.loading, intensity(part, "KI", tip)) for part in opening],
        front=LoadedFront(curve.front(alpha, tip=tip), whole.nominal_intensity(alpha)) if curve.record.front else None,
    )
