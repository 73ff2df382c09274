"""ASTM E399: P_Q, K_Q, and whether the test is valid."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from fekcal import units
from fekcal.errors import FekcalError, finite
from fekcal.lab.basis import Basis, basis, by_standard
from fekcal.lab.driving_force import driving_intensity, driving_notes
from fekcal.lab.piece import Piece
from fekcal.lab.rules import Rule, is_valid
from fekcal.lab.secant import Construction, construct
from fekcal.lab.signals import LONGEST_SPIKE
from fekcal.lab.specimen import Specimen, piece_of
from fekcal.lab.toughness_rules import (
    crack_front,
    front_rules,
    modulus_rule,
    precrack_rules,
    rapid_rules,
    specimen_rules,
)
from fekcal.units import FORCE, INTENSITY, LENGTH, STRESS, Measured

EDITIONS = {1983: "ASTM E399-83", 2009: "ASTM E399-09 for size and side grooves, and E399-83 for the other rules"}
SLOWEST, FASTEST = 0.55e6, 2.75e6  # Pa·√m/s


@dataclass(frozen=True)
class Toughness:
    """Dimensional fields are pint quantities."""

    PQ: Any
    Pmax: Any
    KQ: Any
    a: Any
    record_type: str
    strength_ratio: float | None
    checks: tuple[Rule, ...]
    basis: Basis
    notes: tuple[str, ...]
    construction: Construction = field(repr=False)

    @property
    def valid(self) -> bool | None:
        """None while no rule fails and some are not checked."""
        return is_valid(self.checks)

    @property
    def PQ_error(self) -> Any:
        """From the record's noise, straightness and spacing; not from the calibration of its instruments."""
        return units.quantity(self.construction.error, FORCE)

    @property
    def doubts(self) -> tuple[str, ...]:
        """Those of the notes that say why PQ may be off by more than a few percent."""
        return self.construction.doubts


def edition_title(edition: int) -> str:
    if edition not in EDITIONS:
        raise FekcalError(f"edition is {edition!r}; it must be 2009 or 1983")
    return EDITIONS[edition]


def e399(
    specimen: Specimen,
    displacement: Measured,
    force: Measured,
    *,
    a: Measured,
    yield_strength: Measured = None,
    time: Measured = None,
    edition: int = 2009,
    slope: Measured = None,
    linear_range: Sequence[Measured] | None = None,
    surface: Sequence[Measured] | None = None,
    notch_length: Measured = None,
    chevron: bool = False,
    crack_angle: float | None = None,
    precrack_force: Measured = None,
    precrack_start_force: Measured = None,
    precrack_ratio: float | None = None,
    precrack_yield: Measured = None,
    force_rate: Measured = None,
    rapid: bool = False,
    bandwidth: Measured = None,
    temperature: float | None = None,
    standard: bool = True,
    gauge: str | None = "cmod",
) -> Toughness:
    """Evaluate a record of force against displacement.

    Args:
        specimen: The specimen, with its sizes.
        displacement: The displacement of each reading, with its unit.
        force: The force of each reading, with its unit.
        a: The crack length, or better its readings at the middle and the quarter points; or five or nine, from face
            to face.
        yield_strength: The 0.2% yield strength, with its unit.
        time: The time of each reading, with its unit.
        edition: 2009 or 1983: whose size rule applies.
        slope, linear_range: Override the initial slope, or the two forces between which it is fitted.
        surface: The crack's two lengths on the faces.
        notch_length: The machined notch, measured like `a`.
        chevron: The notch is a chevron.
        crack_angle: Its plane's tilt, in degrees.
        precrack_force, precrack_start_force: The largest force in the last stage of precracking, and in the first.
        precrack_ratio: The force ratio R of precracking.
        precrack_yield: The yield strength at the temperature of precracking, if that differs.
        force_rate: Such as "0.5 kN/s", where there are no times.
        rapid: Follow the rapid-load annex; `temperature`, in kelvin, then gives a mild steel its dynamic yield
            strength.
        bandwidth: Of the recording, such as "50 kHz", for a rapid load.
        temperature: In kelvin.
        standard: Use the standard's expression for K where it covers the specimen.
        gauge: What the displacement is, for the effective modulus; None for the machine's travel.
    """
    piece = piece_of(specimen)
    title = edition_title(edition)
    used = by_standard(piece, standard)
    if not used.is_by_force:
        raise FekcalError(f"E399 needs a loading by a force, and {used.calibration.loading} is a stress")
    length, readings, faces, notes = crack_front(np.atleast_1d(units.read("a", a, LENGTH, used.width)))
    faces = faces if surface is None else units.read("surface", list(surface), LENGTH, used.width)
    thickness, net = used.thicknesses()
    alpha, ligament = used.alpha(length), used.ligament(length)
    limits = None if linear_range is None else tuple(np.abs(units.read("the linear range", list(linear_range), FORCE)))
    built = construct(
        units.read("displacement", displacement, LENGTH),
        units.read("force", force, FORCE),
        units.positive_or_none("slope", slope, units.STIFFNESS),
        limits,
    )
    per_force, strength = (
        float(driving_intensity(used, alpha)),
        units.positive_or_none("the yield strength", yield_strength, STRESS),
    )
    toughness, notes = built.PQ * per_force, [*built.notes, *notes, *driving_notes(used, alpha)]
    rate, rise_time = units.positive_or_none("the force rate", force_rate, units.FORCE_RATE), None
    if time is not None and (timing := loading_times(built, time, np.shape(units.read("force", force, FORCE)))):
        rate, rise_time = rate or timing[0], timing[1]
    elif time is not None:
        notes.append("The times do not run forward while the force rises, so they were not used.")
    rise_time = rise_time or (rate and built.PQ / rate)
    size_strength = strength
    if (
        rapid
        and strength
        and temperature
        and rise_time
        and strength < 482.6e6
        and ligament < 2.5 * (toughness / strength) ** 2
    ):
        size_strength = dynamic_yield(strength, rise_time, temperature)
        notes.append(f"The size rule uses the dynamic yield strength of a mild steel, {size_strength / 1e6:.0f} MPa.")
    if built.secant_force is None:
        notes.append(
            "The record ends before it meets the 5% secant; PQ is the largest force, which is right only if the specimen broke there."
        )
    if rapid and rise_time:
        notes.append(f"Report it as K_Ic({1e3 * rise_time:.3g} ms).")

    size = 2.5 * (toughness / size_strength) ** 2 if size_strength else None
    sizes = (
        {"size: ligament": ligament}
        if edition == 2009
        else {"size: thickness": thickness, "size: crack length": length}
    )
    found = basis(piece, used, "E399", title, alpha)
    modulus = modulus_rule(piece, alpha, built.slope, gauge)
    if modulus.status == "fail":
        notes.append(
            f"The slope gives an effective modulus {modulus.value:+.0%} from E, if the displacement is {gauge}; "
            "check the gauge's factor and place, the crack length and E."
        )
    rules = [
        Rule("Pmax/PQ", built.Pmax / built.PQ, most=1.10),
        *(
            Rule(name, value if size else None, size, None, LENGTH, "the yield strength")
            for name, value in sizes.items()
        ),
        Rule("a/W", float(alpha), 0.45, 0.55),
        Rule("thickness", thickness, 1.6e-3, None, LENGTH),
        *(
            [Rule("side grooves: (B − BN)/B", 1 - net / thickness, most=0.25 if edition == 2009 else 0)]
            if net < thickness
            else []
        ),
        *specimen_rules(piece),
        modulus,
        *front_rules(used, length, readings, faces, notch_length, chevron, crack_angle),
        *precrack_rules(
            used,
            toughness,
            per_force,
            precrack_force,
            precrack_start_force,
            precrack_ratio,
            notch_length,
            (units.positive_or_none("precrack_yield", precrack_yield, STRESS), strength),
        ),
        *(
            rapid_rules(built, rise_time, units.positive_or_none("bandwidth", bandwidth, units.FREQUENCY))
            if rapid
            else [
                Rule(
                    "loading rate",
                    rate and rate * per_force,
                    SLOWEST,
                    FASTEST,
                    units.INTENSITY_RATE,
                    "a time column or the force rate",
                )
            ]
        ),
        *(
            [Rule("a specimen and expression of the standard", None, needs="one of the standard's own")]
            if not found.is_standard
            else []
        ),
    ]
    ratio = _strength_ratio(used, built.Pmax, length, strength) if strength else None
    dimensional = ((built.PQ, FORCE), (built.Pmax, FORCE), (toughness, INTENSITY), (length, LENGTH))
    PQ, Pmax, KQ, mean = (units.quantity(*each) for each in dimensional)
    return Toughness(PQ, Pmax, KQ, mean, built.record_type, ratio, tuple(rules), found, tuple(notes), built)


