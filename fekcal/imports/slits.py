"""Close a boundary's seams, thin wedges and lenses into cracks."""

import cmath
import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby, pairwise, product
from typing import NamedTuple

import numpy as np

from fekcal.errors import FekcalError
from fekcal.model.shapes import Curve, area, cross, crossings, dot, encloses, place, sampled, unit

WIDEST_WEDGE = math.radians(3)
WIDEST_LENS, WIDEST_TIP = 0.02, 0.01  # over the length of the lens, and of the flanks of a blunt tip
MOST_TIP_SIDES = 12
MOST_FILLED = 0.01  # a gap, over the wall beside it. Filling all of that would stiffen a beam by 1.5%
NOTCH_SHARE = 0.1  # of that gap: how far a wedge that is too wide to fill is closed, to give it a tip


class Side(NamedTuple):
    curve: Curve
    groups: frozenset[str]


class Slits:
    """Closing an opening fills it with material, so it is closed only where that is next to nothing beside its walls."""

    def __init__(self, outer: Sequence[Curve], tolerance: float) -> None:
        self._outer, self._tolerance = outer, tolerance
        self.cracks: list[list[complex]] = []
        self.notes: list[str] = []

    def closed_up(self, loop: list[Side]) -> list[Side]:
        """What is left of a loop once its slits are taken out."""
        ends, width = _lens(loop)
        if ends and width <= self._widest(sum(ends) / 2, ends[1] - ends[0], width):
            self.cracks.append(ends)
            self.notes.append(
                f"Took the thin opening from {place(ends[0])} to {place(ends[1])} as a slit along its middle."
            )
            return []
        loop, mouths = self._sharpened(loop), list[complex]()
        while tips := [
            n
            for n, side in enumerate(loop)
            if opening(loop[n - 1], side) < WIDEST_WEDGE and side.curve.start not in mouths
        ]:
            loop = self._zipped(loop[tips[0] :] + loop[: tips[0]])
            mouths.append(self.cracks[-1][0])
        return loop

    def _widest(self, point: complex, along: complex, gap: float) -> float:
        """The widest gap that may be closed here, from the thinner of the two walls beside it."""
        if gap <= self._tolerance:
            return math.inf
        reach, walls = 2 * max(abs(curve.start - point) + curve.length for curve in self._outer), []
        for normal in (1j * unit(along), -1j * unit(along)):
            ray = Curve(point, point + reach * normal)
            hits = {
                round(abs(hit - point) / reach, 9)
                for curve in self._outer
                for hit in crossings(ray, curve, 1e-10 * reach)
            }
            # From inside a notch, the first that is met is its own flank.
            edges = sorted(hits | ({0.0} if encloses(self._outer, point) else set()))
            walls += [reach * (edges[1] - edges[0])] if len(edges) > 1 else []
        return MOST_FILLED * min(walls, default=0)

    def _sharpened(self, loop: list[Side]) -> list[Side]:
        """With each tip that is cut off or rounded, between two flanks far longer than it is wide, brought to a point."""
        for start, count in product(range(len(loop)), range(1, min(MOST_TIP_SIDES, len(loop) - 3) + 1)):
            run = [loop[(start + n) % len(loop)] for n in range(count + 2)]
            before, *tip, after = (side.curve for side in run)
            ahead, gap = before.tangent(1), after.start - before.end
            is_narrow = 0 < -cross(ahead, gap) <= abs(gap) * (1 + 1e-9) <= WIDEST_TIP * min(before.length, after.length)
            if not is_narrow or abs(cmath.phase(-after.tangent(0) / ahead)) >= WIDEST_WEDGE:
                continue
            is_blunt = sum(curve.length for curve in tip) < 3 * abs(gap) and all(
                opening(*pair) >= WIDEST_WEDGE for pair in pairwise(run)
            )
            if is_blunt and abs(gap) <= self._widest(before.at(0.99) + gap / 2, ahead, abs(gap)):
                middle, ahead = before.end + gap / 2, unit(ahead - after.tangent(0))
                apex = middle + ahead * max(dot(point - middle, ahead) for point in sampled(tip))
                self.notes.append(f"Took the tip at {place(apex)}, which is {abs(gap):.2g} wide, as sharp.")
                pointed = [
                    Side(Curve(before.start, apex, before.sweep), run[0].groups),
                    Side(Curve(apex, after.end, after.sweep), run[-1].groups),
                ]
                return self._sharpened(pointed + (loop[start:] + loop[:start])[count + 2 :])
        return loop

    def _zipped(self, loop: list[Side]) -> list[Side]:
        """Zip the wedge at the loop's start up from its tip, along the line midway between its flanks."""
        tip, angle, flanks, widest = loop[0].curve.start, opening(loop[-1], loop[0]), list[Curve](), 0.0
        is_notch = False
        while len(loop) > 1 and not is_notch:
            out, back = loop[0].curve, loop[-1].curve.reversed()
            if abs(cmath.phase(out.tangent(0) / back.tangent(0))) > 2 * WIDEST_WEDGE:
                break
            ends = self._facing_ends(out, back, sum(curve.length for curve in flanks))
            gap = abs(cross(out.tangent(0), ends[1] - ends[0]))
            allowed = self._widest((out.start + back.start + 9 * sum(ends)) / 20, out.tangent(0) + back.tangent(0), gap)
            if is_notch := gap > allowed:
                if flanks:
                    break
                reach = min(out.length, back.length) * NOTCH_SHARE * allowed / gap
                ends, gap = [curve.at(reach / curve.length) for curve in (out, back)], NOTCH_SHARE * allowed
            bend = 0.0 if is_notch else (out.sweep + back.sweep) / 2  # flanks that bulge apart have a straight middle
            flanks.append(Curve(flanks[-1].end if flanks else tip, sum(ends) / 2, bend * (abs(bend) > 1e-3)))
            first = [Side(_rest(out, ends[0]), loop[0].groups)] if ends[0] != out.end else []
            last = [Side(_rest(back, ends[1]).reversed(), loop[-1].groups)] if ends[1] != back.end else []
            loop, widest = first + loop[1:-1] + last, max(widest, gap)
        mouth = flanks[-1].end
        self.cracks.append(corners(flanks, "the file")[::-1])
        if angle > 1e-4 or widest > self._tolerance:
            rest = f", up to {place(mouth)}; the rest is kept as the notch that is drawn" if is_notch else ""
            self.notes.append(
                f"Took the wedge of {math.degrees(angle):.2g}° at {place(tip)} as a slit along its middle{rest}."
            )
        if len(loop) < 2:
            return []
        first_side, last_side = loop[0], loop[-1]
        return [
            Side(replace(first_side.curve, start=mouth), first_side.groups),
            *loop[1:-1],
            Side(replace(last_side.curve, end=mouth), last_side.groups),
        ]

    def _facing_ends(self, out: Curve, back: Curve, zipped: float) -> list[complex]:
        """As far as the shorter flank goes. Where they are nearly as long, both go to their ends."""
        reach = min(out.length, back.length)
        gap = math.tan(WIDEST_WEDGE) * (zipped + reach) + self._tolerance
        slack = 3 * min(gap, abs(cross(out.tangent(0), back.end - out.start)) + self._tolerance)
        return [curve.end if curve.length < reach + slack else curve.at(reach / curve.length) for curve in (out, back)]


