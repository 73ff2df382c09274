"""Close a boundary's seams, thin wedges and lenses into cracks."""

import cmath
import math
from collections.abc import Sequence
from itertools import groupby, pairwise
from typing import NamedTuple

import numpy as np

from fekcal.errors import FekcalError
from fekcal.model.shapes import Curve, area, cross, dot, place, sampled, unit

WIDEST_WEDGE = math.radians(3)
WIDEST_LENS, WIDEST_TIP = 0.02, 0.01  # over the length of the lens, and of the flanks of a blunt tip
MOST_TIP_SIDES = 12


class Side(NamedTuple):
    curve: Curve
    groups: frozenset[str]


def closed_up(loop: list[Side], cracks: list[list[complex]], notes: list[str], tolerance: float) -> list[Side]:
    """What is left of a loop once its slits are added to `cracks`."""
    if lens := _lens(loop):
        cracks.append(lens)
        notes.append(f"Took the thin opening from {place(lens[0])} to {place(lens[1])} as a slit along its middle.")
        return []
    return _close_wedges(_sharpened(loop, notes), cracks, notes, tolerance)


def _lens(loop: list[Side]) -> list[complex]:
    """The two ends of a thin, straight hole with curved sides or blunt ends."""
    curves = [side.curve for side in loop]
    has_wedge = any(opening(*pair) < WIDEST_WEDGE for pair in pairwise([loop[-1], *loop]))
    if area(curves) > 0 or (has_wedge and not any(curve.sweep for curve in curves)):
        return []
    points = np.array([curve.at(t) for curve in curves for t in np.linspace(0, 1, 17).tolist()])
    # Each piece votes for its own direction, by its length, whichever way it runs.
    along = unit(cmath.sqrt(sum(step**2 / abs(step) for step in np.diff(points).tolist() if step) or 1))
    x, y = (points / along).real, (points / along).imag
    if np.ptp(y) > WIDEST_LENS * np.ptp(x) or -area(curves) < 0.45 * np.ptp(x) * np.ptp(y):
        return []
    return [complex(end, (y.min() + y.max()) / 2) * along for end in (x.min(), x.max())]


def _sharpened(loop: list[Side], notes: list[str]) -> list[Side]:
    """With each tip that is cut off or rounded, between two flanks far longer than it is wide, brought to a point."""
    for start in range(len(loop)):
        turned = loop[start:] + loop[:start]
        for count in range(1, min(MOST_TIP_SIDES, len(loop) - 3) + 1):
            before, *tip, after = (side.curve for side in turned[: count + 2])
            ahead, gap = before.tangent(1), after.start - before.end
            is_narrow = 0 < -cross(ahead, gap) <= abs(gap) <= WIDEST_TIP * min(before.length, after.length)
            is_short = sum(curve.length for curve in tip) < 3 * abs(gap)
            if is_narrow and is_short and abs(cmath.phase(-after.tangent(0) / ahead)) < WIDEST_WEDGE:
                middle, ahead = before.end + gap / 2, unit(ahead - after.tangent(0))
                apex = middle + ahead * max(
                    dot(point - middle, ahead) for point in [*sampled(tip), *(c.at(0.5) for c in tip)]
                )
                notes.append(f"Took the tip at {place(apex)}, which is {abs(gap):.2g} wide, as sharp.")
                flanks = Curve(before.start, apex, before.sweep), Curve(apex, after.end, after.sweep)
                pointed = [Side(flank, side.groups) for flank, side in zip(flanks, (turned[0], turned[count + 1]))]
                return _sharpened(pointed + turned[count + 2 :], notes)
    return loop


def corners(curves: Sequence[Curve], name: str) -> list[complex]:
    if any(curve.sweep for curve in curves):
        raise FekcalError(f"a crack of {name} is curved near {place(curves[0].start)}; draw it as straight segments")
    kinks = [a.end for a, b in pairwise(curves) if abs(cmath.phase(b.tangent(0) / a.tangent(0))) > 1e-6]
    return [curves[0].start, *kinks, curves[-1].end]


def opening(before: Side, after: Side) -> float:
    """The angle of the gap that the boundary turns round; rounding may make a seam's slightly negative."""
    return (cmath.phase(-after.curve.tangent(0) / before.curve.tangent(1)) + 1e-3) % math.tau - 1e-3


def _close_wedges(loop: list[Side], cracks: list[list[complex]], notes: list[str], tolerance: float) -> list[Side]:
    """Zip each wedge up from its tip, along the line midway between its flanks."""
    while tips := [n for n in range(len(loop)) if opening(loop[n - 1], loop[n]) < WIDEST_WEDGE]:
        loop = loop[tips[0] :] + loop[: tips[0]]
        angle, path = opening(loop[-1], loop[0]), [Curve(loop[0].curve.start, loop[0].curve.start)]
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
            bend = (out.sweep + back.sweep) / 2  # flanks that bulge apart have a straight middle
            path.append(Curve(path[-1].end, sum(ends) / 2, bend if abs(bend) > 1e-3 else 0.0))
            flanks.append(path[-1])
            first = [Side(Curve(ends[0], out.end), loop[0].groups)] * (ends[0] != out.end)
            loop = first + loop[1:-1] + [Side(Curve(back.end, ends[1]), loop[-1].groups)] * (ends[1] != back.end)
        if len(loop) > 1:
            mouth = path[-1].end
            loop[0] = Side(Curve(mouth, loop[0].curve.end, loop[0].curve.sweep), loop[0].groups)
            loop[-1] = Side(Curve(loop[-1].curve.start, mouth, loop[-1].curve.sweep), loop[-1].groups)
        cracks.append(corners(flanks, "the file")[::-1])
        if angle > 1e-4:
            notes.append(
                f"Took the wedge of {math.degrees(angle):.2g}° at {place(path[0].start)} as a slit along its middle."
            )
        if len(loop) < 2:
            return []
    return loop


def why_no_tip(loops: Sequence[list[Side]]) -> str:
    angles = [(opening(a, b), b.curve.start) for loop in loops for a, b in pairwise([loop[-1], *loop])]
    angle, point = min(angles, key=lambda corner: corner[0])
    way = f"a tip is the end of a seam, of an inner curve in a group named crack, or of a wedge under {math.degrees(WIDEST_WEDGE):g}°"
    if angle < math.pi - 0.1:
        return f"its sharpest notch, at {place(point)}, opens {math.degrees(angle):.0f}°, and has no K. Add a crack at its root; {way}"
    if root := _round_root(loops[0]):
        return f"the root of its notch, at {place(root[0])}, is round, and has no K. Add a crack there; {way}"
    return f"{way}. If it is half of a symmetric body, draw the whole, or write a model with Sketch(symmetric=True)"


def _round_root(loop: list[Side]) -> list[complex]:
    """The middle of the hollow run of arcs that turns furthest, if it turns by over a right angle."""
    runs = [
        [side.curve for side in run] for is_hollow, run in groupby(loop, lambda side: side.curve.sweep < 0) if is_hollow
    ]
    arcs = min(runs, key=lambda run: sum(arc.sweep for arc in run), default=[])
    turns = np.cumsum([0, *(-arc.sweep for arc in arcs)])
    if turns[-1] < 0.51 * math.pi:
        return []
    middle = float(np.interp(turns[-1] / 2, turns, np.arange(len(turns))))
    return [arcs[int(middle)].at(middle % 1)]
