"""K for any stress on the crack faces, from the moments of the weight function."""

import numpy as np
from numpy.polynomial import legendre

from fekcal.arrays import Array
from fekcal.curves.record import Weighted, WeightFunction
from fekcal.curves.series import FittedCurve
from fekcal.errors import FekcalError

_NODES, _WEIGHTS = legendre.leggauss(8)
OVERLAP_STEPS = 80


def require_even(x: Array, stress: Array) -> None:
    """A center crack's weight function is for the same stress on both sides."""
    both = np.abs(x[np.abs(x) <= min(-x[0], x[-1])])
    if np.abs(np.interp(both, x, stress) - np.interp(-both, x, stress)).max(initial=0) > 1e-3 * np.abs(stress).max():
        raise FekcalError(
            "the profile differs between the two sides of the center crack, and the weight function is for a symmetric "
            "one; for an upper bound on K at both tips, give the larger of the two sides' stresses at each x ≥ 0"
        )


class WeightedCurve:
    """With t = √(distance from the tip over the loaded length), the weight function times t is smooth.

    So the profile is expanded in even Legendre polynomials of t, whose K are the moments.
    """

    def __init__(self, entry: Weighted, function: WeightFunction) -> None:
        self._entry, self._function = entry, function
        self._moments = [FittedCurve(series, function.axis) for series in function.moments]
        self._norms = 4 * np.arange(len(self._moments)) + 1

    def scalar(self, alpha: float) -> float:
        return float(self.value(np.array([alpha]))[0])

    def value(self, alpha: Array) -> Array:
        moments = np.transpose([moment.value(alpha) for moment in self._moments])
        return np.array([self._expansion(x, 64)[0] @ row for x, row in zip(alpha, moments)])

    def error(self, alpha: Array) -> Array:
        moments, errors = (
            np.transpose([getattr(m, part)(alpha) for m in self._moments]) for part in ("value", "error")
        )
        found = []
        for x, row, error in zip(alpha, moments, errors):
            (terms, rest), rougher = self._expansion(x, 64), self._expansion(x, 27)[0]
            # What both expansions leave out multiplies; the last moments stand for those beyond.
            beyond = 2 * rest * np.sqrt(self._norms[-3:] @ row[-3:] ** 2)
            found.append(np.abs(terms) @ error + beyond + 3 * abs((terms - rougher) @ row))
        return np.array(found)

    def slope(self, alpha: Array) -> Array:
        step, axis = 1e-5 * alpha, self._function.axis
        low, high = (
            np.maximum(alpha - step, np.minimum(alpha, axis.low)),
            np.minimum(alpha + step, np.maximum(alpha, axis.high)),
        )
        return (self.value(high) - self.value(low)) / (high - low)

    def faces_overlap(self, alpha: float) -> bool:
        """The opening at x is the integral of K times the weight function, over the cracks that reach past x (Rice 1972).

        Cracks shorter than the fits are given the shortest one's weight function, scaled to their length.
        """
        (start, end), axis = self._extent(alpha), self._function.axis
        openings, rate = [], self._function.end[1]
        if min(self._profile(np.linspace(start, end, 513), start, end)) >= 0 or rate <= 0:
            return False
        shorter = alpha - (end - start) / rate * (np.arange(OVERLAP_STEPS) + 0.5) / OVERLAP_STEPS
        shorter = np.array([each for each in shorter if np.diff(self._extent(each)) > 0])
        fitted = np.clip(shorter, axis.low, axis.high)
        moments = np.transpose([moment.value(fitted) for moment in self._moments])
        starts, ends = np.transpose([self._extent(each) for each in shorter])
        intensities = np.array([self._expansion(each, 8)[0] @ row for each, row in zip(shorter, moments)])
        # The moments are relative to √(πa), which for a short crack goes as the root of its loaded length.
        scale = fitted / np.array([np.diff(self._extent(each))[0] for each in fitted])
        for x in np.linspace(start, end, OVERLAP_STEPS // 4, endpoint=False):
            reaching = ends > x + 1e-9
            t = np.sqrt(np.minimum((ends - x) / (ends - starts), 1)[reaching])
            shape = np.sum(
                legendre.legvander(t, 2 * len(self._moments) - 2)[:, ::2] * self._norms * moments[reaching], 1
            )
            openings.append(np.sum((intensities * scale)[reaching] * shape / t))
        return bool(min(openings) < -0.01 * np.abs(openings).max())

    def _extent(self, alpha: float) -> tuple[float, float]:
        start, end = (line[0] + line[1] * alpha for line in (self._function.start, self._function.end))
        return start, end

    def _expansion(self, alpha: float, panels: int) -> tuple[Array, float]:
        """The profile's coefficients, and the root mean square of what they miss."""
        start, end = self._extent(alpha)
        corners = np.array([x for x in self._entry.positions if start < x < end])
        edges = np.union1d(np.linspace(0, 1, panels + 1), np.sqrt((end - corners) / (end - start)))
        t = (edges[:-1, None] + np.diff(edges)[:, None] * (_NODES + 1) / 2).ravel()
        weights = np.outer(np.diff(edges), _WEIGHTS / 2).ravel()
        stress = self._profile(end - (end - start) * t**2, start, end)
        basis = legendre.legvander(t, 2 * len(self._moments) - 2)[:, ::2]
        terms = self._norms * ((weights * stress) @ basis)
        return terms, float(np.sqrt(weights @ (stress - basis @ terms) ** 2))

    def _profile(self, x: Array, start: float, end: float) -> Array:
        entry = self._entry
        if entry.expression is None:
            if entry.positions[0] > start + 1e-9 or entry.positions[-1] < end - 1e-9:
                raise FekcalError(
                    f"the stress profile runs from x = {entry.positions[0]:.6g} to {entry.positions[-1]:.6g} W, but the "
                    f"crack's faces from {start:.6g} to {end:.6g} W; extend the table"
                )
            return np.interp(x, entry.positions, entry.stresses)
        from fekcal.expression.arithmetic import evaluate
        from fekcal.expression.parser import parse

        everywhere = np.concatenate([x, np.linspace(start, end, 513)])
        stress = evaluate(parse(entry.expression), {"x": everywhere})
        for place in everywhere[~(np.abs(stress) < 1e30)][:1]:
            raise FekcalError(f"the stress on the faces is not a finite number at x = {place:.6g}")
        return stress[: len(x)]
