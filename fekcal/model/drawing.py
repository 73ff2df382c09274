"""Draw a geometry: the whole body with its loads, gauges and dimensions."""

import cmath
import math
from collections.abc import Iterable
from itertools import combinations

import numpy as np

from fekcal.errors import FekcalError
from fekcal.model.body import SolidBody, section_of
from fekcal.model.family import Family
from fekcal.model.figure import Arrow, Drawing, Mark, Polyline, xy
from fekcal.model.plane_body import PinPressure, PlaneBody
from fekcal.model.section_drawing import section_drawing
from fekcal.model.shapes import Curve, dot, sampled
from fekcal.model.statics import DIRECTIONS


def _images(body: PlaneBody, point: complex) -> list[complex]:
    images = [point, point.conjugate()] if "y" in body.mirrors else [point]
    return images + [-image.conjugate() for image in images] if "x" in body.mirrors or body.is_axisymmetric else images


def _traced(body: PlaneBody, curves: Iterable[Curve]) -> list[Polyline]:
    """A run of curves as a polyline, once for each mirror image."""
    points = sampled(curves)
    return [tuple(map(xy, image)) for image in zip(*(_images(body, point) for point in points))]


def draw(geometry: Family, alpha: float | None = None, loading: str | None = None) -> Drawing:
    if alpha is None:
        low, high = geometry.range(loading)
        alpha = round(low + 0.37 * (high - low), 2 - math.floor(math.log10(high - low) + 0.5))
    built = geometry.body(alpha, loading)
    if isinstance(built, SolidBody):
        return section_drawing(built.shape, alpha)
    body = section_of(built)

    def of_kind(*kinds: str, among: Iterable[int] = range(len(body.edges))) -> tuple[Polyline, ...]:
        return tuple(line for n in among if body.edges[n].kind in kinds for line in _traced(body, [body.curve(n)]))

    gauges = []
    for gauge in (gauge for gauge in body.gauges if gauge.readings):
        points = [body.points[reading.point] for reading in gauge.readings]
        points = _images(body, points[0])[:2] if len(points) == 1 and gauge.kind == "displacement" else points
        gauges.append(Mark(gauge.name, tuple(dict.fromkeys(map(xy, points)))))
    return Drawing(
        alpha=alpha,
        reference=body.reference,
        material=tuple(zip(*(_traced(body, map(body.curve, loop)) for loop in body.loops))),
        surfaces=of_kind("surface", "interface"),
        cracks=of_kind("face", "slit"),
        held=of_kind("surface", among=sorted(body.held_surfaces)),
        arrows=_arrows(body),
        gauges=tuple(gauges),
        dimensions=() if geometry.model.file else _dimensions(geometry, alpha, body),
        labels=tuple(Mark(tip.name, (xy(body.points[tip.point]),)) for tip in body.tips if len(body.tips) > 1),
    )


def _arrows(body: PlaneBody) -> tuple[Arrow, ...]:
    drawn = [(body.points[load.point], load.force, False, dot(load.force, load.inward) > 0) for load in body.line_loads]
    for grip in (grip for grip in body.grips if grip.force):
        ends = body.curve(grip.edges[0]).start, body.curve(grip.edges[-1]).end
        middle = sum(ends) / 2
        halved = "x" in body.mirrors and grip.axis == "y" and min(abs(end.real) for end in ends) < 1e-9
        drawn.append(
            (1j * middle.imag if halved else middle, grip.force * (1 + halved) * DIRECTIONS[grip.axis], False, False)
        )
    spacing = sum(body.curve(n).length for n in body.loops[0]) / 40
    for load in (*body.edge_loads, *body.face_loads) if body.physics == "elastic" else ():
        if isinstance(load, PinPressure):
            drawn.append((load.center, load.force, False, False))
            continue
        for curve in map(body.curve, load.edges):
            count = max(2, round(curve.length / spacing))
            fractions = (np.arange(count) + 0.5) / count
            points, outward = np.transpose([(curve.at(t), -1j * curve.tangent(t)) for t in fractions])
            drawn += [(point, t, True, dot(t, n) < 0) for point, t, n in zip(points, load.at(points, outward), outward)]
    arrows = (
        Arrow(xy(at), xy(vector), spread, bool(pushes))
        for point, force, spread, pushes in drawn
        for at, vector in zip(_images(body, complex(point)), _images(body, complex(force)))
    )
    return tuple(dict.fromkeys(arrows))


