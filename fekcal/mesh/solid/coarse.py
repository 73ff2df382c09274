"""gmsh's cubic tetrahedra, before the layers round the fronts are made."""

import math
from typing import NamedTuple

import numpy as np

from fekcal.arrays import Array, Indices
from fekcal.errors import FekcalError
from fekcal.mesh.gmsh_session import gmsh_model
from fekcal.mesh.solid.curving import curve, node_places, node_points
from fekcal.mesh.solid.fronts import Front
from fekcal.mesh.solid.notches import notch_vertices
from fekcal.mesh.solid.scene import Scene
from fekcal.mesh.solid.sizes import Density, SizeField
from fekcal.model.body import SolidBody

MOST_TETRAHEDRA = 25_000
_TRIANGLE, _TETRAHEDRON = 2, 4  # gmsh's types
OPTIONS = {
    "Mesh.MeshSizeExtendFromBoundary": 0,
    "Mesh.MeshSizeFromPoints": 0,
    "Mesh.LcIntegrationPrecision": 1e-3,
    "Mesh.MinimumCirclePoints": 3,
    "Mesh.MinimumCurvePoints": 2,
    "Mesh.OptimizeNetgen": 0,  # it crashes on a crack inside the volume
}


class CoarseMesh(NamedTuple):
    points: Array
    nodes: Indices  # (tetrahedron, node), the corners first
    node_places: Array  # (node, 4): barycentric
    triangles: Indices  # on every face of the CAD model
    triangle_tags: Indices
    front_edges: Indices
    notch_vertices: Indices
    fronts: list[Front]
    widths: dict[str, float]  # of each crack
    crack_faces: list[list[int]]  # tags, for each of the body's cracks
    load_faces: list[list[int]]
    load_mirrors: list[list[int]]  # for each load, the axes of the mirrors in which its face goes on
    mirror_faces: dict[int, list[int]]


class TooFine(FekcalError):
    """A mesh with more elements than can be solved."""


def coarse_mesh(body: SolidBody, density: Density) -> CoarseMesh:
    """This is what runs `apart`."""
    own = {"Mesh.MeshSizeFromCurvature": math.tau / density.surface_radius, "Mesh.RandomSeed": density.seed}
    with gmsh_model(OPTIONS | own) as gmsh:
        scene, mesh = Scene(gmsh, body), gmsh.model.mesh
        mesh.setSizeCallback(SizeField(scene, density))
        for dimension, kind in ((2, _TRIANGLE), (3, _TETRAHEDRON)):
            mesh.generate(dimension)
            if (count := len(mesh.getElementsByType(kind)[0])) > MOST_TETRAHEDRA:
                raise TooFine(
                    f"this solid needs at least {count:,} elements, over the limit of {MOST_TETRAHEDRA:,}; "
                    "take out small features far from the crack, or use its planes of symmetry"
                )
        if not count:
            raise ValueError("it made no tetrahedra")
        curve(mesh)
        return _read(scene)


def _read(scene: Scene) -> CoarseMesh:
    mesh = scene.model.mesh

    def elements(dimension: int, entity: int) -> Indices:
        (kind,), _, (nodes,) = mesh.getElements(dimension, entity)
        return np.reshape(nodes, (-1, mesh.getElementProperties(kind)[3])).astype(np.intp)

    faces = sorted({*scene.real_faces}.union(*scene.crack_faces, *scene.mirror_faces.values()))
    triangles = [elements(2, face)[:, :3] for face in faces]
    points, nodes = node_points(mesh), elements(3, -1)
    return CoarseMesh(
        points=points,
        nodes=nodes,
        node_places=node_places(mesh),
        triangles=np.vstack(triangles),
        triangle_tags=np.repeat(faces, [len(each) for each in triangles]),
        front_edges=np.vstack([elements(1, edge)[:, :2] for edge in scene.front_edges]),
        notch_vertices=notch_vertices(scene, points, nodes[:, :4]),
        fronts=scene.fronts,
        widths=scene.widths,
        load_mirrors=scene.load_mirrors,
        crack_faces=scene.crack_faces,
        load_faces=scene.load_faces,
        mirror_faces=scene.mirror_faces,
    )
