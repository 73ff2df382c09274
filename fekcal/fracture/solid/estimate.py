"""The errors of a solid solve, judged from the order below."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from fekcal.arrays import Array
from fekcal.fracture.solid.analysis import FrontValues, SolidAnalysis
from fekcal.model.quantities import Estimate, NaturalSizes, kinds, quantity

# Two orders can agree at a place by chance, so the error there is the largest over this share of the front each way,
NEIGHBOURHOOD = 0.12
FLOOR = 0.3  # and at least this share of the largest anywhere.
MARGIN = 1.5  # on a difference between two ways of finding the same value


class FrontEstimates(NamedTuple):
    mean: Estimate
    points: list[Estimate]
    from_faces: list[Estimate]
    spread: float  # of K between two domains, over the largest K


class SolidResult(NamedTuple):
    """In units of W and the reference load, and not yet normalized."""

    analysis: SolidAnalysis
    fronts: Mapping[str, FrontEstimates]
    gauges: Mapping[str, Estimate]

    def worst(self, with_fronts: bool) -> float:
        """The largest relative error."""
        estimates = list(self.gauges.values())
        if with_fronts:
            estimates += [each for front in self.fronts.values() for each in (front.mean, *front.points)]
        return max(each.relative_error for each in estimates)


def compared(higher: SolidAnalysis, lower: SolidAnalysis, survey: Array, count: int) -> SolidResult:
    """Both have K at the positions in `survey`, of which the first `count` are reported.

    Up to order 4 each order gains a factor of 4 or more, so half the last change bounds what is left. Beyond it the
    elements at the front hold most of the error, which then falls slowly, so ever more changes are taken.
    """
    changes_left = max(higher.problem.space.element.order - 4, 0.5)
    is_near = np.abs(survey[:count, None] - survey) <= NEIGHBOURHOOD * np.ptp(survey)

    def envelope(change: Array) -> Array:
        return np.maximum(np.where(is_near, np.abs(change), 0).max(axis=1), FLOOR * np.abs(change).max())

    fronts = {}
    for name, new in higher.fronts.items():
        old, scale = lower.fronts[name], _scale(higher, new, "KI", 0)
        spread = np.abs(new.intensity - new.inner)
        errors = np.maximum(changes_left * envelope(new.intensity - old.intensity), spread[:count])
        face_errors = MARGIN * envelope(new.from_faces - old.from_faces) + MARGIN * envelope(new.extrapolation)
        mean_error = max(changes_left * abs(new.mean - old.mean), FLOOR * float(errors.min()))
        fronts[name] = FrontEstimates(
            mean=Estimate(new.mean, mean_error, scale),
            points=[Estimate(K, error, scale) for K, error in zip(new.intensity.tolist(), errors.tolist())],
            from_faces=[Estimate(K, error, scale) for K, error in zip(new.from_faces.tolist(), face_errors.tolist())],
            spread=float(spread.max() / max(scale, 1e-300)),
        )
    return SolidResult(higher, fronts, _gauges(higher, lower, changes_left))


def _gauges(higher: SolidAnalysis, lower: SolidAnalysis, changes_left: float) -> dict[str, Estimate]:
    tip = max(higher.fronts, key=lambda name: abs(higher.fronts[name].mean))
    strongest = higher.fronts[tip]
    # A gauge too can agree by chance, so it is trusted no more than the energy is.
    least = FLOOR * abs(strongest.mean - lower.fronts[tip].mean) / _scale(higher, strongest, "KI", 0)
    found = {}
    for name, readings in higher.gauges.items():
        value = readings[0]
        scale = _scale(higher, strongest, name, value)
        # A strain converges more slowly than a displacement.
        changes = changes_left if kinds(higher.body)[name] == "displacement" else max(changes_left, 1)
        error = max(changes * abs(value - lower.gauges[name][0]), least * scale)
        found[name] = Estimate(value, error + MARGIN * float(np.ptp(readings)), scale)
    return found


def _scale(analysis: SolidAnalysis, front: FrontValues, name: str, value: float) -> float:
    """What the tolerance on a quantity is relative to."""
    body, problem = analysis.body, analysis.problem
    pressures = (each.at(problem.space.points[each.on]) for each in problem.cases[0].pressures)
    pressure = max((float(np.abs(each).max()) for each in pressures), default=0.0)
    largest = {"KI": float(np.abs(front.intensity).max())}
    sizes = NaturalSizes.at(largest, pressure, body.crack_length, analysis.material.modulus)
    return quantity(body, name).tolerance_scale(value, sizes)
