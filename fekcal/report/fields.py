"""A solution's mesh and fields: as a VTU file through meshio, and as a picture through pyvista."""

import subprocess
import sys
import tempfile
from pathlib import Path

import meshio
import numpy as np

from fekcal.errors import FekcalError
from fekcal.fem.fields import Fields, fields
from fekcal.files import PathLike, replacing
from fekcal.sweeps.solution import Solution

_CURE = (
    "install an off-screen OpenGL (`apt-get install libosmesa6` or `libegl1`), or write --vtu and open that in ParaView"
)


def _fields(solution: Solution) -> Fields:
    assert solution._analysis
    return fields(solution._analysis)


def _in_space(planar: np.ndarray) -> np.ndarray:
    return np.pad(planar, ((0, 0), (0, 3 - planar.shape[1])))


def _mesh(solution: Solution, found: Fields) -> meshio.Mesh:
    stresses = dict(zip((f"stress_{part}" for part in ("xx", "yy", "zz", "xy", "yz", "xz")), found.stress.T))
    normal, shear = found.stress[:, :3], found.stress[:, 3:]
    stresses["von_mises"] = np.sqrt(((normal - np.roll(normal, 1, axis=1)) ** 2 / 2 + 3 * shear**2).sum(axis=1))
    point_data = {"displacement": _in_space(found.displacement), **stresses}
    return meshio.Mesh(_in_space(found.points), [("triangle6", found.cells)], point_data, {"element": [found.elements]})


def _statement(solution: Solution) -> str:
    forms = (
        "stress·B·W/P, displacement·E'·B/P"
        if solution.conventions.reference == "force"
        else "stress/S, displacement·E'/(S·W)"
    )
    if solution.alpha is None:
        forms = "stress, displacement·E', in the file's own units"
    material = str(solution.conventions.material).replace("ν", "nu")
    return f"{material}; {forms.replace('·', '*')}"


def write_vtu(solution: Solution, path: PathLike) -> None:
    with replacing(path) as scratch:
        _mesh(solution, _fields(solution)).write(scratch, file_format="vtu")
        with scratch.open("a", encoding="utf-8") as file:
            file.write(f"<!-- fekcal fields, format version 1; lengths in W; {_statement(solution)} -->\n")


def write_picture(solution: Solution, path: PathLike) -> None:
    """Rendered by another process, since VTK can crash, not raise, where there is no OpenGL."""
    found = _fields(solution)
    assert solution._analysis
    with tempfile.TemporaryDirectory() as folder, replacing(path) as scratch:
        mesh, extras = Path(folder, "mesh.vtu"), Path(folder, "extras.npz")
        _mesh(solution, found).write(mesh)
        where = "" if solution.alpha is None else f", alpha = {solution.alpha:g}"
        title = f"{solution.geometry}, {solution.loading}{where}\n{_statement(solution)}"
        np.savez(extras, outlines=found.outlines, title=title, tip=found.tip, mirrors=found.mirrors)
        command = [sys.executable, "-P", "-m", "fekcal.report.render", str(mesh), str(extras), str(scratch)]
        done = subprocess.run(command, capture_output=True, text=True, errors="replace")
        if done.returncode or not scratch.exists():
            cause = (done.stderr.strip().splitlines() or [f"exit status {done.returncode}"])[-1]
            raise FekcalError(f"cannot draw the fields: off-screen rendering failed ({cause[:150]}); {_CURE}")
