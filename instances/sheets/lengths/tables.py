"""Tables of names and lengths: where they are, and what each holds."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ....common.names import key
from ...account import Account, quoted
from ...request import Request
from ..cells.contents import DASH, MISSING, NUMBER, WORD, name_key
from ..cells.grid import Grid, letters
from ..cells.numbers import Numbers
from ..cells.totals import adds_up, slack
from ..columns import headings
from ..columns.header import column_name, find_column, possible_headers
from ..columns.headings import means
from ..columns.roles import LENGTH, Columns, Fit, heads_lengths
from ..columns.today import note_fixed, note_positions
from ..table import Lengths, in_sheet


def choose_length_column(
    columns: Columns, numeric: Sequence[int], account: Account, worst: Fit | None = None
) -> int | None:
    """None, unless one is stated or its heading speaks of lengths, or else fits no `worst`."""
    if columns.is_stated(LENGTH):
        return stated if (stated := columns.stated(LENGTH)) in numeric else None
    headed = [column for column in numeric if heads_lengths(columns.header[column])]
    if not (headed or (worst and columns.ranked(LENGTH, numeric, worst))):
        return None
    is_weak = all(columns.fit(LENGTH, column) == Fit.UNLIKELY for column in headed)
    column = columns.choose(LENGTH, headed if headed and is_weak else numeric, account)
    if column is not None:
        columns.refuse_mixed_units(column)
        account.state_unit("length", headings.length_unit(columns.header[column]))
    return column


def lengths_in_column(
    grid: Grid, header: Sequence[str], column: int, names: dict[str, int], numbers: Numbers
) -> Lengths:
    given = {name: row for name, row in names.items() if grid.kinds[row, column] > MISSING}
    values = numbers.lengths(np.array(list(given.values()), int), column).tolist()
    missing = {
        name_key(name): grid.fault(row, column, "the length is missing")
        for name, row in names.items()
        if name not in given
    }
    address = f"{grid.title}!" * bool(grid.title) + (
        header[column] or letters(grid.columns[column])
    )
    source = column_name(grid, header, column) + in_sheet(grid)
    return Lengths(dict(zip(given, values, strict=True)), source, address, missing)


class SideTable(NamedTuple):
    """Names with a number each, such as machines' lengths or parts' volumes."""

    grid: Grid
    first_row: int  # 1 below a header, and otherwise 0.

    @property
    def header(self) -> list[str]:
        return self.grid.texts(0) if self.first_row else [""] * self.grid.width

    def columns(self, request: Request) -> Columns:
        return Columns(self.grid.part(slice(self.first_row, None)), self.header, request)

    def numeric(self) -> list[int]:
        body = self.grid.codes[self.first_row :]
        return [c for c in range(self.grid.width) if self.grid.cells.are_figures(body[:, c])]

    def address(self, column: int) -> str:
        return f"{self.grid.title}!{self.columns(Request()).address(column)}".lstrip("!")

    def keys(self, column: int) -> set[str]:
        return self.grid.cells.keys(self.grid.codes[self.first_row :, column])

    def known(self) -> set[str]:
        """Words that name something here. Which column names facilities is not yet known."""
        cells, body = self.grid.cells, self.grid.codes[self.first_row :]
        has_number = (self.grid.kinds[self.first_row :] == NUMBER).any(axis=1)
        wordy = [c for c in range(self.grid.width) if not cells.are_figures(body[:, c])] or [0]
        found = cells.keys(body[has_number][:, wordy])
        values = np.nan_to_num(np.fmax(cells.point, cells.comma)[body[has_number]])
        is_sum = np.isclose(2 * values, values.sum(axis=0), rtol=1e-2) & (values > 0)
        called = {name for name in found if means(name, headings.TOTAL)}
        if "total" in called and "total" not in cells.keys(body[has_number][is_sum.any(axis=1)]):
            called.remove("total")  # It does not add up, so it may be a facility.
        return found - called

    def name_column(self, names: set[str], but: int | None, request: Request) -> tuple[int, int]:
        """The column that holds most of the names, and how many."""
        header = self.header
        columns = [column for column in range(self.grid.width) if column != but]
        if "name" in request.columns:
            stated = find_column(self.grid, header, request.columns["name"])
            columns = columns if stated is None else [stated]
        shared = {column: len(self.keys(column) & names) for column in columns}
        best = max(columns, key=lambda c: (shared[c], means(header[c], headings.NAME), -c))
        return best, shared[best]

    def rows_by_name(
        self, names: int, column: int, wanted: set[str], numbers: Numbers, account: Account
    ) -> dict[str, int]:
        grid = self.grid
        values, rows, seen = numbers.of(grid.codes[:, column]), {}, set()
        each, so_far, since, terms = slack(values), 0.0, 0.0, 0
        last = max(np.flatnonzero(grid.kinds[:, column] > MISSING), default=0)
        for row in range(self.first_row, grid.height):
            name = grid.cells.name(grid.codes[row, names]) if grid.kinds[row, names] > DASH else ""
            has_value = grid.kinds[row, column] > MISSING
            is_called = not name or means(name, headings.TOTAL)
            if name_key(name) not in wanted:
                is_sum = any(
                    adds_up(values[row], own, terms, each * is_called) for own in (so_far, since)
                )
                is_sum |= is_called and grid.cells.is_formula(grid.codes[row, column])
                if has_value and is_sum and (is_called or (row == last and terms > 2)):
                    account.check(grid.claim(row), "a total, which adds up")
                    if not means(name, headings.TOTAL):
                        assumed = f"{grid.where(row, column)} was taken for a total"
                        account.guess(assumed, "move that row up", "so in the file, with 'Total'")
                    since = 0.0
                    continue
                is_remark = grid.follows_gap(row) or len(name.split()) > 2 or name[:1] in "#*`"
                if not has_value and (
                    is_called or (row > last and is_remark) or name.endswith(":")
                ):
                    continue
                if np.isnan(values[row]) and (
                    (not name and row == self.first_row) or (grid.codes[row] == grid.codes[0]).all()
                ):
                    continue  # Units below the header, or the header again.
                if is_called:
                    cause = (
                        f"this total should be {so_far:.12g}" if name else "this row has no name"
                    )
                    raise grid.fault(row, column if name else names, cause)
            if name_key(name) in seen:
                raise grid.fault(row, names, f"{quoted(name)} has a row already")
            seen.add(name_key(name))
            rows[name] = row
            so_far, since, terms = so_far + values[row], since + values[row], terms + 1
        return rows

    def lengths(
        self, names: int, column: int, wanted: set[str], request: Request, account: Account
    ) -> Lengths:
        grid = self.grid
        numbers = Numbers(grid, grid.codes[self.first_row :, column], request)
        rows = self.rows_by_name(names, column, wanted, numbers, account)
        found = lengths_in_column(grid, self.header, column, rows, numbers)
        numbers.doubt_mark(grid.codes[list(rows.values()), column], account)
        note_fixed(grid, self.header, rows, account)
        note_positions(grid, self.header, rows, account)
        self.claim(list(rows.values()), [names, column], "names and lengths", account)
        return found

    def claim(self, rows: list[int], columns: list[int], what: str, account: Account) -> None:
        grid, header, rows = self.grid, self.header, [*range(self.first_row), *rows]
        account.use(grid.claim(rows, columns), what)
        for column in range(grid.width):
            grid.pass_over(rows, column, column_name(grid, header, column), account)


def headed_lengths(grid: Grid, request: Request) -> Iterator[SideTable]:
    """Tables with a heading like Length above numbers, or to their left."""
    wanted = key(request.columns.get("length", "").rpartition("!")[2])
    for own in (grid, grid.turned()):
        for row in possible_headers(own, 1) if own.width < 200 else ():
            spans = set()
            for column in np.flatnonzero(own.kinds[row] == WORD).tolist():
                text = own.text(row, column)
                is_heading = heads_lengths(text) or key(text) == wanted
                below = own.codes[row + 1 : row + 6, column]
                if own.is_turned:  # Or any row that starts with such a word would be one.
                    is_heading &= all(
                        map(own.cells.is_figure, below[own.cells.kinds[below] > MISSING][:2])
                    )
                if is_heading and own.cells.are_figures(below):
                    spans.add(_run(own, row, column))
            for left, right in sorted(spans):
                part = own.part(slice(row, None), slice(left, right))
                has_numbers = (part.kinds[0] == NUMBER).any()  # Then it is a row, and no header.
                if right - left > 1 and not has_numbers:
                    yield SideTable(part.part(slice(table_height(part))), 1)


def tables_naming(grid: Grid, names: set[str]) -> Iterator[SideTable]:
    """Tables, however headed, in which an unclaimed column holds at least half of the names."""
    is_wanted = np.zeros(len(grid.cells.kinds), bool)
    free = np.where(grid.claimed, 0, grid.codes)
    codes = np.unique(free)
    if len(codes) > 50_000:
        codes = codes[grid.cells.kinds[codes] == WORD]
    is_wanted[[code for code in codes.tolist() if grid.cells.key(code) in names]] = True
    for own, holds in ((grid, is_wanted[free]), (grid.turned(), is_wanted[free].T)):
        for column in np.flatnonzero(2 * holds.sum(axis=0) >= max(len(names), 1))[:50].tolist():
            rows = np.flatnonzero(holds[:, column])
            if len(own.cells.keys(own.codes[rows, column])) < 0.8 * len(rows):
                continue
            top, (left, right) = rows[0], _run(own, rows[0], column)
            part = own.part(slice(None), slice(left, right))
            if right - left < 2 or part.claimed[top].any():
                continue
            is_number = part.kinds[top] == NUMBER
            while (
                top
                and (part.kinds[top - 1, is_number] == NUMBER).any()
                and not part.claimed[top - 1].any()
            ):
                top -= 1
            has_header = top > 0 and (part.kinds[top - 1, is_number] == WORD).any()
            part = part.part(slice(top - has_header, None))
            yield SideTable(part.part(slice(table_height(part))), int(has_header))


def _run(grid: Grid, row: int, column: int) -> tuple[int, int]:
    """The columns that stand together with this one. A table may have a gap after each column."""
    places = np.flatnonzero(grid.codes[row : row + 3].any(axis=0))
    runs = np.split(places, np.flatnonzero(np.diff(grid.columns[places]) > 1) + 1)
    at = next(at for at, run in enumerate(runs) if column in run)
    if all(headings.describes(grid.text(row, own)) for own in runs[at]) and (
        len(runs[at]) == 1 or heads_lengths(grid.text(row, runs[at][0]))
    ):
        return int(runs[max(at - 1, 0)][0]), int(runs[max(at, min(1, len(runs) - 1))][-1]) + 1
    return int(runs[at][0]), int(runs[at][-1]) + 1


def table_height(grid: Grid) -> int:
    """Up to another table: its header, or after a gap, rows of another shape or the same names."""
    is_filled, is_number = grid.codes > 0, grid.kinds == NUMBER
    rows = np.flatnonzero(is_filled.any(axis=1))
    if len(rows) < 3:
        return int(rows[-1]) + 1
    is_numeric, is_named = is_number[rows[1:3]].any(axis=0), is_filled[rows[1]] & is_filled[rows[2]]
    is_apart = np.diff(grid.rows[rows]) > 1
    is_spaced = is_apart[:3].all()
    for at in np.flatnonzero(is_apart | ~is_number[rows[1:]].any(axis=1))[:2000].tolist():
        row, words = rows[at + 1], (grid.kinds[rows[at + 1]] == WORD)
        if not at or (grid.codes[row] == grid.codes[0]).all():
            continue
        is_header = (words & is_numeric).any() and not any(
            map(grid.cells.is_figure, grid.codes[row])
        )
        if is_apart[at] and not is_spaced:
            name = int(np.argmax(is_named))
            is_alike = (is_number[row] == is_numeric)[is_named].all() and is_filled[
                row, is_named
            ].all()
            is_alike &= grid.codes[row, name] not in grid.codes[:row, name]
            if not is_alike:
                return int(rows[at]) + 1
        elif is_header and (
            is_apart[at] or not is_filled[row, 0] or means(grid.text(row, 0), headings.FROM)
        ):
            return int(rows[at]) + 1
    return int(rows[-1]) + 1
