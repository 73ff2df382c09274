"""Divide a body's edges into segments that suit the features near them."""

import cmath
import math
from collections.abc import Container
from dataclasses import dataclass, field
from itertools import pairwise, permutations

import numpy as np

from fekcal.errors import FekcalError
from fekcal.model.plane_body import PlaneBody, Tip
from fekcal.model.shapes import Curve, place

RING = -1  # the tag of a rosette's rim, which belongs to no edge of the body
SECTORS = 4  # of a rosette, in half a turn
ROSETTE_REACH = 0.6  # a rosette's radius over the distance from its tip to the nearest feature
LENGTH_PER_GAP = 2.0  # a segment's length over its distance from the nearest other one, at most
WIDEST_SWEEP = math.pi / 4 + 1e-6
SHARP_ANGLE = math.radians(65)
MOST_SEGMENTS = 2000


@dataclass
class Segment:
    start: int
    end: int
    sweep: float
    tag: int
    divisible: bool = True


@dataclass
class Skeleton:
    """The straight-line graph that the triangles must follow. The body's points keep their numbers."""

    points: list[complex]
    chains: list[list[Segment]]  # one for each edge of the body, then one for each rosette's rim
    wedges: list[tuple[int, int]]  # pairs of edges that meet at a sharp angle
    rims: dict[int, list[int]] = field(default_factory=dict)  # a tip's rim points, anticlockwise

    def add(self, point: complex) -> int:
        self.points.append(point)
        return len(self.points) - 1

    def curve(self, segment: Segment) -> Curve:
        return Curve(self.points[segment.start], self.points[segment.end], segment.sweep)

    def halve(self, sides: Container[frozenset[int]]) -> None:
        """Divide the segments that have these pairs of ends."""

        def parts(whole: Segment) -> list[Segment]:
            if frozenset((whole.start, whole.end)) not in sides or not whole.divisible:
                return [whole]
            middle, half = self.add(self.curve(whole).at(0.5)), whole.sweep / 2
            return [Segment(whole.start, middle, half, whole.tag), Segment(middle, whole.end, half, whole.tag)]

        self.chains = [[part for segment in chain for part in parts(segment)] for chain in self.chains]


def skeleton(body: PlaneBody, sectors: int, whole: Container[int] = ()) -> Skeleton:
    """The coarsest division that high-order elements converge quickly on. The edges in `whole` are not divided."""
    chains = [[Segment(e.start, e.end, e.sweep, tag, tag not in whole)] for tag, e in enumerate(body.edges)]
    graph = Skeleton(list(body.points), chains, _wedges(body))
    for tip in body.tips:
        _add_rosette(body, graph, tip, sectors)
    while True:
        segments = [segment for chain in graph.chains for segment in chain]
        too_long = _too_long(body, graph, segments)
        if not too_long:
            return graph
        if len(segments) > MOST_SEGMENTS:
            shortest = min(map(graph.curve, segments), key=lambda curve: curve.length)
            raise FekcalError(f"the body is too thin near {place(shortest.start)} to mesh; thicken it there")
        graph.halve(too_long)


def _add_rosette(body: PlaneBody, graph: Skeleton, tip: Tip, sectors: int) -> None:
    """A ring of equal segments round a tip, which cuts the edges that end there."""
    center = body.points[tip.point]
    touching = [n for n, edge in enumerate(body.edges) if tip.point in (edge.start, edge.end)]
    radius = ROSETTE_REACH * body.room_round(tip)
    left = 1j * tip.direction
    if not tip.on_mirror:
        steps = range(-sectors, sectors)
    elif left.real + left.imag > 0:  # the drawn part has x ≥ 0 or y ≥ 0
        steps = range(sectors + 1)
    else:
        steps = range(-sectors, 1)
    rim = [graph.add(center + radius * tip.direction * cmath.exp(1j * math.pi * step / sectors)) for step in steps]
    for number in touching:
        chain = graph.chains[number]
        at_start = chain[0].start == tip.point
        old = chain[0] if at_start else chain[-1]
        spoke = min(rim, key=lambda point: graph.curve(old).distance(graph.points[point]))
        parts = [Segment(old.start, spoke, 0.0, number, not at_start), Segment(spoke, old.end, 0.0, number, at_start)]
        graph.chains[number] = parts + chain[1:] if at_start else chain[:-1] + parts
    graph.rims[tip.point] = rim if tip.on_mirror else [*rim, rim[0]]
    closed = graph.rims[tip.point]
    graph.chains.append([Segment(start, end, 0.0, RING, False) for start, end in pairwise(closed)])


def _wedges(body: PlaneBody) -> list[tuple[int, int]]:
    """The pairs of edges that meet at a sharp angle. They are close at every scale, so neither divides the other."""
    leaving: dict[int, list[tuple[int, complex]]] = {}
    for number, edge in enumerate(body.edges):
        leaving.setdefault(edge.start, []).append((number, body.curve(number).tangent(0)))
        leaving.setdefault(edge.end, []).append((number, -body.curve(number).tangent(1)))
    pairs = (pair for spokes in leaving.values() for pair in permutations(spokes, 2))
    return [(first, second) for (first, a), (second, b) in pairs if abs(cmath.phase(a / b)) < SHARP_ANGLE]


def _too_long(body: PlaneBody, graph: Skeleton, segments: list[Segment]) -> set[frozenset[int]]:
    """The ends of the segments that are long beside their distance from a point across the material."""
    points = np.array(graph.points)
    ends = np.array([(segment.start, segment.end) for segment in segments])
    tags = np.array([segment.tag for segment in segments])
    start, run = points[ends[:, :1]], points[ends[:, 1:]] - points[ends[:, :1]]
    # The shortest way from each segment to each point, in that segment's frame and length.
    reach = (points[None, :] - start) / run
    reach -= np.clip(reach.real, 0, 1)
    one_sided = np.array([tag != RING and body.edges[tag].is_boundary for tag in tags])
    # What lies outside a boundary, across a hole or a notch, is no neighbour of it.
    gaps = np.where((reach.imag < -0.9 * np.abs(reach)) & one_sided[:, None], np.inf, np.abs(reach))
    np.put_along_axis(gaps, ends, np.inf, axis=1)
    for first, second in graph.wedges:
        gaps[np.ix_(tags == first, ends[tags == second].ravel())] = np.inf
    crowded = gaps.min(axis=1) * LENGTH_PER_GAP < 0.999
    return {
        frozenset((s.start, s.end))
        for s, flag in zip(segments, crowded)
        if s.divisible and (flag or abs(s.sweep) > WIDEST_SWEEP)
    }
