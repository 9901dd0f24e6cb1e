"""What each row and column of a chart is: a facility, a total, lengths, or something else.

A line is surely a facility if its name stands on both sides or has a length, and surely none if it
holds no flows or its whole heading says so. Any other verdict leaves a doubt.
"""

import re
from typing import NamedTuple

import numpy as np

from ....common.errors import InputError
from ...account import quoted
from ..cells.contents import NUMBER, WORD, name_key
from ..cells.grid import Grid
from ..cells.numbers import Numbers
from ..cells.totals import Line, adds_up, slack, total_columns
from ..columns import headings
from ..columns.header import find_column
from ..columns.headings import means, words
from ..columns.today import heads_fixed, heads_positions, note_fixed, note_positions
from ..table import Context
from .marks import is_mark

# What pivot tables call the rows of their source that have no name.
_BLANK = re.compile(r"\((blank|empty|leer|vide|en blanco|vuoto|leeg|em branco|пусто|空白)\)")
_STATISTIC = rf"(?:.* )?{headings.STATISTIC}(?: .*)?"
_MAY_BE_FACILITY = (
    "line|row|order|entry|label|edge|record|job|ticket|key|staff|truck|forklift|vehicle|power|type|"
    "class|group"
)


class Doubt(NamedTuple):
    assumed: str
    otherwise: str


