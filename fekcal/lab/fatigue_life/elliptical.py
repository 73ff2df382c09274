"""The growth of an elliptical crack, each half-axis at the rate that the K at its own end gives."""

import math
from typing import NamedTuple

import numpy as np

from fekcal.arrays import Array
from fekcal.curves.calibration import curve_set
from fekcal.curves.record import Axis
from fekcal.errors import FekcalError
from fekcal.lab.fatigue_life.growth_problem import GrowthProblem
from fekcal.lab.fatigue_life.history import Ending, GrowthHistory, arrest_error
from fekcal.lab.fatigue_life.spectrum import Cycle, LevelArrays
from fekcal.specimen.equivalent_k import equivalent_of_modes, missing_modes_gain, weighted_modes
from fekcal.specimen.front_closure import CLOSURE_EFFECT
from fekcal.specimen.scaled_calibration import ROUND_OFF, ScaledCalibration

# These trade time for accuracy. With them a life is within 1e-4 of another integrator's, in
# tests/lab/fatigue_life/test_elliptical.py.
STEP = 0.004  # of ln(a·c)
GRID_DEPTHS, GRID_ASPECTS = 81, 41  # at which K is tabulated

ASPECT_SLACK = 1e-9  # in ln(a/c): a crack that starts on the edge of the calibration is inside it
Shifts = tuple[int, int]  # how many times its error is added to K at the ends of a, and at the ends of c
NO_SHIFT = 0, 0


class FrontIntensity(NamedTuple):
    """K along an ellipse's front, for a load of 1. It is K_I with its sign, or K_eq where the front is sheared."""

    ends: Array  # (axis, end): both ends of a, then of c; one that is outside the solid repeats the other
    along: Array  # at each position
    lowest: float  # the least K_I
    error: float


class FrontTable:
    """K along an ellipse's front, as a cubic spline over ln a and ln(a/c). `positions` may go on into its mirror images."""

    def __init__(self, scaled: ScaledCalibration, aspects: Axis, positions: Array) -> None:
        from scipy.interpolate import NdBSpline, make_interp_spline

        alphas = np.geomspace(*scaled.calibration.range, GRID_DEPTHS)
        shapes = np.geomspace(aspects.low, aspects.high, GRID_ASPECTS)
        table = np.array(
            [_front_rows(scaled, aspect, alphas, positions) for aspect in shapes.tolist()]
        )  # (aspect, row, alpha)
        over_a = make_interp_spline(np.log(scaled.length(alphas)), table.transpose(2, 0, 1))
        over_aspect = make_interp_spline(np.log(shapes), over_a.c, axis=1)
        self._spline = NdBSpline((over_aspect.t, over_a.t), over_aspect.c, 3)

    def at(self, log_a: float, log_c: float) -> FrontIntensity:
        rows = self._spline(np.array([log_a - log_c, log_a]))
        return FrontIntensity(ends=rows[:4].reshape(2, 2), along=rows[6:], lowest=rows[4], error=rows[5])


def _front_rows(scaled: ScaledCalibration, aspect: float, alphas: Array, positions: Array) -> Array:
    """Rows against alpha: K at the four ends of the axes, the least K_I, the error, then K at each position."""
    curve = scaled.calibration.with_parameters(aspect=aspect)
    front, nu = curve_set(curve).front(), curve.conventions.material.nu

    def governing(by_mode: Array) -> Array:
        return equivalent_of_modes(weighted_modes(by_mode, nu)) if len(by_mode) > 1 else by_mode[0]

    ends = []
    for name, angle in (("KI", 90), ("KI_c", 0)):
        at_ends = front.axis_ends(angle)
        by_end = np.array([[front.at(position, mode).value(alphas) for mode in front.modes] for position in at_ends])
        by_end[0, 0] = curve.value(name, alphas)
        ends += [governing(by_end[0]), governing(by_end[-1])]
    values, errors = front.table(alphas)
    error = np.max(
        [np.linalg.norm(errors, axis=0).max(axis=0), *(curve.error(n, alphas) for n in ("KI", "KI_c"))], axis=0
    )
    error += missing_modes_gain(curve) * np.abs(values[0]).max(axis=0)
    images = [np.abs(front.positions - front.reported_position(position)).argmin() for position in positions.tolist()]
    rows = [*ends, values[0].min(axis=0), error, *governing(values)[images]]
    return np.asarray(np.array(rows) * scaled.nominal_intensity(alphas))


