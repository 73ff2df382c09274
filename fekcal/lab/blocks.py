"""Crack growth under a repeated block of load levels, with Wheeler's retardation."""

import math
from typing import NamedTuple

import numpy as np

from fekcal.arrays import Array
from fekcal.errors import FekcalError
from fekcal.lab.growth_laws import Law

PANELS, STEP = 2000, 2e-3  # of the integral; and the largest growth in one step of a block, over the crack length
MOST_STEPS = 5_000_000
FEWEST_SWEPT, MOST_SWEPT = 30, 2000  # levels of a block that are taken at once


class Level(NamedTuple):
    count: float  # type: ignore[assignment]
    top: float
    range: float
    ratio: float


class Blocks:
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
            taken.append(taken[-1] + done)
            lengths.append(length)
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
                taken.append(taken[-1] + skipped * self._per_block)
                lengths.append(length + skipped * growth)
                boundary += skipped * growth
        raise FekcalError(f"the block takes over {MOST_STEPS:,} steps to follow; merge its levels into fewer")
