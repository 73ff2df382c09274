"""Split a plate's curves into edges that meet only at numbered points."""

import cmath
import math
from collections.abc import Iterator, Sequence
from itertools import combinations, pairwise

from fekcal.model.curves.bezier import RationalBezier
from fekcal.model.curves.lines_and_arcs import Curve, area, circle, crossings, encloses, place, unit
from fekcal.model.errors import Feature
from fekcal.model.plane.body import Edge, EdgeKind
from fekcal.model.plane.features import Hole
from fekcal.model.plane.plate import BESIDE, Plate

Stop = tuple[complex, Feature]  # a point at which the edges must be broken, and the load or gauge that needs it
SAME_SWEEP = 1e-6  # radians: two edges between the same points are one, if their sweeps differ by less


class Network:
    """The plate's edges, broken at every stop: the points where loads and gauges attach."""

    def __init__(self, plate: Plate, stops: Sequence[Stop]) -> None:
        self.plate = plate
        self.points: list[complex] = []
        self.edges: list[Edge] = []
        groups = [plate.outline.curves, *(tuple(n.curves) for n in plate.notches), *(c.curves for c in plate.cracks)]
        groups += [*(cutout.curves for cutout in plate.cutouts), *(region.curves for region in plate.regions)]
        breaks = [point for point, _ in stops]
        circles = [*plate.holes, *plate.rivets]
        breaks += self._junctions([*groups, *(circle.curves for circle in circles)])
        breaks = list(dict.fromkeys(breaks))
        curves = [curve for group in groups for curve in group]
        curves += [curve for circle in circles for curve in self._rim(circle, breaks)]
        for curve in curves:
            for piece in self._pieces(curve, breaks):
                self._add(piece)
        for point, feature in stops:
            if self.find(point) is None:
                self._add_inner_point(point, feature)
        self._check_spacing()
        self.loops = self._chain()
        if len(plate.cracks) > 1:
            self._check_whole()

    def curve(self, number: int) -> Curve:
        return self.edges[number].curve(self.points)

    def find(self, point: complex) -> int | None:
        """The number of the point at this place, if there is one."""
        for number, known in enumerate(self.points):
            if abs(known - point) <= 2 * self.plate.slack:
                return number
        return None

    def number(self, point: complex) -> int:
        """The number of the point at this place, which is added if it is new."""
        known = self.find(point)
        if known is not None:
            return known
        self.points.append(point)
        return len(self.points) - 1

    def edges_at(self, point: int) -> list[int]:
        return [number for number, edge in enumerate(self.edges) if point in (edge.start, edge.end)]

    def surface_along(self, curves: Sequence[Curve]) -> tuple[int, ...]:
        """The edges of the free surface that lie on any of the curves."""
        return self.along(curves, ("surface",))

    def along(self, curves: Sequence[Curve], kinds: Sequence[EdgeKind]) -> tuple[int, ...]:
        """The edges of these kinds that lie on any of the curves."""
        middles = ((n, self.curve(n).at(0.5)) for n, edge in enumerate(self.edges) if edge.kind in kinds)
        return tuple(
            n for n, middle in middles if any(curve.distance(middle) <= 10 * self.plate.slack for curve in curves)
        )

    def _junctions(self, groups: Sequence[Sequence[Curve]]) -> Iterator[complex]:
        """The points at which a curve of one group meets a curve of another."""
        for first, second in combinations(groups, 2):
            for curve in first:
                for other in second:
                    yield from crossings(curve, other, self.plate.slack)

    def _rim(self, hole: Hole, breaks: Sequence[complex]) -> list[Curve]:
        """The hole's circle as arcs between the breaks on it, so that no arbitrary seam falls close to one."""
        offsets = (point - hole.center for point in breaks)
        on_rim = (offset for offset in offsets if abs(abs(offset) - hole.radius) <= self.plate.slack)
        spokes: list[complex] = []
        for spoke in sorted(on_rim, key=cmath.phase):
            if all(abs(spoke - known) > 2 * self.plate.slack for known in spokes):
                spokes.append(spoke)
        if len(spokes) < 2:
            return circle(hole.center, hole.radius, unit(spokes[0]) if spokes else 1)
        pairs = pairwise([*spokes, spokes[0]])
        return [Curve(hole.center + a, hole.center + b, cmath.phase(b / a) % math.tau) for a, b in pairs]

    def _pieces(self, curve: Curve, breaks: Sequence[complex]) -> Iterator[Curve]:
        """A curve cut at the breaks that lie on it."""
        inner = sorted(curve.nearest(point) for point in breaks if curve.distance(point) <= self.plate.slack)
        start = 0.0
        for end in (*inner, 1.0):
            if (end - start) * curve.length > 2 * self.plate.slack:
                yield curve.part(start, end)
                start = end

    def _add(self, piece: Curve) -> None:
        """Make an edge of a piece, if it bounds the material, is cracked, or parts two materials."""
        plate = self.plate
        middle = piece.at(0.5)
        left = 1j * piece.tangent(0.5)
        on_left, on_right = plate.has_material(middle, left), plate.has_material(middle, -left)
        cracked = any(curve.distance(middle) <= plate.slack for crack in plate.cracks for curve in crack.curves)
        on_rivet = any(abs(abs(middle - rivet.center) - rivet.radius) <= plate.slack for rivet in plate.rivets)
        kind: EdgeKind
        if on_left and on_right and cracked:
            kind = "slit"
        elif on_left and on_right and (on_rivet or self._region(middle, left) != self._region(middle, -left)):
            kind = "interface"
        elif on_left != on_right:
            kind = self._boundary_kind(piece, cracked)
            if on_right:
                piece = piece.reversed()
        else:
            return
        start, end = self.number(piece.start), self.number(piece.end)
        twins = (edge for edge in self.edges if (edge.start, edge.end) in ((start, end), (end, start)))
        if not any(abs(edge.sweep - piece.sweep * (1 if edge.start == start else -1)) < SAME_SWEEP for edge in twins):
            self.edges.append(Edge(start, end, piece.sweep, kind, piece if isinstance(piece, RationalBezier) else None))

    def _boundary_kind(self, piece: Curve, cracked: bool) -> EdgeKind:
        if self.plate.on_axis(piece):
            return "axis"
        if not self.plate.mirror_of(piece):
            return "surface"
        return "face" if cracked else "mirror"

    def density_beside(self, point: complex, direction: complex) -> float:
        """The density just beside a point, over the body's own."""
        number = self._region(point, direction)
        return self.plate.regions[number].density if number >= 0 else 1.0

    def thickness_beside(self, point: complex, direction: complex) -> float:
        """The thickness just beside a point, in B."""
        number = self._region(point, direction)
        return self.plate.regions[number].thickness if number >= 0 else 1.0

    def _region(self, point: complex, direction: complex) -> int:
        """The number of the last region that covers the material just beside a point; -1 for none."""
        beside = point + BESIDE * self.plate.slack * direction
        return max((n for n, region in enumerate(self.plate.regions) if encloses(region.curves, beside)), default=-1)

    def _add_inner_point(self, point: complex, feature: Feature) -> None:
        """Add a point inside the material, where a load or a gauge attaches to no edge."""
        nearest = min((self.curve(n) for n in range(len(self.edges))), key=lambda curve: curve.distance(point))
        if not self.plate.contains(point) or nearest.distance(point) < self.plate.finest:
            raise feature.refuse(
                f"the point {place(point)} is neither on an edge nor clear inside the body; "
                f"the nearest edge passes through {place(nearest.at(nearest.nearest(point)))}"
            )
        self.points.append(point)

    def _check_spacing(self) -> None:
        for first, second in combinations(self.points, 2):
            if abs(first - second) < self.plate.finest:
                raise self.plate.outline.refuse(
                    f"two points near {place(first)} are only {abs(first - second):.1g} apart, too close to mesh"
                )

    def _chain(self) -> tuple[tuple[int, ...], ...]:
        """The boundary's edges joined into loops, the outer first."""
        boundary = [number for number, edge in enumerate(self.edges) if edge.is_boundary]
        leaving = {self.edges[number].start: number for number in boundary}
        broken = self.plate.outline.refuse("the holes and notches cut the body into pieces")
        if len(leaving) != len(boundary) or set(leaving) != {self.edges[number].end for number in boundary}:
            raise broken
        outer, inner = [], []
        while leaving:
            loop = [leaving.pop(next(iter(leaving)))]
            while self.edges[loop[-1]].end in leaving:
                loop.append(leaving.pop(self.edges[loop[-1]].end))
            # With material on the left, only an outer loop runs anticlockwise.
            if area([self.curve(number) for number in loop]) > 0:
                outer.append(tuple(loop))
            else:
                inner.append(tuple(loop))
        if len(outer) != 1:
            raise broken
        return (*outer, *inner)

    def _check_whole(self) -> None:
        """Refuse cracks that close a ring, among themselves or with the boundary, and so cut a piece off."""
        groups = list(range(len(self.points)))
        for edge in sorted(self.edges, key=lambda edge: edge.kind == "slit"):
            if edge.kind == "slit" and groups[edge.start] == groups[edge.end]:
                raise self.plate.cracks[-1].refuse("the cracks cut the body into pieces; end each at a tip")
            if edge.kind in ("surface", "face", "slit"):
                groups = [groups[edge.start] if group == groups[edge.end] else group for group in groups]
