"""Part routings: each step of a part's route carries its volume to the next."""

import re
from itertools import pairwise
from typing import Literal, NamedTuple

import numpy as np

from ...account import counted
from ...likeness import warn_of_alike_names
from ...parsed import Parsed
from ...request import Request
from ..cells.contents import MISSING, WORD, Cells
from ..cells.grid import Grid
from ..columns import headings
from ..columns.headings import means, words
from ..columns.roles import MACHINE, PART, ROUTE, STEP, VOLUME, Columns, Fit
from ..lists.facilities import facilities_of
from ..table import Context, Read, in_sheet
from .routes import ARROWS, Route, plain_steps, split_routes
from .steps import choose_part, grouped, in_order
from .volumes import volumes_of


class Routings(NamedTuple):
    """Finding it only nominates its columns. They get their roles when it is read."""

    grid: Grid
    shape: Literal["route in a cell", "column for each step", "row for each step"]
    route: list[int]
    part: int | None

    def read(self, context: Context) -> Read:
        grid, account = self.grid, context.account
        body = grid.part(slice(1, None))
        columns = Columns(body, grid.texts(0), context.request)
        reader = self._by_rows if self.shape == "row for each step" else self._by_row
        routes, part, own = reader(columns, context)
        routes = plain_steps(routes, context, lambda row, cause: body.fault(row, own[0], cause))
        if all(len(route.steps) < 2 for route in routes):
            raise body.fault(0, own[0], "no route has two steps; put > between the steps")
        rows = [0, *(row + 1 for route in routes for row in route.rows)]
        own += [] if part is None else [part]
        grid.claim(rows, own)
        free = [column for column in range(grid.width) if column not in own]
        volumes, column, source = volumes_of(columns, routes, part, free, context)
        account.flows_from = counted(len(routes), "route") + in_sheet(grid) + source

        # A step to itself is no move, but it makes a part's only machine a facility.
        paths = [pairwise([route.steps[0], *route.steps]) for route in routes]
        moves = [(*move, at) for at, path in enumerate(paths) for move in path]
        spellings = dict.fromkeys(["", *(step for route in routes for step in route.steps)])
        code = {step: at for at, step in enumerate(spellings)}
        sources, targets = np.array([(code[source], code[target]) for source, target, _ in moves]).T
        names, edges = facilities_of(Cells(list(code)), sources, targets)
        flows = edges.added_up(volumes[[move[2] for move in moves]])

        own += [] if column is None else [column]
        account.use(grid.claim(rows, own), counted(len(routes), "route"))
        for other in free:
            grid.pass_over(rows, other, columns.name(other), account)
        return Read(Parsed(flows, None, names, reading="directed", directions="named"))

    def _rows(self, body: Grid, route: list[int]) -> list[int]:
        has_step = (body.kinds[:, route] > MISSING).any(axis=1)
        is_header = (body.codes[:, route] == self.grid.codes[0, route]).all(axis=1)
        return np.flatnonzero(has_step & ~is_header).tolist()

    def _by_row(
        self, columns: Columns, context: Context
    ) -> tuple[list[Route], int | None, list[int]]:
        body, own = columns.body, list(self.route)
        if self.shape == "route in a cell":
            own = [columns.choose(ROUTE, _route_columns(columns), context.account) or own[0]]
            while (end := own[-1] + 1) < body.width and not columns.header[end]:
                if body.columns[end] > body.columns[end - 1] + 1:
                    break
                own.append(end)  # Further steps may follow without headings.
        rows = self._rows(body, own)
        if len(own) == 1:
            texts = {row: body.text(row, own[0]) for row in rows}
            routes = split_routes(texts, context, lambda row, why: body.fault(row, own[0], why))
        else:
            cells = [[body.text(r, c) for c in own if body.kinds[r, c] > MISSING] for r in rows]
            steps = [map(str.strip, re.split(ARROWS, ">".join(texts))) for texts in cells]
            routes = [Route([r], [*filter(None, s)]) for r, s in zip(rows, steps, strict=True)]
        return [route for route in routes if route.steps], self.part, own

    def _by_rows(self, columns: Columns, context: Context) -> tuple[list[Route], int, list[int]]:
        body = columns.body
        rows = self._rows(body, self.route)
        free = [column for column in range(body.width) if column not in self.route]
        part = choose_part(columns, rows, free, context)
        groups, steps = in_order(
            columns, grouped(columns, rows, part), [c for c in free if c != part], context
        )
        warn_of_alike_names([body.text(min(own), part) for own in groups], context.account, "parts")

        def same(one: int, other: int) -> bool:
            """As a machine's code and its name are."""
            both = body.codes[rows][:, [one, other]]
            return len({len(np.unique(own, axis=0)) for own in (both, *both.T)}) == 1

        others = [c for c in free if c not in (part, *steps)]
        fitting = sorted(self.route + [c for c in others if _could_be_machines(columns, groups, c)])
        if any(means(columns.header[c], headings.EVENT) for c in fitting):
            # Beside an activity, a resource is as often a person as a machine.
            people = [c for c in fitting if means(columns.header[c], headings.RESOURCE)]
            columns.demoted = dict.fromkeys(people, Fit.STAND_IN)
            fitting.sort(key=people.__contains__)
        machine = columns.choose(MACHINE, fitting, context.account, same)
        machine, columns.demoted = self.route[0] if machine is None else machine, {}
        routes = [Route(own, [body.text(row, machine) for row in own]) for own in groups]
        return routes, part, [machine, *steps]


