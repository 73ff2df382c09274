"""Print a Gmsh, CAD or .msh file's plane content as JSON. It runs in a process of its own, which a bad file may crash."""

import json
import re
import sys
from collections import Counter
from pathlib import Path
from typing import Any

import numpy as np

SAMPLES = 129  # points along each CAD curve
_CRACK = re.compile(r"(?i)(crack|seam)[-_ ]?\d*")


def _group_names(model: Any, dimension: int, tag: int) -> list[str]:
    groups = model.getPhysicalGroupsForEntity(dimension, tag)
    return [model.getPhysicalName(dimension, group) or str(group) for group in groups]


def _plane_faces(model: Any) -> tuple[list[int], list[int], list[str]]:
    """The faces that hold the drawing, the two axes of their plane, and any notes."""
    faces = [tag for _, tag in model.getEntities(2)]
    if not faces:
        sys.exit("it has no surface; close its curves into a Plane Surface")
    boxes = {tag: np.reshape(model.getBoundingBox(2, tag), (2, 3)) for tag in faces}
    low, high = np.min([box[0] for box in boxes.values()], axis=0), np.max([box[1] for box in boxes.values()], axis=0)
    slack = 1e-6 * np.linalg.norm(high - low) + 3e-7
    for normal in (2, 1, 0):
        at = {
            tag: tuple(0 if x < low[normal] + slack else 1 if x > high[normal] - slack else 2 for x in box[:, normal])
            for tag, box in boxes.items()
        }
        base, top = ([tag for tag in faces if at[tag] == ends] for ends in ((0, 0), (1, 1)))
        axes = [axis for axis in range(3) if axis != normal]
        if len(base) == len(faces):
            if 0 < len(bare := [str(tag) for tag in base if not _group_names(model, 2, tag)]) < len(base):
                sys.exit(
                    f"the surface {', '.join(bare[:12])} is in no physical group, so Gmsh would leave it out of a mesh; "
                    "put it in one if it is part of the body, or else delete it"
                )
            return base, axes, []

        def corners(tags: list[int], axes: list[int] = axes) -> np.ndarray:
            points = model.getBoundary([(2, tag) for tag in tags], combined=False, recursive=True)
            return np.array([model.getValue(0, tag, [])[axes] for _, tag in points])

        if base and top and all(ends in ((0, 0), (1, 1), (0, 1)) for ends in at.values()):
            gaps = np.linalg.norm(corners(base)[:, None] - corners(top), axis=2)
            if max(gaps.min(axis=0).max(), gaps.min(axis=1).max()) < slack:
                return base, axes, [f"Took the face of a solid extruded along {'xyz'[normal]}."]
    sys.exit("it is neither plane nor a plain extrusion along x, y or z; export the face alone")


def _material_notes(model: Any) -> list[str]:
    names = [model.getPhysicalName(*group) or str(group[1]) for group in model.getPhysicalGroups(2)]
    if len(names) > 1:
        return [f"The surfaces {', '.join(names[:12])} are taken as one material."]
    return []


