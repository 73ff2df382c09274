"""The solved fields on six-node triangles, for pictures and files."""

from dataclasses import dataclass

import numpy as np

from fekcal.arrays import Array, Indices
from fekcal.fem.conditions import components
from fekcal.fem.element import LagrangeTriangle
from fekcal.fem.space import Space
from fekcal.fracture.analysis import Analysis
from fekcal.mesh.refinement import TIP_RATIO


@dataclass(frozen=True)
class PlaneCells:
    """The drawn part, in units of W, the reference load and E′. An element of high order is cut into several cells."""

    points: Array  # (node, 2)
    cells: Indices  # (cell, 6), anticlockwise, corners first
    elements: Indices  # the finite element that each cell belongs to
    outlines: Indices  # the nodes along each side of each finite element
    displacement: Array
    stress: Array  # xx, yy, zz, xy, yz, xz
    tip: tuple[float, float, float]  # the first tip's x and y, and the radius of its rosette
    mirrors: str  # the axes normal to the symmetry planes


def fields(analysis: Analysis) -> PlaneCells:
    space, element = analysis.space, analysis.space.element
    cut = Space(space.mesh, element.order + element.order % 2, [])
    everywhere, places = np.arange(len(space.nodes)), cut.element.lattice / cut.element.order
    values = element.tabulate(places.T)[0]
    # Stress is unbounded at a tip, so it is read a hair inside each element.
    gradients = space.gradients(everywhere, element.tabulate((places + 1e-3 * (1 / 3 - places)).T)[1])[0]
    local = analysis.displacement[space.nodes]
    medium, places_xy = analysis.medium, space.anchors[:, None] + space.offsets @ values.T
    gradient = (gradients @ local[:, None]).transpose(0, 2, 3, 1)
    if analysis.body.is_axisymmetric:
        hoop = values @ local / np.maximum(places_xy.real, 1e-300)[..., None]
        gradient = np.concatenate(
            [gradient, np.where(places_xy.real[..., None] > 1e-9, hoop, gradient[..., 0])[..., None]], axis=-1
        )
    stress = np.einsum("eijkl,eqkl->eqij", medium.tensors(everywhere), gradient)
    tensor, moves = np.zeros((*stress.shape[:2], 6)), np.zeros((*stress.shape[:2], 3))
    if medium.components == 1:
        tensor[..., [5, 4]], moves[..., 2:] = stress[..., 0, :2], values @ local
    else:
        tensor[..., [0, 1, 3]], moves[..., :2] = stress[..., [0, 1, 0], [0, 1, 1]], values @ local
        across = medium.material.nu * (tensor[..., 0] + tensor[..., 1]) if medium.material.plane == "strain" else 0
        tensor[..., 2] = stress[..., 0, 2] if analysis.body.is_axisymmetric else across

    def averaged(per_element: Array) -> Array:
        return cut.gather(everywhere, per_element) / np.bincount(cut.nodes.ravel())[:, None]

    body = analysis.body
    tip, rosette = body.points[body.tips[0].point], space.mesh.points[space.mesh.depths(body.tips[0].point) == 1]
    cells = cut.nodes[:, lattice_cells(cut.element, 2)]
    sides = [[nodes[0], *nodes[2:], nodes[1]] for nodes in map(cut.element.side_nodes, range(3))]
    return PlaneCells(
        points=averaged(components(places_xy)),
        cells=np.where(space.orientation[:, None, None] > 0, cells, cells[..., [0, 2, 1, 5, 4, 3]]).reshape(-1, 6),
        elements=everywhere.repeat(cells.shape[1]),
        outlines=cut.nodes[:, sides].reshape(3 * len(everywhere), -1),
        displacement=averaged(moves) * (1 if body.physics == "conduction" else medium.material.modulus),
        stress=averaged(tensor),
        tip=(tip.real, tip.imag, float(np.abs(rosette - tip).max() / TIP_RATIO)),
        mirrors="".join(body.mirrors),
    )


def lattice_cells(element: LagrangeTriangle, step: int) -> Indices:
    """The element cut into three-node (step 1) or six-node (step 2) triangles, corners first."""
    node_at = {(i, j): node for node, (i, j) in enumerate(element.lattice.tolist())}
    pattern = ((0, 0), (step, 0), (0, step), (1, 0), (1, 1), (0, 1))[: 3 * step]
    corners = [
        (i, j, sense)
        for i in range(0, element.order + 1, step)
        for j in range(0, element.order + 1, step)
        for sense in (1, -1)
    ]
    cells = ([node_at.get((i + sense * di, j + sense * dj)) for di, dj in pattern] for i, j, sense in corners)
    return np.array([cell for cell in cells if None not in cell])
