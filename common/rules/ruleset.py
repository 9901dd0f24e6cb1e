"""An instance's rules, reduced to the four conditions that solvers work with."""

from collections.abc import Iterable, Iterator, Sequence
from copy import copy
from fractions import Fraction
from functools import cached_property
from itertools import accumulate
from math import lcm
from typing import Any, NamedTuple

import numpy as np

from ..arrays import Floats, Ints
from ..decimals import as_written
from .rule import Rule


class Gap(NamedTuple):
    one: int
    other: int
    need: int  # The least sum of `sizes` between the two.


class Rules:
    """Rooms are decided on the lengths and the clearance as written, and never on a rounded sum.

    A rule `stay` is only listed here. It is about today's layout, which the problem holds.
    """

    def __init__(self, lengths: Floats, clearance: float) -> None:
        self.n, self._lengths, self._clearance = len(lengths), lengths, as_written(clearance)
        self._take(())

    def _take(self, rules: Iterable[Rule]) -> None:
        self.listed = tuple(dict.fromkeys(rules))
        # Of the rules that share a row of `canonical`, the one with most room implies the others.
        strictest = {self._plain(rule): rule.value for rule in sorted(self.listed, key=_room)}
        # Certificates list their multipliers in this order.
        self._sorted = [
            plain._replace(value=strictest[plain]) for plain in sorted(strictest, key=_sort_key)
        ]
        self.places: list[tuple[int, int]] = []  # A facility and its place, both from 0.
        self.orders: list[tuple[int, int]] = []  # The left one and the right one.
        self.groups: list[tuple[int, ...]] = []  # Unbroken stretches.
        self.gaps: list[Gap] = []
        # Room is measured in whole numbers of any size, so that 0.1 + 0.2 is enough for 0.3.
        apart = [rule for rule in self.listed if rule.kind == "apart"]
        widths = self._widths if apart else []
        needs = map(self.width_between, apart)
        self.per_length = lcm(*(value.denominator for value in (*widths, *needs)))
        self.sizes = [width.numerator * (self.per_length // width.denominator) for width in widths]
        for rule in self._sorted:
            self._add(rule)

    def __len__(self) -> int:
        return len(self.listed)

    def __iter__(self) -> Iterator[Rule]:
        return iter(self.listed)

    def __repr__(self) -> str:
        return f"Rules({len(self)} on n={self.n})"

    def only(self, rules: Iterable[Rule]) -> "Rules":
        other = copy(self)
        other._take(rules)
        return other

    @property
    def have_direction(self) -> bool:
        """Whether a layout's mirror image can break what the layout keeps."""
        return bool(self.places or self.orders)

    @property
    def facilities(self) -> set[int]:
        return {f for rule in self for f in rule.facilities}

    def canonical(self) -> list[list[Any]]:
        """Sorted rows by number, each room less the clearance and rounded: for fingerprints."""
        return [list(self._plain(rule).row(None)) for rule in self._sorted]

    def as_given(self) -> list[list[Any]]:
        """The rows of `canonical`, each room as it was written: the largest, where rows merged."""
        return [list(rule.row(None)) for rule in self._sorted]

    def survive_rounding(self, widths: Floats) -> bool:
        """Whether these widths and the rooms of `canonical` are exact wherever a rule adds them."""
        if not (rooms := [r for r in self._sorted if r.kind == "apart" and self.width_between(r)]):
            return True
        rounded = {f for f, width in enumerate(widths) if as_written(width) != self._widths[f]}
        return all(
            rounded <= set(rule.facilities)
            and as_written(_room(self._plain(rule))) == self.width_between(rule)
            for rule in rooms
        )

    def need(self, rule: Rule) -> int:
        """The least sum of `sizes` between the two facilities of a rule `apart`."""
        return 1 if rule.value is None else int(self.width_between(rule) * self.per_length)

    def broken_by(self, layout: Ints, free: Sequence[Fraction] = ()) -> list[Rule]:
        """`free` is before each facility. It counts for a room, and for no other rule."""
        if not self:
            return []
        place = np.argsort(layout).tolist()
        edges = [0, *accumulate(self.sizes[f] for f in layout.tolist())] if self.sizes else []
        return [rule for rule in self if not self._holds(rule, place, edges, free)]

    def oriented(self, layout: Ints) -> Ints | None:
        """The layout or else its mirror image, if that keeps all rules."""
        return next((own for own in (layout, layout[::-1]) if not self.broken_by(own)), None)

    @cached_property
    def _widths(self) -> list[Fraction]:
        return [as_written(length) + self._clearance for length in self._lengths]

    def width_between(self, rule: Rule) -> Fraction:
        """Widths hold a clearance each, and a room holds one more."""
        return max(as_written(_room(rule)) - self._clearance, Fraction(0))

    def _plain(self, rule: Rule) -> Rule:
        kind, members, value = rule
        if kind == "apart" and value is not None:
            value = max(float(as_written(value) - self._clearance), 0.0)
        is_unordered = kind in ("together", "apart")
        return Rule(kind, tuple(sorted(members)) if is_unordered else members, value)

    def _place(self, rule: Rule) -> int:
        return self.n - 1 if rule.kind == "last" else int(rule.value or 1) - 1

    def _add(self, rule: Rule) -> None:
        kind, members, _ = rule
        if kind in ("first", "last", "place"):
            self.places.append((members[0], self._place(rule)))
        if kind in ("before", "directly-before"):
            self.orders.append((members[0], members[1]))
        if kind in ("together", "directly-before"):
            self.groups.append(members)
        if kind == "apart" and self.need(rule):
            self.gaps.append(Gap(members[0], members[1], self.need(rule)))

    def _holds(
        self, rule: Rule, place: list[int], edges: list[int], free: Sequence[Fraction]
    ) -> bool:
        at = [place[f] for f in rule.facilities]
        match rule.kind:
            case "before":
                return at[0] < at[1]
            case "directly-before":
                return at[0] + 1 == at[1]
            case "together":
                return max(at) - min(at) < len(at)
            case "apart":
                spare = 0 if rule.value is None else sum(free[min(at) + 1 : max(at) + 1])
                between = edges[max(at)] - edges[min(at) + 1] + spare * self.per_length
                return between >= self.need(rule)
            case "stay":
                return True
        return at[0] == self._place(rule)


def _room(rule: Rule) -> float:
    return rule.value or 0.0


def _sort_key(rule: Rule) -> tuple[Any, ...]:
    return rule.kind, rule.facilities, -1 if rule.value is None else rule.value


def after_step(rules: Rules, needs: tuple[int, ...], placed: int, f: int) -> tuple[int, ...] | None:
    """The room that each gap still needs once f joins the bit set `placed`; None if f may not."""
    after = []
    for (one, other, _), need in zip(rules.gaps, needs, strict=True):
        is_open = (placed >> one ^ placed >> other) & 1
        if is_open and need and f in (one, other):
            return None
        after.append(max(need - rules.sizes[f], 0) if is_open else need)
    return tuple(after)
