"""The error of a quantity, element by element.

The error of a quantity is the energy product of two errors: the solution's, and that of the dual solution, which has
the quantity's weights as its load. On each element both are measured by the part that the next lower order cannot
represent. Their product is summed without signs, so nothing cancels by chance. This is a dual-weighted
estimate, after Becker and Rannacher (2001).
"""

import numpy as np

from fekcal.arrays import Array
from fekcal.fem.space import Space
from fekcal.mesh.tagged import TaggedMesh
from fekcal.model.plane_body import PlaneBody

# Where the solution is singular the error falls only as a power of the order, so the last order's part understates it.
SINGULAR_FACTOR = 4.0
ROUNDING = 100 * np.finfo(float).eps


def surplus_norms(space: Space, matrices: Array, fields: Array) -> Array:
    """(element, case): the energy norm of what the next lower order cannot represent of each (node, component, case)."""
    local = fields[space.nodes]
    surplus = (space.element.surplus @ local.reshape(*local.shape[:2], -1)).reshape(len(local), -1, local.shape[-1])
    return np.sqrt(np.abs(np.einsum("eic,eic->ec", surplus, matrices @ surplus)))


def element_factors(mesh: TaggedMesh, body: PlaneBody) -> Array:
    """How many times each element counts. Those at one of the body's points may be singular."""
    return np.where((mesh.corner_origins < len(body.points)).any(axis=1), SINGULAR_FACTOR, 1.0)


def rounding_errors(weights: Array, solution: Array, changes: Array) -> Array:
    """What rounding leaves in each quantity, after refinement has made these changes to them."""
    return ROUNDING * (np.abs(solution.ravel()) @ np.abs(weights)) + 0.1 * np.abs(changes)
