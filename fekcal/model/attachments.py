"""Loads and supports as a sketch holds them, and how each attaches to the edges."""

import cmath
import math
from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np

from fekcal.model.features import Feature, Hole
from fekcal.model.network import Network
from fekcal.model.plane_body import Axis, EdgeLoad, FaceLoad, Grip, Hold, LineLoad, PinPressure, Pressure, Traction
from fekcal.model.plate import Plate, component
from fekcal.model.shapes import Curve, dot, place, reflected, unit
from fekcal.model.validation import tip_ends


@dataclass
class Attached:
    """What the features of a loading have put on a network."""

    edge_loads: list[EdgeLoad] = field(default_factory=list)
    face_loads: list[FaceLoad] = field(default_factory=list)
    line_loads: list[LineLoad] = field(default_factory=list)
    holds: list[Hold] = field(default_factory=list)
    grips: list[Grip] = field(default_factory=list)
    props: list[tuple[int, Axis, Feature]] = field(default_factory=list)


@dataclass(frozen=True)
class Attachment(Feature):
    def marks(self, plate: Plate) -> list[complex]:
        """The points at which the edges must be broken."""
        return []

    def attach(self, network: Network, to: Attached) -> None:
        raise NotImplementedError

    def mirrored(self, axis: Axis) -> Self:
        """Its image in a symmetry plane, which is itself if it lies on the plane or covers both sides."""
        return self

    def unloaded(self) -> "Attachment | None":
        """What is left of it as a support when its load is taken away."""
        return None


@dataclass(frozen=True)
class Stretch(Attachment):
    curves: tuple[Curve, ...]

    def marks(self, plate: Plate) -> list[complex]:
        return [point for curve in self.curves for point in (curve.start, curve.end)]

    def edges(self, network: Network) -> tuple[int, ...]:
        edges = network.surface_along(self.curves)
        if not math.isclose(
            sum(network.curve(n).length for n in edges), sum(c.length for c in self.curves), rel_tol=1e-6
        ):
            raise self.refuse(
                f"no free edge runs all the way from {place(self.curves[0].start)} to {place(self.curves[-1].end)}"
            )
        return edges

    def mirrored(self, axis: Axis) -> Self:
        return replace(self, curves=tuple(curve.reflected(axis) for curve in self.curves))


@dataclass(frozen=True)
class SpreadStress(Stretch):
    first: complex
    last: complex

    def attach(self, network: Network, to: Attached) -> None:
        line = self.curves[0]
        to.edge_loads.append(Traction(self.edges(network), line.start, line.end - line.start, self.first, self.last))

    def mirrored(self, axis: Axis) -> Self:
        return replace(super().mirrored(axis), first=reflected(self.first, axis), last=reflected(self.last, axis))


@dataclass(frozen=True)
class SpreadPressure(Stretch):
    pressure: float

    def attach(self, network: Network, to: Attached) -> None:
        to.edge_loads.append(Pressure(self.edges(network), self.pressure))


@dataclass(frozen=True)
class HolePressure(Attachment):
    hole: Hole
    pressure: float

    def attach(self, network: Network, to: Attached) -> None:
        to.edge_loads.append(Pressure(network.surface_along(self.hole.curves), self.pressure))

    def mirrored(self, axis: Axis) -> Self:
        return replace(self, hole=self.hole.mirrored(axis))


@dataclass(frozen=True)
class RigidGrip(Stretch):
    force: complex
    slip: bool
    axis: Axis

    def attach(self, network: Network, to: Attached) -> None:
        to.grips.append(Grip(self.edges(network), self.axis, component(self.force, self.axis)))
        if not self.slip:
            to.holds.append(Hold(self.edges(network), "x" if self.axis == "y" else "y"))

    def mirrored(self, axis: Axis) -> Self:
        return replace(super().mirrored(axis), force=reflected(self.force, axis))

    def unloaded(self) -> Attachment:
        return replace(self, force=0j)


@dataclass(frozen=True)
class HeldEdge(Stretch):
    axes: tuple[Axis, ...]
    move: complex = 0j

    def attach(self, network: Network, to: Attached) -> None:
        to.holds.extend(Hold(self.edges(network), axis, component(self.move, axis)) for axis in self.axes)

    def mirrored(self, axis: Axis) -> Self:
        return replace(super().mirrored(axis), move=reflected(self.move, axis))

    def unloaded(self) -> Attachment:
        return replace(self, move=0j)


@dataclass(frozen=True)
class AtPoint(Attachment):
    point: complex

    def marks(self, plate: Plate) -> list[complex]:
        return [self.point]

    def mirrored(self, axis: Axis) -> Self:
        return replace(self, point=reflected(self.point, axis))


@dataclass(frozen=True)
class Prop(AtPoint):
    axes: tuple[Axis, ...]

    def attach(self, network: Network, to: Attached) -> None:
        to.props.extend((network.number(self.point), axis, self) for axis in self.axes)

    def unloaded(self) -> Attachment:
        return self


@dataclass(frozen=True)
class PointForce(AtPoint):
    force: complex
    side: complex = 0j  # which face of a crack it acts on

    def attach(self, network: Network, to: Attached) -> None:
        if self.side and "y" in network.plate.mirrors_at(self.point) and self.side.imag < 0:
            return  # the symmetry supplies it
        to.line_loads.append(line_load(network, network.number(self.point), self.force, self, self.side))

    def mirrored(self, axis: Axis) -> Self:
        return replace(super().mirrored(axis), force=reflected(self.force, axis), side=reflected(self.side, axis))


