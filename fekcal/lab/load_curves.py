"""`load_curve`: force, openings and J along the loading of an elastic-plastic specimen."""

import warnings
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np

from fekcal import units
from fekcal.curves.fronts import OVERLAPPING
from fekcal.errors import FekcalError, FekcalWarning, MissedTolerance, finite
from fekcal.lab import stress_strain
from fekcal.lab.basis import require_through_crack
from fekcal.lab.piece import Piece
from fekcal.lab.specimen import Specimen, piece_of
from fekcal.showing import Tabular
from fekcal.solving.settings import missed_tolerance
from fekcal.solving.subject import subject
from fekcal.units import ENERGY, LENGTH, STRAIN, STRESS, Dimension, Measured

if TYPE_CHECKING:
    from pint import Quantity

TOLERANCE, STEPS, MOST_STEPS = 1e-2, 20, 400
SMALL_OPENING = 0.1  # of the ligament; a tip that opens by more has changed the specimen's shape
MOST_EXTRAPOLATED = 0.2  # of the energy
THEORY = "This is small-strain deformation plasticity: the crack does not grow, and nothing unloads, necks or turns."


@dataclass(frozen=True, repr=False)
class LoadCurve(Tabular):
    """From rest to the end of the loading.

    Attributes:
        values: "load", "J" and each gauge's opening, at each step. "ctod" is the line of the crack's flanks at the tip.
        errors: A bound on the numerical error of each, at the same work.
        converged: Whether the load and J are within the tolerance all along.
        notes: What the solve assumes.
    """

    values: Mapping[str, "Quantity"] = field(repr=False)
    errors: Mapping[str, "Quantity"] = field(repr=False)
    converged: bool
    notes: tuple[str, ...] = field(repr=False)


def load_curve(
    specimen: Specimen,
    a: Measured,
    *,
    until: Measured,
    gauge: str = "cmod",
    yield_strength: Measured = None,
    hardening: float | None = None,
    stress: Measured = None,
    strain: Measured = None,
    engineering: bool | None = None,
    plastic_strain: bool = False,
    steps: int = STEPS,
    tol: float | None = None,
) -> LoadCurve:
    """Solve by small-strain deformation plasticity, in the plane state of the specimen's calibration.

    Args:
        specimen: The specimen, with its sizes and E.
        a: The crack length, with its unit; half of it for a center crack.
        until: The last load, J, or opening of the gauge, as its unit says.
        gauge: The one that `until` is of.
        yield_strength, hardening: σy and N of the Ramberg–Osgood law ε = σ/E + 0.002·(σ/σy)ᴺ.
        stress, strain: In place of those, a measured table: stresses with their unit, and plain strains.
        engineering: Whether the table is of engineering values; by default only if its stress falls.
        plastic_strain: Its strains have no elastic part.
        steps: How many states are solved.
        tol: The relative error allowed in the load and in J; 0.01 by default.
    """
    from fekcal.solving.plastic import solve_path

    piece, tolerance = piece_of(specimen), TOLERANCE if tol is None else finite("tol", tol)
    curve, (gross, net) = piece.calibration, piece.thicknesses()
    require_through_crack(curve)
    if net < gross:
        raise FekcalError(
            "a plane solve cannot hold side grooves, which count one way while elastic and another once yielded; "
            "leave out BN, and solve with B set to each thickness for bounds"
        )
    if not piece.modulus or not 2e-3 <= tolerance <= 0.1 or steps not in range(2, MOST_STEPS + 1):
        raise FekcalError(f"a load curve needs the modulus E, a tol from 0.002 to 0.1, and 2 to {MOST_STEPS} steps")
    if (stress is None) != (strain is None) or {yield_strength is None, hardening is None} != {stress is not None}:
        raise FekcalError("give the yield strength and the hardening, or else a table of stress and strain")
    if hardening is not None:
        law = stress_strain.ramberg_osgood(units.positive("the yield strength", yield_strength, STRESS), hardening)
    else:
        strains = units.read("strain", strain, STRAIN) if hasattr(strain, "units") else np.asarray(strain, float)
        table = strains, units.read("stress", stress, STRESS)
        law = stress_strain.measured(*table, piece.modulus, engineering, plastic_strain)
    strength, yield_strain = law.yield_strength, law.yield_strength / piece.modulus
    if not 1e-4 < yield_strain < 0.1:
        raise FekcalError("the yield strength must be from E/10,000 to E/10; check both")
    scales = {"load": strength * gross * piece.width if piece.is_by_force else strength}
    scales["J"], length = strength * yield_strain * piece.width, yield_strain * piece.width
    name, last = _goal(piece, until, gauge)
    alpha, about = float(piece.alpha(units.positive("a", a, LENGTH, piece.width))), subject(curve)
    is_measured = law.plastic_strains <= law.measured_to
    normalized = law.stresses / strength, law.plastic_strains / yield_strain
    goal = name, last / scales.get(name, length)
    path = solve_path(about, alpha, normalized, goal, int(steps), tolerance, float(normalized[1][is_measured][-1]))

    def physical(found: Mapping[str, np.ndarray]) -> dict[str, "Quantity"]:
        return {
            name: units.quantity(np.append(0, each) * scales.get(name, length), _dimension(piece, name))
            for name, each in found.items()
        }

    doubts = [OVERLAPPING] * path.do_faces_overlap
    if path.values["J"][-1] * scales["J"] / strength > SMALL_OPENING * piece.ligament(piece.length(alpha)):
        doubts.append("by the end J/σy is over a tenth of the ligament, where small strains no longer hold")
    if path.strained_share > MOST_EXTRAPOLATED:
        doubts.append(f"by the end {path.strained_share:.0%} of the work is done past the table's last strain")
    for doubt in doubts:
        warnings.warn(doubt, FekcalWarning, stacklevel=2)
    converged = all(np.all(path.errors[name] <= tolerance * path.values[name]) for name in ("load", "J"))
    if not converged:
        warnings.warn(missed_tolerance(tolerance), MissedTolerance, stacklevel=2)
    notes = [
        THEORY,
        f"It is in {about.material}. Pins are rigid plugs, and line loads are spread over 0.2 W.",
        *law.notes,
    ]
    return LoadCurve(physical(path.values), physical(path.errors), converged, tuple(notes))


def _dimension(piece: Piece, name: str) -> Dimension:
    return {"load": piece.load_dimension, "J": ENERGY}.get(name, LENGTH)


def _goal(piece: Piece, until: Measured, gauge: str) -> tuple[str, float]:
    for name in ("load", "J", gauge):
        try:
            return name, units.positive("until", until, _dimension(piece, name))
        except FekcalError:
            continue
    raise FekcalError(
        f"until is {until!s:.40}; it must be a positive {piece.load_dimension.name}, J or opening, with its unit"
    )
