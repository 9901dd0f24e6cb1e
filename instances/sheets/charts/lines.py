"""What each row and column of a chart is: a facility, a total, lengths, or something else."""

import numpy as np

from ....common.errors import InputError
from ...account import quoted
from ..cells.contents import NUMBER, WORD, name_key
from ..cells.grid import Grid
from ..cells.numbers import Numbers
from ..cells.totals import Line, adds_up, slack, total_columns
from ..columns import headings
from ..columns.header import find_column
from ..columns.headings import means
from ..table import Context
from .marks import is_mark


class Side:
    """A chart's columns; its rows are the columns of the chart turned.

    `open` holds those that may yet be facilities.
    """

    def __init__(self, grid: Grid, first: int, labels: list[str], places: list[int]) -> None:
        self.grid, self.labels, self.open = grid, labels, places
        self.keys = list(map(name_key, labels))
        self.noun, self.other_noun = ("row", "column") if grid.is_turned else ("column", "row")
        self.label_row = first
        self.lengths: list[int] = []
        self.has_total = False

    def names(self) -> dict[str, int]:
        return {self.keys[place]: place for place in self.open if self.labels[place]}

    def fault(self, place: int, cause: str) -> InputError:
        return self.grid.fault(self.label_row, place, f"{quoted(self.labels[place])} {cause}")

    def set_aside(self, other: "Side", context: Context, free_until: int = 0) -> None:
        """Take out lengths and remarks. Before `free_until` may stand a running number or code."""
        theirs, kept = other.names(), []
        stated = None
        if wanted := context.request.columns.get("length", "").rpartition("!")[2]:
            stated = find_column(self.grid, self.labels, wanted)
            if stated is not None and self.grid.is_turned and not means(wanted, r"\D{4,}.*"):
                stated = None  # A letter or a number means a column.
        for place in self.open:
            label, key = self.labels[place], self.keys[place]
            is_facility = bool(label) and (key in theirs or key in context.known)
            # A facility called "Cut to length" stands on both sides.
            rank = headings.length_rank(label)
            if place == stated or (rank is not None and (not is_facility or rank == 0)):
                self.lengths.append(place)
            elif is_facility or not self._is_remark(place, other, place < free_until):
                kept.append(place)
            else:
                what = f"{self.noun} {quoted(label)}" if label else f"a {self.noun} without a name"
                if self.grid.cells.are_counting(self.grid.codes[other.open, place]) and not label:
                    context.account.check(self.grid.claim(other.open, place), "a running number")
                self.grid.pass_over(slice(None), place, what, context.account)
        self.open = kept

    def _is_remark(self, place: int, other: "Side", may_be_code: bool) -> bool:
        label, cells = self.labels[place], self.grid.cells
        codes = self.grid.codes[other.open, place]
        kinds = cells.kinds[codes]
        words = np.unique(codes[kinds == WORD]).tolist()
        if may_be_code or (label and len(label) > 1 and _is_no_facility(label)):
            return True
        if (kinds == NUMBER).any() or any(map(cells.is_figure, words)):
            return False
        if words:
            return not all(is_mark(cells.text(code)) for code in words)
        is_last = all(self.keys[later] not in other.keys for later in self.open if later > place)
        is_apart = self.grid.turned().follows_gap(place)
        return not label or (not kinds.any() and (self.grid.is_turned or (is_last and is_apart)))

    def totals(self, other: "Side", numbers: Numbers, context: Context) -> set[int]:
        theirs, mine = other.names(), self.names()
        is_core = np.array([other.keys[at] in mine for at in other.open], bool)
        is_core &= [not means(other.labels[at], headings.TOTAL) for at in other.open]
        codes = self.grid.codes[np.ix_(other.open, self.open)]
        values, keys = numbers.of(codes), np.array([other.keys[at] for at in other.open])
        is_stated, lines = (codes > 0) & ~np.isnan(values), []
        for at, place in enumerate(self.open):
            key, is_diagonal = self.keys[place], keys == self.keys[place]
            is_called = means(self.labels[place], headings.TOTAL) and key not in context.known
            # A total that stands on both sides has the grand total on the diagonal, or is last.
            may_be = key not in theirs or is_called or place == self.open[-1]
            may_be = may_be or bool(np.nan_to_num(values[is_diagonal, at]).any())
            stated = is_stated[:, at] | (is_core & ~is_diagonal & (codes[:, at] == 0))
            is_margin = place == self.open[-1] and key not in theirs
            is_margin &= not means(self.labels[place], headings.DOOR)
            lines.append(Line(is_called, may_be and key not in context.known, is_margin, stated))
        values = np.nan_to_num(values, posinf=0, neginf=0)
        found = total_columns(values, lines)
        is_diagonal = keys[:, None] == np.array([self.keys[place] for place in self.open])
        is_diagonal &= ~np.array([line.is_called_total for line in lines])
        if values[is_diagonal].any():
            found |= total_columns(np.where(is_diagonal, 0, values), lines)
        return {self.open[at] for at in found}


