"""The growth of a crack that keeps its shape, so that one length describes it."""

import math
from typing import NamedTuple

import numpy as np

from fekcal.arrays import Array, Numbers
from fekcal.lab.blocks import PANELS, Blocks, Cycle, Grid, Wheeler
from fekcal.lab.driving_force import driving_error, driving_intensity
from fekcal.lab.growth_laws import GrowthLaw
from fekcal.lab.piece import Piece
from fekcal.lab.service import Service

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(4)
LEVEL_ERROR, BLOCK_ERROR = 1e-6, 1e-3  # allowed for the integration of one level, and of blocks, as shares of the life


class Course(NamedTuple):
    """The growth of a crack that keeps its shape: lengths in m, against the cycles."""

    cycles: Array
    lengths: Array
    ended_by: str

    def alphas(self, piece: Piece) -> Array:
        """Enough of them to judge the whole course by."""
        return np.asarray(piece.alpha(self.lengths[:: max(len(self.lengths) // 50, 1)]))


def grown(piece: Piece, service: Service, start: float, retardation: Wheeler) -> Course:
    law, levels = service.law, service.levels
    tops, bottoms = service.leading()
    grid = _whole_grid(piece, service, start, tops.max())

    def on_grid() -> Cycle:
        return Cycle.of(grid.per_load[:, None] * tops, grid.per_load[:, None] * bottoms, grid.steady[:, None])

    if len(levels) == 1:
        for name in ("toughness", "law"):
            grid = _cut(piece, service, grid, service.overshoots(on_grid())[name], name)
        _, delta_K, R = on_grid()
        grid = _cut(piece, service, grid, law.least(R[:, 0], grid.lengths) - delta_K[:, 0], "threshold")
        cycles, lengths, ended_by = _integral(piece, service, grid.lengths), grid.lengths, grid.ended_by
    else:
        excesses = service.overshoots(on_grid()).items()
        stops = {name: _first_zero(grid.lengths, each) if np.any(each >= 0) else math.inf for name, each in excesses}
        blocks = Blocks(law, levels, grid, stops, service.toughness, retardation)
        cycles, lengths, ended_by = blocks.run(service.cycles)
    if cycles[-1] > service.cycles:
        is_before = cycles < service.cycles
        last = np.interp(service.cycles, cycles, lengths)
        return Course(np.append(cycles[is_before], service.cycles), np.append(lengths[is_before], last), "cycles")
    return Course(cycles, lengths, ended_by or grid.ended_by)


def _whole_grid(piece: Piece, service: Service, start: float, largest_load: float) -> Grid:
    """Up to the first of a_final, the calibration's end and the yield of the net section."""
    deepest = min(each.length(each.calibration.range[1]) for each in (piece, service.steady) if each)
    ended_by = "a_final" if service.a_final <= deepest else "calibration"
    lengths = np.geomspace(start, min(service.a_final, deepest), PANELS + 1)
    if service.yields_at:
        excess = largest_load - service.yields_at(piece.alpha(lengths))
        if np.any(excess >= 0):
            ended_by = "yield"
            lengths = np.geomspace(start, _first_zero(lengths, excess), PANELS + 1)
    return Grid(lengths, per_load(piece, lengths), service.steady_K(lengths), ended_by)


def course_error(piece: Piece, service: Service, course: Course, retardation: Wheeler) -> float:
    """In cycles, from the calibrations and the integration."""
    start, total = float(course.lengths[0]), float(course.cycles[-1])
    # Life goes as K^−m, so it has m times the relative error of K.
    exponent = _exponent(service.law, widest_cycle(piece, service, start), start)
    from_K = exponent * np.max(driving_error(piece, course.alphas(piece)))
    error = total * (from_K + (LEVEL_ERROR if len(service.levels) == 1 else BLOCK_ERROR))
    if service.steady and total:
        # Against a steady K of the other sign, the varying one's error counts for more: as much as a shift of that.
        alphas, lengths = course.alphas(piece), piece.length(course.alphas(piece))
        varying = driving_error(piece, alphas) * per_load(piece, lengths) * np.abs(service.leading()).max()
        own = service._replace(steady_doubt=1).steady_K(lengths) - service.steady_K(lengths)
        doubt = 1 + float(np.median(varying / np.maximum(own, 1e-300)))
        shifted = (grown(piece, service._replace(steady_doubt=way * doubt), start, retardation) for way in (-1, 1))
        error += max(
            math.inf if each.ended_by == "threshold" != course.ended_by else abs(each.cycles[-1] - total)
            for each in shifted
        )
    return float(error)


def widest_cycle(piece: Piece, service: Service, length: float) -> Cycle:
    K, level = per_load(piece, length), service.widest
    return Cycle.of(K * level.top, K * level.bottom, service.steady_K(length))


def _exponent(law: GrowthLaw, cycle: Cycle, length: float) -> float:
    """The law's slope on log-log axes, at this ΔK."""
    if cycle.delta_K <= law.least(cycle.R, length):
        return 0
    rates = [law.rate(factor * cycle.delta_K, cycle.R, length) for factor in (1, 1.001)]
    return abs(math.log(rates[1] / rates[0]) / math.log(1.001))


def per_load(piece: Piece, lengths: Numbers) -> Numbers:
    return driving_intensity(piece, piece.alpha(lengths))


def _cut(piece: Piece, service: Service, grid: Grid, excess: Array, name: str) -> Grid:
    """The grid up to where `excess` first reaches zero, which ends it by that name."""
    if not np.any(excess >= 0):
        return grid
    start, end = grid.lengths[0], _first_zero(grid.lengths, excess)
    lengths = np.geomspace(start, end, PANELS + 1) if end > start else grid.lengths[:1]
    return Grid(lengths, per_load(piece, lengths), service.steady_K(lengths), name)


def _first_zero(lengths: Array, excess: Array) -> float:
    at = int(np.argmax(excess >= 0))
    return float(np.interp(0, excess[at - 1 : at + 1], lengths[at - 1 : at + 1]) if at else lengths[0])


def _integral(piece: Piece, service: Service, lengths: Array) -> Array:
    """The cycles to reach each length: N = ∫ da/(da/dN), by Gauss's rule on each panel."""
    (level,), widths = service.levels, np.diff(lengths)[:, None]
    points = lengths[:-1, None] + widths * (_NODES + 1) / 2
    K = per_load(piece, points)
    _, delta_K, R = Cycle.of(K * level.top, K * level.bottom, service.steady_K(points))
    rates = np.maximum(service.law.rate(delta_K, R, points), 1e-100)
    return np.concatenate([[0], np.cumsum((widths * _WEIGHTS / 2 / rates).sum(axis=1))])