def _landmarks(body: PlaneBody) -> list[complex]:
    """The points that a dimension can run between, in an order that survives a small change of the body."""
    arcs = [body.curve(n) for n, edge in enumerate(body.edges) if edge.sweep]
    on_pins = {
        end
        for load in body.edge_loads
        if isinstance(load, PinPressure)
        for n in load.edges
        for end in (body.edges[n].start, body.edges[n].end)
    }
    points = [point for n, point in enumerate(body.points) if n not in on_pins] + [arc.center for arc in arcs]
    return [image for point in points for image in _images(body, point)]


def _dimensions(geometry: Family, alpha: float, body: PlaneBody) -> tuple[Mark, ...]:
    """Find what each length measures: the distance that equals it, and follows it when it and the others change."""
    names = [
        name
        for name, p in geometry.model.parameters.items()
        if p.kind == "length" and geometry.parameters[name] > 0 and name not in geometry.model.added
    ]
    # Uneven nudges, so that no two dimensions change alike by chance.
    nudged = {name: geometry.parameters[name] * (1 + 1e-4 * math.sqrt(index + 2)) for index, name in enumerate(names)}
    try:
        nearby = alpha * (1 + 1e-4 * (1 if alpha < geometry.model.alpha[1] else -1))
        other = section_of(geometry.with_parameters(**nudged).body(nearby, body.loading))
    except FekcalError:
        return ()
    before, after = _landmarks(body), _landmarks(other)
    if len(before) != len(after) or len(before) > 300:
        return ()
    sizes = {"W": (1.0, 1.0)} | {name: (geometry.parameters[name], nudged[name]) for name in names}
    times = 2 if body.is_half_length else 1
    sizes["2a" if body.is_half_length else "a"] = times * body.crack_length, times * other.crack_length
    tips = [image for tip in body.tips for image in _images(body, body.points[tip.point])]
    marks = []
    for label, size in sizes.items():
        across = _diameter(body, other, size)
        spans = [
            Mark(label, (xy(p), xy(q)), axis)
            for (p, moved_p), (q, moved_q) in combinations(zip(before, after), 2)
            for axis, length in (("x", lambda z: abs(z.real)), ("y", lambda z: abs(z.imag)), ("", abs))
            if math.isclose(length(p - q), size[0], rel_tol=1e-8)
            and math.isclose(length(moved_p - moved_q), size[1], rel_tol=1e-8)
            if label not in ("a", "2a") or p in tips or q in tips
        ]
        if across and "diameter" in label:
            marks.append(Mark(label, across))
        elif spans:
            # Prefer a dimension along an axis, between points that face each other, above the crack.
            marks.append(
                min(spans, key=lambda m: (not m.axis, round(math.dist(*m.points), 3), -m.points[0][1] - m.points[1][1]))
            )
    return tuple(marks)


def _diameter(body: PlaneBody, other: PlaneBody, size: tuple[float, float]) -> Polyline:
    for number in (n for n, edge in enumerate(body.edges) if edge.sweep):
        arc = body.curve(number)
        if math.isclose(2 * arc.radius, size[0]) and math.isclose(2 * other.curve(number).radius, size[1]):
            center, spoke = _images(body, arc.center)[-1], cmath.rect(arc.radius, math.radians(20))
            return xy(center - spoke), xy(center + spoke)
    return ()
