"""The error of a quantity, element by element.

The error of a quantity is the energy product of two errors: the solution's, and that of the dual solution, which has
the quantity's weights as its load. On each element both are measured by the part that the next lower order cannot
represent. Their product is summed without signs, so nothing cancels by chance. This is a dual-weighted
estimate, after Becker and Rannacher (2001).
"""

from collections.abc import Iterable

import numpy as np

from fekcal.arrays import Array, Indices
from fekcal.fem.space import Space

# Where the solution is singular the error falls only as a power of the order, so the last order's part understates it.
SINGULAR_FACTOR = 4.0
ROUNDING = 100 * np.finfo(float).eps


class ErrorNorms:
    """The energy norm of a field's error on each element of a space."""

    def __init__(self, space: Space, matrices: Array, singular_points: Iterable[int]) -> None:
        self._space = space
        shapes, self._amplitudes = space.element.top_modes
        by_component = np.kron(shapes, np.eye(matrices.shape[1] // len(shapes)))
        self._energies = by_component.T @ matrices @ by_component
        self._is_singular = np.isin(space.mesh.corner_origins, list(singular_points)).any(axis=1)

    def of(self, fields: Array) -> Array:
        """(element, case), of fields (node, component, case)."""
        return self.of_local(fields[self._space.nodes], slice(None))

    def of_local(self, local: Array, elements: Indices | slice) -> Array:
        """The same, of fields that are given on some elements, as (element, node, component, case)."""
        count, nodes, _, cases = local.shape
        top = (self._amplitudes @ local.reshape(count, nodes, -1)).reshape(count, -1, cases)
        squares = np.abs(np.einsum("eic,eic->ec", top, self._energies[elements] @ top))
        return np.sqrt(np.where(self._is_singular[elements, None], SINGULAR_FACTOR, 1) * squares)


def rounding_errors(weights: Array, solution: Array, changes: Array) -> Array:
    """What rounding leaves in each quantity, after refinement has made these changes to them."""
    return ROUNDING * (np.abs(solution.ravel()) @ np.abs(weights)) + 0.1 * np.abs(changes)
