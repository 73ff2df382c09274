"""Exact lines and circular arcs. A point is the complex number x + iy."""

import cmath
import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

OVERLAP_POINTS = 12  # on each edge
SAMPLING_ANGLE = 0.08  # radians between the points that stand for an arc
_EVERY_FIFTH_DEGREE = np.exp(1j * np.radians(np.arange(0, 180, 5)))


def dot(a: complex, b: complex) -> float:
    return a.real * b.real + a.imag * b.imag


def cross(a: complex, b: complex) -> float:
    """The z component of a × b: positive if b lies anticlockwise of a."""
    return a.real * b.imag - a.imag * b.real


def unit(vector: complex) -> complex:
    return vector / abs(vector)


def reflected(point: complex, axis: str) -> complex:
    """The image in the plane normal to "x" or "y"."""
    return complex(-point.real + 0.0, point.imag) if axis == "x" else complex(point.real, -point.imag + 0.0)


def place(point: complex) -> str:
    """A point as a message shows it."""
    return f"({round(point.real, 12) + 0:.6g}, {round(point.imag, 12) + 0:.6g})"


@dataclass(frozen=True)
class Curve:
    """A line, or an arc that turns anticlockwise through `sweep` radians. Fractions run from 0 to 1."""

    start: complex
    end: complex
    sweep: float = 0.0

    @cached_property
    def center(self) -> complex:
        return self.start - (self.end - self.start) / (cmath.exp(1j * self.sweep) - 1)

    @cached_property
    def radius(self) -> float:
        return abs(self.start - self.center)

    @cached_property
    def length(self) -> float:
        return self.radius * abs(self.sweep) if self.sweep else abs(self.end - self.start)

    @cached_property
    def _to_middle(self) -> complex:
        return self.at(0.5) - self.center

    def at(self, fraction: float) -> complex:
        """The point at a fraction of the length."""
        if self.sweep:
            half = self.sweep / 2
            fraction_of_chord = math.sin(half * fraction) / math.sin(half) * cmath.exp(1j * half * (fraction - 1))
            return self.start + (self.end - self.start) * fraction_of_chord
        return self.start + (self.end - self.start) * fraction

    def points(self, count: int) -> np.ndarray:
        """This many points, evenly spaced from end to end."""
        if self.sweep:
            return self.center + (self.start - self.center) * np.exp(1j * np.linspace(0, self.sweep, count))
        return np.linspace(self.start, self.end, count)

    def tangent(self, fraction: float) -> complex:
        """The unit direction of travel. Times 1j it points to the left, and times -1j to the right."""
        return unit(self.end - self.start) * cmath.exp(1j * self.sweep * (fraction - 0.5))

    def speed(self, fraction: float) -> float:
        """The length per unit of fraction."""
        return self.length

    def part(self, first: float, last: float) -> "Curve":
        """The part of the curve between two fractions."""
        return Curve(self.at(first), self.at(last), self.sweep * (last - first))

    def shifted(self, shift: complex) -> "Curve":
        return Curve(self.start + shift, self.end + shift, self.sweep)

    def reversed(self) -> "Curve":
        return Curve(self.end, self.start, -self.sweep)

    def reflected(self, axis: str) -> "Curve":
        return Curve(reflected(self.start, axis), reflected(self.end, axis), -self.sweep)

    def nearest(self, point: complex) -> float:
        """The fraction at which the curve comes closest to `point`."""
        if self.sweep:
            fraction = 0.5 + cmath.phase((point - self.center) / self._to_middle) / self.sweep
        else:
            fraction = ((point - self.start) / (self.end - self.start)).real
        return 0.0 if fraction < 0 else 1.0 if fraction > 1 else fraction

    def distance(self, point: complex) -> float:
        return abs(self.at(self.nearest(point)) - point)

    def extremes(self) -> list[complex]:
        """The points that decide the bounding box."""
        sides = (1, 1j, -1, -1j) if self.sweep else ()
        return [self.start, self.end, *(self.at(self.nearest(self.center + self.radius * side)) for side in sides)]

    @property
    def bulge(self) -> float:
        """The area between the curve and its chord; positive if it turns anticlockwise."""
        return self.radius**2 * (self.sweep - math.sin(self.sweep)) / 2 if self.sweep else 0.0

    def curls_round(self, point: complex) -> bool:
        """Whether a point is on the inner side: true between the curve and its chord, and false on its outer side."""
        return bool(self.sweep) and abs(point - self.center) < self.radius

    def meetings(self, other: "Curve", slack: float) -> list[complex]:
        """Candidate points, which include all at which the curve crosses another."""
        return carrier_crossings(self, other, slack) if type(other) is Curve else other.meetings(self, slack)


def backward(curves: Sequence[Curve]) -> tuple[Curve, ...]:
    """The same run of curves, from its end to its start."""
    return tuple(curve.reversed() for curve in reversed(curves))


