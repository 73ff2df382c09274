"""Crack lengths from potential drop. Each relation holds for one wiring only, and says which."""

import numpy as np

from fekcal.arrays import Array
from fekcal.catalog.loading import family
from fekcal.curves import roots
from fekcal.curves.calibration import Calibration
from fekcal.errors import FekcalError
from fekcal.lab.basis import by_standard
from fekcal.lab.piece import Piece

HICKS_PICKARD = np.polynomial.Polynomial([0.5766, 1.9169, -1.0712, 1.6898])  # V/Vr; E647-00, Eq A1.4
HICKS_PICKARD_RANGE = 0.24, 0.7
EDGE_CRACKED = "eset", "seb", "edge-crack"  # long strips, for which Johnson's equation holds
_WIRING = {
    "ct": "The current leads are taken to be on the top and bottom faces, {current_x:g} W behind the load line "
    "(current_x), and the probes at the mouth.",
    "mt": "The current is taken to be uniform at the ends, and the probes {probe:g} W to each side of the crack (probe).",
}


def wiring(curve: Calibration) -> str:
    if curve.record.in_catalog and curve.geometry in _WIRING:
        return _WIRING[curve.geometry].format(**curve.parameters) + " Another wiring gives other lengths."
    return "The leads and the probes are taken to be where the model has them."


def lengths_from_potentials(
    piece: Piece, ratios: Array, first: float, probe: float | None, standard: bool, method: str
) -> tuple[Array, str]:
    """From the potentials over that at the length `first`, with a statement of the relation that was used."""
    curve, start = piece.calibration, piece.alpha(first)
    if probe is not None:
        if curve.geometry not in EDGE_CRACKED:
            raise FekcalError(f"the probes' distance is for {', '.join(EDGE_CRACKED)}; this model has its own wiring")
        words = "Johnson's equation (E647-00, A3.5.3), for a uniform current and probes across the mouth"
        return piece.length(_johnson(ratios, start, probe / piece.width)), f"{words}."
    if "potential" not in curve.quantities and curve.geometry in EDGE_CRACKED:
        raise FekcalError("potentials need the distance from the crack plane to each probe; give --probe")
    if method == "E647" and _has_standard_leads(piece, standard):
        # Noise may carry a reading a little past an end of the range.
        low, high = HICKS_PICKARD_RANGE[0] - 0.01, HICKS_PICKARD_RANGE[1] + 0.01
        wanted = ratios * HICKS_PICKARD(start)
        if wanted.min() < HICKS_PICKARD(low) or wanted.max() > HICKS_PICKARD(high):
            raise FekcalError(
                "the crack leaves a/W = 0.24 to 0.7, the range of E647's potential equation; for the computed potential "
                "instead, set current_x to where your leads are, or use the source library"
            )
        alpha = roots.invert(HICKS_PICKARD, (low, high), wanted, "V/Vr")
        return piece.length(alpha), (
            "Hicks and Pickard's equation (E647-00, Eq A1.4), which holds only for the leads of that standard's "
            "Fig. A1.4. For leads elsewhere on the top and bottom faces, set current_x."
        )
    used = by_standard(piece, standard, "potential")
    return used.length(used.alpha_from_potential(ratios, start)), f"{used.calibration.source}. {wiring(curve)}"


def _has_standard_leads(piece: Piece, standard: bool) -> bool:
    is_standard = piece.calibration.geometry == "ct" and by_standard(piece, standard) is not piece
    return is_standard and piece.calibration.parameters["current_x"] == family("ct").parameters["current_x"]


def _johnson(ratios: Array, start: float, probe: float) -> Array:
    spread = np.cosh(np.pi * probe / 2)
    cosines = spread / np.cosh(ratios * np.arccosh(spread / np.cos(np.pi * start / 2)))
    if np.any(cosines >= 1) or np.any(ratios <= 0):
        raise FekcalError(
            "a potential is below that of no crack at all; check the first length and the probes' distance"
        )
    return 2 / np.pi * np.arccos(cosines)