class Side:
    """A chart's columns; its rows are the columns of the chart turned.

    `open` holds those that may yet be facilities.
    """

    other: "Side"

    def __init__(
        self, grid: Grid, first: int, labels: list[str], places: list[int], context: Context
    ) -> None:
        self.grid, self.labels, self.open, self.context = grid, labels, places, context
        self.keys = list(map(name_key, labels))
        self.noun = "row" if grid.is_turned else "column"
        self.label_row = first
        self.lengths: list[int] = []
        self.doubts: list[Doubt] = []

    def names(self) -> dict[str, int]:
        return {self.keys[place]: place for place in self.open if self.labels[place]}

    def fault(self, place: int, cause: str) -> InputError:
        return self.grid.fault(self.label_row, place, f"{quoted(self.labels[place])} {cause}")

    def called(self, place: int) -> str:
        label = quoted(self.labels[place]) if self.labels[place] else "without a name"
        return f"the {self.noun} {label}"

    def doubt(self, place: int, what: str, otherwise: str = "") -> None:
        where = self.grid.where(self.label_row, place)
        otherwise = otherwise or "give that facility a row, a column and a length under one name"
        self.doubts.append(Doubt(f"{self.called(place)} ({where}) was taken for {what}", otherwise))

    def find_lengths(self) -> None:
        theirs, stated = self.other.names().keys() | self.context.known, None
        if wanted := self.context.request.columns.get("length", "").rpartition("!")[2]:
            stated = find_column(self.grid, self.labels, wanted)
            if self.grid.is_turned and not means(wanted, r"\D{4,}.*"):
                stated = None  # A letter or a number means a column.
        for place in self.open:
            rank = headings.length_rank(self.labels[place])
            # A facility called "Cut to length" stands on both sides.
            if place == stated or rank == 0 or (rank and self.keys[place] not in theirs):
                self.lengths.append(place)
        self.open = [place for place in self.open if place not in self.lengths]

    def sized(self, numbers: Numbers) -> dict[str, float]:
        """The lengths that the chart itself gives these lines."""
        own = numbers.of(self.grid.codes[self.other.lengths]).max(axis=0, initial=0)
        return {key: own[place] for key, place in self.names().items() if own[place] > 0}

    def set_aside(self, numbers: Numbers, free_until: int = 0) -> None:
        """Take out remarks. Before `free_until` may stand a running number or a code."""
        grid, other, known, sized = self.grid, self.other, self.context.known, self.sized(numbers)
        theirs, aside = set(other.keys) - {""}, set()
        for place in self.open:
            label, key = self.labels[place], self.keys[place]
            is_blank = _BLANK.fullmatch(key)
            if not is_blank and (key in theirs or key in known):
                continue
            if key in sized and not means(label, _STATISTIC):
                continue
            rows = [row for row in other.open if not key or other.keys[row] != key]
            codes = grid.codes[rows, place]
            kinds, values = grid.cells.kinds[codes], np.nan_to_num(numbers.of(codes))
            texts = np.unique(codes[kinds == WORD]).tolist()
            has_flows = (kinds == NUMBER).any() or any(map(grid.cells.is_figure, texts))
            has_flows |= bool(texts) and all(is_mark(grid.cells.text(code)) for code in texts)
            is_apart = grid.turned().follows_gap(place)
            if is_blank and values.any():
                cause = "a flow needs a facility at each end; name it, or filter out the blanks"
                raise grid.fault(rows[np.argmax(values != 0)], place, cause)
            # With lengths at hand, a line that has none cannot be a facility.
            has_lengths = known or self.lengths or other.lengths
            if heads_fixed(label) or (has_lengths and heads_positions(label)):
                header = [label * (at == place) for at in range(grid.width)]
                facilities = {other.labels[row]: row for row in rows if other.labels[row]}
                note_fixed(grid, header, facilities, self.context.account)
                note_positions(grid, header, facilities, self.context.account)
                is_sure = True
            elif is_blank or (not label and not texts and not values.any()):
                is_sure = True
            elif place < free_until or is_no_facility(label):
                is_sure = not has_flows or is_whole(label) or grid.cells.are_counting(codes)
            elif has_flows:
                continue
            elif texts or (is_apart and not kinds.any()):
                is_sure = True
            elif grid.is_turned and not kinds.any():  # A note, or a facility without flows.
                is_sure = len(label.split()) > 2 or not label[-1].isalnum()
                is_sure |= means(label, headings.FROM, headings.TO, headings.TOTAL, headings.NAME)
            else:
                continue
            if not label and grid.cells.are_counting(codes):
                self.context.account.check(grid.claim(rows, place), "a running number")
            aside.add(place)
            self.pass_over(place, is_sure)
        self.open = [place for place in self.open if place not in aside]

    def pass_over(self, place: int, is_sure: bool) -> None:
        self.grid.pass_over(slice(None), place, self.called(place)[4:], self.context.account)
        if not is_sure:
            self.doubt(place, "no facility, and passed over")

    def totals(self, numbers: Numbers, known: set[str]) -> set[int]:
        other, theirs, mine = self.other, self.other.names(), self.names()
        rows = other.open + other.lengths  # A total's length is a sum too, if it has one.
        is_core = np.array([other.keys[at] in mine for at in rows], bool)
        is_core &= [not means(other.labels[at], headings.TOTAL) for at in rows]
        codes = self.grid.codes[np.ix_(rows, self.open)]
        values, keys = numbers.of(codes), np.array([other.keys[at] for at in rows])
        is_diagonal = keys[:, None] == np.array([self.keys[place] for place in self.open])
        stated = np.where(codes > 0, ~np.isnan(values), is_core[:, None] & ~is_diagonal)
        values, lines = np.nan_to_num(values, posinf=0, neginf=0), []
        for at, place in enumerate(self.open):
            key, is_last = self.keys[place], place == self.open[-1]
            is_called = means(self.labels[place], headings.TOTAL) and key not in known
            # A total that stands on both sides has the grand total on the diagonal, or is last.
            may_be = key not in theirs or is_called or is_last
            may_be = may_be or bool(values[is_diagonal[:, at], at].any())
            is_margin = is_last and key not in theirs and not means(key, headings.DOOR)
            stated[len(other.open) :, at] &= (values[len(other.open) :, at] > 0) & (not is_called)
            lines.append(Line(is_called, may_be and key not in known, is_margin, stated[:, at]))
        found = total_columns(values, lines)
        is_diagonal &= ~np.array([line.is_called_total for line in lines])
        if values[is_diagonal].any():
            found |= total_columns(np.where(is_diagonal, 0, values), lines)
        return {self.open[at] for at in found}

    def wrong_totals(self, place: int, numbers: Numbers) -> list[tuple[int, float]]:
        """A facility's total may be of what it sends, of what it receives, or of both."""
        codes, mine, rows = self.grid.codes, self.names(), self.other.open
        values = np.nan_to_num(numbers.of(codes[np.ix_(rows, self.open)]))
        out, by_column = values.sum(axis=1), dict(zip(self.open, values.sum(axis=0), strict=True))
        into = np.array([by_column.get(mine.get(self.other.keys[row], -1), 0.0) for row in rows])
        stated, each = numbers.of(codes[rows, place]), slack(values) * bool(self.labels[place])
        # A formula that was never computed says nothing wrong.
        is_open = np.array([self.grid.cells.is_formula(code) for code in codes[rows, place]], bool)
        fits = [is_open | adds_up(stated, s, len(self.open), each) for s in (out, into, out + into)]
        wrong = np.flatnonzero(~max(fits, key=np.count_nonzero)).tolist()
        return [(rows[at], float(out[at])) for at in sorted(wrong, key=lambda at: stated[at] == 0)]


