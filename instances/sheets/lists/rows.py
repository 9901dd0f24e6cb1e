"""Which rows of a list are flows. The others are totals, headers or remarks, or else faults."""

from typing import Any

import numpy as np

from ....common.arrays import Floats, Ints
from ...account import counted, quoted
from ..cells.contents import DASH, MISSING, NUMBER, WORD, name_key
from ..cells.grid import Grid
from ..cells.numbers import Numbers
from ..cells.totals import adds_up, slack
from ..columns import headings
from ..columns.headings import means
from ..table import Context


class ListRows:
    """`sources` and `targets` hold each row's codes, and `kept` the rows that are flows."""

    def __init__(
        self, whole: Grid, first_row: int, ends: tuple[int, int], flow: int | None, context: Context
    ) -> None:
        self._whole, grid = whole, whole.part(slice(first_row, None))
        self._grid, self._ends, self._flow, self._context = grid, ends, flow, context
        self.sources, self.targets = map(grid.spread, ends)
        self._flows = np.zeros(grid.height, np.int32) if flow is None else grid.codes[:, flow]
        self._has_flow = grid.cells.kinds[self._flows] > MISSING
        is_name = grid.cells.kinds > MISSING
        for code in np.flatnonzero(grid.cells.kinds == MISSING):
            is_name[code] = grid.cells.key(code) in context.known
        self._has_source, self._has_target = is_name[self.sources], is_name[self.targets]
        self.kept = self._has_source | self._has_target | self._has_flow
        self._mentions = np.bincount(np.append(self.sources, self.targets), minlength=len(is_name))

    def sort_out(self, header: Ints | None, numbers: Numbers) -> None:
        grid = self._grid
        if header is not None:
            again = (grid.codes[:, self._ends] == header[list(self._ends)]).all(axis=1) & self.kept
            if again.any():
                self._context.account.check(grid.claim(np.flatnonzero(again)), "the header again")
                self.kept &= ~again
        self._drop_comments()
        self._drop_footer()
        self._drop_totals(numbers.of(self._flows))
        self._fill_down()
        self._drop_remarks()
        self._check_kinds()

    def _where(self, test: Any, codes: Ints) -> Any:
        cells = self._grid.cells
        words = np.flatnonzero((self._mentions > 0) & (cells.kinds == WORD)).tolist()
        return np.isin(codes, [code for code in words if test(cells.text(code))]) & self.kept

    def _drop_comments(self) -> None:
        """#1 Kiln is a name, and so is whatever other rows lead to."""
        cells = self._grid.cells
        is_comment = self._where(lambda text: text.startswith(("#", "%", "//")), self.sources)
        if is_comment.any():
            names = cells.keys(self.targets[self.kept & ~is_comment]) | self._context.known
            for row in np.flatnonzero(is_comment):
                text = cells.text(self.sources[row])
                is_numbered = text[0] == "#" and text[1:2].isdigit() and not text[1:].isdigit()
                is_numbered |= text[1:].isdigit() and cells.text(self.targets[row])[:1] == "#"
                self.kept[row] = is_numbered or cells.key(self.sources[row]) in names

    def _is_novel(self, row: int) -> bool:
        """Whether no other row, and no table of lengths, names either of its ends."""
        ends = [code for code in (self.sources[row], self.targets[row]) if code]
        is_known = any(self._grid.cells.key(code) in self._context.known for code in ends)
        return not is_known and all(self._mentions[code] <= ends.count(code) for code in ends)

    def _drop_footer(self) -> None:
        """Last rows like "Exported by, J. Doe", which have no flow, or stand apart."""
        grid, rows = self._grid, np.flatnonzero(self.kept)[::-1][:20].tolist()
        is_spaced = grid.height > 1 and grid.follows_gap(1)
        for at, row in enumerate(rows[:-1]):
            is_worded = grid.cells.kinds[self.sources[row]] == WORD
            is_figure = grid.cells.is_figure(self._flows[row])
            if is_figure or not is_worded or not self._is_novel(row):
                return
            if self._flow is not None or (grid.follows_gap(row) and not is_spaced):
                self.kept[rows[: at + 1]] = False

    def _drop_totals(self, values: Floats) -> None:
        grid, cells = self._grid, self._grid.cells
        is_called = self._where(self._is_called_total, self.sources)
        is_called |= self._where(self._is_called_total, self.targets)
        has_both = self._has_source & self._has_target
        suspect = self.kept & self._has_flow & (is_called | ~has_both)
        last = np.flatnonzero(self.kept)[-1:]
        if np.count_nonzero(self.kept) > 3 and self._is_novel(last[0]):
            suspect[last] = cells.kinds[self.sources[last]] == WORD
            suspect[last] |= is_called[last] | ~has_both[last]
            suspect &= self._has_flow
        # Rows that only lack their first name may be a group's later rows.
        is_part = self.kept & ~(suspect & (is_called | ~self._has_target))
        is_part[last] &= ~suspect[last]
        parts = np.nan_to_num(np.where(is_part, values, 0))
        running, each = np.append(0, np.cumsum(parts)), slack(values)
        by_name = np.bincount(self.sources, parts, len(cells.kinds))
        by_name = np.stack([by_name, np.bincount(self.targets, parts, len(cells.kinds))])
        rows = np.flatnonzero(suspect).tolist()
        bounds = [-1, *np.flatnonzero(suspect & ~is_part).tolist(), grid.height]
        totals, facilities = [], set()
        for row in rows:
            at = int(np.searchsorted(bounds, row))
            start, end = bounds[at - 1] + 1, bounds[at + (bounds[at] == row)]
            sums = [running[row], running[-1] - parts[row]]
            if is_called[row] or not self._has_target[row]:
                sums += [running[row] - running[start], running[end] - running[row + 1]]
                sums += [by_name[0, self.sources[row]], by_name[1, self.targets[row]]]
            elif not self._has_source[row] and row != last[0]:
                continue
            is_unset = cells.is_formula(self._flows[row]) and (is_called[row] or not has_both[row])
            if is_unset or adds_up(values[row], np.array(sums), row, each * is_called[row]).any():
                totals.append(row)
            elif has_both[row]:
                facilities |= {self.sources[row], self.targets[row]}
            elif is_called[row] and self._flow is not None:
                cause = f"this total should be {running[row]:.12g}, or that of its group"
                raise grid.fault(row, self._flow, f"{cause}; correct it, or use --cells")
        # A facility called Total has flows that are no sums, and may have one that is by chance.
        called = {code for code in facilities if self._is_called_total(cells.text(code))}
        totals = [
            r for r in totals if not (has_both[r] and called & {self.sources[r], self.targets[r]})
        ]
        if totals:
            self.kept[totals] = False
            what = f"{counted(len(totals), 'total, which adds', 'totals, which add')} up"
            self._context.account.check(grid.claim(totals), what)
        for row in [row for row in totals if not is_called[row]][:1]:
            way = "so in the file, with 'Total'"
            if row == last[0] and grid.height > 1:
                way = (
                    f"--cells '{self._whole.where(slice(row + self._whole.height - grid.height))}'"
                )
            assumed = f"row {grid.rows[row]} was taken for a total"
            self._context.account.guess(assumed, "give it both ends and move it up", way)

    def _is_called_total(self, text: str) -> bool:
        return means(text, headings.TOTAL) and name_key(text) not in self._context.known

    def _fill_down(self) -> None:
        """A pivot table names each source once, above its rows."""
        lacking = self.kept & ~self._has_source & self._has_target
        named = np.flatnonzero(self.kept & self._has_source)
        if np.count_nonzero(lacking) < 2 or not len(named) or np.argmax(lacking) < named[0]:
            return
        if len(np.unique(self.sources[named])) == len(named) and not self.sources[lacking].any():
            above = named[np.searchsorted(named, np.flatnonzero(lacking)) - 1]
            self.sources[lacking], self._has_source[lacking] = self.sources[above], True
            self._context.account.warn(
                f"{len(above)} rows name no source, and take that of the row above"
            )

    def _drop_remarks(self) -> None:
        grid, cells = self._grid, self._grid.cells
        whole = self.kept & self._has_source & self._has_target
        partial = np.flatnonzero(self.kept & ~whole).tolist()
        names = (
            cells.keys(np.append(self.sources[whole], self.targets[whole])) if partial else set()
        )
        for row in partial:
            label = self.sources[row] if self._has_source[row] else self.targets[row]
            is_figure = cells.is_figure(self._flows[row]) or cells.kinds[label] == NUMBER
            is_heading = whole[row + 1 : row + 2].any() and self.sources[row + 1] == label
            is_facility = cells.key(label) in names | self._context.known
            if is_figure or (is_facility and not is_heading and not self._has_flow[row]):
                missing = self._ends[int(self._has_source[row])]
                raise grid.fault(row, missing, "a flow needs a facility at each end")
            if cells.kinds[label] > DASH and not is_heading and len(cells.text(label).split()) < 3:
                self._context.account.warn(
                    f"{quoted(cells.text(label))} stands alone in row {grid.rows[row]}, "
                    "and is not taken for a facility"
                )
            self.kept[row] = False
        if self._flow is not None and (empty := np.flatnonzero(self.kept & ~self._has_flow)).size:
            if len(empty) == np.count_nonzero(self.kept):
                raise grid.fault(empty[0], self._flow, "the column of flows is empty")
            self._context.account.warn(
                f"an empty flow counts as 0 in {counted(len(empty), 'row')}, "
                f"first in {grid.where(empty[0], self._flow)}"
            )

    def _check_kinds(self) -> None:
        """Rows of a name and a number are another table, not flows to a facility called 4."""
        kinds = self._grid.cells.kinds
        odd = self.kept & (kinds[self.targets] == NUMBER) & ~self._has_flow
        if odd.any() and not (kinds[self.sources[self.kept]] == NUMBER).any():
            row = int(np.argmax(odd))
            if self._grid.cells.key(self.targets[row]) not in self._context.known:
                cause = "these are names and numbers, not flows from one facility to another"
                raise self._grid.fault(row, self._ends[1], cause)
