"""From sheets to flows and lengths, wherever among them each stands."""

from collections.abc import Sequence

import numpy as np

from ...common.errors import InputError, unknown
from ...common.instance import check_size
from ...common.names import key
from ..parsed import Parsed
from .chart import Chart, find_chart
from .grid import Grid
from .headings import LENGTH, column_of, means, possible_headers
from .lists import FlowList, find_bare_list, find_flow_list, read_lengths
from .numbers import Decimal


def read_sheets(
    grids: Sequence[Grid],
    sheet: str | None,
    lengths: dict[str, float] | float | None,
    decimal: Decimal,
) -> Parsed:
    """`lengths`, from a second file or one for all, take the place of any in these sheets."""
    tables = [table for grid in grids if (table := find_flow_list(grid) or find_chart(grid))]
    if not tables and len(grids) == 1 and (bare := find_bare_list(grids[0])):
        tables = [bare]
    table = _chosen(tables, sheet)
    if lengths is None:
        others = [grid for grid in grids if all(grid is not other.grid for other in tables)]
        lengths = lengths_among(others, decimal)
    parsed = table.read(decimal, set(map(key, lengths)) if isinstance(lengths, dict) else set())
    if isinstance(lengths, dict):
        return with_lengths(parsed, lengths)
    if lengths is None and parsed.lengths is None and isinstance(table, Chart):
        raise InputError(
            "no lengths were found: add a column headed 'Length', or a sheet of names and "
            "lengths, or pass --lengths FILE (--lengths 1 gives each facility the length 1)"
        )
    return parsed


def lengths_among(grids: Sequence[Grid], decimal: Decimal) -> dict[str, float] | None:
    def is_marked(grid: Grid) -> bool:
        headed = any(column_of(row, LENGTH) is not None for row, _ in possible_headers(grid))
        return headed or not grid.title or means(grid.title, LENGTH)

    found = (read_lengths(grid, decimal) for grid in grids if is_marked(grid))
    return next((lengths for lengths in found if lengths), None)


def with_lengths(parsed: Parsed, lengths: dict[str, float]) -> Parsed:
    """A facility that has a length and no flow still takes its room."""
    names = parsed.names or [str(number + 1) for number in range(len(parsed.flows))]
    by_key, have = {key(name): value for name, value in lengths.items()}, set(map(key, names))
    for name in names:
        if key(name) not in by_key:
            raise InputError(f"'{name}' has flows but no length")
    idle = [name for name in lengths if key(name) not in have]
    check_size(len(names) + len(idle))
    return parsed._replace(
        flows=np.pad(parsed.flows, (0, len(idle))),
        lengths=[by_key[key(name)] for name in names + idle],
        names=names + idle,
        notes=parsed.notes + ((f"without any flow: {', '.join(idle)}",) if idle else ()),
    )


def _chosen(tables: Sequence[Chart | FlowList], sheet: str | None) -> Chart | FlowList:
    titles = [table.grid.title for table in tables]
    if not tables:
        raise InputError(
            "line 1: no flows were found; expected n, the lengths and a matrix, or a chart with "
            "the same names in its header and first column, or the columns from, to and flow"
        )
    if sheet is not None and titles != [""]:
        if key(sheet) not in map(key, titles):
            raise unknown("sheet of flows", sheet, titles)
        return tables[list(map(key, titles)).index(key(sheet))]
    if len(tables) > 1:
        raise InputError(
            f"the sheets {', '.join(map(repr, titles))} hold flows; choose with --sheet"
        )
    return tables[0]
