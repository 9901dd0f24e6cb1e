"""The dynamic programme over subsets, in O(n·2ⁿ) time. It shares no code with any bound.

Between the centres of two neighbours passes the flow that leaves the set S to their left. So
with cut(S) for that flow, placing f last in S adds width(f) · (cut(S − f) + cut(S)) / 2. All
terms are non-negative, which keeps the relative error to a few n·ε however the data are scaled.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import ClassVar

import numpy as np

from ..common.arrays import EPSILON, Floats, Ints
from ..common.instance import with_flows
from ..common.kernels.warm_up import SEARCHING
from ..common.limits import Limits
from ..common.method import Method
from ..common.middles import MiddleCosts
from ..common.result import Ending, Recompute
from ..common.tracker import Tracker
from .subsets_middles import fill_by_middles, step_cost
from .subsets_steps import StepCost, Steps, last_steps, search_with_gaps
from .verifier import LARGEST_FOR_SUBSETS

FEW = 14  # Up to here NumPy takes milliseconds, and the verifier a fraction of a second.
_SETS_PER_CALL = 1 << 19

MayBeLast = Callable[[Ints], Ints]  # For each set, the bit set of such members.


@dataclass(frozen=True)
class SubsetProgramme(Method):
    uses_rules = plans = True
    warm_up_steps: ClassVar[tuple[str, ...]] = (
        SEARCHING,
        "srflp.exact.warm_up:enumerating",
    )

    def chosen(self, n: int, limits: Limits) -> Method:
        return FewSubsets() if n <= FEW else self

    def solver_name(self) -> str:
        return "subsets"

    def memory(self, n: int) -> float:
        return 16.0 * 2 ** min(n, 1000)

    def stops_promptly(self, n: int) -> bool:
        return True

    def certifies(self, n: int) -> bool:
        return n <= LARGEST_FOR_SUBSETS

    def run(self, tracker: Tracker) -> Ending:
        solve_by_subsets(tracker)
        return Ending("stopped", "the rules of the kind apart need more memory than there is")


@dataclass(frozen=True)
class FewSubsets(SubsetProgramme):
    """For so few facilities that it needs no layout to begin with, and so no compiled kernel."""

    zero_counters: tuple[str, ...] = ()  # Those that the results of the caller always have.

    warm_up_steps = ()

    def chosen(self, n: int, limits: Limits) -> Method:
        return self

    def load_libraries(self) -> None:
        """NumPy is enough."""

    def start(self, tracker: Tracker) -> None:
        tracker.counters |= dict.fromkeys(self.zero_counters, 0)
        tracker.offer_bound(tracker.instance.constant)
        solve_by_subsets(tracker)


def solve_by_subsets(tracker: Tracker) -> None:
    instance = tracker.instance
    n, steps = instance.n, Steps.of(instance.rules)
    if isinstance(instance, MiddleCosts):
        table = np.zeros((1 << n, 2))
        fill_by_middles(tracker, table[:, 0], instance.costs, steps)
        price: StepCost = partial(step_cost, instance.costs)
        constant = instance.constant
    else:
        flows, widths = with_flows(instance).flows, instance.widths
        table = fill_by_cuts(flows, widths, steps.may_be_last, lambda: tracker.halted)
        price, constant = partial(_step_by_cuts, table, widths), 0.0
    if tracker.halted and n > FEW:
        return
    least, members, layout = constant + table.item(-1, 0), len(table) - 1, list[int]()
    while members and least < np.inf:
        layout.insert(0, min(last_steps(table, price, steps, members))[2])
        members ^= 1 << layout[0]
    if layout:
        tracker.offer_layout(np.array(layout if instance.rules else layout[::-1]))
    if layout and instance.rules.gaps:
        least = search_with_gaps(tracker, table, price, steps, constant)
    tracker.counters["subsets"] = len(table)
    least = (least if layout else tracker.upper_bound) * (1 - 8 * n * EPSILON)
    tracker.offer_bound(least, Recompute("subsets") if n <= LARGEST_FOR_SUBSETS else None)


def fill_by_cuts(
    flows: Floats,
    widths: Floats,
    may_be_last: MayBeLast,
    is_halted: Callable[[], bool],
    tolled: Ints | None = None,
    toll: float = 0.0,
) -> Floats:
    """For each set at the left end, its least cost, and its cut: the flows out of its rows.

    `tolled` has, for each set, the bit set of members that pay the `toll` as its last.
    """
    n, halves = len(widths), widths / 2
    table = np.zeros((1 << n, 2))
    low, high = _subset_sums(flows[: n // 2]), _subset_sums(flows[n // 2 :])
    tolled = np.zeros(len(table), np.int32) if tolled is None else tolled
    if n <= FEW:
        _fill_by_size(table, halves, low, high, may_be_last, tolled, toll)
        return table
    from .subsets_kernel import fill_sets

    for first in range(1, len(table), _SETS_PER_CALL):
        if not is_halted():
            allowed = may_be_last(np.arange(first, min(first + _SETS_PER_CALL, len(table))))
            fill_sets(table, first, allowed, tolled[first:], toll, halves, low, high)
    return table


def _step_by_cuts(table: Floats, widths: Floats, rest: int, f: int) -> float:
    return float(widths.item(f) / 2 * (table.item(rest, 1) + table.item(rest | 1 << f, 1)))


def _subset_sums(rows: Floats) -> Floats:
    sums = np.zeros((1, rows.shape[1]))
    for row in rows:
        sums = np.concatenate([sums, sums + row])
    return sums


def _fill_by_size(
    table: Floats,
    halves: Floats,
    low: Floats,
    high: Floats,
    lasts: MayBeLast,
    tolled: Ints,
    toll: float,
) -> None:
    """As the kernel does, but all sets of one size at once, in uncompiled NumPy."""
    n, sets = len(halves), np.arange(len(table))
    bits = 1 << np.arange(n)
    inside = sets[:, None] & bits > 0
    into = low[sets & (len(low) - 1)] + high[sets >> n // 2]
    least, cut, sizes = table[:, 0], table[:, 1], inside.sum(axis=1)
    cut[:] = (into * ~inside).sum(axis=1)
    may_be_last = lasts(sets)[:, None] & bits > 0
    for size in range(1, n + 1):
        level = sets[sizes == size]
        rest = level[:, None] ^ bits
        costs = least[rest] + halves * (cut[rest] + cut[level, None])
        costs += toll * (tolled[level, None] & bits > 0)
        least[level] = costs.min(axis=1, where=may_be_last[level], initial=np.inf)
