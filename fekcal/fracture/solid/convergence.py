"""Raise the order of a solid solve until it meets a tolerance."""

import numpy as np

from fekcal.arrays import Array
from fekcal.errors import FekcalError
from fekcal.fem.solid.space import SolidSpace
from fekcal.fracture.findings import Goal
from fekcal.fracture.solid.analysis import Prepared
from fekcal.fracture.solid.estimate import SolidResult, compared
from fekcal.linalg import memory
from fekcal.linalg.dissection import dissect
from fekcal.linalg.threads import one_thread
from fekcal.mesh.part_through import part_through_mesh
from fekcal.mesh.slab import slab_mesh
from fekcal.model.body import Body3D, SolidBody
from fekcal.model.material import Material

LOWEST_ORDER, HIGHEST_ORDER = 3, 7
FIRST_ORDERS = (2e-3, 3), (2e-4, 4), (0, 5)  # from each tolerance upward, the order that the catalog's solids need
FINE_TOLERANCE = 5e-4  # under which the front gets one more layer
LEAST_GAIN = 0.8  # past order 4, an error that falls to no less than this is the mesh's, and more orders will not help
MOST_PRISMS = 30_000
WORKING_BYTES = 1500  # for each unknown, beside the factor
SURVEY = 120  # places along the front at which the orders are compared


def converge_solid(body: Body3D, material: Material, goal: Goal, order: int | None, positions: Array) -> SolidResult:
    """The first result that meets the tolerance, or the last that fits in memory; or with `order`, that order's."""
    extra_layers = 1 if goal.tolerance < FINE_TOLERANCE else 0
    if isinstance(body, SolidBody):
        extrusions, fronts = part_through_mesh(body.shape, extra_layers)
    else:
        extrusions, fronts = slab_mesh(body.section, body.shape, extra_layers)
    count = sum(len(each.section.triangles) * (len(each.stations) - 1) for each in extrusions)
    if count > MOST_PRISMS:
        raise FekcalError(f"this solid needs {count} elements, over the limit of {MOST_PRISMS}; simplify its outline")
    survey = np.concatenate([positions, np.linspace(positions.min(), positions.max(), SURVEY)])
    first = order or next(usual for tolerance, usual in FIRST_ORDERS if goal.tolerance >= tolerance)
    is_K_wanted = any(name.startswith("KI") for name in goal.quantities)
    with one_thread():
        dissection = dissect(SolidSpace(extrusions, 2).nodes)
        current = Prepared(body, material, extrusions, first, dissection)
        if shortage := _shortage(current):
            raise FekcalError(f"{shortage}; loosen the tolerance, lower the order, or use a larger machine")
        lower = Prepared(body, material, extrusions, first - 1, dissection).solve(fronts, survey, goal.quantities)
        before = np.inf
        for reached in range(first, HIGHEST_ORDER + 1):
            result = compared(current.solve(fronts, survey, goal.quantities), lower, survey, len(positions))
            worst = result.worst(is_K_wanted)
            has_stalled = reached > 4 and worst > LEAST_GAIN * before
            if order or worst <= goal.tolerance or reached == HIGHEST_ORDER or has_stalled:
                break
            before, lower = worst, result.analysis
            current = Prepared(body, material, extrusions, reached + 1, dissection)
            if _shortage(current):
                break
    return result


def _shortage(prepared: Prepared) -> str:
    """In words; empty if there is enough memory."""
    unknowns = prepared.plan.count
    needed, free = prepared.plan.peak_bytes + WORKING_BYTES * unknowns, memory.free_bytes()
    if needed <= free:
        return ""
    return (
        f"this solve has {unknowns:,} unknowns and needs {needed / 1e9:.2g} GB of memory, "
        f"but {free / 1e9:.2g} GB is free"
    )
