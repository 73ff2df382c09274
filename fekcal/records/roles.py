"""Which column is which, and in what unit."""

import copy
import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from fekcal.arrays import Array
from fekcal.errors import FekcalError, unknown
from fekcal.files import PathLike
from fekcal.records import dates
from fekcal.records.headers import Header, given_size, words
from fekcal.records.table import Table
from fekcal.records.vocabulary import ROLES, Role

Rows = NDArray[np.intp]
_TOTAL = re.compile(r"(grand |sub ?)?totals?|sum(me)?|σ|gesamt|insgesamt|(total|sum) (of |per )?(block|cycles|all)")
_STATISTIC = re.compile(r"mean|average|avg|mittelwert|median|st(an)?d(ard)? ?dev(iation)?")
SUMMARY_ROWS = 2000  # a table with more rows is searched for summaries only at its end


@dataclass(frozen=True)
class Reading:
    """How to read a file, where it does not say itself."""

    columns: Mapping[str, str | int] = field(default_factory=dict)  # by role: a header, or a number from 1
    units: Mapping[str, str] = field(default_factory=dict)
    sheet: str | None = None
    decimal: str | None = None

    def only(self, names: Sequence[str], keep: bool = True) -> "Reading":
        """What it says of these roles, or if not `keep`, of the others."""
        columns, units = (
            {k: v for k, v in each.items() if (k in names) == keep} for each in (self.columns, self.units)
        )
        return Reading(columns, units, self.sheet, self.decimal)  # type: ignore[arg-type]


