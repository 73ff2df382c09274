"""Fatigue life, at constant amplitude or under repeated blocks."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from fekcal import units
from fekcal.curves.series import Array
from fekcal.errors import FekcalError, finite
from fekcal.lab.basis import Basis, basis, by_standard
from fekcal.lab.growth import load_range
from fekcal.lab.growth_laws import Law, read_law
from fekcal.lab.specimen import Specimen
from fekcal.units import INTENSITY, LENGTH, STRESS, Measured

METHOD = "the given law, with ΔK as ASTM E647-00 defines it"
PANELS, STEP = 2000, 2e-3  # of the integral; and the largest growth in one step of a block, over the crack length
MOST_STEPS = 5_000_000
FEWEST_SWEPT, MOST_SWEPT = 30, 2000  # levels of a block that are taken at once
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(4)


class Level(NamedTuple):
    count: float  # type: ignore[assignment]
    top: float
    range: float
    ratio: float


@dataclass(frozen=True)
class Life:
    """`ended_by` is "a_final", "toughness", "calibration", "law" (the end of its table), "threshold" or "cycles"."""

    cycles: float  # infinite where the crack stops growing
    error: float  # from the calibration and the integration, not from the law
    a_final: Any
    ended_by: str
    curve_cycles: Array = field(repr=False)
    curve_a: Any = field(repr=False)
    basis: Basis
    notes: tuple[str, ...]


def life(
    specimen: Specimen,
    law: str,
    *,
    a: Measured,
    load_max: Measured,
    load_min: Measured = None,
    ratio: float | None = None,
    counts: Sequence[float] | None = None,
    a_final: Measured = None,
    toughness: Measured = None,
    cycles: float | None = None,
    wheeler: float | None = None,
    yield_strength: Measured = None,
    plane_stress_zone: bool = False,
    standard: bool = True,
) -> Life:
    """Cycles for a crack to grow from `a`, until the first of `a_final`, `toughness`, `cycles` and the calibration's end.

    law: such as "paris:C=1e-8,m=3,rate=mm/cycle,K=MPa*m^0.5".
    load_max, load_min: forces or stresses, as the loading takes. With `counts` they are the levels of a repeated block.
    wheeler: the exponent of Wheeler's retardation, with a plastic zone of (K/yield)²/6π, or /2π in plane stress.
    """
    used, rule = by_standard(specimen, standard), read_law(law)
    start = units.positive("a", a, LENGTH, used._width)
    used._alpha(start)
    ends = {"calibration": used._length(used.calibration.range[1])}
    if a_final is not None:
        ends = {"a_final": units.positive("a_final", a_final, LENGTH, used._width), **ends}
    if ends.get("a_final", np.inf) <= start:
        raise FekcalError(f"a_final, {a_final}, must exceed a, {a}")
    critical = min(rule.toughness, np.inf if toughness is None else units.positive("toughness", toughness, INTENSITY))
    levels, limit = (
        _levels(used, load_max, load_min, ratio, counts),
        np.inf if cycles is None else finite("cycles", cycles),
    )
    if limit <= 0:
        raise FekcalError(f"cycles is {limit:g}; it must be positive")
    if wheeler is not None and (yield_strength is None or finite("wheeler", wheeler) < 0):
        raise FekcalError("Wheeler's retardation needs an exponent of 0 or more, and the yield strength")

    lengths = np.geomspace(start, min(ends.values()), PANELS + 1)
    reason, per_load = min(ends, key=ends.__getitem__), used._intensity(used._alpha(lengths))
    _, _, ranges, ratios = np.array(levels, dtype=float).T
    stops = {
        "toughness": critical / max(level.top for level in levels),
        "law": float(np.min(rule.covered(ratios)[1] / ranges)),
    }
    if len(levels) == 1:
        for name, most in stops.items():
            lengths, per_load, reason = _cut(used, lengths, per_load, reason, per_load - most, name)
        lengths, per_load, reason = _cut(
            used, lengths, per_load, reason, rule.threshold / levels[0].range - per_load, "threshold"
        )
        taken = _integral(used, rule, levels[0], lengths)
    else:
        zone = (
            1
            / (
                (2 if plane_stress_zone else 6)
                * math.pi
                * units.positive("the yield strength", yield_strength, STRESS) ** 2
            )
            if wheeler
            else 0
        )
        taken, lengths, ended = _Blocks(rule, levels, lengths, per_load, stops, wheeler or 0, zone).run(limit)
        reason = ended or reason
    if taken[-1] > limit:
        taken, lengths, reason = (
            np.append(taken[taken < limit], limit),
            np.append(lengths[taken < limit], np.interp(limit, taken, lengths)),
            "cycles",
        )

    alpha = used._alpha(lengths[:: max(len(lengths) // 50, 1)])
    first = max(levels, key=lambda level: level.range)
    k = used._intensity(alpha[0]) * first.range
    power = (
        abs(math.log(rule.rate(1.001 * k, first.ratio) / rule.rate(k, first.ratio)) / math.log(1.001)) if k > 0 else 0
    )
    error = taken[-1] * (power * np.max(used._relative_error("KI", alpha)) + (1e-6 if len(levels) == 1 else 1e-3))
    notes = ("ΔK starts below the law's table, whose first segment was extended.",) * bool(
        k < rule.covered(first.ratio)[0]
    )
    shown = np.unique(np.linspace(0, len(lengths) - 1, 101).astype(int))
    total = math.inf if reason == "threshold" else float(taken[-1])
    return Life(
        total,
        float(error),
        units.quantity(lengths[-1], LENGTH),
        reason,
        taken[shown],
        units.quantity(lengths[shown], LENGTH),
        basis(specimen, used, "", METHOD, alpha),
        notes,
    )


def _levels(
    specimen: Specimen, highest: Measured, lowest: Measured, ratio: float | None, counts: Sequence[float] | None
) -> list[Level]:
    top, bottom = (np.atleast_1d(each) for each in load_range(specimen, highest, lowest, ratio))
    repeats = np.ones(len(top)) if counts is None else np.asarray(counts, dtype=float)
    if (
        repeats.shape != top.shape
        or len(bottom) not in (1, len(top))
        or not np.all((repeats > 0) & np.isfinite(repeats))
    ):
        raise FekcalError("each level of a block needs its largest load, its smallest, and a positive count")
    bottom = np.maximum(bottom, 0) + 0 * top
    return list(map(Level, repeats.tolist(), top.tolist(), (top - bottom).tolist(), (bottom / top).tolist()))


def _cut(
    specimen: Specimen, lengths: Array, per_load: Array, reason: str, excess: Array, name: str
) -> tuple[Array, Array, str]:
    """The growth up to where `excess` first reaches zero."""
    if not np.any(excess >= 0):
        return lengths, per_load, reason
    at = int(np.argmax(excess >= 0))
    lengths = (
        np.geomspace(lengths[0], np.interp(0, excess[at - 1 : at + 1], lengths[at - 1 : at + 1]), PANELS + 1)
        if at
        else lengths[:1]
    )
    return lengths, specimen._intensity(specimen._alpha(lengths)), name


def _integral(specimen: Specimen, law: Law, level: Level, lengths: Array) -> Array:
    widths = np.diff(lengths)[:, None]
    ranges = specimen._intensity(specimen._alpha(lengths[:-1, None] + widths * (_NODES + 1) / 2)) * level.range
    return np.concatenate([[0], np.cumsum((widths * _WEIGHTS / 2 / law.rate(ranges, level.ratio)).sum(axis=1))])


class _Blocks:
    """Level by level, in steps small enough for the midpoint rule. Blocks that grow the crack little are skipped over together."""

    def __init__(
        self,
        law: Law,
        levels: list[Level],
        lengths: Array,
        per_load: Array,
        stops: dict[str, float],
        wheeler: float,
        zone: float,
    ) -> None:
        self._law, self._stops, self._wheeler, self._zone = law, stops, wheeler, zone
        parts = (levels[n : n + MOST_SWEPT] for n in range(0, len(levels), MOST_SWEPT))
        self._parts, self._grid = [(part, np.array(part, dtype=float).T.copy()) for part in parts], (lengths, per_load)
        self._start, self._end, self._per_load = float(lengths[0]), float(lengths[-1]), per_load.tolist()
        self._spacing, self._steps = math.log(self._end / self._start) / PANELS or 1.0, 0
        self._largest_top, self._per_block = max(level.top for level in levels), sum(level.count for level in levels)

    def _intensity(self, length: float) -> float:
        place = min(math.log(length / self._start) / self._spacing, PANELS - 1e-9)
        below = self._per_load[int(place)]
        return float(below + (self._per_load[int(place) + 1] - below) * (place % 1))

    def _rate(self, length: float, level: Level, boundary: float) -> float:
        per_load = self._intensity(length)
        if per_load * level.range <= self._law.threshold:
            return 0.0
        zone = self._zone * (per_load * level.top) ** 2
        slowing = (zone / (boundary - length)) ** self._wheeler if length + zone < boundary else 1.0
        return float(self._law.rate(per_load * level.range, level.ratio) * slowing)

    def _block(self, length: float, boundary: float, allowed: float) -> tuple[float, float, float, str | None]:
        """The length, the edge of the plastic zone and the cycles after one block, and why it stopped early; "" at the end."""
        done, ended = 0.0, None
        for levels, table in self._parts:
            cycles = float(table[0].sum())
            if (
                len(levels) >= FEWEST_SWEPT
                and done + cycles < allowed
                and (swept := self._sweep(table, length, boundary))
            ):
                length, boundary = swept
            else:
                length, boundary, cycles, ended = self._walk(levels, length, boundary, allowed - done)
            done += cycles
            if ended is not None:
                break
        return length, boundary, done, ended

    def _sweep(self, table: Array, length: float, boundary: float) -> tuple[float, float] | None:
        """Many levels at once, by iterating on their growths. None if one needs smaller steps, or the life ends among them."""
        (counts, tops, ranges, ratios), growths = table, np.zeros(table.shape[1])
        self._steps += FEWEST_SWEPT
        for _ in range(8):
            starts = length + np.cumsum(growths) - growths
            middles = starts + growths / 2
            per_load = np.interp(middles, *self._grid)
            rates = self._law.rate(per_load * ranges, ratios) * (per_load * ranges > self._law.threshold)
            room = STEP * starts
            edges = np.zeros(1)
            if self._wheeler:
                each, zones = growths / np.maximum(counts, 1), self._zone * (per_load * tops) ** 2
                lasts = starts + growths - each
                reaches = lasts + self._zone * (np.interp(lasts, *self._grid) * tops) ** 2
                edges = np.maximum.accumulate(np.append(boundary, reaches))
                ahead = edges[:-1] - starts
                rates *= (zones / np.maximum(ahead - (growths - each) / 2, zones)) ** self._wheeler
                room = np.where(ahead > zones, np.minimum(room, 0.05 * ahead), room)
            previous, growths = growths, counts * rates
            end = length + float(growths.sum())
            if np.any(growths > room) or end >= self._end * (1 - 1e-9):
                return None
            if np.abs(growths - previous).sum() <= 1e-5 * growths.sum():
                is_clear = max(per_load.max(), self._intensity(end)) < min(self._stops.values())
                return (end, float(edges[-1])) if is_clear else None
        return None

    def _walk(
        self, levels: list[Level], length: float, boundary: float, allowed: float
    ) -> tuple[float, float, float, str | None]:
        done = 0.0
        for level in levels:
            left = level.count
            while left > 0:
                self._steps += 1
                per_load = self._intensity(length)
                if per_load * level.top >= self._stops["toughness"] * self._largest_top:
                    return length, boundary, done, "toughness"
                if per_load >= self._stops["law"] or length >= self._end * (1 - 1e-9) or done >= allowed:
                    return (
                        length,
                        boundary,
                        done,
                        "law" if per_load >= self._stops["law"] else "cycles" if done >= allowed else "",
                    )
                zone = self._zone * (per_load * level.top) ** 2
                boundary, rate = max(boundary, length + zone), self._rate(length, level, boundary)
                room = min(
                    STEP * length,
                    self._end - length,
                    0.05 * (boundary - length) if boundary > length + zone else math.inf,
                )
                count = min(left, allowed - done, max(room / rate, 1e-3) if rate else left)
                # Retardation goes by where each cycle starts, and the step's last cycle leaves the zone that counts.
                rate = self._rate(length + count * rate / 2, level, boundary + min(count, 1) * rate / 2)
                length = min(length + count * rate, self._end)
                if self._wheeler and count > 1:
                    last = length - rate
                    boundary = max(boundary, last + self._zone * (self._intensity(last) * level.top) ** 2)
                left, done = left - count, done + count
        return length, boundary, done, None

    def run(self, limit: float) -> tuple[Array, Array, str]:
        taken, lengths, boundary = [0.0], [self._start], 0.0
        while self._steps < MOST_STEPS:
            length, boundary, done, ended = self._block(lengths[-1], boundary, limit - taken[-1])
            growth = length - lengths[-1]
            taken, lengths = [*taken, taken[-1] + done], [*lengths, length]
            if ended is not None or not growth:
                return np.array(taken), np.array(lengths), "threshold" if ended is None else ended
            skipped = int(
                min(
                    5 * STEP * length / growth,
                    (self._end - length) / growth / 2,
                    (limit - taken[-1]) / self._per_block - 1,
                )
            )
            while skipped > 2 and self._intensity(length + 1.2 * skipped * growth) >= min(self._stops.values()):
                skipped //= 2
            if skipped > 2 and len(taken) > 2:
                shift = (skipped - 1) * growth / 2
                growth = self._block(length + shift, boundary + shift, math.inf)[0] - length - shift
                taken, lengths, boundary = (
                    [*taken, taken[-1] + skipped * self._per_block],
                    [*lengths, length + skipped * growth],
                    boundary + skipped * growth,
                )
        raise FekcalError(f"the block takes over {MOST_STEPS:,} steps to follow; merge its levels into fewer")
