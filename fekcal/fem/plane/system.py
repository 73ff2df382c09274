"""The factorized stiffness of a plane body, after static condensation of each element's interior unknowns.

What is left is factorized by a frontal method on a small mesh and by a multifrontal one on a large mesh, or by SuperLU
where Cholesky's method breaks down. docs/speed.md has the measurements behind that choice.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.linalg.lapack import dtrtri
from scipy.sparse import coo_array, csc_array
from scipy.sparse.linalg import splu

from fekcal.arrays import Array, Indices
from fekcal.errors import FekcalError
from fekcal.fem.plane.space import Space
from fekcal.linalg.dense import MatrixBatch, cholesky
from fekcal.linalg.dissection import bisect
from fekcal.linalg.frontal import EliminationPlan, Factor
from fekcal.linalg.wavefront import Wavefront, sweep_order

HELD = -1  # in place of the equation's number, for an unknown that is prescribed
# Elements; beyond this its front is so wide that nested dissection wins (studies/solver_choices.py).
MOST_FOR_WAVEFRONT = 500
Solver = Callable[[Array], Array]  # displacements of loads, both (equation, case)


class CondensedElements:
    """Each element's matrix, statically condensed to its boundary: the unknowns on its sides, which come first."""

    def __init__(self, space: Space, matrices: Array) -> None:
        self.boundary_nodes = 3 * space.element.order
        boundary = self.boundary_nodes * matrices.shape[1] // space.nodes.shape[1]
        # With an interior block L·Lᵀ, the inverse factors are L⁻¹, and the couplings L⁻¹·K_interior,boundary.
        self.inverse_factors = np.empty_like(matrices[:, boundary:, boundary:])
        try:
            if self.inverse_factors.size:
                for inverse_factor, block in zip(self.inverse_factors, matrices[:, boundary:, boundary:]):
                    inverse_factor[:] = dtrtri(cholesky(block), lower=True, overwrite_c=True)[0]
        except np.linalg.LinAlgError:
            raise FekcalError("an element's stiffness is singular to rounding; use less extreme materials") from None
        couplings = self.inverse_factors @ matrices[:, boundary:, :boundary]
        self.condensed = couplings.swapaxes(1, 2).copy() @ couplings
        np.subtract(matrices[:, :boundary, :boundary], self.condensed, out=self.condensed)
        # (element, interior, boundary): how an interior that carries no load follows its boundary
        self.extensions = self.inverse_factors.swapaxes(1, 2) @ couplings
        self.extensions *= -1


class _BoundaryEquations:
    """The equations on the elements' boundaries, numbered without gaps. What is held gets the number after the last."""

    def __init__(self, space: Space, matrices: Array, unknowns: Indices) -> None:
        self.interiors = CondensedElements(space, matrices)
        boundary_nodes = space.nodes[:, : self.interiors.boundary_nodes]
        self._first_interior = space.size - (space.nodes.size - boundary_nodes.size)
        outer = unknowns[: self._first_interior]
        is_used = np.bincount(outer.ravel() + 1)[1:] > 0
        self.count = int(is_used.sum())
        self.of_nodes = np.append(np.cumsum(is_used) - 1, self.count)[outer]  # (node, component)
        self.of_elements = self.of_nodes[boundary_nodes].reshape(len(boundary_nodes), -1)
        slots = np.concatenate([self.of_nodes.ravel(), self.of_elements.ravel()])
        self._gather = csc_array((np.ones(len(slots)), slots, np.arange(len(slots) + 1)), (self.count + 1, len(slots)))

    def condense(self, loads: Array) -> tuple[Array, Array]:
        """The condensed loads, and the displacements of the interiors with their boundaries held."""
        cases, interiors = loads.shape[-1], self.interiors
        on_boundaries = loads[: self._first_interior].reshape(-1, cases)
        within = loads[self._first_interior :].reshape(*interiors.inverse_factors.shape[:2], cases)
        loaded = np.flatnonzero(within.any(axis=(1, 2)))  # they are few
        passed, own = np.zeros((*self.of_elements.shape, cases)), np.zeros_like(within)
        passed[loaded] = interiors.extensions[loaded].swapaxes(1, 2) @ within[loaded]
        own[loaded] = interiors.inverse_factors[loaded].swapaxes(1, 2) @ (
            interiors.inverse_factors[loaded] @ within[loaded]
        )
        return (self._gather @ np.concatenate([on_boundaries, passed.reshape(-1, cases)]))[:-1], own

    def fields(self, solved: Array, own: Array | None) -> Array:
        """The displacements (node, component, case), from the condensed solution and those of the interiors."""
        cases, extensions = solved.shape[-1], self.interiors.extensions
        boundaries = np.concatenate([solved, np.zeros((1, cases))])
        displacements = np.empty((self.of_nodes.size + extensions[..., 0].size, cases))
        boundaries.take(self.of_nodes.ravel(), 0, displacements[: self.of_nodes.size], "clip")
        within = displacements[self.of_nodes.size :].reshape(*extensions.shape[:2], cases)
        np.matmul(extensions, boundaries.take(self.of_elements, 0), out=within)
        if own is not None:
            within += own
        return displacements.reshape(-1, self.of_nodes.shape[1], cases)


