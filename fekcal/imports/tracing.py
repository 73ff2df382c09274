"""Trace pieces of boundary into loops of lines and arcs, with their cracks."""

import cmath
import math
import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import groupby, pairwise

import numpy as np

from fekcal.errors import FekcalError
from fekcal.imports.content import OWN, Content, Piece
from fekcal.imports.slits import Side, Slits, corners, opening, why_no_tip
from fekcal.model.shapes import Curve, area, bounds, encloses, place, unit

FIT_TOLERANCE = 2e-6  # of the drawing's size
SHARPEST_FACET = math.radians(35)  # a polygon that turns more at a node is meant as a polygon


@dataclass
class Tracing:
    content: Content
    tolerance: float
    loops: list[list[Side]] = field(default_factory=list)  # with material on the left, the outer first
    cracks: list[list[complex]] = field(default_factory=list)
    groups: dict[str, list[Curve]] = field(default_factory=dict)
    loaded: dict[str, list[Curve]] = field(default_factory=dict)  # the groups that stand for the file's own loads
    notes: list[str] = field(default_factory=list)

    @property
    def points(self) -> dict[str, complex]:
        return self.content.points


def cracks_of(content: Content) -> list[list[complex]] | None:
    """None if it cannot be traced; `trace` says why."""
    try:
        return _loops_and_cracks("", content).cracks
    except FekcalError:
        return None


def trace(name: str, content: Content) -> Tracing:
    found = _loops_and_cracks(name, content)
    if not found.cracks:
        left_out = "".join(f". {note.rstrip('.')}" for note in found.notes if re.search("Left out|uncracked", note))
        raise FekcalError(f"{name} has no crack tip: {why_no_tip(found.loops)}{left_out}")
    mouth = found.cracks[0][0]
    for before, after in (pair for loop in found.loops for pair in pairwise([loop[-1], *loop])):
        if abs(after.curve.start - mouth) < found.tolerance and opening(before, after) < math.pi - 0.1:
            found.notes.append(f"cmod is read at {place(mouth)}, where the crack leaves its notch.")
    _name_groups(found, found.tolerance)
    return found


def _loops_and_cracks(name: str, content: Content) -> Tracing:
    everywhere = np.array([point for piece in content.pieces for point in piece.points])
    if not len(everywhere) or not np.isfinite(everywhere).all():
        raise FekcalError(f"{name} has no outline")
    tolerance = FIT_TOLERANCE * math.hypot(np.ptp(everywhere.real), np.ptp(everywhere.imag))
    found = Tracing(content, tolerance, notes=list(content.notes))
    for chain in _chains(name, [piece for piece in content.pieces if piece.is_crack], closed=False):
        found.cracks.append(corners([side.curve for side in _sides(chain, tolerance, closed=False)], name))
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
    slits = Slits([side.curve for loop in loops[:1] for side in loop], tolerance)
    for index, loop in enumerate(loops):
        if (area([side.curve for side in loop]) > 0) == bool(index):
            loop = [Side(side.curve.reversed(), side.groups) for side in reversed(loop)]
        found.loops += filter(None, [slits.closed_up(loop)])
    found.cracks += slits.cracks
    found.notes += slits.notes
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
        if chain:
            chains.append(chain)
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


def _name_groups(found: Tracing, tolerance: float) -> None:
    """The file's own groups, then names for the holes and for the sides of the bounding box."""
    for side in (side for loop in found.loops for side in loop):
        for name in sorted(side.groups):
            (found.loaded if name.startswith(OWN) else found.groups).setdefault(name, []).append(side.curve)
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
