"""Irons's frontal Cholesky factorization, for small meshes of large elements.

A dense front sweeps across the mesh a few elements at a time. That takes more arithmetic than a sparse factorization,
but all of it is in LAPACK and no sparse matrix is built, so it is several times faster while the front stays narrow.
Newton's method factorizes one mesh many times running, so the latest sweep and its plans are remembered.
"""

from collections.abc import Sequence
from functools import lru_cache
from heapq import heappop, heappush
from typing import NamedTuple

import numpy as np
from scipy.linalg.blas import dsyrk, dtrsm

from fekcal.arrays import Array, Indices
from fekcal.linalg.dense import NONE, cholesky, symmetric

UNKNOWNS_PER_STEP = 200  # counted over the elements; fewer costs more in Python, and more widens the front
NARROWNESS = 3  # in ordering, the weight of a narrow front against that of an even advance


def sweep_order(neighbours: list[list[int]]) -> list[int]:
    """The elements in Sloan's order: from one end of the mesh to the other, opening as few sides as can be."""
    return list(_sweep_order(tuple(map(tuple, neighbours))))


@lru_cache(maxsize=1)
def _sweep_order(neighbours: Sequence[Sequence[int]]) -> list[int]:
    order: list[int] = []
    is_taken = [False] * len(neighbours)
    while len(order) < len(neighbours):  # once for each piece that cracks cut off
        start = next(reversed(_distances(neighbours, is_taken.index(False))))
        from_end = _distances(neighbours, next(reversed(_distances(neighbours, start))))
        costs = {element: NARROWNESS * len(neighbours[element]) - far for element, far in from_end.items()}
        waiting = [(0, start)]
        while waiting:
            if not is_taken[element := heappop(waiting)[1]]:
                is_taken[element] = True
                order.append(element)
                for other in neighbours[element]:
                    costs[other] -= 2 * NARROWNESS
                    if not is_taken[other]:
                        heappush(waiting, (costs[other], other))
    return order


def _distances(neighbours: Sequence[Sequence[int]], start: int) -> dict[int, int]:
    """The number of steps from one element to each that it is joined to, the nearest first."""
    steps, queue = {start: 0}, [start]
    for element in queue:
        for other in neighbours[element]:
            if other not in steps:
                steps[other] = steps[element] + 1
                queue.append(other)
    return steps


class _Step(NamedTuple):
    """One advance of the front. Its last row and column belong to no equation."""

    sources: Indices  # the row of the old front that each row starts as
    elements: Indices  # those that are added
    places: Indices  # (element, unknown): their rows
    finished: slice  # the equations that are eliminated, which lead the front
    rest: Indices  # those that stay


@lru_cache(maxsize=2)  # a plastic solve goes back and forth between two orders
def _plan(packed_equations: bytes, count: int, packed_order: bytes, packed_kept: bytes) -> tuple[Indices, list[_Step]]:
    """The sequence in which the equations are eliminated, and the steps, which number them by their place in it."""
    order, kept = np.frombuffer(packed_order, np.intp), np.frombuffer(packed_kept, np.intp)
    equations = np.frombuffer(packed_equations, np.intp).reshape(len(order), -1)
    per_step = -(-UNKNOWNS_PER_STEP // equations.shape[1])
    step_numbers = np.repeat(np.arange(len(order)) // per_step, equations.shape[1])
    ordered = equations[order].ravel()
    first, last = np.full(count + 1, step_numbers[-1]), np.zeros(count + 1, dtype=np.intp)
    np.minimum.at(first, ordered, step_numbers)
    np.maximum.at(last, ordered, step_numbers)
    first[count] = 0
    last[count] = last[kept] = step_numbers[-1] + 1
    sequence = np.argsort(last, kind="stable")
    first, equations = first[sequence], _inverse(sequence)[equations]

    steps, places, rest, done = [], np.empty(count + 1, dtype=np.intp), np.array([count]), 0
    for number, end in enumerate(np.cumsum(np.bincount(last))[:-1].tolist()):
        members = done + np.flatnonzero(first[done:] <= number)
        places[members] = np.arange(len(members))
        sources = np.full(len(members), len(rest) - 1)  # a new equation starts as the row that belongs to none
        sources[places[rest]] = np.arange(len(rest))
        elements, rest = order[number * per_step : (number + 1) * per_step], members[end - done :]
        steps.append(_Step(sources, elements, places[equations[elements]], slice(done, end), rest[:-1]))
        done = end
    return sequence, steps


def _inverse(permutation: Indices) -> Indices:
    inverse = np.empty_like(permutation)
    inverse[permutation] = np.arange(len(permutation))
    return inverse


def _packed(numbers: Indices) -> bytes:
    return np.asarray(numbers, dtype=np.intp).tobytes()


class Wavefront:
    """The frontal factor of `matrices[element]`, with `equations[element]`; the number `count` is no equation.

    The rising equations in `kept` are not eliminated, and `remainder` is the stiffness that is left among them.
    """

    def __init__(self, matrices: Array, equations: Indices, count: int, order: Indices, kept: Indices = NONE) -> None:
        self._sequence, steps = _plan(_packed(equations), count, _packed(order), _packed(kept))
        self._numbers = _inverse(self._sequence)
        self._blocks: list[tuple[slice, Indices, Array, Array]] = []
        tail = np.zeros((1, 1))
        for sources, elements, at, finished, rest in steps:
            size, own = len(sources), finished.stop - finished.start
            tail[-1] = tail[:, -1] = 0
            front = tail.T.take(sources, 1).take(sources, 0).T
            np.add.at(front.T.ravel(), ((size * at)[:, :, None] + at[:, None]).ravel(), matrices[elements].ravel())
            tail = front[own:, own:]
            if own:
                root = cholesky(front[:own, :own])
                side = dtrsm(1, root, front[own:, :own], side=1, lower=True, trans_a=True)
                tail = dsyrk(-1, side, 1, tail, lower=True)
                self._blocks.append((finished, rest, root, side[:-1]))
        self.remainder = symmetric(tail[:-1, :-1])

    def solve(self, loads: Array) -> Array:
        """The solution for loads of (equation, case)."""
        return self.backward(self.forward(loads))

    def forward(self, loads: Array) -> Array:
        """The forward substitution, in an order of its own. Its last rows load the kept equations."""
        rows = loads.take(self._sequence[:-1], 0)
        # Transposed, a run of rows is in the order that BLAS takes, and is solved in place.
        for own, rest, root, side in self._blocks:
            dtrsm(1, root, rows[own].T, side=1, lower=True, trans_a=True, overwrite_b=True)
            rows[rest] = rows.take(rest, 0) - side @ rows[own]
        return rows

    def backward(self, rows: Array) -> Array:
        """The back substitution, once those last rows hold the kept unknowns' values. It overwrites `rows`."""
        for own, rest, root, side in reversed(self._blocks):
            rows[own] -= side.T @ rows.take(rest, 0)
            dtrsm(1, root, rows[own].T, side=1, lower=True, overwrite_b=True)
        return rows.take(self._numbers[:-1], 0)
