"""Whole commands: what they print, refuse and exit with."""

import csv
import io
import os
import pty
import subprocess
import sys
from pathlib import Path

import pytest
from matplotlib.image import imread

import fekcal

MODEL = '''
from fekcal.model import Sketch, define


@define(alpha=(0.2, 0.9))
def compact(alpha, half_height=0.6, front_distance=0.25, hole_diameter=0.25, hole_y=0.275):
    """A compact specimen; a and W run from the load line."""
    mouth = (-front_distance, 0)
    body = Sketch(symmetric=True)
    body.outline(mouth, (1, 0), (1, half_height), (-front_distance, half_height))
    body.crack(mouth, (alpha, 0))
    hole = body.hole((0, hole_y), diameter=hole_diameter)
    body.loading("pin").pin(hole, force=(0, 1))
    body.opening("cmod", mouth)
    return body
'''


def test_a_model_file_solves(run):
    Path("compact.py").write_text(MODEL)
    answer = run("solve compact.py --alpha 0.3:0.5:0.2 --format json").json
    assert [point["values"]["KI"] for point in answer["points"]] == pytest.approx([5.622669, 9.621073], rel=1e-4)
    assert (answer["plane"], answer["nu"], answer["normalization"]["cmod"]) == ("stress", 0.3, "E′·B·v/P")
    refused = run("solve compact.py --alpha 0.5 --set hole_y=0.1")
    assert "compact.py, line 12" in refused.err and "hole_y 0.1 must exceed 0.125" in refused.err


def test_csv_has_a_row_for_each_crack_length(run):
    rows = list(csv.DictReader(io.StringIO(run("solve seb --alpha 0.2,0.5 --quantity cmod --format csv").out)))
    assert [float(row["cmod"]) for row in rows] == pytest.approx([7.1558519, 35.612616], rel=1e-4)
    assert rows[0]["plane"] == "stress" and float(rows[0]["cmod_error"]) > 0


@pytest.mark.parametrize(
    ("command", "naming"),
    [
        ("solve ct --alpha 0.5 --tol 1e-9", "tol"),
        ("solve ct --alpha 0.5 --nu 0.5 --plane strain", "nu"),
        ("solve ct --alpha 0.5 --nu nan", "nu"),
        ("solve ct --alpha 0.5 --order 1", "order"),
        ("solve ct --alpha half", "alpha"),
        ("solve ct --alpha 0.2:0.9", "LOW:HIGH:STEP"),
        ("solve ct --alpha 0.2:0.9:1e-12", "steps"),
        ("solve ct --alpha 0.5 --set hole_y=0,3", "decimal point"),
        ("solve ct --alpha 0.5 --set hole_y", "NAME=VALUE"),
        ("solve ct --alpha 0.5 --set hole_y=0.3 --set hole_y=0.2", "twice"),
        ("solve ct --alpha 0.5 --loading tension", "pin"),
        ("solve ct --alpha 0.5 --quantity CMOD", "did you mean cmod"),
        ("solve ct --alpha 0.5 --vtu missing/a.vtu", "does not exist"),
        ("solve ct --alpha 0.4,0.5 --vtu a.vtu", "single --alpha"),
        ("solve CT --alpha 0.5", "did you mean ct"),
        ("solve missing.py --alpha 0.5", "cannot read"),
        ("slove ct", "did you mean solve"),
    ],
)
def test_bad_input_exits_2_and_names_the_cause(run, command, naming):
    done = run(command)
    assert (done.status, done.out) == (2, "")
    assert naming in done.err


@pytest.mark.parametrize(
    ("source", "naming"), [("def f(:", "line 1"), ("x = 1", "0 models"), ("\nimport nothing_", "line 2")]
)
def test_a_broken_model_file_is_refused(run, source, naming):
    Path("broken.py").write_text(source)
    done = run("solve broken.py --alpha 0.5")
    assert done.status == 2 and naming in done.err