def circle(center: complex, radius: float, toward: complex = 1) -> list[Curve]:
    """Two anticlockwise half circles, which start on the side that the unit vector `toward` points to."""
    first, second = center + radius * toward, center - radius * toward
    return [Curve(first, second, math.pi), Curve(second, first, math.pi)]


def polygon(corners: Sequence[complex]) -> list[Curve]:
    """The closed loop of lines through these corners."""
    return [Curve(start, end) for start, end in zip(corners, [*corners[1:], corners[0]])]


def crossings(first: Curve, second: Curve, slack: float) -> list[complex]:
    """The points on both curves, to within `slack`. Where the two overlap, the ends of the overlap."""
    points: list[complex] = []
    # A curve keeps within half its length of the middle of its chord.
    if abs(first.start + first.end - second.start - second.end) > first.length + second.length + 4 * slack:
        return points
    on_first = [point for point in (second.start, second.end) if first.distance(point) <= slack]
    on_first += [point for point in first.meetings(second, slack) if first.distance(point) <= slack]
    for point in (first.start, first.end, *on_first):
        if second.distance(point) <= slack and all(abs(point - other) > slack for other in points):
            points.append(point)
    return points


def carrier_crossings(first: Curve, second: Curve, slack: float) -> list[complex]:
    """The points where the whole lines or circles that carry two curves meet, or come closest."""
    if first.sweep and not second.sweep:
        first, second = second, first
    if not second.sweep:
        along, other = unit(first.end - first.start), unit(second.end - second.start)
        sine = cross(along, other)
        return [first.start + along * cross(second.start - first.start, other) / sine] if abs(sine) > 1e-12 else []
    if first.sweep:
        apart = abs(second.center - first.center)
        if apart <= slack:
            return []
        axis = (second.center - first.center) / apart
        foot = first.center + axis * (apart**2 + first.radius**2 - second.radius**2) / (2 * apart)
        along = 1j * axis
    else:
        along = unit(first.end - first.start)
        foot = first.start + along * dot(second.center - first.start, along)
    depth = second.radius - abs(foot - second.center)
    # Rounding would turn one point of tangency into two, much further apart than the slack.
    half_chord = math.sqrt(depth * (2 * second.radius - depth)) if depth > slack else 0.0
    return [foot + along * half_chord, foot - along * half_chord]


def encloses(loop: Sequence[Curve], point: complex) -> bool:
    """Whether a closed loop winds round a point that is not on it."""
    winding = 0.0
    for curve in loop:
        angle = cmath.phase((curve.end - point) * (curve.start - point).conjugate())
        if curve.sweep and curve.curls_round(point):
            angle %= math.copysign(math.tau, curve.sweep)
        winding += angle
    return abs(winding) > math.pi


def sampled(curves: Iterable[Curve]) -> list[complex]:
    """Points along the curves, close enough for an arc to look round."""
    divided = ((curve, 1 + int(abs(curve.sweep) / SAMPLING_ANGLE)) for curve in curves)
    return [curve.at(step / steps) for curve, steps in divided for step in range(steps + 1)]


def area(loop: Sequence[Curve]) -> float:
    """The enclosed area, positive for an anticlockwise loop."""
    return sum(cross(curve.start, curve.end) / 2 + curve.bulge for curve in loop)


def bounds(curves: Sequence[Curve]) -> tuple[complex, complex]:
    """The lower left and upper right corners of the bounding box."""
    points = [point for curve in curves for point in curve.extremes()]
    xs, ys = [point.real for point in points], [point.imag for point in points]
    return complex(min(xs), min(ys)), complex(max(xs), max(ys))


def narrowest_box(curves: Sequence[Curve]) -> tuple[float, float]:
    """The breadth and the length of the narrowest rectangle round the curves. Turning them changes neither."""
    chords = np.array([unit(curve.end - curve.start) for curve in curves])
    # A polygon is narrowest across one of its sides. For arcs, every fifth degree is tried too.
    turns = np.concatenate([chords, chords[0] * _EVERY_FIFTH_DEGREE])
    turned = np.outer(turns.conj(), sampled(curves))
    narrowest = turned[np.argmin(np.ptp(turned.imag, axis=1))]
    return float(np.ptp(narrowest.imag)), float(np.ptp(narrowest.real))


def overlap(first: Sequence[Curve], second: Sequence[Curve]) -> bool:
    """Whether two closed loops share some area, by points close to either side of their edges."""
    for curve in (*first, *second):
        for t in (np.arange(OVERLAP_POINTS) + 0.5) / OVERLAP_POINTS:
            for side in (1j, -1j):
                point = curve.at(t) + 1e-6 * side * curve.tangent(t)
                if encloses(first, point) and encloses(second, point):
                    return True
    return False
