"""Trace pieces of boundary into loops of lines and arcs, and close their seams and thin wedges into cracks."""

import cmath
import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import groupby, pairwise
from typing import NamedTuple

import numpy as np

from fekcal.errors import FekcalError
from fekcal.imports.sources import Content, Piece
from fekcal.model.shapes import Curve, area, bounds, cross, encloses, place, unit

WIDEST_WEDGE = math.radians(3)
FIT_TOLERANCE = 2e-6  # of the drawing's size
SHARPEST_FACET = math.radians(35)  # a polygon that turns more at a node is meant as a polygon


class Side(NamedTuple):
    curve: Curve
    groups: frozenset[str]


@dataclass
class Tracing:
    loops: list[list[Side]] = field(default_factory=list)  # with material on the left, the outer first
    cracks: list[list[complex]] = field(default_factory=list)
    groups: dict[str, list[Curve]] = field(default_factory=dict)
    points: dict[str, complex] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)


def trace(name: str, content: Content) -> Tracing:
    everywhere = np.array([point for piece in content.pieces for point in piece.points])
    if not len(everywhere) or not np.isfinite(everywhere).all():
        raise FekcalError(f"{name} has no outline")
    tolerance = FIT_TOLERANCE * math.hypot(np.ptp(everywhere.real), np.ptp(everywhere.imag))
    found = Tracing(points=content.points, notes=list(content.notes))
    for chain in _chains(name, [piece for piece in content.pieces if piece.is_crack], closed=False):
        found.cracks.append(_corners([side.curve for side in _sides(chain, tolerance, closed=False)], name))
    loops = [
        _sides(chain, tolerance, closed=True)
        for chain in _chains(name, [p for p in content.pieces if not p.is_crack], closed=True)
    ]
    loops.sort(key=lambda loop: -abs(area([side.curve for side in loop])))
    for loop in loops[1:]:
        if not encloses([side.curve for side in loops[0]], loop[0].curve.at(0.5)):
            raise FekcalError(
                f"{name} holds more than one body: the part at {place(loop[0].curve.start)} is not joined to the rest; "
                "leave it out, or make the surfaces share their curves"
            )
    for index, loop in enumerate(loops):
        if (area([side.curve for side in loop]) > 0) == bool(index):
            loop = [Side(side.curve.reversed(), side.groups) for side in reversed(loop)]
        found.loops += filter(None, [_close_wedges(loop, found, tolerance)])
    if not found.cracks:
        raise FekcalError(f"{name} has no crack tip: {_why_no_tip(found)}")
    mouth = found.cracks[0][0]
    for before, after in (pair for loop in found.loops for pair in pairwise([loop[-1], *loop])):
        if abs(after.curve.start - mouth) < tolerance and _opening(before, after) < math.pi - 0.1:
            found.notes.append(f"cmod is read at {place(mouth)}, where the crack leaves its notch.")
    _name_groups(found, tolerance)
    return found


def _chains(name: str, pieces: Sequence[Piece], closed: bool) -> list[list[Piece]]:
    touching: dict[int, list[Piece]] = defaultdict(list)
    for piece in pieces:
        for end in piece.ends:
            touching[end].append(piece)
    for end, around in touching.items():
        if len(around) > 2 or (closed and len(around) < 2):
            raise FekcalError(
                f"the boundary of {name} branches or breaks at {place(around[0].points[-(around[0].ends[1] == end)])}; mend it there"
            )
    chains = []
    for start in sorted(touching, key=lambda end: len(touching[end])):
        chain, end = [], start
        while touching[end]:
            piece = touching[end].pop()
            touching[piece.ends[piece.ends[0] == end]].remove(piece)
            chain.append(
                piece if piece.ends[0] == end else piece._replace(ends=piece.ends[::-1], points=piece.points[::-1])
            )
            end = chain[-1].ends[1]
        chains += [chain] * bool(chain)
    return chains


