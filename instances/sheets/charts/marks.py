"""Charts that hold marks in place of numbers."""

import re
import shlex
from typing import Any

import numpy as np

from ....common.arrays import Floats
from ....common.errors import InputError
from ...request import SCORES_EXAMPLE
from ..cells.contents import DASH, WORD
from ..cells.grid import Grid
from ..cells.numbers import Numbers
from ..table import Context

_YES = {"x", "×", "✓", "✔", "✗", "✘", "•", "●", "■", "*", "y", "yes", "true"}
_NO = {"no", "n", "false"}
_CLOSENESS = set("aeioux")


def is_mark(text: str) -> bool:
    return len(text) < 16 and _without_reasons(text) in _YES | _NO | _CLOSENESS


def _without_reasons(text: str) -> str:
    """A relationship chart may number its reasons, as in A/1 or E (2, 3)."""
    return re.sub(r"^([aeioux])\s*[/(]\s*\d[\d\s,;]*\)?$", r"\1", text.lower())


def closeness(
    grid: Grid, rows: Any, columns: Any, side: Any, context: Context
) -> tuple[Floats | None, Any]:
    """A relationship chart's scores and where its X stand; two None for any other chart."""
    codes, scores = np.where(side == 0, 0, grid.codes[rows, columns]), context.request.scores
    kinds = grid.cells.kinds[codes]
    texts = {
        code: _without_reasons(grid.cells.text(code))
        for code in np.unique(codes[kinds == WORD]).tolist()
    }
    letters = _CLOSENESS.intersection(texts.values())
    if not (letters - {"x"} or (letters and scores)):
        return None, None
    is_letter = np.isin(codes, [code for code, text in texts.items() if text in letters])
    is_other = ~is_letter & (kinds > DASH)
    if is_other.sum() > is_letter.sum() and not scores:
        return None, None  # A slip among numbers.
    if not scores:
        cause = f"is a relationship chart; give its letters values, as in --scores {SCORES_EXAMPLE}"
        raise InputError(f"{grid.where()} {cause}")
    for r, c in np.argwhere(is_other)[:1]:
        raise grid.fault(
            rows[r, 0], columns[c], "is none of A, E, I, O, U and X; write one of them"
        )
    for letter in sorted(letters - scores.keys() - {"u", "x"}):
        cause = f"holds {letter.upper()}, and --scores gives it no value; add one"
        raise InputError(f"the chart in {grid.where()} {cause}")
    values, is_apart = np.zeros(codes.shape), np.zeros(codes.shape, bool)
    for code, text in texts.items():
        values[codes == code] = 0 if text == "x" else scores.get(text, 0)
        is_apart |= (codes == code) & (text == "x")
    for half in (side > 0, side < 0):
        if half.sum() > 2 and is_apart[half].all() and not is_apart[~half & (side != 0)].all():
            where = grid.where(np.append(rows, 0))
            assumed = f"one half of the chart in {where} is all X, and was taken as crossed out"
            if not context.request.cells:
                otherwise = "list those pairs as rules 'apart'"
                context.account.guess(assumed, otherwise, f"--cells {shlex.quote(where)}")
            is_apart &= ~half
    if scores.get("x"):
        context.account.warn("an X keeps two facilities from being neighbours, and has no score")
    context.account.scored = True
    return values, is_apart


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
