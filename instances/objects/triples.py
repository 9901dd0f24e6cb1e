"""A table of rows "i, k, j, cost": what it costs if k stands between i and j."""

from collections import defaultdict
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from ...common.arrays import Floats, Ints
from ...common.decimals import as_written, decimal_scale
from ...common.errors import InputError
from ...common.middles import check_objects
from ..account import Account, counted, quoted
from ..request import Request
from ..sheets.cells.contents import DASH, MISSING
from ..sheets.cells.grid import Grid
from ..sheets.cells.numbers import Numbers
from ..sheets.columns import headings
from ..sheets.columns.headings import means
from ..sheets.columns.roles import COST, MIDDLE, ONE_END, OTHER_END, Columns, Fit, columns_flag
from ..sheets.lists.facilities import facilities_of
from ..sheets.table import in_sheet
from .trimming import without_remarks

_EXPECTED = "expected rows of i, k, j and the cost of k between i and j"
_NAME_THEM = "name them with --columns from=…,middle=…,to=…,cost=…"


class _Roles(NamedTuple):
    one: int
    middle: int
    other: int
    cost: int


def read_triples(grid: Grid, request: Request, account: Account) -> tuple[Floats, list[str] | None]:
    grid = without_remarks(grid)
    top = _has_header(grid, request, account)
    body = grid.part(slice(top, None))
    if grid.width < 4 or not body.height:
        raise InputError(f"{grid.where()} has {counted(grid.width, 'column')}; {_EXPECTED}")
    header = grid.texts(0) if top else [""] * grid.width
    is_pandas = [text for text in header if text] == ["0", "1", "2", "3"]
    columns = Columns(body, [""] * grid.width if is_pandas else header, request)
    roles = _roles(columns, account)
    _check_rows(body, header, roles)
    mentions = body.codes[:, roles[:3]].ravel()
    check_objects(max(len(body.cells.keys(mentions)), 1))
    names, listed = facilities_of(body.cells, mentions, mentions)
    i, k, j = listed.sources.astype(np.int64).reshape(-1, 3).T
    for row in np.flatnonzero((i == k) | (k == j) | (i == j))[:1]:
        raise body.fault(row, roles.middle, "a row needs three different objects")
    numbers = Numbers(body, body.codes[:, roles.cost], request)
    given = numbers.signed(np.arange(body.height), roles.cost)
    numbers.doubt_mark(body.codes[:, roles.cost], account)

    costs = _added_up((k, np.minimum(i, j), np.maximum(i, j)), given, len(names))
    rows = np.stack([i, k, j, given])
    if (i < j).sum() * 2 == len(i) and np.array_equal(
        np.unique(rows[:, i < j], axis=1), np.unique(rows[[2, 1, 0, 3]][:, i > j], axis=1)
    ):
        account.warn("each row is listed again with its ends swapped, and the two add up")
    for column, what in zip(
        roles, ("one end", "the middle", "the other end", "costs"), strict=True
    ):
        account.use(grid.claim(slice(None), column), f"{columns.name(column)}: {what}")
    for column in sorted(set(range(grid.width)) - set(roles)):
        if body.cells.are_counting(body.codes[:, column]):
            account.check(grid.claim(slice(None), column), "a running number")
        else:
            grid.pass_over(slice(None), column, columns.name(column), account)
    account.flows_from = f"{columns.name(roles.cost)}{in_sheet(grid)}, "
    account.flows_from += f"with the middle in {columns.name(roles.middle)}"
    return costs, names


def _has_header(grid: Grid, request: Request, account: Account) -> int:
    texts = grid.texts(0)
    if texts == ["", "0", "1", "2", "3"]:  # pandas had no names.
        return 1
    if texts == ["0", "1", "2", "3"] and not request.cells:
        account.guess(
            f"row {grid.rows[0]} was taken for a cost",
            f"it is a header (--cells {grid.where(slice(-grid.height + 1, None))})",
            f"--cells {grid.where()}",
        )
    if any(map(grid.cells.is_figure, grid.codes[0].tolist())):
        return 0
    # A first row whose cost is mistyped names objects that come again.
    is_data = np.isin(grid.codes[0, :3], grid.codes[1:]).all() and grid.codes[0, :3].all()
    return int(not is_data or any(COST.fit(text) <= Fit.HINTED for text in texts[3:]))


