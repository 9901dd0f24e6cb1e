"""Part-by-machine tables whose cells number each part's steps, and which look like charts."""

import re
from collections.abc import Sequence

from ....common.errors import InputError
from ..cells.contents import DASH, NUMBER, WORD
from ..cells.grid import Grid
from ..columns import headings
from ..columns.headings import means
from ..columns.roles import heads_flows, heads_lengths
from .finding import bare_name

Steps = list[int]  # A cell's. A part may come to a machine twice.
_STEPS = re.compile(r"\d{1,3}(?:\.0)?(?: ?[,;/&+ ] ?\d{1,3})*")
_NO_MACHINE = (headings.TOTAL, headings.IDENTIFIER, headings.STEP, headings.SOME_STEP)
_CAUSE = (
    "this is a part-by-machine table of step numbers, which we do not read; list each part's "
    "route, like Saw > Mill > Pack, under the headings Part, Volume and Route. If it is a from-to "
    "chart, write From/To in this cell, and the same names across and down"
)


def step_numbers_fault(grid: Grid, top: int, rows: list[int]) -> InputError | None:
    """If the `rows` under the header in `top` are one, with the parts down or across."""
    if len(rows) < 2 or grid.kinds[top, 0] == NUMBER:
        return None
    header, down = grid.texts(top), [grid.text(row, 0) for row in rows]
    if len(set(down)) < len(down) or _heads_another_table(header):
        return None
    table = {
        column: steps
        for column, text in enumerate(header)
        if column and text and not (heads_flows(text) or heads_lengths(text))
        if not means(text, *_NO_MACHINE) and (steps := _steps(grid, rows, column))
    }
    has_parts = means(header[0], headings.PART)
    if len(table) < 3 - has_parts or _is_chart(header, down, table, has_parts):
        return None
    across = {bare_name(header[column]) for column in table}
    cells = grid.codes[rows][grid.kinds[rows] == WORD]
    if any(bare_name(grid.cells.text(code)) in across for code in set(cells.tolist())):
        return None  # A chart, in whichever column its names stand.
    columns = list(table.values())
    # A volume under a heading that we do not know may stand at either side.
    choices = [own for own in (columns, columns[1:], columns[:-1]) if len(own) > 2 - has_parts]
    if any(_are_routes(list(zip(*own, strict=True))) for own in choices) or _are_routes(columns):
        return grid.fault(top, 0, _CAUSE)
    return None


def _heads_another_table(header: list[str]) -> bool:
    """Routes, a list, or a matrix without a header, whose first row starts with a name and 0."""
    is_numbered = sum(means(text, headings.NUMBERED_STEP) for text in header) > 2
    ends = () if is_numbered else (headings.WHOLE_END,)
    starts_matrix = bool(header[0]) and header[1] in ("", "-", "0", "0.0")
    return (starts_matrix and not means(header[0], headings.PART)) or any(
        means(text, headings.FROM, headings.ROUTE, *ends) for text in header
    )


def _steps(grid: Grid, rows: list[int], column: int) -> list[Steps] | None:
    texts = [grid.text(row, column) if grid.kinds[row, column] > DASH else "0" for row in rows]
    if not all(map(_STEPS.fullmatch, texts)):
        return None
    return [[step for step in map(int, re.findall(r"\d+", text)) if step] for text in texts]


def _is_chart(
    header: list[str], down: list[str], table: dict[int, list[Steps]], has_parts: bool
) -> bool:
    """With numbers for names on a side, only its empty diagonal tells a chart."""
    across = {bare_name(header[column]): steps for column, steps in table.items()}
    names = list(map(bare_name, down))
    shared = {name: row for row, name in enumerate(names) if name in across}
    if has_parts or not any(all(map(str.isdigit, own)) for own in (names, across)):
        return False
    if shared:
        return not any(across[name][row] for name, row in shared.items())
    return len(table) == len(down) and not any(own[at] for at, own in enumerate(table.values()))


def _are_routes(lines: Sequence[Sequence[Steps]]) -> bool:
    """Nearly all start alike and hold no number twice, and most have a second step."""
    routes = [own for line in lines if (own := sorted(step for cell in line for step in cell))]
    firsts = [own[0] for own in routes if len(set(own)) == len(own)]
    alike = max(firsts.count(first) for first in (1, 5, 10))
    return alike >= max(0.75 * len(routes), 2) and 2 * sum(len(r) > 1 for r in routes) > len(routes)
