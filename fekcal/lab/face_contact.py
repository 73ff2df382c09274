"""Warnings that a load closes the crack. Loads are in N or Pa; alpha and the load may be arrays."""

import warnings

import numpy as np

from fekcal.arrays import Array
from fekcal.curves.fronts import TOUCHING
from fekcal.errors import FekcalWarning
from fekcal.lab.piece import Piece


def warn_of_negative_K(piece: Piece, alpha: float | Array, load: float | Array, tip: str | None = None) -> None:
    """Where K_I is negative by more than its error."""
    if "KI" not in piece.calibration.quantities:
        return
    is_closed = np.asarray(load * piece.intensity(alpha, "KI", tip) < 0)
    if piece.calibration.record.front:
        is_closed = is_closed & (load < 0)  # under a positive load, a front's own warning says where it closes
    if np.any(is_closed) and np.any(is_closed & (piece.relative_error("KI", alpha, tip) < 1)):
        warnings.warn(f"KI is negative: {TOUCHING}", FekcalWarning, stacklevel=3)


def warn_of_reversed_load(piece: Piece, alpha: float | Array, load: float | Array, tip: str | None = None) -> None:
    """Where the load that was found for a target K acts against the loading's own direction, or overloads another tip."""
    if "KI" in piece.calibration.quantities and np.any((load < 0) & (piece.intensity(alpha, "KI", tip) < 0)):
        message = "this loading closes the crack here, so the target takes the load reversed"
        warnings.warn(message, FekcalWarning, stacklevel=3)
    elif tip is None and not piece.calibration.conventions.is_part_through and (other := piece.stronger_tip(alpha)):
        message = f"the target is met at the first tip, and passed at {other}; a lower load brings that one to it"
        warnings.warn(message, FekcalWarning, stacklevel=3)
