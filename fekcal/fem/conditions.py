"""A body's supports and loads on the nodes of a space."""

import numpy as np
from scipy.linalg import qr

from fekcal.fem.element import Array
from fekcal.fem.space import Indices, Space
from fekcal.fem.system import HELD
from fekcal.model.body import Body, Points
from fekcal.model.statics import null_space

COMPONENT = {"x": 0, "y": 1}


def components(vectors: Points | complex) -> Array:
    array = np.asarray(vectors, dtype=complex)
    return np.stack([array.real, array.imag], axis=-1)


def unknowns(space: Space, body: Body) -> Indices:
    """The equation of each (node, component), with just enough more held to stop any rigid motion."""
    numbers = np.arange(2 * space.size).reshape(-1, 2)
    for grip in body.grips:
        tied = numbers[space.edge_nodes(grip.edges), COMPONENT[grip.axis]]
        numbers[np.isin(numbers, tied)] = tied[0]
    for hold in body.holds:
        numbers[np.isin(numbers, numbers[space.edge_nodes(hold.edges), COMPONENT[hold.axis]])] = HELD

    points = space.mesh.points - space.mesh.points.mean()
    turn = 1j * points / np.abs(points).max()
    modes = np.stack([components(np.ones_like(turn)), components(np.full_like(turn, 1j)), components(turn)], -1)
    modes, at_vertices = modes.reshape(-1, 3), numbers[: len(points)].ravel()
    _, first, group = np.unique(at_vertices, return_index=True, return_inverse=True)
    free = null_space(np.where((at_vertices == HELD)[:, None], modes, modes - modes[first[group]]))
    if free.size:
        # A line load's node is too soft to anchor anything: the estimate would see the anchor's own displacement.
        usable = ~np.isin(space.mesh.origins, range(len(body.points))).repeat(2)
        pivots = qr(((modes @ free) * usable[:, None]).T, mode="r", pivoting=True)[1][: free.shape[1]]
        numbers[np.isin(numbers, at_vertices[pivots])] = HELD
    return numbers


def spread_loads(space: Space, body: Body) -> Array:
    """The nodal forces of everything but the line loads."""
    forces = np.zeros((space.size, 2))
    for load in body.edge_loads:
        for side in space.side_samples(load.edges):
            tractions = components(load.at(side.points, side.outward) * side.weights)
            forces += space.gather(side.elements, side.rule.values.T @ tractions)
    for grip in body.grips:
        forces[space.edge_nodes(grip.edges)[0], COMPONENT[grip.axis]] += grip.force
    return forces


def line_loads(space: Space, body: Body) -> Array:
    forces = np.zeros((space.size, 2))
    for load in body.line_loads:
        element, corner = space.mesh.corner_toward(load.point, load.inward or 1)
        forces[space.nodes[element, corner]] += components(load.force * load.share)
    return forces
