"""Before a test: the size of an E399 specimen, and an E647 force-shedding schedule."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from fekcal import units
from fekcal.curves.calibration import Calibration
from fekcal.errors import FekcalError, finite
from fekcal.lab.basis import Basis, basis, by_standard, require_through_crack
from fekcal.lab.driving_force import driving_intensity
from fekcal.lab.growth_rules import EDITION, STEEPEST_GRADIENT
from fekcal.lab.specimen import Specimen, piece_of
from fekcal.lab.toughness import edition_title
from fekcal.lab.toughness_rules import LARGEST_K_OVER_E
from fekcal.units import FORCE, INTENSITY, LENGTH, STRESS, Measured


@dataclass(frozen=True)
class Plan:
    least_size: Any  # of the ligament; in the 1983 edition, of B and a
    W: Any
    B: Any
    expected_force: Any
    precrack_start_force: Any
    precrack_force: Any
    is_large_enough: bool
    basis: Basis


def e399_plan(
    curve: Calibration,
    *,
    toughness: Measured,
    yield_strength: Measured,
    W: Measured = None,
    B: Measured = None,
    E: Measured = None,
    edition: int = 2009,
) -> Plan:
    """The smallest valid specimen with a = B = W/2, or the one given, and its largest precrack forces at a/W = 0.5.

    Args:
        curve: The specimen's calibration.
        toughness: The toughness that is expected, such as "60 MPa√m".
        yield_strength: The 0.2% yield strength, with its unit.
        W: The width, with its unit.
        B: The thickness, with its unit.
        E: Young's modulus, with its unit.
        edition: 2009 or 1983: whose size rule applies.
    """
    title = edition_title(edition)
    expected = units.positive("toughness", toughness, INTENSITY)
    size = 2.5 * (expected / units.positive("the yield strength", yield_strength, STRESS)) ** 2
    require_through_crack(curve)
    given = Specimen(curve, W=W or f"{2 * max(size, 1.6e-3)!r} m", B=B or "0.5 W", E=E)
    used = by_standard(piece_of(given), True)
    force, thickness = expected / driving_intensity(used, 0.5), used.thicknesses()[0]
    final = min(0.6, LARGEST_K_OVER_E * used.modulus / expected if used.modulus else 1)
    smallest = used.ligament(used.length(0.5)) if edition == 2009 else min(thickness, used.length(0.5))
    lengths, forces = (
        (units.quantity(x, LENGTH) for x in (size, used.width, thickness)),
        (units.quantity(x * force, FORCE) for x in (1, 0.8, final)),
    )
    return Plan(*lengths, *forces, smallest >= size * (1 - 1e-9), basis(given, used, "E399", title, 0.5))  # type: ignore[call-arg, arg-type]


@dataclass(frozen=True)
class Schedule:
    """From each crack length on, hold these forces. Fields are pint arrays."""

    a: Any
    delta_K: Any
    force_max: Any
    force_min: Any
    basis: Basis


def shedding_schedule(
    specimen: Specimen,
    *,
    a: Measured,
    delta_K: Measured,
    delta_K_final: Measured,
    ratio: float = 0.1,
    gradient: Measured = None,
    step: Measured = "0.5 mm",
) -> Schedule:
    """Forces that make ΔK fall as exp(gradient·growth), by default at E647's steepest, −0.08/mm.

    Args:
        specimen: The specimen, with its sizes.
        a: The crack length, with its unit; half of it for a center crack.
        delta_K: The first ΔK, such as "8 MPa√m".
        delta_K_final: The ΔK to come down to.
        ratio: R, the smallest load over the largest.
        gradient: (dK/da)/K, such as "-0.08/mm".
        step: The growth at each force, with its unit.
    """
    piece = piece_of(specimen)
    used = by_standard(piece, True)
    first, last = (
        units.positive("delta_K", delta_K, INTENSITY),
        units.positive("delta_K_final", delta_K_final, INTENSITY),
    )
    slope, growth = (
        STEEPEST_GRADIENT if gradient is None else units.read("gradient", gradient, units.GRADIENT),
        units.positive("step", step, LENGTH),
    )
    if not (
        last < first
        and STEEPEST_GRADIENT * (1 + 1e-9) <= slope < -1e-3
        and growth >= 0.5e-3 * (1 - 1e-9)
        and finite("ratio", ratio) < 1
    ):
        raise FekcalError(
            "a schedule needs a falling ΔK, a negative gradient no steeper than -0.08/mm, steps of 0.5 mm or more, and a ratio under 1"
        )
    grown = growth * np.arange(math.ceil(math.log(last / first) / (slope * growth)) + 1)
    lengths, ranges = units.positive("a", a, LENGTH, used.width) + grown, first * np.exp(slope * grown)
    alpha = used.alpha(lengths)
    highest = ranges / (1 - max(ratio, 0)) / driving_intensity(used, alpha)
    if (drop := 1 - (highest[1:] / highest[:-1]).min()) > 0.1:
        raise FekcalError(
            f"the force would fall {drop:.1%} in one step, over E647's 10%; take a smaller step or a gentler gradient"
        )
    loads = (units.quantity(each, used.load_dimension) for each in (highest, ratio * highest))
    return Schedule(
        units.quantity(lengths, LENGTH),
        units.quantity(ranges, INTENSITY),
        next(loads),
        next(loads),
        basis(piece, used, "E647", EDITION, alpha),
    )
