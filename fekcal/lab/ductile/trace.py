"""A ductile test's record, taken apart: its one rise, its unloadings, and where the specimen broke. In N and m."""

from typing import NamedTuple

import numpy as np

from fekcal.arrays import Array, Indices
from fekcal.errors import FekcalError
from fekcal.lab import signals

LEAST_UNLOADING = 0.02  # of the largest force
FITTED = 0.05, 0.85  # the shares of an unloading's fall between which it is fitted, from its foot; its top creeps
DEEPEST = 0.5  # of its top force; below it the faces touch and the tip yields in reverse
LEAST_FITTED = 3  # readings
SUDDEN = 3  # readings, within which a fracture's fall is over
ABRUPT = 5  # how many times steeper than the record round it that fall is
ELASTIC_SLOPES = 0.3, 6  # an unloading's compliance over the record's first
USUAL_RELAXATION = 0.05  # of the force
AT_REST = 0.02  # of the largest force


class Unloading(NamedTuple):
    top: int  # the reading of the rise that it starts from
    compliance: float
    error: float  # its standard error


class Trace(NamedTuple):
    """The rise is positive, and ends where the specimen broke."""

    displacement: Array
    force: Array
    readings: Indices  # each one's place in the record
    unloadings: list[Unloading]
    has_fractured: bool
    notes: list[str]


class Line(NamedTuple):
    compliance: float
    origin: float  # the displacement at no force


def taken_apart(displacement: Array, force: Array, pop_in: float) -> Trace:
    """pop_in: the share by which force over displacement must suddenly fall to count as fracture."""
    if np.ndim(force) != 1 or np.shape(force) != np.shape(displacement) or len(force) < 5:
        raise FekcalError("a record needs at least 5 readings, each with a force and a displacement")
    is_stray = _strays(displacement, force)
    kept = np.flatnonzero(~is_stray)
    v, P = displacement[kept], force[kept] * (1 if force[kept].max() >= -force[kept].min() else -1)
    peak = int(np.argmax(P))
    if peak < 2 or v[peak] == v[0]:
        raise FekcalError("the record does not rise to its largest force; check the columns and their order")
    v = v * np.sign(v[peak] - v[0])
    notes = [f"Readings in spikes or dropouts were left out: {is_stray.sum()}."] if is_stray.any() else []

    loops = _loops(v, P)
    is_rising = np.ones(len(P), dtype=bool)
    for start, end in loops:
        is_rising[start:end] = False
    end, has_fractured = _end_of_test(v, P, is_rising, pop_in, notes)
    rise = np.flatnonzero(is_rising[: end + 1])
    fits = [
        (start, _compliance(v[start:stop], P[start:stop], P[start - 1]))
        for start, stop in loops
        if start <= end + (not has_fractured)
    ]
    unloadings = [Unloading(int(np.searchsorted(rise, start)) - 1, *fit) for start, fit in fits if fit]
    if len(unloadings) < len(fits):
        notes.append(f"Unloadings with too few readings to fit were left out: {len(fits) - len(unloadings)}.")
    return Trace(v[rise], P[rise], kept[rise], unloadings, has_fractured, notes)


def _strays(v: Array, P: Array) -> np.ndarray:
    """A coarsely logged unloading leaps and returns too, but in both channels, and along an elastic line."""
    in_v, in_P = signals.leaps_and_returns(v), signals.leaps_and_returns(P)
    places, sound = np.arange(len(P)), np.flatnonzero(~(in_v | in_P))
    off_v, off_P = (each - np.interp(places, sound, each[sound]) for each in (v, P))
    early = sound[np.argmax(np.abs(P[sound]) > 0.4 * np.abs(P[sound]).max())]
    with np.errstate(all="ignore"):
        softness = off_v / off_P * (P[early] - P[0]) / (v[early] - v[0])
    is_elastic = (softness > ELASTIC_SLOPES[0]) & (softness < ELASTIC_SLOPES[1])
    return (in_v | in_P) & ~(((in_v & in_P) | is_elastic) & (P != 0))


def _loops(v: Array, P: Array) -> list[tuple[int, int]]:
    """Each stretch in which the force falls while the displacement goes back, up to where that is regained."""
    reached = np.maximum.accumulate(v)
    least = 8 * signals.noise(v) if len(v) > 200 else 0  # in a coarse record, the corners pass for noise
    found = []
    for start, end in np.flatnonzero(np.diff(np.append(v < reached, False), prepend=False)).reshape(-1, 2).tolist():
        valley = start + int(np.argmin(v[start:end]))
        if reached[start] - v[valley] > least and P[start - 1] - P[valley] > LEAST_UNLOADING * P.max():
            found.append((start, end))
    return found


