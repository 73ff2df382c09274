"""A table of a stress along the crack's path."""

from fekcal import units
from fekcal.records.options import ReadOptions
from fekcal.records.roles import Columns
from fekcal.records.vocabulary import Role
from fekcal.units import Measured

_SHEAR = r"shear|\btau\b|τ|schub|(s|sigma|σ) ?(12|xy)"
PROFILE_ROLES = (
    Role("x", r"x|depth|distance|position|z", units.LENGTH, True),
    Role("shear", rf".*({_SHEAR}).*", units.STRESS),
    Role("stress", r".*(stress|sigma|σ).*|s|normal", units.STRESS, True, unless=_SHEAR),
)


def read_profile(path: str, reading: ReadOptions) -> tuple[list[Measured], str]:
    """A rising x, the stress across the line and any shear on it; and a statement of which columns were taken."""
    columns = Columns(path, reading, PROFILE_ROLES)
    names = ("x", "stress") if columns.find("shear") is None else ("x", "stress", "shear")
    _, values = columns.complete(*names)
    step = 1 if values[0][0] <= values[0][-1] else -1
    dimensions = units.LENGTH, units.STRESS, units.STRESS
    return [units.quantity(each[::step], unit) for each, unit in zip(values, dimensions)], columns.statement()
