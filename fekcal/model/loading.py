"""The loads and supports of a sketch, and how they attach to its edges."""

import cmath
import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Self

from fekcal.model.body import Axis, EdgeLoad, Grip, Hold, LineLoad, PinPressure, Reference, Traction
from fekcal.model.features import Feature, Hole, ModelError, Point, number, path, vector
from fekcal.model.network import Network
from fekcal.model.plate import component
from fekcal.model.shapes import Curve, dot, place, unit


@dataclass
class Attached:
    """What the features of a loading have put on a network."""

    edge_loads: list[EdgeLoad] = field(default_factory=list)
    line_loads: list[LineLoad] = field(default_factory=list)
    holds: list[Hold] = field(default_factory=list)
    grips: list[Grip] = field(default_factory=list)
    props: list[tuple[int, Axis, Feature]] = field(default_factory=list)


@dataclass(frozen=True)
class Attachment(Feature):
    def marks(self) -> list[complex]:
        """The points at which the edges must be broken."""
        raise NotImplementedError

    def attach(self, network: Network, to: Attached) -> None:
        raise NotImplementedError


@dataclass(frozen=True)
class _Stretch(Attachment):
    curve: Curve

    def marks(self) -> list[complex]:
        return [self.curve.start, self.curve.end]

    def edges(self, network: Network) -> tuple[int, ...]:
        edges = network.surface_along([self.curve])
        if not math.isclose(sum(network.curve(edge).length for edge in edges), self.curve.length, rel_tol=1e-6):
            raise self.refuse(
                f"no free edge runs all the way from {place(self.curve.start)} to {place(self.curve.end)}"
            )
        return edges


@dataclass(frozen=True)
class _Traction(_Stretch):
    first: complex
    last: complex

    def attach(self, network: Network, to: Attached) -> None:
        run = self.curve.end - self.curve.start
        to.edge_loads.append(Traction(self.edges(network), self.curve.start, run, self.first, self.last))


@dataclass(frozen=True)
class _Grip(_Stretch):
    force: complex
    slip: bool

    def attach(self, network: Network, to: Attached) -> None:
        along, across = ("x", "y") if self.force.real else ("y", "x")
        to.grips.append(Grip(self.edges(network), _axes(along)[0], self.force.real + self.force.imag))
        if not self.slip:
            to.holds.append(Hold(self.edges(network), _axes(across)[0]))


@dataclass(frozen=True)
class _HeldEdge(_Stretch):
    axes: tuple[Axis, ...]

    def attach(self, network: Network, to: Attached) -> None:
        to.holds.extend(Hold(self.edges(network), axis) for axis in self.axes)


@dataclass(frozen=True)
class _Prop(Attachment):
    point: complex
    axes: tuple[Axis, ...]

    def marks(self) -> list[complex]:
        return [self.point]

    def attach(self, network: Network, to: Attached) -> None:
        to.props.extend((network.number(self.point), axis, self) for axis in self.axes)


@dataclass(frozen=True)
class _Force(Attachment):
    point: complex
    force: complex

    def marks(self) -> list[complex]:
        return [self.point]

    def attach(self, network: Network, to: Attached) -> None:
        to.line_loads.append(line_load(network, network.number(self.point), self.force, self))


@dataclass(frozen=True)
class _Pin(Attachment):
    hole: Hole
    force: complex
    arc: float
    mirrors: tuple[Axis, ...]

    @property
    def contact(self) -> Curve:
        spoke, turn = self.hole.radius * unit(self.force), cmath.exp(0.5j * self.arc)
        return Curve(self.hole.center + spoke / turn, self.hole.center + spoke * turn, self.arc)

    def marks(self) -> list[complex]:
        ends = (self.contact.start, self.contact.end)
        return [end for end in ends if all(component(end, axis) >= 0 for axis in self.mirrors)]

    def attach(self, network: Network, to: Attached) -> None:
        _check_symmetry(self, self.force, network.plate.mirrors_at(self.hole.center))
        edges = network.surface_along([self.contact])
        if not edges:
            raise self.refuse(f"the pin at {place(self.hole.center)} presses on no drawn part of its hole")
        to.edge_loads.append(PinPressure(edges, self.hole.center, self.hole.radius, self.force, self.arc))


def _check_symmetry(feature: Feature, force: complex, mirrors: list[Axis]) -> None:
    for axis in mirrors:
        if abs(component(force, axis)) > 1e-12 * abs(force):
            raise feature.refuse(
                f"a force on the symmetry plane {axis} = 0 must lie in that plane; draw the whole body"
            )


