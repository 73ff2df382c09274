"""A table of a stress along the crack's path."""

from typing import NamedTuple

from fekcal import units
from fekcal.arrays import Array
from fekcal.records.options import ReadOptions
from fekcal.records.roles import Columns
from fekcal.records.vocabulary import Role

_ROLES = (
    Role("x", r"x|depth|distance|position|z", units.LENGTH, True),
    Role("stress", r".*(stress|sigma|σ).*|s", units.STRESS, True),
)


class StressProfile(NamedTuple):
    x: Array  # m, rising
    stress: Array  # Pa
    statement: str  # which columns were taken


def read_profile(path: str, reading: ReadOptions) -> StressProfile:
    columns = Columns(path, reading, _ROLES)
    _, (x, stress) = columns.complete("x", "stress")
    if x[0] <= x[-1]:
        return StressProfile(x, stress, columns.statement())
    return StressProfile(x[::-1], stress[::-1], columns.statement())