def _end_of_test(v: Array, P: Array, is_rising: np.ndarray, pop_in: float, notes: list[str]) -> tuple[int, bool]:
    """The last reading before the force suddenly falls while the displacement holds or grows; else the last of all."""
    rise = np.flatnonzero(is_rising[: _last_unloading(P, is_rising)])
    x, y = v[rise] - v[0], P[rise]
    steps, is_loop = -np.diff(y), np.diff(rise) > 1
    # A fall across an unloading, or in the hold before one, is relaxation.
    is_by_loop = np.convolve(is_loop, np.ones(2 * SUDDEN + 1))[SUDDEN : SUDDEN + len(steps)] > 0
    is_large = steps > 5 * pop_in * y[:-1]
    small, relaxed = 0, 0.0
    for n in np.flatnonzero(_are_abrupt(y)).tolist():
        after = min(n + SUDDEN, len(y) - 1)
        lowest = n + 1 + int(np.argmin(y[n + 1 : after + 1]))
        loss = 1 - y[lowest] / y[n] * min(x[n] / max(x[lowest], 1e-300), 1)
        if not is_large[n] and (is_by_loop[n] or _is_held(x, is_loop, n, lowest)):
            relaxed = max(relaxed, 1 - y[lowest] / y[n])
        elif loss >= pop_in:
            if np.any(y[lowest + 3 * SUDDEN :] > 0.5 * y[n]) or y[-1] > 0.5 * y[n]:
                notes.append(f"A pop-in of {loss:.1%} is taken as the fracture, and what follows it is left out.")
            return int(rise[n]), True
        else:
            small += loss > pop_in / 4
    if small:
        notes.append(f"Pop-ins under {pop_in:.0%} were passed over: {small}.")
    if relaxed > USUAL_RELAXATION:
        notes.append(f"A fall of {relaxed:.1%} at a hold or an unloading is taken for relaxation; it may be a pop-in.")
    return int(rise[np.flatnonzero(y > AT_REST * y.max())[-1]]), False


def _last_unloading(P: Array, is_rising: np.ndarray) -> int:
    """Where a whole specimen is unloaded for good, after which its gauge may be taken off; else the record's length."""
    for start, end in np.flatnonzero(np.diff(~is_rising, prepend=False, append=False)).reshape(-1, 2).tolist():
        top, down = P[start - 1], P[start - 1 : end]
        is_gradual = np.max(-np.diff(down)) < top / (SUDDEN + 1)
        if down.min() < 0.2 * top and is_gradual and P[start + int(np.argmin(down)) :].max(initial=0) < 0.5 * top:
            return int(start)
    return len(P)


def _are_abrupt(y: Array) -> np.ndarray:
    """Of each step: whether the force falls far faster than round it; or than before it, if it goes on to collapse."""
    steps, reach = -np.diff(y), 3 * SUDDEN
    round_it = signals.running_median(np.pad(np.abs(steps), reach, "reflect"), reach)[reach:-reach]
    before = round_it[np.maximum(np.arange(len(steps)) - reach - 1, 0)]
    later = y[np.minimum(np.arange(len(steps)) + len(y) // 8 + 1, len(y) - 1)]
    is_fast = steps * len(y) / 8 > 0.5 * y[:-1]  # so that this step is part of the collapse
    usual = np.where((later < 0.5 * y[:-1]) & is_fast, np.minimum(round_it, before), round_it)
    return (steps > ABRUPT * usual) & (steps > 6 * signals.noise(y) * (len(y) > 200)) & (y[:-1] > 0.1 * y.max())


def _is_held(x: Array, is_loop: np.ndarray, n: int, lowest: int) -> bool:
    """Whether the machine stops at this reading: until an unloading, or for longer than it takes to move so far."""
    is_still = np.abs(x - x[n]) < max(1e-3 * x[n], 4 * signals.noise(x) * (len(x) > 200))
    after, before = (int(np.argmin(np.append(each, False))) for each in (is_still[n:], is_still[n::-1]))
    return bool(is_still[lowest] and (is_loop[n : n + after].any() or after > 2 * before + SUDDEN))


def _compliance(v: Array, P: Array, top: float) -> tuple[float, float] | None:
    """One slope for the way down and the way up, each with its own offset."""
    foot = max(P.min(), DEEPEST * top)
    share = (P - foot) / (top - foot)
    is_fitted = (share >= FITTED[0]) & (share <= FITTED[1])
    if is_fitted.sum() < 2 * LEAST_FITTED:
        is_fitted = share >= 0
    is_down = (np.arange(len(P)) <= np.argmin(v))[is_fitted]
    terms = np.transpose([(P[is_fitted] - foot) / top, *(part for part in (is_down, ~is_down) if part.any())])
    if len(terms) < LEAST_FITTED or len(terms) <= terms.shape[1] or np.linalg.matrix_rank(terms) < terms.shape[1]:
        return None
    fit, *_ = np.linalg.lstsq(terms, v[is_fitted])
    variance = np.sum((v[is_fitted] - terms @ fit) ** 2) / (len(terms) - len(fit))
    error = np.sqrt(variance * np.linalg.inv(terms.T @ terms)[0, 0])
    return (float(fit[0] / top), float(error / top)) if fit[0] > 0 else None


def initial_line(trace: Trace, elastic_force: float) -> Line | None:
    """Through the rise below a force at which the ligament is still elastic, clear of its toe."""
    top, highest = min(elastic_force, 0.6 * trace.force.max()), np.maximum.accumulate(trace.force)
    is_fitted = (highest >= 0.2 * top) & (highest <= top)
    if is_fitted.sum() < 2 or np.ptp(trace.force[is_fitted]) < 0.15 * top:
        return None
    compliance, origin = np.polyfit(trace.force[is_fitted], trace.displacement[is_fitted], 1)
    return Line(float(compliance), float(origin)) if compliance > 0 else None