def line_load(network: Network, point: int, force: complex, feature: Feature) -> LineLoad:
    """A force at one of the network's points, with what the solver must know of its surroundings."""
    position = network.points[point]
    around = {number: network.edges[number] for number in network.edges_at(point)}
    if any(edge.kind == "slit" for edge in around.values()):
        raise feature.refuse(f"the force at {place(position)} acts on a crack, which has two faces; move it off")
    mirrors = [
        axis
        for n, edge in around.items()
        if edge.kind == "mirror" and (axis := network.plate.mirror_of(network.curve(n)))
    ]
    mirrors = sorted(set(mirrors))
    _check_symmetry(feature, force, mirrors)
    free = [number for number, edge in around.items() if edge.kind != "mirror"]
    normals = [1j * network.curve(number).tangent(0.5) for number in free]
    if mirrors and normals:
        normals.append(normals[0].conjugate() * (1 if mirrors == ["y"] else -1))
    straight = len(normals) == 2 and dot(*normals) > 1 - 1e-14 and not any(around[number].sweep for number in free)
    return LineLoad(point, force, 0.5 ** len(mirrors), normals[0] if straight else 0j, straight)


def _axes(fix: str) -> tuple[Axis, ...]:
    choices: dict[str, tuple[Axis, ...]] = {"x": ("x",), "y": ("y",), "xy": ("x", "y")}
    if fix not in choices:
        raise ModelError(f"fix is {fix!r}; it must be 'x', 'y' or 'xy'")
    return choices[fix]


def _line(start: Point, end: Point) -> Curve:
    return path("the edge", (start, end), closed=False)[0]


def _force(force: Point) -> complex:
    checked = vector("force", force)
    if not checked:
        raise ModelError("the force is zero; leave it out")
    return checked


def support(start: Point, end: Point | None, fix: str) -> Attachment:
    return _Prop(vector("the support", start), _axes(fix)) if end is None else _HeldEdge(_line(start, end), _axes(fix))


class Loading:
    """Loads that act together, as multiples of one reference: the force P per unit thickness, or the stress σ.

    Give the loads on the drawn part. A pin or a line load on a symmetry plane is given whole.
    """

    def __init__(self, name: str, reference: Reference, mirrors: tuple[Axis, ...]) -> None:
        if reference not in ("force", "stress"):
            raise ModelError(f"reference is {reference!r}; it must be 'force' or 'stress'")
        self._feature, self._mirrors = Feature(), mirrors
        self._attachments: list[Attachment] = []
        self.name, self.reference = name, reference

    def pin(self, hole: Hole, force: Point, arc: float = 40) -> Self:
        """A pin that presses radially on `arc` degrees of a hole, with a cosine pressure."""
        if not isinstance(hole, Hole):
            raise ModelError(f"a pin needs the hole that Sketch.hole returned, not {hole!r}")
        if not 0 < number("the pin's arc", arc) <= 180:
            raise ModelError(f"the pin touches over {arc:g}°, which is not between 0° and 180°")
        return self._with(_Pin(hole, _force(force), math.radians(arc), self._mirrors))

    def force(self, point: Point, force: Point) -> Self:
        """A line load: a force through the thickness at one point of the plane."""
        return self._with(_Force(vector("the force's point", point), _force(force)))

    def traction(self, start: Point, end: Point, stress: Point, end_stress: Point | None = None) -> Self:
        """A stress vector on a straight edge: uniform, or changing linearly to `end_stress`."""
        first = vector("stress", stress)
        return self._with(
            _Traction(_line(start, end), first, first if end_stress is None else vector("end_stress", end_stress))
        )

    def grip(self, start: Point, end: Point, force: Point, slip: bool = False) -> Self:
        """A rigid grip that pulls a straight edge along x or y without turning it; with `slip`, free sideways."""
        pull = _force(force)
        if pull.real and pull.imag:
            raise ModelError("a grip pulls along x or along y; turn the drawing to suit")
        return self._with(_Grip(_line(start, end), pull, slip))

    def support(self, start: Point, end: Point | None = None, *, fix: str = "xy") -> Self:
        """As `Sketch.support`, for this loading alone."""
        return self._with(support(start, end, fix))

    def _with(self, attachment: Attachment) -> Self:
        self._attachments.append(attachment)
        return self

    def __iter__(self) -> Iterator[Attachment]:
        return iter(self._attachments)