def loading_times(built: Construction, time: Measured, shape: tuple[int, ...]) -> tuple[float, float] | None:
    """The force rate on the straight part, and the time to PQ from no force; None if the times do not run forward."""
    seconds, (first, last) = units.read("time", time, units.TIME), built.linear
    if np.shape(seconds) != shape:
        raise FekcalError("the times and the forces must be equally many")
    steps = np.diff(seconds[built.readings])
    if np.any(steps[first : max(last - 1, built.critical)] < 0) or not steps[first : last - 1].any():
        return None
    # The time spent on an unloading is not that of the rise.
    skips = np.diff(built.readings) > LONGEST_SPIKE + 1
    seconds = np.append(0, np.cumsum(np.where(skips, np.median(steps[first : last - 1]), steps)))
    rate, intercept = np.polyfit(seconds[first:last] - seconds[first], built.force[first:last], 1)
    return float(rate), float(seconds[built.critical] - seconds[first] + intercept / rate)


def dynamic_yield(strength: float, seconds: float, kelvin: float) -> float:
    """E399-83, Annex A7, for steels below 70 ksi."""
    if finite("temperature", kelvin) < 50:
        raise FekcalError(f"temperature is {kelvin:g}; it must be in kelvin")
    return strength + 1e6 * (1198860 / (1.8 * kelvin * math.log10(2e7 * 1e3 * seconds)) - 187.4)


def _strength_ratio(piece: Piece, force: float, length: float, strength: float) -> float | None:
    width, curve = piece.width, piece.calibration
    arms = {"ct": 2 * (2 * width + length), "dct": 2 * (2 * width + length)}
    inner_span = curve.parameters.get("inner_span", 0) if curve.loading == "four-point" else 0
    arms["seb"] = 1.5 * width * (curve.parameters.get("span", 4) - inner_span)
    arms["at"] = 2 * (3 * curve.parameters.get("load_offset", 0) * width + 2 * width + length)
    if curve.geometry not in arms or not curve.record.in_catalog:
        return None
    return force * arms[curve.geometry] / (piece.thicknesses()[1] * (width - length) ** 2 * strength)
