"""The deviation of an expression from a calibration, and the verdict on its claim."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

import numpy as np

from fekcal.curves.calibration import Calibration
from fekcal.curves.record import Conventions
from fekcal.curves.series import Array

Verdict = Literal["holds", "exceeds", "undecided", "no-claim"]
Span = tuple[float, float]
SAMPLES = 3001


class Deviation(NamedTuple):
    """Expression/reference − 1 against alpha, or for an inverse its miss in alpha, with the reference's error in it."""

    alpha: Array
    value: Array
    error: Array

    def worst(self) -> int:
        """The index of the largest deviation, or of the first place where there is no number."""
        return int(np.argmax(np.where(np.isfinite(self.value), np.abs(self.value), np.inf)))

    def verdict(self, claimed: float | None) -> Verdict:
        if not np.isfinite(self.value).all():
            return "exceeds"
        if claimed is None:
            return "no-claim"
        if np.all(np.abs(self.value) + self.error <= claimed):
            return "holds"
        return "exceeds" if np.any(np.abs(self.value) - self.error > claimed) else "undecided"

    def holding(self, claimed: float | None) -> tuple[Span, ...]:
        """The stretches over which the claim surely holds."""
        inside = np.abs(self.value) + self.error <= (-1 if claimed is None else claimed)
        ends = np.flatnonzero(np.diff(inside, prepend=False, append=False)).reshape(-1, 2)
        return tuple((float(self.alpha[i]), float(self.alpha[j - 1])) for i, j in ends if j - i > 1)


@dataclass(frozen=True, kw_only=True)
class Check:
    """One expression against its reference. Deviations are fractions, or for an inverse, differences in alpha."""

    id: str
    geometry: str
    loading: str
    quantity: str
    range: Span
    claimed: float | None
    worst: float
    at: float
    error: float  # of `worst`, from the reference's own
    verdict: Verdict
    holds_over: Span | None  # the longest of `holding`
    holding: tuple[Span, ...] = field(repr=False)
    expression: str = field(repr=False)
    u: str | None = field(repr=False)  # an inverse expression's variable
    reference: str = field(repr=False)
    parameters: Mapping[str, float] = field(repr=False)
    conventions: Conventions = field(repr=False)
    citation: str = field(default="", repr=False)
    unconfirmed: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    converged: bool = field(default=True, repr=False)
    deviation: Deviation = field(repr=False, compare=False)


def deviation(
    function: Callable[[Array], Array],
    curve: Calibration,
    quantity: str,
    alpha: Array,
    inverse: bool,
    tip: str | None = None,
) -> Deviation:
    """`function` gives the quantity from alpha, or if `inverse`, alpha from the quantity."""
    reference, error = curve.value(quantity, alpha, tip=tip), curve.error(quantity, alpha, tip=tip)
    with np.errstate(all="ignore"):
        if inverse:
            found = function(reference)
            return Deviation(alpha, found - alpha, np.abs(function(reference + error) - found))
        ratio = function(alpha) / reference
        return Deviation(alpha, ratio - 1, np.abs(ratio * error / reference))


def judged(found: Deviation, claimed: float | None, curve: Calibration, **description: Any) -> Check:
    worst, holding = found.worst(), found.holding(claimed)
    return Check(
        geometry=curve.geometry,
        loading=curve.loading,
        range=(float(found.alpha[0]), float(found.alpha[-1])),
        claimed=claimed,
        worst=float(found.value[worst]),
        at=float(found.alpha[worst]),
        error=float(found.error[worst]),
        verdict=found.verdict(claimed),
        holds_over=max(holding, key=lambda span: span[1] - span[0], default=None),
        holding=holding,
        reference=curve.source,
        parameters=curve.parameters,
        conventions=curve.conventions,
        converged=curve.converged,
        deviation=found,
        **description,
    )