def aspect_axis(scaled: ScaledCalibration) -> Axis:
    """The span of a/c that a calibration covers. One that has none is refused."""
    curve = scaled.calibration
    axis = next((axis for axis in curve.record.axes if axis.name == "aspect"), None)
    if not (axis and curve.record.front and {"KI", "KI_c"} <= set(curve.quantities)):
        raise FekcalError(
            f"this crack changes shape as it grows, so it needs KI and KI_c over aspect, which this {curve.geometry} "
            "calibration lacks; use the library's, or make one with `fekcal sweep --vary aspect=… --fit FILE.json`"
        )
    return axis


def require_weight_function_over_aspect(scaled: ScaledCalibration) -> None:
    """Refuse a stress on the faces of a crack that changes shape, unless a weight function covers its shapes."""
    curves = curve_set(scaled.calibration)
    functions = [*curves.record.weight_functions.values(), *(curves.solver.stored().values() if curves.solver else ())]
    if not any(axis.name == "aspect" for function in functions for axis in function.axes):
        raise FekcalError(
            f"this crack changes shape as it grows, so a stress on its faces needs a weight function over aspect, which "
            f"{scaled.calibration.geometry} lacks; calibrate that stress with `fekcal sweep GEOMETRY --loading face:EXPR "
            "--vary aspect=LO:HI:STEP --fit FILE.json`, and give --steady FILE.json=STRESS"
        )


