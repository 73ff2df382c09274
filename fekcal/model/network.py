"""Split a plate's curves into edges that meet only at numbered points."""

import cmath
import math
from collections.abc import Iterator, Sequence
from itertools import combinations, pairwise

from fekcal.model.features import Feature, Hole
from fekcal.model.plane_body import Edge, EdgeKind
from fekcal.model.plate import Plate
from fekcal.model.shapes import Curve, area, circle, crossings, encloses, place, unit

Mark = tuple[complex, Feature]


class Network:
    """The plate's edges, broken at every mark: the points where loads and gauges attach."""

    def __init__(self, plate: Plate, marks: Sequence[Mark]) -> None:
        self.plate = plate
        self.points: list[complex] = []
        self.edges: list[Edge] = []
        groups = [plate.outline.curves, *(tuple(n.curves) for n in plate.notches), *(c.curves for c in plate.cracks)]
        groups += [*(cutout.curves for cutout in plate.cutouts), *(region.curves for region in plate.regions)]
        stops = [point for point, _ in marks] + list(self._junctions([*groups, *(hole.curves for hole in plate.holes)]))
        curves = [curve for group in groups for curve in group]
        for curve in curves + [curve for hole in plate.holes for curve in self._rim(hole, stops)]:
            for piece in self._pieces(curve, stops):
                self._add(piece)
        for point, feature in marks:
            if self.find(point) is None:
                self._add_inner_point(point, feature)
        self._check_spacing()
        self.loops = self._chain()

    def curve(self, number: int) -> Curve:
        edge = self.edges[number]
        return Curve(self.points[edge.start], self.points[edge.end], edge.sweep)

    def find(self, point: complex) -> int | None:
        return next((n for n, known in enumerate(self.points) if abs(known - point) <= 2 * self.plate.slack), None)

    def number(self, point: complex) -> int:
        found = self.find(point)
        if found is None:
            self.points.append(point)
        return len(self.points) - 1 if found is None else found

    def edges_at(self, point: int) -> list[int]:
        return [number for number, edge in enumerate(self.edges) if point in (edge.start, edge.end)]

    def surface_along(self, curves: Sequence[Curve]) -> tuple[int, ...]:
        return self.along(curves, ("surface",))

    def along(self, curves: Sequence[Curve], kinds: Sequence[EdgeKind]) -> tuple[int, ...]:
        """The edges of these kinds that lie on any of the curves."""
        middles = ((n, self.curve(n).at(0.5)) for n, edge in enumerate(self.edges) if edge.kind in kinds)
        return tuple(
            n for n, middle in middles if any(curve.distance(middle) <= 10 * self.plate.slack for curve in curves)
        )

    def _junctions(self, groups: Sequence[Sequence[Curve]]) -> Iterator[complex]:
        for first, second in combinations(groups, 2):
            for curve in first:
                for other in second:
                    yield from crossings(curve, other, self.plate.slack)

    def _rim(self, hole: Hole, stops: Sequence[complex]) -> list[Curve]:
        """The hole's circle as arcs between its stops, so that no arbitrary seam falls close to one."""
        on_rim = (
            stop - hole.center for stop in stops if abs(abs(stop - hole.center) - hole.radius) <= self.plate.slack
        )
        spokes: list[complex] = []
        for spoke in sorted(on_rim, key=cmath.phase):
            if all(abs(spoke - known) > 2 * self.plate.slack for known in spokes):
                spokes.append(spoke)
        if len(spokes) < 2:
            return circle(hole.center, hole.radius, unit(spokes[0]) if spokes else 1)
        pairs = pairwise([*spokes, spokes[0]])
        return [Curve(hole.center + a, hole.center + b, cmath.phase(b / a) % math.tau) for a, b in pairs]

    def _pieces(self, curve: Curve, stops: Sequence[complex]) -> Iterator[Curve]:
        inner = sorted(curve.nearest(stop) for stop in stops if curve.distance(stop) <= self.plate.slack)
        start = 0.0
        for end in (*inner, 1.0):
            if (end - start) * curve.length > 2 * self.plate.slack:
                yield Curve(curve.at(start), curve.at(end), curve.sweep * (end - start))
                start = end

    def _add(self, piece: Curve) -> None:
        plate, middle, left = self.plate, piece.at(0.5), 1j * piece.tangent(0.5)
        on_left, on_right = plate.has_material(middle, left), plate.has_material(middle, -left)
        cracked = any(curve.distance(middle) <= plate.slack for crack in plate.cracks for curve in crack.curves)
        kind: EdgeKind
        if on_left and on_right and cracked:
            kind = "slit"
        elif on_left and on_right and self._region(middle, left) != self._region(middle, -left):
            kind = "interface"
        elif on_left != on_right:
            kind = "surface" if not plate.mirror_of(piece) else "face" if cracked else "mirror"
            kind = "axis" if plate.on_axis(piece) else kind
            piece = piece if on_left else piece.reversed()
        else:
            return
        start, end = self.number(piece.start), self.number(piece.end)
        twins = (edge for edge in self.edges if {edge.start, edge.end} == {start, end})
        if not any(abs(edge.sweep - piece.sweep * (1 if edge.start == start else -1)) < 1e-6 for edge in twins):
            self.edges.append(Edge(start, end, piece.sweep, kind))

    def _region(self, point: complex, direction: complex) -> int:
        beside = point + 20 * self.plate.slack * direction
        return max((n for n, region in enumerate(self.plate.regions) if encloses(region.curves, beside)), default=-1)

    def _add_inner_point(self, point: complex, feature: Feature) -> None:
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
        boundary = [number for number, edge in enumerate(self.edges) if edge.is_boundary]
        leaving = {self.edges[number].start: number for number in boundary}
        broken = self.plate.outline.refuse("the holes and notches cut the body into pieces")
        if len(leaving) != len(boundary) or set(leaving) != {self.edges[number].end for number in boundary}:
            raise broken
        loops = []
        while leaving:
            loop = [leaving.pop(next(iter(leaving)))]
            while self.edges[loop[-1]].end in leaving:
                loop.append(leaving.pop(self.edges[loop[-1]].end))
            loops.append((area([self.curve(number) for number in loop]), tuple(loop)))
        if sum(enclosed > 0 for enclosed, _ in loops) != 1:
            raise broken
        return tuple(loop for _, loop in sorted(loops, key=lambda entry: entry[0] < 0))
