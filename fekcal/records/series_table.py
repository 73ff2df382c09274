"""A laboratory's sheet of specimens: a row for each, with its record and its dimensions."""

import re
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from fekcal import units
from fekcal.errors import FekcalError
from fekcal.files import PathLike
from fekcal.records.cells import NUMBER, read_cells
from fekcal.records.ductile_records import celsius
from fekcal.records.headers import Header, words
from fekcal.records.shown_cells import as_shown
from fekcal.units import Dimension

MOST_SPECIMENS = 10_000
# Beside the flags' own names. The headers are in plain lower-case words.
_NAMES = {
    "record": r"(record|data|raw data|test|csv)( ?(file|path)( ?name)?)?|file ?(name|path)?|path|datei",
    "specimen": r"(specimen|sample|probe|test)( ?(id|no|number|name|#))?|id|name",
    "W": r"(specimen )?width( w)?|breite",
    "B": r"(specimen |gross )?thickness( b)?|dicke",
    "BN": r"b ?n(et)?|net thickness( b ?n)?",
    "E": r"(young'?s |elastic )?modulus( e)?",
    "a": r"a ?[0o]?( ?[1-9])?|(initial |original )?crack (length|size)( a ?0?)?( ?[1-9])?",
    "final-a": r"(a ?[fp]|final a|a final|final crack (length|size))( ?[1-9])?",
    "yield": r"yield( strength| stress)?|(0 ?2 ?%? )?proof (strength|stress)|(σ|sigma|s) ?ys?|ys|rp ?0? ?2",
    "ultimate": r"(ultimate|tensile)( tensile)?( strength)?|uts|rm|(σ|sigma) ?(u|ts|uts)",
    "span": r"s|(support |load(ing)? )?span( s)?",
    "force-max": r"[pf] ?max|max(imum)? (force|load)|load max",
    "force-min": r"[pf] ?min|min(imum)? (force|load)|load min",
    "ratio": r"r|(r|load|force|stress) ratio( r)?",
    "temperature": r"(test )?temp(erature)?|t",
}
_NAMES["tensile"] = _NAMES["ultimate"]


class Entry(NamedTuple):
    """One specimen. `fault` says why its row cannot be read, if it cannot."""

    name: str
    line: int
    flags: dict[str, str]  # by the flag's name, with any unit
    temperature: float | None  # in °C
    carried: dict[str, str]  # the cells that no flag takes, by their headers
    fault: str = ""


def read_series(path: PathLike, sheet: str | None, flags: Mapping[str, Dimension | None]) -> tuple[list[Entry], str]:
    """The specimens, and a statement of what was taken. flags: those that a column may give, with their dimensions."""
    cells = read_cells(path, sheet)
    rows = [
        (n + 1, [cell.strip() for cell in row]) for n, row in enumerate(as_shown(path, cells)) if "".join(row).strip()
    ]
    rows = [(line, row) for line, row in rows if not (row[0].startswith("#") and _is_comment(row))]
    top = next(
        (
            n
            for n, (_, row) in enumerate(rows)
            if len(row) > 1 and any(re.fullmatch(_NAMES["record"], words(x)) for x in row)
        ),
        None,
    )
    if top is None or not 0 < len(rows) - top - 1 <= MOST_SPECIMENS:
        raise FekcalError(f"{path} needs a column headed record or file, over 1 to {MOST_SPECIMENS:,} specimens")
    names, rows = rows[top][1], rows[top + 1 :]
    has_units = len(rows) > 1 and _is_of_units(rows[0][1])
    headers = list(map(Header, names, [*(rows.pop(0)[1] if has_units else []), *[""] * len(names)]))
    roles = _roles(path, headers, flags)
    reader = _Reader(headers, roles, flags, is_comma_decimal=cells.separator in (";", "\t"))
    entries = [reader.entry(line, row) for line, row in rows]
    left = [header for header, role in zip(headers, roles) if header.name and not role]
    if sized := [
        each.name
        for each in left
        if each.says("groove") or (each.unit(units.LENGTH) and each.says(r"^(b|w)\b|^(b|w)[a-z]{1,3}\b|net|span"))
    ]:
        raise FekcalError(f"{path}: {sized[0]!r} may be a size; give it as W, B, BN or a parameter, or else rename it")
    if "force-max" in flags and (
        ranges := [x.name for x in left if x.says(r"^(δ|d|delta) ?[pf]\b|(load|force) range")]
    ):
        raise FekcalError(f"{path}: {ranges[0]!r} is not read; give each cycle as Pmax with R or Pmin, and rename it")
    taken = "; ".join(f"{role} from {header.name!r}" for header, role in zip(headers, roles) if role)
    return entries, f"Took {taken}." + (
        f" Carried along, not used: {', '.join(repr(x.name) for x in left)}." if left else ""
    )


