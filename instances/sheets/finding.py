"""Which tables a sheet holds, and where each ends."""

from typing import NamedTuple

import numpy as np

from ...common.errors import InputError
from ...common.names import key
from ..likeness import loose
from ..request import Request
from .cells.contents import NUMBER
from .cells.grid import Grid, Span
from .charts.finding import find_charts
from .charts.matrix import find_matrix
from .columns import headings
from .columns.header import possible_headers
from .columns.headings import means, words
from .columns.roles import heads_flows, heads_lengths
from .lengths.tables import SideTable, headed_lengths, table_height
from .lists.bare import find_bare_list
from .lists.flow_list import FlowList, are_listed_ends, find_ends, holds_figures
from .routings.routing import Routings, find_routings
from .table import Table


class Found(NamedTuple):
    flows: list[Table]
    lengths: list[SideTable]
    rest: Grid  # Without the tables of lengths.


def find_tables(grid: Grid, request: Request) -> Found:
    """Those with a header that says what they are. Tables of lengths are set aside first."""
    lengths = length_tables(grid, request)
    grid = grid.without(*(table.grid.span() for table in lengths))
    if min(grid.height, grid.width) < 2:
        return Found([], lengths, grid)
    is_list = request.format == "edges" or not {"from", "route", "step"}.isdisjoint(request.columns)
    is_list |= _is_plain_list(grid, request)
    charts = [] if is_list or request.format == "matrix" else list(find_charts(grid))
    sure = [chart for chart, is_worded in charts if is_worded]
    spans = [chart.grid.span() for chart in sure]
    lists = _headed_lists(grid.without(*spans), request)
    lists = [_bounded(found, spans, lists) for found in lists]
    lists = [found for found in lists if found.grid.height > 1]
    lists.sort(key=lambda found: isinstance(found, Routings))
    return Found([*sure, *lists] if lists else [chart for chart, _ in charts], lengths, grid)


def _is_plain_list(grid: Grid, request: Request) -> bool:
    """R heads the ends V1 and V2, beside row numbers: those are no vertices of a chart."""
    header = grid.texts(0)
    if header[0] or not grid.height > grid.width <= 4:
        return False
    others = {at for at, text in enumerate(header) if text and not heads_flows(text)}
    found = find_ends(grid, 0, request)
    return any(are_listed_ends(header, ends) and others <= {*ends} for ends in found)


def length_tables(grid: Grid, request: Request) -> list[SideTable]:
    """A column of lengths in a chart or a matrix is that table's own, and not among these."""
    tables: list[SideTable] = []
    for table in headed_lengths(grid, request) if grid.height else ():
        own = table.grid
        if any(_overlap(own.span(0), other.grid.span()) for other in tables):
            continue
        if ends := find_ends(own, 0, request):
            own = _beside(own, max(map(max, ends)))
        elif routings := find_routings(own, request):
            own = _beside(own, max(routings.route))
        elif _holds_flows(own):
            continue
        if own.width > 1 and any(heads_lengths(text) for text in own.texts(0)):
            tables.append(SideTable(own.part(slice(table_height(own))), 1))
        elif own is table.grid:
            tables.append(table)
    return tables


def _holds_flows(grid: Grid) -> bool:
    across = {loose(text) for text in grid.texts(0) if text}
    wordy = [c for c in range(grid.width) if not grid.cells.are_figures(grid.codes[1:, c])]
    wordy = [c for c in wordy if grid.codes[1:, c].any()]
    names = [set(map(loose, grid.cells.keys(grid.codes[1:, c]))) for c in wordy[:9]]
    others = [t for t in grid.texts(0) if t and not headings.describes(t)]
    if any(len(own & across) > (len(others) < 2) for own in names):
        return True
    if len(others) > 2 and not wordy:
        return True
    if len(others) > 2 and (any(find_charts(grid)) or find_matrix(grid, is_stated=True)):
        return True
    filled = np.count_nonzero(grid.codes[1:, wordy[:9]], axis=0)
    repeats = [len(own) < 0.7 * count for own, count in zip(names, filled, strict=True)]
    return len(repeats) > 1 and all(repeats)


def _beside(grid: Grid, last: int) -> Grid:
    """Right after a list's own columns may follow names, each once, and their lengths."""
    for column in range(last + 1, grid.width):
        codes = grid.codes[1:, column]
        if len(grid.cells.keys(codes)) == np.count_nonzero(codes) > 1 and (
            means(grid.text(0, column), headings.NAME)
        ):
            return grid.part(slice(None), slice(column, None)).without()
    return grid.part(slice(None), slice(0))


