"""K for any stress on the crack faces, from the moments of the weight function."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.polynomial import legendre

from fekcal.arrays import Array, Numbers
from fekcal.curves.record import Profile, Weighted, WeightFunction
from fekcal.curves.series import FittedCurve
from fekcal.errors import FekcalError

_NODES, _WEIGHTS = legendre.leggauss(8)
# Panels of that Gauss rule along the faces: for a value, for a second opinion on it, and for the check of overlap.
_PANELS, _ROUGHER_PANELS, _OVERLAP_PANELS = 64, 27, 8
_PROFILE_SAMPLES = 513  # at which a profile is searched for compression, or for a singularity
_KEPT_EXPANSIONS = 2**15
_EVEN_WITHIN = 1e-3  # of the largest stress
OVERLAP_STEPS = 80  # shorter cracks, over which an opening is integrated
_LEAST_OVERLAP = 0.01  # of the largest opening


class _Expansion(NamedTuple):
    terms: Array  # the profile's coefficients
    rest: float  # the root mean square of what they miss


def is_even(x: Array, stress: Array) -> bool:
    """Compared between the rows, since at a step a table has two values."""
    rows = np.unique(np.append(0, np.abs(x[np.abs(x) <= min(-x[0], x[-1])])).round(9))
    both = np.concatenate([rows[:-1] + share * np.diff(rows) for share in (0.01, 0.99)])
    difference = np.interp(both, x, stress) - np.interp(-both, x, stress)
    return bool(np.abs(difference).max(initial=0) <= _EVEN_WITHIN * np.abs(stress).max())


class WeightedCurve:
    """K for a stress on the faces, by the weight function (Bueckner 1970; Rice 1972).

    With t = √(distance from the tip over the loaded length), the weight function times t is smooth. So the profile is
    expanded as Σ cₙ·P₂ₙ(t) in even Legendre polynomials, whose K are the moments Mₙ, and K = Σ cₙ·Mₙ.
    """

    def __init__(self, entry: Weighted | Profile, function: WeightFunction) -> None:
        self._entry = entry
        self._function = function
        self._moments = [FittedCurve(series, function.axis) for series in function.moments]
        self._norms = 4 * np.arange(len(self._moments)) + 1  # 1/∫P₂ₙ² dt, from 0 to 1
        self._expansion = lru_cache(_KEPT_EXPANSIONS)(
            self._new_expansion
        )  # a life asks for the same lengths many times

    def scalar(self, alpha: float) -> float:
        return float(self.value(np.array([alpha]))[0])

    def value(self, alpha: Array) -> Array:
        return self._intensities(alpha, self._moments_at(alpha), _PANELS)

    def error(self, alpha: Array) -> Array:
        """The sum of the moments' own errors, the terms that are left out, and the error of the quadrature."""
        moment_errors = np.transpose([moment.error(alpha) for moment in self._moments])
        found = []
        for x, moments, errors in zip(alpha, self._moments_at(alpha), moment_errors):
            terms, rest = self._expansion(x, _PANELS)
            rougher = self._expansion(x, _ROUGHER_PANELS).terms
            # The profile's remainder times the weight function's, for which its last three moments stand.
            beyond = 2 * rest * np.sqrt(self._norms[-3:] @ moments[-3:] ** 2)
            quadrature = 3 * abs((terms - rougher) @ moments)
            found.append(np.abs(terms) @ errors + beyond + quadrature)
        return np.array(found)

    def slope(self, alpha: Array) -> Array:
        """By a central difference, which is one-sided at the ends of the range."""
        axis = self._function.axis
        step = 1e-5 * alpha
        low = np.maximum(alpha - step, np.minimum(alpha, axis.low))
        high = np.minimum(alpha + step, np.maximum(alpha, axis.high))
        return (self.value(high) - self.value(low)) / (high - low)

    def faces_overlap(self, alpha: float) -> bool:
        """Whether the opening is negative anywhere on the faces.

        The opening at x is the integral of K times the weight function, over the cracks that reach past x (Rice 1972).
        Cracks shorter than the fits are given the shortest one's weight function, scaled to their length.
        """
        start, end = self._extent(alpha)
        _, tip_rate = self._function.end
        if min(self._profile(np.linspace(start, end, _PROFILE_SAMPLES), start, end)) >= 0 or tip_rate <= 0:
            return False
        shorter = alpha - (end - start) / tip_rate * (np.arange(OVERLAP_STEPS) + 0.5) / OVERLAP_STEPS
        shorter = shorter[self._loaded_length(shorter) > 0]
        fitted = np.clip(shorter, self._function.axis.low, self._function.axis.high)
        moments = self._moments_at(fitted)
        starts, ends = self._extent(shorter)
        intensities = self._intensities(shorter, moments, _OVERLAP_PANELS)
        # The moments are relative to √(πa), which for a short crack goes as the root of its loaded length.
        scale = fitted / self._loaded_length(fitted)
        openings = []
        for x in np.linspace(start, end, OVERLAP_STEPS // 4, endpoint=False):
            reaching = ends > x + 1e-9
            t = np.sqrt(np.minimum((ends - x) / (ends - starts), 1)[reaching])
            shape = np.sum(self._even_legendre(t) * self._norms * moments[reaching], axis=1)
            openings.append(np.sum((intensities * scale)[reaching] * shape / t))
        return bool(min(openings) < -_LEAST_OVERLAP * np.abs(openings).max())

    def _moments_at(self, alpha: Array) -> Array:
        """One row for each alpha."""
        return np.transpose([moment.value(alpha) for moment in self._moments])

    def _intensities(self, alpha: Array, moments: Array, panels: int) -> Array:
        return np.array([self._expansion(x, panels).terms @ row for x, row in zip(alpha, moments)])

    def _even_legendre(self, t: Array) -> Array:
        return np.asarray(legendre.legvander(t, 2 * len(self._moments) - 2)[:, ::2], dtype=float)

    def _extent(self, alpha: Numbers) -> tuple[Numbers, Numbers]:
        """The x/W at which the loaded faces start, and that of the tip."""
        start, start_rate = self._function.start
        end, end_rate = self._function.end
        return start + start_rate * alpha, end + end_rate * alpha

    def _loaded_length(self, alpha: Array) -> Array:
        start, end = self._extent(alpha)
        return end - start

    def _new_expansion(self, alpha: float, panels: int) -> _Expansion:
        """By Gauss quadrature in t, with a panel's edge at each corner of a tabulated profile."""
        start, end = self._extent(alpha)
        corners = np.array([x for x in self._entry.positions if min(start, end) < x < max(start, end)])
        edges = np.union1d(np.linspace(0, 1, panels + 1), np.sqrt((end - corners) / (end - start)))
        t = (edges[:-1, None] + np.diff(edges)[:, None] * (_NODES + 1) / 2).ravel()
        weights = np.outer(np.diff(edges), _WEIGHTS / 2).ravel()
        stress = self._profile(end - (end - start) * t**2, start, end)
        basis = self._even_legendre(t)
        terms = self._norms * ((weights * stress) @ basis)
        return _Expansion(terms, float(np.sqrt(weights @ (stress - basis @ terms) ** 2)))

    def _profile(self, x: Array, start: float, end: float) -> Array:
        """The stress at x. It is refused unless it is known over the whole of the faces, from `start` to `end`."""
        entry, (start, end) = self._entry, sorted((start, end))
        if entry.expression is None:
            if entry.positions[0] > start + 1e-9 or entry.positions[-1] < end - 1e-9:
                raise FekcalError(
                    f"the stress profile runs from x = {entry.positions[0]:.6g} to {entry.positions[-1]:.6g} W, "
                    "but the "
                    f"crack's faces from {start:.6g} to {end:.6g} W; extend the table"
                )
            return np.interp(x, entry.positions, entry.stresses)
        from fekcal.expression.arithmetic import evaluate
        from fekcal.expression.parser import parse

        everywhere = np.concatenate([x, np.linspace(start, end, _PROFILE_SAMPLES)])
        stress = evaluate(parse(entry.expression), {"x": everywhere})
        singular = everywhere[~(np.abs(stress) < 1e30)]
        if len(singular):
            raise FekcalError(f"the stress on the faces is not a finite number at x = {singular[0]:.6g}")
        return stress[: len(x)]
