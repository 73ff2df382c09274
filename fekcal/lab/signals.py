"""What a logger adds to a signal: noise, spikes and dropouts."""

import math

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from fekcal.arrays import Array

LONGEST_SPIKE = 4  # readings; a larger fault may last longer
LARGE_FAULT = 0.1  # of the signal's range
# The 80% and 70% quantiles of the size of a normal variable, in standard deviations.
QUANTILE_80, QUANTILE_70 = 1.28, 1.04


def doublings(most: float) -> list[int]:
    """1, 2, 4 and so on, up to `most`."""
    return [2**n for n in range(20) if 2**n <= most]


def noise(values: Array) -> float:
    """The scatter of single readings, from second differences, which a few corners do not disturb."""
    if len(values) < 3:
        return 0.0
    # A second difference has 1² + 2² + 1² times the variance of a reading.
    return float(np.quantile(np.abs(np.diff(values, 2)), 0.8) / (QUANTILE_80 * math.sqrt(6)))


def scatter(x: Array, values: Array) -> float:
    """The same where x is unevenly spaced: from each reading's miss of the cubic through its four neighbours."""
    if len(x) < 8:
        return 0.0
    xs, ys = (sliding_window_view(each, 5)[:: max(len(x) // 5000, 1)] for each in (x, values))
    gaps = xs[:, :, None] - xs[:, None, :] + np.eye(5) * np.ptp(xs, axis=1)[:, None, None]
    weights = 1 / np.prod(gaps / np.ptp(xs, axis=1)[:, None, None], axis=2)  # of the fourth divided difference
    misses = np.sum(weights * (ys - ys[:, 2:3]), axis=1) / np.linalg.norm(weights, axis=1)
    # Rounding shows as steps that keep changing by one unit of the last digit, and by nothing else.
    changes = np.abs(np.diff(values, 2))
    changes = changes[changes > 1e-9 * np.ptp(values)]
    is_rounded = len(changes) > 12 and np.mean(changes < 1.001 * changes.min()) > 0.8
    rounding = changes.min() / math.sqrt(12) if is_rounded else 0.0
    return max(float(np.quantile(np.abs(misses), 0.7)) / QUANTILE_70, rounding)


def averaged(values: Array, count: int) -> Array:
    """A centred running mean, which shortens toward the ends and so leaves a straight line as it is."""
    sums = np.concatenate([[0], np.cumsum(values - values[0])])
    index = np.arange(len(values))
    reach = np.minimum(count // 2, np.minimum(index, index[::-1]))
    return values[0] + (sums[index + reach + 1] - sums[index - reach]) / (2 * reach + 1)


def running_median(values: Array, reach: int) -> Array:
    from scipy.ndimage import median_filter

    return median_filter(values, 2 * reach + 1, mode="nearest")


def leaps_and_returns(values: Array) -> np.ndarray:
    """Readings between a leap and the leap back. A pop-in does not come back, so it is not among them."""
    steps = np.diff(values)
    spread = np.subtract(*np.quantile(values, [0.98, 0.02]))
    excess = steps - running_median(steps, LONGEST_SPIKE + 1)
    leaps = np.flatnonzero(np.abs(excess) > max(7 * noise(values), 0.002 * spread))
    found = np.zeros(len(values), dtype=bool)
    for number, out in enumerate(leaps.tolist()):
        if found[out]:
            continue
        reach = max(len(values) // 12, LONGEST_SPIKE) if abs(excess[out]) > LARGE_FAULT * spread else LONGEST_SPIKE
        for back in leaps[number + 1 : number + 2 + LONGEST_SPIKE].tolist():
            away = np.cumsum(excess[out : back + 1])
            if back - out <= reach and abs(away[-1]) < 0.4 * np.abs(away[:-1]).min():
                found[out + 1 : back + 1] = True
                break
    return found


def out_of_order(values: Array, size: float) -> np.ndarray:
    """Of a signal that only rises or only falls, and scatters by `size`: readings that stand far out of line."""
    middle = running_median(values, LONGEST_SPIKE)
    # Beside a stray reading, the median moves by a step or two of the signal's own.
    step = running_median(np.abs(np.diff(values, append=values[-1])), 2 * LONGEST_SPIKE)
    is_dropout = (values == 0) & (np.arange(len(values)) > np.argmax(values != 0))
    return (np.abs(values - middle) > 6 * size + 3 * step) | is_dropout
