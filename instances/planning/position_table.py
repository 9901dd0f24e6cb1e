"""Today's layout from a table of names with places, centres or edges."""

import re
from fractions import Fraction
from itertools import pairwise
from math import isclose

import numpy as np

from ...common.decimals import as_written
from ...common.errors import InputError
from ...common.formulas import unescape_formulas
from ...common.names import key
from ...common.problem import Problem
from ...common.today import HALF, Today, facilities_in, today_in_order, today_placed
from ..account import Account, quoted, some
from ..request import Request
from ..sheets.cells.contents import MISSING, NUMBER, amount
from ..sheets.cells.grid import Grid
from ..sheets.cells.numbers import Numbers
from ..sheets.columns import headings
from ..sheets.columns.header import possible_headers
from ..sheets.columns.headings import METRES, length_rank, length_unit, means
from ..sheets.columns.today import BARE, POSITION, SIDES, heads_fixed, heads_positions, note_fixed

NAMES = re.compile(
    r"(facility|machine|department|station|object)( name)?|names?|facilities|machines|objects"
)
_READINGS = {HALF: "centre", Fraction(0): "left edge", Fraction(1): "right edge", None: "place"}
# Free floor, as a multiple of what the machines take up, that hints at another unit or shows it.
_ROOMY, _ABSURD = 2, 9


