"""A sheet's cells, from delimited text or a workbook."""

import csv
import io
import warnings
import zipfile
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

from ...common.errors import InputError
from ...common.instance import MAX_FACILITIES
from ...common.names import tidy

MAX_UNPACKED_BYTES = 256 * 2**20
MAX_COLUMNS = MAX_FACILITIES + 100
MAX_CELLS = MAX_COLUMNS**2

Cell = str | float  # Empty cells are "". Only workbooks hold numbers.


class Row(NamedTuple):
    number: int  # From 1, as the user sees it.
    cells: list[Cell]

    def at(self, column: int) -> Cell:
        return self.cells[column] if column < len(self.cells) else ""

    def text(self, column: int) -> str:
        cell = self.at(column)
        return cell if isinstance(cell, str) else repr(cell).removesuffix(".0")


class Grid(NamedTuple):
    rows: list[Row]  # Without the empty ones.
    title: str = ""
    delimiter: str = ""

    def fault(self, row: Row, column: int, cause: str) -> InputError:
        letters, rest = "", column + 1
        while rest:
            rest, letter = divmod(rest - 1, 26)
            letters = chr(ord("A") + letter) + letters
        where = f"sheet '{self.title}'" if self.title else f"line {row.number}"
        return InputError(f"{where}, cell {letters}{row.number}: {cause}")


def read_delimited(text: str) -> Grid:
    stream = io.StringIO(text, newline="")
    head = [stream.readline() for _ in range(60)]
    stated = head[0].strip('\r\n" ').lower()  # Excel's own way to name the separator.
    if stated.startswith("sep=") and len(stated) == 5:
        delimiter, text = stated[4], "\n" + text[len(head[0]) :]
    else:
        delimiter = max("\t;,|", key=lambda mark: _rows_split_by(mark, head))
    if max(line.count(delimiter) for line in head) > 4 * MAX_COLUMNS:
        raise InputError(
            f"it has more columns than the limit of {MAX_FACILITIES} facilities allows"
        )
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True)
    try:
        return Grid(_rows((reader.line_num, cells) for cells in reader), delimiter=delimiter)
    except csv.Error as error:
        raise InputError(f"line {reader.line_num}: {error}") from None


def read_workbook(data: bytes) -> list[Grid]:
    """The visible sheets."""
    try:
        unpacked = sum(part.file_size for part in zipfile.ZipFile(io.BytesIO(data)).infolist())
        if unpacked > MAX_UNPACKED_BYTES:
            raise InputError(
                f"it unpacks to {unpacked / 2**20:,.0f} MiB; "
                f"the limit is {MAX_UNPACKED_BYTES // 2**20} MiB"
            )
        from openpyxl import load_workbook

        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # About styles and extensions, which we never read.
            values, formulas = (
                load_workbook(io.BytesIO(data), read_only=True, data_only=cached).worksheets
                for cached in (True, False)
            )
            pairs = zip(values, formulas, strict=True)
            return [_sheet(*pair) for pair in pairs if pair[0].sheet_state == "visible"]
    except InputError:
        raise
    except Exception as error:  # openpyxl raises whatever its parsers do.
        raise InputError(f"is not an xlsx workbook, or is damaged ({error})") from None


def _sheet(values: Any, formulas: Any) -> Grid:
    def cell(value: Any, formula: Any) -> Any:
        # A formula that no spreadsheet has worked out must not pass for an empty cell.
        never_computed = value.value is None and value.data_type == "n" and formula is not None
        return f"={str(formula).lstrip('=')}" if never_computed else value.value

    values.reset_dimensions()  # The stated size may be wrong, or enormous.
    formulas.reset_dimensions()
    rows = zip(values.iter_rows(), formulas.iter_rows(values_only=True), strict=True)
    cells = (list(map(cell, *pair)) for pair in rows)
    return Grid(_rows(enumerate(cells, 1)), values.title)


def _rows(numbered: Iterable[tuple[int, Sequence[Any]]]) -> list[Row]:
    rows, total = [], 0
    for number, values in numbered:
        total += len(values) + 1
        if total > MAX_CELLS:
            raise InputError(f"it has more than the limit of {MAX_CELLS:,} cells")
        cells = [_cell(value) for value in values]
        while cells and cells[-1] == "":
            cells.pop()
        if len(cells) > MAX_COLUMNS:
            raise InputError(f"row {number} is wider than the limit of {MAX_FACILITIES} facilities")
        if cells:
            rows.append(Row(number, cells))
    return rows


def _cell(value: Any) -> Cell:
    if isinstance(value, int | float) and not isinstance(value, bool):
        return float(f"{value:.15g}")  # What a spreadsheet shows: 0.1 + 0.2 is 0.3.
    return "" if value is None else tidy(value)


def _rows_split_by(mark: str, lines: list[str]) -> int:
    """A header holds no decimal comma, so the true separator splits at least as many rows."""
    try:
        return sum(len(cells) > 1 for cells in csv.reader(lines, delimiter=mark))
    except csv.Error:
        return 0
