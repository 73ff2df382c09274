"""What a sketch is told, each with the line of the model that told it."""

import cmath
import math
import sys
import warnings
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise
from pathlib import Path

from fekcal.errors import FekcalError, FekcalWarning, finite
from fekcal.model.material import Orthotropy
from fekcal.model.shapes import Curve, circle, cross, dot, place, polygon, reflected, unit

Point = Sequence[float]
LONGEST_UNSTATED_ARC = math.pi * (1 + 1e-6)  # a longer arc is questioned, unless its sense is stated
SHARPEST_JOINT = math.radians(170)  # a path that turns further at the end of such an arc doubles back
_PACKAGE = str(Path(__file__).parent)


class ModelError(FekcalError):
    """A body that cannot exist, or cannot be solved as drawn. `origin` is the model's file and line."""

    def __init__(self, message: str, origin: str = "") -> None:
        super().__init__(message)
        self.origin = origin or caller()


class UnmetRequirement(ModelError):
    """A model's own check, whose message already names the parameter and its limit."""


def caller() -> str:
    """The file and line of the nearest call from outside this package."""
    frame = sys._getframe(1)
    # A dataclass's generated methods have no file, and a name in angle brackets instead.
    while frame.f_back and frame.f_code.co_filename.startswith((_PACKAGE, "<string>")):
        frame = frame.f_back
    return f"{frame.f_code.co_filename}, line {frame.f_lineno}"


def require(condition: bool, message: str) -> None:
    """Refuse the parameters unless `condition` holds. The message should give the value and its limit.

    Args:
        condition: What the parameters must meet.
        message: What the user is told if they do not.
    """
    if not condition:
        raise UnmetRequirement(message)


def number(name: str, value: object) -> float:
    """A model's argument as a finite float. A refusal calls it `name`."""
    try:
        return finite(name, value)
    except FekcalError as error:
        raise ModelError(str(error)) from None


def vector(name: str, pair: object) -> complex:
    """A model's pair (x, y) as x + iy. A refusal calls it `name`."""
    try:
        x, y = pair  # type: ignore[misc]
    except (TypeError, ValueError):
        raise ModelError(f"{name} is {pair!r}; it must be a pair of numbers (x, y)") from None
    return complex(number(f"x of {name}", x), number(f"y of {name}", y))  # type: ignore[has-type]


@dataclass(frozen=True)
class Arc:
    """Placed between two points, joins them by a circular arc: about `center`, or `through` a third point.

    About a center it runs anticlockwise. Where that is the long way round, let `clockwise` say which way is meant.
    """

    center: Point | None = None
    through: Point | None = None
    clockwise: bool | None = None

    def _sweep(self, start: complex, end: complex) -> float:
        """The angle that it turns through between these points, in radians anticlockwise."""
        if (self.center is None) == (self.through is None):
            raise ModelError("an Arc takes either center or through")
        if self.through is not None:
            middle = vector("through", self.through)
            if abs(cross(middle - start, end - middle)) <= 1e-9 * abs(end - start) ** 2:
                raise ModelError(f"the arc through {place(middle)} is straight; move that point, or draw a line")
            return 2 * cmath.phase((end - middle) / (middle - start))
        center = vector("center", self.center)
        radii = abs(start - center), abs(end - center)
        if not math.isclose(*radii, rel_tol=1e-7):
            raise ModelError(
                f"the arc about {place(center)} has radius {radii[0]:.9g} at one end and {radii[1]:.9g} at the other; "
                "make them equal, or use Arc(through=...)"
            )
        return cmath.phase((end - center) / (start - center)) % (-math.tau if self.clockwise else math.tau)


def path(name: str, items: Sequence[Point | Arc], closed: bool) -> list[Curve]:
    """The curves through a run of points, with an Arc between any two."""
    stops: list[tuple[complex, Arc | None]] = []
    for item in items:
        if not isinstance(item, Arc):
            stops.append((vector(f"a point of {name}", item), None))
        elif stops and stops[-1][1] is None:
            point, _ = stops.pop()
            stops.append((point, item))
        else:
            raise ModelError(f"an Arc in {name} must follow a point")
    curves, doubtful = [], []
    for (start, arc), (end, _) in pairwise(stops + stops[:1] if closed else stops):
        if abs(end - start) > 1e-13 * abs(end):
            curves.append(Curve(start, end, arc._sweep(start, end) if arc else 0.0))
            if arc and arc.center is not None and arc.clockwise is None and curves[-1].sweep > LONGEST_UNSTATED_ARC:
                doubtful.append(len(curves) - 1)
    if len(curves) < (2 if closed else 1):
        raise ModelError(f"{name} has too few distinct points")
    for index in doubtful:
        _question_long_arc(curves[index], curves, closed)
    return curves


def _question_long_arc(arc: Curve, curves: Sequence[Curve], closed: bool) -> None:
    """Refuse a long arc that doubles back on its neighbour, as a fillet drawn the wrong way does. Warn of any other."""
    ring = [*curves, curves[0]] if closed else curves
    joints = [pair for pair in pairwise(ring) if arc in pair]
    doubt = (
        f"the arc about {place(arc.center)} turns {math.degrees(arc.sweep):.0f}° anticlockwise; "
        "add clockwise=True for the short way round, or clockwise=False for the long way"
    )
    if any(dot(first.tangent(1), second.tangent(0)) < math.cos(SHARPEST_JOINT) for first, second in joints):
        raise ModelError(doubt)
    warnings.warn(doubt, FekcalWarning, stacklevel=2)


@dataclass(frozen=True)
class Feature:
    """Anything that a model draws. `origin` is the file and line that drew it, which a refusal names."""

    origin: str = field(default_factory=caller, kw_only=True, compare=False, repr=False)

    def refuse(self, message: str) -> ModelError:
        return ModelError(message, self.origin)


@dataclass(frozen=True)
class Outline(Feature):
    """A closed loop: the outer boundary, or a cutout."""

    curves: tuple[Curve, ...]


@dataclass(frozen=True)
class Hole(Feature):
    """A round hole, as `Sketch.hole` returns it. Lengths are in W."""

    center: complex
    radius: float

    @property
    def curves(self) -> list[Curve]:
        return circle(self.center, self.radius)

    def mirrored(self, axis: str) -> "Hole":
        return replace(self, center=reflected(self.center, axis))


@dataclass(frozen=True)
class Patch(Feature):
    """A region of another material."""

    curves: tuple[Curve, ...]
    stiffness: float
    nu: float | None
    orthotropy: Orthotropy | None
    conductivity: float
    expansion: float
    density: float


@dataclass(frozen=True)
class Crack(Feature):
    """A run of lines and arcs, with the names of its tips if they were given."""

    curves: tuple[Curve, ...]
    names: tuple[str, ...]


@dataclass(frozen=True)
class Notch(Feature):
    """A slot of full `height` that ends at `root` in a V of included `angle`, in degrees."""

    mouth: complex
    root: complex
    height: float
    angle: float
    is_inner: bool = False  # half of a center slot

    @property
    def taper(self) -> float:
        """The length of the V."""
        return self.height / 2 / math.tan(math.radians(self.angle) / 2)

    @property
    def curves(self) -> list[Curve]:
        along = unit(self.root - self.mouth)
        across = 0.5j * along * self.height
        # The slot starts outside the mouth, so that it cuts through a curved surface too.
        outside = self.mouth - along * self.height
        shoulder = self.root - along * self.taper
        if self.is_inner:
            outside = self.mouth - (shoulder - self.mouth) / 2
        return polygon([outside - across, shoulder - across, self.root, shoulder + across, outside + across])
