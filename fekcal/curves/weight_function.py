"""K for any stress on the crack faces, from the moments of the weight function."""

from collections.abc import Callable, Sequence
from functools import cache, cached_property, lru_cache
from typing import NamedTuple

import numpy as np
from numpy.polynomial import legendre

from fekcal.arrays import Array, Numbers
from fekcal.curves.chebyshev import FittedCurve
from fekcal.curves.record import Axis, FaceStressK, Line, Moments, Profile, TipFaces, WeightFunction
from fekcal.curves.sums import CurveTerm, QuantityCurve, SummedCurve, central_slope
from fekcal.errors import FekcalError

_NODES, _WEIGHTS = legendre.leggauss(8)
# Panels of that Gauss rule along the faces: for a value, for a second opinion on it, and for the check of overlap. The
# first two share no inner edge, so that their difference shows a step in the profile wherever that lies.
_PANELS, _ROUGHER_PANELS, _OVERLAP_PANELS = 64, 27, 8
# A table with more rows than this on the faces is taken by its mean over each of a fixed number of cells, so that its
# density costs nothing. Eight cells to a panel put a smooth profile's K within 1e-5 of that by Gauss's rule.
_MOST_CORNERS, _CELLS_PER_PANEL = 32, 8
PROFILE_SAMPLES = 513  # at which a profile is searched for compression, or for a singularity
COVERED = 1e-9  # of W: a table that stops this short of the faces' end reaches it
_KEPT_EXPANSIONS = 2**15  # a life asks for the same crack lengths many times
# The error's margins are judgements. The last few moments stand for all that are left out, and two quadratures may
# agree better than either is.
_TAIL_MOMENTS, _TAIL_MARGIN, _QUADRATURE_MARGIN = 3, 2, 3
_OVERLAP_STEPS = 80  # shorter cracks, over which an opening is integrated
_LEAST_OVERLAP = 0.01  # of the largest opening; less could be the error of that coarse integral


class _Expansion(NamedTuple):
    """A profile in the basis of the moments."""

    terms: Array  # its coefficients
    rest: float  # the root mean square of what they miss


def face_stress_curve(entry: FaceStressK, function: WeightFunction) -> QuantityCurve:
    """K of one mode at one tip against alpha: the sum over each part of the faces, and each stress on it."""
    own = {(m.faces, m.stress): m for m in function.moments if (m.mode, m.tip) == (entry.quantity, entry.tip)}
    terms = []
    for number, faces in enumerate(function.faces):
        for stress, profile in entry.profiles.items():
            if (number, stress) not in own:
                raise FekcalError(
                    f"this calibration's weight function lacks {entry.quantity} under {stress}; calibrate again"
                )
            # An expression's x starts anew on each crack, whatever a table's does.
            is_signed = entry.is_signed and (not profile.expression or is_one_center_crack(function.faces))
            terms.append(WeightedCurve(profile, own[number, stress], function.axes[0], faces.extent(is_signed)))
    return terms[0] if len(terms) == 1 else SummedCurve([CurveTerm(term) for term in terms])


def is_one_center_crack(faces: Sequence[TipFaces]) -> bool:
    """Whether the faces are the two sides of one crack, which both start at its center."""
    starts = [side.signed[0] for side in faces if side.signed]
    return len(faces) == len(starts) == 2 and starts[0] == starts[1]


def _gauss_rule(panels: int, terms: int, corners: Array) -> tuple[Array, Array, Array]:
    """Points in t, their weights, and the even Legendre polynomials there, on equal panels that are cut at `corners`."""
    edges = np.union1d(np.linspace(0, 1, panels + 1), corners)
    t = (edges[:-1, None] + np.diff(edges)[:, None] * (_NODES + 1) / 2).ravel()
    basis = np.ascontiguousarray(legendre.legvander(t, 2 * terms - 2)[:, ::2], dtype=float)
    return t, np.outer(np.diff(edges), _WEIGHTS / 2).ravel(), basis


@cache
def _even_gauss_rule(panels: int, terms: int) -> tuple[Array, Array, Array]:
    """The Gauss rule for a profile with no corners."""
    return _gauss_rule(panels, terms, np.zeros(0))


