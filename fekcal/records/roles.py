"""Which column is which, and in what unit."""

import re
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fekcal import units
from fekcal.errors import FekcalError, unknown
from fekcal.files import PathLike
from fekcal.records.table import Table


class Role(NamedTuple):
    name: str
    words: str  # a regular expression for its header, in lower case with the unit taken off
    dimension: units.Dimension | None = None
    by_unit: bool = False  # whether a unit of its dimension is enough to tell it


@dataclass(frozen=True)
class Reading:
    """How to read a file, where it does not say itself."""

    columns: Mapping[str, str | int] = field(default_factory=dict)  # by role: a header, or a number from 1
    units: Mapping[str, str] = field(default_factory=dict)
    sheet: str | None = None
    decimal: str | None = None


def _parts(header: str) -> list[tuple[str, str]]:
    """The ways to read a header as a name and a unit."""
    header = unicodedata.normalize("NFKC", header).strip()
    if ratio := re.match(r"(?i)2? ?[ac] ?/ ?[wt](?![a-z])", header):  # not a length with a unit
        return [(ratio[0], ""), (header, "")]
    found = [
        re.fullmatch(pattern, header)
        for pattern in (r"(.*?)\s*[(\[](.+)[)\]]\s*", r"(.+?)\s*(?:,|/| in |:)\s*(.+)", r"(.+)[\s_.-]+(\S+)")
    ]
    return [(match[1], match[2]) for match in found if match] + [(header, "")]


def _words(name: str) -> str:
    return " ".join(re.sub(r"[_.:*-]", " ", name).lower().split())


def _names(header: str, role: Role) -> bool:
    return any(re.fullmatch(role.words, _words(part)) for part, _ in _parts(header))


