"""Part routings: each step of a part's route carries its volume to the next."""

import re
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ....common.arrays import Floats
from ....common.errors import InputError
from ....common.names import key
from ...account import counted, quoted
from ...likeness import warn_of_alike_names
from ...parsed import Parsed
from ...request import NO_COLUMN, Request
from ..cells.contents import MISSING, NUMBER, WORD, Cells, name_key
from ..cells.grid import Grid
from ..cells.numbers import Numbers
from ..cells.totals import adds_up
from ..columns import headings
from ..columns.header import column_name, find_column, flow_column, is_flow_heading, question
from ..columns.headings import means, words
from ..lengths.tables import tables_naming
from ..lists.facilities import facilities_of
from ..table import Context, Read, in_sheet
from .routes import ARROWS, split_routes


class _Route(NamedTuple):
    rows: list[int]
    steps: list[str]


class Routings(NamedTuple):
    """A route stands in one cell, in a column for each step, or in a row for each step."""

    grid: Grid
    route: list[int]
    part: int | None
    step: int | None = None
    has_row_per_step: bool = False

    def read(self, context: Context) -> Read:
        grid, header, account = self.grid, self.grid.texts(0), context.account
        if self.has_row_per_step:
            routes = list(self._by_rows())
            parts = [grid.text(route.rows[0], self.part or 0) for route in routes]
            warn_of_alike_names(list(filter(None, parts)), account, "parts")
        else:
            routes = self._by_columns(context) if len(self.route) > 1 else self._by_cells(context)
        moves = [(*move, at) for at, route in enumerate(routes) for move in pairwise(route.steps)]
        if not moves:
            raise grid.fault(1, self.route[0], "no route has two steps; put > between the steps")
        own = {*self.route, self.part, self.step}
        free = [column for column in range(grid.width) if column not in own]
        flow = flow_column(grid.part(slice(1, None)), header, free, context.request)
        volumes = self._volumes(routes, flow, context)

        # A step to itself is no move, but it makes a part's only machine a facility.
        moves += [(route.steps[0], route.steps[0], at) for at, route in enumerate(routes)]
        moves.sort(key=lambda move: move[2])
        spellings = dict.fromkeys(["", *(step for move in moves for step in move[:2])])
        code = {step: at for at, step in enumerate(spellings)}
        sources, targets = np.array([(code[source], code[target]) for source, target, _ in moves]).T
        names, edges = facilities_of(Cells(list(code)), sources, targets)
        flows = edges.added_up(volumes[[move[2] for move in moves]])

        rows = [0, *(row for route in routes for row in route.rows)]
        columns = [column for column in (*own, flow) if column is not None]
        account.use(grid.claim(rows, columns), counted(len(routes), "route"))
        for column in free:
            grid.pass_over(rows, column, column_name(grid, header, column), account)
        return Read(Parsed(flows, None, names, reading="directed"))

    def _rows(self) -> list[int]:
        grid = self.grid
        has_step = (grid.kinds[:, self.route] > MISSING).any(axis=1)
        is_header = (grid.codes[:, self.route] == grid.codes[0, self.route]).all(axis=1)
        return np.flatnonzero(has_step & ~is_header).tolist()

    def _by_cells(self, context: Context) -> list[_Route]:
        rows = self._rows()
        split = split_routes([self.grid.text(row, self.route[0]) for row in rows], context.known)
        return [_Route([row], steps) for row, steps in zip(rows, split, strict=True) if steps]

    def _by_columns(self, context: Context) -> list[_Route]:
        grid, routes = self.grid, []
        for row in self._rows():
            steps = [grid.text(row, c) for c in self.route if grid.kinds[row, c] > MISSING]
            steps = [part.strip() for step in steps for part in re.split(ARROWS, step)]
            routes.append(_Route([row], list(filter(None, steps))))
        return [route for route in routes if route.steps]

    def _by_rows(self) -> Iterator[_Route]:
        grid, part = self.grid, ""
        groups: dict[str, list[int]] = {}
        assert self.part is not None
        for row in self._rows():
            part = name_key(grid.text(row, self.part)) or part  # It may be named only once.
            if not part:
                raise grid.fault(row, self.part, "this step belongs to no part")
            groups.setdefault(part, []).append(row)
        for rows in groups.values():
            if self.step is not None:
                order = {row: self._order(row, self.step) for row in rows}
                rows.sort(key=order.__getitem__)
                for earlier, later in pairwise(rows):
                    if order[earlier] == order[later]:
                        raise grid.fault(later, self.step, "this part has this step already")
            yield _Route(rows, [grid.text(row, self.route[0]) for row in rows])

    def _order(self, row: int, column: int) -> tuple[float, ...]:
        cells, code = self.grid.cells, self.grid.codes[row, column]
        if cells.kinds[code] == NUMBER:
            return (float(np.fmax(cells.point[code], cells.comma[code])),)
        text = cells.text(code)
        if not re.fullmatch(r"\D*\d{1,9}\D*|\d{4}-\d\d-\d\d[\d :T.]{0,20}|\d\d?(:\d\d)+", text):
            raise self.grid.fault(row, column, f"{quoted(text)} does not tell the steps' order")
        return tuple(map(float, re.findall(r"\d+", text)))

    def _volumes(self, routes: list[_Route], flow: int | None, context: Context) -> Floats:
        grid, account, request = self.grid, context.account, context.request
        of_routes = f"{counted(len(routes), 'route')}{in_sheet(grid)}"
        if flow is None and key(request.columns.get("flow", "")) == NO_COLUMN:
            account.flows_from = f"{of_routes}, each travelled once"
            return np.ones(len(routes))
        if flow is None:
            volumes, source = self._volumes_elsewhere(routes, context)
            account.flows_from = f"{of_routes} and {source}"
            return volumes
        numbers = Numbers(grid, grid.codes[1:, flow], request)
        stated = [[r for r in route.rows if grid.kinds[r, flow] > MISSING] for route in routes]
        for route, rows in zip(routes, stated, strict=True):
            if not rows:
                raise grid.fault(route.rows[0], flow, "this route has no volume")
            for row in rows[1:]:
                if grid.codes[row, flow] != grid.codes[rows[0], flow]:
                    raise grid.fault(row, flow, "this part has another volume at an earlier step")
        volumes = np.abs(numbers.flows(np.array([rows[0] for rows in stated]), flow))
        routed = {row for route in routes for row in route.rows}
        for row in set(np.flatnonzero(grid.kinds[:, flow] == NUMBER).tolist()) - routed - {0}:
            value = numbers.of(grid.codes[row, flow])
            if adds_up(
                value, np.array([volumes.sum(), numbers.of(grid.codes[list(routed), flow]).sum()])
            ).any():
                account.check(grid.claim(row), "a total, which adds up")
            elif value:
                raise grid.fault(row, self.route[0], "this volume has no route, and is no total")
        account.flows_from = f"{of_routes} and {column_name(grid, grid.texts(0), flow)}"
        return volumes

    def _volumes_elsewhere(self, routes: list[_Route], context: Context) -> tuple[Floats, str]:
        grid, request = self.grid, context.request
        parts = []
        if self.part is not None:
            grid.claim([row for route in routes for row in route.rows], self.part)
            parts = [max(name_key(grid.text(r, self.part)) for r in route.rows) for route in routes]
        found = [
            (table, column)
            for sheet in (context.sheets if parts else ())
            for table in tables_naming(sheet, set(parts))
            for column, heading in enumerate(table.header)
            if is_flow_heading(heading)
        ]
        if len(found) != 1:
            raise InputError(
                f"the routes have {'several volumes' if found else 'no volume'}: give them one "
                f"column headed Volume, or say --columns flow={NO_COLUMN} to count each once"
            )
        ((table, column),) = found
        names, _ = table.name_column(set(parts), column, request)
        numbers = Numbers(table.grid, table.grid.codes[1:, column], request)
        rows = table.rows_by_name(names, column, set(parts), numbers, context.account)
        row_of = {
            name_key(name): row for name, row in rows.items() if table.grid.codes[row, column]
        }
        for route, part in zip(routes, parts, strict=True):
            if part not in row_of:
                raise grid.fault(route.rows[0], self.part or 0, "this part has no volume")
        used = [row_of[part] for part in parts]
        table.claim(used, [names, column], "parts and volumes", context.account)
        source = column_name(table.grid, table.header, column) + in_sheet(table.grid)
        return np.abs(numbers.flows(np.array(used), column)), source


