"""The factorized stiffness, with each element's interior unknowns condensed out."""

from collections.abc import Callable
from contextlib import suppress

import numpy as np
from scipy.linalg.lapack import dtrtri
from scipy.sparse import coo_array, csc_array
from scipy.sparse.linalg import splu

from fekcal.arrays import Array, Indices
from fekcal.errors import FekcalError
from fekcal.fem.space import Space
from fekcal.linalg.wavefront import Wavefront, cholesky, sweep_order

HELD = -1
MOST_FOR_WAVEFRONT = 1500  # elements; beyond this its front is so wide that a sparse factorization wins


class System:
    """`unknowns[node, component]` numbers the equations: HELD where there is none, and equal where tied."""

    def __init__(self, space: Space, matrices: Array, unknowns: Indices) -> None:
        rim_nodes, components = 3 * space.element.order, unknowns.shape[1]
        rim = rim_nodes * components  # an element's unknowns on its sides, which come first
        self._first_interior = space.size - space.nodes[:, rim_nodes:].size
        outer = unknowns[: self._first_interior].ravel()
        is_used = np.bincount(outer + 1)[1:] > 0
        # The equations are numbered without gaps, and what is held gets the number after the last.
        self._count = int(is_used.sum())
        self._outer = np.append(np.cumsum(is_used) - 1, self._count)[outer]
        self._local = self._outer.reshape(self._first_interior, -1)[space.nodes[:, :rim_nodes]].reshape(-1, rim)
        slots = np.concatenate([self._outer, self._local.ravel()])
        self._gather = csc_array((np.ones(len(slots)), slots, np.arange(len(slots) + 1)), (self._count + 1, len(slots)))

        # With an interior block L·Lᵀ, the roots are L⁻¹, and the ties L⁻¹ times its coupling to the rim.
        self._roots = np.empty_like(matrices[:, rim:, rim:])
        try:
            if self._roots.size:
                for root, block in zip(self._roots, matrices[:, rim:, rim:]):
                    root[:] = dtrtri(cholesky(block), lower=True, overwrite_c=True)[0]
        except np.linalg.LinAlgError:
            raise FekcalError("an element's stiffness is singular to rounding; use less extreme materials") from None
        self._ties = self._roots @ matrices[:, rim:, :rim]
        condensed = self._ties.swapaxes(1, 2).copy() @ self._ties
        np.subtract(matrices[:, :rim, :rim], condensed, out=condensed)
        self._solve_rims = self._factorized(space, condensed)

    def _factorized(self, space: Space, condensed: Array) -> Callable[[Array], Array]:
        if len(condensed) <= MOST_FOR_WAVEFRONT:
            with suppress(np.linalg.LinAlgError):  # rounding may cost a pivot its sign, which LU survives
                return Wavefront(condensed, self._local, self._count, np.array(sweep_order(space.neighbours()))).solve
        rows, columns = np.broadcast_arrays(self._local[:, :, None], self._local[:, None, :])
        kept = (rows < self._count) & (columns < self._count)
        matrix = coo_array((condensed[kept], (rows[kept], columns[kept])), shape=(self._count,) * 2).tocsc()
        factor = splu(matrix, permc_spec="MMD_AT_PLUS_A", diag_pivot_thresh=0, options={"SymmetricMode": True})
        solve: Callable[[Array], Array] = factor.solve
        return solve

    def solve(self, loads: Array) -> Array:
        """Displacements for loads, both (node, component, case)."""
        cases = loads.shape[-1]
        inner = self._roots @ loads[self._first_interior :].reshape(*self._roots.shape[:2], cases)
        passed = (self._ties.swapaxes(1, 2) @ -inner).reshape(-1, cases)
        rims = self._gather @ np.concatenate([loads[: self._first_interior].reshape(-1, cases), passed])
        rims[:-1], rims[-1] = self._solve_rims(rims[:-1]), 0
        within = self._roots.swapaxes(1, 2) @ (inner - self._ties @ rims.take(self._local, 0))
        return np.concatenate([rims.take(self._outer, 0), within.reshape(-1, cases)]).reshape(loads.shape)
