"""The further loads of a fatigue life: those that follow the cycle, and those that stay."""

from collections.abc import Sequence

import numpy as np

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
    for each in (piece, steady):
        curve = each.calibration
        sizes = {
            mode: max(abs(curve.value(mode, each.alpha(start), tip=tip)) for tip in curve.tips)
            for mode in MODES
            if mode in curve.quantities
        }
        opening = sizes.pop("KI", 0)
        if max(sizes.values(), default=0) > LEAST_SHEAR * opening:
            raise FekcalError(
                f"a steady load moves R, which a sheared crack lacks, and {curve.loading} shears this one"
            )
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
