"""Put loads and supports on a traced file: those that its user gives, or its own."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any

from fekcal.errors import FekcalError, unknown
from fekcal.imports.content import OwnLoads
from fekcal.imports.nodal_loads import DIRECTIONS
from fekcal.imports.tracing import Tracing
from fekcal.model import attachments as parts
from fekcal.model.features import Point, vector
from fekcal.model.loading import fixed_axes
from fekcal.model.shapes import Curve, dot

_FLAGS = "--traction, --pin or --move"


@dataclass(frozen=True)
class Setup:
    """What an imported file needs besides itself. Each load maps a group's name to (x, y), in the file's units."""

    traction: Mapping[str, Point] = field(default_factory=dict)
    pin: Mapping[str, Point] = field(default_factory=dict)  # a total force on a round hole, or at a point
    fix: Mapping[str, str] = field(default_factory=dict)
    move: Mapping[str, Sequence[float | None]] = field(default_factory=dict)  # None leaves that direction free
    modulus: float | None = None
    crack_parameter: str | None = None  # a .geo variable that is the crack length a
    width: float | None = None  # W in the file's units
    range: Sequence[float] | None = None

    @property
    def has_load(self) -> bool:
        return bool(self.traction or self.pin or self.move)


def load_notes(found: Tracing, setup: Setup) -> tuple[str, ...]:
    own = found.content.loads
    if not (own and (own.has_load or own.holds or own.props)):
        return ()
    if setup.has_load:
        return ("The loads that were given replace the deck's own, and its supports too.",)
    modulus = setup.modulus or found.content.modulus
    scale = (
        f" Its displacements act on E = {modulus:g}, which --modulus sets."
        if modulus and any(value for _, value in own.holds.values())
        else ""
    )
    return (f"Took the deck's own material, supports and loads.{scale}",) if not own.objection else ()


class Attacher:
    def __init__(self, found: Tracing, origin: str, width: float, modulus: float | None) -> None:
        self._found, self._origin, self._width, self._modulus = found, origin, width, modulus
        self._at: dict[str, Any] = {"origin": origin}
        self._slits = [Curve(*pair) for crack in found.cracks for pair in pairwise(crack)]

    def given(self, setup: Setup) -> Iterator[parts.Attachment]:
        at = self._at
        for name, stress in setup.traction.items():
            yield parts.SpreadStress(self._edges(name), vector(name, stress), vector(name, stress), **at)
        for name, force in setup.pin.items():
            yield self._pin(name, vector(name, force))
        for name, fix in setup.fix.items():
            point, axes = self._point(name), fixed_axes(fix)
            yield parts.HeldEdge(self._edges(name), axes, **at) if point is None else parts.Prop(point, axes, **at)
        for name, move in setup.move.items():
            if self._point(name) is not None:
                raise FekcalError(
                    f"{name} is a point, which sinks without limit, so it cannot be moved; put a force on it with --pin"
                )
            shift = vector(
                name, [0 if each is None else each for each in move] if isinstance(move, list | tuple) else move
            )
            axes = tuple(axis for axis, each in zip(DIRECTIONS, move) if each is not None)
            if not axes or any(axis in setup.fix.get(name, "") and (shift / DIRECTIONS[axis]).real for axis in axes):
                raise FekcalError(f"{name} is moved in no direction, or in one in which it is fixed; correct that")
            yield parts.HeldEdge(self._edges(name), axes, self._imposed(shift), **at)

    def own(self) -> Iterator[parts.Attachment]:
        loads, at = self._found.content.loads or OwnLoads(), self._at
        if loads.objection:
            raise FekcalError(f"{loads.objection}. Correct the deck, or replace its loads with {_FLAGS}")
        if not loads.has_load:
            raise FekcalError(
                f"{self._origin} has no load; put {_FLAGS} on its groups: {', '.join(self._found.groups)}"
            )
        for name, (axis, value) in loads.holds.items():
            yield parts.HeldEdge(self._loaded(name), (axis,), self._imposed(value * DIRECTIONS[axis]), **at)
        for name, stress in loads.tractions.items():
            yield parts.SpreadStress(self._loaded(name), stress, stress, **at)
        faces = 2 * sum(slit.length for slit in self._slits)
        for name, pressure in loads.pressures.items():
            if math.isclose(self._lost(name), faces, rel_tol=1e-3):
                yield parts.OnFaces(f"{pressure:.15g}", "0", **at)
                curves = tuple(self._found.loaded.get(name, ()))
            else:
                curves = self._loaded(name)
            yield from ([parts.SpreadPressure(curves, pressure, **at)] if curves else [])
        yield from (parts.Prop(self._on_outline(point), (axis,), **at) for point, axis in loads.props)
        yield from (self._force(*each) for each in loads.forces)

    def _force(self, point: complex, force: complex, inward: complex) -> parts.Attachment:
        """On a crack, it acts on the face that its node belongs to."""
        slit = min(self._slits, key=lambda curve: curve.distance(point))
        walls = (side.curve for loop in self._found.loops for side in loop)
        is_on_face = any(point in piece.points for piece in self._found.content.pieces) and (
            slit.distance(point) <= min(curve.distance(point) for curve in walls) + self._found.tolerance
        )
        if not is_on_face:
            return parts.PointForce(self._on_outline(point), force, **self._at)
        normal = 1j * slit.tangent(0)
        return parts.PointForce(
            slit.at(slit.nearest(point)), force, math.copysign(1, dot(normal, inward)) * normal, **self._at
        )

    def _imposed(self, shift: complex) -> complex:
        """The solve has E = 1, so a displacement carries the modulus."""
        if shift and not self._modulus:
            raise FekcalError(
                "a prescribed displacement needs a positive Young's modulus in the file's units; give --modulus"
            )
        return shift * (self._modulus or 1)

    def _spelled(self, name: str) -> str:
        """A deck's names do not heed letter case."""
        names = [*self._found.groups, *self._found.points]
        return name if name in names else next((each for each in names if each.lower() == name.lower()), name)

    def _edges(self, name: str) -> tuple[Curve, ...]:
        groups, width = self._found.groups, self._width
        if self._spelled(name) not in groups:
            raise unknown("group of free edges", name, [*groups, *self._found.points])
        return tuple(Curve(c.start / width, c.end / width, c.sweep) for c in groups[self._spelled(name)])

    def _point(self, name: str) -> complex | None:
        name = self._spelled(name)
        is_point = name in self._found.points and name not in self._found.groups
        return self._on_outline(self._found.points[name]) / self._width if is_point else None

    def _on_outline(self, point: complex) -> complex:
        """A node of the boundary lies beside the traced curve, by up to the tolerance of the fit."""
        nearest = min((side.curve for loop in self._found.loops for side in loop), key=lambda c: c.distance(point))
        ends = [end for end in (nearest.start, nearest.end) if abs(end - point) <= self._found.tolerance]
        is_on = nearest.distance(point) <= 2 * self._found.tolerance
        return ends[0] if ends else nearest.at(nearest.nearest(point)) if is_on else point

    def _lost(self, name: str) -> float:
        """How much of a group's length became the faces of a crack."""
        walls, lost = [side.curve for loop in self._found.loops for side in loop], 0.0
        for first, *_, last in (piece.points for piece in self._found.content.pieces if name in piece.groups):
            to_slit, to_wall = (min(c.distance((first + last) / 2) for c in each) for each in (self._slits, walls))
            if to_slit < to_wall:
                lost += abs(last - first)
        return lost

    def _loaded(self, name: str) -> tuple[Curve, ...]:
        curves = self._found.loaded.get(name, [])
        if self._lost(name) or not curves:
            raise FekcalError(
                f"in {self._origin}, the faces of a crack are held, or loaded other than by one pressure all over; "
                "for a stress on them, load the body by flags and add --loading face:EXPR"
            )
        return tuple(curves)

    def _pin(self, name: str, force: complex) -> parts.Attachment:
        if not force:
            raise FekcalError(f"the force on {name} is zero; leave it out")
        if (point := self._point(name)) is not None:
            return parts.PointForce(point, force, **self._at)
        arcs = self._edges(name)
        if not all(arc.sweep < 0 and abs(arc.center - arcs[0].center) < 1e-7 * arc.radius for arc in arcs):
            way = (
                "if it is meant as one, mesh it with 12 or more sides"
                if name.startswith("hole")
                else "use --traction, or a group such as hole1"
            )
            raise FekcalError(f"the group {name} is not one round hole, so it cannot take a pin; {way}")
        return parts.Pin(arcs[0].center, arcs[0].radius, force, math.radians(40), **self._at)
