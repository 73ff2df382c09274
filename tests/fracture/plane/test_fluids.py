"""A pressure enters a crack that opens into the surface that it acts on."""

from pathlib import Path

import pytest

import fekcal
from fekcal.mesh.gmsh_session import gmsh_model
from fekcal.mesh.solid.cracked_solid import CrackedSolid
from fekcal.model import Box, Cylinder, Sketch, Solid, define

A = 0.004
EDGE_CRACK = 1.1215  # K/(σ·√(πa)) in a half-plane
# A square with a seam in its left side. Its sides can all be pressed, as by a fluid all round it.
SQUARE = """
Point(1) = {0, -1, 0}; Point(2) = {2, -1, 0}; Point(3) = {2, 1, 0}; Point(4) = {0, 1, 0};
Point(5) = {0, GAP, 0}; Point(6) = {0.5, 0, 0}; Point(7) = {0, -GAP, 0};
For i In {1:7}
  Line(i) = {i, i % 7 + 1};
EndFor
Curve Loop(1) = {1:7}; Plane Surface(1) = {1};
Physical Curve("all") = {1, 2, 3, 4, 7};
"""


def plate_with_hole(load, notch=False):
    """A small crack at a hole that is small in its plate, and another at the plate's edge."""

    @define(alpha=(A / 2, 2 * A))
    def model(alpha):
        body = Sketch(quarter=True)
        body.outline((0, 0), (25, 0), (25, 25), (0, 25))
        hole = body.hole((0, 0), diameter=2)
        body.crack((1, 0), (1 + alpha, 0), names="inner")
        body.crack((25, 0), (24.98, 0), names="outer")
        if notch:
            body.notch((1, 0), (1 + alpha / 4, 0), angle=10)
        load(body.loading("fluid", reference="stress"), hole)
        return body

    return [tip.values["KI"] for tip in fekcal.solve(model, A, tol=1e-3, quantities=["KI"]).tips]


@pytest.mark.parametrize(
    ("load", "stress"),
    [  # The hoop stress at a hole equals its pressure.
        (lambda loads, hole: loads.pressure(hole), 2),
        (lambda loads, hole: loads.pressure(hole, value=0.25).pressure(hole, value=0.75), 2),
        (lambda loads, hole: loads.pressure(hole).faces(0), 1),
    ],
    ids=["open", "summed", "sealed"],
)
def test_a_pressure_enters_only_the_crack_that_opens_into_it(load, stress):
    inner, outer = plate_with_hole(load)
    assert inner == pytest.approx(stress * EDGE_CRACK, rel=1e-2) and abs(outer) < 0.05


def test_it_passes_through_a_notch():
    inner, _ = plate_with_hole(lambda loads, hole: loads.pressure(hole), notch=True)
    assert inner == pytest.approx(2 * EDGE_CRACK, rel=1e-2)


@pytest.mark.filterwarnings("ignore:.*faces would touch")
@pytest.mark.parametrize("gap", ["1e-7", "0.01"], ids=["seam", "wedge too wide to close"])
def test_a_fluid_all_round_an_imported_body_gives_no_k(run, gap):
    Path("square.geo").write_text(SQUARE.replace("GAP", gap))
    wet = run("solve square.geo --pressure all=1 --quantity KI --tol 1e-3 --format json")
    assert abs(wet.json["points"][0]["values"]["KI"]) < 2e-3 and "crack=0 seals" in wet.err
    if gap == "1e-7":
        sealed, pushed = (
            run(f"solve square.geo {loads} --quantity KI --tol 1e-3 --format json").json["points"][0]["values"]["KI"]
            for loads in ("--pressure all=1 --pressure crack=0", "--traction top=0,-1 --traction bottom=0,1")
        )
        assert sealed == pytest.approx(pushed, rel=2e-3) and pushed < -1


def test_two_pressures_at_one_mouth_are_refused(run):
    Path("square.geo").write_text(SQUARE.replace("GAP", "1e-7"))
    done = run("solve square.geo --pressure curve4=1 --pressure curve7=2 --fix right=xy")
    assert done.status == 2 and "--pressure crack=P" in done.err


def fluid_in_cracks(load):
    bore = Cylinder((0, 0, -1), (0, 0, 5), diameter=2)
    solid = Solid(Box((-3, -3, 0), (3, 3, 4)).cut(bore))
    for center in ((1, 0, 2), (-3, 0, 2), (-1, 0, 4), (2, 0, 1)):  # in the bore, outside, at a corner, and buried
        solid.crack(center, normal=(0, 1, 0), along=(0, 0, 1), a=0.3)
    load(solid.loading("fluid", reference="stress"), bore)
    with gmsh_model({}) as gmsh:
        body = solid._body(0.3, None)
        return CrackedSolid(gmsh, body).loaded[body].fluid_pressures


def test_in_a_solid_each_crack_gets_the_pressure_that_it_opens_into():
    assert fluid_in_cracks(lambda loads, bore: loads.pressure(bore, 3).pressure("xmin", 2)) == [3, 2, 3, 0]
    assert fluid_in_cracks(lambda loads, bore: loads.pressure(bore, 3).pressure("zmax", -1)) == [3, 0, 3, 0]
    assert fluid_in_cracks(lambda loads, bore: loads.pressure(bore, 3).faces(0)) == [0, 0, 0, 0]
    with pytest.raises(fekcal.FekcalError, match="pressures 1 and 3"):
        fluid_in_cracks(lambda loads, bore: loads.pressure(bore, 3).pressure("zmax", 1))


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:.*faces would touch")
def test_a_fluid_all_round_a_solid_gives_no_k():
    @define(alpha=(0.1, 0.5))
    def block(alpha):
        body = Solid(Box((0, 0, 0), (1, 1, 1)), mirrors="yz")
        body.crack((0, 0, 0), normal=(0, 1, 0), along=(0, 0, 1), a=alpha)
        loads = body.loading("fluid", reference="stress")
        for face in ("xmin", "xmax", "ymax", "zmax"):
            loads.pressure(face)
        return body

    # Sealed, it would have a K of about -0.7.
    assert max(abs(point.KI) for point in fekcal.solve(block, 0.3, tol=5e-2).front) < 1e-3
