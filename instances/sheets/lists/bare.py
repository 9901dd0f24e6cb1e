"""A list without a header that we know: its cells must show which columns are the ends."""

import re
from itertools import combinations

import numpy as np

from ....common.errors import InputError
from ...account import quoted
from ...request import Request
from ..cells.contents import DASH, NUMBER, WORD
from ..cells.grid import Grid, letters
from ..columns import headings
from ..columns.headings import means, words
from ..columns.roles import heads_flows, heads_lengths
from ..table import NAME_THE_COLUMNS
from .counted import CountedList, counts_above
from .flow_list import Ends, FlowList, find_ends

_SAMPLE = 5000


def find_bare_list(grid: Grid, request: Request) -> FlowList | CountedList | None:
    grid = _without_title(grid)
    if grid.height < 1 or grid.width < 2:
        return None
    is_stated = "from" in request.columns
    if not is_stated and (counted := counts_above(grid, request)):
        return counted
    ends = next(iter(find_ends(grid, 0, request)), None) if is_stated else _ends(grid)
    if ends is None:
        return None
    has_header = _has_header(grid, ends, request)
    if has_header and not is_stated:
        _check_header(grid, ends)
    return FlowList(grid, int(has_header), [ends])


def is_evident(found: FlowList | CountedList) -> bool:
    """Whether it is surely flows, as among other sheets it must be: names that recur."""
    if not isinstance(found, FlowList):
        return False
    body = found.grid.codes[found.first_row :][:_SAMPLE, found.ends[0]]
    first, second = (found.grid.cells.keys(column) for column in body.T)
    return len(first & second) > 1 and (found.grid.cells.kinds[body] == WORD).mean() > 0.9


def _without_title(grid: Grid) -> Grid:
    """Lines of text above the list are passed over."""
    filled, first = np.count_nonzero(grid.codes[:_SAMPLE], axis=1), 0
    if not len(filled):
        return grid
    usual = np.bincount(filled).argmax() if len(filled) > 2 else filled[-1]
    is_numeric = (grid.kinds[:_SAMPLE, 0] == NUMBER).mean() > 0.5
    for row in range(min(grid.height - 1, 40)):
        text = next(filter(None, grid.texts(row)), "")
        is_comment = re.match(r"#(?!\d)|%|//", text) and filled[row] != usual
        is_text = (grid.kinds[row] == WORD).any() and (filled[row] == 1 or is_numeric)
        is_header = filled[row] >= usual - 1 and filled[row + 1] == usual and filled[row] > 1
        is_header &= filled[row] <= usual and not (grid.kinds[row + 1] == WORD).all()
        if not (is_comment or (is_text and not is_header)):
            break
        first = row + 1
    grid = grid.part(slice(first, None))
    used = np.flatnonzero(grid.codes.any(axis=0))
    return grid.part(slice(None), slice(used[0], used[-1] + 1)) if len(used) else grid


