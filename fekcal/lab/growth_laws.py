"""Fatigue crack growth laws, read from text that names their units."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from fekcal import units
from fekcal.errors import FekcalError, unknown
from fekcal.records.rate_tables import RateTable, read_rates
from fekcal.records.roles import Reading

CONSTANTS = {"paris": ("C", "m"), "walker": ("C", "m", "gamma"), "forman": ("C", "m", "Kc"), "table": ("file",)}
EXAMPLE = "paris:C=1e-8,m=3,rate=mm/cycle,K=MPa*m^0.5"


@dataclass(frozen=True)
class Law:
    """In m and Pa."""

    rate: Callable[[Any, Any], Any]  # of ΔK and R, for 0 ≤ R < 1
    threshold: float = 0.0
    toughness: float = np.inf
    covered: Callable[[Any], tuple[Any, Any]] = lambda ratio: (0.0, np.inf)  # the ΔK that its data span
    notes: tuple[str, ...] = ()


def read_law(text: str, reading: Reading | None = None) -> Law:
    name, _, rest = (part.strip() for part in str(text).partition(":"))
    if name.lower() not in CONSTANTS:
        raise FekcalError(f"{unknown('law', name, CONSTANTS)}; for example {EXAMPLE}")
    name, needed = name.lower(), (*CONSTANTS[name.lower()], "rate", "K")
    pairs = [[part.strip() for part in item.partition("=")[::2]] for item in rest.split(",") if item.strip()]
    given = {key: value for key, value in pairs}  # noqa: C416
    for key in (key for key in given if key not in (*needed, "threshold")):
        raise unknown(f"constant of the {name} law named", key, [*needed, "threshold"])
    if missing := [key for key in needed if not given.get(key) or len(pairs) > len(given)]:
        raise FekcalError(
            f"the law needs each of {', '.join(missing)} once; it always names its units, as in {EXAMPLE}"
        )
    per_cycle, intensity = units.unit_size(given["rate"], units.GROWTH), units.unit_size(given["K"], units.INTENSITY)

    def constant(key: str) -> float:
        number, unit = units.split(key, given[key])
        if (
            (unit and key not in ("Kc", "threshold"))
            or number < 0
            or (number == 0 and key in ("C", "m", "Kc"))
            or (key == "m" and number > 40)
        ):
            raise FekcalError(f"the law's {key} is {given[key]}; it must be a positive number, in the law's own units")
        return units.read(key, given[key], units.INTENSITY) / intensity if unit else number

    threshold = constant("threshold") * intensity if "threshold" in given else 0.0
    if name == "table":
        return _table_law(read_rates(given["file"], given["rate"], given["K"], reading or Reading()), threshold)
    if reading and (reading.columns or reading.units):
        raise FekcalError(
            f"the {name} law has no table for {next(iter({**reading.columns, **reading.units}))} to be a column of"
        )
    size, power = constant("C") * per_cycle, constant("m")
    if name == "forman":
        critical = constant("Kc")
        return Law(
            lambda k, r: size * (k / intensity) ** power / np.maximum((1 - r) * critical - k / intensity, 1e-12),
            threshold,
            critical * intensity,
        )
    exponent = 1 - constant("gamma") if name == "walker" else 0
    return Law(lambda k, r: size * (k / intensity / (1 - r) ** exponent) ** power, threshold)


def _table_law(table: RateTable, threshold: float) -> Law:
    ratios, logs, log_rates = table.ratios, np.log(table.ranges), np.log(table.rates)

    def at(ratio: Any) -> np.ndarray:
        """The logarithms of ΔK at each rate, along the last axis."""
        if not len(ratios):
            return logs[:, 0]
        for outside in np.extract((ratio < ratios[0] - 1e-9) | (ratio > ratios[-1] + 1e-9), ratio)[:1]:
            raise FekcalError(
                f"R = {outside:.3g} is outside the table's {ratios[0]:g} to {ratios[-1]:g}; extend the table"
            )
        place = np.asarray(np.interp(ratio, ratios, np.arange(len(ratios))))
        below = np.minimum(place.astype(int), len(ratios) - 2)
        return logs.T[below] + (logs.T[below + 1] - logs.T[below]) * (place - below)[..., None]

    def rate(k: Any, ratio: Any) -> Any:
        # Below the table its first segment carries on, which errs on the side of growth.
        known, x = at(ratio), np.log(k)[..., None]
        shares = np.minimum((x - known[..., :-1]) / np.diff(known), 1)
        shares[..., 1:] = np.maximum(shares[..., 1:], 0)
        return np.exp(log_rates[0] + shares @ np.diff(log_rates))

    return Law(
        rate,
        threshold,
        covered=lambda ratio: (np.exp(at(ratio)[..., 0]), np.exp(at(ratio)[..., -1])),
        notes=table.notes,
    )
