"""The crack's length along a ductile test, from its unloadings or from readings, and the length that it starts from."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from fekcal.arrays import Array, Indices
from fekcal.catalog.standards import formula_value
from fekcal.errors import FekcalError
from fekcal.lab.ductile.factors import e1820_specimen
from fekcal.lab.piece import Piece

ROTATION_ROUNDS = 3
LEAST_ADJUSTING = 5  # points, for a fit with three unknowns


class Lengths(NamedTuple):
    """In m, at some readings of the rise."""

    at: Indices
    values: Array


class Adjustment(NamedTuple):
    """The fit a = a_oq + J/(2σY) + B·J² + C·J³ to the points before the largest force."""

    first: float  # a_oq
    error: float  # its standard error
    J: Array  # of the points
    correlation: float


def pin_geometry(piece: Piece, gauge: str) -> tuple[float, float] | None:
    """H and D of the rotation correction, in m; None where the standard has no such correction."""
    said = e1820_specimen(piece)
    if not said or not said.pins or gauge != "load_line":
        return None
    H, D = (piece.width * float(formula_value(each, piece.calibration.parameters)) for each in said.pins)
    return H, D


def rotation_factor(H: float, D: float, R: Array, opening: Array) -> Array:
    """A compact specimen's compliance unrotated, over that measured. R: from the load line to the hinge."""
    angle = np.arcsin(np.minimum((opening / 2 + D) / np.hypot(D, R), 1)) - np.arctan(D / R)
    return 1 / ((H / R * np.sin(angle) - np.cos(angle)) * (D / R * np.sin(angle) - np.cos(angle)))


def from_compliances(
    piece: Piece, gauge: str, compliances: Array, openings: Array, pins: tuple[float, float] | None, first: float | None
) -> tuple[Array, float]:
    """The lengths, and the modulus that gives them. first: the length at the first compliance, which then fixes that."""
    lengths = np.full(len(compliances), first or piece.width / 2)
    for _ in range(ROTATION_ROUNDS if pins else 1):
        corrected = compliances * (rotation_factor(*pins, (piece.width + lengths) / 2, openings) if pins else 1)
        if first:
            piece = replace(piece, modulus=float(piece.modulus_from(piece.alpha(first), corrected[0], gauge)))
        try:
            lengths = piece.length(piece.alpha_from_compliance(corrected, gauge))
        except FekcalError as error:
            raise FekcalError(
                f"an unloading gives no crack length: {error}; check the gauge, E and the sizes"
            ) from None
    assert piece.modulus
    return lengths, piece.modulus


def adjustment(lengths: Array, J: Array, line_slope: float) -> Adjustment | None:
    """None with too few points. line_slope: J over Δa in blunting."""
    if len(J) < LEAST_ADJUSTING or J.max() <= 0:
        return None
    terms = (J[:, None] / J.max()) ** np.array([0, 2, 3])
    fit, *_ = np.linalg.lstsq(terms, lengths - J / line_slope)
    misses = lengths - J / line_slope - terms @ fit
    error = np.sqrt(misses @ misses / (len(J) - 3) * np.linalg.pinv(terms.T @ terms)[0, 0])
    explained = 1 - misses.var() / max(lengths.var(), 1e-300)
    return Adjustment(float(fit[0]), float(error), J, float(np.sqrt(max(explained, 0))))
