"""ASTM E647: fatigue crack growth rates against ΔK."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from fekcal import units
from fekcal.arrays import Array
from fekcal.errors import FekcalError
from fekcal.lab import growth_rules as rules
from fekcal.lab.basis import basis, by_standard, is_part_through
from fekcal.lab.crack_lengths import Recorded, crack_lengths, curvature_corrected, plain
from fekcal.lab.cycles import load_range
from fekcal.lab.driving_force import driving_notes, driving_where_known
from fekcal.lab.growth_fits import Growth, threshold_doubts, threshold_rules
from fekcal.lab.growth_rules import EDITION, STEEPEST_GRADIENT, Precrack
from fekcal.lab.piece import Piece
from fekcal.lab.rates import clear_increment, groups, lost_in_noise, pooled, rates
from fekcal.lab.rules import Rule
from fekcal.lab.specimen import Specimen, piece_of
from fekcal.lab.toughness_rules import MOST_MODULUS_GAP
from fekcal.units import GROWTH, INTENSITY, LENGTH, STRESS, Measured

CONTINUOUS_STEP = 0.02


class Readings(NamedTuple):
    """In base units."""

    cycles: Array
    length: Array
    top: Array
    bottom: Array
    asymmetry: Array  # above 0 where a rule of symmetry is broken; NaN where that is not known
    steps: Array  # how many steps of the force have gone before

    def averaged(self, increment: float) -> "Readings":
        starts = groups(self.length, increment, np.diff(self.steps) > 0)
        return Readings(*pooled(np.stack(self), starts))


def e647(
    specimen: Specimen,
    cycles: Any,
    *,
    a: Measured = None,
    compliance: Measured = None,
    potential: Any = None,
    force_max: Measured = None,
    force_min: Measured = None,
    ratio: float | None = None,
    method: str = "secant",
    points: int = 7,
    increment: Measured = None,
    gauge: str = "cmod",
    first_a: Measured = None,
    last_a: Measured = None,
    fronts: Sequence[tuple[Measured, Measured]] = (),
    yield_strength: Measured = None,
    tensile_strength: Measured = None,
    standard: bool = True,
    sides: Mapping[str, Measured] | None = None,
    probe: Measured = None,
    precision: Measured = None,
    crack_angle: float | None = None,
    notch_length: Measured = None,
    notch_height: Measured = None,
    precrack_force: Measured = None,
    precrack_steps: Sequence[tuple[Measured, Measured]] = (),
) -> Growth:
    """Rates from crack lengths, compliances or potentials against cycles, by the "secant" or "polynomial" method.

    Args:
        specimen: The specimen, with its sizes.
        cycles: The count at each reading.
        a: The length of each reading, with its unit. Give this, `compliance` or `potential`.
        compliance: The gauge's displacement or strain per unit of load, with its unit.
        potential: The potential of each reading, in any one unit.
        force_max, force_min: One value, or one for each reading; stresses, for a stress loading.
        ratio: R, the smallest load over the largest.
        method: "secant" or "polynomial".
        points: Of the incremental polynomial: 3, 5, 7 or 9.
        increment: Average the readings over each such length of growth first.
        gauge: The name of the gauge that is read.
        first_a, last_a: Lengths measured on the specimen. The first fixes the effective modulus, or the reference
            potential.
        fronts: (recorded length, through-thickness mean) of one or more crack fronts, for the curvature correction.
        yield_strength: The 0.2% yield strength, with its unit.
        tensile_strength: Lets a strongly hardening material use its flow strength in the size rule.
        standard: Use the standard's expression for K where it covers the specimen.
        sides: The lengths on the "front" and "back", of the "left" and "right" tips, or "front left" and so on. Their
            mean stands for `a`, if that is not given.
        probe: From the crack plane to each potential probe of an edge-cracked strip, for Johnson's equation.
        precision: Of a crack length.
        crack_angle: The crack's largest departure from its plane, in degrees.
        notch_length: The machined notch, measured like `a`.
        notch_height: The machined notch's height, with its unit.
        precrack_force: The largest in the last step.
        precrack_steps: Each step's largest force, and the length at its end.
    """
    piece = piece_of(specimen)
    used, notes = piece if is_part_through(piece) else by_standard(piece, standard), list[str]()
    counts, on_sides = plain("cycles", cycles), rules.side_lengths(used, sides or {})
    if on_sides and a is None and compliance is None and potential is None:
        a = units.quantity(np.mean(list(on_sides.values()), axis=0), LENGTH)
    recorded = Recorded(a, compliance, potential, gauge, first_a, last_a, probe)
    lengths, kept, modulus_gap = crack_lengths(piece, counts, "cycles", recorded, standard, notes, "E647")
    loads = load_range(used, force_max, force_min, ratio)
    if {np.shape(each) for each in (*loads[:2], *on_sides.values())} - {(), counts.shape}:
        raise FekcalError("the cycles, the crack readings and any forces by row must be equally many")
    checks, is_uneven = rules.symmetry(used, {place: each[kept] for place, each in on_sides.items()}, crack_angle)
    top, bottom = (np.broadcast_to(each, counts.shape)[kept] for each in loads[:2])
    is_step = _is_step(top, bottom)
    logged = readings = Readings(
        counts[kept],
        curvature_corrected(used, lengths, fronts, notes) if fronts else lengths,
        top,
        bottom,
        np.full(len(kept), np.nan) if is_uneven is None else 1.0 * is_uneven,
        np.append(0.0, np.cumsum(is_step)),
    )
    if increment is not None:
        readings = logged.averaged(units.positive("increment", increment, LENGTH, used.width))
        notes.append(f"The {len(kept)} readings are averaged into {len(readings.cycles)}.")
    strength = _size_strength(yield_strength, tensile_strength, notes)
    found = _rows(piece, used, readings, method, points, strength)
    if wider := clear_increment(readings.cycles, readings.length):
        readings = logged.averaged(wider)
        found = replace(found, averaged=_rows(piece, used, readings, "secant", points, strength))
        notes.append(
            f"The readings are too close for their scatter, so the fits use their means over each {1e3 * wider:.2g} mm "
            "of growth; --increment does that to the rows too."
        )
    notes += [*loads.notes, *_k_notes(used, found, loads.is_reversed), *_row_notes(found), *threshold_doubts(found)]
    notes += (
        [f"The crack leaves its plane by {crack_angle:g}°; from 10°, E647 asks that this be reported."]
        if 10 < abs(crack_angle or 0) <= 20
        else []
    )
    precrack = Precrack(notch_length, notch_height, precrack_force, precrack_steps)
    checks += [
        Rule(
            "size: rows that fail",
            None if found.size_ok is None else _failing(found),
            most=0,
            needs="the yield strength",
        ),
        *(
            (
                [
                    Rule(
                        "effective modulus over E, less 1",
                        modulus_gap,
                        -MOST_MODULUS_GAP,
                        MOST_MODULUS_GAP,
                        needs="E and the first length",
                    )
                ]
            )
            if compliance is not None
            else []
        ),
        *rules.thickness_rules(used),
        *rules.precrack_rules(
            used,
            precrack,
            logged.length[0],
            top[0],
            units.positive_or_none("the yield strength", yield_strength, STRESS),
        ),
        *rules.interval_rules(used, *readings[:2], units.positive_or_none("precision", precision, LENGTH, used.width)),
        *rules.shedding_rules(logged.length, top, is_step, (found.averaged or found).gradient.magnitude * 1e3),
        *threshold_rules(found),
    ]
    return replace(found, notes=tuple(notes), checks=tuple(checks))


def _rows(piece: Piece, used: Piece, readings: Readings, method: str, points: int, strength: float | None) -> Growth:
    found = rates(readings.cycles, readings.length, method, points)
    tops, bottoms, asymmetries, steps = (sliding_window_view(each, found.window) for each in readings[2:])
    top, bottom = (each.mean(axis=1) if found.window == 2 else each[:, found.window // 2] for each in (tops, bottoms))
    per_load = driving_where_known(used, found.length)
    if np.isnan(per_load).all():
        used.alpha(found.length)  # refuses, with the range
    alpha = used.alpha(found.length[np.isfinite(per_load)])
    if is_part_through(used):  # a grows by the K at its own end
        per_load[np.isfinite(per_load)] = used.intensity(alpha)
    # For a negative R, only the tensile part of the cycle counts.
    highest, ranges = per_load * top, per_load * (top - np.maximum(bottom, 0))
    return Growth(
        found.at,
        units.quantity(found.length, LENGTH),
        units.quantity(ranges, INTENSITY),
        units.quantity(highest, INTENSITY),
        units.quantity(found.rate, GROWTH),
        found.fit,
        None if strength is None else _size_rule(used, found.length, highest, top, strength),
        units.quantity(_gradient(found.length, ranges), units.GRADIENT),
        np.ptp(steps, axis=1) > 0.5,
        lost_in_noise(found.rate),
        basis(piece, used, "E647", EDITION, alpha),
        (),
        None if np.isnan(asymmetries).all() else asymmetries.max(axis=1) == 0,
    )


def _k_notes(piece: Piece, found: Growth, is_reversed: bool) -> list[str]:
    curve = piece.calibration
    if is_part_through(piece):
        shape = f"a/c = {curve.parameters['aspect']:g}" if "aspect" in curve.parameters else "its shape"
        return [f"K is that at the end of a, for a crack that keeps {shape}."]
    notes = driving_notes(
        piece, piece.alpha(found.a.magnitude[np.isfinite(found.delta_K.magnitude)] / 1e3), is_reversed
    )
    return notes + ([f"Here {curve.conventions.crack_statement()}."] if curve.conventions.is_half_length else [])


def _failing(found: Growth) -> int:
    return 0 if found.size_ok is None else int(np.sum(~found.size_ok & np.isfinite(found.delta_K.magnitude)))


def _row_notes(found: Growth) -> list[str]:
    fitted, left_out = found.averaged or found, "and are left out of the fits"
    counts = (
        (np.isnan(found.delta_K.magnitude).sum(), "lie outside the calibration's range, and have no ΔK"),
        (found.across_step.sum(), f"span a force step of over 2%, {left_out}"),
        ((found.dadn.magnitude <= 0).sum(), "show no growth" + (f", {left_out}" if fitted is found else "")),
        (found.in_noise.sum(), "are lost in the scatter of the readings; average them with --increment 0.25mm"),
        (_failing(found), f"fail the size rule, {left_out}"),
        (0 if found.symmetry_ok is None else np.sum(~found.symmetry_ok), f"break a limit on symmetry, {left_out}"),
        (
            np.sum(fitted.gradient.magnitude * 1e3 < STEEPEST_GRADIENT * 1.02),
            "have a K-gradient steeper than -0.08/mm; confirm them with K-increasing data",
        ),
    )
    notes = [f"{count} rows {words}." for count, words in counts if count]
    return notes + (["The size rule was not checked: it needs the yield strength."] if found.size_ok is None else [])


def _is_step(top: Array, bottom: Array) -> np.ndarray:
    """A ramp that is logged coarsely is none, while the mean force between readings is within 2% of both."""
    change = np.maximum(np.abs(np.diff(top)), np.abs(np.diff(bottom))) / top[:-1]
    beside = np.pad(change, 1, mode="reflect") if len(change) > 1 else np.zeros(len(change) + 2)
    is_ramp = (change <= 2 * CONTINUOUS_STEP) & (np.minimum(beside[:-2], beside[2:]) > change / 2)
    return (change > CONTINUOUS_STEP * (1 + 1e-9)) & ~is_ramp


def _gradient(length: Array, ranges: Array) -> Array:
    """Over about 1 mm of growth, so that a single step of the force is not taken for a gradient."""
    steady = np.maximum.accumulate(length)
    behind = np.maximum(np.searchsorted(steady, steady - 0.5e-3, "right") - 1, 0)
    ahead = np.minimum(np.searchsorted(steady, steady + 0.5e-3), len(length) - 1)
    with np.errstate(all="ignore"):
        return np.where(
            length[ahead] > length[behind],
            np.log(ranges[ahead] / ranges[behind]) / (length[ahead] - length[behind]),
            np.nan,
        )


def _size_strength(yield_strength: Measured, tensile: Measured, notes: list[str]) -> float | None:
    if yield_strength is None:
        return None
    strength = units.positive("the yield strength", yield_strength, STRESS)
    if tensile is not None and (ultimate := units.positive("the tensile strength", tensile, STRESS)) >= 1.3 * strength:
        strength = (strength + ultimate) / 2
        notes.append(
            "The size rule uses the flow strength, the mean of yield and tensile, as E647 allows for strong hardening."
        )
    return strength


def _size_rule(piece: Piece, length: Array, highest: Array, load: Array, strength: float) -> np.ndarray:
    if piece.calibration.geometry == "mt":
        return np.asarray(piece.ligament(length) >= 1.25 * load / (piece.thicknesses()[0] * strength))
    return np.asarray(piece.ligament(length) >= 4 / np.pi * (highest / strength) ** 2)
