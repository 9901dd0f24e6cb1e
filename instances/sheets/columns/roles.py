"""The one place where a column gets its role, and where that is found to be sure or a guess.

A role is sure if the user stated it, or if the whole heading is one that we list and no other
column could fill it. Whatever else `Candidates.choose` returns, it reports as a guess.
"""

import shlex
from collections.abc import Callable, Iterable, Sequence
from enum import IntEnum
from typing import NamedTuple

import numpy as np

from ....common.errors import InputError
from ....common.names import key
from ...account import Account, quoted, some
from ...request import NO_COLUMN, Request
from ..cells.contents import NUMBER
from ..cells.grid import Grid, letters
from . import headings as h
from .header import column_name, find_column
from .today import FIXED_HEADING, POSITION_HEADING


class Fit(IntEnum):
    """What a heading says for a role, from the likeliest."""

    PLAIN = 0  # The role's own word.
    LISTED = 1
    HINTED = 2  # A part of it is listed.
    STAND_IN = 3  # Listed, but only for want of a better, like a width for a length.
    UNKNOWN = 4
    UNLIKELY = 5  # Taken only if nothing else is left, and no rival to another.
    OTHER = 6  # It heads something else.


class Role(NamedTuple):
    name: str  # As in --columns.
    noun: str
    fits: tuple[tuple[str, Fit], ...]  # The first pattern that matches the heading decides.

    def fit(self, heading: str) -> Fit:
        return next((fit for meaning, fit in self.fits if h.means(heading, meaning)), Fit.UNKNOWN)


def _all(fit: Fit, *meanings: str) -> tuple[tuple[str, Fit], ...]:
    return tuple((meaning, fit) for meaning in meanings)


_ABOUT_A_ROW = (h.IDENTIFIER, h.MOMENT, h.PROPERTY, h.PER_ITEM, *h.SIZES)
_FLOW_FITS = (
    ("flows?", Fit.PLAIN),
    (h.WHOLE_FLOW, Fit.LISTED),
    (h.FLOW_OF_A_PERIOD, Fit.HINTED),
    *_all(Fit.OTHER, h.IDENTIFIER, h.PER_ITEM, h.PROPERTY, h.MOMENT),
    (h.FLOW, Fit.HINTED),
    *_all(Fit.OTHER, h.PART, h.STEP, h.MASTER_DATA, *h.SIZES),
    *_all(Fit.UNLIKELY, h.COST, h.EFFORT),
)
FLOW = Role("flow", "the flow", _FLOW_FITS)
# A part has a weight, which is not how many are made.
VOLUME = Role("flow", "the volume", ((h.WEIGHT, Fit.UNLIKELY), *_FLOW_FITS))
LENGTH = Role(
    "length",
    "the length",
    _all(Fit.OTHER, *_ABOUT_A_ROW, h.FLOW, h.COST, h.EFFORT, h.FACILITY, h.TOTAL)
    + _all(Fit.OTHER, FIXED_HEADING, POSITION_HEADING),
)
_SIZE_FITS = (Fit.PLAIN, Fit.HINTED, Fit.STAND_IN, Fit.UNLIKELY)
PART = Role(
    "part",
    "the part",
    ((h.PART, Fit.LISTED), *_all(Fit.OTHER, h.FACILITY, h.STEP, h.MOMENT, h.PROPERTY, h.FLOW)),
)
STEP = Role(
    "step",
    "the steps' order",
    (
        (h.STEP, Fit.LISTED),
        (h.WHOLE_MOMENT, Fit.STAND_IN),
        *_all(Fit.OTHER, h.EFFORT, h.COST, h.FLOW, h.PROPERTY, h.PER_ITEM, h.FACILITY, *h.SIZES),
        (h.SOME_STEP, Fit.HINTED),
        (h.IDENTIFIER, Fit.UNLIKELY),
    ),
)
MACHINE = Role(
    "name",
    "the machine",
    (
        *_all(Fit.LISTED, h.FACILITY, h.RESOURCE),
        *_all(Fit.STAND_IN, h.ACTIVITY, h.ROUTE),
        *_all(Fit.OTHER, *_ABOUT_A_ROW[1:], h.EFFORT, h.COST, h.WHOLE_FLOW, h.PART, h.STEP),
        (h.SOME_FACILITY, Fit.HINTED),
        *_all(Fit.OTHER, h.IDENTIFIER, h.SOME_STEP),
    ),
)
ROUTE = Role("route", "the route", ((h.WHOLE_ROUTE, Fit.LISTED), (h.ROUTE, Fit.HINTED)))
ROOM = Role(
    "room",
    "a rule's room or place",
    ((h.ROOM, Fit.LISTED), *_all(Fit.OTHER, h.IDENTIFIER, h.PROPERTY, h.COST, h.WEIGHT, h.MOMENT)),
)
# A row of weighted betweenness. Its two ends are alike.
ONE_END = Role("from", "one end", ((h.OUTER, Fit.LISTED),))
OTHER_END = ONE_END._replace(name="to", noun="the other end")
MIDDLE = Role("middle", "the middle", ((h.MIDDLE, Fit.LISTED),))
COST = Role("cost", "the cost", ((h.WHOLE_COST, Fit.LISTED), (h.COST, Fit.HINTED)))

