"""Raise the order of a solid solve until it meets a tolerance. Its error is judged from the order below."""

from collections.abc import Collection, Mapping
from typing import NamedTuple

import numpy as np

from fekcal.arrays import Array
from fekcal.errors import FekcalError
from fekcal.fem.solid.space import SolidSpace
from fekcal.fracture.solid.analysis import Prepared, Profile, SolidAnalysis
from fekcal.linalg import memory
from fekcal.linalg.dissection import dissect
from fekcal.linalg.threads import one_thread
from fekcal.mesh.part_through import part_through_mesh
from fekcal.mesh.slab import slab_mesh
from fekcal.model.body import Body3D, SolidBody
from fekcal.model.material import Material
from fekcal.model.quantities import NaturalSizes, kinds, quantity

LOWEST_ORDER, HIGHEST_ORDER = 3, 7
MOST_PRISMS = 30_000
WORKING_BYTES = 1500  # for each unknown, beside the factor
# Two orders can agree at a place by chance, so the error there is the largest over this share of the front each way,
NEIGHBOURHOOD = 0.12
FLOOR = 0.3  # and at least this share of the largest anywhere.
SURVEY = 120  # places along the front at which the orders are compared


class Estimate(NamedTuple):
    value: float
    error: float
    scale: float  # what a tolerance is relative to


class FrontEstimate(NamedTuple):
    mean: Estimate
    points: list[Estimate]
    from_faces: list[Estimate]
    spread: float  # of K between two domains, over the largest K


class SolidResult(NamedTuple):
    """In units of W and the reference load, and not yet normalized."""

    analysis: SolidAnalysis
    fronts: Mapping[str, FrontEstimate]
    gauges: Mapping[str, Estimate]

    def worst(self, with_fronts: bool) -> float:
        """The largest relative error."""
        along = [each for front in self.fronts.values() for each in (front.mean, *front.points)]
        return max(each.error / max(each.scale, 1e-300) for each in [*along * with_fronts, *self.gauges.values()])


def converge_solid(
    body: Body3D, material: Material, wanted: Collection[str], tolerance: float, order: int | None, positions: Array
) -> SolidResult:
    """The first result that meets the tolerance, or the last that fits in memory; or with `order`, that order's."""
    extra_layers = int(tolerance < 5e-4)
    sweeps, fronts = (
        part_through_mesh(body.shape, extra_layers)
        if isinstance(body, SolidBody)
        else slab_mesh(body.section, body.shape, extra_layers)
    )
    if (count := sum(len(each.section.triangles) * (len(each.stations) - 1) for each in sweeps)) > MOST_PRISMS:
        raise FekcalError(f"this solid needs {count} elements, over the limit of {MOST_PRISMS}; simplify its outline")
    survey = np.concatenate([positions, np.linspace(positions.min(), positions.max(), SURVEY)])
    first = order or LOWEST_ORDER + (tolerance < 2e-3) + (tolerance < 2e-4)
    with one_thread():
        dissection = dissect(SolidSpace(sweeps, 2).nodes)
        current = Prepared(body, material, sweeps, first, dissection)
        if shortage := _shortage(current):
            raise FekcalError(f"{shortage}; loosen the tolerance, lower the order, or use a larger machine")
        lower = Prepared(body, material, sweeps, first - 1, dissection).solve(fronts, survey, wanted)
        before = np.inf
        for reached in range(first, HIGHEST_ORDER + 1):
            result = _compared(current.solve(fronts, survey, wanted), lower, survey, len(positions))
            worst = result.worst(any(name.startswith("KI") for name in wanted))
            # Past order 4, an error that has hardly fallen is the mesh's, and minutes more would not move it.
            if order or worst <= tolerance or reached == HIGHEST_ORDER or (reached > 4 and worst > 0.8 * before):
                break
            before = worst
            lower, current = result.analysis, Prepared(body, material, sweeps, reached + 1, dissection)
            if _shortage(current):
                break
    return result


def _shortage(prepared: Prepared) -> str:
    needed, free = prepared.plan.peak_bytes + WORKING_BYTES * prepared.plan.count, memory.free_bytes()
    words = f"this solve has {prepared.plan.count:,} unknowns and needs {needed / 1e9:.2g} GB of memory, but {free / 1e9:.2g} GB is free"
    return words if needed > free else ""


def _compared(higher: SolidAnalysis, lower: SolidAnalysis, survey: Array, count: int) -> SolidResult:
    """Up to order 4 each order gains a factor of 4 or more, so half the last change bounds what is left.

    Beyond it the elements at the front hold most of the error, which then falls slowly, so ever more changes are taken.
    """
    body, modulus = higher.body, higher.material.modulus
    share = max(higher.problem.space.element.order - 4, 0.5)
    is_near = np.abs(survey[:count, None] - survey) <= NEIGHBOURHOOD * np.ptp(survey)
    pressures = (each.at(higher.problem.space.points[each.on]) for each in higher.problem.cases[0].pressures)
    pressure = max((float(np.abs(each).max()) for each in pressures), default=0.0)

    def scale(name: str, value: float, profile: Profile) -> float:
        tip = {"KI": float(np.abs(profile.intensity).max()), "pressure": pressure}
        return quantity(body, name).tolerance_scale(value, NaturalSizes.at(tip, body.crack_length, modulus))

    def envelope(change: Array) -> Array:
        return np.maximum(np.where(is_near, np.abs(change), 0).max(axis=1), FLOOR * np.abs(change).max())

    fronts = {}
    for name, new in higher.profiles.items():
        old, size = lower.profiles[name], scale("KI", 0, new)
        spread = np.abs(new.intensity - new.inner)
        errors = np.maximum(share * envelope(new.intensity - old.intensity), spread[:count])
        face_errors = 1.5 * envelope(new.from_faces - old.from_faces) + 1.5 * envelope(new.extrapolation)
        fronts[name] = FrontEstimate(
            Estimate(new.mean, max(share * abs(new.mean - old.mean), FLOOR * float(errors.min())), size),
            [Estimate(*pair, size) for pair in zip(new.intensity.tolist(), errors.tolist())],
            [Estimate(*pair, size) for pair in zip(new.from_faces.tolist(), face_errors.tolist())],
            float(spread.max() / max(size, 1e-300)),
        )
    strongest = max(higher.profiles.values(), key=lambda profile: abs(profile.mean))
    # A gauge too can agree by chance, so it is trusted no more than the energy is.
    least = (
        FLOOR
        * abs(strongest.mean - lower.profiles[next(n for n in fronts if higher.profiles[n] is strongest)].mean)
        / scale("KI", 0, strongest)
    )
    gauges = {}
    for name, values in higher.gauges.items():
        size = scale(name, values[0], strongest)
        change = share if kinds(body)[name] == "displacement" else max(share, 1)
        error = max(change * abs(values[0] - lower.gauges[name][0]), least * size) + 1.5 * float(np.ptp(values))
        gauges[name] = Estimate(values[0], error, size)
    return SolidResult(higher, fronts, gauges)
