"""E399's rules on the crack front, precracking and rapid loading."""

from collections.abc import Iterator, Sequence
from typing import Literal, NamedTuple

import numpy as np

from fekcal import units
from fekcal.errors import FekcalError, finite
from fekcal.lab.secant import Construction
from fekcal.lab.specimen import Specimen
from fekcal.units import FORCE, LENGTH, Dimension, Measured

LARGEST_K_OVER_E = 0.00032  # √m


class Rule(NamedTuple):
    """Its value and limits are in base units of `dimension`. A rule without its input is not checked."""

    name: str
    value: float | None
    least: float | None = None
    most: float | None = None
    dimension: Dimension | None = None
    needs: str = ""

    @property
    def status(self) -> Literal["pass", "fail", "not-checked"]:
        if self.value is None:
            return "not-checked"
        slack = 1e-12 * abs(self.value)
        is_inside = (self.least is None or self.value >= self.least - slack) and (
            self.most is None or self.value <= self.most + slack
        )
        return "pass" if is_inside else "fail"


def front_rules(
    specimen: Specimen,
    readings: np.ndarray,
    surface: Sequence[Measured] | None,
    notch_length: Measured,
    chevron: bool,
    angle: float | None,
) -> Iterator[Rule]:
    mean = readings.mean()
    yield Rule(
        "crack front: spread of the readings",
        float(np.ptp(readings) / mean) if len(readings) > 2 else None,
        most=0.10,
        needs="three readings of a",
    )
    faces = None if surface is None else units.read("surface", list(surface), LENGTH, specimen._width)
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
        grown = float(min(*readings, *faces)) - units.positive("notch_length", notch_length, LENGTH, specimen._width)
    least = 1e-9 if chevron else max(0.025 * specimen._width, 1.3e-3)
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
    specimen: Specimen,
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
    over_modulus = final / specimen._modulus if final and specimen._modulus else None
    yield Rule(
        "precracking: final Kmax/E", over_modulus, None, LARGEST_K_OVER_E, units.ROOT_LENGTH, "the precrack force and E"
    )
    if start and notch_length is not None:
        start *= (
            specimen._intensity(specimen._alpha(units.positive("notch_length", notch_length, LENGTH, specimen._width)))
            / per_force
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
