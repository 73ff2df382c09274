"""The K that grows a crack and breaks it: of all its modes, at whichever tip has the most.

K_eq = √(K_I² + K_II² + K_III²/(1 − ν)) is the K_I that releases the same energy (Irwin 1957).
"""

import warnings

import numpy as np

from fekcal.arrays import Array, Numbers
from fekcal.curves.access import family_at_hand, front_points
from fekcal.curves.fronts import MOST_FRONT_SHEAR, SHEARED_FRONT
from fekcal.curves.superposition import Superposition
from fekcal.errors import FekcalError, FekcalWarning
from fekcal.lab.piece import Piece
from fekcal.model.assembly import FACE
from fekcal.model.loading import CONTACT
from fekcal.model.quantities import MODES, tip_quantities
from fekcal.solving.settings import prepared
from fekcal.solving.subject import Subject

LEAST_SHEAR = 0.05  # of K_eq; less than this changes it by about 0.1%


def driving_intensity(piece: Piece, alpha: Numbers) -> Numbers:
    """K_eq per unit of load; in a solid part, the largest K_I on any front."""
    if piece.calibration.conventions.is_part_through:
        return piece.largest_on_fronts(alpha)[0]
    return np.linalg.norm(_opening_only(_by_tip_and_mode(piece, alpha)), axis=1).max(axis=0)


def driving_error(piece: Piece, alpha: Numbers) -> Numbers:
    """The calibration's error in `driving_intensity`, as a fraction of it."""
    if piece.calibration.conventions.is_part_through:
        return piece.largest_on_fronts(alpha)[1]
    errors = np.linalg.norm(_by_tip_and_mode(piece, alpha, "error"), axis=1).max(axis=0)
    return errors / np.maximum(driving_intensity(piece, alpha), 1e-300)


def driving_where_known(piece: Piece, lengths: float | Array) -> Array:
    """`driving_intensity` at these lengths, in m; NaN outside the calibration's range."""
    alpha, (low, high) = piece.unchecked_alpha(lengths), piece.calibration.range
    is_inside = (alpha >= low - 1e-12) & (alpha <= high + 1e-12)
    return np.where(is_inside, driving_intensity(piece, np.clip(alpha, low, high)), np.nan)


def driving_notes(piece: Piece, alpha: float | Array, is_reversed: bool = False) -> list[str]:
    """What K was taken to be, where it is not simply K_I. Refuses what K_eq cannot stand for.

    is_reversed: some load is negative, which a test method takes to close the crack and do nothing.
    """
    curve = piece.calibration
    if curve.conventions.is_part_through:
        return _front_notes(piece, np.atleast_1d(alpha), is_reversed)
    if is_reversed and curve.loading.endswith(CONTACT):
        raise FekcalError("with contact, a negative load has a K of its own; give the whole range as a cycle from zero")
    notes = _unknown_shear(piece)
    values = _by_tip_and_mode(piece, np.atleast_1d(alpha))
    sizes = np.linalg.norm(values, axis=1)
    shears = np.any(np.linalg.norm(values[:, 1:], axis=1) > LEAST_SHEAR * sizes.max(axis=0))
    closes = np.any(values[:, 0] < -LEAST_SHEAR * sizes.max(axis=0))
    if is_reversed and (shears or closes):
        effect = "shears this crack the other way (KII or KIII)" if shears else "opens this crack"
        raise FekcalError(
            f"a negative load {effect}, so it "
            "cannot be left out of ΔK as for a crack that it closes; give the whole range as a cycle from zero"
        )
    if shears:
        notes.append(
            "The crack is sheared, so K is K_eq = √(KI² + KII² + KIII²/(1 − ν)), along the crack's drawn path. "
            "A real crack kinks toward mode I, which may shorten its life."
        )
    if closes:
        notes.append("Where KI is negative the crack is closed, and KI counts as zero.")
    if len(curve.tips) > 1:
        critical = dict.fromkeys(curve.tips[n] for n in np.linalg.norm(_opening_only(values), axis=1).argmax(axis=0))
        notes.append(f"K is that of the critical tip ({' then '.join(critical)}), and the crack keeps its drawn shape.")
    return notes


