"""What the far field and a rosette have in common: condensation to a joint, and their terms of the error."""

from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from fekcal.arrays import Array, Indices
from fekcal.fem.plane.estimate import ErrorNorms
from fekcal.fem.plane.problem import MaterialField
from fekcal.fem.plane.sides import Sides
from fekcal.fem.plane.stiffness import internal_forces
from fekcal.fem.plane.system import CondensedFields, CondensedLoads, Substructure
from fekcal.fracture.plane.faces import CrackFaces, FacePairs
from fekcal.model.plane.body import Points

# How far a joint's node is moved into its element, so that the two faces of a crack differ: a share of the way to the
# element's middle, or of a rosette's radius.
NUDGE = 1e-7
ELEMENTS_AT_ONCE = 8  # whose fields, hundreds on each, stay in the processor's cache while their norms are taken


class ErrorTerms(NamedTuple):
    """One part's terms of the error estimate. Arrays have the body as their first axis, but in an `ErrorBudget`."""

    norms: Array  # (body, case, element): of the error of each field
    residual_work: Array  # (body, case): of the first case's residual through each field
    face_work: Array  # (body, force, case): of each of the forces of `CrackFaces` through each field
    jumps: Points  # (body, node): between the crack's faces

    @classmethod
    def joined(cls, parts: Sequence["ErrorTerms"]) -> "ErrorTerms":
        """The terms of several parts together."""
        norms, residual_work, face_work, jumps = zip(*parts)
        return cls(np.concatenate(norms, -1), np.sum(residual_work, 0), np.sum(face_work, 0), np.concatenate(jumps, -1))

    def of_sums(self, factors: Array) -> "ErrorTerms":
        """The terms of sums of these cases, with factors (body, case, sum). The triangle inequality bounds the norms."""
        norms = np.abs(factors).swapaxes(1, 2) @ self.norms
        return ErrorTerms(norms, (self.residual_work[:, None] @ factors)[:, 0], self.face_work @ factors, self.jumps)


class Run(NamedTuple):
    """Some cases of every body, as a part needs them to recover their fields."""

    at_joint: Array  # (equation, body, case): the displacements
    loads: CondensedLoads | None = None  # on the part itself: by body, and then by case


class Joint(NamedTuple):
    """The nodes by which two parts meet."""

    nodes: Indices
    places: Points  # each a hair into its own element, which tells a crack's two faces apart

    @classmethod
    def of(cls, material_field: MaterialField, tag: int, among: Indices | None = None) -> "Joint":
        """The joint along the edge with this tag, in all elements or in those of `among`."""
        space = material_field.space
        sides = Sides(space, [tag])
        rows = slice(None) if among is None else np.isin(sides.elements, among)
        places, elements = sides.places[rows], sides.elements[rows]
        middles = space.mesh.points[space.mesh.triangles[elements]].mean(axis=1)
        nodes, first = np.unique(sides.nodes[rows], return_index=True)
        return cls(nodes, (places + NUDGE * (middles[:, None] - places)).ravel()[first])


def nearest(places: Points, among: Points) -> Indices:
    """The index in `among` of the point nearest to each place."""
    return np.abs(places[..., None] - among).argmin(axis=-1)


class CondensedPart:
    """A part of a body, statically condensed to one joint."""

    def __init__(
        self, material_field: MaterialField, unknowns: Indices, joint: Indices, corners: Mapping[int, float]
    ) -> None:
        self.material_field, self.space = material_field, material_field.space
        self.matrices = material_field.element_matrices()
        self.structure = Substructure(material_field.space, self.matrices, unknowns, joint)
        self.faces = CrackFaces(material_field.space, material_field.body, material_field.components)
        self._norms = ErrorNorms(material_field.space, self.matrices, corners)
        self._boundary_modes = self._norms.boundary_modes(self.structure.boundaries.interiors.extensions)
        self._pairs = FacePairs(self.faces.sides, material_field.body)

    def internal_forces(self, displacements: Array) -> Array:
        return internal_forces(self.space, self.matrices, displacements, self.material_field.body.is_axisymmetric)

    def error_terms(self, solution: Array, others: Iterable[Run], loads: Array, on_faces: Array) -> ErrorTerms:
        """This part's terms of the error estimate.

        Args:
            solution, loads: Those of the first case, (node, component, body).
            others: The other cases, in runs. Their elements' interiors are never formed.
            on_faces: (body, side, node, component, force).
        """
        boundaries, face_nodes, bodies = self.structure.boundaries, self.faces.sides.nodes, solution.shape[-1]
        residual = loads - self.internal_forces(solution)
        on_boundaries, within = boundaries.on_boundaries(residual), boundaries.within(residual)
        norms, residual_work, faces = [self._norms.of(solution)], [_work(residual, solution)], [solution[face_nodes]]
        for at_joint, own_loads in (run for run in others if run.at_joint.size):
            solved, loaded = fields = self.structure.recover(at_joint.reshape(len(at_joint), -1), own_loads)
            norms.append(self._norms_of(fields))
            residual_work.append(_work(on_boundaries, solved) + _work(within[loaded.elements], loaded.displacements))
            faces.append(boundaries.values(solved, boundaries.of_nodes[face_nodes]))
        has_jumps = self.material_field.components == 2
        return ErrorTerms(
            _by_body(norms, bodies).swapaxes(1, 2),
            np.hstack(residual_work),
            on_faces.reshape(bodies, -1, on_faces.shape[-1]).swapaxes(1, 2) @ _by_body(faces, bodies),
            self._pairs.jumps(solution).T if has_jumps else np.zeros((bodies, 0), dtype=complex),
        )

    def _norms_of(self, fields: CondensedFields) -> Array:
        """The norms (element, case) of these fields' errors."""
        boundaries, (solved, loaded) = self.structure.boundaries, fields
        of_interiors, norms = self._norms.interior_modes(loaded.displacements), []
        for first in range(0, len(self.matrices), ELEMENTS_AT_ONCE):
            some = slice(first, first + ELEMENTS_AT_ONCE)
            modes = self._boundary_modes[some] @ boundaries.values(solved, boundaries.of_elements[some])
            among = slice(*np.searchsorted(loaded.elements, (some.start, some.stop)))
            modes[loaded.elements[among] - first] += of_interiors[among]
            norms.append(self._norms.of_modes(modes, some))
        return np.vstack(norms)


def _work(forces: Array, displacements: Array) -> Array:
    """The work (body, case) of each body's forces (..., body) through its displacements (..., body and case)."""
    bodies = forces.shape[-1]
    by_body = displacements.reshape(-1, bodies, displacements.shape[-1] // bodies).swapaxes(0, 1)
    return (forces.reshape(-1, bodies).T.copy()[:, None] @ by_body)[:, 0]


def _by_body(runs: Sequence[Array], bodies: int) -> Array:
    """Runs of cases, each (..., body and case), as one array (body, row, case)."""
    return np.concatenate([run.reshape(-1, bodies, run.shape[-1] // bodies) for run in runs], axis=2).swapaxes(0, 1)
