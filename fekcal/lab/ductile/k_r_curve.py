"""ASTM E561: K against the effective crack extension, which follows from the secant compliance."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING

import numpy as np

from fekcal import units
from fekcal.arrays import Array
from fekcal.catalog.standards import standards_of
from fekcal.errors import FekcalError
from fekcal.lab.basis import Basis, basis, by_standard
from fekcal.lab.driving_force import driving_intensity, driving_notes
from fekcal.lab.net_section import net_section_load
from fekcal.lab.piece import Piece
from fekcal.lab.provisions import Provision, Provisions
from fekcal.lab.rules import Rule, is_valid
from fekcal.lab.specimen import Specimen, piece_of
from fekcal.lab.toughness import secant_construction
from fekcal.lab.toughness_rules import crack_front
from fekcal.showing import Tabular
from fekcal.units import FORCE, INTENSITY, LENGTH, STRESS, Measured

if TYPE_CHECKING:
    from pint import Quantity

WRONG_GAUGE = 1.3  # a slope that is off by this factor is not that gauge's
SLOPE_DOUBT = 0.005  # the least error of the initial slope, as a share of it
BROKEN = 0.5  # of the largest force; a step down by this much is the fracture


@dataclass(frozen=True, repr=False)
class KRCurve(Tabular):
    """The result of an E561 test.

    Attributes:
        force, a_eff, delta_a_eff, K: At each reading past the record's straight part.
        a: The physical length: the effective one less the plastic zone.
        size_ok: Whether the ligament is still large enough there, and has been all along.
        Kc: K at the largest force, with the effective length.
        Kc_error: What it changes by with the doubt in the initial slope.
        K_app: The same with the first length.
        modulus: The effective one, which gives the initial slope the measured length.
        limits: Each number of the method, with its meaning and whether it was seen, is unconfirmed or was given.
    """

    Kc: "Quantity"
    Kc_error: "Quantity"
    K_app: "Quantity"
    modulus: "Quantity" = field(repr=False)
    force: "Quantity" = field(repr=False)
    a_eff: "Quantity" = field(repr=False)
    delta_a_eff: "Quantity" = field(repr=False)
    a: "Quantity" = field(repr=False)
    K: "Quantity" = field(repr=False)
    size_ok: np.ndarray = field(repr=False)
    checks: tuple[Rule, ...] = field(repr=False)
    basis: Basis = field(repr=False)
    notes: tuple[str, ...] = field(repr=False)
    limits: Mapping[str, Provision] = field(repr=False)

    @property
    def valid(self) -> bool | None:
        """Of the curve up to the largest force. None while no rule fails and some are not checked."""
        return is_valid(self.checks)


def e561(
    specimen: Specimen,
    displacement: Measured,
    force: Measured,
    *,
    a: Measured,
    yield_strength: Measured,
    gauge: str = "cmod",
    slope: Measured = None,
    linear_range: Sequence[Measured] | None = None,
    limits: Mapping[str, float] | None = None,
    standard: bool = True,
) -> KRCurve:
    """The K-R curve of a record of force against displacement.

    Args:
        specimen: The specimen, with its sizes and, for a check of the record's slope, E.
        displacement, force: Of each reading, with their units.
        a: The first crack length, or its readings along the front; half of it for a center crack.
        yield_strength: The 0.2% yield strength, with its unit.
        gauge: What the displacement is.
        slope, linear_range: Override the initial slope, or the two forces between which it is fitted.
        limits: Values in place of the method's, by the names that docs/ductile.md lists.
        standard: Use the standard's expressions where they cover the specimen.
    """
    given, provisions = piece_of(specimen), Provisions(limits, "e561")
    used, gauged = by_standard(given, standard), by_standard(given, standard, gauge, inverse=True, method="E647")
    if not used.is_by_force:
        raise FekcalError(f"E561 needs a loading by a force, and {used.calibration.loading} is a stress")
    strength = units.positive("the yield strength", yield_strength, STRESS)
    first = crack_front(np.atleast_1d(units.read("a", a, LENGTH, used.width))).length
    built = secant_construction(displacement, force, slope, linear_range)
    modulus = float(gauged.modulus_from(gauged.alpha(first), 1 / built.slope, gauge))
    gap = modulus / given.modulus - 1 if given.modulus else None
    if gap and abs(np.log1p(gap)) > np.log(WRONG_GAUGE):
        raise FekcalError(
            f"the record's slope gives an effective modulus {gap:+.0%} from E, if it is of {gauge}; check the gauge and "
            "its span, the units, the sizes and E"
        )
    gauged, notes = replace(gauged, modulus=modulus), [note for note in built.notes if "PQ" not in note]

    P, v = built.force, built.displacement - built.origin
    peak = int(np.argmax(P))
    longest = min(gauged.calibration.range[1], used.calibration.range[1])
    is_beyond = v > P * float(gauged.compliance(longest, gauge)) * (1 - 2 * SLOPE_DOUBT)
    is_over = (is_beyond | (np.diff(P, prepend=P[0]) < -BROKEN * P[peak] / 2)) & (np.arange(len(P)) >= built.linear[1])
    end = int(np.argmax(np.append(is_over, True)))
    if end <= peak:
        raise FekcalError(
            "the effective crack leaves the calibration before the largest force: the ligament has yielded; use e1820"
        )
    if end < len(P):
        notes.append(f"Readings after the fracture, or past alpha {longest:g}, were left out: {len(P) - end}.")
    rows = slice(min(built.linear[1], peak), end)
    shortest = float(gauged.compliance(max(gauged.calibration.range[0], used.calibration.range[0]), gauge))
    alpha = gauged.alpha_from_compliance(np.maximum(v[rows] / P[rows], shortest), gauge)
    K, at = P[rows] * driving_intensity(used, alpha), peak - rows.start
    zone = (K / strength) ** 2 / (provisions["zone_divisor"] * np.pi)
    physical = np.maximum(used.length(alpha) - zone, first)
    name, share = _size(used, P[rows], physical, provisions["ligament_zones"] * zone, strength)
    size_ok = np.logical_and.accumulate(share <= 1)
    shifted = gauged.alpha_from_compliance(v[peak] / P[peak] * (1 + SLOPE_DOUBT), gauge)
    error = abs(P[peak] * driving_intensity(used, shifted) - K[at]) * max(1, built.error / built.PQ / (2 * SLOPE_DOUBT))

    about, most = basis(given, used, "E561", "the method of ASTM E561", alpha), provisions["modulus_gap"]
    checks = [
        provisions.marked(Rule(f"up to the largest force: {name}", float(share[: at + 1].max()), most=1)),
        provisions.marked(Rule("effective modulus over E, less 1", gap, -most, most, needs="E"), "modulus_gap"),
    ]
    if not about.is_standard:
        checks.append(Rule("a specimen and expression of the standard", None, needs="one of the standard's own"))
    if not size_ok.all():
        notes.append(f"From K = {K[~size_ok][0] / 1e6:.4g} MPa√m on, the ligament is too small, and K does not hold.")
    if peak == len(P) - 1:
        notes.append("The record ends at its largest force, so Kc is right only if the specimen broke there.")
    notes += [f"Compliances are read by {gauged.calibration.source}. A thin sheet must have been kept from buckling."]
    return KRCurve(
        Kc=units.quantity(K[at], INTENSITY),
        Kc_error=units.quantity(error, INTENSITY),
        K_app=units.quantity(P[peak] * driving_intensity(used, used.alpha(first)), INTENSITY),
        modulus=units.quantity(modulus, STRESS),
        force=units.quantity(P[rows], FORCE),
        a_eff=units.quantity(used.length(alpha), LENGTH),
        delta_a_eff=units.quantity(used.length(alpha) - first, LENGTH),
        a=units.quantity(physical, LENGTH),
        K=units.quantity(K, INTENSITY),
        size_ok=size_ok,
        checks=tuple(checks),
        basis=about,
        notes=(*notes, *driving_notes(used, alpha), *provisions.notes("ASTM E561")),
        limits=provisions.by_name,
    )


def _size(piece: Piece, force: Array, length: Array, least_ligament: Array, strength: float) -> tuple[str, Array]:
    """The rule of size, and each reading's share of what it allows. Another specimen than the standard's must keep both."""
    rule, yield_load = standards_of(piece.calibration).e561, net_section_load(piece, strength)
    by_ligament = least_ligament / piece.ligament(length)
    if rule == "ligament" or not yield_load:
        return "the least ligament over the ligament", by_ligament
    by_stress = force / yield_load(piece.alpha(length))
    if rule:
        return "the net section's stress over yield", by_stress
    return "the share of the ligament or the net section that is needed", np.maximum(by_ligament, by_stress)
