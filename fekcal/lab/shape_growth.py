"""The growth of an elliptical crack, each half-axis at the rate that the K at its own end gives."""

import math
from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from fekcal.arrays import Array
from fekcal.curves.access import largest_on_front
from fekcal.curves.record import Axis
from fekcal.errors import FekcalError
from fekcal.lab.blocks import Level
from fekcal.lab.growth_laws import Law
from fekcal.lab.net_section import YieldLoad
from fekcal.lab.piece import Piece

STEP = 0.004  # of ln(a·c)
GRID = 81, 41  # crack depths and aspects at which K is tabulated
Intensities = Callable[[float, float], Array]  # of ln a and ln c


class Path(NamedTuple):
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


def grow(
    piece: Piece,
    law: Law,
    levels: Sequence[Level],
    a: float,
    c: float | None,
    limits: Mapping[str, float],
    yields_at: YieldLoad | None,
) -> Path:
    """limits: "a_final", "toughness" and "cycles", each infinite where there is none."""
    axis = aspect_axis(piece)
    aspect = piece.calibration.parameters["aspect"] if c is None else a / c
    if not axis.low - 1e-12 <= aspect <= axis.high + 1e-12:
        raise FekcalError(f"a/c is {aspect:.4g}; for this calibration it must be from {axis.low:g} to {axis.high:g}")
    intensities, start = _tabulated(piece, axis), np.array([math.log(a), math.log(a / aspect), 0.0])
    deepest = piece.length(piece.calibration.range[1])

    def yield_load(a: float, aspect: float) -> float:
        return float(yields_at(piece.unchecked_alpha(a), aspect=aspect)) if yields_at else math.inf

    def run(step: float, signs: tuple[int, int]) -> Path:
        def shifted(first: float, second: float) -> Array:
            *values, error = intensities(first, second)
            return np.array(values) + error * np.array([*signs, signs[0]])

        return _integrated(shifted, law, levels, start, step, {**limits, "calibration": deepest}, axis, yield_load)

    # Each end's K may err either way, and the integration errs less than it would with twice the step.
    best, coarse = run(STEP, (0, 0)), run(2 * STEP, (0, 0))
    others = (run(2 * STEP, (first, second)) for first in (-1, 1) for second in (-1, 1))
    error = abs(best.cycles[-1] - coarse.cycles[-1]) + max(abs(each.cycles[-1] - coarse.cycles[-1]) for each in others)
    block = sum(level.count for level in levels) * (len(levels) > 1)
    least = min(intensities(*start[:2])[:2]) * max(level.range for level in levels)
    return best._replace(error=float(error + block), least_range=float(least))


def _tabulated(piece: Piece, axis: Axis) -> Intensities:
    """K per load at the end of a, at the end of c and where it is largest, and the error of these."""
    from scipy.interpolate import RectBivariateSpline

    curve = piece.calibration
    alphas, aspects = np.geomspace(*curve.range, GRID[0]), np.geomspace(axis.low, axis.high, GRID[1])
    table = []
    for shaped in (curve.with_parameters(aspect=aspect) for aspect in aspects.tolist()):
        largest, error = largest_on_front(shaped, alphas)
        errors = np.max([error, shaped.error("KI", alphas), shaped.error("KI_c", alphas)], axis=0)
        table.append([shaped.value("KI", alphas), shaped.value("KI_c", alphas), largest, errors])
    columns = np.transpose(table * piece.nominal_intensity(alphas), (1, 2, 0))
    splines = [RectBivariateSpline(np.log(piece.length(alphas)), np.log(aspects), each) for each in columns]
    return lambda log_a, log_c: np.array([spline(log_a, log_a - log_c)[0, 0] for spline in splines])


def _integrated(
    intensities: Intensities,
    law: Law,
    levels: Sequence[Level],
    start: Array,
    step: float,
    limits: Mapping[str, float],
    aspects: Axis,
    yield_load: Callable[[float, float], float],
) -> Path:
    """By the midpoint rule in ln(a·c). The steps are even, since a threshold makes the rates jump."""
    counts, tops, ranges, ratios = np.array(levels, dtype=float).T
    most = float(np.min(law.covered(ratios)[1] / ranges))

    def slopes(state: Array) -> Array | None:
        """Of ln a, ln c and the cycles; None where neither end grows."""
        spans = intensities(state[0], state[1])[:2, None] * ranges
        rates = np.where(spans > law.threshold, law.rate(np.maximum(spans, 1e-9), ratios), 0)
        relative = rates @ counts / counts.sum() / np.exp(state[:2])
        return np.append(relative, 1) / relative.sum() if relative.any() else None

    def overshoots(state: Array) -> dict[str, float]:
        (first, second, largest), shape = intensities(state[0], state[1]), state[0] - state[1]
        misshapen = max(math.log(aspects.low) - shape, shape - math.log(aspects.high)) - 1e-9
        return {
            "toughness": largest * tops.max() / limits["toughness"] - 1,
            "yield": tops.max() / yield_load(math.exp(state[0]), math.exp(shape)) - 1,
            "law": max(first, second) / most - 1,
            "a_final": math.exp(state[0]) / limits["a_final"] - 1,
            "calibration": max(math.exp(state[0]) / limits["calibration"] - 1, misshapen),
            "cycles": state[2] / limits["cycles"] - 1,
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
    return Path(cycles, np.exp(log_a), np.exp(log_c), reason)
