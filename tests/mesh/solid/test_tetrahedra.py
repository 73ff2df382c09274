"""A solid's tetrahedra, against the exact shape of a block with a penny crack."""

import math
import runpy
from collections import Counter
from pathlib import Path

import numpy as np
import pytest

from fekcal.fracture.solid.convergence import USUAL
from fekcal.mesh.solid import gmsh_process
from fekcal.mesh.solid.coarse import coarse_mesh
from fekcal.mesh.solid.refinement import refined, with_layer
from fekcal.mesh.solid.sizes import Density
from fekcal.mesh.solid.tet_mesh import FACES
from fekcal.model import Box, Solid

STUDIES = Path(__file__).parents[3] / "studies"
SIDE = 4
CUT = 1  # the side of the square step along one edge, which makes a sharp notch
VOLUME = SIDE**3 - SIDE * CUT**2
WIDEST = 75


@pytest.fixture(scope="module")
def coarse():
    """An eighth of the block, with a quarter of a penny of radius 1 on the mirror y = 0."""
    step = Box((SIDE - CUT, SIDE - CUT, -1), (SIDE + 1, SIDE + 1, SIDE + 1))
    body = Solid(Box((0, 0, 0), (SIDE, SIDE, SIDE)).cut(step), mirrors="xyz")
    body.crack((0, 0, 0), normal=(0, 1, 0), along=(1, 0, 0), a=1)
    body.loading("pressure", reference="stress").faces()
    return gmsh_process.in_gmsh_process(coarse_mesh, [body._body(1, None)], USUAL)


@pytest.fixture(scope="module")
def mesh(coarse):
    return with_layer(refined(coarse, WIDEST))


def volumes(points, corners):
    return np.abs(np.linalg.det(points[corners[:, 1:]] - points[corners[:, :1]])) / 6


def test_gmshs_tetrahedra_have_the_exact_volume(coarse):
    assert volumes(coarse.points, coarse.nodes[:, :4]).sum() == pytest.approx(VOLUME, rel=1e-9)


def test_the_pieces_fill_each_tetrahedron_that_they_are_cut_from(coarse, mesh):
    pieces = np.bincount(mesh.parents, volumes(mesh.points, mesh.corners))
    assert pieces == pytest.approx(volumes(coarse.points, coarse.nodes[:, :4]), rel=1e-9)


def test_the_pieces_conform(mesh):
    faces = [tuple(face) for face in np.sort(mesh.corners[:, FACES].reshape(-1, 3), axis=1).tolist()]
    uses = Counter(faces)
    # A face on the surface has one tetrahedron, and any other has two.
    assert [uses[face] for face in faces] == np.where(mesh.face_tags.ravel(), 1, 2).tolist()


def test_the_front_is_a_quarter_of_the_unit_circle(coarse):
    x, y, z = coarse.points[coarse.front_edges].T
    assert np.hypot(x, z) == pytest.approx(1) and y == pytest.approx(0)
    assert np.abs(np.diff(np.arctan2(x, z), axis=0)).sum() == pytest.approx(math.pi / 2)


def test_the_front_ends_on_the_mirrors(coarse):
    (front,) = coarse.fronts
    assert front.ends == ("mirror", "mirror") and front.span == pytest.approx((0, 90), abs=1e-6)


def test_a_pennys_width_is_its_radius(coarse):
    assert list(coarse.widths.values()) == pytest.approx([1])


def test_only_the_re_entrant_edge_is_a_notch(coarse):
    x, y, z = coarse.points[coarse.notch_edges].T
    assert x == pytest.approx(SIDE - CUT) and y == pytest.approx(SIDE - CUT) and np.ptp(z) == pytest.approx(SIDE)


def test_an_elements_singular_corners_come_first_and_are_at_most_one_stretch(coarse, mesh):
    is_singular = mesh.is_singular[mesh.corners]
    assert not is_singular[:, 2:].any() and (is_singular[:, 0] >= is_singular[:, 1]).all()
    stretches = {frozenset(edge) for edge in [*coarse.front_edges.tolist(), *coarse.notch_edges.tolist()]}
    assert {frozenset(edge) for edge in mesh.corners[is_singular[:, 1], :2].tolist()} == stretches


def test_no_element_spans_much_more_than_the_widest_angle_round_the_front(coarse):
    mesh = refined(coarse, WIDEST)
    on_front = mesh.is_on_front[mesh.corners[:, :2]].all(axis=1)
    x, y, z = mesh.points[mesh.corners[on_front, 2:]].T
    angles = np.degrees(np.arctan2(y, np.hypot(x, z) - 1))
    assert np.abs(angles[0] - angles[1]).max() < 1.1 * WIDEST


def test_no_sliver_is_left_on_a_face_beside_a_buried_crack(monkeypatch):
    """gmsh's frontal mesher leaves a side of 0.29 over this ligament of 0.03, which takes 3% off K."""
    monkeypatch.syspath_prepend(STUDIES)
    parts = runpy.run_path(str(STUDIES / "random_parts.py"))
    body = parts["buried_near_a_face"](parts["Dice"](65))._body(0.5, None)
    density = Density(0.25, 0.33, 0.5, 0.4, 0.6, 0.62, 2e-3)  # at which it does so
    mesh = gmsh_process.in_gmsh_process(coarse_mesh, [body], density)
    corners, front = mesh.points[mesh.triangles], mesh.fronts[0].points(np.arange(200.0, 340))
    is_near = np.linalg.norm(corners.mean(axis=1)[:, None] - front, axis=2).min(axis=1) < 0.07
    assert np.linalg.norm(corners - np.roll(corners, 1, axis=1), axis=2)[is_near].max() < 0.15
