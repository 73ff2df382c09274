"""Sample a geometry until the fits of its quantities meet a tolerance."""

import logging
import math
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import cache, partial
from itertools import product
from typing import NamedTuple

import numpy as np
from msgspec import structs

from fekcal.calibrating.axes import front_axis, front_nodes, is_point
from fekcal.calibrating.effort import Effort
from fekcal.calibrating.front_weights import front_weight_functions
from fekcal.calibrating.samples import Coordinates, Samples
from fekcal.calibrating.smoothness import require_one_material, require_progress
from fekcal.catalog.library import body_at, fingerprint
from fekcal.curves import interpolation
from fekcal.curves.record import Axis, CalibrationRecord, ChebyshevSeries, Conventions, FrontFit
from fekcal.errors import FekcalError
from fekcal.model.body import Body3D, section_of
from fekcal.model.datums import common_datums
from fekcal.model.family import Family
from fekcal.model.quantities import DIRECTIONS, TIP_KINDS, mode_weights
from fekcal.solving.outcome import Outcome
from fekcal.solving.running import solve_all
from fekcal.solving.settings import Settings, conventions
from fekcal.versions import package_versions

MOST_SOLVES = 6000  # of one fit: a guard against a grid that would double for hours
CLEAR_MISS = 3  # times the solves' error and the tolerance: a larger miss is surely the fit's own
logger = logging.getLogger(__name__)


class FitPlan(NamedTuple):
    """What is to be fitted: every quantity of the settings over the axes, alpha first."""

    geometry: Family
    loading: str
    axes: Sequence[Axis]
    settings: Settings


def sweep_to_fit(geometry: Family, loading: str, axes: Sequence[Axis], settings: Settings) -> CalibrationRecord:
    """Fit every quantity over the axes, alpha first, and prove the fits at points that they did not use."""
    return fit_together([FitPlan(geometry, loading, axes, settings)])[0]


def fit_together(plans: Sequence[FitPlan]) -> list[CalibrationRecord]:
    """The record that each plan would get alone. They are solved in step, so that a solid's loadings share its meshes."""
    samplers = [_Sampler(_without_directions(plan)) for plan in plans]
    unfinished = samplers
    while unfinished:
        _solve_in_step(unfinished)
        unfinished = [sampler for sampler in unfinished if sampler.needs_another_round()]
    return [_record(sampler) for sampler in samplers]


def _without_directions(plan: FitPlan) -> FitPlan:
    """A direction is not fitted: it jumps where the crack closes, and follows from KI and KII."""
    quantities = tuple(name for name in plan.settings.quantities if name not in DIRECTIONS)
    if not quantities:
        raise FekcalError("a kink_angle or a phase_angle comes from solves alone; calibrate its two K, or use solve")
    return plan._replace(settings=replace(plan.settings, quantities=quantities))


def _solve_in_step(samplers: Sequence["_Sampler"]) -> None:
    """Solve what each sampler lacks. The bodies that they need at one point go side by side."""
    for settings in dict.fromkeys(sampler.solve_settings for sampler in samplers):
        by_point: dict[Coordinates, list[_Sampler]] = {}
        for sampler in samplers:
            for at in sampler.unsolved() if sampler.solve_settings == settings else ():
                by_point.setdefault(at, []).append(sampler)
        wanted = [(sampler, at) for at, sharing in by_point.items() for sampler in sharing]
        for (sampler, at), outcome in zip(wanted, solve_all([sampler.body_at(at) for sampler, at in wanted], settings)):
            sampler.take(at, outcome)


