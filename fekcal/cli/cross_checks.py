"""What a record says beside the columns that are taken, set against what the command says."""

from collections.abc import Mapping
from contextlib import suppress

import numpy as np

from fekcal import units
from fekcal.cli import common
from fekcal.errors import FekcalError
from fekcal.records.cycle_loads import AGREEMENT
from fekcal.records.headers import Header
from fekcal.records.roles import Columns
from fekcal.records.vocabulary import ROLES, Role

_SETTINGS = {
    "W": Role("W", r"(specimen |proben)?(width|breite)( \w\d?)?|w", units.LENGTH),
    "B": Role("B", r"(specimen |proben)?(thickness|dicke)( \w\d?)?|b", units.LENGTH),
    "force_max": ROLES["force_max"],
}


def warn_of_settings(columns: Columns, stated: Mapping[str, float | None]) -> None:
    """Lines above the table, such as `Width, 40, mm`. A machine's "width" need not be W, so they only raise a doubt."""
    for label, number, *rest in (row for row in columns.table.titles() if 1 < len(row) < 4):
        header = Header(label, "".join(rest))
        for name, role in ((name, role) for name, role in _SETTINGS.items() if stated.get(name) and role.heads(header)):
            with suppress(FekcalError):
                dimension = role.dimension or units.LENGTH
                text = f"{number.replace(',', '.')} {header.unit(dimension)}"
                if abs(units.read(label, text, dimension) / (stated[name] or 1) - 1) > AGREEMENT:
                    common.notice(f"warning: the record gives {label!r} as {text}, which is not the command's {name}")


def require_agreement(columns: Columns, name: str, *values: float, scale: float | None = None) -> None:
    """A column of what the command states too must keep to one of these values, but for a stray reading."""
    if len(columns.candidates(name)) != 1 or (columns.roles[name].dimension and not columns.has_unit(name)):
        return
    own = np.abs(columns.values(name))
    if all(np.nanquantile(np.abs(own - abs(value)), 0.9) > AGREEMENT * abs(scale or values[0]) for value in values):
        raise FekcalError(
            f"the record's {columns.table.label(columns.find(name) or 0)} differs from what the command gives by over "
            f"{AGREEMENT:.0%}; leave out the one that is wrong"
        )
