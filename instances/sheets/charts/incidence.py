"""Machine-part incidence tables, which look like charts and hold no flows."""

import numpy as np

from ....common.errors import InputError
from ..cells.contents import MISSING
from ..cells.grid import Grid
from ..columns import headings
from ..columns.headings import means
from .finding import bare_name
from .marks import is_mark
from .step_numbers import step_numbers_fault

_PART, _MACHINE = rf"(?:{headings.PART}|teile|piezas|pieces)", rf"(?:{headings.FACILITY}|m c)"
_BY = " (?:(?:x|by|vs|versus|and) )?"
_BOTH = rf"(?:{_PART}{_BY}{_MACHINE}|{_MACHINE}{_BY}{_PART})"
_CAPTION = rf"{_BOTH}|(?:.* )?{_BOTH} (?:matrix|table|chart).*|.*(?:incidence|inzidenz).*|m p|p m"


def incidence_fault(grid: Grid) -> InputError | None:
    """If the first table is one: a caption says so, or its marks join two sets of names."""
    grid, cells = grid.part(slice(200), slice(200)), grid.cells
    filled = np.count_nonzero(grid.codes[:12], axis=1)
    top = int(np.argmax(filled >= max(filled.max() - 2, 3))) if len(filled) else 0
    header = grid.texts(top) if grid.height > top + 2 else []
    rows = [r for r in range(top + 1, grid.height) if np.count_nonzero(grid.codes[r]) > 1]
    rows = [row for row in rows if not means(grid.text(row, 0), headings.TOTAL)]
    if fault := step_numbers_fault(grid, top, rows):
        return fault
    named: dict[int, dict[str, int]] = {}
    marked: list[str] = []
    for column, heading in enumerate(header):
        codes = [code for code in grid.codes[rows, column].tolist() if cells.kinds[code] > MISSING]
        if named and all(
            cells.point[code] in (0, 1) or is_mark(cells.text(code)) for code in codes
        ):
            marked += [bare_name(heading)] * bool(heading)
        elif len(set(codes)) == len(rows) > 1:
            named[column] = {bare_name(grid.text(row, column)): row for row in rows}
    across = {bare_name(text): column for column, text in enumerate(header) if text}
    if not named or any(means(text, headings.FROM) for text in header):
        return None
    left = max(named, key=lambda column: len(named[column].keys() & across.keys()))
    down, corner, shared = named[left], header[left], named[left].keys() & across.keys()
    others = [c for c in across.values() if c > left and bare_name(header[c]) not in marked]
    if any(means(header[column], headings.ROUTE) for column in others):
        return None
    wordy = sum(not cells.are_figures(grid.codes[rows, column]) for column in others)
    above = [text for row in range(top) for text in grid.texts(row) if text]
    captions = (corner, grid.title, *above, *(f"{text} {corner}" for text in above[-1:]))
    is_marked = len(set(marked)) == len(marked) > max(1, wordy + 1, len(others) - 1)
    if shared:  # Numbered on both sides, where a chart is square or has an empty diagonal.
        diagonal = [grid.text(down[name], across[name]).strip("0-") for name in shared]
        is_marked &= len(down) != len(marked) and any(diagonal) and not all(diagonal)
    elif len(down) == len(marked) and any("".join(own).isdigit() for own in (down, marked)):
        is_marked &= means(corner, _PART)  # Or else a matrix with names on one side.
    is_called = any(means(text, _CAPTION) for text in captions) and wordy < 2
    if not (is_called or is_marked) or not all(map(str.isdigit, shared)) or len(across) < 3:
        return None
    cause = (
        "this is a machine-part incidence table, which holds no flows as it gives no order of "
        "visits; list each part's route under the headings Part, Volume and Route. If it is a "
        "from-to chart, write From/To in this cell, and the same names across and down"
    )
    return None if cells.point[grid.codes[top, left]] >= 0 else grid.fault(top, left, cause)
