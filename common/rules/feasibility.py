"""Finding any layout that keeps the rules, by backtracking from the left.

The question is NP-complete, so the search has a budget. It counts steps, not seconds, which keeps
runs repeatable.
"""

import random
from collections.abc import Iterator
from dataclasses import dataclass
from graphlib import CycleError, TopologicalSorter
from typing import Literal

from .ruleset import Rules, after_step

Answer = list[int] | Literal["none", "unknown"]
State = tuple[int, tuple[int, ...]]  # The bit set of placed facilities, and each gap's need.

_RESTARTS = 4  # With other tie-breaks: one bad early choice can use up any budget.


@dataclass
class Budget:
    steps: int


def find_layout(rules: Rules, budget: Budget) -> Answer:
    budget.steps -= rules.n + 10 * len(rules)
    if (windows := place_windows(rules)) is None:
        return "none"
    search = _Search(rules, *windows)
    for restart in range(_RESTARTS):
        share = Budget(allowed := budget.steps // (2 if restart < _RESTARTS - 1 else 1))
        answer = search.run(share, random.Random(restart))
        budget.steps -= allowed - share.steps
        if answer != "unknown":
            return answer
    return "unknown"


def place_windows(rules: Rules) -> tuple[list[int], list[int]] | None:
    """Each facility's earliest and latest place, or None if that leaves one without any."""
    n, sorter = rules.n, TopologicalSorter[int]()
    for left, right in rules.orders:
        sorter.add(right, left)
    try:
        rank = {f: at for at, f in enumerate(sorter.static_order())}
    except CycleError:
        return None
    orders = sorted(rules.orders, key=lambda pair: rank[pair[0]])
    earliest, latest = [0] * n, [n - 1] * n
    for f, place in rules.places:
        earliest[f], latest[f] = max(earliest[f], place), min(latest[f], place)
    before = None
    while before != (earliest, latest):
        before = (earliest.copy(), latest.copy())
        for left, right in orders:
            earliest[right] = max(earliest[right], earliest[left] + 1)
        for left, right in reversed(orders):
            latest[left] = min(latest[left], latest[right] - 1)
        for group in rules.groups:
            low, high = max(earliest[f] for f in group), min(latest[f] for f in group)
            for f in group:
                earliest[f] = max(earliest[f], low - len(group) + 1)
                latest[f] = min(latest[f], high + len(group) - 1)
        if any(low > high for low, high in zip(earliest, latest, strict=True)):
            return None
    decided = [low for low, high in zip(earliest, latest, strict=True) if low == high]
    return (earliest, latest) if len(set(decided)) == len(decided) else None


class _Search:
    def __init__(self, rules: Rules, earliest: list[int], latest: list[int]) -> None:
        self._rules, self._earliest, self._latest = rules, earliest, latest
        self._ruled = sorted(ruled := rules.facilities)
        self._sizes = rules.sizes or [0] * rules.n
        free = (f for f in range(rules.n) if f not in ruled)
        self._free = sorted(free, key=self._sizes.__getitem__)
        self._lefts = [0] * rules.n
        for left, right in rules.orders:
            self._lefts[right] |= 1 << left
        self._groups = [sum(1 << f for f in group) for group in rules.groups]
        self._dead_ends: set[State] = set()

    def run(self, budget: Budget, rng: random.Random) -> Answer:
        rng.shuffle(self._ruled)
        self._ruled.sort(key=self._latest.__getitem__)
        rules, layout = self._rules, list[int]()
        start = (0, tuple(gap.need for gap in rules.gaps))
        path = [(start, sum(self._sizes), self._choices(start, 0, sum(self._sizes)))]
        while path and len(layout) < rules.n:
            (placed, needs), room, choices = path[-1]
            budget.steps -= 1 + len(rules.gaps)
            if budget.steps < 0:
                return "unknown"
            if (f := next(choices, None)) is None:
                self._dead_ends.add(path.pop()[0])
                del layout[-1:]
            elif (after := after_step(rules, needs, placed, f)) is not None and (
                state := (placed | 1 << f, after)
            ) not in self._dead_ends:
                layout.append(f)
                room -= self._sizes[f]
                path.append((state, room, self._choices(state, len(layout), room)))
                budget.steps -= len(self._ruled) + len(self._groups)
        return layout if path else "none"

    def _choices(self, state: State, place: int, room: int) -> Iterator[int]:
        """Who may stand next, the most urgent first. `room` is the size of all that are left."""
        (placed, needs), sizes = state, self._sizes
        waiting = [f for f in self._ruled if not placed >> f & 1]
        if any(self._latest[f] < at for at, f in enumerate(waiting, place)):
            return
        wants_room = False
        for (one, other, _), need in zip(self._rules.gaps, needs, strict=True):
            ends = [f for f in (one, other) if not placed >> f & 1]
            if need > room - sum(sizes[f] for f in ends):
                return
            wants_room |= len(ends) == 1 and need > 1
        allowed = ~placed
        for group in self._groups:
            if group & placed not in (0, group):
                allowed &= group
        for f in waiting:
            if allowed >> f & 1 and not self._lefts[f] & ~placed and self._earliest[f] <= place:
                yield f
        # Those without rules differ only in size, and the narrowest will do outside a gap.
        free = (f for f in self._free if allowed >> f & 1)
        if wants_room:
            yield from reversed({sizes[f]: f for f in free}.values())
        elif (narrowest := next(free, None)) is not None:
            yield narrowest
