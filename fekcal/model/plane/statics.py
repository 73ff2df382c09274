"""Rigid-body statics: the reactions at point supports, unbalanced loads, and the motions that stay free."""

from dataclasses import replace

import numpy as np

from fekcal.arrays import Array
from fekcal.model.curves.lines_and_arcs import cross, dot, place
from fekcal.model.errors import Feature
from fekcal.model.plane.attachments import Attached, SupportedPoint, line_load
from fekcal.model.plane.body import Axis, Dirichlet, Gauge, Grip, LineLoad
from fekcal.model.plane.network import Network

DIRECTIONS: dict[Axis, complex] = {"x": 1, "y": 1j}
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(16)
_FRACTIONS = ((_NODES + 1) / 2).tolist()
RANK_TOLERANCE = 1e-9  # a smaller singular value counts as zero, in a matrix with entries of order one
# Shares of the loads' summed size.
UNBALANCED = 1e-9  # a larger resultant is refused
NEGLIGIBLE_REACTION = 1e-12  # a smaller one is left out
RIGID_READING = 1e-7  # the most that a gauge may read in a rigid motion of size 1


def null_space(rows: Array) -> Array:
    """Orthonormal columns that span what `rows`, with entries of order one, sends to zero."""
    _, singular, vectors = np.linalg.svd(np.vstack([rows, np.zeros((rows.shape[1],) * 2)]), full_matrices=False)
    return vectors[singular < RANK_TOLERANCE].T


def reactions(network: Network, attached: Attached, loading: Feature) -> list[LineLoad]:
    """The forces that the point supports exert.

    A point gives way without limit under a force, so it cannot fix a displacement: statics must decide its reaction.
    By virtual work, the loads and these reactions together do no work in any rigid motion that the edges leave free.
    """
    wrenches = [_wrench(network, point, force) for point, force in _forces(network, attached)]
    wrenches += [grip.force * _unit_wrenches(network, grip)[0] for grip in attached.grips]
    is_moved = any(condition.value for condition in attached.dirichlet)
    if not (np.any(wrenches) or attached.face_loads or attached.volume_load or is_moved):
        raise loading.refuse("the loading has no load; add a pin, a force, a traction or a grip")
    wrenches.append(np.zeros(3))  # so that the sum has three entries, even of no loads
    net = np.sum(wrenches, axis=0)
    size = np.abs(wrenches).sum()

    free = _free_motions(network, attached)
    point_supports = [support for support in attached.point_supports if not _already_held(network, attached, support)]
    unit_reactions = [
        _wrench(network, network.points[support.point], DIRECTIONS[support.axis]) for support in point_supports
    ]
    work = np.reshape(unit_reactions, (-1, 3)) @ free  # of each unit reaction, in each free motion
    _check_determinate(network, point_supports, work)
    amounts = np.linalg.lstsq(work.T, -net @ free)[0] if point_supports else np.zeros(0)

    unbalanced = free @ (net @ free + amounts @ work)
    if np.abs(unbalanced).max() > UNBALANCED * size:
        fx, fy, moment = unbalanced
        if max(abs(fx), abs(fy)) > UNBALANCED * size:
            what = f"a net force {place(complex(fx, fy))}"
        else:
            what = f"a net moment {moment * network.plate.extent:.6g}"
        raise loading.refuse(f"the load is unbalanced: it leaves {what} that no support holds; balance it or add one")

    loads = []
    for support, amount in zip(point_supports, amounts):
        if abs(amount) > NEGLIGIBLE_REACTION * size:
            load = line_load(network, support.point, amount * DIRECTIONS[support.axis], support.feature)
            loads.append(replace(load, force=load.force / load.share, is_reaction=True))
    return loads


def _wrench(network: Network, point: complex, force: complex) -> Array:
    """A force as (Fx, Fy, moment). The moment is about the plate's lower left corner, and divided by its extent."""
    plate = network.plate
    return np.array([force.real, force.imag, cross(point - plate.low, force) / plate.extent])


def _unit_wrenches(network: Network, restraint: Dirichlet | Grip) -> list[Array]:
    """The wrenches of a unit force along the held axis, at each end of each held edge."""
    direction = DIRECTIONS[restraint.axis]
    return [_wrench(network, network.curve(edge).at(end), direction) for edge in restraint.edges for end in (0, 1)]


def _free_motions(network: Network, attached: Attached) -> Array:
    """The rigid motions that the held and gripped edges allow, as columns (shift in x, shift in y, turn)."""
    blocked = [row for condition in attached.dirichlet for row in _unit_wrenches(network, condition)]
    for grip in attached.grips:
        rows = _unit_wrenches(network, grip)
        blocked += [row - rows[0] for row in rows]  # a grip may shift, but not turn
    if network.plate.is_axisymmetric:
        blocked += [np.array([1.0, 0, 0]), np.array([0, 0, 1.0])]  # a ring carries these by its hoop stress
    return null_space(np.reshape(blocked, (-1, 3)))


