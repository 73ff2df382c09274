"""The further loads of a fatigue life: those that follow the cycle, and those that stay."""

from collections.abc import Sequence

import numpy as np

from fekcal.arrays import Array
from fekcal.errors import FekcalError
from fekcal.lab.combining import FurtherLoads, Loaded, further, profile_statements, summed
from fekcal.lab.cycles import Loads
from fekcal.lab.driving_force import LEAST_SHEAR
from fekcal.lab.piece import Piece
from fekcal.model.quantities import MODES


def with_added(piece: Piece, added: FurtherLoads, loads: Loads, notes: list[str]) -> Piece:
    """The piece under all of them, per unit of its own load. Adds to `notes`."""
    largest = float(np.max(loads.top))
    if largest <= 0 or any("negative" in note for note in loads.notes):
        raise FekcalError("the added loads are given at the largest load, so that must be positive")
    notes.append("The added loads are as given at the largest load, and rise and fall in proportion with it.")
    return summed(piece, [Loaded(piece, largest), *further(piece, added, None)], per=largest)


def held_open(piece: Piece, parts: Sequence[Loaded], start: float, notes: list[str]) -> Piece:
    """The piece under the steady loads alone. R has a meaning in mode I only. Adds to `notes`."""
    steady = summed(piece, parts)
    require_opening_alone(piece, steady, np.array([start]))
    curve = piece.calibration
    if not curve.conventions.solid and max(curve.value("KI", piece.alpha(start), tip=tip) for tip in curve.tips) <= 0:
        raise FekcalError(f"a positive load of {curve.loading} closes this crack; draw the loading the other way round")
    notes.append("The steady loads add their K to both ends of each cycle, which moves R; a negative K counts as zero.")
    if len(steady.calibration.tips) > 1 and len(curve.tips) > 1:
        notes.append("The largest steady K and the largest varying one are taken together, whichever tips have them.")
    if steady.calibration.range[1] < min(part.piece.calibration.range[1] for part in parts):
        notes.append(
            f"The profile, and so the calibration, ends at a = {1e3 * steady.length(steady.calibration.range[1]):.4g} mm."
        )
    notes += profile_statements(steady.calibration)
    return steady


def require_opening_alone(piece: Piece, steady: Piece, lengths: Array) -> None:
    """Refuse what R cannot stand for, at any of these crack lengths."""

    def surely(each: Piece, mode: str) -> Array:
        """K per load by tip and length, less its error."""
        curve, alpha = each.calibration, each.alpha(lengths)
        if mode not in curve.quantities:
            return np.zeros((1, len(lengths)))
        K, error = (np.array([read(mode, alpha, tip=tip) for tip in curve.tips]) for read in (curve.value, curve.error))
        return np.asarray(np.sign(K) * np.maximum(np.abs(K) - error, 0) * each.nominal_intensity(alpha))

    for each in (piece, steady):
        opening, *shears = (np.abs(surely(each, mode)).max() for mode in MODES)
        if max(shears) > LEAST_SHEAR * opening:
            raise FekcalError(
                f"a steady load moves R, which a sheared crack lacks, and {each.calibration.loading} shears this one"
            )
    varying = surely(piece, "KI")
    is_opposed = (varying.max(axis=0) > 0) & (-varying.min(axis=0) > (1 + LEAST_SHEAR / 10) * varying.max(axis=0))
    if np.any(is_opposed & (surely(steady, "KI").max(axis=0) > 0)):
        raise FekcalError(
            "the widest range of K is at a tip that the cycle closes and the steady loads open; give the cycle the "
            "other way round, with its present top among the steady loads"
        )