def _sides(chain: list[Piece], tolerance: float, closed: bool) -> list[Side]:
    if closed:
        # Start at the sharpest corner, so that no line or arc is cut in two.
        turns = [
            abs(cmath.phase((b.points[1] - b.points[0]) / (a.points[-1] - a.points[-2])))
            + 0.01 * (a.groups != b.groups)
            for a, b in pairwise([chain[-1], *chain])
        ]
        chain = _rounded(chain[int(np.argmax(turns)) :] + chain[: int(np.argmax(turns))], tolerance)
    sides = []
    for groups, run in groupby(chain, key=lambda piece: piece.groups):
        pieces = list(run)
        points = [pieces[0].points[0], *(point for piece in pieces for point in piece.points[1:])]
        sides += [Side(curve, groups) for curve in _fitted(points, tolerance)]
    return sides


def _rounded(chain: list[Piece], tolerance: float) -> list[Piece]:
    """A loop that is a circle but for its rounded coordinates, put exactly on that circle."""
    points = np.array([point for piece in chain for point in piece.points[1:]])
    middle = points.mean()
    x, y, level = np.linalg.lstsq(
        np.column_stack([2 * (points - middle).real, 2 * (points - middle).imag, np.ones(len(points))]),
        np.abs(points - middle) ** 2,
    )[0]
    center, radius = complex(middle + x + 1j * y), math.sqrt(level + x**2 + y**2)
    if len(points) < 11 or np.abs(np.abs(points - center) - radius).max() > tolerance:
        return chain
    return [
        piece._replace(points=tuple(center + radius * unit(point - center) for point in piece.points))
        for piece in chain
    ]


