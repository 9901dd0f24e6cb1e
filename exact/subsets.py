"""The dynamic programme over subsets, in O(n·2ⁿ) time. It shares no code with any bound.

Between the centres of two neighbours passes the flow that leaves the set S to their left. So
with cut(S) for that flow, placing f last in S adds width(f) · (cut(S − f) + cut(S)) / 2. All
terms are non-negative, which keeps the relative error to a few n·ε however the data are scaled.
"""

from dataclasses import dataclass

import numpy as np

from ..common.arrays import EPSILON, Floats
from ..common.kernels.compiled import kernel
from ..common.method import Method
from ..common.tracker import Tracker
from .certificate import Recompute
from .verifier import LARGEST_FOR_SUBSETS

_SETS_PER_CALL = 1 << 19


@dataclass(frozen=True)
class SubsetProgramme(Method):
    def solver_name(self) -> str:
        return "subsets"

    def memory(self, n: int) -> float:
        return 16.0 * 2 ** min(n, 1000)

    def stops_promptly(self, n: int) -> bool:
        return True

    def certifies(self, n: int) -> bool:
        return n <= LARGEST_FOR_SUBSETS

    def run(self, tracker: Tracker) -> None:
        solve_by_subsets(tracker)


def solve_by_subsets(tracker: Tracker) -> None:
    instance = tracker.instance
    n, halves = instance.n, instance.widths / 2
    low, high = _subset_sums(instance.flows[: n // 2]), _subset_sums(instance.flows[n // 2 :])
    table = np.zeros((1 << n, 2))  # For each set, its least cost and its cut.
    for first in range(1, len(table), _SETS_PER_CALL):
        if tracker.halted:
            return
        _fill(table, first, min(first + _SETS_PER_CALL, len(table)), halves, low, high)
    members, layout = len(table) - 1, []
    while members:
        _, last = min(
            (table[rest, 0] + halves[f] * (table[rest, 1] + table[members, 1]), f)
            for f in range(n)
            if (rest := members ^ 1 << f) < members
        )
        layout.append(last)
        members ^= 1 << last
    tracker.offer_layout(np.array(layout))
    tracker.counters["subsets"] = len(table)
    evidence = Recompute("subsets") if n <= LARGEST_FOR_SUBSETS else None
    tracker.offer_bound(table[-1, 0] * (1 - 8 * n * EPSILON), evidence)


def _subset_sums(rows: Floats) -> Floats:
    sums = np.zeros((1, rows.shape[1]))
    for row in rows:
        sums = np.concatenate([sums, sums + row])
    return sums


@kernel
def _fill(table: Floats, first: int, last: int, halves: Floats, low: Floats, high: Floats) -> None:
    """`low` and `high` give each facility's flow into the set's lower and upper half of bits."""
    n, half = len(halves), len(halves) // 2
    inside = np.zeros(n + 1, np.uint64)
    for members in range(first, last):
        into_low, into_high = low[members & (len(low) - 1)], high[members >> half]
        cut, count = 0.0, 0
        for f in range(n):
            member = members >> f & 1
            cut += (1 - member) * (into_low[f] + into_high[f])
            inside[count] = f
            count += member
        least = np.inf
        for f in inside[:count]:
            rest = np.uint64(members) ^ np.uint64(1) << f
            least = min(least, table[rest, 0] + halves[f] * (table[rest, 1] + cut))
        table[members, 0], table[members, 1] = least, cut
