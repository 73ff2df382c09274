"""The rosette: the graded elements round a tip, made once and set down at any place and size."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from fekcal.arrays import Array
from fekcal.fem.plane import conditions
from fekcal.fem.plane.problem import MaterialField
from fekcal.fem.plane.space import Space
from fekcal.fem.plane.system import CondensedLoads
from fekcal.fracture.measures import Key, Measure
from fekcal.fracture.plane.moments import MomentPressures
from fekcal.fracture.plane.tips import TipIntegrals
from fekcal.fracture.substructuring.cases import Cases
from fekcal.fracture.substructuring.duals import SharedDuals
from fekcal.fracture.substructuring.part import CondensedPart, ErrorTerms, Joint, Run
from fekcal.mesh.plane.patches import RIM, rosette_mesh
from fekcal.mesh.plane.strips import Strip
from fekcal.model.material import Material
from fekcal.model.plane.body import Dirichlet, Edge, FaceLoad, PlaneBody
from fekcal.model.quantities import quantity

CRACK, AHEAD = 0, 1  # the edges of a rosette
TIP = 0  # the number of its tip among its points


class Resolution(NamedTuple):
    """The order, the layers and the sectors of one pass."""

    order: int
    layers: dict[int, int]  # round each of the body's points
    sectors: int


class Placement(NamedTuple):
    """The body at whose tip a rosette is set down, and its radius there."""

    body: PlaneBody
    radius: float


class Rosette(CondensedPart):
    """The elements round a tip, condensed to their rim.

    Under axisymmetry the stiffness depends on where they are, so a rosette serves only the place where it was made.
    """

    def __init__(self, strip: Strip, place: Placement, material: Material, resolution: Resolution) -> None:
        self.strip, self.radius = strip, place.radius
        center = place.body.points[strip.tip.point]
        # Its own origin is its tip, where it can be: the innermost elements then keep all their digits.
        self.center = center if place.body.is_axisymmetric else 0j
        disk = _disk(place.body, strip, self.center, place.radius)
        mesh = rosette_mesh(disk, resolution.sectors, resolution.layers[strip.tip.point])
        material_field = MaterialField(
            Space(mesh, resolution.order, quarter_points=[TIP]), disk, material, whole=place.body
        )
        self.rim = Joint.of(material_field, RIM)
        super().__init__(
            material_field,
            conditions.supported(material_field.space, disk, material_field.components),
            joint=self.rim.nodes,
            corners={},  # it has no singular point but its tip
        )
        self.law = material_field.law_at(0)
        self.integrals = None if disk.physics == "conduction" else TipIntegrals(material_field, disk.tips[0])

    def face_loads(self, place: Placement) -> list[FaceLoad]:
        """A body's face loads, in the coordinates of this rosette when it is set down there."""
        scale, tip = place.radius / self.radius, place.body.points[self.strip.tip.point]
        return [
            replace(
                load,
                edges=(CRACK,) if self.strip.edges.behind in load.edges else (),
                origin=self.center + (load.origin - tip) / scale,
                along=load.along / scale,
            )
            for load in place.body.face_loads
        ]

    def moments(self, place: Placement) -> MomentPressures:
        """The weight function's pressures in the coordinates of this rosette when it is set down there.

        They depend on the distance to the nearest tip, which inside a rosette is its own. So the others are left out.
        """
        return MomentPressures((self.center,), MomentPressures.of(place.body).length * self.radius / place.radius)


def _disk(body: PlaneBody, strip: Strip, center: complex, radius: float) -> PlaneBody:
    """The part of a body round a tip, moved to `center`."""
    tip, ahead = strip.tip, strip.edges.ahead
    edges = [Edge(1, 0, 0.0, body.edges[strip.edges.behind].kind)]
    if ahead is not None:
        edges.append(Edge(0, 2, 0.0, body.edges[ahead].kind))
    shift = center - body.points[tip.point]
    regions = (
        replace(region, curves=tuple(curve.shifted(shift) for curve in region.curves)) for region in body.regions
    )
    return replace(
        PlaneBody.bare((center, center - radius * tip.direction, center + radius * tip.direction), tuple(edges)),
        tips=(replace(tip, point=TIP),),
        dirichlet=tuple(Dirichlet((AHEAD,), hold.axis) for hold in body.dirichlet if ahead in hold.edges),
        regions=tuple(regions),
        mirrors=body.mirrors,
        physics=body.physics,
        is_axisymmetric=body.is_axisymmetric,
    )