@dataclass(frozen=True)
class Pin(Attachment):
    center: complex
    radius: float
    force: complex
    arc: float

    @property
    def contact(self) -> Curve:
        spoke, turn = self.radius * unit(self.force), cmath.exp(0.5j * self.arc)
        return Curve(self.center + spoke / turn, self.center + spoke * turn, self.arc)

    def marks(self, plate: Plate) -> list[complex]:
        return [
            end
            for end in (self.contact.start, self.contact.end)
            if all(component(end, axis) >= 0 for axis in plate.mirrors)
        ]

    def attach(self, network: Network, to: Attached) -> None:
        _check_symmetry(self, self.force, network.plate.mirrors_at(self.center))
        edges = network.surface_along([self.contact])
        drawn = self.contact.length / 2 ** len(network.plate.mirrors_at(self.center))
        if not math.isclose(sum(network.curve(edge).length for edge in edges), drawn, rel_tol=1e-6):
            raise self.refuse(f"the pin at {place(self.center)} presses where its hole has no edge")
        to.edge_loads.append(PinPressure(edges, self.center, self.radius, self.force, self.arc))

    def mirrored(self, axis: Axis) -> Self:
        return replace(self, center=reflected(self.center, axis), force=reflected(self.force, axis))


@dataclass(frozen=True)
class OnFaces(Attachment):
    pressure: str  # expressions in x
    shear: str

    def marks(self, plate: Plate) -> list[complex]:
        centers = [curve.at(-start / curve.length) for curve, start in self._runs(plate) if 0 < -start < curve.length]
        return [center for center in centers if not plate.in_notch(center)]

    @staticmethod
    def _runs(plate: Plate) -> list[tuple[Curve, float]]:
        """Each segment of each crack, with the distance of its start from the mouth, or from the center."""
        runs = []
        for crack in plate.cracks:
            tips = tip_ends(plate, crack)
            curves = (
                crack.curves if tips[0].end == crack.curves[-1].end else [c.reversed() for c in reversed(crack.curves)]
            )
            distance = -sum(curve.length for curve in curves) / 2 if len(tips) == 2 else 0.0
            for curve in curves:
                runs.append((curve, distance))
                distance += curve.length
        return runs

    def attach(self, network: Network, to: Attached) -> None:
        if self.shear != "0" and any(edge.kind == "face" for edge in network.edges):
            raise self.refuse("shear on the faces is not symmetric; draw the whole body")
        for curve, start in self._runs(network.plate):
            edges = network.along([curve], ("face", "slit"))
            along = curve.tangent(0)
            origin = curve.start - start * along
            ends = [
                abs(network.points[end] - origin)
                for n in edges
                for end in (network.edges[n].start, network.edges[n].end)
            ]
            load = FaceLoad(
                edges, origin, along, self.pressure, self.shear, (min(ends, default=0), max(ends, default=1))
            )
            for edge in edges:
                points = np.linspace(network.curve(edge).start, network.curve(edge).end, 513)
                stress = np.abs(load.at(points, np.full(513, 1j * along)))
                for index in np.flatnonzero(~(stress < 1e30))[:1]:
                    raise self.refuse(
                        f"the stress on the faces is not a finite number at x = {load.distance(points)[index]:.6g}"
                    )
            to.face_loads += [load] if edges else []


def _check_symmetry(feature: Feature, force: complex, mirrors: list[Axis]) -> None:
    for axis in mirrors:
        if abs(component(force, axis)) > 1e-12 * abs(force):
            raise feature.refuse(
                f"a force on the symmetry plane {axis} = 0 must lie in that plane; draw the whole body"
            )


def line_load(network: Network, point: int, force: complex, feature: Feature, side: complex = 0j) -> LineLoad:
    """A force at one of the network's points, with what the solver must know of its surroundings."""
    around = {number: network.edges[number] for number in network.edges_at(point)}
    if not side and any(edge.kind == "slit" for edge in around.values()):
        raise feature.refuse(
            f"the force at {place(network.points[point])} acts on a crack, which has two faces; use split"
        )
    on_mirrors = [network.plate.mirror_of(network.curve(n)) for n, edge in around.items() if edge.kind == "mirror"]
    mirrors = sorted({axis for axis in on_mirrors if axis})
    _check_symmetry(feature, force, mirrors)
    free = [number for number, edge in around.items() if edge.kind != "mirror"]
    normals = [1j * network.curve(number).tangent(0.5) for number in free]
    if mirrors and normals:
        normals.append(reflected(normals[0], mirrors[0]))
    straight = (
        len(normals) == 2
        and dot(*normals) > 1 - 1e-14
        and all(around[n].is_boundary and not around[n].sweep for n in free)
    )
    outward = sum(-1j * network.curve(n).tangent(around[n].end == point) for n in free)
    return LineLoad(point, force, 0.5 ** len(mirrors), normals[0] if straight else side or -outward, straight)


def is_on_smooth_edge(network: Network, load: LineLoad) -> bool:
    """Whether the surface has no corner under a line load, so that close to it the body is a half-plane."""
    edges = {number: network.edges[number] for number in network.edges_at(load.point)}
    free = {number: edge for number, edge in edges.items() if edge.kind != "mirror"}
    normals = [1j * network.curve(number).tangent(edge.end == load.point) for number, edge in free.items()]
    mirrors = [network.plate.mirror_of(network.curve(number)) for number in edges.keys() - free.keys()]
    normals += [reflected(normal, axis) for normal in normals for axis in mirrors if axis]
    is_surface = all(edge.kind == "surface" for edge in free.values())
    return load.on_straight_edge or (is_surface and len(normals) == 2 and dot(*normals) > 1 - 1e-12)