class EllipticalGrowth:
    """The growth of one elliptical crack, by the midpoint rule in ln(a·c) on the state (ln a, ln c, cycles).

    The levels of a block are averaged, so their order has no effect.

    Args:
        varying: The specimen under the loads that cycle.
        steady: The specimen under those that stay, for which a load of 1 stands.
        a, c: The first half-axes, in m. Without c, the crack starts with the calibration's aspect.
    """

    def __init__(self, varying: ScaledCalibration, steady: ScaledCalibration | None, a: float, c: float | None) -> None:
        loaded = [varying, steady] if steady else [varying]
        axes = list(map(aspect_axis, loaded))
        self._aspects = span = Axis("aspect", max(axis.low for axis in axes), min(axis.high for axis in axes))
        aspect = varying.calibration.parameters["aspect"] if c is None else a / c
        if not span.low - ROUND_OFF <= aspect <= span.high + ROUND_OFF:
            raise FekcalError(
                f"a/c is {aspect:.4g}; for this calibration it must be from {span.low:g} to {span.high:g}"
            )
        positions = max((curve_set(scaled.calibration).front().positions for scaled in loaded), key=np.ptp)
        self._varying, self._steady = (
            FrontTable(varying, span, positions),
            steady and FrontTable(steady, span, positions),
        )
        self._deepest = min(scaled.length(scaled.calibration.range[1]) for scaled in loaded)
        self._start = np.array([math.log(a), math.log(a / aspect), 0.0])

    def integrate(self, problem: GrowthProblem, step: float = STEP, shifts: Shifts = NO_SHIFT) -> GrowthHistory:
        """The growth to the first stop, or to the end of the calibration.

        The steps are even, since a threshold makes the rates jump.
        """
        levels = LevelArrays.of(problem.spectrum.levels)
        states, before = [self._start], self._excesses(problem, self._start, shifts)
        ended_by = next((stop for stop, excess in before.items() if excess >= 0), None)
        while not ended_by:
            first = self._slopes(problem, levels, states[-1], shifts)
            middle = None if first is None else self._slopes(problem, levels, states[-1] + step / 2 * first, shifts)
            if middle is None:
                ended_by = "threshold"
                break
            after = self._excesses(problem, states[-1] + step * middle, shifts)
            # The share of this step at which each stop that it passes is met, by linear interpolation.
            shares = {stop: before[stop] / (before[stop] - after[stop]) for stop in after if after[stop] >= 0}
            ended_by = min(shares, key=shares.__getitem__, default=None)
            states.append(states[-1] + step * middle * (shares[ended_by] if ended_by else 1))
            before = after
        log_a, log_c, cycles = np.transpose(states)
        return GrowthHistory(cycles, np.exp(log_a), ended_by, c=np.exp(log_c))

    def life_error(self, problem: GrowthProblem, history: GrowthHistory) -> float:
        """The error of a history's cycles, from K and the integration; infinite if K's error decides whether it arrests."""
        problem = problem.for_error_of(history)
        # Each end's K may err either way, and the integration errs less than it would with twice the step.
        perturbed = [self.integrate(problem, 2 * STEP, (of_a, of_c)) for of_a in (-1, 1) for of_c in (-1, 1)]
        if history.ended_by == "threshold":
            return arrest_error(perturbed)
        coarse = self.integrate(problem, 2 * STEP).cycles[-1]
        # Averaging the levels leaves open where in a block the life ends.
        block = problem.spectrum.cycles_per_block if problem.spectrum.is_block else 0
        return float(abs(history.life - coarse) + max(abs(other.life - coarse) for other in perturbed) + block)

    def first_cycles(self, problem: GrowthProblem) -> Cycle:
        """The leading levels' cycles at every end of the axes, at the start, in one row."""
        cycle, _ = self._cycles(self._start, problem.spectrum.leading, NO_SHIFT)
        return Cycle(*(values.reshape(1, -1) for values in np.broadcast_arrays(*cycle)))

    def _slopes(self, problem: GrowthProblem, levels: LevelArrays, state: Array, shifts: Shifts) -> Array | None:
        """The state's derivative by ln(a·c); None where neither axis grows. An axis grows as its faster end does."""
        cycle, _ = self._cycles(state, levels, shifts)
        lengths, counts = np.exp(state[:2]), levels.counts
        relative = (problem.rates(cycle, lengths[:, None, None]) @ counts).max(axis=1) / counts.sum() / lengths
        return np.append(relative, 1) / relative.sum() if relative.any() else None

    def _excesses(self, problem: GrowthProblem, state: Array, shifts: Shifts) -> dict[Ending, float]:
        """The excess of each stop. The calibration ends at its deepest crack, and at either end of its a/c."""
        log_a, log_c, cycles = state
        cycle, K_max = self._cycles(state, problem.spectrum.leading, shifts)
        a, log_aspect, aspects = math.exp(log_a), log_a - log_c, self._aspects
        shape_excess = max(math.log(aspects.low) - log_aspect, log_aspect - math.log(aspects.high)) - ASPECT_SLACK
        return problem.excesses(cycle, K_max, a, cycles, max(a / self._deepest - 1, shape_excess))

    def _cycles(self, state: Array, levels: LevelArrays, shifts: Shifts) -> tuple[Cycle, float]:
        """These levels' cycles at the ends of the axes, as (axis, end, level); and the largest K on the whole front."""
        varying = self._varying.at(state[0], state[1])
        if self._steady:
            steady = self._steady.at(state[0], state[1])
        else:
            steady = FrontIntensity(np.zeros((2, 2)), 0 * varying.along, 0, 0)
        loads, by_axis = (levels.maxima, levels.minima), np.array(shifts)[:, None]
        extremes = np.array([levels.maxima.max(), levels.minima.min()])
        along = np.outer(extremes, varying.along) + steady.along  # (extreme, position)
        lowest = along.min(axis=1) if self._steady else np.minimum(along.min(axis=1), extremes.clip(0) * varying.lowest)
        # Contact can only raise K. It counts at the extreme that opens the crack most, and so widens the range too.
        closures = CLOSURE_EFFECT * np.maximum(-lowest, 0)
        opening = int(np.argmax(along.max(axis=1) + closures))
        closure = closures[opening] * (by_axis > 0)
        per_load = (varying.ends + by_axis * np.copysign(varying.error, varying.ends))[..., None]
        share = np.clip(loads[opening] / extremes[opening], 0, 1) if extremes[opening] else np.ones_like(levels.maxima)
        opened = per_load * loads[opening] + closure[..., None] * share
        cycle = Cycle.of(opened, per_load * loads[1 - opening], (steady.ends + by_axis * steady.error)[..., None])
        error = varying.error * np.abs(extremes).max() + steady.error
        return cycle, float(max(along.max(), along[opening].max() + closure[0, 0]) + shifts[0] * error)
