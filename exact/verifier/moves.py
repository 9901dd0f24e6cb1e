"""Layouts that are limited by today's: its free stretches, the rule stay, and a count of moves.

The members of the row are the n facilities, and then the free stretches from left to right. A
stretch counts for the room of a rule `apart`, and for no other rule.
"""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Sequence
from fractions import Fraction
from itertools import accumulate, product
from math import lcm
from operator import or_
from typing import Any, NamedTuple

from . import limits
from .errors import RejectedError
from .problem import Given, Problem, decimal, in_whole_units
from .rules import Rules

Label = tuple[int, int, tuple[Fraction, ...]]  # Who still waits, the moves, and each gap's need.


class GivenToday(NamedTuple):
    order: Sequence[int]  # From 0.
    free: Sequence[Fraction]  # Before each, and after the last, beyond the clearance.
    new: frozenset[int] = frozenset()  # To place one of these is no move.
    max_moves: int | None = None

    def relaxed(self, given: Given) -> Given:
        """Close up the stretches of any allowed layout: it keeps these rules, and costs no more."""

        def needs_today(row: Sequence[Any]) -> bool:
            return bool(row[0] == "stay" or (row[0] == "apart" and row[3:] and any(self.free)))

        return given._replace(rules=[row for row in given.rules if not needs_today(row)])


