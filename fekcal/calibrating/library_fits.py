"""A calibration from the fitted library, or the reason that the library has none."""

from collections.abc import Sequence
from dataclasses import replace as replace_fields

from msgspec.structs import replace

from fekcal.calibrating.axes import checked_range
from fekcal.calibrating.weight_functions import ModelWeightFunctions
from fekcal.catalog import library
from fekcal.curves.calibration import Calibration, curve_set
from fekcal.curves.chebyshev import at_parameters
from fekcal.curves.face_stress import NoWeightFunction, usual_scopes
from fekcal.curves.record import CalibrationRecord
from fekcal.model.loading_names import FACE, base_loading, face_stress, is_face_stress
from fekcal.model.quantities import MODES
from fekcal.solving.case import Case
from fekcal.solving.settings import (
    Settings,
    checked_quantities,
    conventions,
)

WEIGHTED_TOLERANCE, FRONT_WEIGHTED_TOLERANCE = 1e-3, 1e-2  # what K by the library's weight functions is good to


def from_library(
    case: Case, quantities: Sequence[str] = (), span: Sequence[float] | None = None, tol: float | None = None
) -> Calibration | str:
    """The library's calibration, or the reason that it has none."""
    geometry = case.geometry
    if not geometry.folder:
        return "it holds only the catalog's geometries"
    if geometry.is_thickened:
        return "it holds plane solves of this geometry, not solid ones"
    if case.loading and is_face_stress(case.loading) and not geometry.flow:
        if case.is_solid:
            return _by_front_weight_function(case, case.loading, quantities, span, tol)
        return _by_weight_function(case, case.loading, quantities, span, tol)
    middle = sum(geometry.range(case.loading)) / 2
    body = geometry.body(middle, case.loading)
    record = library.find(geometry, body.loading, case.material)
    if isinstance(record, str):
        return record
    if reason := span and outside_plastic_fit(record, checked_range(span, geometry.range(body.loading), geometry.name)):
        return reason
    names = checked_quantities(body, quantities) if quantities else tuple(record.conventions.kinds)
    if missing := [name for name in names if name not in record.conventions.kinds]:
        return f"it has no fit of {missing[0]}"
    own = conventions(geometry, body, middle, Settings(case.material, names, 0))
    # An elliptical crack changes shape as it grows, so it keeps its span of aspect.
    record = record if own.is_part_through else at_parameters(record, dict(geometry.parameters))
    record = replace(
        record, parameters=dict(geometry.parameters), conventions=own, description=geometry.model.description
    )
    return Calibration(
        narrowed(record, names, span, tol or max(case.tolerance(None), record.tolerance or 0)),
        geometry,
        None
        if geometry.flow
        else ModelWeightFunctions(
            geometry, body.loading, record.axes[0], case.material, is_due=False, may_use_library=True
        ),
    )


def outside_plastic_fit(record: CalibrationRecord, span: tuple[float, float]) -> str | None:
    """Why a plastic fit, which holds only the crack lengths that are tested, cannot serve this span; else None."""
    low, high = record.range
    is_outside = record.conventions.material.flow and not low <= span[0] <= span[1] <= high
    return f"its plastic fit is for alpha {low:g} to {high:g}" if is_outside else None


def _by_weight_function(
    case: Case, loading: str, quantities: Sequence[str], span: Sequence[float] | None, tol: float | None
) -> Calibration | str:
    """K under a stress on the faces by the library's weight functions, or the reason that they cannot give it."""
    if not quantities or not set(quantities) <= {"KI", "KII"} or (tol or 1) < WEIGHTED_TOLERANCE:
        return f"under a stress on the faces it gives K alone, to {WEIGHTED_TOLERANCE:g}, when only K is asked for"
    base = from_library(replace_fields(case, loading=base_loading(loading)), (), span)
    if isinstance(base, str):
        return base
    if usual_scopes(base.record)[0] not in base.record.weight_functions:
        return "it has no weight function for this case"
    try:  # with the library's own weight functions, so that no more are solved for
        weighted = Calibration(base.record).with_face_stress(loading.removeprefix(FACE).partition("@")[0]).record
    except NoWeightFunction:
        return "its weight function takes only a stress that is the same on both sides of the crack's center"
    if not set(quantities) <= weighted.conventions.kinds.keys():
        return "its weight function gives KI alone"
    # The supports after the @ change K, so they stay in the name.
    return Calibration(replace(weighted.only(quantities), loading=loading if "@" in loading else weighted.loading))


def _by_front_weight_function(
    case: Case, loading: str, quantities: Sequence[str], span: Sequence[float] | None, tol: float | None
) -> Calibration | str:
    """The same along a solid's front."""
    if not quantities:
        return "it has no fit under a stress on the faces"
    if not set(quantities) <= {*MODES, "KI_c"} or (tol or 1) < FRONT_WEIGHTED_TOLERANCE:
        return f"under a stress on the faces it gives K alone, to about {FRONT_WEIGHTED_TOLERANCE:g}, when only K is asked for"
    base = from_library(replace_fields(case, loading=base_loading(loading)), (), span)
    if isinstance(base, str):
        return base
    solver = curve_set(base).solver
    stored = replace(base.record, weight_functions=solver.stored() if solver else {})
    try:  # with no solver, so that none is solved for
        weighted = Calibration(stored).with_face_stress(face_stress(loading)).record
    except NoWeightFunction:
        return "it has no weight function for this case"
    if missing := set(quantities) - weighted.conventions.kinds.keys():
        return f"its weight function gives no {min(missing)}"
    return Calibration(replace(weighted.only(quantities), loading=loading if "@" in loading else weighted.loading))


def narrowed(
    record: CalibrationRecord, quantities: Sequence[str], span: Sequence[float] | None, tol: float | None
) -> CalibrationRecord:
    """The record with only these quantities, over this span, and judged by this tolerance; each where it is given."""
    if quantities:
        record = record.only(quantities)
    allowed = checked_range(span, record.range, f"this {record.geometry} calibration")
    return replace(record, range=allowed, tolerance=tol or record.tolerance)
