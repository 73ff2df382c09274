"""gmsh's cubic tetrahedra, before they are evened out round the fronts."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from fekcal.arrays import Array, Indices
from fekcal.errors import FekcalError
from fekcal.mesh.gmsh_session import gmsh_model
from fekcal.mesh.solid.cracked_solid import CrackedSolid, LoadedFaces
from fekcal.mesh.solid.curving import curve, node_places, node_points
from fekcal.mesh.solid.fronts import Front
from fekcal.mesh.solid.notches import notch_edges
from fekcal.mesh.solid.sizes import Density, SizeField
from fekcal.model.body import SolidBody

MOST_TETRAHEDRA = 25_000  # it bounds the memory and the time of a solve
_SIMPLICES = {2: 2, 3: 4}  # gmsh's type in each dimension
# gmsh's algorithms for surfaces, each with the longest side that it may leave, in elements.
# The frontal one makes the fewest triangles, but at times a sliver beside a crack, which stiffens a ligament at every
# order alike. Delaunay's and MeshAdapt follow it.
SURFACE_ALGORITHMS = (6, 2.0), (5, 2.5), (1, 3.0)
OPTIONS = {
    "Mesh.Algorithm": 6,
    "Mesh.MeshSizeExtendFromBoundary": 0,
    "Mesh.MeshSizeFromPoints": 0,
    "Mesh.LcIntegrationPrecision": 1e-3,
    "Mesh.MinimumCirclePoints": 3,
    "Mesh.MinimumCurvePoints": 2,
    "Mesh.OptimizeNetgen": 0,  # it crashes on a crack inside the volume
}


class CoarseMesh(NamedTuple):
    """gmsh's mesh, with all that the solver needs to know of the CAD model. It comes back from gmsh's process."""

    points: Array
    nodes: Indices  # (tetrahedron, node), the corners first
    node_places: Array  # (node, 4): barycentric
    triangles: Indices  # on every face of the CAD model
    triangle_tags: Indices
    front_edges: Indices
    notch_edges: Indices
    fronts: list[Front]
    widths: dict[str, float]  # of each crack
    crack_faces: list[list[int]]  # tags, for each of the body's cracks
    loaded: dict[SolidBody, LoadedFaces]
    mirror_faces: dict[int, list[int]]


class TooFine(FekcalError):
    """A mesh with more elements than can be solved."""


def coarse_mesh(bodies: Sequence[SolidBody], density: Density) -> CoarseMesh:
    """The cubic tetrahedra of the first body, which the others share. Call it through `in_gmsh_process`."""
    by_density = {"Mesh.MeshSizeFromCurvature": math.tau / density.surface_radius, "Mesh.RandomSeed": density.seed}
    with gmsh_model(OPTIONS | by_density) as gmsh:
        solid, mesh = CrackedSolid(gmsh, *bodies), gmsh.model.mesh
        sizes = SizeField(solid, density)
        mesh.setSizeCallback(sizes)
        for algorithm, longest in SURFACE_ALGORITHMS:
            mesh.clear()
            gmsh.option.setNumber("Mesh.Algorithm", algorithm)
            triangles = _generated(mesh, 2)
            if sizes.excess(node_points(mesh)[triangles[:, [0, 1, 1, 2, 2, 0]].reshape(-1, 2)]).max() <= longest:
                break
        else:
            raise ValueError("it left a long sliver on a face")
        _generated(mesh, 3)
        curve(mesh)
        return _read(solid)


def _generated(mesh: Any, dimension: int) -> Indices:
    """Mesh the surfaces or the volume, and return the corners of the triangles or of the tetrahedra."""
    mesh.generate(dimension)
    corners = np.reshape(mesh.getElementsByType(_SIMPLICES[dimension])[1], (-1, dimension + 1)).astype(np.intp)
    if len(corners) > MOST_TETRAHEDRA:
        raise TooFine(
            f"this solid needs at least {len(corners):,} elements, over the limit of {MOST_TETRAHEDRA:,}; "
            "take out small features far from the crack, or use its planes of symmetry"
        )
    if not len(corners):
        raise ValueError("it made no elements")
    return corners


def _read(solid: CrackedSolid) -> CoarseMesh:
    """Copy the finished mesh out of gmsh."""
    mesh = solid.model.mesh

    def elements(dimension: int, entity: int) -> Indices:
        (kind,), _, (nodes,) = mesh.getElements(dimension, entity)
        return np.reshape(nodes, (-1, mesh.getElementProperties(kind)[3])).astype(np.intp)

    faces = sorted({*solid.real_faces}.union(*solid.crack_faces, *solid.mirror_faces.values()))
    triangles = [elements(2, face)[:, :3] for face in faces]
    points, nodes = node_points(mesh), elements(3, -1)
    return CoarseMesh(
        points=points,
        nodes=nodes,
        node_places=node_places(mesh),
        triangles=np.vstack(triangles),
        triangle_tags=np.repeat(faces, [len(on_face) for on_face in triangles]),
        front_edges=np.vstack([elements(1, edge)[:, :2] for edge in solid.front_edges]),
        notch_edges=notch_edges(solid, points, nodes[:, :4]),
        fronts=solid.fronts,
        widths=solid.widths,
        crack_faces=solid.crack_faces,
        loaded=solid.loaded,
        mirror_faces=solid.mirror_faces,
    )
