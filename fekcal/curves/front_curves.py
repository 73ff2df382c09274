"""The fitted K along one front, as a curve in alpha at each position."""

from collections.abc import Callable, Sequence
from functools import cached_property

import numpy as np

from fekcal.arrays import Array
from fekcal.curves.fronts import FrontPoint, SolidKind
from fekcal.curves.record import Axis, Series
from fekcal.curves.series import FittedCurve, at_second_axis
from fekcal.curves.sums import QuantityCurve, SummedCurve, Term
from fekcal.errors import FekcalError
from fekcal.model.solids import ANGLE_OFFSET, ANGLE_STEP, THICKNESS_OFFSET, THROUGH_POSITIONS


class FrontCurves:
    """A series over the axis `alpha`, and then over the position `along` the front."""

    def __init__(self, series: Series, alpha: Axis, along: Axis, kind: SolidKind) -> None:
        self._series = series
        self._alpha = alpha
        self._along = along
        step = THICKNESS_OFFSET if kind in ("outline", "averaged") else ANGLE_STEP
        count = THROUGH_POSITIONS if kind == "through" else max(round((along.high - along.low) / step), 6) + 1
        self._usual = np.linspace(along.low, along.high, count).round(12)

    def points(self, alpha: float, positions: Array | None) -> tuple[FrontPoint, ...]:
        """K and its error at these positions, or at those that a solve reports."""
        places = self._usual if positions is None else positions
        low, high = self._along.low, self._along.high
        outside = places[(places < low - 1e-12) | (places > high + 1e-12)]
        if len(outside):
            raise FekcalError(
                f"the position {outside[0]:g} is outside the front's {low:g} to {high:g}; stay inside that"
            )
        at = np.array([alpha])
        curves = ((x, self._at(x)) for x in places.tolist())
        return tuple(FrontPoint(x, float(curve.value(at)[0]), float(curve.error(at)[0])) for x, curve in curves)

    def largest(self, alpha: Array) -> tuple[Array, Array]:
        """The largest K on the front at each alpha, and its error."""
        values = np.array([curve.value(alpha) for curve in self._curves])
        errors = np.array([curve.error(alpha) for curve in self._curves])
        return values.max(axis=0), errors.max(axis=0)

    def at_far_end(self, alpha: Array, angle: float) -> Array:
        """K across an ellipse from this angle; minus infinity if the front does not reach there."""
        low, high = self._along.low, self._along.high
        for far in (angle - 180, angle + 180):
            if low - 2 * ANGLE_OFFSET <= far <= high + 2 * ANGLE_OFFSET:
                return self._at(min(max(far, low), high)).value(alpha)
        return np.full_like(alpha, -np.inf)

    @cached_property
    def _curves(self) -> list[QuantityCurve]:
        return [self._at(x) for x in self._usual]

    def _at(self, position: float) -> QuantityCurve:
        return FittedCurve(at_second_axis(self._series, self._along, position), self._alpha)


class SummedFronts(FrontCurves):
    """One front under several loads, each with its factor against alpha."""

    def __init__(self, terms: Sequence[tuple[FrontCurves, Callable[[Array], Array]]]) -> None:
        (first, _), *others = self._terms = terms
        self._along, self._usual = first._along, first._usual
        if not all(np.allclose(other._usual[[0, -1]], self._usual[[0, -1]], atol=1e-6) for other, _ in others):
            raise FekcalError("these loadings have different planes of symmetry; draw their sum as one loading")

    def _at(self, position: float) -> QuantityCurve:
        return SummedCurve([Term(front._at(position), factor) for front, factor in self._terms])
