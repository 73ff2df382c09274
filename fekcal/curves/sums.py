"""Curves that are made of others."""

from collections.abc import Callable, Sequence
from typing import NamedTuple, Protocol

import numpy as np

from fekcal.arrays import Array

STEP = 1e-6  # of alpha, in the central difference that gives a factor's slope
SLOPE_STEP = 1e-5  # likewise for a curve that is found by quadrature


class QuantityCurve(Protocol):
    """One normalized quantity against alpha. `scalar` is `value` for one number, without NumPy's overhead."""

    def scalar(self, alpha: float) -> float: ...
    def value(self, alpha: Array) -> Array: ...
    def error(self, alpha: Array) -> Array: ...
    def slope(self, alpha: Array) -> Array: ...


def central_slope(curve: QuantityCurve, alpha: Array, lowest: float, highest: float) -> Array:
    """A curve's derivative by a central difference, which is one-sided at the ends of its range."""
    step = SLOPE_STEP * alpha
    low = np.maximum(alpha - step, np.minimum(alpha, lowest))
    high = np.minimum(alpha + step, np.maximum(alpha, highest))
    return (curve.value(high) - curve.value(low)) / (high - low)


class CurveTerm(NamedTuple):
    """A curve in a sum, with its factor."""

    curve: QuantityCurve
    factor: Callable[[Array], Array] = np.ones_like  # of alpha


class SummedCurve:
    """A sum of curves, whose errors add without their signs."""

    def __init__(self, terms: Sequence[CurveTerm]) -> None:
        self._terms = terms

    def scalar(self, alpha: float) -> float:
        return float(self.value(np.array([alpha]))[0])

    def value(self, alpha: Array) -> Array:
        return sum((factor * curve.value(alpha) for curve, factor in self._acting(alpha)), np.zeros_like(alpha))

    def error(self, alpha: Array) -> Array:
        return sum((np.abs(factor) * curve.error(alpha) for curve, factor in self._acting(alpha)), np.zeros_like(alpha))

    def _acting(self, alpha: Array) -> list[tuple[QuantityCurve, Array]]:
        """The curves whose factors are not zero, with those factors."""
        return [(curve, factors) for curve, factor in self._terms if np.any(factors := factor(alpha))]

    def slope(self, alpha: Array) -> Array:
        total = np.zeros_like(alpha)
        for curve, factor in self._terms:
            rise = (factor(alpha * (1 + STEP)) - factor(alpha * (1 - STEP))) / (2 * STEP * alpha)
            total += factor(alpha) * curve.slope(alpha) + rise * curve.value(alpha)
        return total


class PoweredCurve:
    """A positive curve to a power."""

    def __init__(self, base: QuantityCurve, power: float) -> None:
        self._base, self._power = base, power

    def scalar(self, alpha: float) -> float:
        return float(self._base.scalar(alpha) ** self._power)

    def value(self, alpha: Array) -> Array:
        return self._base.value(alpha) ** self._power

    def error(self, alpha: Array) -> Array:
        return (self._base.value(alpha) + self._base.error(alpha)) ** self._power - self.value(alpha)

    def slope(self, alpha: Array) -> Array:
        return self._power * self._base.value(alpha) ** (self._power - 1) * self._base.slope(alpha)
