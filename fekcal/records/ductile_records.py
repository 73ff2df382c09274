"""The tables of ductile tests: a record's crack lengths, a list of cleavage tests, and a stress-strain curve."""

import re
from typing import Any

import numpy as np

from fekcal import units
from fekcal.arrays import Array
from fekcal.errors import FekcalError
from fekcal.records.crack_columns import CrackFrame
from fekcal.records.gauge_columns import displacement_gauge
from fekcal.records.headers import words
from fekcal.records.options import ReadOptions
from fekcal.records.roles import Columns, Rows
from fekcal.records.vocabulary import LOAD_LINE, ROLES, Role
from fekcal.units import ENERGY, INTENSITY, LENGTH, STRESS, Measured

CRACK_ROLES = "a", "2a", "a/W", "2a/W", "extension", "compliance"
_MOUTH = r"cmod|mouth|front face"
_ADJUSTED = r"^given |1 ?t\b|lim|capacit|error|adjust|equiv"
_OTHER_K = r"^k ?(e|el|f|max)\b|elastic|precrack|fatigue"
_TEARING = r"(δ|delta|d) ?a ?[pf]?( .*)?|.*tearing.*"
CLEAVAGE_ROLES = (
    Role("temperature", r".*(temp|°[cf]).*|t( [cfk])?|t ?test"),
    Role("KJc", r"k ?(j ?c?|c|i ?c)\b.*|.*toughness.*", INTENSITY, True, unless=rf"{_ADJUSTED}|{_OTHER_K}"),
    Role("Jc", r"j ?c?\b.*", ENERGY, unless=_ADJUSTED),
    Role("B", r"b|(gross |specimen )?thickness( b)?|dicke", LENGTH),
    Role("ligament", r".*ligament.*|b ?[0o]|w a ?[0o]?", LENGTH),
    Role("W", r"w|width( w)?", LENGTH),
    Role("a", r"a ?[0o]?|(initial )?crack (length|size).*", LENGTH),
    ROLES["extension"]._replace(words=rf"{ROLES['extension'].words}|{_TEARING}"),
    Role("yield", r".*yield.*|(σ|sigma|s) ?ys?|ys|rp ?0? ?2", STRESS),
    Role("E", r"e|.*modulus.*", STRESS),
)
STRESS_STRAIN_ROLES = ROLES["strain"], Role("stress", r".*(stress|sigma|σ|spannung).*|s", STRESS, True)
_SCALES = {
    "c": (1.0, 0.0),
    "celsius": (1.0, 0.0),
    "f": (5 / 9, -160 / 9),
    "fahrenheit": (5 / 9, -160 / 9),
    "k": (1.0, -273.15),
    "kelvin": (1.0, -273.15),
}
_YES, _NO = ("yes", "y", "true", "1", "x", "ja", "censored"), ("no", "n", "false", "0", "", "nein", "uncensored")


def named_gauge(columns: Columns, given: str | None) -> str | None:
    """What the user or the header says that the displacement is; None if neither does."""
    said = (
        "load_line"
        if columns.says("displacement", LOAD_LINE)
        else "cmod"
        if columns.says("displacement", _MOUTH)
        else None
    )
    if given and said and (given == "cmod") != (said == "cmod") and given in ("cmod", "load_line", "load_point"):
        raise FekcalError(f"the record's header says {said}, and --gauge says {given}; correct one")
    if not given and displacement_gauge(columns) is None:
        raise FekcalError(
            "the displacement seems to be the machine's travel; choose a gauge with --column displacement=HEADER, or "
            "take this one with --gauge load_point"
        )
    return given or said


def crack_column(columns: Columns, frame: CrackFrame, first: float) -> tuple[str, Array] | None:
    """e1820's keyword for the record's column of the crack, and all its rows in base units. first: a₀, in m."""
    asked = [role for role in CRACK_ROLES if role in columns.reading.columns]
    role = next(
        iter(asked or [role for role in CRACK_ROLES if columns.is_named(role) and columns.candidates(role)]), None
    )
    if role is None:
        return None
    values = columns.values(role)
    if role == "compliance":
        return role, values
    if role.startswith("2a") and not frame.is_center:
        raise FekcalError("the record gives 2a, but this geometry has no center crack; choose with --column a=HEADER")
    values = values * (frame.width if role.endswith("/W") else 1) / (2 if role.startswith("2a") else 1)
    return "lengths", values + first if role == "extension" else values


def celsius(values: Array, unit: str) -> Array | None:
    """None unless the unit is one of temperature."""
    scale = _SCALES.get(re.sub(r"°|º|deg(rees?)?|\bo(?=[cf])|\W", "", unit.lower()))
    return None if scale is None else values * scale[0] + scale[1]