class Columns:
    """A table's columns, by role. `notes` says what was taken."""

    def __init__(self, path: PathLike, reading: Reading, roles: Sequence[Role]) -> None:
        self.table, self.reading = Table(path, reading.sheet, reading.decimal), reading
        self.roles = {role.name: role for role in roles}
        for name in (name for name in (*reading.columns, *reading.units) if name not in self.roles):
            raise unknown("column role", name, self.roles)
        self._chosen = {name: self._named(given) for name, given in reading.columns.items()}
        self.notes: list[str] = []

    def _named(self, given: str | int) -> int:
        names = self.table.names
        for same in (
            lambda name: name == given,
            lambda name: _words(str(given)) in (_words(part) for part, _ in _parts(name)),
        ):
            if len(matches := [n for n, name in enumerate(names) if name and same(name)]) == 1:
                return matches[0]
        if str(given).isdecimal() and 1 <= int(given) <= len(names):
            return int(given) - 1
        raise FekcalError(
            f"{self.table.path} has no single column {given!r}; give a header or a number from 1: {self._listing()}"
        )

    def _listing(self, columns: Sequence[int] = ()) -> str:
        return ", ".join(
            f"{n + 1} {self.table.names[n]!r}" if self.table.names[n] else f"{n + 1}"
            for n in (columns or range(self.table.width))[:20]
        )

    def _unit(self, column: int, role: Role) -> str:
        """The unit that the file gives this column, if it is one of the role's dimension."""
        stated = [self.table.units[column], *(unit for _, unit in _parts(self.table.names[column]))]
        for unit in filter(None, stated) if role.dimension else ():
            for spelling in (unit, units.usual_spelling(unit)):
                try:
                    units.unit_size(spelling, role.dimension or units.LENGTH)
                except FekcalError:
                    continue
                return spelling
        return ""

    def find(self, name: str) -> int | None:
        if name in self._chosen:
            return self._chosen[name]
        role, table = self.roles[name], self.table
        free = [
            n for n in (range(table.width) if name == "specimen" else table.numeric) if n not in self._chosen.values()
        ]
        named = [n for n in free if _names(table.names[n], role)]
        measured = [n for n in free if self._unit(n, role)]
        others = [other for other in self.roles.values() if other is not role]
        unclaimed = [n for n in measured if not any(_names(table.names[n], other) for other in others)]
        # A column with no unit stays a candidate, but one with a unit of another kind is something else.
        named = [
            n
            for n in named
            if n in measured
            or not (role.dimension and measured and (table.units[n] or re.search(r"[(\[]", table.names[n])))
        ]
        candidates = named or (unclaimed if role.by_unit else [])
        if len(candidates) > 1:
            raise FekcalError(
                f"{table.path} has {len(candidates)} columns that could be {name}: {self._listing(candidates)}; choose with --column {name}=HEADER"
            )
        if candidates:
            self._chosen[name] = candidates[0]
        return self._chosen.get(name)

    def is_named(self, name: str) -> bool:
        """Whether a header itself says that it has this role."""
        return any(_names(header, self.roles[name]) for header in self.table.names)

    def has_unit(self, name: str) -> bool:
        column = self.find(name)
        return column is not None and bool(self.reading.units.get(name) or self._unit(column, self.roles[name]))

    def specimens(
        self, rows: NDArray[np.intp], counters: Sequence[NDArray[np.float64]] = ()
    ) -> dict[str, NDArray[np.intp]]:
        """Which of these rows belong to each specimen: by a column of names, a repeated header, or counters that start again.

        The first counter must fall by half, and the others with it: one that falls alone is a slip.
        """
        if (column := self.find("specimen")) is not None:
            labels = np.char.strip(np.array(self.table.texts(column))[rows])
            labels = labels[
                np.maximum.accumulate(np.where(labels != "", np.arange(len(rows)), 0))
            ]  # a name may stand only once
            return {str(name): np.flatnonzero(labels == name) for name in dict.fromkeys(labels.tolist())}
        breaks = np.zeros(len(rows), dtype=bool)
        if counters:
            breaks[1:] = (counters[0][1:] < 0.5 * counters[0][:-1]) & np.all(np.diff(counters) < 0, axis=0)
        else:
            gaps = np.flatnonzero(np.diff(rows) > 1)
            breaks[gaps + 1] = [self.table.repeats_header(rows[gap] + 1, rows[gap + 1]) for gap in gaps]
        return {
            str(number): part for number, part in enumerate(np.split(np.arange(len(rows)), np.flatnonzero(breaks)), 1)
        }

    def assume(self, name: str, column: int) -> None:
        self._chosen.setdefault(name, column)

    def values(self, name: str) -> NDArray[np.float64]:
        """In base units, with NaN for empty cells."""
        column, role = self.find(name), self.roles[name]
        if column is None:
            raise FekcalError(
                f"{self.table.path} has no column that is plainly {name}; choose with --column {name}=HEADER or a number: {self._listing()}"
            )
        unit, size = self.reading.units.get(name) or self._unit(column, role), 1.0
        if role.dimension and not unit:
            raise FekcalError(
                f"{self.table.path} gives no unit of {role.dimension.name} for {self.table.label(column)}; add --unit {name}={role.dimension.si}, or the right one"
            )
        if role.dimension:
            size = units.unit_size(unit, role.dimension)
        elif name in self.reading.units or re.search(
            r"(?i)\b(k|kilo)cycles|thousand|[x×] ?10|10\^|1e\d|000", self.table.names[column] + self.table.units[column]
        ):
            size = self._multiplier(name, column)
            unit = f"units of {size:g}"
        self.notes.append(f"{name} from {self.table.label(column)}" + f" in {unit}" * bool(unit))
        return self.table.numbers(column) * size

    def _multiplier(self, name: str, column: int) -> float:
        given = self.reading.units.get(name, "")
        size = {"cycle": 1, "cycles": 1, "kcycle": 1e3, "kcycles": 1e3}.get(given) or (
            float(given) if re.fullmatch(r"[1-9][0-9]*(e[0-9])?", given) else None
        )
        if size is None:
            raise FekcalError(
                f"{self.table.label(column)} seems to be scaled; say what one unit of it is, such as --unit {name}=1000"
            )
        return size

    def complete(self, *names: str) -> tuple[NDArray[np.intp], list[NDArray[np.float64]]]:
        """The rows that have all of these values, and the values."""
        columns = [self.values(name) for name in names]
        present = np.sum(np.isfinite(columns), axis=0)
        partial, rows = np.flatnonzero((present > 0) & (present < len(names))), np.flatnonzero(present == len(names))
        if len(partial):
            self.notes.append(
                f"{len(partial)} incomplete row{'s' * (len(partial) > 1)} left out, the first on line {self.table.line(partial[0])}"
            )
        if not len(rows):
            raise FekcalError(f"{self.table.path} has no row with all of {', '.join(names)}")
        return rows, [column[rows] for column in columns]
