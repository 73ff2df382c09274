"""A solved solid as an input file for Abaqus and CalculiX: each prism of order 4 becomes eight 15-node wedges."""

from collections.abc import Iterator

import numpy as np

from fekcal.arrays import Array
from fekcal.fem.element import lagrange_triangle
from fekcal.fem.solid.space import SAME_PLACE, SolidSpace
from fekcal.fem.system import HELD
from fekcal.fracture.cells import lattice_cells
from fekcal.fracture.solid.findings import SolidAnalysis
from fekcal.fracture.solid.cells import at_even_places, wedges
from fekcal.report.abaqus import heading, node_set, set_name
from fekcal.solving.exporting import SOLID_ORDER
from fekcal.solving.solution import Solution, analysis_of

# Of each node of a 15-node wedge: its layer, and its place on a six-node triangle.
_LAYERS = [0, 0, 0, 2, 2, 2, 0, 0, 0, 2, 2, 2, 1, 1, 1]
_PLACES = [0, 1, 2, 0, 1, 2, 3, 4, 5, 3, 4, 5, 0, 1, 2]


def solid_input_file(solution: Solution) -> str:
    analysis = analysis_of(solution)
    assert isinstance(analysis, SolidAnalysis)
    load = "P = B" if solution.conventions.reference == "force" else "a unit stress"
    units = f"W = 1 and E' = 1, under {load}. Only the part on one side of each symmetry plane is here."
    return "\n".join([*heading(solution, units, "in its own solve"), *_model(analysis), ""])


def _model(analysis: SolidAnalysis) -> Iterator[str]:
    problem = analysis.problem
    space = problem.space
    modulus = analysis.material.modulus
    points = at_even_places(space, space.points)
    cells = wedges(space, points, 2)[..., _LAYERS, _PLACES]
    is_used = space.marked(cells)
    yield "*NODE, NSET=ALL_NODES"
    yield from (f"{n + 1}, " + ", ".join(f"{x:.13g}" for x in points[n]) for n in np.flatnonzero(is_used))
    kinds, regions = np.unique(problem.lame, axis=0, return_inverse=True)
    for region, (lam, mu) in enumerate(kinds):
        yield f"*ELEMENT, TYPE=C3D15, ELSET=REGION{region}"
        for number in np.flatnonzero((regions.ravel() == region).repeat(cells.shape[1])):
            yield ", ".join(map(str, [number + 1, *cells.reshape(-1, 15)[number] + 1]))
        yield f"*MATERIAL, NAME=MATERIAL{region}\n*ELASTIC"
        E = mu * (3 * lam + 2 * mu) / (lam + mu)
        nu = lam / (lam + mu) / 2
        yield f"{E / modulus:.12g}, {nu:.12g}"
        yield f"*SOLID SECTION, ELSET=REGION{region}, MATERIAL=MATERIAL{region}"

    sets = _sets(analysis)
    for name, nodes in sets.items():
        yield from node_set(name, nodes[is_used[nodes]])
    numbers = problem.unknowns
    own = np.arange(3 * space.size).reshape(-1, 3)
    for node, axis in np.argwhere((numbers != HELD) & (numbers != own) & is_used[:, None]):
        yield f"*EQUATION\n2\n{node + 1}, {axis + 1}, 1, {numbers[node, axis] // 3 + 1}, {axis + 1}, -1"
    yield "*STEP\n*STATIC\n*BOUNDARY"
    for node, axis in np.argwhere((numbers == HELD) & is_used[:, None]):
        yield f"{node + 1}, {axis + 1}, {axis + 1}, {problem.imposed[node, axis] * modulus:.12g}"
    forces = _carried_over(space, problem.cases[0].forces)
    loaded = np.argwhere((np.abs(forces) > 1e-12 * np.abs(forces).max()) & (numbers != HELD) & is_used[:, None])
    if len(loaded):
        yield "*CLOAD"
    yield from (f"{node + 1}, {axis + 1}, {forces[node, axis]:.12g}" for node, axis in loaded)
    yield from (f"*NODE PRINT, NSET={set_name(name)}\nU" for name in sets if name.startswith("gauge_"))
    yield "*NODE FILE\nU\n*END STEP"


def _sets(analysis: SolidAnalysis) -> dict[str, np.ndarray]:
    """A gauge's nodes are those on the mid-plane, and a part-through crack's gauge is the middle of its mouth."""
    space, body = analysis.problem.space, analysis.body
    plane, _, grid, _ = space.parts[0]

    def node(point: int, side: complex) -> int:
        return int(plane.nodes[plane.mesh.corner_toward(point, side)])

    sets = {
        f"front_{t.name}" if len(body.tips) > 1 else "front": grid[:, node(t.point, t.direction)] for t in body.tips
    }
    for gauge in body.gauges:
        if gauge.readings:
            sets[f"gauge_{gauge.name}"] = grid[0, [node(reading.point, reading.side) for reading in gauge.readings]]
    if len(space.parts) > 1:
        sets["gauge_center"] = np.flatnonzero(np.abs(space.points).max(axis=1) < SAME_PLACE)
    return sets


def _carried_over(space: SolidSpace, forces: Array) -> Array:
    """The forces that do the same work on the wedges' displacements, as those are at the prisms' own nodes."""
    element = space.element
    transfer = np.zeros((space.nodes.shape[1],) * 2)
    places = element.triangle.lattice / SOLID_ORDER
    cells = lattice_cells(element.triangle, 2)
    for (layer, place), node in np.ndenumerate(element.grid):
        spokes = (places[cells[:, 1:3]] - places[cells[:, :1]]).swapaxes(1, 2)
        inner = np.linalg.solve(spokes, (element.triangle.doflocs[place] - places[cells[:, 0]])[..., None])[..., 0]
        weights = np.column_stack([1 - inner.sum(axis=1), inner])
        cell = int(np.argmax(weights.min(axis=1)))
        half = int(element.line.nodes[layer] > 0.5)
        nodes = element.grid[2 * half + np.array(_LAYERS), cells[cell, _PLACES]]
        transfer[nodes, node] = _wedge_shapes(weights[cell], 2 * element.line.nodes[layer] - half)
    shared = forces / np.bincount(space.nodes.ravel())[:, None]
    return space.gather(np.arange(len(space.nodes)), transfer @ shared[space.nodes])


def _wedge_shapes(weights: Array, height: float) -> Array:
    """At these barycentric coordinates, and a height from 0 to 1."""
    quadratic = lagrange_triangle(2).tabulate(weights[1:, None])[0][0]
    upright = 4 * height * (1 - height) * weights
    corners = [share * quadratic[:3] - upright / 2 for share in (1 - height, height)]
    return np.concatenate([*corners, (1 - height) * quadratic[3:], height * quadratic[3:], upright])
