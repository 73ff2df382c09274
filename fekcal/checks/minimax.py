"""Weighted minimax polynomials by linear programming, with coefficients rounded as far as a budget allows."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from fekcal.arrays import Array


class Problem(NamedTuple):
    """Make the largest |polynomial(x) − target|·weight + margin as small as it can be."""

    x: Array
    target: Array
    weight: Array
    margin: Array

    def least_error(self, degree: int) -> float:
        return self._best(degree, [])[1]

    def rounded(self, degree: int, budget: float) -> list[str]:
        """Ascending coefficients as text. Each is rounded in turn from the highest, and the rest refitted to make up for it."""
        best, least = self._best(degree, [])
        # Rounding the constant term moves the curve by this much per unit; nothing is left to make up for that.
        decimals = math.floor(-math.log10(2 * budget / self.weight.max())) - 1
        for places in range(max(decimals, -3), 17):
            fixed: list[float] = []
            coefficients, error = best, least
            while len(fixed) <= degree and error <= budget:
                fixed.append(round(float(coefficients[degree - len(fixed)]), places))
                coefficients, error = self._best(degree, fixed)
            if error <= budget:
                return [np.format_float_positional(value + 0.0, trim="-") for value in reversed(fixed)]
        return [np.format_float_positional(value, trim="-") for value in best]

    def _best(self, degree: int, highest: Sequence[float]) -> tuple[Array, float]:
        """The best coefficients and their error, with the highest ones given, in descending order."""
        from scipy.optimize import linprog

        free = degree + 1 - len(highest)
        coefficients = np.concatenate([np.zeros(free), highest[::-1]])
        if free:
            # Powers are nearly dependent, and the solver's tolerance is absolute: so work in Chebyshev polynomials,
            # on what a least-squares fit leaves, scaled to one.
            rest = self.target - np.polynomial.polynomial.polyval(self.x, coefficients)
            rough = np.polynomial.Chebyshev.fit(self.x, rest, free - 1, w=self.weight)
            shift, rate = rough.mapparms()
            basis = (
                np.polynomial.chebyshev.chebvander(shift + rate * self.x, free - 1)
                * (self.weight / self.weight.max())[:, None]
            )
            miss = (rest - rough(self.x)) * self.weight
            scale = np.abs(miss).max() + 1e-15
            level, margin = -np.ones((len(miss), 1)), self.margin - self.margin.max()
            rows, limits = (
                np.block([[basis, level], [-basis, level]]),
                np.concatenate([miss - margin, -miss - margin]) / scale,
            )
            solved = linprog([0] * free + [1], rows, limits, bounds=(None, None))
            if solved.success:
                rough.coef = rough.coef + solved.x[:-1] * scale / self.weight.max()
            lower = rough.convert(kind=np.polynomial.Polynomial).coef
            coefficients[: len(lower)] = lower
        misses = np.polynomial.polynomial.polyval(self.x, coefficients) - self.target
        return coefficients, float(np.max(np.abs(misses) * self.weight + self.margin))