class PositionTable:
    """`grid` starts with the header. `columns` hold places or positions."""

    def __init__(
        self,
        grid: Grid,
        label: int,
        columns: list[int],
        instance: Problem,
        request: Request,
        file: str,
        account: Account,
    ) -> None:
        self.grid, self.header, self.label = grid, grid.texts(0), label
        self.instance, self.file, self.account = instance, file, account
        if not (rows := self._rows(columns)):
            raise InputError(f"it names no {instance.noun}")
        sized = [at for at, text in enumerate(self.header) if length_rank(text) == 0][:1]
        sized = [at for at in sized if grid.cells.are_figures(grid.codes[rows, at])]
        numbers = Numbers(grid, grid.codes[np.ix_(rows, columns + sized)], request)
        numbers.signed(np.array(rows), columns[0])
        self.rows = sorted(rows, key=lambda row: float(numbers.of(grid.codes[row, columns[0]])))
        self.names = [self._name(row) for row in self.rows]
        self.found = facilities_in(instance, self.names)
        self.values = {at: self._column(at, numbers) for at in columns}
        numbers.doubt_mark(grid.codes[np.ix_(rows, columns)], account)
        self.columns, self.used = columns, {label}
        self._check_order()
        self.sizes = self._sizes(sized, numbers) if instance.objective == "distance" else {}

    def today(self) -> Today:
        places = [at for at in self.columns if self._holds_places(at)]
        others = [at for at in self.columns if at not in places]
        today, what, column = None, "order is by", self.columns[0]
        if others and self.instance.objective == "distance":
            try:
                today, column, side = self._from_positions(others)
                what = what if side is None else f"positions are the {_READINGS[side]}s in"
            except InputError as error:
                if not (places or any(map(self._may_be_places, others))):
                    raise
                self.account.warn(f"the positions in {self.file} were not used, as {error}")
        unused = [
            quoted(text)
            for at, text in enumerate(self.header)
            if text and at not in self.used.union(self.columns) and not heads_fixed(text)
        ]
        if unused or others:
            self.account.warn(
                f"today's {what} the column {quoted(self.header[column])} of {self.file}"
                + f"; passed over: {some(unused)}" * bool(unused)
            )
        return today or today_in_order(self.instance, self.names, self.sizes)

    def _name(self, row: int) -> str:
        """Our own CSV puts an apostrophe before whatever looks like a formula."""
        name = self.grid.text(row, self.label)
        known = filter(self.instance.directory.has, (unescape_formulas(name), name))
        return next(known, unescape_formulas(name).removeprefix("'"))

    def _rows(self, columns: list[int]) -> list[int]:
        """A facility with no number is new, and another row without one is a remark."""
        grid, rows, known = self.grid, [], {}
        for row in range(1, grid.height):
            name, codes = self._name(row), grid.codes[row, columns]
            if self.instance.directory.has(name):
                known[name] = row
                rows += [row] * bool((grid.cells.kinds[codes] > MISSING).any())
            elif any(map(grid.cells.is_figure, codes)) and not means(name, headings.TOTAL):
                if not name:
                    raise grid.fault(row, self.label, "this row has no name")
                rows.append(row)
            elif name and name != self.header[self.label]:
                self.account.warn(f"a row of {self.file} was passed over: {quoted(name)}")
        note_fixed(grid, self.header, known, self.account, f" of {self.file}")
        return rows

    def _unit(self, column: int) -> str:
        cell = amount(self.grid.text(self.rows[-1], column))
        return length_unit(cell.unit if cell else "") or length_unit(self.header[column])

    def _column(self, column: int, numbers: Numbers) -> dict[int, Fraction]:
        """By the place in `rows`, and in the lengths' unit."""
        given = [at for at, row in enumerate(self.rows) if self.grid.kinds[row, column] > MISSING]
        values = numbers.signed(np.array(self.rows)[given], column).tolist()
        unit, wanted, scale = self._unit(column), self.instance.units.get("length"), Fraction(1)
        if unit and wanted in METRES and unit != wanted:
            scale = METRES[unit] / METRES[wanted]
            self.account.warn(f"the numbers in {self.file} were turned from {unit} into {wanted}")
        exact = (as_written(float(as_written(value) * scale)) for value in values)
        return dict(zip(given, exact, strict=True))

    def _check_order(self) -> None:
        first, *others = self.columns
        if len(set(self.values[first].values())) < len(self.rows):
            seen = [self.values[first].get(at) for at in range(len(self.rows))]
            odd = [
                n for n, v in zip(self.names, seen, strict=True) if v is None or seen.count(v) > 1
            ]
            raise InputError(
                f"each {self.instance.noun} needs a {key(self.header[first])} of its own; "
                f"see {some(map(quoted, odd))}"
            )
        for column in others:
            if (along := list(self.values[column].values())) != sorted(along):
                both = f"'{self.header[first]}' and '{self.header[column]}'"
                raise InputError(f"the columns {both} give different orders; delete one")

    def _side(self, column: int) -> Fraction | None:
        heading = self.header[column]
        return next((side for own, side in SIDES.items() if means(heading, f"(?:.* )?{own}")), None)

    def _may_be_places(self, column: int) -> bool:
        """Any numbers under `Position`, and 1 to n under another bare heading."""
        values, heading = list(self.values[column].values()), self.header[column]
        is_worded = means(heading, f"(?:.* )?{headings.PLACE}") and not self._unit(column)
        return self._side(column) is None and (is_worded or _are_counting(values))

    def _holds_places(self, column: int) -> bool:
        is_bare = means(self.header[column], f"(?:.* )?{BARE}")
        are_counting = _are_counting(list(self.values[column].values())) and not self._unit(column)
        return self._side(column) is None and (are_counting or not is_bare)

    def _sizes(self, sized: list[int], numbers: Numbers) -> dict[int, Fraction]:
        """The table's own lengths, unless most are not those of the flows."""
        edges = {self._side(at): own for at, own in self.values.items()}
        lefts, rights = (edges.get(Fraction(side), {}) for side in (0, 1))
        sizes = {at: rights[at] - left for at, left in lefts.items() if at in rights}
        for column in sized:
            sizes |= self._column(column, numbers)
        lengths = self.instance.lengths
        known = {at: f for at, f in enumerate(self.found) if f is not None and at in sizes}
        odd = [at for at, f in known.items() if not isclose(sizes[at], lengths[f], rel_tol=1e-6)]
        if odd:
            names = some(quoted(self.names[at]) for at in odd)
            self.account.warn(f"{self.file} has other lengths for {names}, which were not used")
        self.used.update(sized)
        return {} if 2 * len(odd) > len(known) else {at: v for at, v in sizes.items() if v > 0}

    def _from_positions(self, columns: list[int]) -> tuple[Today | None, int, Fraction | None]:
        sided = {side: at for at in columns if (side := self._side(at)) is not None}
        if not sided:
            return self._from_bare(columns[0])
        side, *others = [side for side in _READINGS if side is not None and side in sided]
        for other in others:
            one, two = self.values[sided[side]], self.values[sided[other]]
            for at in sorted(one.keys() & two.keys() & self.sizes.keys()):
                size = self.sizes[at]
                if abs(two[at] - one[at] - (other - side) * size) > size / 100:
                    both = " and ".join(quoted(self.header[sided[own]]) for own in (side, other))
                    raise InputError(f"{both} do not fit the length of {quoted(self.names[at])}")
        today = self._placed(sided[side], side)
        self._doubt_unit(today, sided[side])
        return today, sided[side], side

    def _from_bare(self, column: int) -> tuple[Today | None, int, Fraction | None]:
        """Of the readings that the numbers allow, the one with the fewest free stretches."""
        fitting, faults = {}, []
        for side in (HALF, Fraction(0)):
            try:
                fitting[side] = self._placed(column, side)
            except InputError as error:
                faults.append(f"as {_READINGS[side]}s, {error}")
        if not fitting:
            raise InputError(
                f"no reading of {quoted(self.header[column])} fits: {'; '.join(faults)}"
            )
        ranked = sorted(
            fitting, key=lambda own: (len(fitting[own].stretches), fitting[own].start < 0)
        )
        best = fitting[ranked[0]]
        sides: list[Fraction | None] = [ranked[0]]
        sides += [own for own in ranked[1:] if fitting[own].arrangement != best.arrangement]
        steps = {b - a for a, b in pairwise(self.values[column].values())}
        is_alone = len(self.columns) == 1 and self._may_be_places(column)
        if is_alone and best.stretches and len(steps) == 1 and steps.pop().denominator == 1:
            sides.insert(0, None)  # Such as 10, 20, 30.
        if len(sides) > 1:
            self.account.guess(
                f"the column {quoted(self.header[column])} of {self.file} was taken for each "
                f"facility's {_READINGS[sides[0]]}",
                "head it " + " or ".join(f"'{_READINGS[own].capitalize()}'" for own in sides[1:]),
                f"so with the heading '{_READINGS[sides[0]].capitalize()}'",
            )
        if sides[0] is None:
            return None, column, None
        self._doubt_unit(best, column)
        return best, column, sides[0]

    def _placed(self, column: int, side: Fraction) -> Today:
        values = self.values[column]
        for name in (name for at, name in enumerate(self.names) if at not in values):
            raise InputError(f"{quoted(name)} has nothing under {quoted(self.header[column])}")
        try:
            today = today_placed(self.instance, self.names, [*values.values()], side, self.sizes)
        except InputError as error:
            is_converted = self._unit(column) and "length" in self.instance.units
            raise InputError(
                f"{error}"
                + " (are positions and lengths in one unit?)"
                * (not is_converted and 2 * (max(values.values()) - values[0]) < self._taken())
            ) from None
        if self._unexplained_room(today, column) > _ABSURD:
            raise InputError(
                f"{float(sum(today.stretches)):g} would be free beside machines of "
                f"{self._taken():g} in all, which looks like another unit; put the units in the "
                "headings, as in 'Length (m)' and 'Centre (mm)'"
            )
        return today

    def _taken(self) -> float:
        return float(self.instance.widths[[f for f in self.found if f is not None]].sum())

    def _unexplained_room(self, today: Today, column: int) -> float:
        """0 if the headings or the table's own lengths show the unit."""
        is_stated = bool(self._unit(column)) and "length" in self.instance.units
        if is_stated or (self.sizes and not self._unit(column)):
            return 0.0
        return float(sum(today.stretches)) / self._taken()

    def _doubt_unit(self, today: Today, column: int) -> None:
        if self._unexplained_room(today, column) > _ROOMY:
            self.account.guess(
                f"the positions in {self.file} were taken in the lengths' unit, though most of "
                "the row is then free",
                "give each its own unit there",
                "so in both headings, as in 'Length (m)' and 'Centre (m)'",
            )


