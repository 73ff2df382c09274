"""The growth of an elliptical crack, each half-axis at the rate that the K at its own end gives."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from fekcal.arrays import Array
from fekcal.curves.access import at_hotter_end, largest_on_front
from fekcal.curves.record import Axis
from fekcal.errors import FekcalError
from fekcal.lab.blocks import Cycle
from fekcal.lab.piece import Piece
from fekcal.lab.service import Service

STEP = 0.004  # of ln(a·c)
GRID_DEPTHS, GRID_ASPECTS = 81, 41  # at which K is tabulated
Intensities = Callable[[float, float], Array]  # of ln a and ln c


class GrowthPath(NamedTuple):
    """The half-axes in m, against the cycles. The error is of the last of those."""

    cycles: Array
    a: Array
    c: Array
    ended_by: str
    error: float = 0.0
    is_below_law: bool = False  # ΔK starts below the law's data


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
    axis = _shared_aspects(piece, service)
    aspect = piece.calibration.parameters["aspect"] if c is None else a / c
    if not axis.low - 1e-12 <= aspect <= axis.high + 1e-12:
        raise FekcalError(f"a/c is {aspect:.4g}; for this calibration it must be from {axis.low:g} to {axis.high:g}")
    intensities = _tabulated(piece, axis)
    steady = _tabulated(service.steady, axis) if service.steady else lambda *_: np.zeros(4)
    start = np.array([math.log(a), math.log(a / aspect), 0.0])

    def run(step: float, signs: tuple[int, int]) -> GrowthPath:
        """With the K at the ends of a and of c moved by its error, each in the direction of its sign."""

        def shifted(log_a: float, log_c: float) -> Array:
            both = np.array([intensities(log_a, log_c), steady(log_a, log_c)])
            return both[:, :3] + both[:, 3:] * np.array([*signs, signs[0]])

        return _integrated(piece, service, shifted, start, step)

    # Each end's K may err either way, and the integration errs less than it would with twice the step.
    best, coarse = run(STEP, (0, 0)), run(2 * STEP, (0, 0))
    others = (run(2 * STEP, (first, second)) for first in (-1, 1) for second in (-1, 1))
    error = abs(best.cycles[-1] - coarse.cycles[-1]) + max(abs(each.cycles[-1] - coarse.cycles[-1]) for each in others)
    # Averaging the levels leaves open where in a block the life ends.
    block = sum(level.count for level in levels) if len(levels) > 1 else 0
    ends, widest = intensities(*start[:2])[:2], service.widest
    _, delta_K, R = Cycle.of(ends * widest.top, ends * widest.bottom, steady(*start[:2])[:2])
    return best._replace(error=float(error + block), is_below_law=bool(np.any(delta_K < service.law.covered(R)[0])))


def _shared_aspects(piece: Piece, service: Service) -> Axis:
    axes = [aspect_axis(each) for each in (piece, service.steady) if each]
    return Axis("aspect", max(axis.low for axis in axes), min(axis.high for axis in axes))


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

    intensities: per load, and of the steady loads. The steps are even, since a threshold makes the rates jump.
    """
    law = service.law
    aspects = _shared_aspects(piece, service)
    deepest = min(each.length(each.calibration.range[1]) for each in (piece, service.steady) if each)
    counts, tops, bottoms = np.array(service.levels, dtype=float).T
    leading = service.leading()

    def slopes(state: Array) -> Array | None:
        """Of ln a, ln c and the cycles; None where neither end grows."""
        per_load, steady = intensities(state[0], state[1])[:, :2, None]
        _, delta_K, R = Cycle.of(per_load * tops, per_load * bottoms, steady)
        lengths = np.exp(state[:2, None])
        rates = np.where(delta_K > law.least(R, lengths), law.rate(delta_K, R, lengths), 0)
        relative = rates @ counts / counts.sum() / np.exp(state[:2])
        return np.append(relative, 1) / relative.sum() if relative.any() else None

    def yield_load(a: float, aspect: float) -> float:
        return float(service.yields_at(piece.unchecked_alpha(a), aspect=aspect)) if service.yields_at else math.inf

    def overshoots(state: Array) -> dict[str, float]:
        """How far past each limit the state is, as a share of it."""
        log_a, log_c, cycles = state
        per_load, steady = intensities(log_a, log_c)[..., None]
        past = service.overshoots(Cycle.of(per_load * leading[0], per_load * leading[1], steady))
        a, log_aspect = math.exp(log_a), log_a - log_c
        misshapen = max(math.log(aspects.low) - log_aspect, log_aspect - math.log(aspects.high)) - 1e-9
        return {
            "toughness": past["toughness"].max(),
            "yield": tops.max() / yield_load(a, math.exp(log_aspect)) - 1,
            "law": past["law"][:2].max(),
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