def _rest(curve: Curve, start: complex) -> Curve:
    return Curve(start, curve.end, curve.sweep * (1 - curve.nearest(start)))


def _lens(loop: list[Side]) -> tuple[list[complex], float]:
    """The two ends and the width of a thin, straight hole with curved sides or blunt ends."""
    curves = [side.curve for side in loop]
    has_wedge = any(opening(*pair) < WIDEST_WEDGE for pair in pairwise([loop[-1], *loop]))
    if area(curves) > 0 or (has_wedge and not any(curve.sweep for curve in curves)):
        return [], 0
    points = np.array([curve.at(t) for curve in curves for t in np.linspace(0, 1, 17).tolist()])
    # Each piece votes for its own direction, by its length, whichever way it runs.
    along = unit(cmath.sqrt(sum(step**2 / abs(step) for step in np.diff(points).tolist() if step) or 1))
    x, y = (points / along).real, (points / along).imag
    if np.ptp(y) > WIDEST_LENS * np.ptp(x) or -area(curves) < 0.45 * np.ptp(x) * np.ptp(y):
        return [], 0
    return [complex(end, (y.min() + y.max()) / 2) * along for end in (x.min(), x.max())], float(np.ptp(y))


def corners(curves: Sequence[Curve], name: str) -> list[complex]:
    if any(curve.sweep for curve in curves):
        raise FekcalError(f"a crack of {name} is curved near {place(curves[0].start)}; draw it as straight segments")
    kinks = [a.end for a, b in pairwise(curves) if abs(cmath.phase(b.tangent(0) / a.tangent(0))) > 1e-6]
    return [curves[0].start, *kinks, curves[-1].end]


def opening(before: Side, after: Side) -> float:
    """The angle of the gap that the boundary turns round; rounding may make a seam's slightly negative."""
    return (cmath.phase(-after.curve.tangent(0) / before.curve.tangent(1)) + 1e-3) % math.tau - 1e-3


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