_SURE = (Fit.PLAIN, Fit.LISTED, Fit.STAND_IN)
_NO_RIVALS = (Fit.STAND_IN, Fit.UNLIKELY, Fit.OTHER)
Same = Callable[[int, int], bool]


def heads_lengths(heading: str) -> bool:
    return h.length_rank(heading) is not None


def heads_flows(heading: str) -> bool:
    return FLOW.fit(heading) <= Fit.HINTED


class Candidates:
    """Whatever has headings and may fill a role: a table's columns, or a graph's attributes."""

    def __init__(self, header: Sequence[str], request: Request, place: str = "") -> None:
        self.header, self._stated, self._place = header, request.columns, place
        self.demoted: dict[int, Fit] = {}  # Where the cells speak against the heading.

    def is_stated(self, role: Role) -> bool:
        return role.name in self._stated

    def is_declined(self, role: Role) -> bool:
        is_none = key(self._stated.get(role.name, "")) == NO_COLUMN
        return is_none and NO_COLUMN not in map(key, self.header)

    def stated(self, role: Role) -> int | None:
        """None also if it is not among these."""
        is_given = self.is_stated(role) and not self.is_declined(role)
        return self._find(self._stated[role.name]) if is_given else None

    def _find(self, wanted: str) -> int | None:
        return self.header.index(wanted) if wanted in self.header else None

    def fit(self, role: Role, column: int) -> Fit:
        heading = self.header[column]
        rank = h.length_rank(heading) if role is LENGTH else None
        own = role.fit(heading) if rank is None else _SIZE_FITS[rank]
        return max(own, self.demoted.get(column, own))

    def ranked(self, role: Role, columns: Iterable[int], worst: Fit = Fit.UNLIKELY) -> list[int]:
        """From the likeliest; or the one that the user stated."""
        if self.is_stated(role):
            return [] if (stated := self.stated(role)) is None else [stated]
        fitting = [column for column in columns if self.fit(role, column) <= worst]
        if role.name == "flow":  # Of months and their total, the total is meant.
            fitting.sort(key=lambda column: not h.means(self.header[column], h.TOTAL))
        return sorted(fitting, key=lambda column: self.fit(role, column))

    def choose(
        self,
        role: Role,
        columns: Iterable[int],
        account: Account,
        same: Same = lambda *_: False,
        without: str = "",
    ) -> int | None:
        """Among `columns`, whose cells could fill the role.

        Two are no rivals if they are the `same` in effect. `without` says what no column means.
        """
        if self.is_stated(role):
            if (stated := self.stated(role)) is None and not self.is_declined(role):
                known = some((quoted(text) for text in self.header if text), 12) or "none"
                wanted = self._stated[role.name]
                raise InputError(f"--columns {role.name}={wanted}: the headings are {known}")
            return stated
        if not (ranked := self.ranked(role, columns)):
            return None
        best, fit = ranked[0], self.fit(role, ranked[0])
        others = [other for other in ranked[1:] if not same(best, other)]
        if tied := [other for other in others if self.fit(role, other) == fit]:
            raise self.question(role, [best, *tied], without)
        rivals = [other for other in others if self.fit(role, other) not in _NO_RIVALS]
        if rivals or fit not in _SURE:
            self.guess(role, best, rivals or others, account, without)
        return best

    def guess(
        self, role: Role, column: int | None, rivals: Sequence[int], account: Account, without: str
    ) -> None:
        ways = [f"{self.name(other)} is ({self.flag(role, other)})" for other in rivals[:3]]
        if column is None:
            assumed = f"nothing was taken for {role.noun}, so {without}"
        else:
            assumed = f"{self.name(column)} was taken for {role.noun}"
            ways += [f"{without} ({self.flag(role, None)})"] * bool(without)
        otherwise = ", or ".join(ways) or f"name the right column with --columns {role.name}=…"
        account.guess(self._place + assumed, otherwise, self.flag(role, column))

    def question(self, role: Role, columns: Sequence[int], without: str = "") -> InputError:
        """The first column is the likeliest, unless its heading says that it is something else."""
        could = f"could {'each ' * (len(columns) > 1)}be {role.noun}"
        ways = [f"choose, as in {self.flag(role, columns[0])}"]
        ways += [f"with {self.flag(role, None)}, {without}"] * bool(without)
        advice = "; ".join(ways[:: -1 if self.fit(role, columns[0]) == Fit.OTHER else 1])
        return InputError(f"{self._place}{some(map(self.name, columns))} {could}; {advice}")

    def name(self, column: int) -> str:
        return quoted(self.header[column])

    def address(self, column: int) -> str:
        """As --columns takes it."""
        return self.header[column]

    def flag(self, role: Role, column: int | None) -> str:
        return columns_flag({role.name: NO_COLUMN if column is None else self.address(column)})


