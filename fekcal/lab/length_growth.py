"""The growth of a crack that keeps its shape, so that one length describes it."""

import math
from typing import NamedTuple

import numpy as np

from fekcal.arrays import Array, Numbers
from fekcal.lab.blocks import PANELS, Blocks, Level, Wheeler
from fekcal.lab.driving_force import driving_error, driving_intensity
from fekcal.lab.growth_laws import GrowthLaw
from fekcal.lab.piece import Piece
from fekcal.lab.shape_growth import Service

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


class _Grid(NamedTuple):
    """Crack lengths in m, even in ln a, up to where the growth must end; and K per load at each."""

    lengths: Array
    per_load: Array
    ended_by: str


def grown(piece: Piece, service: Service, start: float, retardation: Wheeler) -> Course:
    law, levels = service.law, service.levels
    _, tops, ranges, ratios = np.array(levels, dtype=float).T
    grid = _grid(piece, service, start, tops.max())
    # The K per load at which each is reached.
    stops = {"toughness": service.toughness / tops.max(), "law": float(np.min(law.covered(ratios)[1] / ranges))}
    if len(levels) == 1:
        for name, most in stops.items():
            grid = _cut(piece, grid, grid.per_load - most, name)
        grid = _cut(piece, grid, law.threshold / levels[0].range - grid.per_load, "threshold")
        cycles, lengths, ended_by = _integral(piece, law, levels[0], grid.lengths), grid.lengths, grid.ended_by
    else:
        blocks = Blocks(law, levels, grid.lengths, grid.per_load, stops, retardation)
        cycles, lengths, ended_by = blocks.run(service.cycles)
    if cycles[-1] > service.cycles:
        is_before = cycles < service.cycles
        last = np.interp(service.cycles, cycles, lengths)
        return Course(np.append(cycles[is_before], service.cycles), np.append(lengths[is_before], last), "cycles")
    return Course(cycles, lengths, ended_by or grid.ended_by)


def _grid(piece: Piece, service: Service, start: float, largest_load: float) -> _Grid:
    """Up to the first of a_final, the calibration's end and the yield of the net section."""
    deepest = piece.length(piece.calibration.range[1])
    ended_by = "a_final" if service.a_final <= deepest else "calibration"
    lengths = np.geomspace(start, min(service.a_final, deepest), PANELS + 1)
    if service.yields_at:
        excess = largest_load - service.yields_at(piece.alpha(lengths))
        if np.any(excess >= 0):
            ended_by = "yield"
            lengths = np.geomspace(start, _first_zero(lengths, excess), PANELS + 1)
    return _Grid(lengths, per_load(piece, lengths), ended_by)


def course_error(piece: Piece, service: Service, course: Course) -> float:
    """In cycles, from the calibration and the integration."""
    widest = max(service.levels, key=lambda level: level.range)
    delta_K = per_load(piece, course.lengths[0]) * widest.range
    # Life goes as K^−m, so it has m times the relative error of K.
    from_K = _exponent(service.law, delta_K, widest.ratio) * np.max(driving_error(piece, course.alphas(piece)))
    return float(course.cycles[-1] * (from_K + (LEVEL_ERROR if len(service.levels) == 1 else BLOCK_ERROR)))


def _exponent(law: GrowthLaw, delta_K: float, ratio: float) -> float:
    """The law's slope on log-log axes, at this ΔK."""
    if delta_K <= 0:
        return 0
    return abs(math.log(law.rate(1.001 * delta_K, ratio) / law.rate(delta_K, ratio)) / math.log(1.001))


def per_load(piece: Piece, lengths: Numbers) -> Numbers:
    return driving_intensity(piece, piece.alpha(lengths))


def _cut(piece: Piece, grid: _Grid, excess: Array, name: str) -> _Grid:
    """The grid up to where `excess` first reaches zero, which ends it by that name."""
    if not np.any(excess >= 0):
        return grid
    start, end = grid.lengths[0], _first_zero(grid.lengths, excess)
    lengths = np.geomspace(start, end, PANELS + 1) if end > start else grid.lengths[:1]
    return _Grid(lengths, per_load(piece, lengths), name)


def _first_zero(lengths: Array, excess: Array) -> float:
    at = int(np.argmax(excess >= 0))
    return float(np.interp(0, excess[at - 1 : at + 1], lengths[at - 1 : at + 1]) if at else lengths[0])


def _integral(piece: Piece, law: GrowthLaw, level: Level, lengths: Array) -> Array:
    """The cycles to reach each length: N = ∫ da/(da/dN), by Gauss's rule on each panel."""
    widths = np.diff(lengths)[:, None]
    ranges = per_load(piece, lengths[:-1, None] + widths * (_NODES + 1) / 2) * level.range
    return np.concatenate([[0], np.cumsum((widths * _WEIGHTS / 2 / law.rate(ranges, level.ratio)).sum(axis=1))])
