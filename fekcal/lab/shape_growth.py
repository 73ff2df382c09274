"""The growth of an elliptical crack, each half-axis at the rate that the K at its own end gives."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from fekcal.arrays import Array
from fekcal.curves.access import at_hotter_end, largest_on_front
from fekcal.curves.record import Axis
from fekcal.errors import FekcalError
from fekcal.lab.blocks import Level
from fekcal.lab.growth_laws import GrowthLaw
from fekcal.lab.net_section import YieldLoad
from fekcal.lab.piece import Piece

STEP = 0.004  # of ln(a·c)
GRID_DEPTHS, GRID_ASPECTS = 81, 41  # at which K is tabulated
Intensities = Callable[[float, float], Array]  # of ln a and ln c


class Service(NamedTuple):
    """What grows a crack, and what stops it. In base units; a limit is infinite where there is none."""

    law: GrowthLaw
    levels: list[Level]
    a_final: float
    toughness: float
    cycles: float
    yields_at: YieldLoad | None


class GrowthPath(NamedTuple):
    """The half-axes in m, against the cycles. The error is of the last of those."""

    cycles: Array
    a: Array
    c: Array
    ended_by: str
    error: float = 0.0
    least_range: float = 0.0  # the smaller ΔK at the start


def aspect_axis(piece: Piece) -> Axis:
    curve = piece.calibration
    axis = next((axis for axis in curve.record.axes if axis.name == "aspect"), None)
    if not (axis and curve.record.front and {"KI", "KI_c"} <= set(curve.quantities)):
        raise FekcalError(
            f"this crack changes shape as it grows, so it needs KI and KI_c over aspect, which this {curve.geometry} "
            "calibration lacks; use the library's, or make one with `fekcal sweep --vary aspect=… --fit FILE.json`"
        )
    return axis


def grow(piece: Piece, service: Service, a: float, c: float | None) -> GrowthPath:
    """From these half-axes, in m. Without c, the crack starts with the calibration's aspect."""
    levels = service.levels
    axis = aspect_axis(piece)
    aspect = piece.calibration.parameters["aspect"] if c is None else a / c
    if not axis.low - 1e-12 <= aspect <= axis.high + 1e-12:
        raise FekcalError(f"a/c is {aspect:.4g}; for this calibration it must be from {axis.low:g} to {axis.high:g}")
    intensities = _tabulated(piece, axis)
    start = np.array([math.log(a), math.log(a / aspect), 0.0])

    def run(step: float, signs: tuple[int, int]) -> GrowthPath:
        """With the K at the ends of a and of c moved by its error, each in the direction of its sign."""

        def shifted(log_a: float, log_c: float) -> Array:
            *values, error = intensities(log_a, log_c)
            return np.array(values) + error * np.array([*signs, signs[0]])

        return _integrated(piece, service, shifted, start, step)

    # Each end's K may err either way, and the integration errs less than it would with twice the step.
    best, coarse = run(STEP, (0, 0)), run(2 * STEP, (0, 0))
    others = (run(2 * STEP, (first, second)) for first in (-1, 1) for second in (-1, 1))
    error = abs(best.cycles[-1] - coarse.cycles[-1]) + max(abs(each.cycles[-1] - coarse.cycles[-1]) for each in others)
    # Averaging the levels leaves open where in a block the life ends.
    block = sum(level.count for level in levels) if len(levels) > 1 else 0
    least = min(intensities(*start[:2])[:2]) * max(level.range for level in levels)
    return best._replace(error=float(error + block), least_range=float(least))


def _tabulated(piece: Piece, axis: Axis) -> Intensities:
    """K per load at the end of a, at the end of c and where it is largest, and the error of these."""
    from scipy.interpolate import RectBivariateSpline

    curve = piece.calibration
    alphas = np.geomspace(*curve.range, GRID_DEPTHS)
    aspects = np.geomspace(axis.low, axis.high, GRID_ASPECTS)
    table = []
    for aspect in aspects.tolist():
        shaped = curve.with_parameters(aspect=aspect)
        largest, error = largest_on_front(shaped, alphas)
        errors = np.max([error, shaped.error("KI", alphas), shaped.error("KI_c", alphas)], axis=0)
        table.append([at_hotter_end(shaped, "KI", alphas), at_hotter_end(shaped, "KI_c", alphas), largest, errors])
    columns = np.transpose(table * piece.nominal_intensity(alphas), (1, 2, 0))
    splines = [RectBivariateSpline(np.log(piece.length(alphas)), np.log(aspects), each) for each in columns]
    return lambda log_a, log_c: np.array([spline(log_a, log_a - log_c)[0, 0] for spline in splines])


def _integrated(piece: Piece, service: Service, intensities: Intensities, start: Array, step: float) -> GrowthPath:
    """By the midpoint rule in ln(a·c), on the state (ln a, ln c, cycles).

    The steps are even, since a threshold makes the rates jump.
    """
    law = service.law
    aspects = aspect_axis(piece)
    deepest = piece.length(piece.calibration.range[1])
    counts, tops, ranges, ratios = np.array(service.levels, dtype=float).T
    most = float(np.min(law.covered(ratios)[1] / ranges))

    def slopes(state: Array) -> Array | None:
        """Of ln a, ln c and the cycles; None where neither end grows."""
        spans = intensities(state[0], state[1])[:2, None] * ranges
        rates = np.where(spans > law.threshold, law.rate(np.maximum(spans, 1e-9), ratios), 0)
        relative = rates @ counts / counts.sum() / np.exp(state[:2])
        return np.append(relative, 1) / relative.sum() if relative.any() else None

    def yield_load(a: float, aspect: float) -> float:
        return float(service.yields_at(piece.unchecked_alpha(a), aspect=aspect)) if service.yields_at else math.inf

    def overshoots(state: Array) -> dict[str, float]:
        """How far past each limit the state is, as a share of it."""
        log_a, log_c, cycles = state
        at_a, at_c, largest = intensities(log_a, log_c)
        a, log_aspect = math.exp(log_a), log_a - log_c
        misshapen = max(math.log(aspects.low) - log_aspect, log_aspect - math.log(aspects.high)) - 1e-9
        return {
            "toughness": largest * tops.max() / service.toughness - 1,
            "yield": tops.max() / yield_load(a, math.exp(log_aspect)) - 1,
            "law": max(at_a, at_c) / most - 1,
            "a_final": a / service.a_final - 1,
            "calibration": max(a / deepest - 1, misshapen),
            "cycles": cycles / service.cycles - 1,
        }

    states, before = [start], overshoots(start)
    reason = next((name for name, excess in before.items() if excess >= 0), "")
    while not reason:
        first = slopes(states[-1])
        middle = None if first is None else slopes(states[-1] + step / 2 * first)
        if middle is None:
            reason = "threshold"
            break
        after = overshoots(states[-1] + step * middle)
        shares = {name: before[name] / (before[name] - after[name]) for name in after if after[name] >= 0}
        reason = min(shares, key=shares.__getitem__, default="")
        states.append(states[-1] + step * middle * shares.get(reason, 1))
        before = after
    log_a, log_c, cycles = np.transpose(states)
    return GrowthPath(cycles, np.exp(log_a), np.exp(log_c), reason)
