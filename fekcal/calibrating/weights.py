"""Derive a geometry's weight function from solves."""

from dataclasses import replace

from fekcal.calibrating.adaptive import sweep_to_fit
from fekcal.curves.record import Axis, Series, WeightFunction
from fekcal.model.assembly import FACE, base_loading
from fekcal.model.body import Body, Body3D, section_of
from fekcal.model.family import Family
from fekcal.model.material import Material
from fekcal.model.quantities import MOMENTS
from fekcal.solving.settings import Settings

# Of each moment, relative to the first. The sum over a rough profile then stays well inside 0.1%.
TOLERANCE = 1e-4


def has_weight_function(body: Body) -> bool:
    """It takes one straight crack, opened in the plane."""
    if isinstance(body, Body3D):
        return False
    cracks = [body.curve(n).tangent(0) for n, edge in enumerate(body.edges) if edge.kind in ("face", "slit")]
    is_one_crack = len(body.tips) == 1 + (body.is_half_length and "x" not in body.mirrors and not body.is_axisymmetric)
    is_straight = all(abs((tangent / cracks[0]).imag) < 1e-9 for tangent in cracks)
    return body.physics == "elastic" and is_one_crack and is_straight and not body.tips[0].on_interface


def weight_function(geometry: Family, loading: str, axis: Axis, material: Material) -> WeightFunction | None:
    """For the body held as `loading` holds it. None if the loaded faces do not grow in step with alpha."""
    geometry, base = replace(geometry, has_circuits=False), base_loading(loading)
    on_faces = f"{FACE}1@{base or ''}"
    first, middle, last = (
        section_of(geometry.body(x, on_faces)).face_loads[0].extent
        for x in (axis.low, (axis.low + axis.high) / 2, axis.high)
    )
    if any(abs(first[end] + last[end] - 2 * middle[end]) > 1e-9 for end in (0, 1)):
        return None
    rates = [(last[end] - first[end]) / (axis.high - axis.low) for end in (0, 1)]
    start, end = ((round(first[end] - rates[end] * axis.low, 12) + 0.0, round(rates[end], 12)) for end in (0, 1))
    record = sweep_to_fit(geometry, on_faces, [axis], Settings(material, MOMENTS, TOLERANCE))
    return WeightFunction(axis, start, end, tuple(curve for curve in record.curves if isinstance(curve, Series)))
