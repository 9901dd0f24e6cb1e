"""What rules mean for the subset programme.

Places, orders and groups only say which members of a set may be its last. A gap depends on the
order within the set, so it takes a best-first search, with the programme's table as its guide.
"""

import heapq
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from ..common.arrays import Floats, Ints
from ..common.rules.ruleset import Rules, after_step
from ..common.tracker import Tracker

_BYTES_PER_LABEL = 400

Pairs = list[tuple[int, int]]
StepCost = Callable[[int, int], float]  # Of a facility right after a set.


class Steps(NamedTuple):
    by_size: Ints  # For each size of set, the bit set of those that may be last.
    orders: Pairs
    groups: list[int]  # Bit sets.

    @staticmethod
    def of(rules: Rules) -> "Steps":
        return Steps.under(rules.n, rules.places, rules.orders, rules.groups)

    @staticmethod
    def under(n: int, places: Pairs, orders: Pairs, groups: list[tuple[int, ...]]) -> "Steps":
        by_size = np.full(n + 1, (1 << n) - 1, np.int64)
        for f, place in places:
            by_size &= np.where(np.arange(n + 1) == place + 1, 1 << f, ~(1 << f))
        return Steps(by_size, orders, [sum(1 << f for f in group) for group in groups])

    def may_be_last(self, sets: Any) -> Any:
        """A bit set for each of the sets."""
        allowed = sets & self.by_size[np.bitwise_count(sets)]
        for left, right in self.orders:
            allowed = allowed & ~((sets >> right & 1) << left)
        for group in self.groups:
            is_open = (sets & group != 0) & (sets & group != group)
            allowed = allowed & (group | is_open - np.int64(1))
        return allowed


def last_steps(
    table: Floats, price: StepCost, steps: Steps, members: int
) -> list[tuple[float, float, int]]:
    """For each member that may be last: the set's least cost then, that step's cost, and itself."""
    allowed, found = int(steps.may_be_last(members)), []
    for f in range(members.bit_length()):
        if allowed >> f & 1:
            rest = members ^ 1 << f
            step = price(rest, f)
            found.append((table.item(rest, 0) + step, step, f))
    return found


def search_with_gaps(
    tracker: Tracker, table: Floats, price: StepCost, steps: Steps, constant: float
) -> float:
    """Build layouts from the right, the most promising first. Return the bound that is reached."""
    rules, full = tracker.instance.rules, len(table) - 1
    most = (tracker.limits.memory_bytes() - table.nbytes) / _BYTES_PER_LABEL
    needs = tuple(gap.need for gap in rules.gaps)
    waiting: list[Any] = [(constant + table.item(full, 0), full, constant, needs, ())]
    seen: dict[int, list[tuple[int, ...]]] = {}
    cutoff, taken = tracker.upper_bound, 0
    while waiting:
        bound, members, cost, needs, right = heapq.heappop(waiting)
        if not members:
            tracker.offer_layout(np.array(right))
        if not members or len(waiting) + taken > max(most, 1e5) or tracker.halted:
            return float(bound)
        # An earlier label of this set cost no more.
        earlier = seen.setdefault(members, [])
        if any(all(map(int.__le__, other, needs)) for other in earlier):
            continue
        earlier.append(needs)
        taken += 1
        for least, step, f in last_steps(table, price, steps, members):
            after = after_step(rules, needs, full ^ members, f) if cost + least < cutoff else None
            if after is not None:
                label = (cost + least, members ^ 1 << f, cost + step, after, (f, *right))
                heapq.heappush(waiting, label)
    return cutoff
