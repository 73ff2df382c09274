"""What the surround and a rosette have in common."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from fekcal.arrays import Array, Indices
from fekcal.fem.estimate import ErrorNorms
from fekcal.fem.problem import Medium
from fekcal.fem.sides import Sides
from fekcal.fem.stiffness import internal_forces
from fekcal.fem.system import Substructure
from fekcal.fracture.faces import FacePairs, Faces
from fekcal.model.plane_body import Points

NUDGE = 1e-7  # of a joint's size


class Shares(NamedTuple):
    """What one part of a body adds to the errors. Arrays have the body as their first axis."""

    norms: Array  # (body, case, element): of the error of each field
    residual_work: Array  # (body, case): of the first case's residual through each field
    doubt_work: Array  # the same, of what the quadrature of a stress on the faces may have missed
    jumps: Points  # (body, node): between the crack's faces


class Joint(NamedTuple):
    """Nodes by which two parts meet."""

    nodes: Indices
    places: Points  # each a hair into its own element, which tells a crack's two faces apart

    @classmethod
    def of(cls, medium: Medium, tag: int, among: Indices | None = None) -> "Joint":
        space = medium.space
        sides = Sides(space, [tag])
        rows = slice(None) if among is None else np.isin(sides.elements, among)
        places, elements = sides.places[rows], sides.elements[rows]
        middles = space.mesh.points[space.mesh.triangles[elements]].mean(axis=1)
        nodes, first = np.unique(sides.nodes[rows], return_index=True)
        return cls(nodes, (places + NUDGE * (middles[:, None] - places)).ravel()[first])


def nearest(places: Points, among: Points) -> Indices:
    return np.abs(places[..., None] - among).argmin(axis=-1)


class Part:
    """A space, condensed to one joint."""

    def __init__(self, medium: Medium, unknowns: Indices, joint: Indices, singular_points: Iterable[int]) -> None:
        self.medium, self.space = medium, medium.space
        self.matrices = medium.element_matrices()
        self.structure = Substructure(medium.space, self.matrices, unknowns, joint)
        self.faces = Faces(medium.space, medium.body, medium.components)
        self._norms = ErrorNorms(medium.space, self.matrices, singular_points)
        self._pairs = FacePairs(self.faces.sides, medium.body)

    def internal_forces(self, displacements: Array) -> Array:
        return internal_forces(self.space, self.matrices, displacements, self.medium.body.is_axisymmetric)

    def shares(self, fields: list[Array], loads: Array, doubts: Array | None) -> Shares:
        """fields: runs of cases, each (node, component, body, case). The loads and doubts are the first case's."""
        bodies, solution = loads.shape[-1], fields[0][..., 0]
        residuals = (loads - self.internal_forces(solution)).reshape(-1, bodies)

        def work(forces: Array) -> Array:
            parts = [np.einsum("nb,nbc->bc", forces, each.reshape(len(forces), bodies, -1)) for each in fields]
            return np.concatenate(parts, axis=1)

        norms = [self._norms.of(each.reshape(*each.shape[:2], -1)).T for each in fields]
        residual_work = work(residuals)
        return Shares(
            np.concatenate([each.reshape(bodies, -1, len(self.matrices)) for each in norms], axis=1),
            residual_work,
            np.zeros_like(residual_work) if doubts is None else work(doubts.reshape(-1, bodies)),
            self._pairs.jumps(solution).T if self.medium.components == 2 else np.zeros((bodies, 0), dtype=complex),
        )