def _could_be_machines(columns: Columns, groups: list[list[int]], column: int) -> bool:
    body = columns.body
    codes, is_named = body.codes[:, column], columns.fit(MACHINE, column) <= Fit.HINTED
    is_wordy = not body.cells.are_figures(codes) and not body.cells.are_moments(codes)
    varies = 2 * sum(len(set(codes[own])) > 1 for own in groups) >= len(groups)
    return (is_named or is_wordy) and varies and all(codes[own].all() for own in groups)


def _route_columns(columns: Columns) -> list[int]:
    """By their heading, or by their arrows. A route of numbers is somewhere no number."""
    body, cells = columns.body, columns.body.cells

    def has_arrows(column: int) -> bool:
        texts = [cells.text(code) for code in body.codes[:9, column] if code]
        count = sum(bool(re.search(rf"\S ?(?:{ARROWS}) ?\w", text)) for text in texts)
        return count > min(len(texts) - 1, 4) and not re.search(ARROWS, columns.header[column])

    def is_route(column: int) -> bool:
        fit, codes = columns.fit(ROUTE, column), body.codes[:200, column]
        is_named = fit == Fit.LISTED or (fit == Fit.HINTED and not cells.are_figures(codes))
        is_numeric = all(cells.is_figure(code) for code in codes if code)
        return not is_numeric and (columns.is_stated(ROUTE) or is_named or has_arrows(column))

    return list(filter(is_route, columns.ranked(ROUTE, range(body.width))))


def _numbered_steps(columns: Columns, has_part: bool) -> list[int]:
    """Columns headed Step 1, Step 2, …, in that order."""
    body, header = columns.body, columns.header
    found = {c: re.fullmatch(headings.NUMBERED_STEP, words(text)) for c, text in enumerate(header)}
    numbered = {c: int(match[1] or match[2]) for c, match in found.items() if match}
    # Operations may stand beside their machines.
    machines = [c for c in numbered if means(header[c], headings.SOME_FACILITY)]
    if len(machines) > 1 and len(set(numbered.values())) < len(numbered):
        numbered = {column: numbered[column] for column in machines}
    numbers = sorted(numbered.values())
    if len(numbers) < 2 or len(set(numbers)) < len(numbers) or numbers[0] > 100:
        return []
    is_worded = any(means(header[column], r".*(?:step|op|seq|stage).*") for column in numbered)
    are_names = not any(body.cells.are_figures(body.codes[:200, column]) for column in numbered)
    is_route = is_worded or (are_names and (len(numbered) > 2 or has_part))
    return sorted(numbered, key=numbered.__getitem__) if is_route else []


def find_routings(grid: Grid, request: Request, *, by_arrows: bool = False) -> Routings | None:
    """In a grid whose first row is the header. `by_arrows`, if no heading need be known."""
    if grid.height < 2 or not (grid.kinds[0] == WORD).any():
        return None
    body = grid.part(slice(1, 200))
    columns = Columns(body, grid.texts(0), request)
    filled = [c for c in range(grid.width) if body.codes[:, c].any() and grid.kinds[0, c] == WORD]
    parts = columns.ranked(PART, filled, Fit.LISTED)
    part, is_routed = next(iter(parts), None), columns.is_stated(ROUTE)
    has_volume = any(VOLUME.fit(text) <= Fit.HINTED for text in columns.header)
    has_volume |= columns.is_stated(VOLUME)
    if not is_routed and (parts or has_volume) and (own := _numbered_steps(columns, bool(parts))):
        return Routings(grid, "column for each step", own, part)
    routes = _route_columns(columns)
    others = [column for column in filled if column != part]
    for machine in columns.ranked(MACHINE, others, Fit.STAND_IN) if part is not None else ():
        codes, is_named = body.codes[:, machine], columns.fit(MACHINE, machine) < Fit.STAND_IN
        if not is_named and not columns.is_stated(MACHINE) and body.cells.are_figures(codes):
            continue
        is_repeated = len(np.unique(body.codes[codes > 0, parts[0]])) < np.count_nonzero(codes)
        marks = ARROWS if is_named and machine not in routes else rf"{ARROWS}|[;,|]|-.*-"
        has_routes = any(re.search(marks, body.cells.text(code)) for code in codes)
        if (is_repeated or columns.is_stated(STEP)) and not has_routes and not is_routed:
            return Routings(grid, "row for each step", [machine], part)
        break
    by_arrows = by_arrows and any(re.search(ARROWS, body.text(0, c)) for c in routes[:1])
    if routes and (parts or has_volume or is_routed or by_arrows):
        return Routings(grid, "route in a cell", routes[:1], part)
    return None