def _are_counting(values: list[Fraction]) -> bool:
    return values in (list(range(len(values))), list(range(1, len(values) + 1)))


def find_table(
    sheet: Grid, instance: Problem, request: Request, file: str, account: Account
) -> PositionTable | None:
    has = instance.directory.has
    for row in possible_headers(sheet, 1):
        grid = sheet.part(slice(row, None))
        header = grid.texts(0)
        labels = [at for at, text in enumerate(header) if NAMES.fullmatch(key(text))]
        # In a chart, a heading such as Start may be a facility.
        columns = [
            at
            for at, text in enumerate(header)
            if heads_positions(text)
            and (labels or not has(text))
            and any(map(grid.cells.is_figure, grid.codes[1:, at]))
        ]
        # A plan has its own places, and beside them those of the layout before it.
        columns = [at for at in columns if means(header[at], POSITION)] or columns
        is_title = sum(map(bool, header)) == 1 and NUMBER not in grid.kinds[1:2]
        if is_title or not columns:
            continue
        columns.sort(key=lambda at: not means(header[at], f"(?:.* )?{headings.PLACE}"))
        shared = {
            at: len(grid.cells.keys(grid.codes[1:, at]) & {*map(key, instance.labels)})
            for at in labels or range(grid.width)
            if at not in columns
        }
        if labels or any(shared.values()):
            label = max(shared, key=shared.__getitem__)
            return PositionTable(grid, label, columns, instance, request, file, account)
    return None
