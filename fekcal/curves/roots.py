"""Invert a curve, on NumPy alone: SciPy would take longer to import than everything else on this path."""

from collections.abc import Callable
from itertools import pairwise

import numpy as np

from fekcal.arrays import Array
from fekcal.errors import FekcalError

Function = Callable[[Array], Array]


def invert(function: Function, span: tuple[float, float], targets: Array, name: str) -> Array:
    """The one alpha in `span` at which the function takes each target."""
    runs = _monotonic_runs(function, *span)
    slack = 1e-12 * np.abs(targets)
    within = np.array([(y[0] - slack <= targets) & (targets <= y[-1] + slack) for _, y in runs])
    for index in np.flatnonzero(within.sum(axis=0) != 1)[:1]:
        target = targets[index : index + 1]
        found = [f"{_solve_in_run(function, run, target)[0]:.4g}" for run, has in zip(runs, within[:, index]) if has]
        if found:
            raise FekcalError(
                f"{name} {target[0]:.7g} is not unique: it occurs at alpha {' and '.join(found[:4])}; "
                "calibrate over a range that holds only one of them"
            )
        least, most = min(y[0] for _, y in runs), max(y[-1] for _, y in runs)
        raise FekcalError(
            f"{name} {target[0]:.7g} is out of range: for alpha {span[0]:g} to {span[1]:g} it runs from {least:.7g} to "
            f"{most:.7g}; check the value and its normalization"
        )
    alphas = np.empty_like(targets)
    for run, chosen in zip(runs, within):
        alphas[chosen] = _solve_in_run(function, run, targets[chosen])
    return alphas


def _monotonic_runs(function: Function, low: float, high: float) -> list[tuple[Array, Array]]:
    """Samples (x, y) of each stretch over which the function only rises or only falls, ordered by rising y."""
    x = np.linspace(low, high, 1025)
    y = function(x)
    turns = np.flatnonzero(np.diff(np.sign(np.diff(y)))) + 1
    for turn in turns[:32]:
        near = np.linspace(x[turn - 1], x[turn + 1], 2001)[1:-1]
        values = function(near)
        peak = np.argmax(values * np.sign(y[turn] - y[turn - 1]))
        x[turn], y[turn] = near[peak], values[peak]
    ends = [0, *turns, len(x) - 1]
    runs = [(x[start : stop + 1], y[start : stop + 1]) for start, stop in pairwise(ends)]
    return [(x, y) if y[0] <= y[-1] else (x[::-1], y[::-1]) for x, y in runs]


def _solve_in_run(function: Function, run: tuple[Array, Array], targets: Array) -> Array:
    """Where the function takes the targets, by false position between the run's samples."""
    x, y = run
    cell = np.clip(np.searchsorted(y, targets), 1, len(y) - 1)
    low, high, below, above = x[cell - 1], x[cell], y[cell - 1] - targets, y[cell] - targets
    guess = np.full_like(low, np.inf)
    for _ in range(40):
        previous, gap = guess, above - below
        guess = low + (high - low) * np.clip(-below / np.where(gap == 0, 1, gap), 0, 1)
        if np.all(np.abs(guess - previous) <= 1e-14 * np.abs(guess)):
            break
        miss = function(guess) - targets
        under = miss < 0
        low, below = np.where(under, guess, low), np.where(under, miss, below)
        high, above = np.where(under, high, guess), np.where(under, above, miss)
    return guess