class Columns:
    """A table's columns, by role. `notes` says what was taken, and what was left."""

    def __init__(self, path: PathLike, reading: Reading, roles: Sequence[Role]) -> None:
        self.table, self.reading = Table(path, reading.sheet, reading.decimal), reading
        self.roles = {role.name: role for role in roles}
        for name in (name for name in (*reading.columns, *reading.units) if name not in self.roles):
            raise unknown("column role", name, self.roles)
        self._chosen = {name: self._named(given) for name, given in reading.columns.items()}
        self._read: set[int] = set()
        self.notes: list[str] = []

    def _named(self, given: str | int) -> int:
        exact = [n for n, name in enumerate(self.table.names) if name == given]
        loose = [n for n, header in enumerate(self.table.headers) if header.name and words(str(given)) in header.names]
        for matches in (matches for matches in (exact, loose) if len(matches) == 1):
            return matches[0]
        if str(given).isdecimal() and 1 <= int(given) <= self.table.width:
            return int(given) - 1
        raise FekcalError(
            f"{self.table.path} has no single column {given!r}; give a header or a number from 1: {self.listing()}"
        )

    def listing(self, columns: Sequence[int] = ()) -> str:
        names = self.table.names
        return ", ".join(
            f"{n + 1} {names[n]!r}" if names[n] else f"{n + 1}" for n in (columns or range(len(names)))[:20]
        )

    def _unit(self, column: int, role: Role) -> str:
        return self.table.headers[column].unit(role.dimension) if role.dimension else ""

    def free(self) -> list[int]:
        """The columns of numbers that have no role yet."""
        return [n for n in self.table.numeric if n not in self._chosen.values()]

    def unclaimed(self, role: Role) -> list[int]:
        """The free columns that are not headed as anything else that is known."""
        others = [other for other in (ROLES | self.roles).values() if other.name != role.name]
        others = [other for other in others if other.name in self.roles or other.name not in ("load", "force")]
        headers = self.table.headers
        return [
            n for n in self.free() if not headers[n].says(role.unless) and not any(o.heads(headers[n]) for o in others)
        ]

    def candidates(self, name: str) -> list[int]:
        """The columns that could have this role."""
        if name in self._chosen:
            return [self._chosen[name]]
        role, table = self.roles[name], self.table
        free = [n for n in range(table.width) if n not in self._chosen.values()] if name == "specimen" else self.free()
        named = [n for n in free if role.heads(table.headers[n])]
        measured = [n for n in free if self._unit(n, role)]
        # A column with no unit stays a candidate, but one with a unit of another kind is something else.
        fitting = [
            n for n in named if n in measured or not (role.dimension and measured and table.headers[n].stated_unit)
        ]
        if name == "time":
            fitting = [n for n in fitting if n in measured] or table.dated[:1] or fitting
        by_unit = [n for n in self.unclaimed(role) if n in measured] if role.by_unit else []
        if not role.preferred:
            return fitting or by_unit
        named, by_unit = ([n for n in each if self._varies(n)] or each for each in (named, by_unit))
        for pattern in role.preferred:
            if best := [n for n in named if table.headers[n].says(pattern)]:
                return [n for n in best if n in fitting] or best
        # With no gauge by name, an unfamiliar column may be one.
        return [n for n in named if n in fitting] + [
            n for n in by_unit if self._varies(n) and n not in named
        ] or by_unit

    def _varies(self, column: int) -> bool:
        return len({text.strip() for text in self.table.texts(column) if re.match(r"\s*[+-]?[\d.,]", text)}) > 1

    def find(self, name: str) -> int | None:
        candidates = self.candidates(name)
        if len(candidates) > 1 and not self._are_alike(candidates, self.roles[name]):
            raise FekcalError(
                f"{self.table.path} has {len(candidates)} columns that could be {name}: {self.listing(candidates)}; "
                f"choose with --column {name}=HEADER"
            )
        if candidates:
            self._chosen[name] = candidates[0]
        return self._chosen.get(name)

    def _are_alike(self, columns: Sequence[int], role: Role) -> bool:
        """The same readings in other units; or two clocks that were started apart."""
        if not all(self._unit(n, role) for n in columns):
            return False
        first, *others = (self.table.numbers(n) * self._size(n, role)[0] for n in columns)
        gaps = [other - first - (np.nanmedian(other - first) if role.name == "time" else 0) for other in others]
        return bool(np.nanmax(np.abs(gaps)) <= 1e-3 * (np.nanmax(first) - np.nanmin(first)))

    def is_named(self, name: str) -> bool:
        """Whether a header itself says that it has this role."""
        return any(map(self.roles[name].heads, self.table.headers))

    def says(self, name: str, pattern: str) -> bool:
        """Whether the header of this role's column holds these words."""
        column = self.find(name)
        return column is not None and self.table.headers[column].says(pattern)

    def has_unit(self, name: str) -> bool:
        column = self.find(name)
        is_stated = column is not None and bool(self._unit(column, self.roles[name]) or column in self.table.dated)
        return column is not None and (is_stated or name in self.reading.units)

    def assume(self, name: str, column: int) -> None:
        self._chosen.setdefault(name, column)

    def choosing(self, **columns: int) -> "Columns":
        """Another view of the same table, with these columns for these roles."""
        other = copy.copy(self)
        other._chosen = self._chosen | columns
        return other

    def values(self, name: str) -> Array:
        """In base units, with NaN for empty cells."""
        column = self.find(name)
        if column is None:
            raise FekcalError(
                f"{self.table.path} has no column that is plainly {name}; "
                f"choose with --column {name}=HEADER or a number: {self.listing()}"
            )
        return self.values_of(column, name)

    def values_of(self, column: int, name: str) -> Array:
        table = self.table
        if name == "time" and column in table.dated:
            order = self.reading.units.get(name)
            if order is not None and order not in dates.ORDERS:
                raise unknown("order of a date", order, dates.ORDERS)
            is_one_kind = len({":" in "".join(table.texts(n)[:50]) for n in table.dated[:2]}) < 2
            parts = (
                [column] if is_one_kind else sorted(table.dated[:2], key=lambda n: ":" in "".join(table.texts(n)[:50]))
            )
            is_clock = not any(re.search(r"\d[./-]\w+[./-]", text) for n in parts for text in table.texts(n)[:50])
            how = ", with readings taken to be under a day apart" if is_clock else ""
            self._note(f"time from {' and '.join(map(table.label, parts))}{how}", parts)
            return table.moments(parts, order)
        size, unit = self._size(column, self.roles[name])
        self._note(f"{name} from {table.label(column)}" + (f" in {unit}" if unit else ""), [column])
        values = table.numbers(column)
        if name == "cycles" and size == 1 and not self.reading.decimal and table.may_be_grouped(column):
            raise FekcalError(
                f"{table.path}: the marks in {table.label(column)} could be decimal or grouping marks; "
                "say which is decimal with --decimal"
            )
        return values * size

    def _note(self, note: str, columns: Sequence[int]) -> None:
        self._read.update(columns)
        if note not in self.notes:
            self.notes.append(note)

    def _size(self, column: int, role: Role) -> tuple[float, str]:
        """What one unit of a column is in base units, and its name."""
        header, where = self.table.headers[column], f"{self.table.path}: {self.table.label(column)}"
        unit, scale, given = self._unit(column, role), header.scale(), self.reading.units.get(role.name)
        if role.dimension:
            own = given_size(unit, role.dimension) if unit else None
        else:
            own = header.cycles_per_count() if role.name == "cycles" else 0.01 if header.stated_unit == "%" else 1.0
        stated = own and scale and own * scale
        for title in (" ".join(row) for row in self.table.titles() if stated == own and not given):
            about = (
                "cycl|zyklen"
                if role.name == "cycles"
                else "|".join(re.findall(r"\w{4,}", header.name.lower()) or ["$^"])
            )
            if Header(title).names_a_scale and re.search(f"(?i){about}|values", title):
                raise FekcalError(
                    f"{where} may be scaled, by the line {title[:60]!r}; say what one unit of it is, with --unit {role.name}=…"
                )
        if given:
            size = given_size(given, role.dimension)
            if stated and (role.dimension or stated != 1) and not math.isclose(size, stated, rel_tol=1e-6):
                raise FekcalError(
                    f"{where} is in {unit or 'other units'} by its header, and in {given} by --unit; correct one"
                )
            return size, given if role.dimension else f"units of {size:g}"
        if role.dimension and not unit:
            raise FekcalError(
                f"{self.table.path} gives no unit of {role.dimension.name} for {self.table.label(column)}; "
                f"add --unit {role.name}={role.dimension.si}, or the right one"
            )
        if not stated:
            example = f"'1000 {unit}'" if unit else "1000"
            raise FekcalError(
                f"{where} seems to be scaled; say what one unit of it is, such as --unit {role.name}={example}"
            )
        return stated, (f"{scale:g} " if scale != 1 else "") + unit if role.dimension else (
            f"units of {stated:g}" if stated != 1 else ""
        )

    def complete(self, *names: str, every_row: bool = False) -> tuple[Rows, list[Array]]:
        """The rows that have all of these values, and the values. With `every_row`, one that lacks some is refused."""
        return self.complete_rows([self.values(name) for name in names], names, every_row)

    def complete_rows(
        self, columns: Sequence[Array], names: Sequence[str], every_row: bool = False
    ) -> tuple[Rows, list[Array]]:
        table, present = self.table, np.sum(np.isfinite(columns), axis=0)
        table.refuse_other_headers(np.flatnonzero(present == 0))
        present[self._summaries(columns, present, every_row)] = 0
        partial, rows = (
            np.flatnonzero((present > 0) & (present < len(columns))),
            np.flatnonzero(present == len(columns)),
        )
        self.notes += [note for note in table.notes if note not in self.notes]
        if len(partial) and every_row:
            raise FekcalError(
                f"{table.path}, line {table.line(partial[0])}: the row lacks one of {', '.join(names)}; fill it in, or delete it"
            )
        if len(partial):
            count = f"{len(partial)} incomplete row{'s' * (len(partial) > 1)}"
            self.notes.append(f"{count} left out, the first on line {table.line(partial[0])}")
        if not len(rows):
            raise FekcalError(f"{table.path} has no row with all of {', '.join(names)}")
        return rows, [column[rows] for column in columns]

    def _summaries(self, columns: Sequence[Array], present: NDArray[np.int_], every_row: bool) -> list[int]:
        """Rows of totals and means, which a spreadsheet puts under its data."""
        filled, found = np.flatnonzero(present).tolist(), list[int]()
        for row in filled[1:] if len(filled) < SUMMARY_ROWS else filled[-10:]:
            labels = [words(cell) for cell in self.table.row_text(row)]
            is_total, is_statistic = (any(map(kind.fullmatch, labels)) for kind in (_TOTAL, _STATISTIC))
            is_last = every_row and row == filled[-1] and len(filled) > 2
            if not (is_total or is_statistic or is_last):
                continue
            above = [n for n in filled if n < row and n not in found]
            sums = [math.isclose(each[row], np.nansum(each[above]), rel_tol=1e-3) for each in columns if each[row] > 0]
            if (is_total and any(sums)) or ((is_total or is_statistic) and not every_row):
                found.append(row)
                self.notes.append(f"the summary on line {self.table.line(row)} left out")
            elif is_total or is_statistic or (len(sums) > 1 and all(sums)):
                raise FekcalError(
                    f"{self.table.path}, line {self.table.line(row)}: this could be a total or a mean rather than a "
                    "row of data; delete it, or if it is data, rename it or move it up"
                )
        return found

    def unread(self) -> list[int]:
        return [n for n in self.table.numeric if n not in self._read and n != self._chosen.get("specimen")]

    def statement(self) -> str:
        """What was taken, and what was left."""
        left = ", ".join(map(self.table.label, self.unread()[:12]))
        return f"Took {'; '.join(self.notes)}." + (f" Not used: {left}." if left else "")