def _is_comment(row: list[str]) -> bool:
    """Of a row that starts with #, as a specimen's name or a header may too."""
    return not any(
        NUMBER.fullmatch(x) or re.search(r"\.\w{3,4}$", x) or re.fullmatch(_NAMES["record"], words(x)) for x in row[1:]
    )


def _is_of_units(row: list[str]) -> bool:
    cells = [Header("", cell.strip("()[] ")) for cell in row]
    is_unit = any(cell.unit(each) for cell in cells for each in (units.LENGTH, units.STRESS, units.FORCE))
    return (is_unit or any("°" in cell for cell in row)) and not any(re.search(r"^[\d.]|\.\w", cell) for cell in row)


def _roles(path: PathLike, headers: list[Header], flags: Mapping[str, Dimension | None]) -> list[str | None]:
    wanted = ["record", "specimen", "temperature", *flags]

    def role(header: Header) -> str | None:
        exact = (name for name in wanted if words(name) in header.names)
        usual = (name for name in wanted if any(re.fullmatch(_NAMES.get(name, "(?!)"), each) for each in header.names))
        found = next(exact, None) or next(usual, None)
        return "B" if found == "temperature" and header.unit(units.LENGTH) else found

    roles = [role(each) if each.name else None for each in headers]
    for name in set(filter(None, roles)):
        twins = [header for header, each in zip(headers, roles) if each == name]
        are_readings = name in ("a", "final-a") and all(re.search(r"[1-9]$", each.names[0]) for each in twins)
        if len(twins) > 1 and not are_readings:
            raise FekcalError(
                f"{path}: {' and '.join(repr(each.name) for each in twins[:3])} could each be {name}; rename all but one"
            )
    return roles


class _Reader(NamedTuple):
    headers: list[Header]
    roles: list[str | None]
    dimensions: Mapping[str, Dimension | None]
    is_comma_decimal: bool

    def entry(self, line: int, row: list[str]) -> Entry:
        cells = list(zip(self.headers, self.roles, [*row, *[""] * len(self.roles)]))
        plain = {role: cell for _, role, cell in cells if role in ("record", "specimen")}
        carried = {header.name: cell for header, role, cell in cells if header.name and not role}
        found = Entry(plain.get("specimen") or plain["record"] or f"line {line}", line, {}, None, carried)
        try:
            if any(row[len(self.headers) :]):
                raise FekcalError("the row has more cells than there are headers, as when a number holds a comma")
            for header, role, cell in cells:
                if role == "temperature" and cell:
                    found = found._replace(temperature=self._temperature(header, cell))
                elif role and role != "specimen" and cell:
                    value = cell if role == "record" else self._value(header, role, cell)
                    found.flags[role] = f"{found.flags[role]},{value}" if role in found.flags else value
        except FekcalError as error:
            return found._replace(fault=str(error))
        return found

    def _plain(self, header: Header, cell: str) -> str:
        """With a decimal point. 1,000 could be either."""
        if not re.fullmatch(r"[+-]?\d+,\d+ ?[^\d,]*", cell):
            return cell
        if re.match(r"[+-]?[1-9]\d{0,2},\d{3}(?!\d)", cell) and not (
            self.is_comma_decimal and header.unit(units.LENGTH)
        ):
            raise FekcalError(
                f"{header.name} is {cell}, whose comma could be decimal or grouping; write a point, or none"
            )
        return cell.replace(",", ".")

    def _value(self, header: Header, role: str, cell: str) -> str:
        cell, dimension = self._plain(header, cell), self.dimensions[role]
        if not dimension or not NUMBER.fullmatch(cell):
            return cell
        if not (unit := header.unit(dimension)) or header.scale() != 1:
            raise FekcalError(
                f"{header.name} is {cell}, with no plain unit; head its column {role} ({dimension.si}), or the like"
            )
        return f"{cell} {unit}"

    def _temperature(self, header: Header, cell: str) -> float:
        number, unit = units.split(header.name, self._plain(header, cell))
        if (found := celsius(np.array(number), unit or header.stated_unit or header.name.split()[-1])) is None:
            raise FekcalError(f"{header.name} is {cell}, with no unit; head its column temperature (°C), or °F or K")
        return round(float(found), 9)
