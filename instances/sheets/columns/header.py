"""Where a table's header may be, and which of its columns the user or a heading points at."""

from collections.abc import Sequence

import numpy as np

from ....common.errors import InputError
from ....common.names import key
from ...account import quoted, some
from ...request import NO_COLUMN, Request
from ..cells.contents import NUMBER, WORD
from ..cells.grid import Grid, column_number, letters
from . import headings
from .headings import means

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


def stated_column(grid: Grid, header: Sequence[str], role: str, request: Request) -> int | None:
    if role not in request.columns:
        return None
    column = find_column(grid, header, request.columns[role])
    if column is None:
        known = some((quoted(text) for text in header if text), 12) or "not headed"
        raise InputError(f"--columns {role}={request.columns[role]}: the columns are {known}")
    return column


def column_name(grid: Grid, header: Sequence[str], column: int) -> str:
    line = "row" if grid.is_turned else "column"
    if header[column]:
        return f"{line} {quoted(header[column])}"
    return f"{line} {grid.columns[column] if grid.is_turned else letters(grid.columns[column])}"


def question(grid: Grid, header: Sequence[str], columns: Sequence[int], role: str) -> InputError:
    names = some(column_name(grid, header, column) for column in columns)
    example = header[columns[-1]]
    if not example or list(header).count(example) > 1:
        example = letters(grid.columns[columns[-1]])
    where = f"sheet '{grid.title}': " if grid.title else ""
    return InputError(
        f"{where}{names} could each be the {role}; choose, as in --columns '{role}={example}'"
    )


def flow_column(
    body: Grid, header: Sequence[str], free: Sequence[int], request: Request
) -> int | None:
    """The one column among `free` that can hold the flow; None if surely none does."""
    stated = request.columns.get("flow", "")
    if key(stated) == NO_COLUMN and NO_COLUMN not in map(key, header):
        return None
    if stated:
        return stated_column(body, header, "flow", request)
    cells, codes = body.cells, body.codes
    numeric = [c for c in free if cells.are_figures(codes[:, c])]
    named = [c for c in free if is_flow_heading(header[c])]
    # A column headed Flow is the flow even if it holds words, which are then an error.
    named = [c for c in named if c in numeric] or [c for c in named if not numeric]
    named = [c for c in named if means(header[c], "flows?")] or named
    unknown = [
        c
        for c in numeric
        if not headings.describes(header[c])
        and not means(header[c], headings.PART, headings.STEP)
        and not (cells.are_counting(codes[:, c]) and (c < body.width - 1 or len(numeric) > 1))
        and (header[c] or 2 * np.count_nonzero(codes[:, c]) > body.height)
    ]
    if len(fitting := named or unknown) > 1:
        raise question(body, header, fitting, "flow")
    is_log = any(cells.are_moments(codes[:, c]) for c in free)
    if named or (unknown and not is_log and (header[unknown[0]] or not any(header))):
        return fitting[0]
    doubtful = unknown or [
        c
        for c in free
        if (c in numeric or 4 * np.count_nonzero(body.kinds[:, c] == NUMBER) > body.height)
        and not means(header[c], headings.IDENTIFIER, headings.MOMENT, headings.PART, headings.STEP)
        and not cells.are_counting(codes[:, c])
        and not (is_log and c in numeric)
        and header[c]
    ]
    if doubtful:
        column = doubtful[0]
        raise InputError(
            f"{column_name(body, header, column)} holds numbers that may be no flows; say "
            f"--columns 'flow={header[column] or letters(body.columns[column])}', "
            f"or flow={NO_COLUMN} to count each row as one"
        )
    return None


def is_flow_heading(heading: str) -> bool:
    is_total_of_period = means(heading, r".* (?:per|a|each) (?:day|week|month|year|shift|hour)")
    is_total_of_period |= means(
        heading, r"(?:avg|average|mean|unit) (?:\w+ )?(?:flows?|trips|loads)"
    )
    other = (headings.IDENTIFIER, headings.PER_ITEM, headings.PROPERTY, r".* (?:date|time)")
    return means(heading, headings.FLOW) and (is_total_of_period or not means(heading, *other))
