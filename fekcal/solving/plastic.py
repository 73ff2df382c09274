"""Solve a plastic body, and report what was asked for."""

from fekcal.arrays import Array
from fekcal.curves.fronts import OVERLAPPING
from fekcal.errors import FekcalError, unknown
from fekcal.fracture.plastic.path import EndOfLoading, LoadPath, load_path
from fekcal.fracture.plastic.power_law import ORDERS, fully_plastic
from fekcal.model.body import section_of
from fekcal.model.plane.body import PlaneBody
from fekcal.solving.case import Case
from fekcal.solving.outcome import Outcome
from fekcal.solving.settings import Settings

SHEARED = "the crack's faces slide, so J is of mixed modes, which the test methods do not allow for"


def solve_plastic(body: PlaneBody, settings: Settings) -> tuple[Outcome, None]:
    """The outcome of a fully plastic body, which keeps no fields."""
    if settings.order:
        raise FekcalError("a plastic solve chooses its own orders; leave out the order")
    result = fully_plastic(body, settings.material, settings.quantities, settings.tolerance)
    return Outcome(
        tips={},
        gauges={name: result.estimates[name] for name in settings.quantities},
        warnings=tuple(
            message
            for message, is_so in ((OVERLAPPING, result.do_faces_overlap), (SHEARED, result.is_sheared))
            if is_so
        ),
        converged=result.worst_error() <= settings.tolerance,
        order=ORDERS[-1],
        unknowns=result.unknowns,
        overlaps=(OVERLAPPING,) if result.do_faces_overlap else (),
    ), None


def solve_path(
    case: Case,
    alpha: float,
    law: tuple[Array, Array],
    goal: tuple[str, float],
    steps: int,
    tolerance: float,
    known: float,
) -> LoadPath:
    """An elastic-plastic solve, with the pins and pads of a fully plastic one. `load_path` gives the units."""
    if case.material.orthotropy or case.material.plane == "3D":
        raise FekcalError(f"plasticity is solved in the plane for an isotropic material, not for {case.material}")
    body = section_of(case.geometry.as_plane().as_plastic(1).body(alpha, case.loading))
    if goal[0] not in (names := ["load", "J", *(gauge.name for gauge in body.gauges)]):
        raise unknown("gauge", goal[0], names[2:])
    return load_path(body, case.material, law, EndOfLoading(*goal), steps, tolerance, known)
