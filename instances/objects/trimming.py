"""A table without the title above it and the remarks around it."""

import numpy as np

from ...common.errors import InputError
from ..sheets.cells.contents import NUMBER, WORD
from ..sheets.cells.grid import Grid


def without_remarks(grid: Grid) -> Grid:
    """What is left out stays unclaimed, so the account reports it."""
    filled, has_number = np.count_nonzero(grid.codes, axis=1), (grid.kinds == NUMBER).any(axis=1)
    is_text = (filled == 1) & (grid.kinds == WORD).any(axis=1)
    is_kept = np.ones(grid.height, bool)
    for row in np.flatnonzero((grid.kinds[:, 0] == WORD) & ~has_number).tolist():
        is_kept[row] = not grid.text(row, 0).startswith("#") or filled[row] >= filled.max() - 1 > 1
    wide = np.flatnonzero(is_kept & ~is_text)
    if not has_number.any():
        raise InputError(f"{grid.where()} holds no numbers")
    # Above the numbers, one row at most is a header.
    first = max(wide[0], np.flatnonzero(has_number)[0] - 1)
    is_kept[:first] = False
    for row in range(wide[-1] + 1, grid.height):
        # A triangle's last row may hold only its name, which then stands in the header too.
        is_kept[row] &= bool(np.isin(grid.codes[row].max(), grid.codes[first]))
    return grid.part(np.flatnonzero(is_kept)).without()