def test_a_missed_tolerance_exits_3_with_true_errors(run):
    done = run("solve edge-crack --alpha 0.5 --order 2 --tol 1e-6 --plane strain --nu 0.499 --format json")
    point = done.json["points"][0]
    assert done.status == 3 and "not reached" in done.err
    assert 1e-5 < abs(point["values"]["KI"] - 2.8245789) <= point["errors"]["KI"] + 2.8e-6  # the reference's own error


def test_list_agrees_with_the_models(run):
    for entry in run("list --format json").json["geometries"]:
        geometry = fekcal.geometry(entry["name"])
        assert (tuple(entry["range"]), tuple(entry["loadings"])) == (geometry._family.model.alpha, geometry.loadings)


def test_missing_gmsh_is_explained(run, monkeypatch):
    monkeypatch.setitem(sys.modules, "gmsh", None)
    done = run("solve ct --alpha 0.5")
    assert done.status == 2 and "libglu1-mesa" in done.err


def test_verify_prints_each_claim_and_plots_it(run):
    done = run("verify eset --plot deviation.png")
    assert done.status == 0 and imread("deviation.png").std() > 0.05
    assert all(word in done.out for word in ("eset-k-e647", "no-claim", "in alpha", "u = 1/(1+sqrt(cmod))"))


def test_long_work_shows_a_bar_on_a_terminal_and_survives_a_windows_encoding():
    reader, terminal = pty.openpty()
    script = "from fekcal.calibrating import progress_bar; from fekcal.cli import main; progress_bar.QUIET_SECONDS = 0; main()"
    command = [sys.executable, "-c", script, "solve", "ct", "--alpha", "0.3,0.5"]
    environment = os.environ | {"TERM": "xterm", "PYTHONIOENCODING": "cp1252", "FEKCAL_NO_PROGRESS": ""}
    done = subprocess.run(command, stdout=subprocess.PIPE, stderr=terminal, env=environment, check=True)
    assert b"solves: 0 of 2" in os.read(reader, 65536)
    assert "K·B·sqrtW/P".encode("cp1252") in done.stdout and b"solves: 0 of 2" not in done.stdout


def test_a_crack_that_does_not_grow_as_alpha_is_warned_of(run):
    halved = MODEL.replace("(alpha, 0)", "(alpha / 2, 0)")
    Path("halved.py").write_text(halved)
    Path("stated.py").write_text(halved.replace("symmetric=True", "symmetric=True, a=alpha / 2"))
    assert "grows by 0.5 W" in run("solve halved.py --alpha 0.8 --tol 1e-2").err
    assert "grows" not in run("solve stated.py --alpha 0.8 --tol 1e-2").err


def test_a_second_fault_does_not_hide_the_limit_of_the_first(run):
    done = run("solve mt --alpha 0.5 --set notch_height=0.02 --set notch_length=0.3 --set gauge_span=0.01")
    assert "notch_length 0.3 must be less than 0.25" in done.err


def test_the_supports_of_a_face_stress_stay_in_its_name(run):
    done = run("table edge-crack --alpha 0.5 --loading face:1@clamped --quantity KI --format json")
    assert done.json["loading"] == "face:1@clamped"


def test_an_exported_normalization_is_readable_in_ascii(run):
    assert "K/(sigma*sqrt(pi*a))" in run("fit edge-crack --range 0.2:0.5 --as c").out


@pytest.mark.parametrize(
    ("command", "unloaded"),
    [
        ("--help", ["numpy"]),
        ("list", ["numpy"]),
        ("table ct", ["scipy", "matplotlib", "pint", "jinja2"]),
        ("k ct --W 50mm --B 25mm --a 25mm --force 10kN", ["scipy", "matplotlib", "pint", "jinja2"]),
    ],
    ids=["help", "list", "table", "k"],
)
def test_a_quick_command_loads_no_slow_package(command, unloaded):
    done = subprocess.run(
        [sys.executable, "-X", "importtime", "-m", "fekcal", *command.split()], capture_output=True, check=True
    )
    loaded = {line.rpartition("|")[2].strip() for line in done.stderr.decode(errors="replace").splitlines()}
    assert "click" in loaded and not loaded & set(unloaded)
