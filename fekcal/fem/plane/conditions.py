"""A body's boundary conditions and loads, at the nodes of a space. `count` is the number of components, 1 or 2."""

from collections.abc import Iterable

import numpy as np
from scipy.linalg import qr

from fekcal.arrays import Array, Indices
from fekcal.errors import FekcalError
from fekcal.fem.plane.space import Space
from fekcal.fem.plane.system import HELD
from fekcal.linalg.dense import NONE
from fekcal.model.plane.body import EdgeLoad, FaceLoad, PlaneBody, Points
from fekcal.model.plane.statics import null_space

COMPONENT = {"x": 0, "y": 1}


def components(vectors: Points | complex, count: int = 2) -> Array:
    """The vectors x + iy as (..., component). A scalar problem keeps its one component in the real part."""
    return np.array(vectors, dtype=complex, order="C")[..., None].view(float)[..., :count]


def _rigid_modes(space: Space, body: PlaneBody, count: int) -> Array:
    """The rigid-body motions, each of size 1, as (vertex and component, mode)."""
    points = space.mesh.points
    one, arms = np.ones(len(points)), points - points.mean()
    if body.is_axisymmetric:  # along the axis, or in torsion round it
        modes = [1j * one if count == 2 else points.real / points.real.max()]
    else:
        modes = [one, 1j * one, 1j * arms / np.abs(arms).max()] if count == 2 else [one]
    return np.stack([components(mode, count).ravel() for mode in modes], axis=-1)


def supported(space: Space, body: PlaneBody, count: int) -> Indices:
    """The equation of each (node, component): HELD at a support, and equal along a grip."""
    numbers = np.arange(count * space.size).reshape(-1, count)
    for grip in body.grips:
        tied = numbers[space.edge_nodes(grip.edges), COMPONENT[grip.axis]]
        numbers[np.isin(numbers, tied)] = tied[0]
    for hold in body.dirichlet:
        numbers[np.isin(numbers, numbers[space.edge_nodes(hold.edges), COMPONENT[hold.axis]])] = HELD
    return numbers


def unknowns(space: Space, body: PlaneBody, count: int, joint: Indices = NONE) -> Indices:
    """The equations of `supported`, with just enough more held to stop rigid motion; never a node of `joint`."""
    numbers = supported(space, body, count)
    modes, at_vertices = _rigid_modes(space, body, count), numbers[: len(space.mesh.points)].ravel()
    _, first, group = np.unique(at_vertices, return_index=True, return_inverse=True)
    free = null_space(np.where((at_vertices == HELD)[:, None], modes, modes - modes[first[group]]))
    if free.size:
        # A line load's node is too soft to anchor anything: the estimate would see the anchor's own displacement.
        usable = space.mesh.origins >= len(body.points)
        usable[joint[joint < len(usable)]] = False
        pivots = qr(((modes @ free) * usable.repeat(count)[:, None]).T, mode="r", pivoting=True)[1][: free.shape[1]]
        numbers[np.isin(numbers, at_vertices[pivots])] = HELD
    return numbers


def imposed(space: Space, body: PlaneBody, count: int) -> Array:
    """The displacements that supports prescribe, and zero elsewhere."""
    if not any(hold.value for hold in body.dirichlet):
        return np.zeros((space.size, count))
    values = np.full((space.size, count), np.nan)
    for hold in body.dirichlet:
        where = space.edge_nodes(hold.edges), COMPONENT[hold.axis]
        if np.any(np.abs(values[where] - hold.value) > 0):
            raise FekcalError(f"two supports that meet prescribe different displacements along {hold.axis}; part them")
        values[where] = hold.value
    return np.nan_to_num(values)


def edge_forces(
    space: Space, body: PlaneBody, loads: Iterable[EdgeLoad | FaceLoad], count: int, panels: int = 1
) -> Array:
    """The nodal forces ∫ t·v ds, as (node, component), with each side of an element cut into this many panels."""
    forces = np.zeros((space.size, count))
    for load in loads:
        for side in space.side_samples(load.edges, panels):
            weights = side.weights * (side.points.real if body.is_axisymmetric else 1)
            forces += space.gather(
                side.elements, side.rule.values.T @ components(load.at(side.points, side.outward) * weights, count)
            )
    return forces


def spread_loads(space: Space, body: PlaneBody, count: int) -> Array:
    """The nodal forces of the tractions on the edges, and of the grips."""
    forces = edge_forces(space, body, body.edge_loads, count)
    for grip in body.grips:
        forces[space.edge_nodes(grip.edges)[0], COMPONENT[grip.axis]] += grip.force
    return forces


def line_loads(space: Space, body: PlaneBody, count: int) -> Array:
    """The nodal forces of the loads at points."""
    forces = np.zeros((space.size, count))
    for load in body.line_loads:
        element, corner = space.mesh.corner_toward(load.point, load.inward or 1)
        forces[space.nodes[element, corner]] += components(load.force * load.share, count)
    return forces
