"""Element stiffness matrices, by batched products of the scalar basis."""

from functools import cache

import numpy as np

from fekcal.fem.element import Array, lagrange_triangle
from fekcal.fem.space import Space


def element_matrices(space: Space, tensor: Array) -> Array:
    """∫ ∂v_i/∂x_j · tensor[i, j, k, l] · ∂u_k/∂x_l on each element. Unknowns run by node, then by component."""
    components, nodes = len(tensor), space.nodes.shape[1]
    matrices = np.empty((len(space.nodes), nodes, components, nodes, components))
    straight, mapped = np.flatnonzero(space.is_affine), np.flatnonzero(~space.is_affine)

    along, across = space.offsets[straight, 1], space.offsets[straight, 2]
    cofactors = np.array([[across.imag, -along.imag], [-across.real, along.real]])
    weights = np.einsum("jae,ijkl,lbe->eikab", cofactors, tensor, cofactors)
    weights /= np.abs((along.conj() * across).imag)[:, None, None, None, None]
    blocks = weights.reshape(-1, 4) @ _reference_products(space.element.order)
    matrices[straight] = blocks.reshape(-1, components, components, nodes, nodes).transpose(0, 3, 1, 4, 2)

    samples = space.samples(mapped, 2 * space.element.order + 2)
    weighted = (samples.gradients * samples.weights[:, None, :, None]).swapaxes(2, 3)
    products = weighted[:, :, None] @ samples.gradients[:, None]
    matrices[mapped] = np.tensordot(products, tensor, ((1, 2), (1, 3))).transpose(0, 1, 3, 2, 4)
    return matrices.reshape(len(matrices), nodes * components, -1)


@cache
def _reference_products(order: int) -> Array:
    rule = lagrange_triangle(order).rule(2 * order)
    return np.einsum("aqi,q,bqj->abij", rule.slopes, rule.weights, rule.slopes).reshape(4, -1)


def internal_forces(space: Space, matrices: Array, displacement: Array) -> Array:
    """The stiffness times the displacement, less each element's rigid motion.

    An arm that swings far moves thousands of times more than it strains, and rounding in the matrices would turn that
    motion into force.
    """
    local = displacement[space.nodes] @ [1, 1j]
    local -= local[:, :1]
    local -= 1j * (local[:, 1:2] / space.offsets[:, 1:2]).imag * space.offsets
    forces = matrices @ local.view(float)[:, :, None]
    return space.gather(np.arange(len(local)), forces.reshape(*local.shape, 2))
