"""Which calibration a test method uses: the standard's own expression, where there is one."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from fekcal.calibrating.sources import from_library, standard_for
from fekcal.curves.calibration import Calibration
from fekcal.errors import FekcalError
from fekcal.lab.piece import Piece
from fekcal.solving.subject import subject

SPECIMENS_OF = {"E399": ("ct", "seb", "dct", "at"), "E647": ("ct", "mt", "eset")}


@dataclass(frozen=True)
class Basis:
    edition: str
    source: str
    is_standard: bool
    fe_difference: float | None  # the finite-element K over the one used, less 1, where it is largest

    def __str__(self) -> str:
        if not self.is_standard:
            return f"Follows {self.edition}, but K is from {self.source}: the specimen or its calibration is outside the standard."
        gap = "" if self.fe_difference is None else f"; the finite-element K differs by {self.fe_difference:+.2%}"
        return f"Follows {self.edition}, with the standard's expression {self.source}{gap}."


def require_through_crack(curve: Calibration) -> None:
    if isinstance(curve, Calibration) and curve.conventions.is_part_through:
        raise FekcalError(
            f"this method is for a crack through the thickness, which {curve.geometry} is not; choose another"
        )


def is_part_through(piece: Piece) -> bool:
    return piece.calibration.conventions.is_part_through


def by_standard(piece: Piece, wanted: bool, quantity: str = "KI", inverse: bool = False, method: str = "") -> Piece:
    require_through_crack(given := piece.calibration)
    is_replaced = wanted and given.record.is_solved and not given.conventions.solid
    curve = standard_for(given, quantity, inverse, method) if is_replaced else None
    return piece.with_calibration(curve) if curve else piece


def basis(given: Piece, used: Piece, method: str, edition: str, alpha: Any) -> Basis:
    curve, standard = used.calibration, standard_for(used.calibration, "KI")
    is_standard = bool(
        standard and standard.source == curve.source and curve.geometry in SPECIMENS_OF.get(method, (curve.geometry,))
    )
    exact: Calibration | str = given.calibration
    if is_standard and not given.calibration.record.is_solved:
        exact = from_library(subject(curve), ["KI"])
    alpha, gap = np.atleast_1d(alpha), None
    if (
        is_standard
        and not isinstance(exact, str)
        and (alpha := alpha[(alpha >= exact.range[0]) & (alpha <= exact.range[1])]).size
    ):
        gaps = exact.value("KI", alpha) / curve.value("KI", alpha) - 1
        gap = float(gaps[np.argmax(np.abs(gaps))])
    return Basis(edition, curve.source, is_standard, gap)
