"""How often each route is travelled, from the routes' own table or from a table of parts."""

import numpy as np

from ....common.arrays import Floats
from ....common.errors import InputError
from ..cells.contents import MISSING, NUMBER, name_key
from ..cells.numbers import Numbers
from ..cells.totals import adds_up
from ..columns import headings
from ..columns.roles import VOLUME, Columns, Fit, columns_flag
from ..lengths.tables import SideTable, tables_naming
from ..table import Context, in_sheet
from .routes import Route

_ONCE = "each route counts once"


def volumes_of(
    columns: Columns, routes: list[Route], part: int | None, free: list[int], context: Context
) -> tuple[Floats, int | None, str]:
    """Also their column in the routes' table, and in words where they come from."""
    body = columns.body
    if columns.is_declined(VOLUME):
        return np.ones(len(routes)), None, ", each travelled once"
    parts = [] if part is None else [_name(columns, route, part) for route in routes]
    elsewhere = _tables_of_parts(parts, context)
    numeric = [c for c in free if body.cells.are_figures(body.codes[:, c])]
    columns.demote_numberings(numeric)
    named = columns.ranked(VOLUME, numeric or free, Fit.HINTED)
    # What changes from step to step is no volume, unless its heading says so.
    steady = [c for c in numeric if not any(_changes(columns, route, c) for route in routes)]
    fitting = columns.ranked(VOLUME, dict.fromkeys([*named, *steady]))
    if elsewhere and not (named and columns.fit(VOLUME, named[0]) <= Fit.HINTED):
        if len(elsewhere) > 1:
            places = [_flag(*own) for own in elsewhere]
            raise InputError(f"several tables could give the volumes; say {' or '.join(places)}")
        ((table, own),) = elsewhere
        rivals = [c for c in fitting if columns.fit(VOLUME, c) < Fit.UNLIKELY]
        if rivals and not columns.is_stated(VOLUME):
            otherwise = f"{columns.name(rivals[0])} is ({columns.flag(VOLUME, rivals[0])})"
            assumed = f"the volumes were taken from {table.grid.where()}"
            context.account.guess(assumed, otherwise, _flag(table, own))
        return _from_table(columns, routes, part or 0, table, own, context)
    column = columns.choose(VOLUME, fitting, context.account, without=_ONCE)
    if column is None and (others := [c for c in steady if not columns.is_numbering(c)]):
        raise columns.question(VOLUME, others, _ONCE)
    is_log = any(body.cells.are_moments(body.codes[:, c]) for c in {*range(body.width)} - {*free})
    if column is None and is_log:  # Its steps went by their time stamps.
        return np.ones(len(routes)), None, ", each travelled once"
    if column is None:
        raise InputError(
            f"the routes in {body.where()} have no volume: give them one column headed Volume, "
            f"or say {columns.flag(VOLUME, None)} to count each once"
        )
    if elsewhere and not columns.is_stated(VOLUME):
        otherwise = f"they are in {elsewhere[0][0].grid.where()} ({_flag(*elsewhere[0])})"
        flag = columns_flag({"flow": f"{body.title}!{columns.address(column)}".lstrip("!")})
        context.account.guess(f"{columns.name(column)} was taken for the volumes", otherwise, flag)
    return _from_column(columns, routes, column, context), column, f" and {columns.name(column)}"


def _name(columns: Columns, route: Route, part: int) -> str:
    return max(name_key(columns.body.text(row, part)) for row in route.rows)


def _changes(columns: Columns, route: Route, column: int) -> list[int]:
    body = columns.body
    given = [row for row in route.rows if body.kinds[row, column] > MISSING]
    return [row for row in given if body.codes[row, column] != body.codes[given[0], column]]


def _from_column(columns: Columns, routes: list[Route], column: int, context: Context) -> Floats:
    body, firsts = columns.body, []
    for route in routes:
        firsts += [row for row in route.rows if body.kinds[row, column] > MISSING][:1]
        if not firsts or firsts[-1] not in route.rows:
            raise body.fault(route.rows[0], column, "this route has no volume; give it one")
        for row in _changes(columns, route, column):
            cause = "this part has another volume at an earlier step; give a route one volume"
            raise body.fault(row, column, f"{cause}, or say {columns.flag(VOLUME, None)}")
    columns.refuse_mixed_units(column, firsts)
    context.account.state_unit("flow", headings.flow_unit(columns.header[column]))
    numbers = Numbers(body, body.codes[:, column], context.request)
    volumes = np.abs(numbers.flows(np.array(firsts), column))
    numbers.doubt_mark(body.codes[firsts, column], context.account)
    routed = [row for route in routes for row in route.rows]
    sums = np.array([volumes.sum(), numbers.of(body.codes[routed, column]).sum()])
    for row in np.setdiff1d(np.flatnonzero(body.kinds[:, column] == NUMBER), routed).tolist():
        if adds_up(value := numbers.of(body.codes[row, column]), sums).any():
            context.account.check(body.claim(row), "a total, which adds up")
            if not any(headings.means(text, headings.TOTAL) for text in body.texts(row)):
                assumed = f"{body.where(row, column)} was taken for a total"
                context.account.guess(assumed, "give it a route", "so in the file, with 'Total'")
        elif value:
            raise body.fault(row, column, "this volume has no route, and is no total; give it one")
    return volumes


def _tables_of_parts(parts: list[str], context: Context) -> list[tuple[SideTable, int]]:
    """Each with its likeliest column."""
    found = []
    for sheet in context.sheets if parts else ():
        for table in tables_naming(sheet, set(parts)):
            own = table.columns(context.request)
            ranked = own.ranked(VOLUME, table.numeric(), Fit.UNKNOWN)
            found += [(own.fit(VOLUME, c) > Fit.HINTED, table, c) for c in ranked[:1]]
    return [(table, c) for is_unknown, table, c in found if is_unknown == min(f[0] for f in found)]


def _flag(table: SideTable, column: int) -> str:
    return columns_flag({"flow": table.address(column)})


def _from_table(
    columns: Columns,
    routes: list[Route],
    part: int,
    table: SideTable,
    likeliest: int,
    context: Context,
) -> tuple[Floats, None, str]:
    request, account, own = context.request, context.account, table.columns(context.request)
    parts = [_name(columns, route, part) for route in routes]
    names, _ = table.name_column(set(parts), likeliest, request)
    column = own.choose(VOLUME, [c for c in table.numeric() if c != names], account)
    column = likeliest if column is None else column
    own.refuse_mixed_units(column)
    account.state_unit("flow", headings.flow_unit(own.header[column]))
    numbers = Numbers(table.grid, table.grid.codes[1:, column], request)
    rows = table.rows_by_name(names, column, set(parts), numbers, account)
    row_of = {name_key(name): row for name, row in rows.items() if table.grid.codes[row, column]}
    for route, name in zip(routes, parts, strict=True):
        if name not in row_of:
            cause = f"this part has no volume in {table.grid.where()}; give it one"
            raise columns.body.fault(route.rows[0], part, cause)
    used = [row_of[name] for name in parts]
    table.claim(used, [names, column], "parts and volumes", account)
    source = f" and {own.name(column)}{in_sheet(table.grid)}"
    return np.abs(numbers.flows(np.array(used), column)), None, source
