"""Supports and loads on a mesh's nodes and sides, and the same on the edges of the body that it stands for."""

from collections import defaultdict
from dataclasses import dataclass, field

from fekcal.errors import FekcalError
from fekcal.imports.content import OWN, OwnLoads
from fekcal.imports.meshes import Ends, PlaneMesh, ends
from fekcal.imports.tracing import FIT_TOLERANCE
from fekcal.model.plane_body import Axis
from fekcal.model.shapes import dot, place

MOST_POINT_FORCES = 40
DIRECTIONS: dict[Axis, complex] = {"x": 1, "y": 1j}
_SHARES = {2: (1 / 2, 1 / 2), 3: (1 / 6, 2 / 3, 1 / 6)}  # of a uniform stress on a side, at its nodes


@dataclass
class NodalLoads:
    """Per unit thickness."""

    holds: dict[Axis, dict[int, float]] = field(default_factory=lambda: {"x": {}, "y": {}})
    forces: dict[int, complex] = field(default_factory=lambda: defaultdict(complex))
    pressures: dict[Ends, float] = field(default_factory=lambda: defaultdict(float))
    tractions: dict[Ends, complex] = field(default_factory=lambda: defaultdict(complex))


def on_edges(mesh: PlaneMesh, nodal: NodalLoads) -> OwnLoads:
    """Adds a set of sides to the mesh for each."""
    free, own = mesh.free_sides(), OwnLoads()

    def group(name: str, side: Ends) -> str:
        mesh.side_sets.setdefault(OWN + name, set()).add(side)
        return OWN + name

    for axis, held in nodal.holds.items():
        covered = set[int]()
        for side in (side for side in free if all(node in held for node in side)):
            if len({held[node] for node in side}) > 1:
                raise FekcalError(f"the displacement varies along the edge at {place(mesh.points[side[0]])}")
            own.holds[group(f"{axis} = {held[side[0]]!r}", ends(side))] = axis, held[side[0]]
            covered.update(side)
        for node in sorted(held.keys() - covered):
            if held[node]:
                raise FekcalError(
                    f"a displacement is put on the point {place(mesh.points[node])}, which would sink without limit under its force"
                )
            own.props.append((mesh.points[node], axis))
    forces = {node: force for node, force in nodal.forces.items() if force}
    tractions = _as_tractions(mesh, free, forces)
    tractions |= {pair: tractions.get(pair, 0) + stress for pair, stress in nodal.tractions.items()}
    for pair in sorted((nodal.pressures.keys() | tractions.keys()) - set(map(ends, free)), key=sorted):
        if mesh.points[min(pair)] != mesh.points[max(pair)]:
            raise FekcalError(f"a load is put on a side inside the body, at {place(mesh.points[min(pair)])}")
    own.tractions = {group(f"stress {stress!r}", side): stress for side, stress in tractions.items() if stress}
    own.pressures = {group(f"pressure {value!r}", side): value for side, value in nodal.pressures.items() if value}
    if len(forces) > MOST_POINT_FORCES:
        raise FekcalError(
            f"{len(forces)} nodes have forces that are no uniform stress, and the limit is {MOST_POINT_FORCES}"
        )
    for node, force in forces.items():
        around = [mesh.points[other] for cell in mesh.cells if node in cell for other in cell]
        own.forces.append((mesh.points[node], force, sum(around) / len(around) - mesh.points[node]))
    return own


def _as_tractions(mesh: PlaneMesh, free: list[tuple[int, ...]], forces: dict[int, complex]) -> dict[Ends, complex]:
    """Takes out of `forces` each run of them that is the consistent loading of one uniform stress."""
    loaded, found = [side for side in free if all(node in forces for node in side)], dict[Ends, complex]()
    while loaded:
        run, nodes = [loaded.pop()], set[int]()
        while not nodes.issuperset(run[-1]) or any(nodes.intersection(side) for side in loaded):
            nodes.update(node for side in run for node in side)
            run += [side for side in loaded if nodes.intersection(side)]
            loaded = [side for side in loaded if not nodes.intersection(side)]
        lengths: dict[int, float] = defaultdict(float)
        for side in run:
            for node, share in zip(side, _SHARES[len(side)]):
                lengths[node] += share * abs(mesh.points[side[-1]] - mesh.points[side[0]])
        stress = sum(forces[node] for node in lengths) / sum(lengths.values())
        if all(abs(forces[node] - stress * length) <= 1e-3 * abs(stress * length) for node, length in lengths.items()):
            found |= dict.fromkeys(map(ends, run), stress)
            for node in lengths:
                del forces[node]
    return found


def unfold(mesh: PlaneMesh, nodal: NodalLoads) -> str:
    """Make the whole of a half model, whose crack is the free part of an edge that is held as a plane of symmetry.

    Returns the plane in words, or nothing if there is no one such edge.
    """
    corner, free = next(iter(mesh.points.values())), mesh.free_sides()
    size = max(abs(at - corner) for at in mesh.points.values())
    planes = []
    for axis, normal in DIRECTIONS.items():
        heights = {node: dot(at, normal) for node, at in mesh.points.items()}
        for level in (min(heights.values()), max(heights.values())):
            sides = [side for side in free if all(abs(heights[node] - level) < FIT_TOLERANCE * size for node in side)]
            held = [side for side in sides if all(nodal.holds[axis].get(node) == 0 for node in side)]
            joined, other = {node for side in held for node in side}, nodal.holds["y" if axis == "x" else "x"]
            if 0 < len(held) < len(sides) and not any(all(node in other for node in side) for side in held):
                planes.append((axis, level, joined, {node for side in sides for node in side}))
    if len(planes) != 1:
        return ""
    ((axis, level, joined, on_plane),), offset = planes, max(mesh.points) + 1
    normal = DIRECTIONS[axis]
    mesh.points |= {n: mesh.points[n] + (level - dot(mesh.points[n], normal)) * normal for n in on_plane}

    def image(node: int) -> int:
        return node if node in joined else node + offset

    def flipped(vector: complex) -> complex:
        return vector - 2 * dot(vector, normal) * normal

    mesh.points |= {image(n): flipped(at) + 2 * level * normal for n, at in mesh.points.items() if n not in joined}
    mesh.cells += [tuple(map(image, cell)) for cell in mesh.cells]
    for each, moves in nodal.holds.items():
        kept = {node: value for node, value in moves.items() if each != axis or node not in joined}
        nodal.holds[each] = kept | {image(node): -value if each == axis else value for node, value in kept.items()}
    for node, force in list(nodal.forces.items()):
        nodal.forces[image(node)] += flipped(force)
    nodal.pressures |= {frozenset(map(image, side)): value for side, value in nodal.pressures.items()}
    nodal.tractions |= {frozenset(map(image, side)): flipped(value) for side, value in nodal.tractions.items()}
    return f"{axis} = {level:g}"
