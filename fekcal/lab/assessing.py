"""J at a load by the elastic plus plastic estimate, and the point on a failure assessment diagram. In N and m."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from fekcal import units
from fekcal.arrays import Array
from fekcal.errors import FekcalError, finite
from fekcal.lab.basis import require_through_crack
from fekcal.lab.driving_force import driving_error, driving_intensity, driving_notes
from fekcal.lab.piece import Piece
from fekcal.lab.plastic_curves import PROOF_STRAIN, plastic_curve, plastic_subject
from fekcal.model.quantities import Estimate
from fekcal.showing import Shown

if TYPE_CHECKING:
    from pint import Quantity

LOAD_TOLERANCE = 3e-3  # J goes with the load to the power N + 1, so the library's is too rough
ZONE_DIVISORS = {"stress": 2, "strain": 6}


class Strength(NamedTuple):
    """Of ε = σ/E + 0.002·(σ/σy)ᴺ."""

    yielding: float
    hardening: float | None = None
    ultimate: float | None = None


@dataclass(frozen=True, repr=False)
class Assessment(Shown):
    """A point on the failure assessment diagram, for a primary load alone.

    Attributes:
        Lr, Kr: The load over the limit load at the yield strength, and K over the toughness.
        Lr_error, Kr_error: Of the calibrations.
        line: The diagram's height at Lr: that of Option 1 in BS 7910:2013, for a metal with no yield plateau.
        Lr_max: The flow stress over the yield strength, where the diagram ends.
        acceptable: Whether the point lies inside; None if the errors leave that open.
        reserve: The factor on the load that brings it to the line.
        K, limit_load: With their units.
        J, J_error: By the elastic plus plastic estimate, if a hardening was given.
        notes: What it assumes.
    """

    Lr: float
    Kr: float
    acceptable: bool | None
    reserve: float
    line: float = field(repr=False)
    Lr_max: float = field(repr=False)
    Lr_error: float = field(repr=False)
    Kr_error: float = field(repr=False)
    K: "Quantity" = field(repr=False)
    limit_load: "Quantity" = field(repr=False)
    J: "Quantity | None" = field(repr=False)
    J_error: "Quantity | None" = field(repr=False)
    notes: tuple[str, ...] = field(repr=False)
    diagram: Callable[[ArrayLike], Array] = field(repr=False)


def _plastic_load(piece: Piece, alpha: float, strength: float, hardening: float, tol: float | None) -> Estimate:
    """The limit load, or the load at which J = σy·ε₀·W."""
    require_through_crack(piece.calibration)
    plane, (gross, net) = piece.calibration.conventions.material.plane, piece.thicknesses()
    if plane == "3D":
        raise FekcalError("plasticity is solved in the plane only; take the plane model, in plane stress or strain")
    name = "limit_load" if math.isinf(hardening) else "plastic_load"
    curve = plastic_curve(plastic_subject(piece, hardening, plane), [name], (alpha, alpha), tol)
    scale = strength * (net * piece.width if piece.is_by_force else net / gross)
    return Estimate(curve.value(name, alpha), curve.error(name, alpha)).times(scale)


def _modulus(piece: Piece, strength: Strength) -> float:
    if not piece.modulus or not 1e-4 < strength.yielding / piece.modulus < 0.1:
        raise FekcalError("the modulus E is needed, and the yield strength must be from E/10,000 to E/10")
    return piece.modulus


def estimated_J(piece: Piece, alpha: float, load: Any, strength: Strength) -> tuple[Any, Any]:
    """J and its numerical error (Kumar, German and Shih 1981). The elastic part is of a crack with its plastic zone."""
    modulus, material = _modulus(piece, strength), piece.calibration.conventions.material
    N = finite("hardening", strength.hardening)
    if np.any(load < 0) or np.any(piece.intensity(alpha) < 0):
        raise FekcalError("J is estimated for a load that opens the crack; give a positive one")
    reference = _plastic_load(piece, alpha, strength.yielding, N, LOAD_TOLERANCE)
    limit = _plastic_load(piece, alpha, strength.yielding, math.inf, None)
    plastic = PROOF_STRAIN * strength.yielding * piece.width * (load / reference.value) ** (N + 1)
    zone = (load * driving_intensity(piece, alpha) / strength.yielding) ** 2 / (ZONE_DIVISORS[material.plane] * np.pi)
    longer = piece.unchecked_alpha(piece.length(alpha) + zone * (N - 1) / (N + 1) / (1 + (load / limit.value) ** 2))
    low, high = piece.calibration.range
    if np.any(longer > high):
        raise FekcalError(f"with its plastic zone the crack passes the calibration's alpha, {low:g} to {high:g}")
    elastic = (load * driving_intensity(piece, longer)) ** 2 / (modulus * material.modulus / material.E)
    error = plastic * ((1 + reference.error / reference.value) ** (N + 1) - 1)
    return elastic + plastic, error + 2 * elastic * driving_error(piece, longer)


def option_1(modulus: float, yielding: float, ultimate: float) -> Callable[[ArrayLike], Array]:
    """f(Lr) of BS 7910:2013, for continuous yielding, and zero past Lr_max."""
    mu, N = min(0.001 * modulus / yielding, 0.6), max(0.3 * (1 - yielding / ultimate), 1e-9)

    def f(given: ArrayLike) -> Array:
        Lr = np.asarray(given, dtype=float)
        below = np.minimum(Lr, 1)
        height = (
            (0.3 + 0.7 * np.exp(-mu * below**6)) / np.sqrt(1 + below**2 / 2) * np.maximum(Lr, 1) ** ((N - 1) / (2 * N))
        )
        return np.where(Lr < (yielding + ultimate) / (2 * yielding), height, 0)

    return f


def assessed(piece: Piece, alpha: float, load: float, strength: Strength, toughness: float) -> Assessment:
    from scipy.optimize import brentq

    yielding, hardening, ultimate = strength
    if not ultimate or ultimate < yielding or np.ndim(load) or load <= 0:
        raise FekcalError("an assessment takes one positive load, and an ultimate strength that is at least the yield")
    f, notes = option_1(_modulus(piece, strength), yielding, ultimate), driving_notes(piece, alpha)
    limit = _plastic_load(piece, alpha, yielding, math.inf, None)
    K = load * float(driving_intensity(piece, alpha))
    Lr, Kr, Lr_max = load / limit.value, K / toughness, (yielding + ultimate) / (2 * yielding)
    Lr_error, Kr_error = Lr * limit.error / limit.value, Kr * float(np.nan_to_num(driving_error(piece, alpha)))
    is_inside = [bool(Kr + sign * Kr_error < f(Lr + sign * Lr_error)) for sign in (-1, 1)]
    J, J_error = (None, None) if hardening is None else estimated_J(piece, alpha, load, strength)
    notes += [
        f"The limit load is von Mises', in {piece.calibration.conventions.material.state}; plane stress is the safer.",
        "The line is Option 1 of BS 7910:2013 for a metal with no yield plateau, from a restatement. There is no "
        "residual stress and no safety factor in it.",
    ]
    return Assessment(
        Lr=Lr,
        Kr=Kr,
        acceptable=is_inside[0] if is_inside[0] == is_inside[1] else None,
        reserve=float(brentq(lambda factor: f(factor * Lr) - factor * Kr - 1e-12, 0, 1.001 * Lr_max / Lr)),
        line=float(f(Lr)),
        Lr_max=Lr_max,
        Lr_error=Lr_error,
        Kr_error=Kr_error,
        K=units.quantity(K, units.INTENSITY),
        limit_load=units.quantity(limit.value, piece.load_dimension),
        J=None if J is None else units.quantity(J, units.ENERGY),
        J_error=None if J_error is None else units.quantity(J_error, units.ENERGY),
        notes=tuple(notes),
        diagram=f,
    )
