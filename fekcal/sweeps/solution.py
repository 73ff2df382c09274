"""The result of one solve."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from fekcal.curves.fronts import FrontPoint
from fekcal.curves.record import Conventions

if TYPE_CHECKING:
    from fekcal.fem.analysis import Analysis
    from fekcal.fem.solid.analysis import SolidAnalysis


@dataclass(frozen=True)
class TipResult:
    """The values at one tip.

    cross_checks: K by displacement extraction with its error (`KI_displacement`, `KI_displacement_error`), and the
    spread of J over three domains relative to J (`J_spread`).
    front, front_by_displacement: in 3D, K along the front by J, and its cross-check.
    """

    name: str
    values: Mapping[str, float]
    errors: Mapping[str, float]
    cross_checks: Mapping[str, float]
    front: tuple[FrontPoint, ...] = ()
    front_by_displacement: tuple[FrontPoint, ...] = ()


@dataclass(frozen=True)
class Solution:
    """Normalized values with absolute errors: those of one tip, together with the gauges."""

    geometry: str
    parameters: Mapping[str, float] = field(repr=False)
    loading: str
    alpha: float | None  # None for an imported drawing
    values: Mapping[str, float]
    errors: Mapping[str, float]
    tips: tuple[TipResult, ...] = field(repr=False)
    conventions: Conventions = field(repr=False)
    converged: bool
    warnings: tuple[str, ...]
    order: int
    unknowns: int
    front: tuple[FrontPoint, ...] = field(default=(), repr=False)  # in 3D
    _analysis: "Analysis | SolidAnalysis | None" = field(default=None, repr=False, compare=False)