def _roles(columns: Columns, account: Account) -> _Roles:
    """Without headings that say otherwise, four columns stand in the order i, k, j, cost."""
    body, header = columns.body, columns.header
    kinds = (ONE_END, MIDDLE, OTHER_END, COST)
    found = [columns.choose(own, (), account) if columns.is_stated(own) else None for own in kinds]
    stated = [column for column in found if column is not None]
    if len(set(stated)) < len(stated):
        raise InputError("--columns gives one column two roles")
    free = [column for column in range(body.width) if column not in stated]
    if body.width > 4 and free[:1] == [0] and means(header[0] or "id", headings.IDENTIFIER):
        is_index = any(header) or body.cells.are_counting(body.codes[:, 0]) or body.height == 1
        free = free[is_index:]
    for at in (3, 1):
        if found[at] is None and (named := columns.ranked(kinds[at], free, Fit.HINTED)):
            free.remove(chosen := columns.choose(kinds[at], named, account) or 0)
            found[at] = chosen
    is_middle_sure, is_cost_sure = found[1] is not None, found[3] is not None
    ends = [column for column in free if ONE_END.fit(header[column]) <= Fit.LISTED]
    if len(ends) == (found[0], found[2]).count(None):
        free = [column for column in free if column not in ends]
        found[0], found[2] = (ends.pop(0) if own is None else own for own in (found[0], found[2]))
        is_middle_sure |= len(free) == 1
    if None in found and len(free) != found.count(None):
        raise InputError(f"{_EXPECTED}, and cannot tell which columns those are; {_NAME_THEM}")
    roles = _Roles(*(free.pop(0) if own is None else own for own in found))
    if [header[c].lower() for c in sorted(roles[:3])] == [*"ijk"] and not columns.is_stated(MIDDLE):
        raise columns.question(MIDDLE, sorted(roles[:3])[:0:-1])
    if any(header) and not (is_middle_sure and is_cost_sure):
        flag = {own.name: columns.address(c) for own, c in zip(kinds, roles, strict=True)}
        account.guess(
            f"{columns.name(roles.middle)} was taken for the middle, "
            f"and {columns.name(roles.cost)} for the cost",
            _NAME_THEM,
            columns_flag(flag),
        )
    return roles


def _check_rows(body: Grid, header: list[str], roles: _Roles) -> None:
    least = [DASH, DASH, DASH, MISSING]  # An object may be called NA.
    for row, at in np.argwhere(body.kinds[:, roles] <= least)[:1]:
        what = "cost" if at == 3 else "object"
        raise body.fault(row, roles[at], f"the {what} is missing; {_EXPECTED}")
    after = roles.cost + 1
    if after < body.width and after not in roles and not header[after] and body.delimiter == ",":
        for row in np.flatnonzero(body.codes[:, after])[:1]:
            if body.cells.is_figure(body.codes[row, after]):
                shown = quoted(body.text(row, after))
                raise body.fault(row, after, f"{shown} has no heading; is it the rest of the cost?")


def _added_up(triples: tuple[Ints, Ints, Ints], given: Floats, n: int) -> Floats:
    """As decimals: 0.1 and 0.2 make 0.3."""
    places, scale = np.ravel_multi_index(triples, (n, n, n)), decimal_scale(given)
    if scale and np.abs(given).sum() * scale < 2**53:
        costs = np.bincount(places, np.rint(given * float(scale)), n**3) / float(scale)
        return costs.reshape(n, n, n)
    costs, sums = np.zeros(n**3), defaultdict[int, Fraction](Fraction)
    costs[places] = given
    is_repeated = np.bincount(places)[places] > 1
    for place, value in zip(places[is_repeated].tolist(), given[is_repeated], strict=True):
        sums[place] += as_written(value)
    costs[list(sums)] = list(map(float, sums.values()))
    return costs.reshape(n, n, n)
