"""The load at which what is left of the section yields.

Each is the lower bound from a section at the yield strength in tension and compression, in equilibrium with the load.
It leaves out constraint and hardening, which both raise the true limit.
"""

import math
from collections.abc import Callable

from fekcal.arrays import Array
from fekcal.catalog.published import yield_load
from fekcal.expression.arithmetic import evaluate
from fekcal.lab.piece import Piece

YieldLoad = Callable[..., Array]  # of alpha, and by name any parameter that changes as the crack grows


def net_section_load(piece: Piece, strength: float) -> YieldLoad | None:
    """In N or Pa, for a yield strength in Pa. None where no such load is known for this geometry and loading."""
    from fekcal.expression.parser import parse  # slow to import

    curve = piece.calibration
    gross, net = piece.thicknesses()
    formula = yield_load(curve.geometry, curve.loading) if curve.record.in_catalog else None
    if formula is None:
        return None
    tree, parameters = parse(formula), curve.parameters
    if curve.conventions.is_part_through and not parameters.get("width"):
        parameters["width"] = math.inf  # a model's width of 0 stands for a wide plate
    scale = strength * (net * piece.width if piece.is_by_force else net / gross)
    return lambda alpha, **changed: scale * evaluate(tree, {**parameters, **changed, "alpha": alpha})


def unchecked(piece: Piece, strength: float | None) -> list[str]:
    """Why net-section yield was not checked, if it was not."""
    if strength is None:
        return ["Net-section yield was not checked: it needs the yield strength."]
    if net_section_load(piece, strength):
        return []
    case = f"{piece.calibration.geometry} under {piece.calibration.loading}"
    return [f"Net-section yield was not checked: no yield load is known for {case}. Check it yourself."]