class PlacedRosette:
    """One rosette at several places, through the steps of a solve.

    Each body is the same specimen at another crack length. Case 0 is the real load, and `Cases` lists the others.

    Attributes:
        loads_at_rim: The face loads, condensed to the rim, as (equation, body, case).
        duals: The measures' dual loads, condensed likewise. `measure` sets it.
        solution: The displacements under the real load, as (node, component, body). `measure` sets it.
    """

    def __init__(self, rosette: Rosette, places: Sequence[Placement], cases: Cases) -> None:
        self.rosette, self._places, self._cases = rosette, places, cases
        self._scales = [place.radius / rosette.radius for place in places]
        self._face_loads = [rosette.face_loads(place) for place in places]
        self._shape = rosette.space.size, rosette.material_field.components, len(places)
        moments = [rosette.moments(place) if cases.has_moments else None for place in places]
        # The forces on the faces, as (body, side, node, component, force).
        self._on_faces = np.array(list(map(rosette.faces.forces, self._face_loads, moments)))
        self._on_faces *= np.reshape(self._scales, (-1, 1, 1, 1, 1))
        # The nodal forces of the real load, as (node, component, body); and those of every case, condensed.
        self._forces = np.zeros(self._shape)
        self._reduced: CondensedLoads | None = None
        self._reduced_duals: CondensedLoads | None = None
        self.loads_at_rim = np.zeros((len(rosette.structure.stiffness), len(places), cases.total))
        if self._on_faces.any():
            forces = np.zeros((*self._shape, cases.total))
            by_case = [cases.of_faces(place.body, each) for place, each in zip(places, self._on_faces)]
            np.add.at(forces, rosette.faces.sides.nodes, np.stack(by_case, axis=-2))
            self._forces, self._reduced = forces[..., 0], rosette.structure.reduce(_by_case(forces))
            self.loads_at_rim = rosette.structure.at_joint(self._reduced).reshape(self.loads_at_rim.shape)

    def measure(self, at_rim: Array) -> list[dict[Key, Measure]]:
        """The measures at each place, from the rim's displacements (equation, body) under the real load."""
        structure = self.rosette.structure
        self.solution = structure.displacements(at_rim, self._known_loads(slice(1)))
        measures = [self._measures(number) for number in range(len(self._places))]
        dual_loads = np.zeros((len(at_rim), len(measures), 0))
        if measures[0]:
            weights = [measure.weights for each in measures for measure in each.values()]
            self._reduced_duals = structure.reduce(np.moveaxis(np.array(weights), 0, -1))
            dual_loads = structure.at_joint(self._reduced_duals).reshape(len(at_rim), len(measures), -1)
        self.duals = SharedDuals.of(list(measures[0]), dual_loads)
        return measures

    def _known_loads(self, cases: slice) -> CondensedLoads | None:
        """The face loads of some of the known cases, at every place; None if no case has any."""
        columns = np.arange(len(self._places) * self._cases.total).reshape(len(self._places), -1)
        return None if self._reduced is None else self._reduced.take(columns[:, cases].ravel())

    def _measures(self, number: int) -> dict[Key, Measure]:
        """The measures at one place. Lengths and displacements are scaled alike, which keeps the stresses."""
        if self.rosette.integrals is None:
            return {}
        scale, body, measures = self._scales[number], self._places[number].body, {}
        solution = self.solution[..., number] / scale
        scaled = self.rosette.integrals.measures(solution, self._face_loads[number], self._cases.wanted)
        for key, (value, weights, extra_error) in scaled.items():
            factor = scale ** quantity(body, key.name).length_power("stress")
            measures[key] = Measure(value * factor, weights * (factor / scale), extra_error * factor)
        return measures

    def direct_moments(self, number: int) -> Array:
        """The part of K_I that the weight function's pressures give directly, at one place."""
        assert self.rosette.integrals
        return (
            self.rosette.integrals.direct_moments(self.rosette.moments(self._places[number]))
            * self._scales[number] ** 0.5
        )

    def error_terms(self, at_rim: Array, own: slice) -> ErrorTerms:
        """The rosette's terms of the error, from the rim's (equation, body, case). `own` is this tip's among the duals."""
        known, duals = np.split(at_rim, [self._cases.total], axis=2)
        others = (
            Run(known[..., 1:], self._known_loads(slice(1, None))),
            Run(duals[..., : own.start]),
            Run(duals[..., own], self._reduced_duals),
            Run(duals[..., own.stop :]),
        )
        return self.rosette.error_terms(self.solution, others, self._forces, self._on_faces)


def _by_case(array: Array) -> Array:
    """The array with its bodies and their cases along one axis."""
    return array.reshape(*array.shape[:-2], -1)
