"""A STEP file as a solid, with cracks and loads given beside it."""

import math
from pathlib import Path

import gmsh
import meshio
import numpy as np
import pytest
from solid_fronts import assert_front

import fekcal
from fekcal.mesh.gmsh_session import gmsh_model
from fekcal.mesh.solid.cracked_solid import CrackedSolid
from fekcal.model import Box, CadFile, Solid

NU, LOOSE = 0.3, 2e-2
PENNY = {"normal": (0, 1, 0), "along": (1, 0, 0), "a": 1}


@pytest.fixture
def cube(tmp_path):
    """In meters, with its top named."""
    gmsh.initialize(interruptible=False)
    gmsh.option.setNumber("General.Terminal", 0)
    gmsh.model.occ.addBox(-20, -20, -20, 40, 40, 40)
    gmsh.model.occ.synchronize()
    gmsh.write(str(path := tmp_path / "cube.step"))
    gmsh.finalize()
    faces = path.read_text().replace(".MILLI.", "$").split("ADVANCED_FACE('',")
    path.write_text("ADVANCED_FACE('',".join(faces[:4]) + "ADVANCED_FACE('top'," + "ADVANCED_FACE('',".join(faces[4:]))
    return path


TILTED = "--crack center=0:0:0,normal=-0.5:0.866025:0,along=0.866025:0.5:0,a=1"


@pytest.mark.slow
def test_a_tilted_penny_in_a_step_file_from_the_command_line(run, cube):
    loads = "--traction top=0,100,0 --traction @1:-20:2=0,-100,0"
    done = run(f"solve cube.step {TILTED} {loads} --tol {LOOSE} --format json --plot k.png --vtu k.vtu")
    assert done.status == 0 and "of 1000 mm" in done.err
    unit, shear = 200 / math.sqrt(math.pi), math.sin(math.radians(60)) / (2 - NU)
    for point in done.json["points"][0]["front"]:
        p = math.radians(point["position"])
        exact = unit * np.abs([0.75, shear * math.cos(p), shear * (1 - NU) * math.sin(p)])
        assert np.abs(np.abs([point["KI"], point["KII"], point["KIII"]]) - exact).max() <= point["error"] < 1e-2 * unit
    fields = meshio.read("k.vtu")
    assert fields.point_data["von_mises"][fields.points[:, 1] > 19] == pytest.approx(100, abs=1)
    assert Path("k.png").stat().st_size > 20_000


@pytest.mark.slow
def test_a_moved_face_loads_a_part_as_its_stress_would(cube):
    crack = {"center": (0, 0, 0), **PENNY}
    part = fekcal.geometry(cube, crack=crack, fix={"ymin": "y"}, move={"top": (None, 0.04, None)}, modulus=1e5)
    assert_front(fekcal.solve(part, tol=LOOSE), lambda p: (200 / math.sqrt(math.pi), 0, 0))


def test_show_lists_a_parts_faces_and_draws_it(run, cube):
    done = run(f"show cube.step {TILTED} --plot part.png --format json")
    assert [face["area"] for face in done.json["faces"]] == pytest.approx([1600] * 6)
    assert ["top", "ymax"] in [face["names"] for face in done.json["faces"]] and Path("part.png").exists()


@pytest.mark.parametrize(
    ("flags", "naming"),
    [
        (TILTED, "no load"),
        (f"{TILTED} --traction ymax=0,100", "three numbers"),
        ("--traction ymax=0,100,0", "--crack"),
        (f"{TILTED} --traction lid=0,100,0", "top"),
        (f"{TILTED} --move top=0,1,0", "--modulus"),
        (f"{TILTED},depth=2 --pressure crack=1", "depth"),
        ("--crack center=0:0:0,a=1 --pressure crack=1", "normal"),
        ("--crack center=0:0,normal=0:1:0,along=1:0:0,a=1 --pressure crack=1", "three numbers"),
        ("--crack center=0:0:0,normal=0:1:0,along=1:1:0,a=1 --pressure crack=1", "90°"),
        ("--crack center=50:0:0,normal=0:1:0,along=1:0:0,a=1 --pressure crack=1", "outside"),
        ("--crack center=0:0:0,normal=0:1:0,along=1:0:0,a=40 --pressure crack=1", "right through"),
        (f"{TILTED} --traction ymax=0,100,0", "do not balance"),
    ],
)
def test_a_bad_part_is_refused_by_name(run, cube, flags, naming):
    done = run(f"solve cube.step {flags}")
    assert done.status == 2 and naming in done.err and ".py" not in done.err


def test_a_named_face_that_is_cut_in_two_is_loaded_on_both_pieces(cube):
    body = Solid(CadFile(cube).moved((0, 0, 1)).cut(Box((5, 18, -30), (7, 30, 30))))
    body.crack((0, 0, 0), **PENNY)
    body.loading("pull").traction("top", (0, 1, 0)).traction("ymax", (0, 1, 0))
    with gmsh_model({}) as session:
        named, outermost = next(iter(CrackedSolid(session, body._body(1, None)).loaded.values())).tags
    assert named == outermost and len(named) == 2
