"""Static condensation of small dense systems."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.linalg.blas import dsyrk, dtrsm
from scipy.linalg.lapack import dpotrf, dpotrs

from fekcal.arrays import Array, Indices

NONE = np.zeros(0, dtype=np.intp)


class MatrixBatch(NamedTuple):
    """Symmetric matrices, (part, n, n), with their equations, (part, n). A negative number is no equation."""

    equations: Indices
    matrices: Array


class Condensation:
    """The static condensation of a sum of blocks: every equation is eliminated but those in `kept`.

    It works in place, on arrays of (equation, ...) that may hold other equations too. `kept` has no repeats, and
    `count` is more than the highest equation.
    """

    def __init__(self, blocks: Sequence[MatrixBatch], count: int, kept: Indices = NONE) -> None:
        is_own = np.zeros(count + 1, dtype=bool)
        for block in blocks:
            is_own[block.equations] = True
        is_own[kept] = is_own[-1] = False
        self._own, self._kept = np.flatnonzero(is_own), kept
        own, size = len(self._own), len(self._own) + len(kept) + 1
        places = np.full(count + 1, size - 1)  # what has no equation goes to a last row and column
        places[self._own], places[kept] = np.arange(own), np.arange(own, size - 1)
        whole = np.zeros((size, size))
        for block in blocks:
            at = places[block.equations]
            np.add.at(whole.ravel(), ((size * at)[:, :, None] + at[:, None]).ravel(), block.matrices.ravel())
        self._root = cholesky(whole.T[:own, :own])
        self._side, self.remainder = np.zeros((0, own)), MatrixBatch(kept[None], np.zeros((1, 0, 0)))
        if len(kept):
            self._side = dtrsm(1, self._root, whole.T[own:-1, :own], side=1, lower=True, trans_a=True)
            left = symmetric(dsyrk(-1, self._side, 1, whole.T[own:-1, own:-1], lower=True))
            self.remainder = MatrixBatch(kept[None], left[None])

    def forward(self, loads: Array) -> None:
        """Pass the loads on to the kept equations."""
        passed = dtrsm(1, self._root, _rows(loads, self._own).T, side=1, lower=True, trans_a=True, overwrite_b=True).T
        loads[self._own] = passed.reshape(-1, *loads.shape[1:])
        loads[self._kept] -= (self._side @ passed).reshape(-1, *loads.shape[1:])

    def backward(self, solution: Array) -> None:
        """Find the eliminated unknowns, after `forward` and once the kept rows hold their unknowns' values."""
        rest = _rows(solution, self._own) - self._side.T @ _rows(solution, self._kept)
        found = dtrsm(1, self._root, rest.T, side=1, lower=True, overwrite_b=True).T
        solution[self._own] = found.reshape(-1, *solution.shape[1:])

    def solve(self, loads: Array) -> None:
        """`forward` and `backward` at once, where no equation is kept."""
        assert not len(self._kept)
        found, _ = dpotrs(self._root, _rows(loads, self._own), lower=True)
        loads[self._own] = found.reshape(-1, *loads.shape[1:])


def _rows(array: Array, equations: Indices) -> Array:
    """A copy of these rows, as (equation, case)."""
    return array[equations].reshape(len(equations), array[0].size)


def cholesky(matrix: Array) -> Array:
    """The lower Cholesky factor, from a matrix's lower triangle."""
    root, failed = dpotrf(matrix, lower=True)
    if failed:
        raise np.linalg.LinAlgError("not positive definite")
    return np.asarray(root)


def symmetric(lower: Array) -> Array:
    """The whole of a matrix of which only the lower triangle is right."""
    return np.where(np.tri(len(lower), dtype=bool), lower, lower.T)
