"""E647's rules on the specimen, the crack's symmetry, precracking, the readings and force shedding."""

import math
from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from fekcal import units
from fekcal.arrays import Array
from fekcal.errors import FekcalError, finite
from fekcal.lab.driving_force import driving_where_known
from fekcal.lab.piece import Piece
from fekcal.lab.rates import LEAST_INCREMENT, LEAST_STEP
from fekcal.lab.rules import Rule
from fekcal.units import LENGTH, Measured

EDITION = "ASTM E647-00"
STEEPEST_GRADIENT = -80.0  # per m (8.6.2)
NEAR_THRESHOLD = 1e-8  # m per cycle (8.6)
# Up to each alpha, the largest growth between readings, in W (A1.4.1 and A2.4.2; A3.4.2 gives ESE(T) the C(T)'s).
_COMPACT_INTERVALS = ((0.4, 0.04), (0.6, 0.02), (math.inf, 0.01))
INTERVALS = {"ct": _COMPACT_INTERVALS, "eset": _COMPACT_INTERVALS, "mt": ((0.6, 0.03), (math.inf, 0.02))}
THICKNESSES = {"ct": (1 / 20, 1 / 2), "eset": (1 / 20, 1 / 4), "mt": (None, 1 / 4)}  # in W (A1.2.2, A2.2.2, A3.2.2)
PLACES = "front", "back", "left", "right"


class Precrack(NamedTuple):
    notch_length: Measured
    notch_height: Measured
    force: Measured  # the largest, in the last step
    steps: Sequence[tuple[Measured, Measured]]  # each step's largest force, and the crack length at its end


def thickness_rules(piece: Piece) -> Iterator[Rule]:
    if (limits := THICKNESSES.get(piece.calibration.geometry)) and piece.thickness:
        yield Rule("B/W", piece.thickness / piece.width, *limits, is_advice=True)


def side_lengths(piece: Piece, sides: Mapping[str, Measured]) -> dict[str, Array]:
    found = {place: np.atleast_1d(units.read(place, each, LENGTH, piece.width)) for place, each in sides.items()}
    if (
        any(not set(place.split()) <= set(PLACES) for place in found)
        or len({each.shape for each in found.values()}) > 1
    ):
        raise FekcalError(
            f"sides must hold equally many lengths for each of {', '.join(PLACES)}, or as in 'front left'"
        )
    return found


def symmetry(piece: Piece, sides: Mapping[str, Array], angle: float | None) -> tuple[list[Rule], Array | None]:
    """The rules of 8.8.3 and A2.4.3; and for each reading, whether it breaks one."""

    def gap(first: str, second: str) -> Array | None:
        one, other = ([each for place, each in sides.items() if word in place] for word in (first, second))
        return np.abs(np.mean(one, axis=0) - np.mean(other, axis=0)) if one and other else None

    conventions, across = piece.calibration.conventions, 0.25 * (piece.thickness or 0)
    if conventions.is_part_through:
        pairs = []
    elif conventions.is_half_length:
        pairs = [("front", "back", across), ("left", "right", 0.025 * piece.width)]
    else:  # an edge crack's two faces go by either pair of names
        pairs = [("front", "back", across) if gap("left", "right") is None else ("left", "right", across)]
    rules, is_broken = [], []
    for first, second, most in pairs:
        gaps = gap(first, second) if most else None
        needs = f"{first} and {second} lengths" + (" and B" if not most else "")
        rules.append(
            Rule(
                f"symmetry: {first} to {second}",
                None if gaps is None else float(gaps.max()),
                None,
                most or None,
                LENGTH,
                needs,
            )
        )
        is_broken += [] if gaps is None else [gaps > most * (1 + 1e-12)]
    tilt = None if angle is None else abs(finite("crack_angle", angle))
    rules.append(Rule("symmetry: angle from the plane in degrees", tilt, most=20, needs="the crack angle"))
    return rules, np.any(is_broken, axis=0) if is_broken else None


def precrack_rules(
    piece: Piece, precrack: Precrack, start: float, first_load: float, strength: float | None
) -> Iterator[Rule]:
    """8.3. start, first_load: the crack length and the largest load with which the test began."""
    curve, width, loads = piece.calibration, piece.width, piece.load_dimension
    notch, height = (
        units.positive_or_none(name, getattr(precrack, name), LENGTH, width) or curve.parameters.get(name, 0) * width
        for name in ("notch_length", "notch_height")
    )
    least = max(0.1 * (piece.thickness or 0), height, 1e-3)
    yield Rule("precrack: length", start - notch if notch else None, least, None, LENGTH, "the notch length")
    if curve.geometry == "ct":
        yield Rule("precrack: notch length, in W", notch / width or None, 0.2, needs="the notch length")
    steps = [
        (units.positive("a precrack force", force, loads), units.positive("a precrack length", end, LENGTH, width))
        for force, end in precrack.steps
    ]
    last = units.positive_or_none("precrack_force", precrack.force, loads) or (steps[-1][0] if steps else None)
    yield Rule(
        "precrack: final Kmax over the test's first", last and last / first_load, most=1, needs="the precrack force"
    )
    falls = [(before, after) for before, after in pairwise(steps) if after[0] < before[0]]
    if falls:
        yield Rule(
            "precrack: fall of the force in a step", max(1 - b[0] / a[0] for a, b in falls), most=0.2, is_advice=True
        )
        zones = [
            3 / math.pi * (a[0] * float(driving_where_known(piece, a[1])) / (strength or math.nan)) ** 2
            for a, _ in falls
        ]
        share = float(np.min([(b[1] - a[1]) / zone for (a, b), zone in zip(falls, zones)]))
        needs = "the yield strength, and lengths inside the calibration"
        yield Rule(
            "precrack: growth in a step over (3/π)(Kmax/yield)²", None if math.isnan(share) else share, 1, needs=needs
        )


def interval_rules(piece: Piece, cycles: Array, lengths: Array, precision: float | None) -> Iterator[Rule]:
    """8.8.1, on the readings that the rates are taken between."""
    steps, needs = np.diff(lengths), "the precision of the lengths"
    yield Rule("Δa over the precision", precision and float(steps.min()) / precision, LEAST_STEP, needs=needs)
    if np.any(is_fast := steps / np.diff(cycles) > NEAR_THRESHOLD):
        yield Rule(
            "Δa, away from the threshold", float(steps[is_fast].min()), LEAST_INCREMENT, None, LENGTH, is_advice=True
        )
    if intervals := INTERVALS.get(piece.calibration.geometry):
        ends, sizes = np.transpose(intervals)
        most = sizes[np.searchsorted(ends, piece.unchecked_alpha(lengths[:-1] + steps / 2))] * piece.width
        yield Rule("Δa over the largest suggested", float(np.max(steps / most)), most=1, is_advice=True)


def shedding_rules(lengths: Array, tops: Array, is_step: np.ndarray, gradient: Array) -> Iterator[Rule]:
    """8.6, where the force falls."""
    falls = np.flatnonzero(is_step & (np.diff(tops) < 0))
    if len(falls):
        yield Rule("shedding: fall of the force in a step", float(np.max(1 - tops[falls + 1] / tops[falls])), most=0.1)
    if len(falls) > 1:
        yield Rule(
            "shedding: growth at each force", float(np.diff(lengths[falls]).min()), 0.5e-3, None, LENGTH, is_advice=True
        )
    if np.any(is_falling := gradient < 0):
        usual = float(np.median(gradient[is_falling]))
        yield Rule("shedding: K-gradient", usual, STEEPEST_GRADIENT * 1.02, None, units.GRADIENT, is_advice=True)
