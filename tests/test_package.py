"""What a caller expects of any Python package."""

import pickle
import subprocess
import sys
from importlib.metadata import version
from pathlib import Path

import pytest

import fekcal

EXAMPLES = Path(__file__).parent.parent / "docs/examples"
CASES = Path(__file__).parent / "cases/imports"


def test_the_version_is_the_installed_one():
    assert fekcal.__version__ == version("fekcal")


@pytest.mark.parametrize(
    ("source", "options"),
    [
        ("ct", {"half_height": 0.7}),
        ("ct", {"solid": True, "thickness": 0.3}),
        (EXAMPLES / "cantilever.py", {}),
        (CASES / "deck-with-pressure/job.inp", {}),
        (CASES / "lens-crack/plate.geo", {"traction": {"top": (0, 1), "bottom": (0, -1)}}),
    ],
    ids=["catalog", "solid", "model file", "deck", "drawing"],
)
def test_a_geometry_pickles_into_another_process(source, options):
    geometry = fekcal.geometry(source, **options)
    alpha = sum(geometry._family.model.alpha) / 2
    script = f"import pickle, sys; print(pickle.load(sys.stdin.buffer)._family.body({alpha}))"
    done = subprocess.run([sys.executable, "-c", script], input=pickle.dumps(geometry), capture_output=True, check=True)
    assert done.stdout.decode().strip() == str(geometry._family.body(alpha))


def test_a_model_in_a_module_pickles(tmp_path, monkeypatch):
    (tmp_path / "their_beam.py").write_text((fekcal.geometry("dcb")._family.folder / "model.py").read_text())
    monkeypatch.syspath_prepend(tmp_path)
    (model,) = (each for each in vars(__import__("their_beam")).values() if hasattr(each, "loadings"))
    assert pickle.loads(pickle.dumps(fekcal.geometry(model))) == fekcal.geometry(model)


@pytest.mark.parametrize("command", ["-v solve ct --alpha 0.5", "solve ct --alpha 0.5 --verbose"])
def test_each_solve_is_logged_only_on_request(run, command):
    assert "triangles" in run(command).err
    assert not run("solve ct --alpha 0.5").err
