"""Element stiffness matrices, by batched products of the scalar basis."""

from functools import cache

import numpy as np

from fekcal.fem.element import Array, lagrange_triangle
from fekcal.fem.space import Space


def element_matrices(space: Space, tensors: Array) -> Array:
    """∫ ∂v_i/∂x_j · tensor[i, j, k, l] · ∂u_k/∂x_l on each element. Unknowns run by node, then by component."""
    (count, components, slots), nodes = tensors.shape[:3], space.nodes.shape[1]
    matrices = np.empty((count, nodes, components, nodes, components))
    is_simple = space.is_affine & (slots == 2)
    straight, mapped = np.flatnonzero(is_simple), np.flatnonzero(~is_simple)

    along, across = space.offsets[straight, 1], space.offsets[straight, 2]
    cofactors = np.array([[across.imag, -along.imag], [-across.real, along.real]])
    weights = np.einsum("jae,eijkl,lbe->eikab", cofactors, tensors[straight, :, :2, :, :2], cofactors)
    weights /= np.abs((along.conj() * across).imag)[:, None, None, None, None]
    blocks = weights.reshape(-1, 4) @ _reference_products(space.element.order)
    matrices[straight] = blocks.reshape(-1, components, components, nodes, nodes).transpose(0, 3, 1, 4, 2)

    samples = space.samples(mapped, space.element.rule(2 * space.element.order + 2 * slots - 2))
    gradients, weights = samples.gradients, samples.weights
    if slots == 3:
        radii = (space.anchors[mapped, None] + samples.offsets).real
        gradients, weights = (
            np.concatenate([gradients, (samples.values / radii[:, :, None])[:, None]], axis=1),
            weights * radii,
        )
    products = (gradients * weights[:, None, :, None]).swapaxes(2, 3)[:, :, None] @ gradients[:, None]
    blocks = tensors[mapped].transpose(0, 1, 3, 2, 4).reshape(-1, components**2, slots**2) @ products.reshape(
        -1, slots**2, nodes**2
    )
    matrices[mapped] = blocks.reshape(-1, components, components, nodes, nodes).transpose(0, 3, 1, 4, 2)
    return matrices.reshape(count, nodes * components, -1)


@cache
def _reference_products(order: int) -> Array:
    rule = lagrange_triangle(order).rule(2 * order)
    return np.einsum("aqi,q,bqj->abij", rule.slopes, rule.weights, rule.slopes).reshape(4, -1)


def internal_forces(space: Space, matrices: Array, displacement: Array, is_axisymmetric: bool) -> Array:
    """The stiffness times the displacement, less each element's rigid motion.

    An arm that swings far moves thousands of times more than it strains, and rounding in the matrices would turn that
    motion into force.
    """
    local = displacement[space.nodes]
    if is_axisymmetric:
        local[:, :, 1:] -= local[:, :1, 1:]
    else:
        local -= local[:, :1]
        if local.shape[-1] == 2:
            moves = local.view(complex)[:, :, 0]
            moves -= 1j * (moves[:, 1:2] / space.offsets[:, 1:2]).imag * space.offsets
    return space.gather(np.arange(len(local)), (matrices @ local.reshape(len(local), -1, 1)).reshape(local.shape))
