"""The independent values of data/reference_values.csv, grouped into cases."""

import csv
import math
from collections import defaultdict
from pathlib import Path
from typing import NamedTuple

import fekcal

DATA = Path(__file__).parent / "data"
STANDARD = "ct", "dct", "seb", "mt", "eset", "at"


class Case(NamedTuple):
    name: str
    loading: str
    settings: str
    material: str

    @property
    def geometry(self):
        pairs = (setting.split("=") for setting in self.settings.split())
        return fekcal.geometry(self.name, **{name: float(value) for name, value in pairs})

    @property
    def options(self):
        pairs = (constant.split("=") for constant in self.material.split(",") if constant)
        quantities = list(next(iter(CASES[self].values())))
        return {"loading": self.loading, "quantities": quantities, "material": {k: float(v) for k, v in pairs} or None}

    def __str__(self):
        return " ".join(filter(None, self))


def _read():
    cases = defaultdict(lambda: defaultdict(dict))
    with (DATA / "reference_values.csv").open() as file:
        for row in csv.DictReader(file):
            case = Case(row["geometry"], row["loading"], row["set"], row["material"])
            cases[case][float(row["alpha"])][row["quantity"]] = float(row["value"]), float(row["error"])
    return cases


CASES = _read()


def scale(case, alpha, quantity):
    """What a relative tolerance is relative to, as docs/conventions.md states it."""
    values = {name: value for name, (value, _) in CASES[case][alpha].items()}
    if quantity in ("KI", "KII"):
        return math.hypot(values["KI"], values.get("KII", 0))
    if quantity != "T":
        return abs(values[quantity])
    length = alpha / 2 if case.name == "mt" else alpha
    return max(abs(values["T"]), values["KI"] / (math.sqrt(math.pi * length) if case.name in STANDARD else 1))


def assert_honest(case, alpha, quantity, value, error, tolerance):
    expected, own_error = CASES[case][alpha][quantity]
    assert abs(value - expected) <= error + own_error, (alpha, quantity)
    assert error <= 1.01 * tolerance * scale(case, alpha, quantity), (alpha, quantity)
