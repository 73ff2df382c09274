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
from fekcal.linalg.dense import NONE, MatrixBatch, cholesky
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
        self.condensed = couplings.swapaxes(1, 2) @ couplings
        np.subtract(matrices[:, :boundary, :boundary], self.condensed, out=self.condensed)
        # (element, interior, boundary): how an interior that carries no load follows its boundary
        self.extensions = self.inverse_factors.swapaxes(1, 2) @ couplings
        self.extensions *= -1


class LoadedInteriors(NamedTuple):
    """The few elements whose interiors carry a load, and the displacements of those with their boundaries held."""

    elements: Indices
    displacements: Array  # (element, unknown, case)


class BoundaryEquations:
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
        self._from_nodes = self._summation(self.of_nodes)

    def _summation(self, equations: Indices) -> csc_array:
        """The matrix that adds up a row for each of these equations, and drops the rows of what is held."""
        is_free = equations.ravel() < self.count
        starts = np.append(0, np.cumsum(is_free))
        return csc_array((np.ones(starts[-1]), equations.ravel()[is_free], starts), (self.count, equations.size))

    def within(self, nodal: Array) -> Array:
        """The part (element, unknown, case) of an array (node, component, case) that is inside the elements."""
        return nodal[self._first_interior :].reshape(*self.interiors.extensions.shape[:2], nodal.shape[-1])

    def on_boundaries(self, loads: Array) -> Array:
        """Loads (node, component, case), condensed to (equation, case)."""
        return self._passed_on(loads, *self._loaded(loads))

    def condense(self, loads: Array) -> tuple[Array, LoadedInteriors]:
        """The condensed loads (equation, case), and what the loads do inside the elements."""
        loaded, within = self._loaded(loads)
        inverse_factors = self.interiors.inverse_factors[loaded]
        displacements = inverse_factors.swapaxes(1, 2) @ (inverse_factors @ within)
        return self._passed_on(loads, loaded, within), LoadedInteriors(loaded, displacements)

    def _loaded(self, loads: Array) -> tuple[Indices, Array]:
        """The elements whose interiors carry any of these loads, and the loads there."""
        within = self.within(loads)
        loaded = np.flatnonzero(within.any(axis=(1, 2)))
        return loaded, within[loaded]

    def _passed_on(self, loads: Array, loaded: Indices, within: Array) -> Array:
        """The loads on the boundaries, with those that the loaded interiors pass on to them."""
        cases = loads.shape[-1]
        condensed: Array = self._from_nodes @ loads[: self._first_interior].reshape(-1, cases)
        if len(loaded):
            passed = self.interiors.extensions[loaded].swapaxes(1, 2) @ within
            condensed += self._summation(self.of_elements[loaded]) @ passed.reshape(-1, cases)
        return condensed

    def values(self, solved: Array, equations: Indices) -> Array:
        """The rows of a condensed solution for these equations, with zeros for what is held."""
        rows = solved.take(equations, 0, mode="clip")
        rows[equations == self.count] = 0
        return rows

    def fields(self, solved: Array, loaded: LoadedInteriors) -> Array:
        """The displacements (node, component, case), from the condensed solution."""
        within = self.interiors.extensions @ self.values(solved, self.of_elements)
        within[loaded.elements] += loaded.displacements
        outer = self.values(solved, self.of_nodes)
        return np.concatenate([outer, within.reshape(-1, *outer.shape[1:])])


class FactorizedStiffness:
    """The assembled element matrices, factorized.

    `unknowns[node, component]` numbers the equations: HELD where there is none, and equal where they are tied.
    """

    def __init__(self, space: Space, matrices: Array, unknowns: Indices) -> None:
        self._boundaries = BoundaryEquations(space, matrices, unknowns)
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

    forward: Array  # its last rows are those of the joint
    loaded: LoadedInteriors

    def take(self, cases: Indices) -> "CondensedLoads":
        elements, displacements = self.loaded
        return CondensedLoads(self.forward.take(cases, -1), LoadedInteriors(elements, displacements.take(cases, -1)))

    def sums(self, factors: Array) -> "CondensedLoads":
        """Sums of these loads, one for each column of factors (case, ...)."""
        (elements, displacements), columns = self.loaded, factors.reshape(len(factors), -1)
        return CondensedLoads(self.forward @ columns, LoadedInteriors(elements, displacements @ columns))


class CondensedFields(NamedTuple):
    """Displacements of a substructure, less the elements' interiors, which follow from them."""

    solved: Array  # (equation, case)
    loaded: LoadedInteriors


class Substructure:
    """A part of a body, condensed to the nodes by which it is joined to the rest.

    Attributes:
        boundaries: Its equations.
        equations: (node of the joint, component): its row in `stiffness`, or HELD.
        stiffness: Among the joint's unknowns.
    """

    def __init__(self, space: Space, matrices: Array, unknowns: Indices, joint: Indices) -> None:
        self.boundaries = boundaries = BoundaryEquations(space, matrices, unknowns)
        at_joint = boundaries.of_nodes[joint]
        kept = np.unique(at_joint[at_joint < boundaries.count])
        self.equations = np.where(at_joint < boundaries.count, np.searchsorted(kept, at_joint), HELD)
        order = np.array(sweep_order(space.neighbours()))
        # The joint's equations widen the front from when they are met, so the sweep runs toward them.
        if np.flatnonzero(np.isin(space.nodes[order], joint).any(axis=1)).mean() < len(order) / 2:
            order = order[::-1]
        self._factor = Wavefront(boundaries.interiors.condensed, boundaries.of_elements, boundaries.count, order, kept)
        self.stiffness = self._factor.remainder

    def reduce(self, loads: Array) -> CondensedLoads:
        """Condense loads (node, component, case) to the joint."""
        on_boundaries, loaded = self.boundaries.condense(loads)
        return CondensedLoads(self._factor.forward(on_boundaries), loaded)

    def at_joint(self, loads: CondensedLoads) -> Array:
        """What reaches the joint's equations."""
        return loads.forward[-len(self.stiffness) :]

    def recover(self, at_joint: Array, loads: CondensedLoads | None = None) -> CondensedFields:
        """The displacements, from those of the joint and any loads of its own. It overwrites `loads`."""
        if loads is None:
            cases, interior = at_joint.shape[-1], self.boundaries.interiors.extensions.shape[1]
            unloaded = LoadedInteriors(NONE, np.zeros((0, interior, cases)))
            loads = CondensedLoads(np.zeros((self.boundaries.count, cases)), unloaded)
        self.at_joint(loads)[:] = at_joint
        return CondensedFields(self._factor.backward(loads.forward), loads.loaded)

    def displacements(self, at_joint: Array, loads: CondensedLoads | None) -> Array:
        """The same with the elements' interiors, as (node, component, case)."""
        return self.boundaries.fields(*self.recover(at_joint, loads))
