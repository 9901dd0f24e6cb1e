"""A table's numbers, under one decimal mark and in one unit."""

import math
import re
from typing import Any

import numpy as np

from ....common.arrays import Floats, Ints
from ....common.errors import InputError
from ....common.instance import (
    LARGEST_VALUE,
    SMALLEST_VALUE,
    flow_fault,
    is_flow,
    is_length,
    length_fault,
)
from ...account import Account, quoted
from ...request import Request
from .contents import MISSING, WORD, amount, is_moment
from .grid import Grid

_CURRENCIES = set("$€£¥₹")


def _size_fault(value: float) -> str:
    return f"{value:g} must be 0, or of a size from {SMALLEST_VALUE:g} to {LARGEST_VALUE:g}"


class Numbers:
    """Cells among `codes` that only one decimal mark fits decide for those like 1.200."""

    def __init__(self, grid: Grid, codes: Ints, request: Request) -> None:
        self._grid, self._request, cells = grid, request, grid.cells
        self._point, self._comma = cells.point.copy(), cells.comma.copy()
        self._units: dict[int, str] = {}
        present = np.zeros(len(cells.kinds), bool)
        present[codes] = True
        for code in np.flatnonzero(present & (cells.kinds == WORD)).tolist():
            if found := amount(cells.text(code)):
                self._point[code], self._comma[code], self._units[code] = found
        no_point, no_comma = np.isnan(self._point), np.isnan(self._comma)
        only = {"point": no_comma & ~no_point, "comma": no_point & ~no_comma}
        shown = [mark for mark, fits in only.items() if fits[present].any()]
        self._mark: str | None = None
        if request.decimal != "auto":
            self._mark = request.decimal
        elif len(shown) == 1 or (not shown and grid.delimiter in (",", " ")):
            self._mark = (*shown, "point")[0]
        if self._mark is None:
            evident = no_point | no_comma | (self._point == self._comma)
            self._values = np.where(evident, np.fmax(self._point, self._comma), np.nan)
        else:
            self._values = (self._point if self._mark == "point" else self._comma).copy()
        self._values[cells.kinds <= MISSING] = 0

    def of(self, codes: Any) -> Floats:
        """0 for a blank, and NaN for what is no number."""
        return self._values[codes]

    def doubt_mark(self, codes: Ints, account: Account) -> None:
        """Of the cells that were read. The separator alone is thin evidence, as is one odd cell."""
        is_read = np.zeros(len(self._values), bool)
        is_read[codes] = True
        point, comma = self._point[is_read], self._comma[is_read]
        either = np.flatnonzero(is_read)[np.abs(point - comma) > 0].tolist()
        if not either or self._mark is None or self._request.decimal != "auto":
            return
        other = "point" if self._mark == "comma" else "comma"
        is_usual = self._grid.delimiter != (";" if other == "comma" else ",")
        if np.count_nonzero(np.isnan(point) != np.isnan(comma)) >= 2 - is_usual:
            return
        # Beside whole numbers, 1,200 is ordinary and 1.200 is not. Without any, it is the reverse.
        odd = r".*\.\d\d0\D*" if ((point == comma) & (point > 0)).any() else ".*,.*"
        is_usual = self._grid.delimiter in (",", " ") and other == "comma"
        for code in either:
            if not is_usual or re.fullmatch(odd, self._grid.cells.text(code)):
                assumed = (
                    f"{quoted(self._grid.cells.text(code))} was taken for {self._values[code]:g}"
                )
                return account.guess(
                    assumed,
                    f"say --decimal {other}",
                    f"--decimal {self._mark}",
                )

    def flows(self, rows: Any, columns: Any, skipped: Any = False) -> Floats:
        """Of the cells that `rows` and `columns` index together. `skipped` ones are 0."""
        codes = np.where(skipped, 0, self._grid.codes[rows, columns])
        values = self._values[codes]
        signed = np.abs(values) if self._request.takes_any_sign else values
        self._check(rows, columns, codes, is_flow(signed), flow_fault)
        return values

    def signed(self, rows: Any, columns: Any) -> Floats:
        """Costs and dissimilarities, which may be negative."""
        codes = self._grid.codes[rows, columns]
        values = self._values[codes]
        self._check(rows, columns, codes, is_flow(np.abs(values)), _size_fault)
        return values

    def lengths(self, rows: Any, column: int) -> Floats:
        codes = self._grid.codes[rows, column]
        self._check(rows, column, codes, is_length(self._values[codes]), length_fault)
        return self._values[codes]

    def _check(self, rows: Any, columns: Any, codes: Ints, fine: Any, describe: Any) -> None:
        def first(mask: Any) -> tuple[int, int]:
            at = np.unravel_index(np.argmax(mask), mask.shape)
            row, column = (int(np.broadcast_to(own, mask.shape)[at]) for own in (rows, columns))
            return row, column

        if not fine.all():
            row, column = first(~fine)
            value = self._values[self._grid.codes[row, column]]
            if math.isnan(value):
                raise self._unreadable(row, column)
            raise self._grid.fault(row, column, describe(value))
        if self._units and (odd := self._in_another_unit(codes)).any():
            row, column = first(odd)
            cause = f"{quoted(self._grid.text(row, column))} is not in the unit of the other cells"
            cause += "; write them all in one"
            raise self._grid.fault(row, column, cause)
        if self._grid.merged:
            self._check_merged(np.unique(rows), np.unique(columns), codes)

    def _in_another_unit(self, codes: Ints) -> Any:
        distinct, times = np.unique(codes[self._values[codes] != 0], return_counts=True)
        units = np.array([self._units.get(code, "") for code in distinct.tolist()], str)
        kinds = sorted(set(units.tolist()))
        if len(kinds) < 2 or (kinds[0] == "" and len(kinds) == 2 and kinds[1] in _CURRENCIES):
            return np.zeros(codes.shape, bool)
        usual = max(kinds, key=lambda unit: times[units == unit].sum())
        return np.isin(codes, distinct[units != usual])

    def _check_merged(self, rows: Ints, columns: Ints, codes: Ints) -> None:
        """A number across several cells could be meant for each of them, or for all together."""
        grid = self._grid
        down, across = grid.rows[rows], grid.columns[columns]
        for span in grid.merged:
            if span.left in across:
                covered = (
                    rows[slice(*np.searchsorted(down, (span.top, span.bottom + 1)))],
                    columns[slice(*np.searchsorted(across, (span.left, span.right + 1)))],
                )
                if len(covered[0]) * len(covered[1]) > 1:
                    row, column = covered[0][0], covered[1][0]
                    if self._values[code := grid.codes[row, column]] and code in codes:
                        cause = "one number is merged over several cells; give each its own"
                        raise grid.fault(row, column, cause)

    def _unreadable(self, row: int, column: int) -> InputError:
        code, text = self._grid.codes[row, column], self._grid.text(row, column)
        point, comma, shown = self._point[code], self._comma[code], quoted(text)
        if not (math.isnan(point) or math.isnan(comma)):
            cause = f"{shown} could be {point:g} or {comma:g}; "
            cause += "say which with --decimal point or --decimal comma"
        elif not (math.isnan(point) and math.isnan(comma)):
            cause = f"{shown} is not a number with a decimal {self._mark}; write it like the others"
        elif text.startswith("="):
            cause = f"the formula {shown} has no value; recalculate and save it in a spreadsheet"
        else:
            cause = f"{shown} is {'a date or a time, ' * is_moment(text)}not a number"
            cause += "; write one, or empty the cell"
        return self._grid.fault(row, column, cause)
