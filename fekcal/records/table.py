"""A file's table: its headers, and its columns as numbers."""

import re
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from fekcal.errors import FekcalError
from fekcal.files import PathLike
from fekcal.records import dates
from fekcal.records.cells import NUMBER, read_cells
from fekcal.records.headers import Header
from fekcal.records.layout import SPREADSHEET_ERROR, UNIT_CELL, is_comment, is_header, is_number, layout

_BLOCK = 2000
_GROUPED = {mark: re.compile(rf"[+\-−]?[1-9]\d{{0,2}}(\{mark}\d{{3}})+") for mark in ".,"}


class Table:
    """Columns under a header. Titles, comments, a units row, and empty or ragged rows are allowed for."""

    def __init__(self, path: PathLike, sheet: str | None = None, decimal: str | None = None) -> None:
        if decimal not in (None, ".", ","):
            raise FekcalError(f"decimal is {decimal!r}; it must be '.' or ','")
        cells = read_cells(path, sheet)
        if not (found := layout(cells)):
            raise FekcalError(f"{path} holds no table of numbers")
        self.path, self._decimal, self._separator = path, decimal, cells.separator
        self.names, self.units, self.width, self._pattern = found.names, found.units, len(found.names), found.pattern
        self.headers = list(map(Header, self.names, self.units))
        self._above, self._rows, self._first_line = (
            cells.rows[: found.first],
            cells.rows[found.first :],
            found.first + 1,
        )
        self.notes = [f"{found.skipped} rows of numbers above the table's header left out"] if found.skipped else []
        sample = [row[: self.width] for row in self._rows[:: max(len(cells.rows) // 500, 1)]]
        sample = [row for row in sample if any(is_number(row[n]) for n in self._pattern if n < len(row))] or sample
        self.numeric = sorted({n for row in sample for n, cell in enumerate(row) if is_number(cell)})
        self.dated = [
            n for n in sorted(self._pattern) if any(n < len(row) and dates.is_moment(row[n]) for row in sample)
        ]
        self._refuse_split_numbers()

    def _refuse_split_numbers(self) -> None:
        """Between commas, 12,000 or 12,5 is two cells, and shifts the rest of its row."""
        named = max((n + 1 for n, name in enumerate(self.names) if name), default=0)
        for row, cells in enumerate(self._rows) if self._separator == "," and named else ():
            if len(cells) > named and any(map(is_number, cells[named:])) and is_number(cells[min(self._pattern)]):
                raise FekcalError(
                    f"{self.path}, line {self.line(row)}: there are more numbers than headers, as when a number holds "
                    "a comma; put such numbers in quotes, or give every column a header"
                )

    def label(self, column: int) -> str:
        return repr(self.names[column]) if self.names[column] else f"column {column + 1}"

    def line(self, row: int) -> int:
        return self._first_line + int(row)

    def repeats_header(self, first: int, last: int) -> bool:
        return any(self.names) and any(
            [cell.strip() for cell in row[: self.width]] == self.names for row in self._rows[first:last]
        )

    def refuse_other_headers(self, wordy: NDArray[np.intp]) -> None:
        """Among rows with no numbers. A second table in other units, or another order, must not pass for the first."""
        above = [[cell.strip() for cell in row[: self.width]] for row in self._above]
        for row in wordy.tolist():
            cells = [cell.strip() for cell in self._rows[row][: self.width]]
            if cells in above or len(self._pattern) < 2 or not is_header(cells, self._pattern):
                continue
            if any(
                re.search(r"[(\[]", cell) or UNIT_CELL.fullmatch(cell) or cell in self.names
                for cell in filter(None, cells)
            ):
                raise FekcalError(
                    f"{self.path}, line {self.line(row)}: a second table starts here, with other headers or units; "
                    "save each table in a file of its own"
                )

    def titles(self) -> list[list[str]]:
        """The rows above the header, less their empty cells."""
        rows = ([cell.strip() for cell in row if cell.strip()] for row in self._above)
        return [row for row in rows if row and not set(row) <= {*self.names, *self.units}]

    def row_text(self, row: int) -> list[str]:
        return [cell.strip() for cell in self._rows[row]]

    def moments(self, columns: list[int], order: str | None) -> NDArray[np.float64]:
        """Seconds, from a column of dates or clock times, or from one of each."""
        cells = [" ".join(filter(None, map(str.strip, parts))) for parts in zip(*map(self.texts, columns))]
        for words, whole in ((r"\bh?h mm?\b", "{}:00"), (r"\bmm? ss\b", "0:{}")):
            if self.headers[columns[0]].says(words):
                cells = [whole.format(cell) if re.fullmatch(r"\d+:\d\d([.,]\d+)?", cell) else cell for cell in cells]
        try:
            return np.where(self._is_remark, np.nan, dates.seconds(cells, order))
        except FekcalError as error:
            raise FekcalError(f"{self.path}, {self.label(columns[0])}: {error}") from None

    def texts(self, column: int) -> list[str]:
        return [row[column] if len(row) > column else "" for row in self._rows]

    @cached_property
    def _is_remark(self) -> NDArray[np.bool_]:
        marked = np.array([not row or is_comment(row[0]) for row in self._rows])
        for row in np.flatnonzero(marked).tolist():
            cells = self.row_text(row)
            has_numbers = all(n < len(cells) and is_number(cells[n].lstrip("#%*!/ ")) for n in self._pattern)
            if not has_numbers:
                continue
            if 0 not in self._pattern and re.match(r"\*|#\d", cells[0]):
                marked[row] = False  # a label with a footnote's mark, or a number's sign
            elif 0 not in self._pattern or cells[0].startswith("*"):
                raise FekcalError(
                    f"{self.path}, line {self.line(row)}: {cells[0][:40]!r} could start a comment or a row of data; "
                    "take the mark off, or delete the row"
                )
            elif not any("commented" in note for note in self.notes):
                self.notes.append(f"rows that are commented out left out, the first on line {self.line(row)}")
        return marked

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
        if self._is_remark[row] or not re.search(r"\d", text) or SPREADSHEET_ERROR.fullmatch(text):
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
        cells = self.row_text(row)
        if not any(is_number(cells[n]) for n in {*self._pattern, column} if n < len(cells)) or re.match(
            r"[^\W\d]{3}", text
        ):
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
            marks = re.findall(r"[.,]", cell) if is_number(cell) else []
            if marks and marks.count(marks[-1]) > 1:
                found.add("," if marks[-1] == "." else ".")
            elif marks:
                found.add(("?" if _GROUPED[marks[-1]].fullmatch(cell) else "") + marks[-1])
        return found

    def _decimal_mark(self, column: int) -> str:
        if self._decimal:
            return self._decimal
        own = self._evidence(column)
        sure = own & {".", ","} or {mark for other in self.numeric for mark in self._evidence(other)} & {".", ","}
        if len(sure) == 1 or not own:
            return min(sure, default=".")
        # 500 beside 12.000 is how a grouping mark shows; a fixed number of decimals would mark both.
        is_mixed = any(re.fullmatch(r"[1-9]\d{0,2}", cell.strip()) for cell in self.texts(column)[:3000])
        is_mixed &= any(re.search(r"[.,]\d\d0$", cell.strip()) for cell in self.texts(column)[:3000])
        if own == {"?,"} and self._separator == ";" and not sure and not is_mixed:
            return ","
        is_alone = own == {"?."} and not sure and not any("?," in self._evidence(other) for other in self.numeric)
        if is_alone and (self._separator in (",", "") or (self._separator != ";" and not is_mixed)):
            return "."
        raise FekcalError(
            f"{self.path}: the points and commas in {self.label(column)} could be decimal or grouping marks; say which is decimal with --decimal"
        )

    def may_be_grouped(self, column: int) -> bool:
        """Whether each mark in a column of counts has three digits after it, as a thousands mark would."""
        own = self._evidence(column)
        return bool(self._separator) and own == {f"?{self._decimal_mark(column)}"}

    def resolutions(self, column: int) -> NDArray[np.float64]:
        """Half a unit of each cell's last digit."""
        mark, steps = self._decimal_mark(column), []
        for text in self.texts(column):
            mantissa, _, exponent = text.strip().lower().replace("d", "e").replace("−", "-").partition("e")
            steps.append(
                0.5 * 10.0 ** min(int(exponent or 0) - len(mantissa.partition(mark)[2]), 300)
                if is_number(text)
                else np.nan
            )
        return np.array(steps)
