"""E399's rules on the specimen, the crack front, precracking and rapid loading."""

from collections.abc import Iterator

import numpy as np

from fekcal import units
from fekcal.catalog.loading import family
from fekcal.catalog.published import published
from fekcal.errors import FekcalError, finite
from fekcal.lab.basis import SPECIMENS_OF
from fekcal.lab.piece import Piece
from fekcal.lab.rules import Rule
from fekcal.lab.secant import Construction
from fekcal.units import FORCE, LENGTH, Measured

LARGEST_K_OVER_E = 0.00032  # √m
MOST_MODULUS_GAP = 0.10  # seen in E647-00, A5.5; unconfirmed for E399
THICKNESS_TOLERANCE = 0.010  # of W, on B = W/2; unconfirmed


def crack_front(readings: np.ndarray) -> tuple[float, np.ndarray, np.ndarray | None, list[str]]:
    """The crack length; the readings at the middle and the quarter points; any on the faces; and how they were taken."""
    if len(readings) == 9:
        note = "a is the nine-point mean of E1820, in which the two outer readings count as one."
        return float((readings[1:-1].sum() + readings[[0, -1]].mean()) / 8), readings[2:7:2], readings[[0, -1]], [note]
    if len(readings) == 5:
        note = "a is the mean of the three inner readings; the outer two are taken as those on the faces."
        return float(readings[1:-1].mean()), readings[1:-1], readings[[0, -1]], [note]
    note = f"a is the plain mean of {len(readings)} readings; E399 takes three, at the middle and the quarter points."
    return float(readings.mean()), readings, None, ([note] if len(readings) not in (1, 3) else [])


def specimen_rules(piece: Piece) -> Iterator[Rule]:
    """The proportions of E399-83, 7.2, and the drawings. Another geometry has neither."""
    curve = piece.calibration
    if not curve.record.in_catalog or curve.geometry not in SPECIMENS_OF["E399"]:
        return
    thickest = 1.0 if curve.geometry == "seb" else 0.5
    yield Rule("W/B", piece.width / piece.thicknesses()[0], 1 / (thickest + THICKNESS_TOLERANCE), 4)
    model = family(curve).as_plane()
    drawings = [entry.departures(model) for entry in published(model) if entry.standard and entry.quantity == "KI"]
    nearest = min(drawings, key=lambda each: max(gap - allowed for gap, allowed in each.values()))
    for name, (gap, allowed) in nearest.items():
        if gap:
            yield Rule(f"drawing: {name} from its nominal value, in W", gap, most=allowed)
    if height := curve.parameters.get("notch_height"):
        yield Rule("drawing: notch height, in W", height, most=0.1)


def modulus_rule(piece: Piece, alpha: float, slope: float, gauge: str | None) -> Rule:
    """A wrong gauge factor, crack length or E shows as a slope that is not the specimen's."""
    gap = None
    if piece.modulus and gauge in piece.calibration.quantities:
        gap = float(piece.modulus_from(alpha, 1 / slope, gauge) / piece.modulus - 1)
    needs = "E" if gauge else "a gauge on the specimen"
    return Rule("effective modulus over E, less 1", gap, -MOST_MODULUS_GAP, MOST_MODULUS_GAP, needs=needs)


def front_rules(
    piece: Piece,
    mean: float,
    readings: np.ndarray,
    faces: np.ndarray | None,
    notch_length: Measured,
    chevron: bool,
    angle: float | None,
) -> Iterator[Rule]:
    yield Rule(
        "crack front: spread of the readings",
        float(np.ptp(readings) / mean) if len(readings) > 2 else None,
        most=0.10,
        needs="three readings of a",
    )
    if faces is not None and len(faces) != 2:
        raise FekcalError("surface must give the crack's length on each of the two faces")
    off = None if faces is None else float(np.abs(faces / mean - 1).max())
    yield Rule(
        "crack front: surfaces against the mean", off, most=0.10 if chevron else 0.15, needs="the surface lengths"
    )
    yield Rule(
        "crack front: between the surfaces",
        None if faces is None else float(np.ptp(faces) / mean),
        most=0.10,
        needs="the surface lengths",
    )
    grown = None
    if notch_length is not None and faces is not None:
        grown = float(min(*readings, *faces)) - units.positive("notch_length", notch_length, LENGTH, piece.width)
    least = 1e-9 if chevron else max(0.025 * piece.width, 1.3e-3)
    yield Rule(
        "crack front: growth from the notch", grown, least, None, LENGTH, "the notch length and the surface lengths"
    )
    yield Rule(
        "crack plane: tilt in degrees",
        None if angle is None else abs(finite("crack_angle", angle)),
        most=10,
        needs="the crack angle",
    )


def precrack_rules(
    piece: Piece,
    toughness: float,
    per_force: float,
    last: Measured,
    first: Measured,
    ratio: float | None,
    notch_length: Measured,
    strengths: tuple[float | None, float | None],
) -> Iterator[Rule]:
    final, start = (
        force and force * per_force
        for force in (
            units.positive_or_none("precrack_force", last, FORCE),
            units.positive_or_none("precrack_start_force", first, FORCE),
        )
    )
    share = 0.6 * (strengths[0] / strengths[1] if strengths[0] and strengths[1] else 1)
    yield Rule("precracking: final Kmax/KQ", final and final / toughness, most=share, needs="the precrack force")
    over_modulus = final / piece.modulus if final and piece.modulus else None
    yield Rule(
        "precracking: final Kmax/E", over_modulus, None, LARGEST_K_OVER_E, units.ROOT_LENGTH, "the precrack force and E"
    )
    if start and notch_length is not None:
        start *= (
            piece.intensity(piece.alpha(units.positive("notch_length", notch_length, LENGTH, piece.width))) / per_force
        )
    yield Rule("precracking: early Kmax/KQ", start and start / toughness, most=0.8, needs="the precrack start force")
    yield Rule(
        "precracking: force ratio",
        None if ratio is None else finite("precrack_ratio", ratio),
        -1,
        0.1,
        needs="the precrack ratio",
    )


def rapid_rules(built: Construction, seconds: float | None, bandwidth: float | None) -> Iterator[Rule]:
    yield Rule("rapid load: time to PQ", seconds, 1e-3, None, units.TIME, "a time column")
    line = built.slope * (built.displacement - built.origin)
    start = int(np.searchsorted(np.maximum.accumulate(built.force), built.PQ / 2))
    stray = np.abs(built.force - line)[start : built.critical].max(initial=0) / line[built.critical]
    yield Rule("rapid load: departure from the line", float(stray), most=0.05)
    yield Rule(
        "rapid load: bandwidth",
        bandwidth if seconds else None,
        seconds and 20 / seconds,
        None,
        units.FREQUENCY,
        "the bandwidth",
    )
