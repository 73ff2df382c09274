"""Growth rates from lengths, and power laws through them."""

from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from fekcal.curves.series import Array
from fekcal.errors import FekcalError, unknown


class Rates(NamedTuple):
    at: Array  # cycles, or time
    length: Array
    rate: Array
    fit: Array  # the incremental polynomial's 1 − RSS/TSS
    window: int  # how many readings each one spans


def rates(x: Array, length: Array, method: str, points: int) -> Rates:
    if method not in ("secant", "polynomial"):
        raise unknown("method", method, ("secant", "polynomial"))
    if points not in (3, 5, 7, 9):
        raise FekcalError(f"points is {points!r}; the incremental polynomial takes 3, 5, 7 or 9")
    window = 2 if method == "secant" else points
    if len(x) < window:
        raise FekcalError(f"the {method} method needs at least {window} readings, and there are {len(x)}")
    if method == "secant":
        return Rates(
            (x[1:] + x[:-1]) / 2,
            (length[1:] + length[:-1]) / 2,
            np.diff(length) / np.diff(x),
            np.full(len(x) - 1, np.nan),
            2,
        )
    xs, lengths, middle = sliding_window_view(x, points), sliding_window_view(length, points), points // 2
    half = (xs[:, -1:] - xs[:, :1]) / 2
    scaled, offsets = (xs - xs[:, middle, None]) / half, lengths - lengths.mean(axis=1, keepdims=True)
    basis = np.stack([np.ones_like(scaled), scaled, scaled**2], axis=-1)
    terms = np.linalg.solve(basis.swapaxes(1, 2) @ basis, basis.swapaxes(1, 2) @ offsets[:, :, None])
    fit = 1 - np.sum(((basis @ terms)[:, :, 0] - offsets) ** 2, axis=1) / np.maximum(np.sum(offsets**2, axis=1), 1e-300)
    return Rates(xs[:, middle], terms[:, 0, 0] + lengths.mean(axis=1), terms[:, 1, 0] / half[:, 0], fit, points)


def distinct(x: Array, notes: list[str], name: str) -> np.ndarray:
    """The readings to keep: of several at one count, the last."""
    if np.any(np.diff(x) < 0):
        raise FekcalError(
            f"the {name} go back after {x[np.argmax(np.diff(x) < 0)]:g}; sort the record, or name its specimens in a column"
        )
    kept = np.append(np.diff(x) > 0, True)
    notes += [f"{np.sum(~kept)} readings repeat the next one's {name}, and are left out."] * (not kept.all())
    return np.flatnonzero(kept)


def pooled(readings: Array, increment: float, breaks: np.ndarray | bool = False) -> Array:
    """The mean of each row of readings over each increment of the second, the length, and never across a break."""
    # One stray reading moves only one of the two envelopes.
    steady = (np.maximum.accumulate(readings[1]) + np.minimum.accumulate(readings[1, ::-1])[::-1]) / 2
    is_new = np.diff((steady - steady[0]) // increment) > 0
    starts = np.flatnonzero(np.append(True, is_new | breaks))
    return np.add.reduceat(readings, starts, axis=1) / np.diff(starts, append=readings.shape[1])


def lost_in_noise(rate: Array) -> np.ndarray:
    """Where growth keeps starting and stopping, the positive rates measure the scatter, and a fit to them is false."""
    index, reach, is_still = np.arange(len(rate)), max(10, len(rate) // 50), rate <= 0
    low, high = np.maximum(index - reach, 0), np.minimum(index + reach + 1, len(rate))
    still, changes = (np.append(0, np.cumsum(each)) for each in (is_still, np.append(False, np.diff(is_still))))
    return (still[high] - still[low] > 0.1 * (high - low)) & (changes[high] - changes[low] > 5)


class PowerLaw(NamedTuple):
    """y = C·x^m, with 95% confidence limits on each."""

    C: float
    m: float
    C_limits: tuple[float, float]
    m_limits: tuple[float, float]
    count: int  # type: ignore[assignment]
    range: tuple[float, float]


def power_law(x: Array, y: Array) -> PowerLaw | None:
    from scipy.special import stdtrit

    if len(x) < 3 or not np.ptp(x):
        return None
    u, v = np.log(x), np.log(y)
    spread = np.sum((u - u.mean()) ** 2)
    slope = float((u - u.mean()) @ v / spread)
    level = float(v.mean() - slope * u.mean())
    margin = stdtrit(len(x) - 2, 0.975) * np.sqrt(np.sum((v - level - slope * u) ** 2) / (len(x) - 2))
    of_slope, of_level = float(margin / np.sqrt(spread)), float(margin * np.sqrt(1 / len(x) + u.mean() ** 2 / spread))
    low, middle, high = np.exp(np.clip([level - of_level, level, level + of_level], -700, 700)).tolist()
    return PowerLaw(
        middle, slope, (low, high), (slope - of_slope, slope + of_slope), len(x), (float(x.min()), float(x.max()))
    )
