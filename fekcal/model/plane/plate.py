"""The region in which a sketch has material: its outline less its holes and notches."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from fekcal.memo import remembered
from fekcal.model.curves.lines_and_arcs import Curve, bounds, crossings, encloses, narrowest_box
from fekcal.model.plane.body import Axis
from fekcal.model.plane.features import Crack, DrawnRegion, Hole, Notch, Outline

AXES: tuple[Axis, ...] = ("x", "y")
# Three scales of length, as shares of the outline's breadth.
SLACK = 1e-9  # points closer than this are one point
FINEST = 1e-6  # the shortest edge that can be meshed
CLEARANCE = 1e-4  # the thinnest wall beside a hole or a tip
BESIDE = 20  # slacks from an edge to where the material beside it is looked for


def component(point: complex, axis: Axis) -> float:
    """The x or the y of a point or a vector."""
    return point.real if axis == "x" else point.imag


@dataclass(eq=False)
class Plate:
    """The drawn part of a sketch, without its loads and gauges. Lengths are in W."""

    outline: Outline
    holes: Sequence[Hole]
    cutouts: Sequence[Outline]
    notches: Sequence[Notch]
    cracks: Sequence[Crack]
    regions: Sequence[DrawnRegion]
    mirrors: tuple[Axis, ...]  # the axes normal to the symmetry planes
    is_axisymmetric: bool
    rivets: Sequence[Hole] = ()  # circles in the material, on which stringers pull

    def __post_init__(self) -> None:
        curves = self.outline.curves  # which most models keep from one crack length to the next
        self.low, self.high, self.breadth, length = remembered(
            (narrowest_box, curves), lambda: (*bounds(curves), *narrowest_box(curves))
        )
        self.extent = math.hypot(self.breadth, length)
        self.slack = SLACK * self.breadth
        self.finest = FINEST * self.breadth
        self.clearance = CLEARANCE * self.breadth

    @cached_property
    def _slots(self) -> list[list[Curve]]:
        return [notch.curves for notch in self.notches]

    @cached_property
    def surfaces(self) -> list[Curve]:
        """The curves of the outline and the cutouts that are free surfaces."""
        outer = [curve for curve in self.outline.curves if not self.mirror_of(curve) and not self.on_axis(curve)]
        return outer + [curve for cutout in self.cutouts for curve in cutout.curves]

    @cached_property
    def walls(self) -> list[Curve]:
        """Every curve that bounds the material, before any notch is cut."""
        holes = [curve for hole in self.holes for curve in hole.curves]
        return [*self.outline.curves, *holes, *(curve for cutout in self.cutouts for curve in cutout.curves)]

    def on_axis(self, curve: Curve) -> bool:
        """Whether a curve lies on the axis of a body of revolution."""
        return self.is_axisymmetric and not curve.sweep and max(curve.start.real, curve.end.real) <= self.slack

    def is_center(self, point: complex) -> bool:
        """Whether a crack that reaches this point goes on through x = 0."""
        return ("x" in self.mirrors or self.is_axisymmetric) and abs(point.real) <= self.slack

    @cached_property
    def cut_curves(self) -> list[Curve]:
        """The curves of the round holes and the notches."""
        return [curve for loop in (*(hole.curves for hole in self.holes), *self._slots) for curve in loop]

    def mirrors_at(self, point: complex) -> list[Axis]:
        """The symmetry planes that a point lies on, each named by its normal."""
        return [axis for axis in self.mirrors if abs(component(point, axis)) <= self.slack]

    def mirror_of(self, curve: Curve) -> Axis | None:
        """The symmetry plane that a curve lies in, if any."""
        for axis in () if curve.sweep else self.mirrors:
            if abs(component(curve.start, axis)) <= self.slack and abs(component(curve.end, axis)) <= self.slack:
                return axis
        return None

    def in_notch(self, point: complex) -> bool:
        return any(encloses(slot, point) for slot in self._slots)

    def contains(self, point: complex) -> bool:
        """Whether there is material at a point that is not on an edge."""
        in_hole = any(abs(point - hole.center) < hole.radius for hole in self.holes)
        in_hole = in_hole or any(encloses(cutout.curves, point) for cutout in self.cutouts)
        return not in_hole and not self.in_notch(point) and encloses(self.outline.curves, point)

    def has_material(self, point: complex, direction: complex) -> bool:
        """Whether there is material just beside a point."""
        return self.contains(point + BESIDE * self.slack * direction)

    def on_surface(self, point: complex) -> bool:
        """Whether a point is on the outline or a hole, as they are before any notch is cut."""
        on_hole = any(abs(abs(point - hole.center) - hole.radius) <= self.slack for hole in self.holes)
        return on_hole or any(curve.distance(point) <= self.slack for curve in self.surfaces)

    def hits(self, line: Curve, curves: Sequence[Curve], near: complex = 0) -> list[complex]:
        """The points where a line meets the curves, nearest to `near` first."""
        points = [point for curve in curves for point in crossings(line, curve, self.slack)]
        return sorted(points, key=lambda point: abs(point - near))