def _temperatures(columns: Columns) -> Array:
    if (column := columns.find("temperature")) is None:
        columns.values("temperature")  # refuses
    assert column is not None
    header, given = columns.table.headers[column], columns.reading.units.get("temperature")
    stated = header.stated_unit or re.split(r"[\s_,/]", header.name)[-1]
    by_header, by_user = (celsius(columns.table.numbers(column), unit) for unit in (stated, given or ""))
    if by_header is not None and given and (by_user is None or not np.array_equal(by_header, by_user, equal_nan=True)):
        raise FekcalError(f"the temperature is in {stated} by its header, and in {given} by --unit; correct one")
    if (found := by_header if by_user is None else by_user) is None:
        raise FekcalError(f"{columns.table.path} gives no unit of temperature; add --unit temperature=C, F or K")
    columns.note(f"temperature from {columns.table.label(column)} in {given or stated}", [column])
    return found


def _censored(columns: Columns, rows: Rows) -> np.ndarray | None:
    """By a column that is headed censored, or fractured."""
    table = columns.table
    for column, header in enumerate(table.headers):
        if not header.says("censor|fractured|cleav(ed|age)$"):
            continue
        cells = [words(text) for text in np.array(table.texts(column))[rows]]
        is_inverse = header.says(r"\b(un|non?|not) ?(censor|fractur|cleav)") == header.says("censor")
        if strange := [cell for cell in cells if cell not in (*_YES, *_NO) or (is_inverse and not cell)]:
            raise FekcalError(f"{table.label(column)} holds {strange[0]!r}; write yes or no in each row")
        columns.note(f"censoring from {table.label(column)}", [column])
        return np.isin(cells, _YES) != is_inverse
    return None


def cleavage_tests(path: str, reading: ReadOptions, stated: dict[str, Any], nu: float) -> tuple[dict[str, Any], str]:
    """e1921's keywords, and a statement of what was taken. stated: the yield and E, where no column has them."""
    columns = Columns(path, reading, CLEAVAGE_ROLES)
    toughness = (
        "Jc" if columns.candidates("Jc") and not (columns.candidates("KJc") and columns.is_named("KJc")) else "KJc"
    )
    sizes = ["W", "a"] if not columns.candidates("ligament") and columns.candidates("W") else ["ligament"]
    own = [name for name in stated if stated[name] is None]
    if lacking := [name for name in own if not columns.candidates(name)]:
        raise FekcalError(f"give --{lacking[0]}, or a column of it")
    names = [toughness, "B", *sizes, *own]
    read = [_temperatures(columns), *map(columns.values, names)]
    for row in _failed_rows(columns):
        for each in read:
            each[row] = np.nan
    rows, (temperature, *others) = columns.complete_rows(read, ["temperature", *names], every_row=True)
    found = dict(zip(names, others))
    material = {name: found[name] if name in own else units.positive(name, stated[name], STRESS) for name in stated}
    K = found["KJc"] if toughness == "KJc" else np.sqrt(np.abs(found["Jc"]) * material["E"] / (1 - nu**2))
    taken = {
        "temperature": temperature,
        "KJc": units.quantity(K, INTENSITY),
        "B": units.quantity(found["B"], LENGTH),
        "ligament": units.quantity(found["ligament"] if "ligament" in found else found["W"] - found["a"], LENGTH),
        "yield_strength": units.quantity(material["yield"], STRESS),
        "E": units.quantity(material["E"], STRESS),
        "censored": _censored(columns, rows),
    }
    if columns.candidates("extension"):
        taken["delta_a"] = units.quantity(columns.values("extension")[rows], LENGTH)
    else:
        for n, header in enumerate(columns.table.headers):
            if any(re.fullmatch(_TEARING, name) for name in header.names) and "".join(columns.table.texts(n)).strip():
                raise FekcalError(f"{columns.table.label(n)} bears on censoring; give it as numbers, with their unit")
    worded = [n for n in range(columns.table.width) if columns.table.headers[n].says("valid|remark|comment|note")]
    ignored = "".join(f" Nothing is read from {columns.table.label(n)}." for n in worded)
    return taken, columns.statement() + ignored


def _failed_rows(columns: Columns) -> list[int]:
    """Of a series' table: the specimens that could not be evaluated."""
    table = columns.table
    if "status" not in table.names:
        return []
    rows = [n for n, text in enumerate(table.texts(table.names.index("status"))) if text.strip() == "failed"]
    columns.notes += [f"the failed specimen on line {table.line(row)} left out" for row in rows]
    return rows


def stress_strain_table(path: str, reading: ReadOptions) -> tuple[dict[str, Measured], str]:
    """load_curve's keywords, and a statement of what was taken."""
    columns = Columns(path, reading, STRESS_STRAIN_ROLES)
    _, (strain, stress) = columns.complete("strain", "stress")
    is_true, is_engineering = (
        columns.says("stress", said) or columns.says("strain", said)
        for said in (r"\btrue|\bwahr", r"\beng|nominal|techn")
    )
    if is_true and is_engineering:
        raise FekcalError(f"{path} mixes true and engineering values; give both columns as one kind")
    taken = {
        "strain": strain,
        "stress": units.quantity(stress, STRESS),
        "engineering": is_engineering if is_true or is_engineering else None,
        "plastic_strain": columns.says("strain", r"plast|\bpl\b"),
    }
    return taken, columns.statement()
