"""Solve a fully plastic body, and report what was asked for."""

from fekcal.curves.fronts import OVERLAPPING
from fekcal.errors import FekcalError
from fekcal.fracture.plastic.power_law import ORDERS, fully_plastic
from fekcal.model.plane_body import PlaneBody
from fekcal.solving.outcome import Outcome
from fekcal.solving.settings import Settings

SHEARED = "the crack's faces slide, so J is of mixed modes, which the test methods do not allow for"


def solve_plastic(body: PlaneBody, settings: Settings) -> tuple[Outcome, None]:
    if settings.order:
        raise FekcalError("a plastic solve chooses its own orders; leave out the order")
    found = fully_plastic(body, settings.material, settings.quantities, settings.tolerance)
    return Outcome(
        tips={},
        gauges={name: found.estimates[name] for name in settings.quantities},
        warnings=tuple(
            message for message, is_so in ((OVERLAPPING, found.do_faces_overlap), (SHEARED, found.is_sheared)) if is_so
        ),
        converged=all(each.relative_error <= settings.tolerance for each in found.estimates.values()),
        order=ORDERS[-1],
        unknowns=found.unknowns,
    ), None
