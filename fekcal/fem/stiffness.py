"""Element stiffness matrices, by batched products of the scalar basis."""

from functools import cache

import numpy as np

from fekcal.arrays import Array
from fekcal.fem.element import lagrange_triangle
from fekcal.fem.space import Space


def element_matrices(space: Space, tensors: Array) -> Array:
    """∫ ∂v_i/∂x_j · tensor[i, j, k, l] · ∂u_k/∂x_l on each element. Unknowns run by node, then by component."""
    (count, components, slots), nodes = tensors.shape[:3], space.nodes.shape[1]
    mapped = np.flatnonzero(~space.is_affine | (slots == 3))
    # Every element is first taken as straight, which is one product, written where it will stay.
    along, across = space.offsets[:, 1], space.offsets[:, 2]
    cofactors = np.array([[across.imag, -along.imag], [-across.real, along.real]]).transpose(2, 0, 1)
    weights = (
        cofactors.swapaxes(1, 2)[:, None, None] @ tensors[:, :, :2, :, :2].swapaxes(2, 3) @ cofactors[:, None, None]
    )
    weights = weights.reshape(count, -1) / np.abs((along.conj() * across).imag)[:, None]
    matrices = (weights @ _reference_products(space.element.order, components)).reshape(count, *(nodes, components) * 2)

    rule = space.element.rule(2 * space.element.order + 2 * slots - 2)
    gradients, jacobian = space.gradients(mapped, rule.slopes)
    weights = jacobian * rule.weights
    if slots == 3:
        radii = (space.anchors[mapped, None] + space.offsets[mapped] @ rule.values.T).real
        gradients = np.concatenate([gradients, (rule.values / radii[:, :, None])[:, None]], axis=1)
        weights = weights * radii
    products = (gradients * weights[:, None, :, None]).swapaxes(2, 3)[:, :, None] @ gradients[:, None]
    blocks = tensors[mapped].transpose(0, 1, 3, 2, 4).reshape(-1, components**2, slots**2) @ products.reshape(
        -1, slots**2, nodes**2
    )
    matrices[mapped] = blocks.reshape(-1, components, components, nodes, nodes).transpose(0, 3, 1, 4, 2)
    return matrices.reshape(count, nodes * components, -1)


@cache
def _reference_products(order: int, components: int) -> Array:
    """A straight element's matrix for each unit weight (i, k, a, b) of ∂v_i/∂ξ_a · ∂u_k/∂ξ_b."""
    rule, unit = lagrange_triangle(order).rule(2 * order), np.eye(components)
    scalar = (rule.slopes.swapaxes(1, 2) * rule.weights)[:, None] @ rule.slopes
    return np.einsum("ic,kd,abmn->ikabmcnd", unit, unit, scalar).reshape(4 * components**2, -1)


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
