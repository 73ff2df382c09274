"""Fatigue crack growth laws, read from text that names their units."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from fekcal import units
from fekcal.arrays import Array
from fekcal.errors import FekcalError, unknown
from fekcal.lab.nasgro import VERSIONS, Nasgro
from fekcal.records.options import ReadOptions
from fekcal.records.rate_tables import RateTable, read_rates

CONSTANTS: dict[str, tuple[str, ...]] = {
    "paris": ("C", "m"),
    "walker": ("C", "m", "gamma"),
    "forman": ("C", "m", "Kc"),
    "table": ("file",),
}
CONSTANTS["nasgro"] = "C", "n", "p", "q", "alpha", "S"
NASGRO_OPTIONS = "Kc", "dK0", "dK1", "Cth", "Cth_minus", "a0"
EXAMPLE = "paris:C=1e-8,m=3,rate=mm/cycle,K=MPa*m^0.5"
INTENSITIES = "Kc", "threshold", "dK0", "dK1"  # the constants that may carry a unit of their own
NO_RANGE = 1.0  # in Pa√m: a smaller ΔK is that of a closed crack
LARGEST_EXPONENT = 40
NEAR_THRESHOLD = 1e-9  # a ΔK within this share of a threshold is on it


@dataclass(frozen=True)
class GrowthLaw:
    """da/dN in m per cycle, against ΔK in Pa·√m. Its functions take numbers or arrays."""

    rate: Callable[[Any, Any, Any], Any]  # of ΔK as E647 defines it, R, and the crack length in m
    threshold: float = 0.0
    toughness: float = np.inf
    covered: Callable[[Any], tuple[Any, Any]] = lambda ratio: (0.0, np.inf)  # the ΔK that its data span
    notes: tuple[str, ...] = ()
    own_threshold: Callable[[Any, Any], Any] | None = None  # of R and the length

    def least(self, R: Any, length: Any) -> Any:
        """The ΔK that must be passed for the crack to grow."""
        fixed = max(self.threshold, NO_RANGE)
        return np.maximum(self.own_threshold(R, length), fixed) if self.own_threshold else fixed


def read_law(text: str, reading: ReadOptions | None = None) -> GrowthLaw:
    """From text such as EXAMPLE. reading: how to read the law's table, if it has one."""
    name, given = _name_and_constants(text)
    per_cycle = units.unit_size(given["rate"], units.GROWTH)
    intensity = units.unit_size(given["K"], units.INTENSITY)

    def constant(key: str) -> float:
        """In the law's own units."""
        number, unit = units.split(key, given[key])
        if (unit and key not in INTENSITIES) or _is_out_of_range(key, number):
            raise FekcalError(f"the law's {key} is {given[key]}; it must be a positive number, in the law's own units")
        return units.read(key, given[key], units.INTENSITY) / intensity if unit else number

    threshold = constant("threshold") * intensity if "threshold" in given else 0.0
    if name == "table":
        return _table_law(read_rates(given["file"], given["rate"], given["K"], reading or ReadOptions()), threshold)
    if reading and (reading.columns or reading.units):
        raise FekcalError(
            f"the {name} law has no table for {next(iter({**reading.columns, **reading.units}))} to be a column of"
        )
    if name == "nasgro":
        own = {key: constant(key) for key in given if key in Nasgro._fields and key != "a0"}
        own |= {"a0": units.read("a0", given["a0"], units.LENGTH)} if "a0" in given else {}
        return _nasgro_law(Nasgro(**own), per_cycle, intensity, threshold)
    C, m = constant("C") * per_cycle, constant("m")
    if name == "forman":  # Forman, Kearney and Engle (1967)
        Kc = constant("Kc")
        return GrowthLaw(
            lambda dK, R, _: (
                C * (dK / intensity) ** m / np.maximum((1 - np.maximum(R, 0)) * Kc - dK / intensity, 1e-12)
            ),
            threshold,
            toughness=Kc * intensity,
        )
    # Walker (1970). With gamma = 1 it is the law of Paris and Erdogan (1963).
    gamma = constant("gamma") if name == "walker" else 1
    return GrowthLaw(lambda dK, R, _: C * (dK / intensity / (1 - R * (R > 0)) ** (1 - gamma)) ** m, threshold)


