"""The builder that a model draws its body with."""

from collections.abc import Mapping, Sequence

from fekcal.model import loading as loads
from fekcal.model.attachments import Attachment
from fekcal.model.features import Arc, Crack, Hole, ModelError, Notch, Outline, Patch, Point, number, path, vector
from fekcal.model.gauges import DrawnGauge, Extension, Opening, Strain, Voltage
from fekcal.model.material import LARGEST_CONTRAST, Orthotropy
from fekcal.model.plane_body import Axis, Reference
from fekcal.model.quantities import RESERVED_NAMES
from fekcal.model.shapes import unit


class Sketch:
    """A plane body, with lengths in units of its width W.

    Args:
        symmetric: Only the half above y = 0 is drawn.
        quarter: Only the part with x ≥ 0 and y ≥ 0 is drawn.
        axisymmetric: A body of revolution about x = 0, with x its radius.
        a: The crack length of the normalizations, in W. It defaults to alpha, or to half of a center crack's length.
    """

    def __init__(
        self, *, symmetric: bool = False, quarter: bool = False, axisymmetric: bool = False, a: float | None = None
    ) -> None:
        if quarter and axisymmetric:
            raise ModelError("an axisymmetric body is already drawn for x ≥ 0; use symmetric in place of quarter")
        self._mirrors: tuple[Axis, ...] = ()  # the axes normal to the symmetry planes
        if quarter:
            self._mirrors = ("x", "y")
        elif symmetric:
            self._mirrors = ("y",)
        self._axisymmetric = axisymmetric
        self._cutouts: list[Outline] = []
        self._regions: list[Patch] = []
        self._crack_length = None if a is None else number("a", a)
        self._outline: Outline | None = None
        self._holes: list[Hole] = []
        self._notches: list[Notch] = []
        self._cracks: list[Crack] = []
        self._supports: list[Attachment] = []
        self._loadings: dict[str, loads.Loading] = {}
        self._gauges: list[DrawnGauge] = []

    def outline(self, *points: Point | Arc) -> None:
        """The closed outer boundary, in either sense: lines from point to point, unless an `Arc` stands between.

        Args:
            points: Each (x, y), in W.
        """
        if self._outline:
            raise ModelError("the sketch already has an outline; it takes only one")
        self._outline = Outline(tuple(path("the outline", points, closed=True)))

    def hole(self, center: Point, *, diameter: float) -> Hole:
        """A round hole, clear of the edges or centered on a symmetry plane.

        Args:
            center: (x, y), in W.
            diameter: In W.
        """
        if number("diameter", diameter) <= 0:
            raise ModelError(f"the hole's diameter, {diameter:g}, is not positive")
        self._holes.append(Hole(vector("the hole's center", center), diameter / 2))
        return self._holes[-1]

    def cutout(self, *points: Point | Arc) -> None:
        """A hole of any shape, drawn like the outline and clear inside it.

        Args:
            points: Each (x, y), in W.
        """
        self._cutouts.append(Outline(tuple(path("the cutout", points, closed=True))))

    def region(
        self,
        *points: Point | Arc,
        E: float = 1,
        nu: float | None = None,
        material: Mapping[str, float] | None = None,
        conductivity: float = 1,
        expansion: float = 1,
        density: float = 1,
    ) -> None:
        """A part of another material, drawn like the outline; it may reach outside the body.

        Args:
            points: Each (x, y), in W.
            E, conductivity, expansion, density: As multiples of the body's own. The conductivity is that for
                current and for heat, and the expansion the thermal one.
            nu, material: Its Poisson's ratio, or orthotropic constants whose E1 is its E; by default the body's.
        """
        for name, ratio in (("E", E), ("conductivity", conductivity), ("density", density)):
            if not 1 / LARGEST_CONTRAST <= number(name, ratio) <= LARGEST_CONTRAST:
                raise ModelError(
                    f"the region's {name} is {ratio:g} times the body's, which is not from 0.0001 to 10000"
                )
        if nu is not None and not -1 < number("nu", nu) <= 0.5:
            raise ModelError(f"the region's nu is {nu:g}, which is not above -1 and at most 0.5")
        orthotropy = None if material is None else Orthotropy.of(material)
        curves = tuple(path("the region", points, closed=True))
        self._regions.append(Patch(curves, E, nu, orthotropy, conductivity, number("expansion", expansion), density))

    def crack(self, *points: Point | Arc, names: tuple[str, ...] = ()) -> None:
        """A crack through these points. An end that is not on an edge is a tip; the last point's tip comes first.

        Args:
            points: Each (x, y) in W, joined by lines unless an `Arc` stands between.
            names: Of its tips, in that order.
        """
        curves = path("the crack", points, closed=False)
        self._cracks.append(Crack(tuple(curves), (names,) if isinstance(names, str) else tuple(names)))

    def notch(self, mouth: Point, root: Point, *, height: float, angle: float = 60) -> None:
        """A machined slot of full `height` (0: none) that ends in a V of included `angle` at `root`.

        Draw the crack from the mouth as usual: the slot takes away the part before the root.

        Args:
            mouth: Where it starts, (x, y) in W.
            root: The point of its V.
            height: In W.
            angle: In degrees.
        """
        start, end = vector("the notch's mouth", mouth), vector("the notch's root", root)
        if number("the notch's height", height) < 0:
            raise ModelError(f"the notch's height, {height:g}, is negative")
        if not 0 < number("the notch's angle", angle) <= 180:
            raise ModelError(f"the notch's angle, {angle:g}°, is not between 0° and 180°")
        if height and start == end:
            raise ModelError("the notch has a height but no length")
        if height:
            self._notches.append(Notch(start, end, height, angle))

    def support(self, start: Point, end: Point | None = None, *, fix: str = "xy") -> None:
        """Hold a point, or the straight edge from `start` to `end`, in "x", "y" or "xy".

        A body whose loads balance needs no support.

        Args:
            start: The point, or one end of the edge: (x, y) in W.
            end: The other end.
            fix: "x", "y" or "xy".
        """
        self._supports.append(loads.support(start, end, fix))

    def loading(self, name: str, *, reference: Reference = "force", antiplane: bool = False) -> loads.Loading:
        """A new set of loads, normalized by a "force" P or a "stress" σ. The first is the default.

        Args:
            name: What it is called in results.
            reference: "force" or "stress".
            antiplane: The loads act normal to the plane, giving K_III; on an axisymmetric body they twist it.
        """
        if not isinstance(name, str) or not name or name in self._loadings:
            raise ModelError(f"{name!r} cannot name a loading; give each a different name, and chain its loads")
        self._loadings[name] = loads.Loading(name, reference, antiplane)
        return self._loadings[name]

    def opening(self, name: str, point: Point, *, offset: float = 0, span: float = 0) -> None:
        """The full opening across a crack at `point`, read on the slot's faces where there is a notch.

        Args:
            name: What it is called in results.
            point: (x, y), in W.
            offset: Moves the gauge out from a mouth on rigid knife edges, or toward the tip when negative.
            span: Sets its two points this far apart, across the crack plane.
        """
        if number("span", span) < 0:
            raise ModelError(f"the span of the gauge {name}, {span:g}, is negative")
        self._add(Opening(name, "displacement", vector("the gauge's point", point), number("offset", offset), span))

    def gauge(self, name: str, start: Point, end: Point) -> None:
        """The growth of the distance between any two points of the whole body.

        Args:
            name: What it is called in results.
            start: One end, (x, y) in W.
            end: The other end.
        """
        self._add(Extension(name, "displacement", path(f"the gauge {name}", (start, end), closed=False)[0]))

    def strain(self, name: str, point: Point, direction: Point = (0, 1)) -> None:
        """The normal strain at a point, along `direction`.

        Args:
            name: What it is called in results.
            point: (x, y), in W.
            direction: (x, y).
        """
        along = vector("direction", direction)
        if not along:
            raise ModelError(f"the direction of the gauge {name} is zero")
        self._add(Strain(name, "strain", vector("the gauge's point", point), unit(along)))

    def load_point(self, name: str = "load_point") -> None:
        """The displacement that the reference load works through, less the indentation under line loads.

        Args:
            name: What it is called in results.
        """
        self._add(DrawnGauge(name, "work"))

    def potential(
        self, leads: Sequence[Point | Sequence[Point]], probes: Point | Sequence[Point], name: str = "potential"
    ) -> None:
        """The potential drop, anywhere on the whole body.

        Args:
            leads: Where the current enters and leaves: each a point, or the two ends of an edge that carries it
                evenly.
            probes: The two points that are read, or one point of a crack to read across it.
            name: What it is called in results.
        """

        if len(leads) != 2 or any(len(set(each)) != len(each) for each in map(_one_or_two_points, (*leads, probes))):
            raise ModelError("a potential needs two leads, and no two points of a lead or of the probes may coincide")
        self._add(Voltage(name, "potential", tuple(map(_one_or_two_points, leads)), _one_or_two_points(probes)))

    def _add(self, gauge: DrawnGauge) -> None:
        taken = [*RESERVED_NAMES, *(other.name for other in self._gauges)]
        if not isinstance(gauge.name, str) or not gauge.name.isidentifier() or gauge.name in taken:
            raise ModelError(f"{gauge.name!r} cannot name a gauge; use letters, digits and _, and no name twice")
        self._gauges.append(gauge)


def _one_or_two_points(given: object) -> tuple[complex, ...]:
    if isinstance(given, Sequence) and len(given) == 2 and isinstance(given[0], Sequence):
        return tuple(vector("a lead or probe", point) for point in given)
    return (vector("a lead or probe", given),)
