"""The dual-weighted residual estimate of a quantity's error, element by element.

The error of a quantity is the energy product of two errors: the solution's, and that of the dual solution, which has
the quantity's weights as its load. This is a dual-weighted estimate, after Becker and Rannacher (2001). On each element
both errors are judged by the energy that the last order added to the field, and by how fast those additions fall. Their
product is summed without signs, so nothing cancels by chance.

studies/estimate.py measures what the margins here leave to spare.
"""

from collections.abc import Container, Mapping

import numpy as np

from fekcal.arrays import Array, Indices
from fekcal.fem.plane.space import Space

# In a smooth field the next order would add as much less than the last as the last did than the one before. That is
# taken this many times; but as no more than the last addition itself, and no less than a share of it.
DECAY_MARGIN = 4.0
LEAST_SHARE = 0.2
# At a singular point the additions fall only as a power of the order, so the last one counts several times: this
# over the exponent λ of the displacement r^λ.
CORNER_FACTOR = 2.0
TIP_FACTOR = 2.0  # its quarter points take up the leading term
ROUNDING = 100 * np.finfo(float).eps  # of the sum without signs of a value's terms: a margin, not a tuned figure
LEFT_BY_REFINEMENT = 0.1  # of the change that the last step of iterative refinement made


class ErrorNorms:
    """The energy norm of a field's error on each element of a space."""

    def __init__(self, space: Space, matrices: Array, corners: Mapping[int, float], rough: Container[int] = ()) -> None:
        """Prepare the energies of the last two orders' increments on each element.

        Args:
            corners: The body's points at which the field may be singular, with the least exponent λ of each.
            rough: The tips whose leading term is not √r.
        """
        self._space = space
        last, before = space.element.last_steps
        count = matrices.shape[1] // space.nodes.shape[1]
        self._amplitudes = np.kron(np.vstack([last.amplitudes, before.amplitudes]), np.eye(count))
        self._split = count * len(last.amplitudes)
        shapes = np.hstack([last.shapes, before.shapes])
        forces = (shapes.T @ matrices.reshape(len(matrices), len(shapes), -1)).reshape(-1, matrices.shape[1])
        self._energies = (forces @ np.kron(shapes, np.eye(count))).reshape(len(matrices), len(self._amplitudes), -1)
        self._factors = np.zeros(len(matrices))  # none where the field is smooth
        groups = [
            ([n for n in corners if corners[n] == least], CORNER_FACTOR / least) for least in set(corners.values())
        ]
        tips = [point for point in space.quarter_points if point not in rough]
        for points, factor in (*sorted(groups, key=lambda group: group[1]), (tips, TIP_FACTOR)):
            self._factors[np.isin(space.mesh.corner_origins, list(points)).any(axis=1)] = factor

    def of(self, fields: Array) -> Array:
        """The norms (element, case) of the errors of fields (node, component, case)."""
        local = fields.take(self._space.nodes, 0)
        return self.of_modes(self._amplitudes @ local.reshape(len(local), -1, fields.shape[-1]), slice(None))

    def boundary_modes(self, extensions: Array) -> Array:
        """The modes (element, mode, unknown) of each unknown on an element's boundary, when its interior follows it."""
        boundary = extensions.shape[-1]
        return self._amplitudes[:, :boundary] + self.interior_modes(extensions)

    def interior_modes(self, within: Array) -> Array:
        """The modes (element, mode, case) of displacements (element, unknown, case) of the interiors alone."""
        return self._amplitudes[:, -within.shape[1] :] @ within

    def of_modes(self, modes: Array, elements: Indices | slice) -> Array:
        """The norms (element, case) on some elements, from the amplitudes of the modes that the last two orders add."""
        last, before = (
            np.abs(np.einsum("emc,emc->ec", self._energies[elements, own, own] @ modes[:, own], modes[:, own]))
            for own in (slice(self._split), slice(self._split, None))
        )
        share = np.maximum(DECAY_MARGIN * last / np.maximum(before, DECAY_MARGIN * last + 1e-300), LEAST_SHARE)
        factors = self._factors[elements, None]
        return np.sqrt(last * np.where(factors > 0, factors, share))


def rounding_errors(weights: Array, solution: Array, changes: Array) -> Array:
    """The rounding error of each quantity, after iterative refinement has made these changes to them."""
    return ROUNDING * (np.abs(solution.ravel()) @ np.abs(weights)) + LEFT_BY_REFINEMENT * np.abs(changes)
