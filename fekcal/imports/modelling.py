"""Make a model of an imported file and the loads that are put on its groups."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from pathlib import Path
from typing import Any

from fekcal.errors import FekcalError, finite, unknown
from fekcal.imports.sources import geo_parameters, read
from fekcal.imports.tracing import Tracing, trace
from fekcal.model import attachments as parts
from fekcal.model.definition import Model, Parameter
from fekcal.model.features import Crack, ModelError, Outline, Point, vector
from fekcal.model.loading import fixed_axes
from fekcal.model.shapes import Curve
from fekcal.model.sketch import Sketch


@dataclass(frozen=True)
class Setup:
    """What an imported file needs besides itself. Each load maps a group's name to (x, y), in the file's units."""

    traction: Mapping[str, Point] = field(default_factory=dict)
    pin: Mapping[str, Point] = field(default_factory=dict)  # a total force on a round hole, or at a point
    fix: Mapping[str, str] = field(default_factory=dict)
    move: Mapping[str, Point] = field(default_factory=dict)
    modulus: float | None = None
    crack_parameter: str | None = None  # a .geo variable that is the crack length a
    width: float | None = None  # W in the file's units
    range: Sequence[float] | None = None


def traced(path: Path, parameters: Mapping[str, float]) -> Tracing:
    stamp = path.stat().st_mtime_ns if path.exists() else 0
    return _traced(path, stamp, tuple(parameters.items()))


@lru_cache(maxsize=256)
def _traced(path: Path, stamp: int, parameters: tuple[tuple[str, float], ...]) -> Tracing:
    return trace(str(path), read(path, dict(parameters)))


def imported_model(path: Path, setup: Setup) -> Model:
    defaults = geo_parameters(path) if path.suffix.lower() == ".geo" else {}
    swept = setup.crack_parameter
    if swept is not None and swept not in defaults:
        raise unknown(f"variable set to a number in {path} named", swept, defaults)
    if (swept is None) != (setup.width is None) or (setup.width is not None and finite("width", setup.width) <= 0):
        raise FekcalError(
            "a sweep needs both the crack's variable and a positive width W; give --crack-parameter and --width"
        )
    if setup.move and (setup.modulus is None or finite("modulus", setup.modulus) <= 0):
        raise FekcalError(
            "a prescribed displacement needs a positive Young's modulus in the file's units; give --modulus"
        )
    if swept and (setup.move or (setup.traction and setup.pin)):
        raise FekcalError(
            "a sweep is normalized by one load: give tractions as multiples of σ, or pins as multiples of P"
        )
    width, own = setup.width or 1.0, defaults.pop(swept) if swept else 1.0
    traced(path, {})

    def draw(alpha: float, **parameters: float) -> Sketch:
        changed = {name: value for name, value in parameters.items() if value != defaults[name]}
        try:
            found = traced(path, changed | ({swept: alpha * width} if swept else {}))
        except FekcalError as error:
            raise ModelError(str(error), str(path)) from error
        return _sketch(found, setup, str(path), width, alpha if swept else None)

    draw.__name__ = path.name
    low, high = setup.range or (0.5 * own / width, 1.5 * own / width)
    parameters = {name: Parameter(name, value, "ratio", "") for name, value in defaults.items()}
    description = f"alpha = {swept}/{width:g}." if swept else "Lengths and loads are in the file's own units."
    return Model(draw, (low, high) if swept else (1, 1), (), parameters, description, path, has_alpha=bool(swept))


def _sketch(found: Tracing, setup: Setup, origin: str, width: float, alpha: float | None) -> Sketch:
    def scaled(curves: Sequence[Curve]) -> tuple[Curve, ...]:
        return tuple(Curve(curve.start / width, curve.end / width, curve.sweep) for curve in curves)

    cracks = [scaled([Curve(start, end) for start, end in zip(points, points[1:])]) for points in found.cracks]  # noqa: RUF007
    sketch = Sketch(a=alpha or sum(curve.length for curve in cracks[0]))
    sketch._outline, *sketch._cutouts = (
        Outline(scaled([side.curve for side in loop]), origin=origin) for loop in found.loops
    )
    sketch._cracks = [Crack(curves, (), origin=origin) for curves in cracks]
    if not (setup.traction or setup.pin or setup.move):
        raise FekcalError(
            f"{origin} has no load; put --traction, --pin or --move on its groups: {', '.join(found.groups)}"
        )
    loading = sketch.loading("given", reference="stress" if alpha and setup.traction else "force")
    object.__setattr__(loading._feature, "origin", origin)
    loads: list[parts.Attachment] = loading._attachments

    def edges(name: str) -> tuple[Curve, ...]:
        if name not in found.groups:
            raise unknown("group of free edges", name, [*found.groups, *found.points])
        return scaled(found.groups[name])

    at: dict[str, Any] = {"origin": origin}
    for name, stress in setup.traction.items():
        loads.append(parts.SpreadStress(edges(name), vector(name, stress), vector(name, stress), **at))
    for name, force in setup.pin.items():
        if not vector(name, force):
            raise FekcalError(f"the force on {name} is zero; leave it out")
        if name in found.points and name not in found.groups:
            loads.append(parts.PointForce(found.points[name] / width, vector(name, force), **at))
            continue
        arcs = edges(name)
        if not all(arc.sweep < 0 and abs(arc.center - arcs[0].center) < 1e-7 * arc.radius for arc in arcs):
            way = (
                "if it is meant as one, mesh it with 12 or more sides"
                if name.startswith("hole")
                else "use --traction, or a group such as hole1"
            )
            raise FekcalError(f"the group {name} is not one round hole, so it cannot take a pin; {way}")
        loads.append(parts.Pin(arcs[0].center, arcs[0].radius, vector(name, force), math.radians(40), **at))
    for name, fix in setup.fix.items():
        is_point = name in found.points and name not in found.groups
        loads.append(
            parts.Prop(found.points[name] / width, fixed_axes(fix), **at)
            if is_point
            else parts.HeldEdge(edges(name), fixed_axes(fix), **at)
        )
    for name, move in setup.move.items():
        # The solve has E = 1, so the displacement carries the modulus.
        loads.append(parts.HeldEdge(edges(name), ("x", "y"), vector(name, move) * (setup.modulus or 1), **at))
    if any(
        curve.distance(cracks[0][0].start) < 1e-9 * cracks[0][0].length
        for loop in (sketch._outline, *sketch._cutouts)
        for curve in loop.curves
    ):
        sketch.opening("cmod", (cracks[0][0].start.real, cracks[0][0].start.imag))
    return sketch
