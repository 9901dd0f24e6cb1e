"""Tables with one item to a row: `from, to, flow`, and `name, length`."""

from typing import NamedTuple

import numpy as np

from ...common.instance import check_size
from ...common.names import key
from ..parsed import Parsed
from . import headings
from .grid import Grid, Row
from .headings import column_of, means, possible_headers
from .numbers import Decimal, Numbers, is_blank, readings


class FlowList(NamedTuple):
    grid: Grid
    body: list[Row]
    source: int
    target: int
    flow: int | None  # Without one, each row is a flow of 1.

    def read(self, decimal: Decimal, known: set[str]) -> Parsed:
        grid, flow = self.grid, self.flow
        numbers = Numbers(grid, () if flow is None else (r.at(flow) for r in self.body), decimal)
        names: dict[str, str] = {}
        totals: dict[tuple[str, str], float] = {}
        for row in self.body:
            ends = row.text(self.source), row.text(self.target)
            if not all(ends):
                if self._is_remark(row, numbers, sum(totals.values())):
                    continue
                column = self.target if ends[0] else self.source
                raise grid.fault(row, column, "a flow needs a facility at each end")
            if means(ends[0], headings.FROM) and means(ends[1], headings.TO):
                continue
            for name, column in zip(ends, (self.source, self.target), strict=True):
                if known and key(name) not in known:
                    raise grid.fault(row, column, f"'{name}' is not among those with a length")
                names.setdefault(key(name), name)
            check_size(len(names))
            pair = key(ends[0]), key(ends[1])
            more = 1.0 if flow is None else numbers.flow(row, flow)
            totals[pair] = float(f"{totals[pair] + more:.15g}") if pair in totals else more
        check_size(len(names))
        # Numbered facilities keep their numbers' order, so that `order` reads as expected.
        keys = sorted(names, key=int) if all(name.isdecimal() for name in names) else list(names)
        place = {name: at for at, name in enumerate(keys)}
        flows = np.zeros((len(keys), len(keys)))
        for (source, target), total in totals.items():
            flows[place[source], place[target]] = total
        if flow is None:
            return Parsed(np.minimum(flows, 1), None, [names[k] for k in keys], reading="pairs")
        return Parsed(flows, None, [names[name] for name in keys])

    def _is_remark(self, row: Row, numbers: Numbers, so_far: float) -> bool:
        label = row.text(self.source) or row.text(self.target) or row.text(0)
        if means(label, headings.TOTAL) or (
            row is self.body[0] and _holds_units(row, self.source, self.target)
        ):
            return True
        if self.flow is not None and readings(row.at(self.flow)):
            return bool(np.isclose(numbers.value(row, self.flow), so_far))
        return (row is self.body[-1] and len(label.split()) > 2) or label.startswith(("#", "*"))


def find_flow_list(grid: Grid) -> FlowList | None:
    for header, body in possible_headers(grid):
        source, target = column_of(header, headings.FROM), column_of(header, headings.TO)
        if source is None or target is None or source == target:
            continue
        flow = column_of(header, headings.FLOW)
        others = [
            c for c in range(len(header.cells)) if c not in (source, target) and header.text(c)
        ]
        numeric = [c for c in others if any(readings(row.at(c)) for row in body[:50])]
        if flow is None and len(numeric) > 1:
            raise grid.fault(
                header, numeric[0], "several columns could be the flow; head one 'flow'"
            )
        return FlowList(
            grid, body, source, target, next(iter(numeric), None) if flow is None else flow
        )
    return None


def find_bare_list(grid: Grid) -> FlowList | None:
    """Rows of two ends and perhaps a flow, with no header or one that we do not know."""
    body = [row for row in grid.rows if not row.text(0).startswith(("#", "%"))]
    if not body or any(len(row.cells) not in (2, 3) for row in body):
        return None
    for column in range(len(body[0].cells)):
        heading = body[0].text(column)
        if means(heading, f"{headings.LENGTH}|from|to"):
            raise grid.fault(
                body[0], column, f"'{heading}' is a heading, but 'from' or 'to' is missing"
            )
    weighted = any(len(row.cells) == 3 for row in body)
    if weighted and len(body) > 1 and not readings(body[0].at(2)) and not is_blank(body[0].at(2)):
        body = body[1:]
    elif not weighted and all(row.text(0).isdecimal() for row in body[1:]) and len(body) > 1:
        body = body if body[0].text(0).isdecimal() else body[1:]
    if weighted:
        for row in body:
            if len(row.cells) == 2:
                raise grid.fault(row, 2, "other rows give a flow, and this one does not")
    return FlowList(grid, body, 0, 1, 2 if weighted else None)


def read_lengths(grid: Grid, decimal: Decimal) -> dict[str, float] | None:
    """Lengths by name: from a column headed like Length, or from two bare columns or rows."""
    for header, body in possible_headers(grid):
        column = column_of(header, headings.LENGTH, headings.WIDTH)
        if (
            column is not None
            and len(header.cells) > 1
            and any(readings(r.at(column)) for r in body)
        ):
            others = [c for c in range(len(header.cells)) if c != column and body[0].text(c)]
            worded = [c for c in others if not readings(body[0].at(c))]
            named = column_of(header, r"(\w+ )?name|facility|machine|department|station")
            names = [*worded, *others, 0][0] if named is None else named
            return _lengths(grid, body, names, column, decimal)
    if grid.rows and all(len(row.cells) == 2 for row in grid.rows):
        return _lengths(grid, grid.rows[not readings(grid.rows[0].at(1)) :], 0, 1, decimal)
    return None


def _lengths(
    grid: Grid, body: list[Row], names: int, column: int, decimal: Decimal
) -> dict[str, float]:
    numbers = Numbers(grid, (row.at(column) for row in body), decimal)
    lengths: dict[str, float] = {}
    seen = set()
    for row in body:
        name = row.text(names)
        is_units = row is body[0] and _holds_units(row, names)
        if means(name, headings.TOTAL) or is_units or (not name and row is body[-1]):
            continue
        if not name or key(name) in seen:
            raise grid.fault(row, names, f"'{name}' has a length already" if name else "no name")
        seen.add(key(name))
        lengths[name] = numbers.length(row, column)
    return lengths


def _holds_units(row: Row, *name_columns: int) -> bool:
    """A row under the header that has neither a name nor a number."""
    return not any(row.text(c) for c in name_columns) and not any(map(readings, row.cells))
