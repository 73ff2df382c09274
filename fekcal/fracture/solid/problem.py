"""A solid body's supports, loads and gauges on its tetrahedra. The part beside its mirrors is solved."""

from dataclasses import dataclass

import numpy as np

from fekcal.arrays import Array
from fekcal.errors import FekcalError
from fekcal.fem.solid.problem import SolidProblem, lame_constants
from fekcal.fem.solid.restraints import Restraints
from fekcal.fem.solid.tet_space import TetSpace
from fekcal.fem.solid.tractions import Traction, WholeFace, in_crack, traction_of
from fekcal.model.body import SolidBody
from fekcal.model.material import Material
from fekcal.model.solid.loads import SolidGauge, Support
from fekcal.model.solid.vectors import AXES, XYZ, place

ON_ELEMENT = 2e-3  # a gauge may lie this share of an element outside it, since the curved faces are not exact


@dataclass(frozen=True)
class PartProblem(SolidProblem):
    space: TetSpace
    tractions: list[Traction]
    held_axes: dict[int, set[int]]  # by the tag of each face that has reactions


def part_problem(space: TetSpace, body: SolidBody, material: Material) -> PartProblem:
    coarse = space.mesh.coarse
    # With P = B the values come out as a plane body's do, per unit thickness.
    unit_force = body.thickness or 1.0
    tractions = [
        Traction(tags, traction_of(load, WholeFace(space, tags, mirrors), unit_force))
        for load, tags, mirrors in zip(body.loads, coarse.load_faces, coarse.load_mirrors)
        if not isinstance(load, Support)
    ]
    for crack, tags in zip(space.mesh.cracks, coarse.crack_faces):
        tractions += [Traction(tags, in_crack(crack, expression)) for expression in body.face_pressures]
    restraints = Restraints(space, body)
    forces = restraints.balanced(sum((each.forces(space) for each in tractions), np.zeros((space.size, 3))))
    work = 2 ** len(body.mirrors) * forces[..., 0] / unit_force
    return PartProblem(
        space=space,
        lame=np.tile(lame_constants(material), (len(space.nodes), 1)),
        unknowns=restraints.unknowns,
        imposed=restraints.imposed,
        forces=forces,
        gauges={gauge.name: [_weights(space, body, gauge) if gauge.points else work] for gauge in body.gauges},
        largest_stress=max((each.largest(space) for each in tractions), default=0.0),
        tractions=tractions,
        held_axes=restraints.held_axes,
    )


def _weights(space: TetSpace, body: SolidBody, gauge: SolidGauge) -> Array:
    """(node, component)."""
    if len(gauge.points) == 1:
        for number in range(len(body.cracks)):
            if (weights := _opening(space, body, number, gauge.points[0])) is not None:
                return weights
        raise FekcalError(f"the gauge {gauge.name} at {place(gauge.points[0])} is on no crack; move it onto one")
    weights, along = np.zeros((space.size, 3)), np.subtract(gauge.points[1], gauge.points[0])
    for sign, point in zip((-1, 1), gauge.points):
        if any(_opening(space, body, number, point) is not None for number in range(len(body.cracks))):
            raise FekcalError(f"the gauge {gauge.name} ends on a crack, at {place(point)}; move it to one side")
        flips = _flips(body, point)
        element, values, outside = space.locate(flips * point, np.arange(len(space.nodes)))
        if outside > ON_ELEMENT:
            raise FekcalError(f"the gauge {gauge.name} ends outside the solid, at {place(point)}; move it inside")
        weights[space.nodes[element]] += np.outer(values, sign * flips * along / np.linalg.norm(along))
    return weights


def _flips(body: SolidBody, point: XYZ) -> Array:
    """What takes a point, and its displacement, into the part that is solved."""
    return np.array([-1.0 if axis in body.mirrors and x < 0 else 1.0 for axis, x in zip(AXES, point)])


def _opening(space: TetSpace, body: SolidBody, number: int, point: XYZ) -> Array | None:
    """None unless the point is on this crack."""
    crack, at = space.mesh.cracks[number], _flips(body, point) * point
    if abs(crack.height(at)) > 1e-5 * body.crack_length:
        return None
    on_crack = np.isin(space.mesh.face_tags, space.mesh.coarse.crack_faces[number]).any(axis=1)
    sides, weights = np.unique(space.sides[number, on_crack]), np.zeros((space.size, 3))
    for side in sides:
        element, values, outside = space.locate(at, np.flatnonzero(on_crack & (space.sides[number] == side)))
        if outside > ON_ELEMENT:
            return None
        weights[space.nodes[element]] += np.outer(values, crack.normal) * side * 2 / len(sides)
    return weights