def _front_notes(piece: Piece, alpha: Array, is_reversed: bool) -> list[str]:
    """A solid part's fitted front is of K_I alone, so a crack that shear drives is refused."""
    curve, largest = piece.calibration, driving_intensity(piece, alpha)
    shear = np.linalg.norm(_by_tip_and_mode(piece, alpha)[:, 1:], axis=1).max(axis=0)
    is_noted = any(warning.endswith(SHEARED_FRONT) for warning in curve.record.warnings)
    if is_noted or np.any(shear > MOST_FRONT_SHEAR * largest):
        raise FekcalError(
            f"KII or KIII on this front is over {MOST_FRONT_SHEAR:.0%} of KI, so the crack would not grow in its plane; "
            "draw it square to the largest principal stress"
        )
    if is_reversed and curve.record.front:
        lowest = min(point.KI for tip in curve.tips for point in front_points(curve, float(alpha[-1]), tip))
        if lowest * piece.nominal_intensity(alpha[-1]) < -LEAST_SHEAR * largest[-1]:
            raise FekcalError(
                "a negative load opens part of this front, so it cannot be left out of ΔK as for a crack that it "
                "closes; give the whole range as a cycle from zero"
            )
    return ["K is KI alone. The front is sheared too, which may raise its K_eq by up to 4%."] * bool(np.any(shear))


def _by_tip_and_mode(piece: Piece, alpha: float | Array, what: str = "value") -> np.ndarray:
    """K's "value" or "error" per load, by tip, mode and alpha. K_III is weighted, and a mode not held is zero."""
    curve, nominal = piece.calibration, piece.nominal_intensity(alpha)
    weights = dict(zip(MODES, (1, 1, (1 - curve.conventions.material.nu) ** -0.5)))
    held = set(curve.quantities)
    if "KIII" not in held:
        held.add("KI")  # so that the calibration refuses, if it lacks that too

    def K(tip: str | None, mode: str) -> float | Array:
        normalized = getattr(curve, what)(mode, alpha, tip=tip) if mode in held else 0 * alpha
        return weights[mode] * nominal * normalized

    return np.array([[K(tip, mode) for mode in weights] for tip in curve.tips or [None]])


def _opening_only(values: np.ndarray) -> np.ndarray:
    """With a negative K_I, which closes the crack, set to zero."""
    return np.concatenate([np.maximum(values[:, :1], 0), values[:, 1:]], axis=1)


def _unknown_shear(piece: Piece) -> list[str]:
    """A calibration of KI alone does not show that there is no KII; its model does."""
    curve = piece.calibration
    if isinstance(curve, Superposition):
        return [note for each, _ in curve.shares for note in _unknown_shear(piece.with_calibration(each))]
    if curve.conventions.solid or not {"KII", "KIII"}.isdisjoint(curve.quantities) or curve.loading.startswith(FACE):
        return []
    if not (family_at_hand(curve) or curve.record.in_catalog):
        is_mirrored = curve.record.drawing is not None and len(curve.record.drawing.material) > 1
        if not is_mirrored:
            return ["The calibration holds KI alone; if the crack is sheared too, K is too low."]
        return []
    material, middle = curve.conventions.material, sum(curve.range) / 2
    model = prepared(
        family_at_hand(curve) or Subject(curve, curve.loading, material).geometry, curve.loading, material, None
    )
    if "KII" not in tip_quantities(model.body(middle, curve.loading)):
        return []
    from fekcal.solving.solve import solve

    with warnings.catch_warnings():
        warnings.simplefilter("ignore", FekcalWarning)
        tips = solve(model, middle, loading=curve.loading, quantities=MODES[:2], tol=1e-2, nu=material.nu).tips
    if max(abs(tip.values["KII"]) for tip in tips) > LEAST_SHEAR * max(abs(tip.values["KI"]) for tip in tips):
        raise FekcalError(
            f"this crack is sheared, but the calibration from {curve.source} has no KII; use one with KI and KII"
        )
    return []
