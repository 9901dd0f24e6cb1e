"""A square of numbers with names on one side or none, as NumPy, pandas and R write it."""

import re

import numpy as np

from ....common.errors import InputError
from ....common.instance import check_size
from ..cells.contents import NUMBER, WORD
from ..cells.grid import Grid
from ..columns import headings
from ..columns.headings import means
from .chart import Chart
from .lines import Doubt


def find_matrix(grid: Grid, *, is_stated: bool = False) -> Chart | None:
    """Unless it is stated to be one, a narrow table is a matrix only if its diagonal is empty."""
    filled = np.count_nonzero(grid.codes, axis=1)
    wide = np.flatnonzero(filled > 1)
    if not len(wide):
        return None
    has_numbers = np.flatnonzero((grid.kinds == NUMBER).any(axis=1) & (filled > 1))
    last = max(wide[-1], grid.height - 1 if grid.kinds[-1].max() == NUMBER else 0)
    first = max(wide[0], has_numbers[0] - 1) if len(has_numbers) else wide[0]
    grid = grid.part(slice(first, last + 1))
    used = np.flatnonzero(grid.codes.any(axis=0))
    grid = grid.part(slice(None), slice(used[0], used[-1] + 1))
    if grid.width > 4:
        has_index = (grid.kinds[1:, 0] != NUMBER).any() or grid.cells.are_counting(
            grid.codes[1:9, 0]
        )
        check_size(max(1, grid.width - int(has_index) - sum(map(_is_aside, grid.texts(0)[-9:]))))
    fitting = [
        chart
        for has_header in (False, True)
        for has_index in (False, True)
        if (chart := _labelled(grid, has_header, has_index))
        and (is_stated or _is_hollow(chart) or (len(chart.down) > 4 and not _is_list(grid)))
    ]
    fitting = [chart for chart in fitting if _is_hollow(chart)] or fitting
    if len(fitting) > 1 and not is_stated:
        raise InputError(
            f"the first row and column of {grid.where()} could be flows or the facilities' "
            "numbers; for flows say --input-format matrix, and for numbers empty the first cell"
        )
    if (
        not fitting
        or is_stated
        or (_is_hollow(fitting[0]) and grid.height > 3 + fitting[0].first_row)
    ):
        return next(iter(fitting), None)  # An empty diagonal shows that the two orders agree.
    assumed = f"{grid.where()} was taken for a matrix with its rows in the order of its columns"
    otherwise = "write the names across and down, or head a list's columns From, To and Flow"
    return fitting[0]._replace(doubts=(Doubt(assumed, otherwise),))


def _is_aside(heading: str) -> bool:
    return len(heading) > 1 and (headings.describes(heading) or means(heading, headings.TOTAL))


def _is_list(grid: Grid) -> bool:
    return bool(((grid.kinds[1:, 1:] == WORD).mean(axis=0) > 0.5).any())


def _labelled(grid: Grid, has_header: bool, has_index: bool) -> Chart | None:
    cells, top, left = grid.cells, int(has_header), int(has_index)
    n = grid.height - top
    across = grid.texts(0) if has_header else [""] * grid.width
    own = [column for column in range(left, grid.width) if not _is_aside(across[column])]
    if n != len(own) or n < 2:
        return None
    body = grid.codes[top : top + 30, own[:30]]
    if not cells.are_figures(body.ravel()) or (
        not has_header and (grid.kinds[0, own] == WORD).sum() > 1
    ):
        return None
    if not has_index and (grid.kinds[top:, 0] == WORD).sum() > 1:
        return None
    header = [across[column] for column in own] if has_header else []
    header[:1] = [text.removeprefix("# ") for text in header[:1]]
    index = [grid.text(row, 0) for row in range(top, grid.height)] if has_index else []
    is_counting = [not labels or are_counting(labels) for labels in (header, index)]
    are_words = [bool((kinds == WORD).all()) for kinds in (grid.kinds[0, own], grid.kinds[top:, 0])]
    if not any(is_counting) or not all(map(max, is_counting, are_words)):
        return None
    # A first row of 1, 2, 3 could as well be lengths.
    if has_header and not has_index and header[0] == "1":
        return None
    names = header if not is_counting[0] else index if not is_counting[1] else []
    labels = names or [str(number + 1) for number in range(n)]
    for column, label in zip(own, labels, strict=True):
        across[column] = label
    across[:left] = [""] * left
    return Chart(grid, top, across, [""] * top + labels, 0 if has_index else None, (), bool(names))


def are_counting(labels: list[str]) -> bool:
    numbers = [re.sub(r"^(?:[VX]|Var|col(?:umn)?[ _]?)|^\[,?|,?\]$", "", label) for label in labels]
    return any(numbers == list(map(str, range(first, first + len(labels)))) for first in (0, 1))


def _is_hollow(chart: Chart) -> bool:
    labels = chart.down[chart.first_row :]
    place = {label: column for column, label in enumerate(chart.across)}
    rows = np.arange(len(labels)) + chart.first_row
    diagonal = chart.grid.codes[rows, [place[label] for label in labels]]
    return not np.nan_to_num(
        np.fmax(chart.grid.cells.point, chart.grid.cells.comma)[diagonal]
    ).any()
