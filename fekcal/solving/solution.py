"""The result of one solve."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from fekcal.curves.fronts import FrontPoint, closure_warning
from fekcal.curves.record import Conventions
from fekcal.errors import FekcalError
from fekcal.model.family import Family
from fekcal.solving.outcome import Outcome
from fekcal.solving.settings import missed_tolerance

if TYPE_CHECKING:
    from fekcal.fem.forms import Fields
    from fekcal.fracture.analysis import Analysis
    from fekcal.fracture.solid.analysis import SolidAnalysis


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
    """Normalized values with absolute errors: those of one tip, together with the gauges.

    Attributes:
        geometry: The geometry's name.
        parameters: Values by name: lengths in W, and angles in degrees.
        loading: The loading's name.
        alpha: The relative crack length; None for an imported drawing.
        values: Each quantity by name, normalized.
        errors: A bound on the absolute error of each.
        tips: The values at every tip.
        conventions: The material, and how each quantity is normalized.
        converged: Whether the tolerance was met. The errors hold either way.
        warnings: What needs a second look.
        order: Of the elements.
        unknowns: How many the last solve had.
        front: In 3D, K along the front.
    """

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

    def fields(self) -> "Fields":
        """The solved field as a scikit-fem basis and vector.

        Only a plane solve at a single crack length keeps its field.
        """
        from fekcal.fem.forms import Fields
        from fekcal.fracture.analysis import Analysis

        analysis = analysis_of(self)
        if not isinstance(analysis, Analysis):
            raise FekcalError("a solid's prisms are no scikit-fem element; write its fields with `solve --vtu`")
        return Fields.of(analysis.medium, analysis.displacement)


def solution_of(
    geometry: Family,
    loading: str,
    alpha: float,
    shared: Conventions,
    outcome: Outcome,
    tip: str | None,
    tolerance: float,
    analysis: "Analysis | SolidAnalysis | None",
) -> Solution:
    def column(owner: str, index: int) -> dict[str, float]:
        return {name: entry[index] for name, entry in outcome.entries[owner].items()}

    def result(name: str) -> TipResult:
        along = outcome.fronts.get(name, ())
        by_domain = tuple(FrontPoint(each.position, each.value, each.error) for each in along)
        by_faces = tuple(FrontPoint(each.position, each.from_faces, each.face_error) for each in along)
        return TipResult(name, column(name, 0), column(name, 1), outcome.cross_checks[name], by_domain, by_faces)

    tips = tuple(map(result, outcome.cross_checks))
    closed = dict.fromkeys(filter(None, (closure_warning(each.front, shared.solid) for each in tips)))
    chosen = tip or tips[0].name
    missed = () if outcome.converged else (missed_tolerance(tolerance),)
    return Solution(
        geometry=geometry.name,
        parameters=dict(geometry.parameters),
        loading=loading,
        alpha=alpha if geometry.model.has_alpha else None,
        values=column(chosen, 0) | column("", 0),
        errors=column(chosen, 1) | column("", 1),
        tips=tips,
        conventions=shared,
        converged=outcome.converged,
        warnings=(*missed, *outcome.warnings, *closed),
        order=outcome.order,
        unknowns=outcome.unknowns,
        front=next(each.front for each in tips if each.name == chosen),
        _analysis=analysis,
    )


def analysis_of(solution: Solution) -> "Analysis | SolidAnalysis":
    """The mesh and the fields behind a solution, for pictures and exports."""
    if solution._analysis is None:
        raise FekcalError("a list of solves keeps no fields; solve this crack length on its own")
    return solution._analysis
