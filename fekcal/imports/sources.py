"""Read a file into pieces of boundary, whatever its kind."""

import json
import re
import subprocess
import sys
import tempfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from fekcal.errors import FekcalError
from fekcal.files import legible, read_bytes
from fekcal.imports.abaqus.deck import read_deck
from fekcal.imports.content import Content, Piece
from fekcal.imports.meshes import PlaneMesh
from fekcal.imports.step_units import unit_in_mm

LARGEST_FILE, MOST_SECONDS = 200_000_000, 60
_COMMENTS = re.compile(r'("[^"\n]*")|//[^\n]*|/\*.*?\*/', re.DOTALL)
_ASSIGNMENT = re.compile(
    r"(?<![\w.\]])(?<!Background )([A-Za-z_]\w*)(\s*=\s*(?:DefineNumber\s*\[\s*|\{\s*(?=[^}]*Name))?)([+-]?(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?)(?=\s*[;,\]])"
)
_SIDE_EFFECTS = re.compile(r"\b(Mesh\s+\d|(Save|Print)\s+[^;]*|Exit|RefineMesh|Plugin\s*\(\s*Crack\s*\)[^;]*)\s*;")


def _script(path: Path) -> str:
    text = read_bytes(path, LARGEST_FILE).decode("utf-8-sig", errors="replace")
    return _COMMENTS.sub(lambda found: found[1] or "\n" * found[0].count("\n"), text)


def geo_parameters(path: Path) -> dict[str, float]:
    """The variables that a .geo file sets to a plain number, once."""
    script = _script(path)
    found = _ASSIGNMENT.findall(script)
    return {
        name: float(value)
        for name, _, value in found
        if len(re.findall(rf"(?<![\w.]){name}\s*[-+*/]?=(?!=)", script)) == 1
    }


def read(path: Path, parameters: Mapping[str, float]) -> Content:
    if path.suffix.lower() == ".inp":
        return read_deck(path)
    found = _through_gmsh(path, parameters)
    if "cells" in found:
        mesh = PlaneMesh.of(path, {int(tag): xyz for tag, xyz in found["nodes"].items()}, found["cells"])
        mesh.node_sets = {name: set(nodes) for name, nodes in found["sets"].items()}
        mesh.side_sets = {name: set(map(frozenset, lines)) for name, lines in found["lines"].items()}
        content = mesh.content()
        return content._replace(notes=content.notes + found["notes"])
    unit, notes = 1.0, found["notes"]
    if path.suffix.lower() in (".step", ".stp"):
        stated = unit_in_mm(read_bytes(path, LARGEST_FILE).decode("latin-1"))
        if stated is None:
            notes.append("The file states no one length unit, so its lengths are given in mm.")
        elif stated != 1:
            unit = stated
            notes.append(f"Lengths are in the file's own unit, of {unit:g} mm.")
    pieces = [
        Piece(tuple(p["ends"]), tuple(complex(*xy) / unit for xy in p["points"]), frozenset(p["groups"]), p["is_crack"])
        for p in found["pieces"]
    ]
    return Content(pieces, {name: complex(*xy) / unit for name, xy in found["points"].items()}, notes)


def _through_gmsh(path: Path, parameters: Mapping[str, float]) -> Any:
    with tempfile.TemporaryDirectory() as folder:
        source, target = Path(folder, legible(path.name)), Path(folder, "content.json")
        if path.suffix.lower() == ".geo":
            # A copy is run, with the parameters put in and without the commands that mesh or write files.
            script = _ASSIGNMENT.sub(
                lambda m: f"{m[1]}{m[2]}{parameters[m[1]]!r}" if m[1] in parameters else m[0], _script(path)
            )
            script = re.sub(
                r'\b(Include|Merge|ShapeFromFile\s*\()\s*"([^"]+)"',
                lambda m: f'{m[1]} "{(path.parent / m[2]).resolve().as_posix()}"',
                script,
            )
            source.write_text(_SIDE_EFFECTS.sub("", script) + "\n", encoding="utf-8")
        else:
            content = read_bytes(path, LARGEST_FILE).removeprefix(b"\xef\xbb\xbf").lstrip()
            # gmsh would run anything else as a script.
            if path.suffix.lower() == ".msh" and not content.startswith((b"$MeshFormat", b"$NOD", b"$Comments")):
                raise FekcalError(f"{path} is not a Gmsh mesh; it should start with $MeshFormat")
            source.write_bytes(content)
        command = [sys.executable, "-P", str(Path(__file__).with_name("gmsh_reader.py")), str(source), str(target)]
        try:
            done = subprocess.run(
                command,
                capture_output=True,
                text=True,
                errors="replace",
                timeout=MOST_SECONDS,
                stdin=subprocess.DEVNULL,
            )
        except subprocess.TimeoutExpired:
            raise FekcalError(f"gmsh did not finish reading {path} in {MOST_SECONDS} s; simplify the file") from None
        if not target.exists():
            raise FekcalError(f"cannot use {path}: {(done.stderr.strip().splitlines() or ['gmsh stopped on it'])[-1]}")
        return json.loads(target.read_text(encoding="utf-8"))
