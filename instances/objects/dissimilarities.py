"""A square or triangular table of dissimilarities, with names on both sides, on one or on none."""

import re
import shlex

import numpy as np

from ...common.arrays import Floats
from ...common.errors import InputError
from ...common.middles import check_objects
from ..account import Account, quoted, some
from ..request import Request
from ..sheets.cells.contents import MISSING, NUMBER, WORD, name_key
from ..sheets.cells.grid import Grid
from ..sheets.cells.numbers import Numbers
from ..sheets.charts.matrix import are_counting
from ..sheets.columns.headings import TOTAL, means
from .trimming import without_remarks

_NOISE = 1e-6  # Of the largest entry, on the diagonal: 1 − r is seldom exactly 0.
_EXPECTED = "expected a square or triangular table of dissimilarities"
_SPLIT_NAMES = (
    "Spaces part this file's cells, so a name like New York falls in two unless all columns are "
    "aligned as printed, the header too; put such names in quotes, or save the table as CSV, "
    'in R with write.csv(as.matrix(d), "d.csv")'
)


def read_dissimilarities(
    grid: Grid, request: Request, account: Account
) -> tuple[Floats, list[str] | None]:
    grid = _table(grid)
    top, left = _margins(grid, request, account)
    check_objects(max(min(grid.height - top, grid.width - left), 1))
    rows, columns = np.arange(top, grid.height), np.arange(left, grid.width)
    down = [grid.text(row, 0) for row in rows.tolist()] if left else []
    across = _across(grid, left, down) if top else []
    is_given = grid.kinds[top:, left:] > MISSING
    if not is_given.any():
        raise InputError(f"{grid.where()} holds no numbers; {_EXPECTED}")
    _check_labels(grid, across, down, top, left)
    names, of_rows, of_columns = _places(grid, across, down, is_given)
    check_objects(n := int(max(of_rows.max(), of_columns.max())) + 1)
    numbers = Numbers(grid, grid.codes[top:, left:], request)
    values, cells = np.full((n, n), np.nan), np.zeros((n, n, 2), int)
    block = np.ix_(of_rows, of_columns)
    values[block] = np.where(is_given, numbers.signed(rows[:, None], columns), np.nan)
    cells[block] = np.stack(np.meshgrid(rows, columns, indexing="ij"), axis=-1)
    numbers.doubt_mark(grid.codes[top:, left:], account)
    values = _symmetric(values, names or [str(at + 1) for at in range(n)], grid, cells)
    account.use(
        where := grid.claim(slice(None)), "the dissimilarities" + ", and names" * bool(names)
    )
    account.flows_from = f"the table in {where}"
    return values, names


def _expected(grid: Grid) -> str:
    may_be_split = grid.delimiter == " " and (grid.kinds == WORD).any()
    return f"{_EXPECTED}. {_SPLIT_NAMES}" if may_be_split else _EXPECTED


def _table(grid: Grid) -> Grid:
    """Without columns of remarks. A lone name above a row with one number is a triangle's tip."""
    is_word = grid.kinds == WORD
    is_remark = (is_word.sum(axis=0) > 2) & ~(grid.kinds == NUMBER).any(axis=0)
    for column in np.flatnonzero(is_remark):
        is_remark[column] = column > 1 and not grid.cells.are_figures(grid.codes[:, column])
    grid = grid.part(slice(None), np.flatnonzero(~is_remark)).without()
    table = without_remarks(grid)
    first = int(np.searchsorted(grid.rows, table.rows[0]))
    kinds = table.kinds[0][table.kinds[0] > MISSING].tolist()
    if first and kinds == [WORD, NUMBER] and not grid.follows_gap(first):
        rows = np.searchsorted(grid.rows, table.rows)
        return grid.part(np.append(first - 1, rows)).without()
    return table


def _margins(grid: Grid, request: Request, account: Account) -> tuple[int, int]:
    """How many rows of names stand above the numbers, and how many columns beside them."""

    def are_words(codes: np.ndarray) -> bool:
        filled = codes[grid.cells.kinds[codes] > MISSING].tolist()
        return 2 * sum(not grid.cells.is_figure(code) for code in filled) > len(filled)

    first_row, first_column = grid.texts(0), grid.turned().texts(0)
    top, left = are_words(grid.codes[0, 1:]), are_words(grid.codes[1:, 0])
    across, down = ([text for text in own[1:] if text] for own in (first_row, first_column))
    has_corner = grid.kinds[0, 0] != NUMBER
    if top and left:
        return 1, 1
    if top:
        return 1, int(not first_row[0] or grid.width == grid.height)
    if left:
        return int(
            not first_row[0] or (are_counting(first_row[1:]) and grid.width == grid.height)
        ), 1
    if has_corner and across and down:
        # Numbers for names, unless the corner is only the start of an empty diagonal.
        is_hollow = (grid.kinds.diagonal() <= MISSING).all()
        inner = grid.kinds[1:, 1:] > MISSING
        is_triangle = across == down and np.triu(inner).any() != np.tril(inner).any()
        if not is_hollow or are_counting(across) or is_triangle:
            return 1, 1
        if (
            len(set(across)) == len(across)
            and all(map(str.isdecimal, across))
            and not request.cells
        ):
            account.guess(
                "the first row and column were taken for dissimilarities",
                "they are names, and the diagonal needs its zeros",
                f"--cells {shlex.quote(grid.where())}",
            )
        return 0, 0
    top = grid.height == grid.width + 1 and are_counting(first_row)
    return int(top), int(grid.width == grid.height + 1 and are_counting(first_column))


