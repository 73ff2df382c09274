"""A multifrontal Cholesky factorization (Duff and Reid 1983) of element matrices, on LAPACK.

SciPy's sparse LU takes many times the time and memory in 3D, and iteration stalls on thin graded prisms. Here the whole
matrix is never assembled, and the memory is known before any of it is taken.
"""

from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy.linalg.blas import dsyrk, dtrsm
from scipy.linalg.lapack import dpotrf, dtpttr, dtrttp

from fekcal.arrays import Array, Indices, distinct
from fekcal.linalg.dense import MatrixBatch
from fekcal.linalg.dissection import Branch, Dissection

ENTRIES_PER_BLOCK = 150  # that can be added one by one in the time that Python takes to add a block


class EliminationStep(NamedTuple):
    """The elimination of one run of equations."""

    first: int
    last: int
    rest: Indices  # the later equations that they are tied to
    elements: Indices  # of a leaf; any other step joins the two latest results


class EliminationPlan:
    """The symbolic factorization: the order of elimination, its work and its peak memory.

    In `equations[element]` a negative number is no equation. The last `kept` equations are not eliminated.
    """

    def __init__(self, equations: Indices, dissection: Dissection, kept: int = 0) -> None:
        self.count = int(equations.max()) + 1
        ordered = equations[dissection.order]
        places, numbers = np.nonzero(ordered >= 0)[0], ordered[ordered >= 0]
        first, last = np.full(self.count, len(ordered)), np.full(self.count, -1)
        np.minimum.at(first, numbers, places)
        np.maximum.at(last, numbers, places)
        runs: list[tuple[Branch, Indices]] = []

        def visit(branch: Branch, inside: Indices) -> None:
            if branch.halves:
                middle = branch.halves[0].stop
                low, high = last[inside] < middle, first[inside] >= middle
                visit(branch.halves[0], inside[low])
                visit(branch.halves[1], inside[high])
                inside = inside[~(low | high)]
            runs.append((branch, inside))

        # Sorted so, the equations of one face stay together, and fronts are added in blocks.
        by_place = np.lexsort((last, first))
        is_kept = by_place >= self.count - kept
        visit(dissection.root, by_place[~is_kept])
        self.sequence = np.concatenate([*(inside for _, inside in runs), by_place[is_kept]])
        self.ranks = np.append(np.argsort(self.sequence), -1)  # of each equation in that sequence
        ranked = self.ranks[equations]
        self.steps: list[EliminationStep] = []
        waiting: list[Indices] = []
        done = stored = self.peak_bytes = 0
        for branch, inside in runs:
            elements = dissection.order[branch.start : branch.start if branch.halves else branch.stop]
            waiting_entries = sum(len(rest) ** 2 for rest in waiting)
            tied = np.concatenate([waiting.pop() for _ in branch.halves] or ranked[elements])
            waiting.append(distinct(tied[tied >= done + len(inside)]))
            self.steps.append(EliminationStep(done, done + len(inside), waiting[-1], elements))
            done, stored = done + len(inside), stored + len(inside) * (len(inside) // 2 + 1 + len(waiting[-1]))
            self.peak_bytes = max(
                self.peak_bytes, 8 * (stored + waiting_entries + len(inside) ** 2 + len(waiting[-1]) ** 2)
            )

    @property
    def work(self) -> float:
        """The floating-point operations of the factorization."""
        return sum(((step.last - step.first + len(step.rest)) ** 3 - len(step.rest) ** 3) / 3 for step in self.steps)


class Factor:
    """The Cholesky factor. `matrices` gives those of some elements, so that they need never all be in memory.

    A front is kept as three blocks: the head, among the equations to eliminate; the side, which ties the rest to
    them; and the tail, among the rest.

    Attributes:
        kept: The equations that the plan does not eliminate, in its order.
    """

    def __init__(self, plan: EliminationPlan, matrices: Callable[[Indices], Sequence[MatrixBatch]]) -> None:
        self.plan = plan
        self._blocks: list[tuple[Array, Array]] = []
        waiting: list[tuple[Indices, Array]] = []
        for step in plan.steps:
            own, rest = step.last - step.first, len(step.rest)
            front = np.concatenate([np.arange(step.first, step.last), step.rest])
            if len(step.elements):
                whole = _assembled(plan.sequence[front], plan.count, matrices(step.elements))
                head, side, tail = (
                    np.asfortranarray(block) for block in (whole[:own, :own], whole[own:, :own], whole[own:, own:])
                )
            else:
                head, side, tail = (np.zeros(shape, order="F") for shape in ((own, own), (rest, own), (rest, rest)))
                for _ in range(2):
                    _add_lower(head, side, tail, front, *waiting.pop())
            if own:
                head, failed = dpotrf(head, lower=True, overwrite_a=True, clean=False)
                if failed:
                    raise np.linalg.LinAlgError("not positive definite")
            if own and rest:
                side = dtrsm(1, head, side, side=1, lower=True, trans_a=True, overwrite_b=True)
                tail = dsyrk(-1, side, 1, tail, lower=True, overwrite_c=True)
            self._blocks.append((dtrttp(head, uplo="L")[0] if own else head, side))  # packed, to halve its memory
            waiting.append((step.rest, tail))
        self.kept, self._last_tail = plan.sequence[step.rest], tail

    def condensed(self) -> Array:
        """The stiffness among the kept equations, with all the others free."""
        return np.tril(self._last_tail) + np.tril(self._last_tail, -1).T

    def solve(self, loads: Array) -> Array:
        """The solution for loads of (equation, case), where no equation is kept."""
        return self.backward(self.forward(loads))

    def forward(self, loads: Array) -> Array:
        """The loads after the elimination, in the plan's order. Those of the kept equations come last."""
        reduced = loads[self.plan.sequence]
        for step, head, side in self._eliminations():
            own = reduced[step.first : step.last]
            own[:] = dtrsm(1, dtpttr(len(own), head, uplo="L")[0], own, lower=True)
            reduced[step.rest] -= side @ own
        return reduced

    def backward(self, reduced: Array) -> Array:
        """The solution, from those loads with the kept equations' solution in place of theirs. They are overwritten."""
        for step, head, side in reversed(self._eliminations()):
            own = reduced[step.first : step.last]
            own -= side.T @ reduced[step.rest]
            own[:] = dtrsm(1, dtpttr(len(own), head, uplo="L")[0], own, lower=True, trans_a=True)
        return reduced[self.plan.ranks[:-1]]

    def _eliminations(self) -> list[tuple[EliminationStep, Array, Array]]:
        return [(step, *blocks) for step, blocks in zip(self.plan.steps, self._blocks) if step.last > step.first]


def _assembled(front: Indices, count: int, batches: Sequence[MatrixBatch]) -> Array:
    """The dense frontal matrix of a leaf's elements, among these of `count` equations."""
    size = len(front) + 1  # what has no equation goes to a last row and column, which are dropped
    places, whole = np.empty(count + 1, dtype=np.intp), np.zeros((size, size))
    places[front], places[-1] = np.arange(len(front)), len(front)
    for equations, matrices in batches:
        at = places[equations]
        np.add.at(whole.ravel(), ((size * at)[:, :, None] + at[:, None, :]).ravel(), matrices.ravel())
    return whole.T[:-1, :-1]


def _add_lower(head: Array, side: Array, tail: Array, front: Indices, equations: Indices, update: Array) -> None:
    """Add the lower triangle of an earlier step's remainder, one run of neighbouring columns at a time."""
    at, own = np.searchsorted(front, equations), len(head)
    split = int(np.searchsorted(at, own))
    edges = sorted({0, split, len(at), *((at[1:] - at[:-1] > 1).nonzero()[0] + 1).tolist()})
    if len(edges) ** 2 * ENTRIES_PER_BLOCK > len(at) ** 2:  # many short runs, as a plane mesh has
        low, high = at[:split], at[split:] - own
        head.T[np.ix_(low, low)] += update.T[:split, :split]
        side.T[np.ix_(low, high)] += update.T[:split, split:]
        tail.T[np.ix_(high, high)] += update.T[split:, split:]
        return
    runs = [(start, stop, int(at[start])) for start, stop in pairwise(edges)]
    for number, (start, stop, column) in enumerate(runs):
        for top, bottom, row in runs[number:]:
            if row < own:
                block, left = head, column
            elif column < own:
                block, row, left = side, row - own, column
            else:
                block, row, left = tail, row - own, column - own
            block[row : row + bottom - top, left : left + stop - start] += update[top:bottom, start:stop]