def _is_no_facility(label: str) -> bool:
    is_statistic = means(label, rf"(?:.* )?{headings.STATISTIC}(?: .*)?")
    is_vague = means(label, "line|row|order|entry|label|edge|record|job|ticket|key|staff|truck")
    return (
        (headings.describes(label) or is_statistic)
        and not is_vague
        and not means(
            label, headings.TOTAL, headings.DOOR, "forklift|vehicle|power|type|class|group"
        )
    )


def remove_totals(columns: Side, rows: Side, numbers: Numbers, context: Context) -> None:
    if not (columns.open and rows.open):
        return
    sides = (columns, rows), (rows, columns)
    found = {side: side.totals(other, numbers, context) for side, other in sides}
    totals = {}
    for side, other in sides:
        theirs = other.names()
        totals[side] = {
            place
            for place in found[side]
            if side.keys[place] not in theirs or theirs[side.keys[place]] in found[other]
        }
    doubtful = {
        side: [
            place
            for place in side.open
            if place not in totals[side]
            and side.keys[place] not in context.known
            and (not side.labels[place] or means(side.labels[place], headings.TOTAL))
        ]
        for side, _ in sides
    }
    was_open = {side: side.open for side, _ in sides}
    for side, _ in sides:
        side.open = [p for p in side.open if p not in totals[side] and p not in doubtful[side]]
    facilities: dict[Side, list[int]] = {side: [] for side, _ in sides}
    for side, other in sides:
        partners = {other.keys[place]: place for place in was_open[other] if other.labels[place]}
        for place in doubtful[side]:
            partner = partners.get(side.keys[place])
            wrong = _wrong_totals(side, other, place, numbers)
            if not wrong:
                totals[side].add(place)
            if partner is not None and _is_facility(side, other, place, partner, numbers):
                facilities[side].append(place)
                totals[side].discard(place)
            elif wrong and not side.labels[place] and side.grid.turned().follows_gap(place):
                side.grid.pass_over(slice(None), place, "without a name", context.account)
            elif wrong:
                row, right = wrong[0]
                cause = (
                    f"this total should be {right:.12g}; correct it, or leave it out with --cells"
                )
                if not side.labels[place]:
                    cause = f"this number's {side.noun} has no name"
                raise side.grid.fault(row, place, cause)
    for side, _ in sides:
        side.open = sorted(side.open + facilities[side])
        side.has_total = bool(totals[side])
        for place in sorted(totals[side]):
            label = quoted(side.labels[place]) if side.labels[place] else "without a name"
            where = side.grid.claim(slice(None), place)
            context.account.check(where, f"the {side.noun} {label} is a total, and adds up")


def _wrong_totals(side: Side, other: Side, place: int, numbers: Numbers) -> list[tuple[int, float]]:
    """A facility's total may be of what it sends, of what it receives, or of both."""
    codes, mine = side.grid.codes, side.names()
    values = np.nan_to_num(numbers.of(codes[np.ix_(other.open, side.open)]))
    out, by_column = values.sum(axis=1), dict(zip(side.open, values.sum(axis=0), strict=True))
    into = np.array([by_column.get(mine.get(other.keys[row], -1), 0.0) for row in other.open])
    stated = numbers.of(codes[other.open, place])
    # A formula that was never computed says nothing wrong.
    is_open = np.array(
        [side.grid.cells.is_formula(code) for code in codes[other.open, place]], bool
    )
    each = slack(values) * bool(side.labels[place])
    fits = [is_open | adds_up(stated, own, len(side.open), each) for own in (out, into, out + into)]
    wrong = np.flatnonzero(~max(fits, key=np.count_nonzero)).tolist()
    wrong.sort(key=lambda at: stated[at] == 0)
    return [(other.open[at], float(out[at])) for at in wrong]


def _is_facility(side: Side, other: Side, place: int, partner: int, numbers: Numbers) -> bool:
    """One called Total, whose flows are mostly not the others' sums."""
    wrong = len(_wrong_totals(side, other, place, numbers))
    wrong += len(_wrong_totals(other, side, partner, numbers))
    has_corner = bool(np.nan_to_num(numbers.of(side.grid.codes[partner, place])))
    return not has_corner and 3 * wrong > len(side.open) + len(other.open)
