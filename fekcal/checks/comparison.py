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


def is_judged_by_front(curve: Calibration) -> bool:
    """Under anything but tension, K at one place on an elliptical front can pass through zero."""
    return curve.conventions.is_part_through and bool(curve._fronts) and curve.loading != "tension"


class Reference:
    """A calibration at some alphas: what an expression is given there, and what it should return."""

    def __init__(self, curve: Calibration, quantity: str, alpha: Array, inverse: bool, tip: str | None = None) -> None:
        values = curve.value(quantity, alpha, tip=tip)
        # A published expression is the standard of a copy, so its own error does not count.
        errors = curve.error(quantity, alpha, tip=tip) if curve._is_solved else 0 * alpha
        self.alpha, (self.inputs, self.targets) = alpha, (values, alpha) if inverse else (alpha, values)
        self.scales = np.ones_like(alpha) if inverse else values
        self.errors = np.abs(errors / (curve.slope(quantity, alpha, tip=tip) if inverse else 1))
        law = curve.conventions.crack_length
        if is_judged_by_front(curve) and not inverse:
            self.scales = np.maximum(np.abs(values), curve._front_curves(tip).largest(alpha)[0])
        if quantity == "T" and not inverse and "KI" in curve.quantities and law:
            # T passes through zero, so it is judged as its tolerance is.
            nominal = np.abs(curve.value("KI", alpha, tip=tip))
            nominal /= np.sqrt(np.pi * (law[0] + law[1] * alpha)) if curve.conventions.reference == "force" else 1
            self.scales = np.maximum(np.abs(values), nominal)

    def deviation(self, found: Array) -> Deviation:
        with np.errstate(all="ignore"):
            value = (found - self.targets) / self.scales
            return Deviation(self.alpha, value, np.abs(self.errors / self.scales) * np.maximum(1, np.abs(1 + value)))


def deviation(
    function: Callable[[Array], Array],
    curve: Calibration,
    quantity: str,
    alpha: Array,
    inverse: bool,
    tip: str | None = None,
) -> Deviation:
    """`function` gives the quantity from alpha, or if `inverse`, alpha from the quantity."""
    reference = Reference(curve, quantity, alpha, inverse, tip)
    return reference.deviation(function(reference.inputs))


class Repair(NamedTuple):
    explanation: str
    expression: str | None  # repaired, in alpha or u
    worst: float  # its deviation
    as_written: str | None = None  # repaired, in the user's own names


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
    normalization: str = field(repr=False)  # the expression's own
    matches: str | None = None
    diagnosis: tuple[Repair, ...] = ()
    is_published: bool = field(default=False, repr=False)
    citation: str = field(default="", repr=False)
    unconfirmed: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    calibration: Calibration = field(repr=False, compare=False)
    deviation: Deviation = field(repr=False, compare=False)

    @property
    def parameters(self) -> Mapping[str, float]:
        return self.calibration.parameters

    @property
    def conventions(self) -> Conventions:
        return self.calibration.conventions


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
        calibration=curve,
        deviation=found,
        **description,
    )