def find_routings(grid: Grid, request: Request) -> Routings | None:
    """In a grid whose first row is the header."""
    header, body, cells = grid.texts(0), grid.codes[1:200], grid.cells
    if not len(body) or not (grid.kinds[0] == WORD).any():
        return None
    filled = [column for column in range(grid.width) if body[:, column].any()]

    def columns(role: str, meaning: str) -> list[int]:
        if role in request.columns:
            stated = find_column(grid, header, request.columns[role])
            return [] if stated is None else [stated]
        return [c for c in filled if grid.kinds[0, c] == WORD and means(header[c], meaning)]

    parts = columns("part", headings.PART)
    part = parts[0] if parts else None
    has_volume = "flow" in request.columns or any(map(is_flow_heading, header))
    numbered = {
        column: int(match[1] or match[2])
        for column, text in enumerate(header)
        if len(text) < 40 and (match := re.fullmatch(headings.NUMBERED_STEP, words(text)))
    }
    is_worded = any(means(header[column], r".*(?:step|op|seq|stage).*") for column in numbered)
    if "route" not in request.columns and len(numbered) > 1 and (parts or has_volume):
        are_names = not any(cells.are_figures(body[:, column]) for column in numbered)
        is_long = len(numbered) > 2 or bool(parts) or is_worded
        if is_long and (are_names or is_worded) and len(set(numbered.values())) == len(numbered):
            return Routings(grid, sorted(numbered, key=numbered.__getitem__), part)
    routes = [c for c in columns("route", headings.ROUTE) if not cells.are_figures(body[:, c])]
    routes = routes or [
        column
        for column in filled
        if "route" not in request.columns
        and not cells.are_figures(body[:, column])
        and sum(bool(re.search(rf"\w ?(?:{ARROWS}) ?\w", cells.text(c))) for c in body[:9, column])
        > min(int(np.count_nonzero(body[:9, column])) - 1, 4)
        and not re.search(ARROWS, header[column])
    ]
    steps = [c for c in columns("step", headings.STEP) if c not in parts]
    steps = [
        c for c in steps if all(re.search(r"\d", cells.text(code)) for code in body[:9, c] if code)
    ]
    steps = steps or [c for c in filled if cells.are_moments(body[:, c])][:1]
    machines = columns("name", headings.FACILITY) or [c for c in routes if c not in steps]
    machines = machines or [c for c in columns("name", headings.STEP) if c not in steps]
    if part is not None and machines:
        own = body[:, machines[0]]
        is_repeated = len(np.unique(body[own > 0, part])) < np.count_nonzero(own)
        has_routes = any(re.search(rf"{ARROWS}|[;,|]|-.*-", cells.text(code)) for code in own)
        if (is_repeated or "step" in request.columns) and not has_routes:
            if len({len(np.unique(body[:, column])) for column in machines}) > 1:
                raise question(grid, header, machines, "name")
            return Routings(grid, machines[:1], part, next(iter(steps), None), True)
    if not routes or not (parts or has_volume or "route" in request.columns):
        return None
    if len(routes) > 1:
        raise question(grid, header, routes, "route")
    end = routes[0] + 1  # Further steps may follow without headings.
    while end < grid.width and not header[end] and grid.columns[end] == grid.columns[end - 1] + 1:
        end += 1
    return Routings(grid, list(range(routes[0], end)), part)