class Columns(Candidates):
    """Of a table's body, under a header that may be all empty."""

    def __init__(self, body: Grid, header: Sequence[str], request: Request) -> None:
        super().__init__(header, request, f"sheet '{body.title}': " if body.title else "")
        self.body = body

    def _find(self, wanted: str) -> int | None:
        """`Sheet!Heading` says which sheet it is in."""
        sheet, _, rest = wanted.rpartition("!")
        is_here = sheet and key(sheet.strip("'")) == key(self.body.title)
        return find_column(self.body, self.header, rest if is_here else wanted)

    def name(self, column: int) -> str:
        return column_name(self.body, self.header, column)

    def address(self, column: int) -> str:
        heading = self.header[column]
        is_usable = [*map(key, self.header)].count(key(heading)) == 1 and "=" not in heading
        if heading and is_usable and key(heading) != NO_COLUMN:
            return heading
        return letters(self.body.columns[column])

    def is_numbering(self, column: int) -> bool:
        """Whether it numbers things, such as the rows, or pallets from 40017 on."""
        heading, cells, codes = self.header[column], self.body.cells, self.body.codes[:, column]
        if h.means(heading, h.IDENTIFIER, h.PART, h.STEP):
            return True
        if h.means(heading, h.ONE_THING):
            values = cells.point[codes[cells.kinds[codes] == NUMBER]]
            are_whole = len(values) > 2 and (values % 1 == 0).all()
            if are_whole and 1000 < values.min() > 20 * np.ptp(values):
                return True
        return cells.are_counting(codes)

    def demote_numberings(self, numeric: list[int]) -> None:
        """1, 2, 3 may be flows all the same: under their heading, or alone in the last column."""
        for column in filter(self.is_numbering, numeric):
            heading, is_alone = self.header[column], len(numeric) == 1
            if heads_flows(heading) and not h.means(heading, h.ONE_THING):
                self.demoted[column] = Fit.PLAIN if is_alone or self.body.height < 5 else Fit.HINTED
            elif not (is_alone and column == self.body.width - 1 and self.body.height < 5):
                self.demoted[column] = Fit.OTHER

    def refuse_mixed_units(self, column: int, rows: Sequence[int] | slice = slice(None)) -> None:
        """Another column may give the unit of each number."""
        body, cells = self.body, self.body.cells
        own = np.arange(body.height)[rows]
        for other in range(max(column - 2, 0), min(column + 3, body.width)):
            codes, first = np.unique(body.codes[own, other], return_index=True)
            texts = [cells.text(code) for code in codes[:12].tolist() if code]
            units = [h.unit_of(text) for text in texts]
            is_headed = h.means(self.header[other], h.UNITS) or other == column + 1
            if is_headed and all(units) and len(set(units)) > 1:
                raise body.fault(
                    own[np.sort(first[codes > 0])[1]],
                    other,
                    f"{self.name(column)} is in mixed units ({some(texts)}); convert it to one",
                )


def columns_flag(addresses: dict[str, str]) -> str:
    listed = ",".join(f"{role}={address}" for role, address in addresses.items())
    return "--columns " + (shlex.quote(listed) if "'" in listed else f"'{listed}'")
