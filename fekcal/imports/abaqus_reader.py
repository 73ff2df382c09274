"""The nodes, plane elements and sets of an Abaqus input file. meshio knows too few of the plane element types."""

import re
from pathlib import Path
from typing import Any

from fekcal.errors import FekcalError

_PLANE = re.compile(r"(?:CPS|CPE|S|M3D)([34689])[A-Z]*")


def read_abaqus(path: Path, text: str) -> dict[str, Any]:
    nodes: dict[int, list[float]] = {}
    cells: list[list[int]] = []
    sets: dict[str, list[int]] = {}
    keyword, parts = "", 0
    options: dict[str, str] = {}
    for number, line in enumerate(text.splitlines(), 1):
        fields = [field.strip() for field in line.split(",") if field.strip()]
        if not fields or line.lstrip().startswith("**"):
            continue
        if fields[0].startswith("*"):
            keyword = fields[0][1:].strip().upper()
            options = {
                key.strip().upper(): value.strip().strip('"')
                for key, _, value in (field.partition("=") for field in fields[1:])
            }
            kind, parts = options.get("TYPE", "").upper(), parts + (keyword == "PART")
            if keyword == "INCLUDE" or parts > 1 or (keyword == "ELEMENT" and kind.startswith(("C3D", "CAX"))):
                raise FekcalError(
                    f"{path}, line {number}: only one plane part, in one file, can be read; write that alone"
                )
            continue
        if keyword in ("INSTANCE", "SYSTEM") and len(fields) > 3:
            raise FekcalError(
                f"{path}, line {number}: the part is turned, which would turn its loads; write it flat, without parts"
            )
        try:
            if keyword == "NODE":
                nodes[int(fields[0])] = [*(float(x.lower().replace("d", "e")) for x in fields[1:4]), 0.0, 0.0][:3]
            elif keyword == "ELEMENT" and (plane := _PLANE.fullmatch(kind)):
                cells.append([int(fields[1 + n]) for n in range(min(int(plane[1]), 8))])
            elif keyword == "ELEMENT" and "ELSET" in options:
                sets.setdefault(options["ELSET"], []).extend(map(int, fields[1:]))
            elif keyword == "NSET" and "GENERATE" in options:
                first, last, step = [*map(int, fields), 1][:3]
                sets.setdefault(options["NSET"], []).extend(range(first, min(last, max(nodes, default=0)) + 1, step))
            elif keyword == "NSET":
                sets.setdefault(options["NSET"], []).extend(
                    [n for field in fields for n in sets.get(field) or [int(field)]]
                )
        except (ValueError, IndexError, KeyError):
            raise FekcalError(
                f"{path}, line {number}: cannot read {line.strip()[:50]!r} under *{keyword}; correct it"
            ) from None
    return {"nodes": nodes, "cells": cells, "sets": sets}
