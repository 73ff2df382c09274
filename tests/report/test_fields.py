"""A solution's fields, as a VTU file and as a picture."""

from pathlib import Path
from unittest.mock import Mock

import meshio
import numpy as np
import pytest
from matplotlib.image import imread

from fekcal.isolation import Crashed
from fekcal.solving.plot import von_mises


def test_fields_reach_a_file_and_a_picture(run):
    assert run("solve mt --alpha 0.1 --vtu fields.vtu --plot fields.png").status == 0
    mesh = meshio.read("fields.vtu")
    far = mesh.points[:, 1] > 1
    assert mesh.point_data["stress_yy"][far] == pytest.approx(1, abs=2e-3)
    center = np.argmin(np.linalg.norm(mesh.points, axis=1))
    assert mesh.point_data["displacement"][center, 1] == pytest.approx(0.20119825 / 2, rel=1e-4)
    assert imread("fields.png").std() > 0.05


def test_missing_off_screen_rendering_is_explained(run, monkeypatch):
    monkeypatch.setattr("fekcal.isolation.IsolatedProcess.call", Mock(side_effect=Crashed("", -11)))
    done = run("solve ct --alpha 0.5 --plot fields.png")
    assert done.status == 2 and "libosmesa6" in done.err and "KI" in done.out
    assert not list(Path().iterdir())


def test_von_mises_of_tension_of_shear_and_of_pressure():
    stresses = np.array([[1, 0, 0, 0, 0, 0], [0, 0, 0, 1, 0, 0], [1, 1, 1, 0, 0, 0]])
    assert von_mises(stresses) == pytest.approx([1, np.sqrt(3), 0])
