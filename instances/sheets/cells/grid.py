"""A sheet's cells, and the record of which have been accounted for."""

import re
from array import array
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain, count, islice
from typing import Any, NamedTuple

import numpy as np

from ....common.arrays import Ints
from ....common.errors import InputError, TooLargeError
from ...account import Account, quoted
from .contents import EMPTY, NUMBER, Cell, Cells

MAX_CELLS = 40_000_000  # Room for a list of every pair of 5000 facilities.
_ROWS_AT_ONCE = 256
_MOST_LEFTOVERS = 50

Index = int | slice | Sequence[int] | Ints


class Span(NamedTuple):
    """Rows and columns from 1, as the user sees them, with both ends included."""

    top: int
    left: int
    bottom: int
    right: int


class Ledger(NamedTuple):
    """Which of a whole sheet's cells are accounted for."""

    rows: Ints
    columns: Ints
    claimed: Any


@dataclass(frozen=True, eq=False)
class Grid:
    """Empty rows and columns are left out; `rows` and `columns` hold the others' numbers."""

    cells: Cells
    codes: Ints
    ledger: Ledger  # Shared with every part of this grid.
    rows: Ints
    columns: Ints
    title: str = ""
    delimiter: str = ""
    merged: tuple[Span, ...] = ()
    is_hidden: bool = False
    hidden_rows: frozenset[int] = frozenset()
    hidden_columns: frozenset[int] = frozenset()
    is_turned: bool = False

    @property
    def height(self) -> int:
        return len(self.rows)

    @property
    def width(self) -> int:
        return len(self.columns)

    @cached_property
    def kinds(self) -> Any:
        return self.cells.kinds[self.codes]

    @property
    def claimed(self) -> Any:
        mask, block = self._in_ledger(slice(None), slice(None))
        return mask[block]

    def part(self, rows: Index, columns: Index = slice(None)) -> "Grid":
        codes = self.codes[rows][:, columns]
        return replace(self, codes=codes, rows=self.rows[rows], columns=self.columns[columns])

    def without(self, *spans: Span) -> "Grid":
        """What is left beside other tables, without the rows and columns that are then empty."""
        codes = self.codes.copy() if spans else self.codes
        for top, left, bottom, right in spans:
            rows = slice(*np.searchsorted(self.rows, (top, bottom + 1)))
            codes[rows, slice(*np.searchsorted(self.columns, (left, right + 1)))] = 0
        down, across = codes.any(axis=1), codes.any(axis=0)
        if not spans and down.all() and across.all():
            return self
        return replace(self, codes=codes).part(np.flatnonzero(down), np.flatnonzero(across))

    def within(self, span: Span) -> "Grid":
        rows = np.searchsorted(self.rows, (span.top, span.bottom + 1))
        columns = np.searchsorted(self.columns, (span.left, span.right + 1))
        return self.part(slice(*rows), slice(*columns))

    def turned(self) -> "Grid":
        """Rows for columns. Messages still name the cells as the user sees them."""
        turned = replace(self, codes=self.codes.T, merged=())
        return replace(turned, rows=self.columns, columns=self.rows, is_turned=not self.is_turned)

    def text(self, row: int, column: int) -> str:
        return self.cells.text(self.codes[row, column])

    def texts(self, row: int) -> list[str]:
        return [self.cells.text(code) for code in self.codes[row].tolist()]

    def follows_gap(self, row: int) -> bool:
        return row > 0 and self.rows[row] > self.rows[row - 1] + 1

    def spread(self, column: int) -> Ints:
        """A column in which a merged cell stands in each row that it covers."""
        codes = self.codes[:, column].copy()
        for span in self.merged:
            if span.left == self.columns[column]:
                first, end = np.searchsorted(self.rows, (span.top, span.bottom + 1))
                codes[first:end] = codes[first : first + 1]
        return codes

    def span(self, rows: Index = slice(None), columns: Index = slice(None)) -> Span:
        down, across = np.atleast_1d(self.rows[rows]), np.atleast_1d(self.columns[columns])
        if self.is_turned:
            down, across = across, down
        return Span(int(down.min()), int(across.min()), int(down.max()), int(across.max()))

    def where(self, rows: Index = slice(None), columns: Index = slice(None)) -> str:
        """As a spreadsheet writes it, and as --cells takes it."""
        top, left, bottom, right = self.span(rows, columns)
        corners = dict.fromkeys((f"{letters(left)}{top}", f"{letters(right)}{bottom}"))
        return (f"{self.title}!" if self.title else "") + ":".join(corners)

    def fault(self, row: int, column: int, cause: str) -> InputError:
        top, left, _, _ = self.span(row, column)
        where = f"sheet '{self.title}'" if self.title else f"line {top}"
        return InputError(f"{where}, cell {letters(left)}{top}: {cause}")

    def claim(self, rows: Index, columns: Index = slice(None)) -> str:
        """Mark cells as accounted for, and say where they are."""
        mask, block = self._in_ledger(rows, columns)
        mask[block] |= self.codes[self._block(rows, columns)] > 0
        return self.where(rows, columns)

    def pass_over(self, rows: Index, columns: Index, what: str, account: Account) -> None:
        block = self._block(rows, columns)
        mask, own = self._in_ledger(rows, columns)
        codes = self.codes[block][~mask[own]]
        if codes.any():
            account.pass_over(self.claim(rows, columns), what, self._numbers_among(codes))

    def pass_over_the_rest(self, account: Account) -> None:
        """Whatever no reader claimed is reported, a block at a time."""
        left = (self.codes > 0) & ~self.claimed
        blocks = (
            (rows, columns)
            for rows in _runs(left.any(axis=1), self.rows)
            for columns in _runs(left[rows].any(axis=0), self.columns)
        )
        for rows, columns in islice(blocks, _MOST_LEFTOVERS):
            first = self.codes[rows, columns][left[rows, columns]][0]
            more = " and more" * int(left[rows, columns].sum() > 1)
            self.pass_over(rows, columns, quoted(self.cells.text(first)) + more, account)
        if self.height:
            self.pass_over(slice(None), slice(None), "further cells", account)

    def _numbers_among(self, codes: Ints) -> int:
        distinct, times = np.unique(codes, return_counts=True)
        are_numbers = self.cells.kinds[distinct] == NUMBER
        for at in np.flatnonzero(~are_numbers)[:1000]:
            are_numbers[at] = self.cells.is_figure(distinct[at])
        return int(times[are_numbers].sum())

    def _in_ledger(self, rows: Index, columns: Index) -> tuple[Any, Any]:
        down, across, mask = self.ledger
        if self.is_turned:
            down, across, mask = across, down, mask.T
        own = np.atleast_1d(self.rows[rows]), np.atleast_1d(self.columns[columns])
        return mask, np.ix_(np.searchsorted(down, own[0]), np.searchsorted(across, own[1]))

    def _block(self, rows: Index, columns: Index) -> Any:
        down, across = np.arange(self.height)[rows], np.arange(self.width)[columns]
        return np.ix_(np.atleast_1d(down), np.atleast_1d(across))