def _check_determinate(network: Network, point_supports: list[SupportedPoint], work: Array) -> None:
    """Refuse a redundant point support: each must stop a motion that those before it leave free."""
    _, motions = work.shape
    for count, support in enumerate(point_supports, 1):
        if count > motions or np.linalg.matrix_rank(work[:count], tol=RANK_TOLERANCE) < count:
            raise support.feature.refuse(
                f"the support at {place(network.points[support.point])} is redundant in {support.axis}, and a point cannot "
                "carry a reaction that statics leaves open; free that direction, or support an edge"
            )


def check_scalar_balance(network: Network, attached: Attached, loading: Feature) -> None:
    """Refuse antiplane forces, torques or currents that do not add up to zero, unless an edge is held."""
    loads = [
        force.real * (point.real if network.plate.is_axisymmetric else 1) for point, force in _forces(network, attached)
    ]
    held = any(network.edges[edge].kind != "axis" for condition in attached.dirichlet for edge in condition.edges)
    if attached.point_supports or not any(loads):
        raise loading.refuse("an antiplane loading needs a traction, and can be supported only along an edge")
    if not held and abs(sum(loads)) > UNBALANCED * np.abs(loads).sum():
        raise loading.refuse(
            f"the load is unbalanced: it leaves {sum(loads):.6g} that no support holds; balance it or add one"
        )


def _already_held(network: Network, attached: Attached, support: SupportedPoint) -> bool:
    """Whether a supported point lies on an edge that is held along the same axis."""
    edges = set(network.edges_at(support.point))
    return any(
        condition.axis == support.axis and edges.intersection(condition.edges) for condition in attached.dirichlet
    )


def _forces(network: Network, attached: Attached) -> list[tuple[complex, complex]]:
    """The applied loads as pairs (point, force), by Gauss quadrature."""
    forces = [(network.points[load.point], load.force * load.share) for load in attached.line_loads]
    # The two faces of a slit balance each other, and a face on a symmetry plane is balanced by that plane.
    for load in attached.edge_loads:
        for curve in map(network.curve, load.edges):
            points = np.array([curve.at(t) for t in _FRACTIONS])
            outward = np.array([-1j * curve.tangent(t) for t in _FRACTIONS])
            rings = points.real if network.plate.is_axisymmetric else 1
            lengths = _WEIGHTS / 2 * [curve.speed(t) for t in _FRACTIONS]
            forces += zip(points.tolist(), (load.at(points, outward) * rings * lengths).tolist())
    return forces + _body_forces(network, attached)


def _body_forces(network: Network, attached: Attached) -> list[tuple[complex, complex]]:
    """The body force as pairs (point, force), by Gauss quadrature.

    The area is the sum of the signed fans that the edges make with one corner. Each counts by the rise in density
    across its edge.
    """
    load, plate = attached.volume_load, network.plate
    forces: list[tuple[complex, complex]] = []
    if not load or not (load.pull or load.spin):
        return forces
    shares, weights = np.array(_FRACTIONS), _WEIGHTS / 2
    for number, edge in enumerate(network.edges):
        curve = network.curve(number)
        left, right = (network.density_beside(curve.at(0.5), side * curve.tangent(0.5)) for side in (1j, -1j))
        arms = np.array([curve.at(t) for t in shares]) - plate.low
        areas = (arms.conj() * [curve.tangent(t) * curve.speed(t) for t in shares]).imag * weights
        points = plate.low + np.outer(shares, arms)
        masses = (left if edge.is_boundary else left - right) * np.outer(shares * weights, areas)
        masses = masses * points.real if plate.is_axisymmetric else masses
        forces += zip(points.ravel(), (masses * load.force(points, plate.is_axisymmetric)).ravel())
    return forces


def reads_rigid_motion(network: Network, attached: Attached, gauge: Gauge) -> bool:
    """Whether a gauge reads anything in a rigid motion that the held edges leave free.

    The solver stops such motion at arbitrary nodes, so a gauge must be blind to it. A point support holds nothing: it
    is a reaction, found by statics.
    """
    held: dict[str, list[complex]] = {"x": [], "y": []}
    for condition in attached.dirichlet:
        held[condition.axis] += [network.curve(edge).at(along) for edge in condition.edges for along in (0, 0.5, 1)]
    shift = sum(probe.displacement for probe in gauge.probes)
    can_shift_along_x = not held["x"] and not network.plate.is_axisymmetric
    if (can_shift_along_x and abs(shift.real) > RIGID_READING) or (not held["y"] and abs(shift.imag) > RIGID_READING):
        return True
    # It can turn only if what is held along x lies on one line of y, and what is held along y on one line of x.
    slack, size = network.plate.slack, network.plate.extent
    center = complex(held["y"][0].real if held["y"] else 0, held["x"][0].imag if held["x"] else 0)
    arms = [(point - center).imag for point in held["x"]] + [(point - center).real for point in held["y"]]
    if network.plate.is_axisymmetric or attached.grips or any(abs(arm) > slack for arm in arms):
        return False
    turn = 0.0
    for probe in gauge.probes:
        _, by_ux_y, by_uy_x, _ = probe.gradient
        turn += dot(probe.displacement, 1j * (network.points[probe.point] - center)) + by_uy_x - by_ux_y
    return abs(turn) > RIGID_READING * size