class FactorizedStiffness:
    """The assembled element matrices, factorized.

    `unknowns[node, component]` numbers the equations: HELD where there is none, and equal where they are tied.
    """

    def __init__(self, space: Space, matrices: Array, unknowns: Indices) -> None:
        self._boundaries = _BoundaryEquations(space, matrices, unknowns)
        factorize = _by_wavefront if len(matrices) <= MOST_FOR_WAVEFRONT else _by_multifrontal
        condensed = self._boundaries.interiors.condensed, self._boundaries.of_elements, self._boundaries.count
        try:
            self._solve_condensed = factorize(space, *condensed)
        except np.linalg.LinAlgError:  # rounding can cost a pivot its sign, as in a limit load's tangent; LU survives
            self._solve_condensed = _by_superlu(space, *condensed)

    def solve(self, loads: Array) -> Array:
        """The displacements under loads, both (node, component, case)."""
        on_boundaries, within = self._boundaries.condense(loads)
        return self._boundaries.fields(self._solve_condensed(on_boundaries), within)


def _by_wavefront(space: Space, matrices: Array, equations: Indices, count: int) -> Solver:
    return Wavefront(matrices, equations, count, np.array(sweep_order(space.neighbours()))).solve


def _by_multifrontal(space: Space, matrices: Array, equations: Indices, count: int) -> Solver:
    centers, pairs = space.mesh.points[space.mesh.triangles].mean(axis=1), space.topology.f2t.T
    equations = np.where(equations < count, equations, HELD)
    plan = EliminationPlan(equations, bisect(centers, pairs[pairs.min(axis=1) >= 0]))
    return Factor(plan, lambda elements: [MatrixBatch(equations[elements], matrices[elements])]).solve


def _by_superlu(space: Space, matrices: Array, equations: Indices, count: int) -> Solver:
    rows, columns = np.broadcast_arrays(equations[:, :, None], equations[:, None, :])
    kept = (rows < count) & (columns < count)
    matrix = coo_array((matrices[kept], (rows[kept], columns[kept])), shape=(count, count)).tocsc()
    solve: Solver = splu(matrix, permc_spec="MMD_AT_PLUS_A", diag_pivot_thresh=0, options={"SymmetricMode": True}).solve
    return solve


class CondensedLoads(NamedTuple):
    """Loads on a substructure after forward substitution. The case is the last axis of each part."""

    at_joint: Array  # what reaches the joint's equations
    eliminated: Array
    within: Array

    def take(self, cases: Indices) -> "CondensedLoads":
        return CondensedLoads(*(part.take(cases, -1) for part in self))


class Substructure:
    """A part of a body, condensed to the nodes by which it is joined to the rest.

    Attributes:
        equations: (node of the joint, component): its row in `stiffness`, or HELD.
        stiffness: Among the joint's unknowns.
    """

    def __init__(self, space: Space, matrices: Array, unknowns: Indices, joint: Indices) -> None:
        self._boundaries = boundaries = _BoundaryEquations(space, matrices, unknowns)
        at_joint = boundaries.of_nodes[joint]
        kept = np.unique(at_joint[at_joint < boundaries.count])
        self.equations = np.where(at_joint < boundaries.count, np.searchsorted(kept, at_joint), HELD)
        order = np.array(sweep_order(space.neighbours()))
        self._factor = Wavefront(boundaries.interiors.condensed, boundaries.of_elements, boundaries.count, order, kept)
        self.stiffness = self._factor.remainder

    def reduce(self, loads: Array) -> CondensedLoads:
        """Condense loads (node, component, case) to the joint."""
        on_boundaries, within = self._boundaries.condense(loads)
        forward = self._factor.forward(on_boundaries)
        return CondensedLoads(forward[-len(self.stiffness) :], forward[: -len(self.stiffness)], within)

    def recover(self, at_joint: Array, loads: CondensedLoads | None = None) -> Array:
        """The displacements (node, component, case), from those of the joint and any loads of its own."""
        if loads is None:
            eliminated = np.zeros((self._boundaries.count - len(at_joint), at_joint.shape[-1]))
            return self._boundaries.fields(self._factor.backward(np.concatenate([eliminated, at_joint])), None)
        return self._boundaries.fields(
            self._factor.backward(np.concatenate([loads.eliminated, at_joint])), loads.within
        )
