"""Whatever becomes of gmsh's process is a refusal."""

import os
import time

import pytest

import fekcal
from fekcal.mesh.solid import gmsh_process


def test_a_crash_of_the_mesher_is_a_refusal():
    with pytest.raises(fekcal.FekcalError, match="crashed"):
        gmsh_process.in_gmsh_process(os._exit, 3)


def test_a_hang_of_the_mesher_is_a_refusal(monkeypatch):
    monkeypatch.setattr(gmsh_process, "MOST_SECONDS", 0.5)
    with pytest.raises(fekcal.FekcalError, match="did not finish"):
        gmsh_process.in_gmsh_process(time.sleep, 60)


def test_one_process_serves_call_after_call_until_one_fails():
    first = gmsh_process.in_gmsh_process(os.getpid)
    assert gmsh_process.in_gmsh_process(os.getpid) == first != os.getpid()
    with pytest.raises(fekcal.FekcalError):
        gmsh_process.in_gmsh_process(int, "no number")
    assert gmsh_process.in_gmsh_process(os.getpid) != first
