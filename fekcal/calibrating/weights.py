"""Derive a geometry's weight function from solves."""

from dataclasses import replace

from msgspec import structs

from fekcal.calibrating.adaptive import sweep_to_fit
from fekcal.curves.record import Axis, Record, Series, WeightFunction
from fekcal.model.assembly import FACE, base_loading
from fekcal.model.body import Body, Body3D, section_of
from fekcal.model.family import Family
from fekcal.model.material import Material
from fekcal.model.quantities import MOMENTS
from fekcal.solving.settings import Settings

# Of each moment, relative to the first. The sum over a rough profile then stays well inside 0.1%.
TOLERANCE = 1e-4
Line = tuple[float, float]  # first + second·alpha


def has_weight_function(body: Body) -> bool:
    """It takes one straight crack, opened in the plane."""
    if isinstance(body, Body3D) or body.has_contact or body.volume_load:
        return False
    cracks = [body.curve(n).tangent(0) for n, edge in enumerate(body.edges) if edge.kind in ("face", "slit")]
    is_one_crack = len(body.tips) == 1 + (body.is_half_length and "x" not in body.mirrors and not body.is_axisymmetric)
    is_straight = not any(body.edges[n].sweep for n in body.crack_edges) and all(
        abs((tangent / cracks[0]).imag) < 1e-9 for tangent in cracks
    )
    return body.physics == "elastic" and is_one_crack and is_straight and not body.tips[0].on_interface


def fit_with_weights(geometry: Family, loading: str, axis: Axis, settings: Settings) -> Record | None:
    """The quantities and the weight function from the same solves; None where those would not serve both."""
    body = section_of(geometry.body(axis.low, loading))
    # Between two tips the pressures have a kink, which needs a vertex.
    middle = sum(body.points[tip.point] for tip in body.tips) / len(body.tips)
    has_vertex = any(abs(point - middle) < 1e-9 * body.crack_length for point in body.points)
    faces = _loaded_faces(geometry, loading, axis) if settings.tolerance == TOLERANCE and has_vertex else None
    if faces is None:
        return None
    record = sweep_to_fit(geometry, loading, [axis], replace(settings, quantities=(*settings.quantities, *MOMENTS)))
    own = [name for name in record.conventions.kinds if name not in MOMENTS]
    return structs.replace(record.only(own), weight_function=WeightFunction(axis, *faces, _moments(record)))


def weight_function(geometry: Family, loading: str, axis: Axis, material: Material) -> WeightFunction | None:
    """For the body held as `loading` holds it. None if the loaded faces do not grow in step with alpha."""
    geometry = replace(geometry, has_circuits=False)
    faces = _loaded_faces(geometry, loading, axis)
    if faces is None:
        return None
    record = sweep_to_fit(geometry, _on_faces(loading), [axis], Settings(material, MOMENTS, TOLERANCE))
    return WeightFunction(axis, *faces, _moments(record))


def _on_faces(loading: str) -> str:
    return f"{FACE}1@{base_loading(loading) or ''}"


def _moments(record: Record) -> tuple[Series, ...]:
    return tuple(curve for curve in record.curves if isinstance(curve, Series) and curve.quantity in MOMENTS)


def _loaded_faces(geometry: Family, loading: str, axis: Axis) -> tuple[Line, Line] | None:
    """The x at which they start and end, if those are linear in alpha."""
    alphas = axis.low, (axis.low + axis.high) / 2, axis.high
    first, middle, last = (section_of(geometry.body(x, _on_faces(loading))).face_loads[0].extent for x in alphas)
    lines = []
    for at_low, between, at_high in zip(first, middle, last):
        if abs(at_low + at_high - 2 * between) > 1e-9:
            return None
        rate = (at_high - at_low) / (axis.high - axis.low)
        lines.append((round(at_low - rate * axis.low, 12) + 0.0, round(rate, 12)))
    start, end = lines
    return start, end