def _nasgro_law(law: Nasgro, per_cycle: float, intensity: float, threshold: float) -> GrowthLaw:
    starts = [name for name in VERSIONS if getattr(law, name) is not None]
    if len(starts) > 1 or (law.p and not starts):
        raise FekcalError("the nasgro law needs dK0 for the threshold of version 3, or dK1 for that of 4 and later")
    if not (1 <= law.alpha <= 3 and law.S < 1 and law.a0 >= 0) or (law.q and math.isinf(law.Kc)):
        raise FekcalError("the nasgro law needs alpha from 1 to 3, S under 1, and Kc unless q is 0")
    return GrowthLaw(
        lambda dK, R, length: per_cycle * law.rate(dK / intensity / (1 - np.maximum(R, 0)), R, length),
        threshold,
        toughness=law.Kc * intensity,
        notes=(*(VERSIONS[name] for name in starts), "NASGRO's ΔK includes the compressive part of a cycle."),
        own_threshold=lambda R, length: (
            (1 + NEAR_THRESHOLD) * intensity * law.threshold(R, length) / (1 - np.minimum(R, 0))
        ),
    )


def _name_and_constants(text: str) -> tuple[str, dict[str, str]]:
    name, _, rest = (part.strip() for part in str(text).partition(":"))
    if name.lower() not in CONSTANTS:
        raise FekcalError(f"{unknown('law', name, CONSTANTS)}; for example {EXAMPLE}")
    name = name.lower()
    needed = [*CONSTANTS[name], "rate", "K"]
    allowed = [*needed, "threshold", *NASGRO_OPTIONS * (name == "nasgro")]
    items = [item for item in rest.split(",") if item.strip()]
    given = {}
    for item in items:
        key, _, value = (part.strip() for part in item.partition("="))
        if key not in allowed:
            raise unknown(f"constant of the {name} law named", key, allowed)
        given[key] = value
    has_repeats = len(items) > len(given)
    if missing := [key for key in needed if has_repeats or not given.get(key)]:
        raise FekcalError(
            f"the law needs each of {', '.join(missing)} once; it always names its units, as in {EXAMPLE}"
        )
    return name, given


def _is_out_of_range(key: str, number: float) -> bool:
    if key in ("gamma", "threshold", "p", "q", "dK0", "dK1", "Cth", "Cth_minus"):
        return number < 0 and not key.startswith("Cth")
    return number <= 0 or (key in ("m", "n") and number > LARGEST_EXPONENT)


def _table_law(table: RateTable, threshold: float) -> GrowthLaw:
    """Straight between the table's points on log-log axes, with log ΔK linear in R between its columns."""
    ratios, logs, log_rates = table.ratios, np.log(table.ranges), np.log(table.rates)

    def at(ratio: float | Array) -> np.ndarray:
        """The logarithms of ΔK at each rate, along the last axis."""
        if not len(ratios):
            return logs[:, 0]
        ratio = np.maximum(ratio, 0)
        outside = np.extract((ratio < ratios[0] - 1e-9) | (ratio > ratios[-1] + 1e-9), ratio)
        if outside.size:
            raise FekcalError(
                f"R = {outside[0]:.3g} is outside the table's {ratios[0]:g} to {ratios[-1]:g}; extend the table"
            )
        place = np.asarray(np.interp(ratio, ratios, np.arange(len(ratios))))
        below = np.minimum(place.astype(int), len(ratios) - 2)
        return logs.T[below] + (logs.T[below + 1] - logs.T[below]) * (place - below)[..., None]

    def rate(dK: float | Array, ratio: float | Array, _: float | Array) -> Array:
        # Below the table its first segment carries on, which errs on the side of growth.
        known, x = at(ratio), np.asarray(np.log(dK))[..., None]
        shares = np.minimum((x - known[..., :-1]) / np.diff(known), 1)
        shares[..., 1:] = np.maximum(shares[..., 1:], 0)
        return np.exp(log_rates[0] + shares @ np.diff(log_rates))

    return GrowthLaw(
        rate,
        threshold,
        covered=lambda ratio: (np.exp(at(ratio)[..., 0]), np.exp(at(ratio)[..., -1])),
        notes=table.notes,
    )
