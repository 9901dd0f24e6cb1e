"""A from-to chart: a row for each facility that sends, and a column for each that receives."""

import shlex
from typing import NamedTuple

import numpy as np

from ....common.arrays import Floats
from ....common.instance import check_size
from ...account import quoted, some
from ...likeness import alike
from ...parsed import Directions, Parsed, Stated
from ..cells.contents import DASH, WORD, name_key
from ..cells.grid import Grid, parse_span
from ..cells.numbers import Numbers
from ..columns import headings
from ..columns.headings import means
from ..columns.roles import Columns
from ..lengths.tables import choose_length_column, lengths_in_column
from ..table import Context, Lengths, Read
from .lines import Doubt, Side, is_no_facility, is_whole, remove_totals
from .marks import chart_flows, closeness

_DOORS = "receiving|shipping|dispatch|goods (?:in|out)|warehouse|wareneingang|warenausgang|versand"
_NO_FLOWS = rf"(?:.* )?(?:{headings.DISTANCE}|(?:travel|setup|changeover) times?)(?: .*)?"


class Chart(NamedTuple):
    grid: Grid
    first_row: int  # 1 below a header, and otherwise 0.
    across: list[str]  # A label for each column, and for each row.
    down: list[str]
    name_column: int | None
    title: tuple[str, ...] = ()  # The cells above the header.
    is_named: bool = True
    doubts: tuple[Doubt, ...] = ()  # What finding it has assumed.

    def captions(self) -> tuple[str, ...]:
        return *self.title, self.grid.title, self.grid.text(0, self.name_column or 0)

    def holds_distances(self) -> bool:
        return any(means(text, headings.DISTANCES) for text in self.captions())

    def read(self, context: Context) -> Read:
        grid, account = self.grid, context.account
        columns, rows = self._sides(context)
        numbers = Numbers(grid, grid.codes[np.ix_(rows.open, columns.open)], context.request)
        aliases = self._alias_columns(rows, columns)
        columns.find_lengths()
        rows.find_lengths()
        columns.set_aside(numbers, (self.name_column or 0) % (grid.width - 1))
        rows.set_aside(numbers)
        check_size(max(1, sum(not means(key, headings.TOTAL) for key in columns.names())))
        if columns.open and rows.open:
            remove_totals(columns, rows, numbers)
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
            raise grid.fault(0, 0, "this chart has no rows or no columns of flows; fill them in")
        side = np.sign(sources - targets)
        values, is_apart = closeness(grid, down, across, side, context)
        if values is None:
            values = chart_flows(grid, down, across, side, numbers, context)
        flows = np.zeros((len(names), len(names)))
        flows[sources, targets] = values
        known = context.known.union(rows.sized(numbers), columns.sized(numbers))
        _check_one_sided(rows, columns, values, known)
        _doubt_shared(rows, columns, numbers, known)

        used = [*rows.open, *range(self.first_row)], [*columns.open]
        used[1].extend([] if self.name_column is None else [self.name_column])
        account.use(where := grid.claim(*used), "the chart of flows")
        account.flows_from = f"the chart in {where}"
        # A title is prose, so only a rate in it is surely a unit.
        rates = [unit for unit in map(headings.flow_unit, self.captions()) if "/" in unit]
        account.state_unit("flow", "".join(rates[:1]))
        lengths = (*_lengths(columns), *_lengths(rows))
        block = grid.part(
            sorted(used[0] + rows.lengths), sorted(used[1] + columns.lengths + aliases)
        )
        numbers.doubt_mark(block.codes, account)
        self._guess(block, [*self.doubts, *columns.doubts, *rows.doubts], context)
        other_names = tuple(
            [grid.text(row, column) for row in rows.open] + list(names.values())[len(rows.open) :]
            for column in aliases
        )
        labels = list(names.values()) if self.is_named else None
        parsed = Parsed(flows, None, labels, aliases=other_names, directions=self._directions())
        if is_apart is not None:
            ends = [sorted((sources[r, 0], targets[c])) for r, c in np.argwhere(is_apart)]
            rows_apart = [("apart", *(parsed.labels()[f] for f in pair)) for pair in ends]
            parsed = parsed._replace(
                reading="pairs",
                directions="none",
                rules=tuple(Stated("an X", row) for row in rows_apart),
            )
        return Read(parsed, lengths, is_chart=True)

    def _directions(self) -> Directions:
        corner = self.grid.text(0, self.name_column or 0)
        start, end = headings.ENDS[0]
        if means(corner, rf"{end}(?: {start})?"):
            return "turned"
        return "named" if means(corner, rf"{start}(?: {end})?") else "matrix"

    def _guess(self, block: Grid, doubts: list[Doubt], context: Context) -> None:
        """Stating exactly the cells that were read confirms how they were."""
        request, where = context.request, block.where()
        if request.cells and parse_span(request.cells.rpartition("!")[2]) == block.span():
            return
        for text in [text for text in self.captions() if means(text, _NO_FLOWS)][:1]:
            assumed = f"{where} was taken for flows, though it is headed {quoted(text)}"
            doubts.append(Doubt(assumed, "give a chart of the flows in its place"))
        if len(doubts) > 6:
            rest = f"{len(doubts) - 5} more rows and columns of {where} are in doubt likewise"
            doubts[5:] = [Doubt(rest, doubts[-1].otherwise)]
        for doubt in doubts:
            context.account.guess(*doubt, f"--cells {shlex.quote(where)}")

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
        if not self.is_named:
            context = context._replace(known=context.known | set(self.down) - {""})
        across = Side(grid, 0, self.across, columns, context)
        down = Side(grid.turned(), self.name_column or 0, self.down, rows.tolist(), context)
        across.other, down.other = down, across
        return across, down

    def _alias_columns(self, rows: Side, columns: Side) -> list[int]:
        """Beside the facilities' numbers may stand their names."""
        named = [row for row in rows.open if rows.keys[row] in columns.keys and rows.labels[row]]
        beside = [c for c in columns.open if abs(c - (self.name_column or 0)) == 1]
        return [c for c in beside if named and (self.grid.kinds[named, c] == WORD).all()]


