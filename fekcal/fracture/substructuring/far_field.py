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

LEFT_OUT = 1e-13  # of a case's largest force on the faces: about the most that writing it as a sum of others may lose


class FarFieldLoads(NamedTuple):
    """The loads on the far field of several bodies."""

    forces: Array  # (node, component, body): of the loading
    reduced: CondensedLoads  # a few loads
    factors: Array  # (load, body, case): which sum those to each known case
    imposed: Array | None  # (node, component, body): the displacements that supports prescribe
    on_faces: Array  # (body, side, node, component, force)


class _Fixed(NamedTuple):
    """The loads of one loading that no crack length changes."""

    forces: Array  # (node, component, case): of the loading, and then the gauges' weights
    driving: Array  # the same, less the forces that the imposed displacements take
    imposed: Array
    read: Indices  # the unknowns that any gauge has a weight on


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
        # All the cases of all the bodies are sums of a few loads, and only those are reduced.
        by_side, factors = _as_sums(np.stack(list(map(cases.of_faces, bodies, on_faces)), axis=-2))
        nodal = np.zeros((*forces.shape[:2], len(factors)))
        np.add.at(nodal, self.faces.sides.nodes, by_side)
        basis, all_factors = [nodal], [factors]
        for loading in {id(each): each for each in fixed}.values():
            driven = np.eye(loading.driving.shape[-1], cases.total)
            basis.append(loading.driving)
            all_factors.append(np.stack([driven * (each is loading) for each in fixed], axis=1))
        reduced = self.structure.reduce(np.concatenate(basis, axis=-1))
        return FarFieldLoads(forces, reduced, np.concatenate(all_factors), imposed, on_faces)

    def recover(self, at_joint: Array, loads: FarFieldLoads) -> tuple[Array, ErrorTerms]:
        """The solution (node, component, body) and the error's terms, from the joint's (equation, body, case)."""
        structure, known = self.structure, self._cases.total
        solution = structure.displacements(at_joint[..., 0], loads.reduced.sums(loads.factors[..., 0]))
        if loads.imposed is not None:
            solution += loads.imposed
        runs = (
            Run(at_joint[..., 1:known], loads.reduced.sums(loads.factors[..., 1:])),
            Run(at_joint[..., known:]),  # the tips' duals load only the rosettes
        )
        return solution, self.error_terms(solution, runs, loads.forces, loads.on_faces)

    def readings(self, body: PlaneBody, solution: Array) -> tuple[Array, Array]:
        """Each gauge's weights times a solution, but for those on the faces; and that sum without its signs."""
        fixed = self._fixed_loads(body)
        weights, displacements = fixed.forces.reshape(solution.size, -1)[fixed.read, 1:], solution.flat[fixed.read]
        return displacements @ weights, np.abs(displacements) @ np.abs(weights)

    def _fixed_loads(self, body: PlaneBody) -> _Fixed:
        key = body.edge_loads, body.line_loads, body.grips, body.dirichlet, body.gauges
        if key not in self._fixed:
            space, count = self.space, self.material_field.components
            spread = conditions.spread_loads(space, body, count)
            forces = np.zeros((space.size, count, self._cases.first_moment))
            forces[..., 0] = spread + conditions.line_loads(space, body, count)
            for case, gauge in enumerate(self._cases.gauges_of(body), 1):
                forces[..., case] = gauge_weights(self.material_field.under(body), gauge, spread)
            driving, imposed = forces.copy(), conditions.imposed(space, body, count)
            if imposed.any():
                driving[..., :1] -= self.internal_forces(imposed[..., None])
            self._fixed[key] = _Fixed(forces, driving, imposed, np.flatnonzero(forces[..., 1:].any(axis=-1)))
        return self._fixed[key]


def _as_sums(forces: Array) -> tuple[Array, Array]:
    """Forces (..., body, case) as sums of the fewest loads (..., load), with factors (load, body, case)."""
    columns = forces.reshape(-1, forces.shape[-2] * forces.shape[-1])
    sizes = np.maximum(np.abs(columns).max(axis=0, initial=0), np.finfo(float).tiny)
    is_loaded = columns.any(axis=1)
    shapes, singular, _ = np.linalg.svd(columns[is_loaded] / sizes, full_matrices=False)
    count = np.count_nonzero(singular > LEFT_OUT)
    basis = np.zeros((len(columns), count))
    basis[is_loaded] = shapes[:, :count]
    return basis.reshape(*forces.shape[:-2], count), (basis.T @ columns).reshape(count, *forces.shape[-2:])
