"""The 5% secant construction on a record of force against displacement."""

import math
from dataclasses import dataclass, field, replace

import numpy as np

from fekcal.curves.series import Array
from fekcal.errors import FekcalError

SECANT = 0.95
BINS = 400
FEW_READINGS = 50  # up to PQ; with fewer, they are over 2% of it apart
MOST_BEND = 0.03  # the slope's fall along the fitted stretch of a record with few readings
QUIET = 5e-4  # noise below this share of the largest force is left alone


@dataclass(frozen=True)
class Construction:
    """In N and m. The record is made positive, and cut where the specimen broke."""

    displacement: Array = field(repr=False)
    force: Array = field(repr=False)
    slope: float
    origin: float  # the displacement at which the initial line has no force
    linear: tuple[int, int]  # the samples that the line was fitted to
    secant_force: float | None
    critical: int  # the sample at which PQ is reached
    PQ: float
    Pmax: float
    record_type: str
    notes: tuple[str, ...] = ()


def _noise(values: Array) -> float:
    """The scatter of single readings, from second differences, which a few corners do not disturb."""
    return float(np.quantile(np.abs(np.diff(values, 2)), 0.8) / (1.28 * math.sqrt(6))) if len(values) > 2 else 0.0


def _averaged(values: Array, count: int) -> Array:
    sums = np.concatenate([[0], np.cumsum(values - values[0])])
    index = np.arange(len(values))
    reach = np.minimum(count // 2, np.minimum(index, index[::-1]))
    return values[0] + (sums[index + reach + 1] - sums[index - reach]) / (2 * reach + 1)


def _without_spikes(values: Array) -> Array:
    """Mend lone readings that leap from both neighbours and back. A pop-in does not come back, so it stays."""
    steps = np.diff(values)
    out, back, around = steps[1:-2], steps[2:-1], np.maximum(np.abs(steps[:-3]), np.abs(steps[3:]))
    leap = np.minimum(np.abs(out), np.abs(back))
    least = np.maximum(4 * around, max(10 * _noise(values), 0.002 * np.ptp(values)))
    spikes, mended = 2 + np.flatnonzero((leap > least) & (np.abs(out + back) < leap)), values.copy()
    mended[spikes] = (values[spikes - 1] + values[spikes + 1]) / 2
    return mended


def construct(
    displacement: Array, force: Array, slope: float | None = None, linear_range: tuple[float, float] | None = None
) -> Construction:
    if np.ndim(force) != 1 or np.shape(force) != np.shape(displacement) or len(force) < 8:
        raise FekcalError("a record needs at least 8 readings, each with a force and a displacement")
    mended = _without_spikes(displacement), _without_spikes(force)
    built, notes = _construct(*mended, slope, linear_range), []
    if spikes := np.sum(((mended[0] != displacement) | (mended[1] != force))[: len(built.force)]):
        notes.append(f"Lone spikes were replaced by the mean of their neighbours: {spikes} of the readings.")
    if (count := np.sum(built.force[: built.critical] > 0.02 * built.PQ)) < FEW_READINGS:
        if slope is None and linear_range is None:
            _require_straight(built)
        notes.append(f"Only {count} readings lead up to PQ, so the slope and PQ are uncertain; look at the plot.")
    later = slice(built.critical + 1, None)
    line = (1 + SECANT) / 2 * built.slope * (built.displacement[later] - built.origin)
    if np.sum((built.force[later] > 1.1 * built.PQ) & (built.force[later] > line)) > 2:
        notes.append(
            "The record returns to its initial line after PQ, so PQ may be a fault of the signal; look at the plot."
        )
    return replace(built, notes=tuple(notes))


def _require_straight(built: Construction) -> None:
    """In a coarse record the straightest stretch may reach into the bend, which lowers the slope and raises PQ."""
    x, y = (each[slice(*built.linear)] for each in (built.displacement, built.force))
    middle = len(x) // 2
    early, late = (np.polyfit(x[half], y[half], 1)[0] for half in (slice(middle + 1), slice(middle, None)))
    if early - late > MOST_BEND * built.slope:
        raise FekcalError(
            "the record has too few readings in its straight part to find the slope; give the slope or the linear range"
        )


def _construct(
    displacement: Array, force: Array, slope: float | None, linear_range: tuple[float, float] | None
) -> Construction:
    force = force * (1 if force.max() >= -force.min() else -1)
    peak = int(np.argmax(force))
    broken = np.flatnonzero(force[peak:] < 0.3 * force[peak])
    end = peak + int(broken[0]) + 1 if len(broken) else len(force)
    if peak < 4 or not np.ptp(displacement[: peak + 1]):
        raise FekcalError("the record does not rise to its largest force; check the columns and their order")
    displacement, force = displacement[:end] * np.sign(displacement[peak] - displacement[0]), force[:end]
    # Readings are averaged only as far as their noise needs, and never across the peak, so that a pop-in keeps its height.
    noise = max(_noise(force[:peak]) / force[peak], _noise(displacement[:peak]) / np.ptp(displacement[:peak]))
    count = int(min((noise / QUIET) ** 2, peak / 60))
    fall = peak + 1 + int(np.argmax(np.append(force[peak + 1 :] < (0.98 - 8 * noise) * force[peak], True)))
    displacement, force = (
        np.concatenate([_averaged(each[:fall], count), each[fall:]]) for each in (displacement, force)
    )
    highest, noise = np.maximum.accumulate(force), noise / math.sqrt(max(count, 1))
    top = float(highest[-1])

    if linear_range:
        first, last = (int(np.searchsorted(highest, level)) for level in linear_range)
        if last - first < 2 or linear_range[1] > top:
            raise FekcalError("the linear range holds too few readings, or passes the largest force; change it")
    else:
        first, last = _straightest(displacement, force, highest)
    x, y = displacement[first:last], force[first:last]
    if slope is None:
        # The means of the two ends give a slope that noise in either channel does not bias.
        third = max(len(x) // 3, 1)
        slope = float((y[-third:].mean() - y[:third].mean()) / (x[-third:].mean() - x[:third].mean() or np.nan))
    if not slope > 0:
        raise FekcalError("the record has no rising straight part; check the columns, or give the slope")
    origin = float(x.mean() - y.mean() / slope)

    above = force - SECANT * slope * (displacement - origin)
    start = first + int(np.argmax(above[first:last]))
    if above[start] <= 0:
        raise FekcalError("the record lies below the 5% secant all along; check the slope that was given")
    crossed = np.flatnonzero(above[start:] <= 0)
    if not len(crossed):
        return Construction(
            displacement, force, slope, origin, (first, last), None, int(np.argmax(force)), top, top, "III"
        )
    at = start + int(crossed[0])
    secant = float(force[at - 1] + (force[at] - force[at - 1]) * above[at - 1] / (above[at - 1] - above[at]))
    earlier = float(highest[at - 1])
    if earlier <= secant + 3 * noise * top:
        return Construction(displacement, force, slope, origin, (first, last), secant, at, secant, top, "I")
    return Construction(
        displacement,
        force,
        slope,
        origin,
        (first, last),
        secant,
        int(np.argmax(force[:at])),
        earlier,
        top,
        "II" if top > earlier else "III",
    )


def _straightest(displacement: Array, force: Array, highest: Array) -> tuple[int, int]:
    """The longest early stretch that is straight to within the noise, among the steepest."""
    levels, windows = np.searchsorted(highest, highest[-1] * np.arange(0.05, 1, 0.025)), []
    for low, high in ((start, end) for start in range(14) for end in range(start + 8, len(levels))):
        first, last = int(levels[low]), int(levels[high])
        x, y = (each[first : last : max((last - first) // BINS, 1)] for each in (displacement, force))
        if len(x) > 3 and np.ptp(x):
            slope = np.cov(x, y)[0, 1] / np.var(x, ddof=1)
            windows.append((first, last, high - low, slope, np.std(y - slope * x, ddof=2)))
    if not windows:
        raise FekcalError(
            "the record has too few readings before its largest force to find a slope; give the linear range"
        )
    floor = np.quantile([scatter for *_, scatter in windows], 0.08)
    straight = [window for window in windows if window[4] <= 1.3 * floor + 1e-5 * highest[-1]]
    steepest = max(window[3] for window in straight)
    first, last, *_ = max((w for w in straight if w[3] >= min(0.96 * steepest, steepest)), key=lambda window: window[2])
    return first, last
