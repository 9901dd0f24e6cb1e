"""Where a table's header may be, and which of its columns the user or a heading points at."""

from collections.abc import Sequence

import numpy as np

from ....common.errors import InputError
from ....common.names import key
from ...account import quoted
from ..cells.contents import NUMBER, WORD
from ..cells.grid import Grid, column_number, letters

_FIRST_ROWS, _LATER_ROWS = 40, 200


def possible_headers(grid: Grid, least_cells: int = 2) -> list[int]:
    """The early rows, as a title may stand above; and later ones where another table may start."""
    is_word, is_number = grid.kinds == WORD, grid.kinds == NUMBER
    starts = np.diff(grid.rows) > 1
    # A heading stands where the row above has a number, or the row below.
    above_numbers = np.append((is_word[:-1] & is_number[1:]).any(axis=1), False)[1:]
    below_numbers = (is_word[1:] & is_number[:-1]).any(axis=1)
    is_wordy = is_word[1:].sum(axis=1) > is_number[1:].sum(axis=1)
    likely = (is_wordy & (above_numbers | below_numbers), starts | np.roll(starts, 1))
    later = [np.flatnonzero(mask)[:_LATER_ROWS] + 1 for mask in likely]
    rows = np.unique(np.concatenate([np.arange(min(grid.height, _FIRST_ROWS)), *later]))
    return [row for row in rows.tolist() if np.count_nonzero(grid.codes[row]) >= least_cells]


def find_column(grid: Grid, header: Sequence[str], wanted: str) -> int | None:
    """By its heading, or else by its letter or its number from 1."""
    headed = [column for column, text in enumerate(header) if key(text) == key(wanted)]
    if len(headed) > 1:
        places = " and ".join(letters(grid.columns[column]) for column in headed)
        raise InputError(f"the columns {places} are both headed '{wanted}'; give one's letter")
    if headed:
        return headed[0]
    number = 0
    if wanted.isascii() and len(wanted) < 6 and (wanted.isdigit() or wanted.isalpha()):
        number = int(wanted) if wanted.isdigit() else column_number(wanted)
    return next(iter(np.flatnonzero(grid.columns == number).tolist()), None)


def column_name(grid: Grid, header: Sequence[str], column: int) -> str:
    line = "row" if grid.is_turned else "column"
    if header[column]:
        return f"{line} {quoted(header[column])}"
    return f"{line} {grid.columns[column] if grid.is_turned else letters(grid.columns[column])}"
