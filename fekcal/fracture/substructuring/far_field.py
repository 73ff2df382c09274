"""The far field: all of a body but the strips along its tips' paths. It is meshed and factorized once."""

from collections.abc import Hashable, Sequence
from typing import NamedTuple

import numpy as np

from fekcal.arrays import Array, Indices
from fekcal.fem.plane import conditions
from fekcal.fem.plane.problem import MaterialField
from fekcal.fem.plane.space import Space
from fekcal.fem.plane.system import CondensedLoads
from fekcal.fracture.plane.faces import STRESS
from fekcal.fracture.plane.gauges import gauge_weights
from fekcal.fracture.substructuring.cases import Cases
from fekcal.fracture.substructuring.part import CondensedPart, ErrorTerms, Joint, Run
from fekcal.mesh.plane.singularities import least_exponents
from fekcal.mesh.plane.strips import JOINT
from fekcal.mesh.plane.tagged import TaggedMesh
from fekcal.model.material import Material
from fekcal.model.plane.body import PlaneBody


class FarFieldLoads(NamedTuple):
    """The loads on the far field of several bodies."""

    forces: Array  # (node, component, body): of the loading
    reduced: CondensedLoads  # the distinct ones
    columns: Indices  # (body, case): which of those is each known case
    imposed: Array | None  # (node, component, body): the displacements that supports prescribe
    on_faces: Array  # (body, side, node, component, force)


class _Fixed(NamedTuple):
    """The loads of one loading that no crack length changes."""

    forces: Array  # (node, component, case)
    driving: Array  # the same, less the forces that the imposed displacements take
    imposed: Array


class FarField(CondensedPart):
    """The far field, condensed to its joint with the strips."""

    def __init__(self, body: PlaneBody, mesh: TaggedMesh, material: Material, order: int, cases: Cases) -> None:
        material_field = MaterialField(Space(mesh, order, []), body, material)
        self.joint, self._cases = Joint.of(material_field, JOINT), cases
        unknowns = conditions.unknowns(material_field.space, body, material_field.components, self.joint.nodes)
        tips = {tip.point for tip in body.tips}
        corners = {point: least for point, least in least_exponents(body).items() if point not in tips}
        super().__init__(material_field, unknowns, self.joint.nodes, corners)
        self._fixed: dict[Hashable, _Fixed] = {}

    def loads(self, bodies: Sequence[PlaneBody]) -> FarFieldLoads:
        """The loads of every case of these bodies, condensed to the joint."""
        cases, fixed = self._cases, [self._fixed_loads(body) for body in bodies]
        on_faces = np.array([self.faces.forces(body.face_loads, cases.moments(body)) for body in bodies])
        forces = np.stack([each.forces[..., 0] for each in fixed], axis=-1)
        np.add.at(forces, self.faces.sides.nodes, np.moveaxis(on_faces[..., STRESS], 0, -1))
        imposed = np.stack([each.imposed for each in fixed], axis=-1) if any(e.imposed.any() for e in fixed) else None
        # Most cases are the same for every body, and are reduced once.
        keys: list[Hashable] = []
        distinct: dict[Hashable, tuple[Array, Array]] = {}
        for body, own, face_forces in zip(bodies, fixed, on_faces):
            by_case = cases.of_faces(body, face_forces)
            for case in range(cases.total):
                keys.append((id(own), case, by_case[..., case].tobytes()))
                distinct.setdefault(keys[-1], (own.driving[..., case], by_case[..., case]))
        nodal = np.zeros((*forces.shape[:2], len(distinct)))
        for column, (driving, by_side) in enumerate(distinct.values()):
            if driving.any():
                nodal[..., column] = driving
            np.add.at(nodal[..., column], self.faces.sides.nodes, by_side)
        numbers = {key: column for column, key in enumerate(distinct)}
        reduced, columns = self.structure.reduce(nodal), [numbers[key] for key in keys]
        return FarFieldLoads(forces, reduced, np.reshape(columns, (len(bodies), -1)), imposed, on_faces)

    def recover(self, at_joint: Array, loads: FarFieldLoads) -> tuple[Array, ErrorTerms]:
        """The solution (node, component, body) and the error's terms, from the joint's (equation, body, case)."""
        structure, known = self.structure, self._cases.total
        solution = structure.displacements(at_joint[..., 0], loads.reduced.take(loads.columns[:, 0]))
        if loads.imposed is not None:
            solution += loads.imposed
        runs = (
            Run(at_joint[..., 1:known], loads.reduced.take(loads.columns[:, 1:].ravel())),
            Run(at_joint[..., known:]),  # the tips' duals load only the rosettes
        )
        return solution, self.error_terms(solution, runs, loads.forces, loads.on_faces)

    def readings(self, body: PlaneBody, solution: Array) -> tuple[Array, Array]:
        """Each gauge's weights times a solution, but for those on the faces; and that sum without its signs."""
        weights = self._fixed_loads(body).forces[..., 1 : self._cases.first_moment].reshape(solution.size, -1)
        displacements = solution.ravel()
        return displacements @ weights, np.abs(displacements) @ np.abs(weights)

    def _fixed_loads(self, body: PlaneBody) -> _Fixed:
        key = body.edge_loads, body.line_loads, body.grips, body.dirichlet, body.gauges
        if key not in self._fixed:
            space, count = self.space, self.material_field.components
            spread = conditions.spread_loads(space, body, count)
            forces = np.zeros((space.size, count, self._cases.total))
            forces[..., 0] = spread + conditions.line_loads(space, body, count)
            for case, gauge in enumerate(self._cases.gauges_of(body), 1):
                forces[..., case] = gauge_weights(self.material_field.under(body), gauge, spread)
            driving, imposed = forces.copy(), conditions.imposed(space, body, count)
            if imposed.any():
                driving[..., :1] -= self.internal_forces(imposed[..., None])
            self._fixed[key] = _Fixed(forces, driving, imposed)
        return self._fixed[key]