def is_no_facility(label: str) -> bool:
    is_listed = len(label) > 1 and (headings.describes(label) or means(label, _STATISTIC))
    return is_listed and not means(label, headings.TOTAL, headings.DOOR, _MAY_BE_FACILITY)


def is_whole(label: str) -> bool:
    """Whether we list all of it: "Area (m2)" and "Machine ID", but not "Paint area"."""
    bare = re.sub(rf"^{headings.FACILITY} | (in )?(m|cm|mm|ft|m2)$", "", words(label))
    return headings.length_rank(label) == 0 or (" " not in bare and is_no_facility(bare))


def remove_totals(columns: Side, rows: Side, numbers: Numbers) -> None:
    sides, known = (columns, rows), columns.context.known
    for sized in (side.sized(numbers) for side in sides):
        if "total" in sized and not np.isclose(2 * sized["total"], sum(sized.values()), rtol=0.01):
            known = known | {"total"} & set(columns.keys) & set(rows.keys)  # A length of its own.
    found = {side: side.totals(numbers, known) for side in sides}
    partners = {side: side.other.names() for side in sides}
    suspects = []
    for side in sides:
        for place in side.open:
            key, partner = side.keys[place], partners[side].get(side.keys[place])
            is_sum = place in found[side] and (partner is None or partner in found[side.other])
            if is_sum or (key not in known and (not key or means(key, headings.TOTAL))):
                suspects.append((side, place, partner, is_sum))
    for side, place, _, _ in suspects:
        side.open.remove(place)
    facilities = []
    for side, place, partner, is_sum in suspects:
        grid, label = side.grid, side.labels[place]
        wrong = [] if is_sum else side.wrong_totals(place, numbers)
        if not is_sum and partner is not None and not numbers.of(grid.codes[partner, place]) > 0:
            # One called Total, whose flows are mostly not the others' sums.
            misses = len(wrong) + len(side.other.wrong_totals(partner, numbers))
            if 3 * misses > len(columns.open) + len(rows.open):
                facilities.append((side, place))
                continue
        if wrong and not label and grid.turned().follows_gap(place):
            side.pass_over(place, is_sure=False)
        elif wrong:
            row = wrong[0][0]  # A term that is no number is the cause, if there is one.
            terms = [c for c in side.open if side.keys[c] != side.other.keys[row]]
            terms = [c for c in terms if not is_mark(grid.text(row, c))]
            numbers.flows(*((np.array(terms, int), row) if grid.is_turned else (row, terms)))
            cause = f"this total should be {wrong[0][1]:.12g}; correct it or its flows"
            cause = cause if label else f"this number's {side.noun} has no name; give it one"
            raise grid.fault(row, place, f"{cause}, or delete the {side.noun}")
        else:
            what = f"{side.called(place)} is a total, and adds up"
            side.context.account.check(grid.claim(slice(None), place), what)
            if not means(label, headings.TOTAL) and (partner is None or side is columns):
                side.doubt(place, "a total, since it adds up")
    for side, place in facilities:
        side.open = sorted([*side.open, place])
