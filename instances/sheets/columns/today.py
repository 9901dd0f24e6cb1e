"""Columns that say where machines stand today, or that some cannot move."""

import re
from collections.abc import Mapping, Sequence
from fractions import Fraction

from ....common.names import key
from ...account import Account
from ..cells.contents import MISSING
from ..cells.grid import Grid
from .header import column_name
from .headings import LENGTH_UNIT, PLACE, means

NOW = r"(?:today(?: ?s)?|current|present|existing) "
BARE = rf"(?:x )?(?:pos|position|x|offset|coord(?:inate)?)(?: x)?(?: in)?(?: {LENGTH_UNIT})?"
# What share of a machine's length lies left of the point that each names.
SIDES = {
    rf"(?:x |position )?(?:{words})(?: x| pos| position)?(?: in)?(?: {LENGTH_UNIT})?": share
    for words, share in (
        ("cent(?:er|re)(?: ?line)?|middle|mid ?point|mitte", Fraction(1, 2)),
        ("left(?: edge| end| side)?|starts?(?: at)?|begin|anfang", Fraction(0)),
        ("right(?: edge| end| side)?|ends?(?: at)?|ende", Fraction(1)),
    )
}
POSITION = "|".join([BARE, *SIDES, PLACE])

_FIXED = (
    "fix(?:ed|e|iert)?|locked|anchored|pinned|bolted(?: down)?|stationary|static|monument|stays?|"
    "(?:im|un|non ?|not )move?able|immobile|(?:cannot|can ?t|can not|do not|don ?t) (?:be )?moved?|"
    "(?:orts)?fest|fij[oa]"
)
_MOVABLE = "move?able|mobile|relocatable|(?:can|may) (?:be )?(?:moved?|relocated?)|beweglich"
_HEADING = r"(?:machine )?(?:is |must )?(?:{})(?: in place| position| location)?(?: y n| yes no)?"
_NO = r"no?|false|falsch|faux|f|nein|non|0(?:[.,]0+)?|never|☐"
_YES = r"y(?:es)?|true|wahr|vrai|t|ja?|oui|s[ií]|1(?:[.,]0+)?|x|ok|[✓✔☑]"


FIXED_HEADING = _HEADING.format(f"{_FIXED}|{_MOVABLE}|mobility")
POSITION_HEADING = f"(?:{NOW})?(?:{POSITION})"


def heads_fixed(heading: str) -> bool:
    return means(heading, FIXED_HEADING)


def heads_positions(heading: str) -> bool:
    return means(heading, POSITION_HEADING)


def note_fixed(
    grid: Grid, header: Sequence[str], rows: Mapping[str, int], account: Account, of: str = ""
) -> None:
    """`rows` are by a machine's name. An answer that is not plain counts as fixed."""
    for column in [at for at, heading in enumerate(header) if heads_fixed(heading)]:
        cells = {name: key(grid.text(row, column)) for name, row in rows.items()}
        given = {name for name, row in rows.items() if grid.kinds[row, column] > MISSING}
        noes = {name for name in given if re.fullmatch(_NO, cells[name])}
        free = {name for name in given if re.fullmatch(f"{_MOVABLE}|free", cells[name])}
        if means(header[column], _HEADING.format(_MOVABLE)):
            free |= {name for name in given if re.fullmatch(_YES, cells[name])}
            free |= cells.keys() - given if noes or not free else set()  # Or blanks are the noes.
        else:
            free |= noes | (cells.keys() - given)
        if fixed := [name for name in rows if name not in free]:
            account.fixed[column_name(grid, header, column) + of] = fixed


def note_positions(
    grid: Grid, header: Sequence[str], rows: Mapping[str, int], account: Account
) -> None:
    for column, heading in enumerate(header):
        codes = grid.codes[list(rows.values()), column]
        if heads_positions(heading) and grid.cells.are_figures(codes):
            account.positions_in = account.positions_in or column_name(grid, header, column)