def _across(grid: Grid, left: int, down: list[str]) -> list[str]:
    """Where spaces part the cells, a header has no corner."""
    header = grid.texts(0)
    if left and header[0] and (not header[-1] or header == down):
        return header[:-1]
    return header[left:]


def _check_labels(grid: Grid, across: list[str], down: list[str], top: int, left: int) -> None:
    for side, labels, start in ((grid, across, left), (grid.turned(), down, top)):
        seen = set()
        for at, label in enumerate(labels, start):
            if label == "...":
                raise side.fault(0, at, "the printed table is cut short; save it with to_csv")
            if not label or name_key(label) in seen:
                cause = f"{quoted(label)} stands twice" if label else "a name is missing"
                raise side.fault(0, at, f"{cause}; {_expected(grid)}")
            seen.add(name_key(label))


def _places(
    grid: Grid, across: list[str], down: list[str], is_given: np.ndarray
) -> tuple[list[str] | None, np.ndarray, np.ndarray]:
    """The names, and the object of each row and of each column."""
    height, width = is_given.shape
    rows, columns = np.arange(height), np.arange(width)
    if height == width and across and down and set(across) != set(down):
        if list(map(_as_in_r, down)) == list(map(_as_in_r, across)) or (
            are_counting(across) and not any(map(str.isdecimal, down)) and across[1:] != down[:-1]
        ):
            across = down
        elif are_counting(down) and not any(map(str.isdecimal, across)):
            down = across
    if across and down:
        keys = [list(map(name_key, own)) for own in (down, across)]
        names: dict[str, str] = {}
        # R's dist leaves out the first row and the last column.
        for label in (*across[: keys[1][0] not in keys[0]], *down, *across):
            names.setdefault(name_key(label), label)
        place = {key: at for at, key in enumerate(names)}
        rows, columns = (np.array([place[key] for key in own]) for own in keys)
        lone = [name for key, name in names.items() if (key in keys[0]) != (key in keys[1])]
        sides = np.sign(rows[:, None] - columns)[is_given]
        is_triangle = sides.min() * sides.max() >= 0 and len(names) <= min(height, width) + 1
        # In a dist, the first and the last object stand on one side only, whatever their names.
        is_dist = height == width and len(lone) == 2
        totals = [] if is_dist else [name for name in lone if means(name, TOTAL)]
        if totals or (lone and not is_triangle):
            way = f"leave out {quoted(totals[0])} with --cells" if totals else _expected(grid)
            raise InputError(
                f"the names across and down {grid.where()} differ: only one side has "
                f"{some(map(quoted, lone), 4)}; {way}"
            )
        return list(names.values()), rows, columns
    is_lower, is_upper = not np.triu(is_given, 1).any(), not np.tril(is_given, -1).any()
    if down and height == width + 1 and not np.triu(is_given).any():  # Its last column is empty.
        return down, rows, columns
    if height != width:
        raise InputError(f"{grid.where()} has {height} rows of {width} numbers; {_expected(grid)}")
    if not (across or down) and (is_lower or is_upper):
        codes = grid.codes.diagonal()
        has_diagonal = not np.nan_to_num(np.fmax(grid.cells.point, grid.cells.comma)[codes]).any()
        # One figure all along is a diagonal too, of similarities.
        if not has_diagonal and (height < 3 or len(set(codes.tolist())) > 1):
            return None, rows + is_lower, columns + (not is_lower)
    return across or down or None, rows, columns


def _as_in_r(name: str) -> str:
    """As `make.names` spells a column's name."""
    return re.sub(r"^(?=[\d_])", "X", re.sub(r"[^\w.]", ".", name))


def _refuse_sums(values: Floats, labels: list[str]) -> None:
    """An object may be called Total, but then it does not add up the table or a triangle of it."""
    for at in (at for at, label in enumerate(labels) if means(label, TOTAL)):
        own, rest = np.delete(values[at], at), np.delete(np.delete(values, at, 0), at, 1)
        if any(np.allclose(own, part.sum(axis=0)) for part in (rest, np.tril(rest), np.triu(rest))):
            raise InputError(
                f"{quoted(labels[at])} holds sums; leave it out with --cells, "
                "or if it is an object give it another name"
            )


def _symmetric(values: Floats, labels: list[str], grid: Grid, cells: np.ndarray) -> Floats:
    largest = np.nanmax(np.abs(values))
    for (i,) in np.argwhere(np.abs(values.diagonal()) > _NOISE * largest)[:1]:
        raise grid.fault(
            cells[i, i, 0],
            cells[i, i, 1],
            f"{quoted(labels[i])} differs from itself by {values[i, i]:g}; "
            "if these are similarities, give dissimilarities such as 1 − s",
        )
    np.fill_diagonal(values, 0)
    values = np.where(np.isnan(values), values.T, values)
    for i, j in np.argwhere(np.isnan(values))[:1]:
        raise InputError(
            f"{quoted(labels[i])} and {quoted(labels[j])} have no dissimilarity in {grid.where()}"
        )
    _refuse_sums(values, labels)
    if not np.triu(values).any() or not np.tril(values).any():
        return values + values.T
    for i, j in np.argwhere(~np.isclose(values, values.T, rtol=1e-12, atol=0))[:1]:
        raise grid.fault(
            cells[i, j, 0],
            cells[i, j, 1],
            f"{quoted(labels[i])} and {quoted(labels[j])} have {values[i, j]:.15g} here and "
            f"{values[j, i]:.15g} in {grid.where(*map(int, cells[j, i]))}; make the two equal",
        )
    return values
