"""Charts that hold marks in place of numbers."""

from typing import Any

import numpy as np

from ...common.arrays import Floats
from .cells import WORD
from .grid import Grid
from .numbers import Numbers
from .table import Context

_YES = {"x", "×", "✓", "✔", "✗", "✘", "•", "●", "■", "*", "y", "yes", "true"}
_NO = {"no", "n", "false"}
_CLOSENESS = set("aeioux")


def is_mark(text: str) -> bool:
    return len(text) < 6 and text.lower() in _YES | _NO | _CLOSENESS


def chart_flows(
    grid: Grid, rows: Any, columns: Any, side: Any, numbers: Numbers, context: Context
) -> Floats:
    """`side` is the sign of each cell's side of the diagonal, which people cross out in any way."""
    codes = np.where(side == 0, 0, grid.codes[rows, columns])
    words = np.unique(codes[grid.cells.kinds[codes] == WORD]).tolist()
    texts = {code: grid.cells.text(code).lower() for code in words}
    is_yes, is_no = (np.isin(codes, [c for c in words if texts[c] in own]) for own in (_YES, _NO))
    if not (is_yes.any() or is_no.any()):
        return numbers.flows(rows, columns, side == 0)
    flows = numbers.flows(rows, columns, (side == 0) | is_yes | is_no)
    if not flows.any():
        context.account.warn("the chart holds marks and no numbers, so each mark is a flow of 1")
        return is_yes.astype(np.float64)
    for half in (side > 0, side < 0):
        if np.array_equal(is_yes, half) and not is_no.any():
            context.account.check(grid.where(rows.ravel(), columns), "one half is crossed out")
            return flows
    return numbers.flows(rows, columns, side == 0)  # Names the first mark among the numbers.