def _check_distinct(side: Side) -> None:
    seen = set()
    for place in side.open:
        if side.keys[place] in seen:
            raise side.fault(place, f"has a {side.noun} already; rename or delete one")
        seen.add(side.keys[place])


def _lengths(side: Side) -> list[Lengths]:
    grid, other, context, column = side.grid, side.other, side.context, None
    if side.lengths and not context.request.has_lengths:
        columns = Columns(grid.part(slice(1, None)), side.labels, context.request)
        column = choose_length_column(columns, side.lengths, context.account)
    for place in side.lengths:
        if place != column:
            side.pass_over(place, is_whole(side.labels[place]))
    if column is None:
        return []
    names = {other.labels[row]: row for row in other.open}
    # The flows' cells help to tell the decimal mark.
    numbers = Numbers(grid, grid.codes[np.ix_(other.open, [*side.open, column])], context.request)
    found = lengths_in_column(grid, side.labels, column, names, numbers)
    context.account.use(grid.claim([0, *other.open], column), "lengths")
    return [found]


def _doubt_shared(rows: Side, columns: Side, numbers: Numbers, known: set[str]) -> None:
    """A margin may stand on both sides. Its name gives it away, or a number where it crosses."""
    row_of = rows.names()
    shared = {key: column for key, column in columns.names().items() if key in row_of}
    crossing = numbers.of(columns.grid.codes[[row_of[key] for key in shared], [*shared.values()]])
    margins = int(np.argmin(crossing[::-1] > 0)) if len(shared) else 0
    is_hollow = not (crossing[: len(shared) - margins] > 0).any()
    for at, (key, column) in enumerate(shared.items()):
        is_listed = means(key, headings.TOTAL) or (is_no_facility(key) and is_whole(key))
        if key not in known and (is_listed or (is_hollow and crossing[at] > 0)):
            columns.doubt(column, "a facility", "delete it and its row")


def _check_one_sided(rows: Side, columns: Side, values: Floats, known: set[str]) -> None:
    """Receiving needs no column. But a slip, a lost row or a column of remarks looks the same."""
    row_of, column_of = rows.names(), columns.names()
    senders = {rows.labels[row]: row for key, row in row_of.items() if key not in column_of}
    receivers = {columns.labels[c]: c for key, c in column_of.items() if key not in row_of}
    expected = {t for t in senders | receivers if name_key(t) in known or means(t, headings.DOOR)}
    pairs = list(alike([*senders, *receivers]))
    # In the same place, with nothing where they cross. A pivot's sorted names get there by chance.
    if len(row_of) == len(column_of) and any(
        list(own) != sorted(own) for own in (row_of, column_of)
    ):
        for at, (row, column) in enumerate(zip(rows.open, columns.open, strict=True)):
            pair = rows.labels[row], columns.labels[column]
            pairs += [] if values[at, at] or expected.issuperset(pair) else [pair]
    for sender, receiver in pairs:
        are_known = {name_key(sender), name_key(receiver)} <= known
        if sender in senders and receiver in receivers and not are_known:
            cause = f"has a row, but no column; is it the column {quoted(receiver)}? Spell them "
            raise rows.fault(senders[sender], cause + "alike, or give it an empty column")

    for side, only, lines in ((rows, senders, values), (columns, receivers, values.T)):
        other, lone = side.other, set(only.values())
        last_shared = max(set(side.open) - lone, default=-1)
        needs_length = bool(side.lengths + other.lengths) and not side.context.request.has_lengths
        for label, place in only.items():
            own = lines[side.open.index(place)]
            is_odd = not own.any() or (own.all() and not (senders and receivers))
            is_odd &= place > last_shared and label not in expected
            if side.keys[place] in known:
                continue
            if is_odd or needs_length:
                cause = f"has a {side.noun} but no {other.noun}; is the file cut off? If it is a "
                raise side.fault(place, f"{cause}facility, add its {other.noun}; if not, delete it")
            if not means(label, _DOORS):
                side.doubt(place, f"a facility, though it has no {other.noun}", "delete it")
        if only:
            what = "a row, and receive" if side is rows else "a column, and send"
            side.context.account.warn(f"these have only {what} nothing: {some(map(quoted, only))}")
