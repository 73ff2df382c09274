"""The solve whose mesh is written for another finite-element code."""

from typing import Unpack

from fekcal.solving.solution import Solution
from fekcal.solving.solve import SolveOptions, solve
from fekcal.solving.subject import Subject

PLANE_ORDER = 2  # six-node triangles
PLANE_TOLERANCE = 1e-3
SOLID_ORDER = 4  # so that each element holds the nodes of eight quadratic ones


def solve_for_export(about: Subject, alpha: float | None, **options: Unpack[SolveOptions]) -> Solution:
    """At the order that the exported elements need. `options` are those of `solve`."""
    if about.is_solid:
        options["order"] = SOLID_ORDER
    else:
        options["order"] = PLANE_ORDER
        options["tol"] = options.get("tol") or PLANE_TOLERANCE
    (solution,) = solve(about.given, [alpha], **options)
    return solution