def _record(sampler: "_Sampler") -> CalibrationRecord:
    """The record of a finished fit."""
    (geometry, loading, axes, settings), (samples, fits, fronts) = sampler.plan, sampler.fitted
    points = samples.raw_points(fits)
    outcomes = [sampler.outcomes[point.at] for point in points]
    opening = tuple(fit for fit in fronts if fit.quantity == "KI")
    shears = tuple(fit for fit in fronts if fit.quantity != "KI")
    return CalibrationRecord(
        geometry=geometry.name,
        description=geometry.model.description,
        in_catalog=geometry.folder is not None,
        parameters=dict(geometry.parameters),
        parameter_kinds={name: parameter.kind for name, parameter in geometry.model.parameters.items()},
        loading=loading,
        conventions=_shared_conventions(geometry, loading, axes, settings),
        source="fe",
        range=(axes[0].low, axes[0].high),
        axes=tuple(axes),
        curves=tuple(fits),
        tolerance=settings.tolerance,
        fingerprint=fingerprint(geometry, loading, axes, with_conduction=geometry.has_conduction),
        versions=dict(package_versions()),
        front=FrontFit(sampler.along, opening, shears) if sampler.along else None,
        weight_functions=front_weight_functions(geometry, axes, sampler.along, samples),
        warnings=_over_the_range(outcome.warnings for outcome in outcomes),
        overlaps=_over_the_range(outcome.overlaps for outcome in outcomes),
        shear_gain=round(max(_shear_gain(outcome, settings.material.nu) for outcome in outcomes), 6),
        points=tuple(sorted(points, key=lambda point: point.at)),
    )


def _over_the_range(by_solve: Iterable[Sequence[str]]) -> tuple[str, ...]:
    """The solves' warnings, each once."""
    return tuple(dict.fromkeys(f"at some crack lengths, {message}" for messages in by_solve for message in messages))


def _shear_gain(outcome: Outcome, nu: float) -> float:
    """The share by which the other modes raise K_eq over the largest K_I; at most 1."""
    points = [point for tip in outcome.tips.values() for point in tip.front if point.sheared]
    if not points:
        return min(math.hypot(1, outcome.sliding) - 1, 1.0)
    K = np.abs([[point.by_domain.value, *(shear.value for shear in point.sheared)] for point in points])
    return float(min(np.linalg.norm(K * mode_weights(nu), axis=1).max() / max(K[:, 0].max(), 1e-300) - 1, 1.0))


def _shared_conventions(geometry: Family, loading: str, axes: Sequence[Axis], settings: Settings) -> Conventions:
    """The conventions that hold over all the axes.

    Where a parameter moves the line from alpha to a, no one line holds, and real lengths must be refused.
    """
    by_shape = []
    for at in product(*(interpolation.nodes(axis, 3).tolist() for axis in axes[1:])):
        variant = geometry.with_parameters(**{axis.name: x for axis, x in zip(axes[1:], at)})
        by_shape.append(conventions(variant, variant.body(axes[0].low, loading), axes[0].low, settings))
    laws = np.array([own.crack_length or (np.nan, np.nan) for own in by_shape])
    shared = by_shape[0] if np.ptp(laws, axis=0).max() < 1e-9 else structs.replace(by_shape[0], crack_length=None)
    return structs.replace(shared, datums=common_datums([own.datums for own in by_shape]))


