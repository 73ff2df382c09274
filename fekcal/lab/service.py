"""What grows a crack, and what stops it. In base units; a limit is infinite where there is none."""

import heapq
from typing import NamedTuple

import numpy as np

from fekcal.arrays import Array, Numbers
from fekcal.lab.blocks import Cycle, Level
from fekcal.lab.growth_laws import GrowthLaw
from fekcal.lab.net_section import YieldLoad
from fekcal.lab.piece import Piece

LEADING_LEVELS = 50  # the widest, and the highest: one of these leaves a law's table first


class Service(NamedTuple):
    law: GrowthLaw
    levels: list[Level]
    a_final: float
    toughness: float
    cycles: float
    yields_at: YieldLoad | None
    steady: Piece | None = None  # under the loads that do not cycle, for which a unit load stands
    steady_doubt: float = 0  # so many times its error is added to their K

    @property
    def widest(self) -> Level:
        return max(self.levels, key=lambda level: level.top - level.bottom if self.steady else level.range)

    def steady_K(self, lengths: Numbers) -> Array:
        """K_I of the steady loads, at whichever tip has the most."""
        if not self.steady:
            return np.zeros_like(lengths)
        curve, alpha = self.steady.calibration, self.steady.alpha(lengths)
        at_tips = [
            curve.value("KI", alpha, tip=tip) + self.steady_doubt * curve.error("KI", alpha, tip=tip)
            if self.steady_doubt
            else curve.value("KI", alpha, tip=tip)
            for tip in curve.tips
        ]
        return np.asarray(np.max(at_tips, axis=0) * self.steady.nominal_intensity(alpha))

    def leading(self) -> Array:
        """The tops and the bottoms of the levels that end a life."""
        keys = (lambda level: level.range, lambda level: level.top - level.bottom, lambda level: level.top)
        chosen = {level for key in keys for level in heapq.nlargest(LEADING_LEVELS, self.levels, key)}
        return np.array([(level.top, level.bottom) for level in chosen]).T

    def overshoots(self, cycle: Cycle) -> dict[str, Array]:
        """How far past the toughness and the end of the law some cycles are, as a share; the worst along a last axis."""
        return {
            "toughness": np.max(cycle.K_max, axis=-1) / self.toughness - 1,
            "law": np.max(cycle.delta_K / self.law.covered(cycle.R)[1], axis=-1) - 1,
        }
