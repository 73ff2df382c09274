"""All of a body but the strips along its tips' paths. It is meshed and factorized once."""

from collections.abc import Hashable, Sequence
from typing import NamedTuple

import numpy as np

from fekcal.arrays import Array
from fekcal.fem import conditions
from fekcal.fem.problem import Medium
from fekcal.fem.space import Space
from fekcal.fem.system import Reduced
from fekcal.fracture.faces import DOUBT
from fekcal.fracture.gauges import gauge_weights
from fekcal.fracture.growing.cases import Cases
from fekcal.fracture.growing.part import Joint, Part
from fekcal.mesh.strips import JOINT
from fekcal.mesh.tagged import TaggedMesh
from fekcal.model.material import Material
from fekcal.model.plane_body import PlaneBody


class SurroundLoads(NamedTuple):
    """For several bodies. Arrays are (node, component, body), and `forces` has the case as a last axis."""

    forces: Array
    reduced: Reduced  # by body, and then by case
    imposed: Array | None  # the displacements that supports prescribe
    doubts: Array | None  # of the stress on the faces


class _Fixed(NamedTuple):
    """The loads of one loading that no crack length changes."""

    forces: Array  # (node, component, case)
    imposed: Array


class Surround(Part):
    def __init__(self, body: PlaneBody, mesh: TaggedMesh, material: Material, order: int, cases: Cases) -> None:
        medium = Medium(Space(mesh, order, []), body, material)
        self.joint, self._cases = Joint.of(medium, JOINT), cases
        unknowns = conditions.unknowns(medium.space, body, medium.components, self.joint.nodes)
        super().__init__(
            medium,
            unknowns,
            self.joint.nodes,
            [n for n in range(len(body.points)) if n not in {tip.point for tip in body.tips}],
        )
        self._fixed: dict[Hashable, _Fixed] = {}

    def loads(self, bodies: Sequence[PlaneBody]) -> SurroundLoads:
        fixed = [self._fixed_loads(body) for body in bodies]
        forces = np.stack([each.forces for each in fixed], axis=2)
        imposed = np.stack([each.imposed for each in fixed], axis=2) if any(e.imposed.any() for e in fixed) else None
        doubts = np.zeros(forces.shape[:3]) if any(body.face_loads for body in bodies) else None
        for number, body in enumerate(bodies):
            if body.face_loads and doubts is not None:
                on_faces = self.faces.forces(body.face_loads, self._cases.has_moments)
                np.add.at(forces[:, :, number], self.faces.sides.nodes, self._cases.of_faces(body, on_faces))
                np.add.at(doubts[:, :, number], self.faces.sides.nodes, on_faces[..., DOUBT])
        if imposed is None and doubts is None and all(each is fixed[0] for each in fixed):
            once = self.structure.reduce(fixed[0].forces)
            return SurroundLoads(forces, once.take(np.tile(np.arange(self._cases.total), len(bodies))), None, None)
        driving = forces
        if imposed is not None:
            driving = forces.copy()
            driving[..., 0] -= self.internal_forces(imposed)
        return SurroundLoads(forces, self.structure.reduce(driving.reshape(*forces.shape[:2], -1)), imposed, doubts)

    def _fixed_loads(self, body: PlaneBody) -> _Fixed:
        key = body.edge_loads, body.line_loads, body.grips, body.holds, body.gauges
        if key not in self._fixed:
            space, count = self.space, self.medium.components
            spread = conditions.spread_loads(space, body, count)
            forces = np.zeros((space.size, count, self._cases.total))
            forces[..., 0] = spread + conditions.line_loads(space, body, count)
            for case, gauge in enumerate(self._cases.gauges_of(body), 1):
                forces[..., case] = gauge_weights(self.medium.under(body), gauge, spread)
            self._fixed[key] = _Fixed(forces, conditions.imposed(space, body, count))
        return self._fixed[key]