@cache
def _cell_means_of_basis(cells: int, terms: int) -> Array:
    """The mean of each even Legendre polynomial over each of so many equal cells of t, as (cell, term)."""
    t = (np.arange(cells)[:, None] + (_NODES + 1) / 2) / cells
    return np.asarray(np.einsum("cnk,n->ck", legendre.legvander(t, 2 * terms - 2)[..., ::2], _WEIGHTS / 2))


class WeightedCurve:
    """K for one stress on one part of the faces, by the weight function (Bueckner 1970; Rice 1972).

    With t = √(distance from the tip over the loaded length), the weight function times t is smooth. So the profile is
    expanded as Σ cₙ·P₂ₙ(t) in even Legendre polynomials, whose K are the moments Mₙ, and K = Σ cₙ·Mₙ.
    """

    def __init__(self, profile: Profile, moments: Moments, axis: Axis, extent: tuple[Line, Line]) -> None:
        """The loaded faces run over `extent`, from their start to the tip, in the profile's x."""
        self._expression, self._axis = profile.expression, axis
        self._start, self._tip = extent
        self._moments = [FittedCurve(series, axis) for series in moments.series]
        self._positions, self._stresses = np.array(profile.positions), np.array(profile.stresses)
        areas = np.diff(self._positions) * (self._stresses[1:] + self._stresses[:-1]) / 2
        self._areas_to_rows = np.append(0, np.cumsum(areas))
        self._norms = 4 * np.arange(len(self._moments)) + 1  # 1/∫P₂ₙ² dt, from 0 to 1
        self._expansion = lru_cache(_KEPT_EXPANSIONS)(self._new_expansion)

    def scalar(self, alpha: float) -> float:
        return float(self.value(np.array([alpha]))[0])

    def value(self, alpha: Array) -> Array:
        return self._intensities(alpha, self._moments_at(alpha), _PANELS)

    def error(self, alpha: Array) -> Array:
        """The sum of the moments' own errors, the terms that are left out, and the error of the quadrature."""
        moment_errors = np.transpose([moment.error(alpha) for moment in self._moments])
        totals, tail = [], slice(-_TAIL_MOMENTS, None)
        for x, moments, errors in zip(alpha, self._moments_at(alpha), moment_errors):
            terms, rest = self._expansion(x, _PANELS)
            rougher = self._expansion(x, _ROUGHER_PANELS).terms
            # The profile's remainder times the weight function's, by the Cauchy–Schwarz inequality.
            beyond = _TAIL_MARGIN * rest * np.sqrt(self._norms[tail] @ moments[tail] ** 2)
            quadrature = _QUADRATURE_MARGIN * abs((terms - rougher) @ moments)
            totals.append(np.abs(terms) @ errors + beyond + quadrature)
        return np.array(totals)

    def slope(self, alpha: Array) -> Array:
        return central_slope(self, alpha, self._axis.low, self._axis.high)

    def faces_overlap(self, alpha: float) -> bool:
        """Whether the opening is negative anywhere on the faces.

        The opening at x is the integral of K times the weight function, over the cracks that reach past x (Rice 1972).
        Cracks shorter than the fits are given the shortest one's weight function, scaled to their length.
        """
        start, end = self._extent(alpha)
        _, tip_rate = self._tip
        if min(self._stress_at(np.linspace(start, end, PROFILE_SAMPLES), start, end)) >= 0 or tip_rate <= 0:
            return False
        shorter = alpha - (end - start) / tip_rate * (np.arange(_OVERLAP_STEPS) + 0.5) / _OVERLAP_STEPS
        shorter = shorter[self._loaded_length(shorter) > 0]
        fitted = np.clip(shorter, self._axis.low, self._axis.high)
        moments = self._moments_at(fitted)
        starts, ends = self._extent(shorter)
        intensities = self._intensities(shorter, moments, _OVERLAP_PANELS)
        # The moments are relative to √(πa), which for a short crack goes as the root of its loaded length.
        scale = fitted / self._loaded_length(fitted)
        openings = []
        for x in np.linspace(start, end, _OVERLAP_STEPS // 4, endpoint=False):
            reaching = ends > x + 1e-9
            t = np.sqrt(np.minimum((ends - x) / (ends - starts), 1)[reaching])
            shape = np.sum(self._even_legendre(t) * self._norms * moments[reaching], axis=1)
            openings.append(np.sum((intensities * scale)[reaching] * shape / t))
        return bool(min(openings) < -_LEAST_OVERLAP * np.abs(openings).max())

    def _moments_at(self, alpha: Array) -> Array:
        """The moments, with one row for each alpha."""
        return np.transpose([moment.value(alpha) for moment in self._moments])

    def _intensities(self, alpha: Array, moments: Array, panels: int) -> Array:
        """K at each alpha, from the moments there."""
        return np.array([self._expansion(x, panels).terms @ row for x, row in zip(alpha, moments)])

    def _even_legendre(self, t: Array) -> Array:
        """The basis at these t, with one column for each moment."""
        return np.asarray(legendre.legvander(t, 2 * len(self._moments) - 2)[:, ::2], dtype=float)

    def _extent(self, alpha: Numbers) -> tuple[Numbers, Numbers]:
        """The x/W at which the loaded faces start, and that of the tip."""
        start, start_rate = self._start
        end, end_rate = self._tip
        return start + start_rate * alpha, end + end_rate * alpha

    def _loaded_length(self, alpha: Array) -> Array:
        start, end = self._extent(alpha)
        return end - start

    def _new_expansion(self, alpha: float, panels: int) -> _Expansion:
        """The profile's expansion by Gauss quadrature in t, with a panel's edge at each corner of a tabulated profile."""
        start, end = self._extent(alpha)
        first, last = np.searchsorted(self._positions, sorted((start, end)))
        corners = self._positions[first:last]
        if len(corners) > _MOST_CORNERS:
            return self._expansion_by_cells(start, end, panels * _CELLS_PER_PANEL)
        t, weights, basis = (
            _gauss_rule(panels, len(self._moments), np.sqrt((end - corners) / (end - start)))
            if len(corners)
            else _even_gauss_rule(panels, len(self._moments))
        )
        stress = self._stress_at(end - (end - start) * t**2, start, end)
        terms = self._norms * ((weights * stress) @ basis)
        return _Expansion(terms, float(np.sqrt(weights @ (stress - basis @ terms) ** 2)))

    def _expansion_by_cells(self, start: float, end: float, cells: int) -> _Expansion:
        """The expansion of a dense table, from its exact mean over each of many cells that are even in t."""
        self._require_covered(start, end)
        edges = end - (end - start) * np.linspace(0, 1, cells + 1) ** 2
        row = np.clip(np.searchsorted(self._positions, edges) - 1, 0, len(self._positions) - 1)
        mean_past_row = (self._stresses[row] + np.interp(edges, self._positions, self._stresses)) / 2
        areas = self._areas_to_rows[row] + mean_past_row * (edges - self._positions[row])
        stress = np.diff(areas) / np.diff(edges)
        basis = _cell_means_of_basis(cells, len(self._moments))
        terms = self._norms * (stress @ basis) / cells
        return _Expansion(terms, float(np.sqrt(np.mean((stress - basis @ terms) ** 2))))

    def _require_covered(self, start: float, end: float) -> None:
        """Refuse a table that does not reach over the whole of the faces."""
        (first, last), (start, end) = self._positions[[0, -1]], sorted((start, end))
        if first > start + COVERED or last < end - COVERED:
            raise FekcalError(
                f"the stress profile runs from x = {first:.6g} to {last:.6g} W, but the crack's faces from "
                f"{start:.6g} to {end:.6g} W; extend the table"
            )

    @cached_property
    def _formula(self) -> Callable[[Array], Array]:
        """The profile's expression as a function of x."""
        from fekcal.expression.arithmetic import evaluate
        from fekcal.expression.parser import parse  # slow to import

        tree = parse(self._expression or "")
        return lambda x: evaluate(tree, {"x": x})

    def _stress_at(self, x: Array, start: float, end: float) -> Array:
        """The stress at x. It is refused unless it is known over the whole of the faces, from `start` to `end`."""
        start, end = sorted((start, end))
        if self._expression is None:
            self._require_covered(start, end)
            return np.interp(x, self._positions, self._stresses)
        everywhere = np.concatenate([x, np.linspace(start, end, PROFILE_SAMPLES)])
        stress = self._formula(everywhere)
        singular = everywhere[~(np.abs(stress) < 1e30)]
        if len(singular):
            raise FekcalError(f"the stress on the faces is not a finite number at x = {singular[0]:.6g}")
        return stress[: len(x)]
