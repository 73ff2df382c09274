"""Find the header and the numbers among a file's rows."""

import re
from collections import Counter
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from fekcal.errors import FekcalError
from fekcal.files import PathLike
from fekcal.records.cells import NUMBER, SEPARATORS, WITH_UNIT, read_cells, split

_BLOCK = 2000
_COMMENT = "#", "%", "*", "!", "//", "'"
_GROUPED = {mark: re.compile(rf"[+\-−]?[1-9]\d{{0,2}}(\{mark}\d{{3}})+") for mark in ".,"}
_UNIT_CELL = re.compile(
    r"[(\[].*[)\]]|-+|[%°]|(?i:[kmgµμun]?(m|n|pa|s|v|ε)|in|inch|kips?|lbf?|kgf|k?[pk]si|sec|min|h|hr|cycles?)([/*√^ ].{0,12})?"
)
_SPREADSHEET_ERROR = re.compile(r"#(N/A|NV|[A-Z/0]+[!?])")


def _is_number(cell: str) -> bool:
    return bool(NUMBER.fullmatch(cell.strip()))


def _is_comment(cell: str) -> bool:
    return cell.lstrip().startswith(_COMMENT[:-1]) and not _SPREADSHEET_ERROR.fullmatch(cell.strip())


def _take_units_off(rows: list[list[str]]) -> dict[int, str]:
    """Where most of a column's cells carry the same unit, as in `15.2 mm`, leave the numbers and return the unit."""
    sample = [row for row in rows[:: max(len(rows) // 500, 1)] if len(row) > 1]
    counts = Counter(
        (n, match[2]) for row in sample for n, cell in enumerate(row) if (match := WITH_UNIT.fullmatch(cell.strip()))
    )
    found = {n: unit for (n, unit), count in counts.items() if count > len(sample) / 2 and _UNIT_CELL.fullmatch(unit)}
    for n, unit in found.items():
        for row in rows:
            if n < len(row) and (match := WITH_UNIT.fullmatch(row[n].strip())) and match[2] == unit:
                row[n] = match[1]
    return found


class Table:
    """Columns under a header. Titles, comments, a units row, and empty or ragged rows are allowed for."""

    def __init__(self, path: PathLike, sheet: str | None = None, decimal: str | None = None) -> None:
        if decimal not in (None, ".", ","):
            raise FekcalError(f"decimal is {decimal!r}; it must be '.' or ','")
        self.path, self._decimal = path, decimal
        rows, self._lines, self._separator = read_cells(path, sheet)
        in_cells = _take_units_off(rows)
        sample = [row for row in rows[:: max(len(rows) // 500, 1)] if row and not row[0].lstrip().startswith(_COMMENT)]
        # The data's pattern is the one that holds the most numbers; rows of settings above it have another.
        patterns = Counter(frozenset(n for n, cell in enumerate(row) if _is_number(cell)) for row in sample)
        pattern = max(patterns, key=lambda columns: len(columns) * patterns[columns], default=frozenset())
        if not pattern:
            raise FekcalError(f"{path} holds no table of numbers")
        first = self._first_data_row(rows, pattern)
        self.width = max(len(row) for row in rows[first : first + 2000] if any(map(_is_number, row)))
        self.names, self.units = self._header(rows, first)
        self.units = [in_cells.get(n, unit) for n, unit in enumerate(self.units)]
        self._rows, self._first_line = rows[first:], first + 1
        self.numeric = sorted(
            {
                n
                for row in self._rows[:: max(len(rows) // 500, 1)]
                for n, cell in enumerate(row)
                if n < self.width and _is_number(cell)
            }
        )

    @staticmethod
    def _first_data_row(rows: list[list[str]], pattern: frozenset[int]) -> int:
        def fits(row: list[str]) -> bool:
            cells = [row[n].strip() if n < len(row) else "" for n in pattern]
            return any(map(_is_number, cells)) and all(
                not cell or _is_number(cell) or cell.lower() in ("nan", "na", "n/a", "-") for cell in cells
            )

        def is_header(row: list[str]) -> bool:
            return all(n < len(row) and re.search(r"[^\W\d]", row[n]) and not _is_number(row[n]) for n in pattern)

        def is_spoilt(row: list[str]) -> bool:
            cells = [row[n].strip() for n in pattern if n < len(row)]
            is_whole = len(cells) == len(pattern) and not _is_comment(row[0])
            return is_whole and any(map(_is_number, cells)) and not any(map(_UNIT_CELL.fullmatch, cells))

        first = next(
            n for n, row in enumerate(rows) if fits(row) and all(n < len(row) and _is_number(row[n]) for n in pattern)
        )
        # Numbers above a later header are settings, not data.
        for index in range(first + 1, min(first + 60, len(rows) // 2)):
            if (
                is_header(rows[index])
                and len(pattern) > 1
                and index - first < 4
                and not rows[index][0].lstrip().startswith(_COMMENT)
                and rows[index] not in rows[:first]
            ):
                first = next((n for n in range(index, len(rows)) if fits(rows[n])), first)
        while first and fits(rows[first - 1]) and len(rows[first - 1]) > 1:
            first -= 1
        # Rows with a bad cell just under the header are data, to be named; they are not the header.
        top = first
        while top and is_spoilt(rows[top - 1]):
            top -= 1
        above = next((row for row in reversed(rows[:top]) if any(map(str.strip, row))), [])
        return top if is_header(above) else first

    def _header(self, rows: list[list[str]], first: int) -> tuple[list[str], list[str]]:
        above = [self._header_cells(rows, n) for n in range(max(first - 12, 0), first)]
        filled = sum(bool(cell.strip()) for cell in rows[first])
        above = [cells for cells in above if any(re.search(r"[^\W\d]|%", cell) for cell in cells)]
        blank = [""] * self.width
        units = blank
        if (
            len(above) > 1
            and all(_UNIT_CELL.fullmatch(cell) for cell in above[-1] if cell)
            and sum(map(bool, above[-2])) >= min(filled, 2)
        ):
            units = [cell.strip("()[] -") for cell in above.pop()]
        names = next(
            (cells for cells in reversed(above) if sum(map(bool, cells)) >= max(filled - 1, min(filled, 2))), blank
        )
        return (names + blank)[: self.width], (units + blank)[: self.width]

    def _header_cells(self, rows: list[list[str]], index: int) -> list[str]:
        """A header may be commented out, or parted differently from the data."""
        choices = [rows[index]]
        if self._lines:
            line = self._lines[index].lstrip("#%*!/' ")
            choices = [split(line, self._separator)] + [split(line, other) for other in SEPARATORS[:-1]]
            choices += [
                re.split(r"\s{2,}", line.strip()),
                re.findall(r"[^\s(\[]+(?:,? ?[(\[][^)\]]*[)\]]|, \S+)?", line),
            ]
        trimmed = [[cell.strip() for cell in cells] for cells in choices]
        if self._separator != " " and sum(map(bool, trimmed[0])) > 1:
            return trimmed[0]
        return next(
            (cells for cells in trimmed if len(cells) == self.width and len(cells) > 1),
            trimmed[0] if self.width == 1 else [" ".join(trimmed[0]).strip()],
        )

    def label(self, column: int) -> str:
        return repr(self.names[column]) if self.names[column] else f"column {column + 1}"

    def line(self, row: int) -> int:
        return self._first_line + int(row)

    def repeats_header(self, first: int, last: int) -> bool:
        return any(self.names) and any(
            [cell.strip() for cell in row[: self.width]] == self.names for row in self._rows[first:last]
        )

    def texts(self, column: int) -> list[str]:
        return [row[column] if len(row) > column else "" for row in self._rows]

    @cached_property
    def _is_remark(self) -> NDArray[np.bool_]:
        return np.array([not row or _is_comment(row[0]) for row in self._rows])

    def numbers(self, column: int) -> NDArray[np.float64]:
        """NaN where a cell is empty or holds only words."""
        mark, texts = self._decimal_mark(column), self.texts(column)
        values, other = np.full(len(texts), np.nan), "," if mark == "." else "."
        for start in range(0, len(texts), _BLOCK):
            block = slice(start, start + _BLOCK)
            # Most blocks are plain, and NumPy reads those at once. Grouping marks are spoilt so that it cannot misread them.
            plain = "\0".join(texts[block]).replace(other, "?").replace("_", "?").replace(",", ".").split("\0")
            try:
                values[block] = np.array(plain, dtype=float)
            except ValueError:
                values[block] = [self._number(text, mark, column, row) for row, text in enumerate(texts[block], start)]
        values[self._is_remark] = np.nan
        for row in np.flatnonzero(np.isinf(values))[:1]:
            raise self._bad_cell(texts[row], column, row)
        return values

    def _number(self, text: str, mark: str, column: int, row: int) -> float:
        text, other = text.strip().lstrip("'"), "," if mark == "." else "."
        if self._is_remark[row] or not re.search(r"\d", text) or _SPREADSHEET_ERROR.fullmatch(text):
            return np.nan
        whole = text.partition(mark)[0]
        if (
            NUMBER.fullmatch(text)
            and text.count(mark) < 2
            and (other not in text or (_GROUPED[other].fullmatch(whole) and other not in text[len(whole) :]))
        ):
            return float(
                re.sub(r"[ '’\xa0\u202f]", "", text)
                .replace(other, "")
                .replace(",", ".")
                .replace("−", "-")
                .lower()
                .replace("d", "e")
            )
        if not any(_is_number(cell) for cell in self._rows[row]) or re.match(r"[^\W\d]{3}", text):
            return np.nan  # a heading between blocks, or a remark
        raise self._bad_cell(text, column, row)

    def _bad_cell(self, text: str, column: int, row: int) -> FekcalError:
        return FekcalError(
            f"{self.path}, line {self.line(row)}: {text[:40]!r} in {self.label(column)} is not a number; correct it"
        )

    def _evidence(self, column: int) -> set[str]:
        """The marks that are surely decimal in this column, and "?" with a mark where it could be grouping."""
        found = set()
        for cell in (
            row[column].strip() for row in self._rows[:: max(len(self._rows) // 3000, 1)] if len(row) > column
        ):
            marks = re.findall(r"[.,]", cell) if _is_number(cell) else []
            if marks and marks.count(marks[-1]) > 1:
                found.add("," if marks[-1] == "." else ".")
            elif marks:
                found.add("?" * bool(_GROUPED[marks[-1]].fullmatch(cell)) + marks[-1])
        return found

    def _decimal_mark(self, column: int) -> str:
        if self._decimal:
            return self._decimal
        own = self._evidence(column)
        sure = own & {".", ","} or {mark for other in self.numeric for mark in self._evidence(other)} & {".", ","}
        if len(sure) == 1 or not own:
            return min(sure, default=".")
        if own == {"?,"} and self._separator == ";" and not sure:
            return ","
        if own == {"?."} and not sure and not any("?," in self._evidence(other) for other in self.numeric):
            return "."
        raise FekcalError(
            f"{self.path}: the points and commas in {self.label(column)} could be decimal or grouping marks; say which is decimal with --decimal"
        )

    def resolutions(self, column: int) -> NDArray[np.float64]:
        """Half a unit of each cell's last digit."""
        mark, steps = self._decimal_mark(column), []
        for text in self.texts(column):
            mantissa, _, exponent = text.strip().lower().replace("d", "e").replace("−", "-").partition("e")
            steps.append(
                0.5 * 10.0 ** min(int(exponent or 0) - len(mantissa.partition(mark)[2]), 300)
                if _is_number(text)
                else np.nan
            )
        return np.array(steps)