class Site:
    def __init__(self, given: Given, factor: float | None, today: GivenToday) -> None:
        """With a `factor`, flow that runs leftward costs that many times as much."""
        plain, self.n = Problem(today.relaxed(given)), len(given.lengths)
        n, (size, self._flow, length_unit, flow_unit) = self.n, plain.exact
        if factor is not None:
            flow, flow_unit = in_whole_units(given.flows, False)[0]
            up, down = decimal(factor).as_integer_ratio()
            self._flow = [[down * flow[i][j] + up * flow[j][i] for j in range(n)] for i in range(n)]
            flow_unit /= down
        stretches = [free / length_unit for free in today.free if free]
        fine = lcm(*(own.denominator for own in stretches))
        self._size = [int(own * fine) for own in (*map(Fraction, size), *stretches)]
        self._unit = length_unit * flow_unit / fine / 2
        self._today = self._lefts(today.order, [at for at, own in enumerate(today.free) if own])
        self._counted = sum(1 << f for f in range(n) if f not in today.new)
        self._stays = sum({1 << row[1] - 1 for row in given.rules if row[0] == "stay"})
        self._most = n if today.max_moves is None else min(today.max_moves, n)
        rows = [row for row in given.rules if row[0] not in ("stay", "apart")]
        self._rules = Rules(rows, size, plain.need)
        # Two facilities, what must lie between them, and what each member there adds to that.
        self._gaps = [
            (a - 1, b - 1, max(fine * plain.need(room[0]), Fraction(0)), self._size)
            if room
            else (a - 1, b - 1, Fraction(1), [1] * n + [0] * len(stretches))
            for _, a, b, *room in (row for row in given.rules if row[0] == "apart")
        ]

    def cost(self, order: list[int], slots: list[int]) -> Fraction:
        """`slots` has, for each stretch, the number of facilities left of it."""
        if len(slots) != len(self._size) - self.n or not all(0 <= own <= self.n for own in slots):
            raise RejectedError("the layout does not give each free stretch of today's a place")
        lefts = self._lefts(order, slots)
        moved = sum(1 << f for f in order if lefts[f] != self._today[f])
        if (count := (moved & self._counted).bit_count()) > self._most:
            raise RejectedError(f"the layout has {count} moves, and the limit is {self._most}")
        rooms = (
            (need, sum(own for own, left in zip(gives, lefts, strict=True) if low < left < high))
            for a, b, need, gives in self._gaps
            for low, high in [sorted((lefts[a], lefts[b]))]
        )
        if moved & self._stays or not self._rules.allow(order) or any(a > b for a, b in rooms):
            raise RejectedError("the layout breaks a rule")
        twice = [2 * left + size for left, size in zip(lefts, self._size, strict=True)]
        return self._unit * sum(
            self._flow[i][j] * (twice[j] - twice[i])
            for at, i in enumerate(order)
            for j in order[at + 1 :]
        )

    def optimum(self, known: Fraction, price: Fraction) -> Fraction:
        """`known` is the cost of an allowed layout. A table of bounds is made only if need be.

        Any `price` of a move from 0 up is sound, and a good one keeps the search short.
        """
        is_small, most = self.n <= limits.LARGEST_FOR_COMPLETIONS, int(known / self._unit)
        least = self._least(most, None, 0, 2**self.n if is_small else None)
        if least is None and is_small:
            toll = int(price / self._unit)
            least = self._least(most, self._completions(toll), toll, None)
        if least is None:
            raise RejectedError(f"the search is past the limit of {limits.MOVES_STEPS:,} steps")
        return least * self._unit

    def _lefts(self, order: Sequence[int], slots: list[int]) -> list[int]:
        places = {f: (at, 1) for at, f in enumerate(order)}
        places |= {self.n + stretch: (slot, 0) for stretch, slot in enumerate(slots)}
        lefts, edge = [0] * len(self._size), 0
        for member in sorted(places, key=places.__getitem__):
            lefts[member], edge = edge, edge + self._size[member]
        return lefts

    def _least(
        self, known: int, table: list[int] | None, toll: int, patience: int | None
    ) -> int | None:
        """Fill the row from the right, with every start that can still cost less than `known`."""
        size, n, everyone = self._size, self.n, (1 << self.n) - 1
        ends = sorted((self._today[f] + size[f], 1 << f) for f in range(n))
        beyond = [*accumulate((bit for _, bit in reversed(ends)), or_, initial=0)][::-1]
        needs = tuple(need for _, _, need, _ in self._gaps)
        # For each label: its cost, its left edge, and the flow across that.
        layer = {((1 << len(size)) - 1, 0, needs): (0, sum(size), 0)}
        steps = patience or limits.MOVES_STEPS
        for _ in size:
            following: dict[Label, tuple[int, int, int]] = {}
            for (waiting, moves, needs), (cost, edge, across) in layer.items():
                steps -= len(size)
                if steps < 0 or len(following) > limits.MOVES_LABELS:
                    return None
                stretches = {size[f]: f for f in range(n, len(size)) if waiting >> f & 1}
                for f in (*self._rules.may_be_last(waiting & everyone), *stretches.values()):
                    rest, left = waiting ^ 1 << f, edge - size[f]
                    moved = (left != self._today[f]) << f
                    # Those that wait, and whose place is now taken, will move too.
                    bound_to = moved | rest & beyond[bisect_right(ends, (left, 1 << n))]
                    count = moves + (bound_to & self._counted).bit_count()
                    if count > self._most or bound_to & self._stays:
                        continue
                    further = across + self._crossing(f, rest)
                    made = moves + bool(moved & self._counted)
                    spent = cost + size[f] * (across + further)
                    after = self._after(needs, waiting, f)
                    to_come = table[rest & everyone] - toll * (self._most - made) if table else 0
                    if after is not None and spent + max(to_come, 0) < known:
                        label = rest, made, after
                        own = spent, left, further
                        following[label] = min(following.get(label, own), own)
            layer = following
        return min((cost for cost, _, _ in layer.values()), default=known)

    def _crossing(self, f: int, left: int) -> int:
        """What the flow out of the set `left` exceeds that out of `left` and f by."""
        if f >= self.n:
            return 0
        flow = self._flow
        return sum(flow[g][f] if left >> g & 1 else -flow[f][g] for g in range(self.n))

    def _after(
        self, needs: tuple[Fraction, ...], waiting: int, f: int
    ) -> tuple[Fraction, ...] | None:
        after = []
        for (a, b, _, gives), need in zip(self._gaps, needs, strict=True):
            is_open = (waiting >> a ^ waiting >> b) & 1
            if is_open and need and f in (a, b):
                return None
            after.append(max(need - gives[f], Fraction(0)) if is_open else need)
        return tuple(after)

    def _completions(self, toll: int) -> list[int]:
        """For each set of facilities at the left end, a bound on its cost and its moves' tolls."""
        n, size, rules = self.n, self._size, self._rules
        # The set may hold any of the stretches. Who may then be at home as its last pays nothing.
        offsets, is_known = {0}, len(size) - n <= limits.STRETCHES_TOLLED
        for stretch in size[n:] * is_known:
            offsets |= {own + stretch for own in offsets}
        at_home: dict[int, int] = defaultdict(int)
        for f, offset in product(range(n), offsets):
            at_home[self._today[f] + size[f] - offset] |= 1 << f
        never = 2 * sum(size) * sum(map(sum, self._flow)) + toll * n + 1
        across, least = [0] * 2**n, [0] * 2**n
        for members in range(1, 2**n):
            inside = [f for f in range(n) if members >> f & 1]
            rest = members & members - 1
            own = across[members] = across[rest] - self._crossing(inside[0], rest)
            away = is_known * self._counted & ~at_home.get(sum(size[f] for f in inside), 0)
            least[members] = min(
                [
                    least[members ^ 1 << f]
                    + size[f] * (across[members ^ 1 << f] + own)
                    + toll * (away >> f & 1)
                    for f in (rules.may_be_last(members) if rules.named else inside)
                    if not (away & self._stays) >> f & 1
                ],
                default=never,
            )
        return least
