"""Equilibrium: the reactions at point supports, and the refusal of a load that nothing balances."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from fekcal.model.attachments import Attached, line_load
from fekcal.model.features import Feature
from fekcal.model.network import Network
from fekcal.model.plane_body import Axis, LineLoad
from fekcal.model.shapes import cross, place

DIRECTIONS: dict[Axis, complex] = {"x": 1, "y": 1j}
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(16)


def null_space(rows: NDArray[np.float64]) -> NDArray[np.float64]:
    """Orthonormal columns that span what `rows`, with entries of order one, sends to zero."""
    _, singular, vectors = np.linalg.svd(np.vstack([rows, np.zeros((rows.shape[1],) * 2)]), full_matrices=False)
    return vectors[singular < 1e-9].T


def reactions(network: Network, attached: Attached, loading: Feature) -> list[LineLoad]:
    """The forces that the point supports exert.

    A point gives way without limit under a force, so it cannot fix a displacement: statics must decide its reaction.
    """
    origin, extent = network.plate.low, network.plate.extent

    def wrench(point: complex, force: complex) -> NDArray[np.float64]:
        return np.array([force.real, force.imag, cross(point - origin, force) / extent])

    def along(edges: tuple[int, ...], axis: Axis) -> list[NDArray[np.float64]]:
        return [wrench(network.curve(edge).at(end), DIRECTIONS[axis]) for edge in edges for end in (0, 1)]

    blocked = [row for hold in attached.holds for row in along(hold.edges, hold.axis)]
    loads = [wrench(point, force) for point, force in _forces(network, attached)]
    for grip in attached.grips:
        rows = along(grip.edges, grip.axis)
        blocked += [row - rows[0] for row in rows]
        loads.append(grip.force * rows[0])
    if (
        not any(np.any(load) for load in loads)
        and not attached.face_loads
        and not any(hold.value for hold in attached.holds)
    ):
        raise loading.refuse("the loading has no load; add a pin, a force, a traction or a grip")
    if network.plate.is_axisymmetric:
        blocked += [np.array([1.0, 0, 0]), np.array([0, 0, 1.0])]  # a ring carries these by its hoop stress
    loads.append(np.zeros(3))
    free = null_space(np.reshape(blocked, (-1, 3)))
    props = [prop for prop in attached.props if not _already_held(network, attached, *prop[:2])]
    carried = np.reshape([wrench(network.points[point], DIRECTIONS[axis]) for point, axis, _ in props], (-1, 3)) @ free
    for count, (point, axis, feature) in enumerate(props, 1):
        if count > free.shape[1] or np.linalg.matrix_rank(carried[:count], tol=1e-9) < count:
            raise feature.refuse(
                f"the support at {place(network.points[point])} is redundant in {axis}, and a point cannot carry a "
                "reaction that statics leaves open; free that direction, or support an edge"
            )
    net, size = np.sum(loads, axis=0), np.abs(loads).sum()
    amounts = np.linalg.lstsq(carried.T, -net @ free)[0] if props else np.zeros(0)
    left = free @ (net @ free + amounts @ carried)
    if np.abs(left).max() > 1e-9 * size:
        force = complex(*left[:2]) if np.abs(left[:2]).max() > 1e-9 * size else 0
        what = f"a net force {place(force)}" if force else f"a net moment {left[2] * extent:.6g}"
        raise loading.refuse(f"the load is unbalanced: it leaves {what} that no support holds; balance it or add one")
    found = []
    for (point, axis, feature), amount in zip(props, amounts):
        if abs(amount) > 1e-12 * size:
            load = line_load(network, point, amount * DIRECTIONS[axis], feature)
            found.append(replace(load, force=load.force / load.share))
    return found


def check_scalar_balance(network: Network, attached: Attached, loading: Feature) -> None:
    """Antiplane forces, torques or currents must add up to nothing, unless an edge is held."""
    loads = [
        force.real * (point.real if network.plate.is_axisymmetric else 1) for point, force in _forces(network, attached)
    ]
    held = any(network.edges[edge].kind != "axis" for hold in attached.holds for edge in hold.edges)
    if attached.props or not any(loads):
        raise loading.refuse("an antiplane loading needs a traction, and can be supported only along an edge")
    if not held and abs(sum(loads)) > 1e-9 * np.abs(loads).sum():
        raise loading.refuse(
            f"the load is unbalanced: it leaves {sum(loads):.6g} that no support holds; balance it or add one"
        )


def _already_held(network: Network, attached: Attached, point: int, axis: Axis) -> bool:
    return any(hold.axis == axis and set(hold.edges) & set(network.edges_at(point)) for hold in attached.holds)


def _forces(network: Network, attached: Attached) -> list[tuple[complex, complex]]:
    """The applied loads as forces at points, by Gauss quadrature."""
    forces = [(network.points[load.point], load.force * load.share) for load in attached.line_loads]
    # The two faces of a slit balance each other, and a face on a symmetry plane is balanced by that plane.
    for load in attached.edge_loads:
        for curve in map(network.curve, load.edges):
            points = np.array([curve.at((node + 1) / 2) for node in _NODES])
            outward = np.array([-1j * curve.tangent((node + 1) / 2) for node in _NODES])
            rings = points.real if network.plate.is_axisymmetric else 1
            forces += zip(points, load.at(points, outward) * rings * _WEIGHTS * curve.length / 2)
    return forces