def guess_table(grid: Grid, request: Request) -> Table | None:
    """A matrix or a list that no heading names."""
    if not grid.height or not grid.width:
        return None
    is_list = request.format == "edges" or "from" in request.columns
    matrix = None if is_list else find_matrix(grid, is_stated=request.format == "matrix")
    if request.format == "matrix":
        return matrix
    is_small = matrix and not (matrix.is_named or matrix.first_row) and matrix.grid.width <= 3
    if matrix and is_small and (matrix.grid.kinds == NUMBER).all():
        raise InputError(
            "it could be a matrix or a list of edges; say which with --input-format matrix "
            "or --input-format edges"
        )
    is_open = not (matrix or is_list or holds_figures(grid, 0))
    routings = find_routings(grid, request, by_arrows=True) if is_open else None
    return matrix or routings or find_bare_list(grid, request)


def _headed_lists(grid: Grid, request: Request) -> list[FlowList | Routings]:
    found: list[FlowList | Routings] = []
    wanted = {key(heading) for heading in request.columns.values()}
    for row in possible_headers(grid) if 0 < grid.width < 500 else ():
        part = grid.part(slice(row, None))
        if part.height < 2:
            continue
        header = part.texts(0)
        if "from" in request.columns and wanted.isdisjoint(map(key, header)):
            continue  # By letters, which any row fits.
        if any(header == own.grid.texts(0) and _continues(own, grid, row) for own in found):
            continue
        if found and _is_row_of(found[-1], part):
            continue
        ends = [] if "route" in request.columns else find_ends(part, 0, request)
        if ends and "from" not in request.columns and _names_facilities(part, ends[0]):
            continue
        if ends:
            found.append(FlowList(part, 1, ends))
        elif "from" not in request.columns and (routings := find_routings(part, request)):
            found.append(routings)
    return found


def _names_facilities(grid: Grid, ends: tuple[int, int]) -> bool:
    """As in a flow from "From store" to "To dock"."""
    is_bare = all(" " not in words(grid.text(0, end)) for end in ends)
    is_sure = is_bare and means(grid.text(0, ends[0]), headings.FROM)
    if not is_sure and holds_figures(grid, 0):
        return True
    (source, target), below = grid.codes[0, ends], grid.codes[1:, ends]
    return bool(((below[:, 0] == source) != (below[:, 1] == target)).any() or source in below[:, 1])


def _continues(earlier: FlowList | Routings, grid: Grid, row: int) -> bool:
    """A header that comes again on each page starts no new table. One under a title does."""
    return int(np.count_nonzero(grid.codes[row - 1])) > 1 and not (
        grid.follows_gap(row) and not earlier.grid.follows_gap(1) and _repeats(earlier, grid, row)
    )


def _repeats(earlier: FlowList | Routings, grid: Grid, row: int) -> bool:
    columns = _key_columns(earlier)
    above = earlier.grid.codes[1 : np.searchsorted(earlier.grid.rows, grid.rows[row]), columns]
    below = earlier.grid.codes[len(above) + 2 :][:20, columns]
    return 2 * sum(bool((above == own).all(axis=1).any()) for own in below) > len(below)


def _is_row_of(earlier: FlowList | Routings, part: Grid) -> bool:
    """A flow from "Start" to "End" is no header."""
    grid = earlier.grid
    at, columns = int(np.searchsorted(grid.rows, part.rows[0])), _key_columns(earlier)
    is_apart = grid.follows_gap(at) or np.count_nonzero(grid.codes[at - 1]) < 2
    has_figure = any(map(grid.cells.is_figure, grid.codes[at].tolist()))
    return bool(grid.codes[at, columns[0]]) and (has_figure or not is_apart)


def _key_columns(found: FlowList | Routings) -> list[int]:
    if isinstance(found, FlowList):
        return list(found.ends[0])
    return found.route if found.part is None else [found.part, *found.route]


def _bounded(
    found: FlowList | Routings, charts: list[Span], lists: list[FlowList | Routings]
) -> FlowList | Routings:
    grid = found.grid
    own = grid.span(slice(1, None), _key_columns(found))
    spans = [*charts, *(other.grid.span(0) for other in lists)]
    tops = [span.top for span in spans if span.top > grid.rows[0] and _overlap(span, own)]
    end = int(np.searchsorted(grid.rows, min(tops, default=own.bottom + 1)))
    return found._replace(grid=grid.part(slice(end)))


def _overlap(one: Span, other: Span) -> bool:
    down = max(one.top, other.top) <= min(one.bottom, other.bottom)
    return down and max(one.left, other.left) <= min(one.right, other.right)
