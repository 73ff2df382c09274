"""The factorized stiffness, with each element's interior unknowns condensed out."""

import numpy as np
from scipy.sparse import coo_array, csr_array
from scipy.sparse.linalg import splu

from fekcal.fem.element import Array
from fekcal.fem.space import Indices, Space

HELD = -1


class System:
    """`unknowns[node, component]` numbers the equations: HELD where there is none, and equal where tied."""

    def __init__(self, space: Space, matrices: Array, unknowns: Indices) -> None:
        self._components = unknowns.shape[1]
        rim_nodes = 3 * space.element.order
        rim = rim_nodes * self._components
        self._interior_nodes = space.nodes[:, rim_nodes:]
        self._first_interior = space.size - self._interior_nodes.size
        outer = unknowns[: self._first_interior].ravel()
        numbers, equations = np.unique(outer, return_inverse=True)
        equations, count = equations - (numbers[0] == HELD), len(numbers) - (numbers[0] == HELD)
        live = np.flatnonzero(equations >= 0)
        self._expand = csr_array((np.ones(len(live)), (live, equations[live])), shape=(len(outer), count))

        self._interior_inverse = np.linalg.inv(matrices[:, rim:, rim:])
        self._lift = -self._interior_inverse @ matrices[:, rim:, :rim]
        condensed = matrices[:, :rim, :rim] + matrices[:, :rim, rim:] @ self._lift
        self._local = equations.reshape(-1, self._components)[space.nodes[:, :rim_nodes]].reshape(-1, rim)
        rows, columns = np.broadcast_arrays(self._local[:, :, None], self._local[:, None, :])
        kept = (rows >= 0) & (columns >= 0)
        matrix = coo_array((condensed[kept], (rows[kept], columns[kept])), shape=(count, count)).tocsc()
        self._factor = splu(matrix, permc_spec="MMD_AT_PLUS_A", diag_pivot_thresh=0, options={"SymmetricMode": True})
        slots = np.flatnonzero(self._local.ravel() >= 0)
        self._scatter = csr_array(
            (np.ones(len(slots)), (slots, self._local.ravel()[slots])), shape=(self._local.size, count)
        )

    def solve(self, loads: Array) -> Array:
        """Displacements for loads, both (node, component, case)."""
        elements, cases = len(self._local), loads.shape[-1]
        shape = (*self._interior_nodes.shape, self._components, cases)
        inner = loads[self._interior_nodes].reshape(elements, shape[1] * shape[2], cases)
        outer = self._expand.T @ loads[: self._first_interior].reshape(-1, cases)
        solved = self._factor.solve(outer + self._scatter.T @ (self._lift.swapaxes(1, 2) @ inner).reshape(-1, cases))
        within = self._interior_inverse @ inner + self._lift @ (self._scatter @ solved).reshape(elements, -1, cases)
        result = np.empty_like(loads)
        result[: self._first_interior] = (self._expand @ solved).reshape(-1, self._components, cases)
        result[self._interior_nodes] = within.reshape(shape)
        return result