def _cad(model: Any) -> dict[str, Any]:
    faces, axes, notes = _plane_faces(model)
    uses = Counter(abs(tag) for _, tag in model.getBoundary([(2, face) for face in faces], combined=False))
    embedded = {tag for face in faces for dimension, tag in model.mesh.getEmbedded(2, face) if dimension == 1}
    if not notes:  # in a plane drawing, a curve named as a crack is one even if no surface embeds it
        embedded |= {tag for _, tag in model.getEntities(1) if any(map(_CRACK.fullmatch, _group_names(model, 1, tag)))}
        loose = [str(tag) for _, tag in model.getEntities(1) if tag not in {*uses, *embedded}]
        if loose:
            notes.append(
                f"Left out curve {', '.join(loose[:12])}, in no surface; a group named crack makes it a crack."
            )
        notes += _material_notes(model)
    pieces: list[dict[str, Any]] = []
    points: dict[str, list[float]] = {}
    for tag in sorted({*uses, *embedded}):
        sides = [face for face in model.getAdjacencies(1, tag)[0] if face not in faces]
        groups = _group_names(model, 1, tag) + [name for face in sides for name in _group_names(model, 2, face)]
        is_inner = uses[tag] != 1
        if is_inner and not any("crack" in name.lower() or "seam" in name.lower() for name in groups):
            notes.append(f"Left out the inner curve {tag}; to make it a crack, put it in a physical group named crack.")
            continue
        if is_inner and not any(map(_CRACK.fullmatch, groups)):
            # A name such as crack_path may mark where a crack is yet to run.
            notes.append(f"Took the inner curve {tag} as a crack, for its group {', '.join(groups)}.")
        bounds = np.ravel(model.getParametrizationBounds(1, tag))
        line = np.reshape(model.getValue(1, tag, np.linspace(bounds[0], bounds[1], SAMPLES)), (-1, 3))[:, axes]
        ends = [abs(end) for _, end in model.getBoundary([(1, tag)], combined=False, oriented=False)] or [-tag] * 2
        if ends[0] > 0:
            places = [model.getValue(0, end, [])[axes] for end in ends]
            ends = ends if np.linalg.norm(line[0] - places[0]) <= np.linalg.norm(line[0] - places[-1]) else ends[::-1]
            line[[0, -1]] = [model.getValue(0, end, [])[axes] for end in (ends[0], ends[-1])]
            points |= {
                name: line[index].tolist()
                for index in (0, -1)
                for name in (f"point{ends[index]}", *_group_names(model, 0, ends[index]))
            }
        pieces.append(
            {
                "ends": [ends[0], ends[-1]],
                "points": line.tolist(),
                "groups": [*groups, f"curve{tag}"],
                "is_crack": is_inner,
            }
        )
    return {"pieces": pieces, "points": points, "notes": notes}


def _mesh(model: Any) -> dict[str, Any]:
    if model.mesh.getElements(3)[0].size:
        sys.exit("it is a solid mesh; give a plane one")
    tags, coordinates, _ = model.mesh.getNodes()
    cells = []
    for kind, nodes in zip(*model.mesh.getElements(2)[::2]):
        _, _, order, count, _, corners = model.mesh.getElementProperties(kind)
        cells += np.reshape(nodes, (-1, count))[:, : corners * (2 if order == 2 else 1)].tolist()
    sets: dict[str, list[int]] = {}
    lines: dict[str, list[list[int]]] = {}
    for group in model.getPhysicalGroups(0):
        sets[model.getPhysicalName(*group) or str(group[1])] = model.mesh.getNodesForPhysicalGroup(*group)[0].tolist()
    for group in model.getPhysicalGroups(1):
        ends = lines.setdefault(model.getPhysicalName(*group) or str(group[1]), [])
        for entity in model.getEntitiesForPhysicalGroup(*group):
            for kind, nodes in zip(*model.mesh.getElements(1, entity)[::2]):
                ends += np.reshape(nodes, (-1, model.mesh.getElementProperties(kind)[3]))[:, :2].tolist()
    places = dict(zip(tags.tolist(), np.reshape(coordinates, (-1, 3)).tolist()))
    return {"nodes": places, "cells": cells, "sets": sets, "lines": lines, "notes": _material_notes(model)}


def main(source: str, target: str) -> None:
    try:
        import gmsh
    except (ImportError, OSError) as error:
        sys.exit(f"gmsh did not load ({error}); docs/install.md lists what it needs")
    gmsh.initialize(readConfigFiles=False, interruptible=False)
    gmsh.option.setNumber("General.Terminal", 0)
    try:
        gmsh.open(source)
        found = _mesh(gmsh.model) if source.lower().endswith(".msh") else _cad(gmsh.model)
    except Exception as error:  # gmsh raises nothing narrower
        sys.exit(f"gmsh says: {error}".replace(source, Path(source).name))
    Path(target).write_text(json.dumps(found), encoding="utf-8")


if __name__ == "__main__":
    main(*sys.argv[1:])
