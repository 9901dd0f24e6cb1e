"""A from-to chart: a row for each facility that sends, and a column for each that receives."""

from typing import NamedTuple

import numpy as np

from ....common.arrays import Floats
from ....common.instance import check_size
from ...account import quoted, some
from ...likeness import alike
from ...parsed import Parsed, Stated
from ..cells.contents import DASH, MISSING, WORD
from ..cells.grid import Grid
from ..cells.numbers import Numbers
from ..columns import headings
from ..columns.headings import means
from ..lengths.tables import choose_length_column, lengths_in_column
from ..table import Context, Lengths, Read, in_sheet
from .lines import Side, remove_totals
from .marks import chart_flows, closeness


class Chart(NamedTuple):
    grid: Grid
    first_row: int  # 1 below a header, and otherwise 0.
    across: list[str]  # A label for each column, and for each row.
    down: list[str]
    name_column: int | None
    title: tuple[str, ...] = ()  # The cells above the header.
    is_named: bool = True

    def holds_distances(self) -> bool:
        corner = self.grid.text(0, self.name_column or 0)
        return any(means(t, headings.DISTANCES) for t in (*self.title, self.grid.title, corner))

    def read(self, context: Context) -> Read:
        grid, account = self.grid, context.account
        columns, rows = self._sides(context)
        numbers = Numbers(grid, grid.codes[np.ix_(rows.open, columns.open)], context.request)
        codes_until = self.name_column if self.name_column != grid.width - 1 else 0
        aliases = self._alias_columns(rows, columns)
        columns.set_aside(rows, context, codes_until or 0)
        rows.set_aside(columns, context)
        own = _with_own_length(columns, rows, numbers) | _with_own_length(rows, columns, numbers)
        context = context._replace(
            known=context.known | own | (set() if self.is_named else set(rows.keys))
        )
        across_only = (label for label in map(columns.labels.__getitem__, columns.open) if label)
        check_size(max(1, sum(not means(label, headings.TOTAL) for label in across_only)))
        remove_totals(columns, rows, numbers, context)
        names = {key: rows.labels[row] for key, row in rows.names().items()}
        names |= {k: columns.labels[c] for k, c in columns.names().items() if k not in names}
        check_size(len(names))
        for side in (rows, columns):
            _check_distinct(side)

        place = {key: at for at, key in enumerate(names)}
        sources = np.array([place[rows.keys[row]] for row in rows.open], np.int32)[:, None]
        targets = np.array([place[columns.keys[column]] for column in columns.open], np.int32)
        down, across = np.array(rows.open, int)[:, None], np.array(columns.open, int)
        if not (len(down) and len(across)):
            raise grid.fault(0, 0, "this chart has no rows or no columns of flows")
        side = np.sign(sources - targets)
        values, is_apart = closeness(grid, down, across, side, context)
        if values is None:
            values = chart_flows(grid, down, across, side, numbers, context)
        flows = np.zeros((len(names), len(names)))
        flows[sources, targets] = values
        _check_one_sided(rows, columns, values, context)

        used = [*rows.open, *range(self.first_row)], [*columns.open]
        used[1].extend([] if self.name_column is None else [self.name_column])
        account.use(where := grid.claim(*used), "the chart of flows")
        account.flows_from = f"the chart in {where}"
        lengths = tuple(_lengths(columns, rows, context) + _lengths(rows, columns, context))
        other_names = tuple(
            [grid.text(row, column) for row in rows.open] + list(names.values())[len(rows.open) :]
            for column in aliases
        )
        labels = list(names.values()) if self.is_named else None
        parsed = Parsed(flows, None, labels, aliases=other_names)
        if is_apart is not None:
            ends = [sorted((sources[r, 0], targets[c])) for r, c in np.argwhere(is_apart)]
            rows_apart = [("apart", *(parsed.labels()[f] for f in pair)) for pair in ends]
            parsed = parsed._replace(
                reading="pairs", rules=tuple(Stated("an X", row) for row in rows_apart)
            )
        return Read(parsed, lengths, is_chart=True)

    def _sides(self, context: Context) -> tuple[Side, Side]:
        grid = self.grid
        columns = [c for c in range(grid.width) if c != self.name_column]
        rows = np.arange(self.first_row, grid.height)
        if self.first_row and self.name_column is not None and self.is_named:
            again = (grid.codes[1:] == grid.codes[0]).all(axis=1)
            if again.any():
                context.account.check(grid.claim(rows[again]), "the header again")
            rows = rows[~again]
        rows = rows[(grid.kinds[rows] > DASH).any(axis=1) | [bool(self.down[row]) for row in rows]]
        return (
            Side(grid, 0, self.across, columns),
            Side(grid.turned(), self.name_column or 0, self.down, rows.tolist()),
        )

    def _alias_columns(self, rows: Side, columns: Side) -> list[int]:
        """Beside the facilities' numbers may stand their names."""
        named = [row for row in rows.open if rows.keys[row] in columns.keys and rows.labels[row]]
        beside = [c for c in columns.open if abs(c - (self.name_column or 0)) == 1]
        return [c for c in beside if named and (self.grid.kinds[named, c] == WORD).all()]


