"""Fatigue crack growth laws, read from text that names their units."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from fekcal import units
from fekcal.errors import FekcalError, unknown
from fekcal.records.cells import NUMBER, read_cells
from fekcal.records.roles import Columns, Reading, Role

CONSTANTS = {"paris": ("C", "m"), "walker": ("C", "m", "gamma"), "forman": ("C", "m", "Kc"), "table": ("file",)}
EXAMPLE = "paris:C=1e-8,m=3,rate=mm/cycle,K=MPa*m^0.5"


@dataclass(frozen=True)
class Law:
    """In m and Pa."""

    rate: Callable[[Any, Any], Any]  # of ΔK and R, for 0 ≤ R < 1
    threshold: float = 0.0
    toughness: float = np.inf
    covered: Callable[[Any], tuple[Any, Any]] = lambda ratio: (0.0, np.inf)  # the ΔK that its data span


def read_law(text: str) -> Law:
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
        return _table_law(given["file"], per_cycle, intensity, threshold)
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


def _table_law(path: str, per_cycle: float, intensity: float, threshold: float) -> Law:
    """Two columns, ΔK and da/dN; or a row of R values over rows of a rate and its ΔK at each R."""
    cells = read_cells(path, None)
    rows = [
        re.split(r"[\s;]+" if ";" in line else r"[\s,]+", line.strip())
        for line in cells.lines or map(" ".join, cells.rows)
    ]
    numbers = [
        [float(cell.replace(",", ".")) for cell in row] for row in rows if all(NUMBER.fullmatch(cell) for cell in row)
    ]
    if (
        len(numbers) > 2
        and len(numbers[0]) > 1
        and {len(row) for row in numbers[1:]} == {len(numbers[0]) + 1}
        and max(numbers[0]) < 1
    ):
        ratios, rates, ranges = np.array(numbers[0]), np.array(numbers[1:])[:, 0], np.array(numbers[1:])[:, 1:]
    else:
        columns = Columns(path, Reading(), [Role("delta_K", r"(delta|d|δ) ?k.*"), Role("dadn", r"da ?/? ?dn.*|rate")])
        if not any(columns.table.names) and columns.table.width == 2:
            # With no header, the rates are the column that spans more decades.
            wider = int(np.argmax([np.nanmax(x) / np.nanmin(x) for x in map(columns.table.numbers, (0, 1))]))
            columns.assume("dadn", wider)
            columns.assume("delta_K", 1 - wider)
        intensities, rates = columns.complete("delta_K", "dadn")[1]
        ratios, rates, ranges = np.zeros(0), rates[np.argsort(rates)], intensities[np.argsort(rates), None]
    if (
        len(rates) < 2
        or min(rates.min(), ranges.min()) <= 0
        or np.any(np.diff(ranges, axis=0) <= 0)
        or np.any(np.diff(rates) <= 0)
    ):
        raise FekcalError(f"in {path}, da/dN and ΔK must be positive, and rise together")
    logs, log_rates = np.log(ranges * intensity), np.log(rates * per_cycle)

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

    return Law(rate, threshold, covered=lambda ratio: (np.exp(at(ratio)[..., 0]), np.exp(at(ratio)[..., -1])))
