"""A table without the title above it and the remarks around it."""

import numpy as np

from ...common.errors import InputError
from ..sheets.cells.contents import MISSING, NUMBER, WORD
from ..sheets.cells.grid import Grid


def without_remarks(grid: Grid) -> Grid:
    """What is left out stays unclaimed, so the account reports it."""
    filled, has_number = (grid.kinds > MISSING).sum(axis=1), (grid.kinds == NUMBER).any(axis=1)
    if not has_number.any():  # They may all have a unit.
        figures = list(filter(grid.cells.is_figure, np.unique(grid.codes).tolist()))
        has_number = np.isin(grid.codes, figures).any(axis=1)
    if not has_number.any():
        raise InputError(f"{grid.where()} holds no numbers, so no costs or dissimilarities")
    is_kept, usual = np.ones(grid.height, bool), filled.max()
    for row in np.flatnonzero((grid.kinds[:, 0] == WORD) & ~has_number).tolist():
        is_kept[row] = not grid.text(row, 0).startswith("#") or filled[row] >= usual - 1 > 2
    wide = np.flatnonzero(is_kept & (has_number | (filled > 1)))
    # Above the numbers, one row at most is a header.
    first = wide[max(int(np.argmax(has_number[wide])) - 1, 0)]
    is_kept[:first] = False
    # A triangle's last row may hold only its name, which then stands above too.
    after = slice(wide[-1] + 1, None)
    is_known = np.isin(grid.codes[after].max(axis=1), grid.codes[first : after.start])
    is_kept[after] &= is_known | (grid.kinds[after] == MISSING).any(axis=1)
    return grid.part(np.flatnonzero(is_kept)).without()