def _ends(grid: Grid) -> Ends | None:
    cells = grid.cells
    body = grid.codes[int(grid.height > 1) : _SAMPLE]
    body = body[np.count_nonzero(body, axis=1) > 1]
    if not grid.codes[0, 0] and (grid.kinds[0, 1:3] == NUMBER).all():
        return None  # A chart's header.
    columns = [
        c for c in range(min(grid.width, 30)) if 2 * np.count_nonzero(body[:, c]) > len(body)
    ]
    if len(columns) > 2 and not grid.codes[0, 0] and cells.are_counting(body[:, 0]):
        columns = columns[1:]  # An index, as pandas writes it.
    worded = [c for c in columns if not cells.are_figures(body[:, c])]
    worded = [c for c in worded if not cells.are_moments(body[:, c])]
    keys = {column: cells.keys(body[:, column]) for column in columns}
    if len(worded) == 2 and len(columns) <= 3:
        return worded[0], worded[1]
    if len(worded) >= 2:
        pairs = [(a, b) for a, b in combinations(worded, 2) if keys[a] & keys[b]]
        return pairs[0] if len(pairs) == 1 else None
    if worded:
        is_mixed = len(columns) in (2, 3) and keys[columns[0]] & keys[columns[1]]
        if not is_mixed and worded[0] in columns[:2] and len(columns) <= 4:
            raise InputError(
                "it holds names and numbers, but no flows from one name to another; "
                f"a table of lengths goes with --lengths. If it has flows {NAME_THE_COLUMNS}"
            )
        return (columns[0], columns[1]) if is_mixed or worded == columns[2:] else None
    if len(columns) == 3 and (grid.kinds[0, columns] == WORD).all():
        named = [c for c in columns if heads_flows(grid.text(0, c))]
        if len(named) == 1 and named[0] != columns[2] and grid.text(0, named[0]).lower() != "w":
            columns.remove(named[0])
        elif not named and _shared(keys, *columns[1:]) > 2 * _shared(keys, *columns[:2]):
            raise InputError("the headings do not say which columns are the ends; use --columns")
    return (columns[0], columns[1]) if len(columns) >= 2 else None


def _shared(keys: dict[int, set[str]], first: int, second: int) -> float:
    return len(keys[first] & keys[second]) / max(len(keys[first] | keys[second]), 1)


def _has_header(grid: Grid, ends: Ends, request: Request) -> bool:
    if grid.height < 2:
        return False
    cells, first, body = grid.cells, grid.codes[0], grid.codes[1:]
    if not (cells.kinds[first[list(ends)]] > DASH).any():
        return True
    for column in np.flatnonzero(grid.kinds[0] == WORD).tolist():
        is_heading = not cells.is_figure(first[column]) and cells.are_figures(
            body[:_SAMPLE, column]
        )
        # A name among numbered facilities comes again.
        if is_heading and (column not in ends or first[column] not in body[:, ends]):
            return True
    is_apart = first[ends[0]] not in body[:, ends]
    texts, are_words = grid.texts(0), (grid.kinds[1:, ends] == WORD).any()
    if texts == list(map(str, range(grid.width))) and is_apart:
        if are_words:
            return True
        if grid.delimiter == "," and request.format != "edges" and not request.cells:
            raise InputError(
                f"line {grid.rows[0]} could be an edge or pandas' header; for an edge say "
                f"--input-format edges, and for a header --cells {grid.where(slice(1, None))}"
            )
    if not is_apart or first[ends[1]] in body[:, ends] or not are_words:
        return False
    if cells.keys(first[list(ends)]) & cells.keys(body[:_SAMPLE, ends]):
        return False
    if any(cells.is_figure(code) for column, code in enumerate(first) if column not in ends):
        return False
    own = [set(re.findall(r"[^\W\d]{2,}", words(texts[column]))) for column in ends]
    others = " ".join(cells.keys(body[:_SAMPLE, ends]))
    if any(word not in others for word in own[0] & own[1]) or any(
        means(texts[column], headings.FROM, headings.TO, headings.NAME) for column in ends
    ):
        return True
    is_connected = len(cells.keys(body[:_SAMPLE, ends])) < 2 * min(len(body), _SAMPLE)
    if is_connected and request.format != "edges" and not request.cells:
        raise InputError(
            f"{quoted(texts[ends[0]])} and {quoted(texts[ends[1]])} could be headings or "
            f"facilities; for headings say --columns 'from={texts[ends[0]]},to={texts[ends[1]]}', "
            "and for facilities --input-format edges"
        )
    return False


def _check_header(grid: Grid, ends: Ends) -> None:
    for column in ends:
        heading = grid.text(0, column)
        if heads_lengths(heading) or means(heading, headings.PART, "flows?"):
            places = [letters(grid.columns[own]) for own in ends]
            raise grid.fault(
                0,
                column,
                f"{quoted(heading)} heads no facilities, and 'from' or 'to' is missing; if it "
                f"does, say --columns from={places[0]},to={places[1]}",
            )