def _with_own_length(side: Side, other: Side, numbers: Numbers) -> set[str]:
    """A facility called Total has a length that is not the sum of the others'."""
    row = other.names().get("total")
    if row is None or not side.lengths or "total" not in side.names():
        return set()
    lengths = numbers.of(side.grid.codes[other.open, side.lengths[0]])
    own = lengths[other.open.index(row)]
    return {"total"} if own > 0 and not np.isclose(2 * own, lengths.sum(), rtol=0.01) else set()


def _check_distinct(side: Side) -> None:
    seen = set()
    for place in side.open:
        if side.keys[place] in seen:
            raise side.fault(place, f"has a {side.noun} already")
        seen.add(side.keys[place])


def _lengths(side: Side, other: Side, context: Context) -> list[Lengths]:
    if not side.lengths:
        return []
    grid, column = side.grid, None
    if not context.request.has_lengths:
        column = choose_length_column(grid, side.labels, side.lengths, context.request)
    if column is None:
        for place in side.lengths:
            what = f"{side.noun} {quoted(side.labels[place])}"
            grid.pass_over(slice(None), place, what, context.account)
        return []
    names = {other.labels[row]: row for row in other.open}
    # The flows' cells help to tell the decimal mark.
    numbers = Numbers(grid, grid.codes[np.ix_(other.open, [*side.open, column])], context.request)
    found = lengths_in_column(grid, side.labels, column, names, numbers)
    context.account.use(grid.claim([0, *other.open], column), "lengths")
    for place in set(side.lengths) - {column}:
        what = f"{side.noun} {quoted(side.labels[place])}{in_sheet(grid)}"
        grid.pass_over(slice(None), place, what, context.account)
    return [found]


def _check_one_sided(rows: Side, columns: Side, values: Floats, context: Context) -> None:
    """Receiving needs no column. But a slip, a lost row or a column of remarks looks the same."""
    row_of, column_of = rows.names(), columns.names()
    only = {
        side: [place for place in side.open if side.keys[place] not in theirs]
        for side, theirs in ((rows, column_of), (columns, row_of))
    }
    if not (only[rows] or only[columns]):
        return

    def is_expected(side: Side, place: int) -> bool:
        return side.keys[place] in context.known or means(side.labels[place], headings.DOOR)

    senders = {rows.labels[row]: row for row in only[rows]}
    receivers = {columns.labels[column]: column for column in only[columns]}
    pairs = [pair for pair in alike([*senders, *receivers]) if pair[0] in senders]
    pairs = [pair for pair in pairs if pair[1] in receivers]
    is_pivot = all(list(own) == sorted(own) for own in (row_of, column_of))
    # In the same place, with nothing where they cross. Sorted names get there by chance.
    if len(rows.open) == len(columns.open) and not is_pivot:
        for at, (row, column) in enumerate(zip(rows.open, columns.open, strict=True)):
            are_expected = is_expected(rows, row) and is_expected(columns, column)
            if (
                row in only[rows]
                and column in only[columns]
                and not (values[at, at] or are_expected)
            ):
                pairs.append((rows.labels[row], columns.labels[column]))
    for sender, receiver in pairs:
        if not {rows.keys[senders[sender]], columns.keys[receivers[receiver]]} <= context.known:
            cause = f"has a row, but no column; is it the column {quoted(receiver)}?"
            raise rows.fault(senders[sender], cause)

    shared = [key for key in row_of if key in column_of]
    at_row, at_column = ({p: at for at, p in enumerate(side.open)} for side in (rows, columns))
    core = values[
        np.ix_([at_row[row_of[k]] for k in shared], [at_column[column_of[k]] for k in shared])
    ]
    is_symmetric = np.count_nonzero(core) > 2 and np.array_equal(core, core.T)
    is_staircase = bool(only[rows] and only[columns]) and not (core * core.T).any()
    for side, other, index in ((rows, columns, at_row), (columns, rows, at_column)):
        last_shared = max((p for p in side.open if p not in only[side]), default=-1)
        is_spaced = side.grid.turned().follows_gap(last_shared)
        for place in only[side]:
            own = values[index[place]] if side is rows else values[:, index[place]]
            is_full = (side.grid.kinds[other.open, place] > MISSING).all() and own.all()
            is_apart = side.grid.turned().follows_gap(place) and not is_spaced
            is_odd = (is_full and not is_staircase) or is_apart or not own.any()
            is_lost = is_symmetric and not only[other] and not other.has_total
            is_lost &= not means(side.labels[place], headings.DOOR)
            if place > last_shared and (is_lost or (is_odd and not is_expected(side, place))):
                raise side.fault(
                    place,
                    f"has a {side.noun} but no {side.other_noun}; is the file cut off? If it is a "
                    f"facility, give it an empty {side.other_noun}; if not, use --cells",
                )
    for labels, what in ((senders, "a row, and receive"), (receivers, "a column, and send")):
        if labels:
            context.account.warn(f"these have only {what} nothing: {some(map(quoted, labels))}")