def _through(points: Sequence[complex], tolerance: float) -> Curve | None:
    """The one line or arc that passes through all of these points in order, if there is one."""
    steps = np.diff(points)
    turns = np.angle(steps[1:] / steps[:-1])
    if np.abs(turns).max(initial=0) > SHARPEST_FACET or abs(turns.sum()) > 1.05 * math.pi:
        return None
    start, middle, end = points[0], points[len(points) // 2], points[-1]
    curves = [Curve(start, end)]
    if len(points) > 3:  # any three points lie on an arc
        curves.append(Curve(start, end, 2 * cmath.phase((end - middle) / (middle - start)) or 1e-9))
    return next((curve for curve in curves if all(curve.distance(point) <= tolerance for point in points[1:-1])), None)


def _fitted(points: Sequence[complex], tolerance: float) -> list[Curve]:
    curves, start = [], 0
    while start < len(points) - 1:
        # Double the run while it fits, then close in on its end.
        reach, step = (
            next(
                (n for n in (3, 2) if start + n < len(points) and _through(points[start : start + n + 1], tolerance)), 1
            ),
            1,
        )
        while step:
            if start + reach + step < len(points) and _through(points[start : start + reach + step + 1], tolerance):
                reach, step = reach + step, 2 * step
            else:
                step //= 2
        curves.append(
            _through(points[start : start + reach + 1], tolerance) or Curve(points[start], points[start + reach])
        )
        start += reach
    return curves


def _corners(curves: Sequence[Curve], name: str) -> list[complex]:
    if any(curve.sweep for curve in curves):
        raise FekcalError(f"a crack of {name} is curved near {place(curves[0].start)}; draw it as straight segments")
    kinks = [a.end for a, b in pairwise(curves) if abs(cmath.phase(b.tangent(0) / a.tangent(0))) > 1e-6]
    return [curves[0].start, *kinks, curves[-1].end]


def _opening(before: Side, after: Side) -> float:
    """The angle of the gap that the boundary turns round; rounding may make a seam's slightly negative."""
    return (cmath.phase(-after.curve.tangent(0) / before.curve.tangent(1)) + 1e-3) % math.tau - 1e-3


def _close_wedges(loop: list[Side], found: Tracing, tolerance: float) -> list[Side]:
    """Zip each wedge up from its tip, along the line midway between its flanks."""
    while tips := [n for n in range(len(loop)) if _opening(loop[n - 1], loop[n]) < WIDEST_WEDGE]:
        loop = loop[tips[0] :] + loop[: tips[0]]
        angle, path = _opening(loop[-1], loop[0]), [Curve(loop[0].curve.start, loop[0].curve.start)]
        flanks: list[Curve] = []
        while len(loop) > 1:
            out, back = loop[0].curve, loop[-1].curve.reversed()
            gap = math.tan(WIDEST_WEDGE) * (sum(c.length for c in flanks) + min(out.length, back.length)) + tolerance
            if abs(cmath.phase(out.tangent(0) / back.tangent(0))) > 2 * WIDEST_WEDGE:
                break
            reach = min(out.length, back.length)
            ends = [
                curve.end
                if curve.length < reach + 3 * min(gap, abs(cross(out.tangent(0), back.end - out.start)) + tolerance)
                else curve.at(reach / curve.length)
                for curve in (out, back)
            ]
            path.append(Curve(path[-1].end, sum(ends) / 2, out.sweep))
            flanks.append(path[-1])
            first = [Side(Curve(ends[0], out.end), loop[0].groups)] * (ends[0] != out.end)
            loop = first + loop[1:-1] + [Side(Curve(back.end, ends[1]), loop[-1].groups)] * (ends[1] != back.end)
        if len(loop) > 1:
            mouth = path[-1].end
            loop[0] = Side(Curve(mouth, loop[0].curve.end, loop[0].curve.sweep), loop[0].groups)
            loop[-1] = Side(Curve(loop[-1].curve.start, mouth, loop[-1].curve.sweep), loop[-1].groups)
        found.cracks.append(_corners(flanks, "the file")[::-1])
        if angle > 1e-4:
            found.notes.append(
                f"Took the wedge of {math.degrees(angle):.2g}° at {place(path[0].start)} as a slit along its middle."
            )
        if len(loop) < 2:
            return []
    return loop


def _why_no_tip(found: Tracing) -> str:
    corners = [(_opening(a, b), b.curve.start) for loop in found.loops for a, b in pairwise([loop[-1], *loop])]
    angle, point = min(corners, key=lambda corner: corner[0])
    way = f"a tip is the end of a seam, of an inner curve in a group named crack, or of a wedge under {math.degrees(WIDEST_WEDGE):g}°"
    if angle < math.pi - 0.1:
        return f"its sharpest notch, at {place(point)}, opens {math.degrees(angle):.0f}°, and has no K. Add a crack at its root; {way}"
    return f"{way}. If it is half of a symmetric body, draw the whole, or write a model with Sketch(symmetric=True)"


def _name_groups(found: Tracing, tolerance: float) -> None:
    """The file's own groups, then names for the holes and for the sides of the bounding box."""
    for side in (side for loop in found.loops for side in loop):
        for name in sorted(side.groups):
            found.groups.setdefault(name, []).append(side.curve)
    holes = sorted(
        ([side.curve for side in loop] for loop in found.loops[1:]),
        key=lambda curves: (-round(sum(bounds(curves)).imag / tolerance / 100), sum(bounds(curves)).real),
    )
    outer = [side.curve for side in found.loops[0]]
    low, high = bounds(outer)
    extra = {f"hole{number}": curves for number, curves in enumerate(holes, 1)}
    for name, level in (
        ("left", lambda z: z.real - low.real),
        ("right", lambda z: high.real - z.real),
        ("bottom", lambda z: z.imag - low.imag),
        ("top", lambda z: high.imag - z.imag),
    ):
        extra[name] = [
            curve for curve in outer if not curve.sweep and max(level(curve.start), level(curve.end)) < tolerance
        ]
    found.groups |= {name: curves for name, curves in extra.items() if curves and name not in found.groups}