def make_grid(rows: Iterable[Sequence[Cell]], **about: Any) -> Grid:
    """From every row in turn, the empty ones too."""
    index: defaultdict[Cell, int] = defaultdict(count(1).__next__, {"": 0})
    flat, widths, rest = array("i"), array("i"), iter(rows)
    while batch := list(islice(rest, _ROWS_AT_ONCE)):
        widths.extend(map(len, batch))
        flat.extend(map(index.__getitem__, chain.from_iterable(batch)))
        check_cells(max(len(flat), len(widths)))
    cells = Cells(list(index))
    codes, ends = np.frombuffer(flat, np.int32), np.cumsum(widths, dtype=np.int32)
    filled = np.flatnonzero(cells.kinds[codes] != EMPTY).astype(np.int32)
    down = np.repeat(np.arange(len(ends), dtype=np.int32), widths)[filled]
    across = filled - (ends - np.frombuffer(widths, np.int32))[down]
    return grid_of(cells, down, across, codes[filled], **about)


def grid_of(cells: Cells, down: Any, across: Any, codes: Any, **about: Any) -> Grid:
    """From the places, counted from 0, and the codes of the cells that are not empty."""
    used = [np.bincount(places) > 0 for places in (down, across)]
    rows, columns = (np.flatnonzero(mask) + 1 for mask in used)
    check_cells(len(rows) * len(columns))
    dense: Any = np.zeros((len(rows), len(columns)), np.int32)
    row_of, column_of = (np.cumsum(mask, dtype=np.int32) - 1 for mask in used)
    dense[row_of[down], column_of[across]] = codes
    return Grid(
        cells, dense, Ledger(rows, columns, np.zeros(dense.shape, bool)), rows, columns, **about
    )


def check_cells(cells: int) -> None:
    if cells > MAX_CELLS:
        raise TooLargeError(f"it has more than the limit of {MAX_CELLS:,} cells")


def letters(column: int) -> str:
    name = ""
    while column:
        column, letter = divmod(column - 1, 26)
        name = chr(ord("A") + letter) + name
    return name


def column_number(name: str) -> int:
    return sum((ord(letter) - 64) * 26**at for at, letter in enumerate(reversed(name.upper())))


def parse_span(text: str) -> Span:
    """B2:G9, or whole rows as in 2:9, or whole columns as in B:G."""
    corner = r"\$?([A-Za-z]{0,3})\$?(\d{0,9})"
    match = re.fullmatch(f"{corner}:{corner}", text.strip(), re.ASCII)
    if match is None or not any(match.groups()):
        raise InputError(f"--cells takes a range like B2:G9 or Flows!B2:G9, not '{text}'")
    left, top, right, bottom = match.groups()
    return Span(
        int(top or 1),
        column_number(left or "A"),
        int(bottom or MAX_CELLS),
        column_number(right) or MAX_CELLS,
    )


def _runs(mask: Any, numbers: Ints) -> Iterator[slice]:
    places = np.flatnonzero(mask)
    breaks = np.flatnonzero(np.diff(numbers[places]) > 1) + 1
    for first, end in zip((0, *breaks), (*breaks, len(places)), strict=True):
        if first < end:
            yield slice(places[first], places[end - 1] + 1)