class _Sampler:
    """The solves of one fit, as it doubles its nodes or tightens their tolerance."""

    def __init__(self, plan: FitPlan) -> None:
        geometry, loading, axes, settings = self.plan = plan
        self.body_at = cache(partial(body_at, geometry, loading, axes))
        self._axes, self._tolerance = axes, settings.tolerance
        if geometry.is_solid:
            self._effort = Effort.for_solid(axes, settings.tolerance)
        else:
            self._effort = Effort.for_plastic(axes) if geometry.flow else Effort.for_plane(axes)
        self.solve_settings = replace(settings, tolerance=settings.tolerance / self._effort.margin)
        self._misses: list[float] = []  # the fit's error before each doubling
        self.counts = list(self._effort.counts)
        self.outcomes: dict[Coordinates, Outcome] = {}
        self.along: Axis | None = None  # a solid's front
        if geometry.is_solid:
            self._find_front_axis()
        elif not is_point(axes):
            others = [axis.low for axis in axes[1:]]
            alphas = interpolation.nodes(axes[0], 2 * self.counts[0] - 1).tolist()
            require_one_material({alpha: section_of(self.body_at((alpha, *others))) for alpha in alphas})

    def _find_front_axis(self) -> None:
        """Choose the positions on a solid's front that every solve reports, if K along it can be fitted."""
        corners = [self.body_at(at) for at in product(*((axis.low, axis.high) for axis in self._axes))]
        if any(name in TIP_KINDS for name in self.solve_settings.quantities):
            self.along = front_axis([body for body in corners if isinstance(body, Body3D)])
        if self.along:
            positions = interpolation.nodes(self.along, 2 * front_nodes(self.along) - 1)
            self.solve_settings = replace(self.solve_settings, positions=tuple(positions.tolist()))

    def _samples(self) -> Samples:
        return Samples(self._axes, self.counts, self.outcomes, is_sparse=self._effort.is_rough and len(self._axes) > 1)

    def unsolved(self) -> list[Coordinates]:
        """The points that this round still lacks. A range of no width needs only one."""
        return self._samples().checked[:1] if is_point(self._axes) else self._samples().unsolved()

    def take(self, at: Coordinates, outcome: Outcome) -> None:
        """Keep the outcome at one of those points."""
        points = self._samples().fitted + self._samples().checked if is_point(self._axes) else [at]
        self.outcomes.update(dict.fromkeys(points, outcome))

    def needs_another_round(self) -> bool:
        """Fit what has been solved. If that misses the tolerance, and more could help, prepare for it."""
        samples = self._samples()
        fits, fronts = (
            samples.fits(is_rough=self._effort.is_rough),
            samples.front_fits(self.along) if self.along else [],
        )
        self.fitted = samples, fits, fronts  # with the fit of each quantity, and that of each front
        worst = max(fits + fronts, key=lambda fit: fit.fit_error + fit.solve_error)
        logger.info(
            "fitted on %s nodes: the worst is %s, with %.2g from the fit and %.2g from the solves",
            " × ".join(map(str, self.counts)),
            worst.quantity,
            worst.fit_error,
            worst.solve_error,
        )
        return worst.fit_error + worst.solve_error > self._tolerance and self._try_harder(worst, samples)

    def _try_harder(self, worst: ChebyshevSeries, samples: Samples) -> bool:
        """Prepare the next round; False if nothing would help."""
        axis = interpolation.roughest_axis(worst, len(self._axes))
        most_nodes = self._effort.most_parameter_nodes if axis else self._effort.most_alpha_nodes
        has_room = self.counts[axis] < most_nodes and 4 * math.prod(self.counts) <= MOST_SOLVES
        if has_room and not is_point(self._axes) and self._effort.more_nodes_would_help(worst, self._tolerance):
            self._require_progress(worst, samples)
            self.counts[axis] = 2 * self.counts[axis] - 1
            return True
        all_converged = all(outcome.converged for outcome in self.outcomes.values())
        can_tighten = all_converged and self.solve_settings.tolerance > self._effort.tightest
        if can_tighten and self._effort.tighter_solves_would_help(worst, self._tolerance):
            tighter = self._effort.tightened(self.solve_settings.tolerance, worst, self._tolerance)
            self.solve_settings = replace(self.solve_settings, tolerance=tighter)
            self.outcomes = {at: outcome for at, outcome in self.outcomes.items() if outcome.largest_error() <= tighter}
            return True
        return False

    def _require_progress(self, worst: ChebyshevSeries, samples: Samples) -> None:
        """Refuse a curve that more nodes do not improve.

        Only one in alpha alone, whose misses stand well clear of the solves' errors, can be judged so.
        """
        is_clear = worst.fit_error > CLEAR_MISS * max(worst.solve_error, self._tolerance)
        if len(self._axes) == 1 and not self._effort.is_rough and is_clear:
            self._misses.append(worst.fit_error)
            checks = {at[0]: self.outcomes[at].estimate(worst.quantity, worst.tip).value for at in samples.checked}
            require_progress(self._misses, worst, self._axes[0], checks)
