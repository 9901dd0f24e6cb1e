"""A from-to chart: the same names along the header and down a column."""

import math
from typing import NamedTuple

import numpy as np

from ...common.instance import check_size
from ...common.names import key
from ..parsed import Parsed
from .grid import Cell, Grid, Row
from .headings import FROM, LENGTH, TOTAL, WIDTH, column_of, means, possible_headers
from .numbers import Decimal, Numbers, is_blank, readings

_NAMES_WITHIN = 4  # Columns from the first that is used; the last is tried too.


class Chart(NamedTuple):
    grid: Grid
    header: Row
    body: list[Row]
    name_column: int

    def read(self, decimal: Decimal, known: set[str]) -> Parsed:
        """`known` names, those with a length elsewhere, may lack a row or a column."""
        grid, header = self.grid, self.header
        rows = self._rows()
        columns = self._columns(set(rows) | known)
        length_row, length_column = _lengths(rows, columns), _lengths(columns, rows)
        lengths_in = rows.pop(length_row, None), columns.pop(length_column, None)
        for name in [name for name in (*rows, *columns) if means(name, TOTAL)]:
            rows.pop(name, None)
            columns.pop(name, None)
        self._drop_remarks(rows, columns, known)
        names = {name: row.text(self.name_column) for name, row in rows.items()}
        names |= {name: header.text(c) for name, c in columns.items() if name not in names}
        check_size(len(names))

        numbers = Numbers(grid, (cell for row in self.body for cell in self._values(row)), decimal)
        place = {name: at for at, name in enumerate(names)}
        flows = np.zeros((len(names), len(names)))
        for source, row in rows.items():
            for target, column in columns.items():
                if source != target:  # People cross out the diagonal in many ways.
                    flows[place[source], place[target]] = numbers.flow(row, column)
        self._check_unnamed(numbers, list(rows.values()), list(columns.values()))

        row_of_lengths, column_of_lengths = lengths_in
        lengths = None
        if column_of_lengths is not None and len(rows) == len(names):
            lengths = [numbers.length(rows[name], column_of_lengths) for name in names]
        elif row_of_lengths is not None and len(columns) == len(names):
            lengths = [numbers.length(row_of_lengths, columns[name]) for name in names]
        return Parsed(flows, lengths, list(names.values()))

    def _values(self, row: Row) -> list[Cell]:
        is_last = self.name_column >= len(self.header.cells) - 1
        return row.cells[: self.name_column] if is_last else row.cells[self.name_column + 1 :]

    def _rows(self) -> dict[str, Row]:
        rows: dict[str, Row] = {}
        for row in self.body:
            name = row.text(self.name_column)
            is_header_again = row.cells == self.header.cells
            if name and not is_header_again and rows.setdefault(key(name), row) is not row:
                raise self.grid.fault(row, self.name_column, f"'{name}' has a row already")
        return rows

    def _columns(self, names: set[str]) -> dict[str, int]:
        columns: dict[str, int] = {}
        for column in range(len(self.header.cells)):
            name = self.header.text(column)
            # Left of the names may stand a running number or a code, which is no facility.
            is_code = column < self.name_column and key(name) not in names
            if column == self.name_column or (is_code and not means(name, f"{LENGTH}|{WIDTH}")):
                continue
            if name and columns.setdefault(key(name), column) != column:
                raise self.grid.fault(self.header, column, f"'{name}' has a column already")
        return columns

    def _drop_remarks(self, rows: dict[str, Row], columns: dict[str, int], known: set[str]) -> None:
        """A row or column without a partner is a remark, unless it holds numbers."""
        grid, header = self.grid, self.header
        for name in [name for name in rows if name not in columns and name not in known]:
            row = rows.pop(name)
            if any(readings(cell) for cell in self._values(row)):
                cause = f"'{row.text(self.name_column)}' has a row, but no column in the header"
                raise grid.fault(row, self.name_column, cause)
        last = max(columns[name] for name in columns if name in rows) if rows else 0
        for name in [name for name in columns if name not in rows and name not in known]:
            column = columns.pop(name)
            cells = [row.at(column) for row in rows.values()]
            has_words = any(not is_blank(cell) and not readings(cell) for cell in cells)
            is_aside = column > last + 1 and not any(cell != "" for cell in cells)
            if not (has_words or is_aside or means(name, "notes?|comments?|remarks?")):
                cause = f"'{header.text(column)}' has a column but no row; is the file cut off?"
                raise grid.fault(header, column, cause)

    def _check_unnamed(self, numbers: Numbers, rows: list[Row], columns: list[int]) -> None:
        """Numbers without a name may only be totals."""

        def is_total(row: Row, column: int, parts: list[tuple[Row, int]]) -> bool:
            if not readings(row.at(column)):
                return True
            total = sum(numbers.value(*part) for part in parts if readings(part[0].at(part[1])))
            return math.isclose(numbers.value(row, column), total, rel_tol=1e-6)

        for row in self.body:
            for column in () if row.text(self.name_column) else columns:
                if not is_total(row, column, [(other, column) for other in rows]):
                    raise self.grid.fault(row, column, "this number's row has no name")
        for row in rows:
            for column in range(self.name_column + 1, len(row.cells)):
                if not self.header.text(column) and not is_total(
                    row, column, [(row, c) for c in columns]
                ):
                    raise self.grid.fault(row, column, "this number's column has no name")


def find_chart(grid: Grid) -> Chart | None:
    """The header and the column that share the most names."""
    best, most = None, (False, 0)
    used = min((next(c for c, v in enumerate(r.cells) if v != "") for r in grid.rows), default=0)
    end = max((len(row.cells) for row in grid.rows), default=0)
    for column in sorted({*range(used, used + _NAMES_WITHIN), max(end - 1, 0)}):
        last_row = {key(row.text(column)): row.number for row in grid.rows}
        for header, body in possible_headers(grid):
            across = {key(header.text(c)) for c in range(len(header.cells)) if c != column}
            shared = [name for name in across if last_row.get(name, 0) > header.number]
            shared = [name for name in shared if not is_blank(name)]
            # Numbers recur by chance, so two shared words outweigh them all.
            score = (sum(not readings(name) for name in shared) > 1, len(shared))
            if score > most:
                best, most = Chart(grid, header, body, column), score
    if best is None:
        return None
    corner = best.header.text(best.name_column)
    is_narrow = all(len(row.cells) <= 3 for row in grid.rows)
    is_headed = not corner or means(corner, FROM) or column_of(best.header, LENGTH) is not None
    if is_narrow and not is_headed:
        return None
    # A list of edges or lengths can share a few values with its first row by chance.
    named = sum(bool(row.text(best.name_column)) and len(row.cells) > 1 for row in best.body)
    return best if 3 * most[1] >= min(named, 3 * len(best.header.cells)) - 2 else None


def _lengths(
    names: dict[str, Row] | dict[str, int], across: dict[str, Row] | dict[str, int]
) -> str:
    """The heading of the lengths. A facility called "Cut to length" stands on both sides."""
    for meaning in (LENGTH, WIDTH):
        for name in names:
            if means(name, meaning) and (name not in across or means(name, "lengths?")):
                return name
    return ""
