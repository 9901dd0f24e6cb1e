"""The layout search under rules.

Facilities whose place is decided stay there, and the others pass them. Every other rule is a
penalty that starts low and rises, so that a descent can cross layouts that break it.

The kernels measure rooms in floating point, and leniently. The exact rules decide what is kept.
"""

from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Ints
from ..instance import Instance, with_flows
from ..kernels.compiled import fast_kernel, inline_kernel
from ..kernels.draws import random_below
from ..rules.feasibility import place_windows
from ..rules.rule import Rule
from ..tracker import Tracker
from .moves import measure, readable

_RISE, _RISES = 5.0, 9  # Of the penalty, while rules stay broken.
_RESTART_AFTER = 3  # Kicks without a gain, per facility.
_NONE = 1e300  # The cost of no layout.
_LENIENCE = 1e-12  # The share of the row's length by which a room may seem too short.
_ATTEMPTS = 4  # Of one call, while its best layout misses a room by less than that.


class Problem(NamedTuple):
    widths: Floats
    flows: Floats
    slots: Ints  # The places that are not decided.
    orders: Ints
    members: Ints  # Those of all groups,
    group_starts: Ints  # and where each group's begin.
    gaps: Ints
    needs: Floats
    mean_width: float
    penalty: float  # About what it costs to pass a neighbour.


class Row(NamedTuple):
    """A layout, with what prices its moves."""

    layout: Ints
    place: Ints
    edge: Floats  # Each facility's left one.
    balance: Floats


class RuledWalk:
    """One thread's search, which can be continued."""

    def __init__(self, instance: Instance, first: Ints, seed: int) -> None:
        rules, n = instance.rules, instance.n
        earliest, latest = np.array(place_windows(rules))
        pinned = np.flatnonzero(earliest == latest)
        slots = np.setdiff1d(np.arange(n), earliest[pinned])
        layout = np.empty(n, np.int64)
        layout[earliest[pinned]], layout[slots] = pinned, first[~np.isin(first, pinned)]
        width = float(instance.widths.mean())
        self._rules, self._slack = rules, _LENIENCE * n * width
        least = float(instance.widths.min())
        needs = np.array([max(gap.need / rules.per_length, least) for gap in rules.gaps])
        self._widths = instance.widths.copy()
        widths = self._widths.view()
        widths.flags.writeable = False
        self._problem = Problem(
            widths,
            readable(instance)[1],
            slots,
            np.array(rules.orders, np.int64).reshape(-1, 2),
            np.array([f for group in rules.groups for f in group], np.int64),
            np.cumsum([0, *map(len, rules.groups)]),
            np.array([gap[:2] for gap in rules.gaps], np.int64).reshape(-1, 2),
            _shortened(needs, self._slack),
            width,
            width * float(instance.flows.sum()) / n / 8 or 1.0,
        )
        self._row = Row(layout, np.empty(n, np.int64), np.empty(n), np.empty(n))
        self._random = np.array([seed], np.uint64)
        self._accepted, self._found, self.best = layout.copy(), layout.copy(), layout.copy()
        self._state, self._cost = np.array([_NONE, _NONE, _NONE, 0.0]), _NONE

    @staticmethod
    def for_run(tracker: Tracker) -> "RuledWalk":
        """Where rules leave few layouts, a random start may never reach one."""
        instance, rng = with_flows(tracker.instance), tracker.rng
        first = tracker.layout if rng.random() < 0.5 else rng.permutation(instance.n)
        return RuledWalk(instance, first, int(rng.integers(1, 2**63)))

    def advance(self, steps: float) -> float:
        """Return the best cost so far, less its constant. With no steps it descends once."""
        kept = (self._accepted, self._found, self._state)
        for _ in range(_ATTEMPTS):
            _walk(self._problem, self._row, *kept, self._random, float(steps))
            if (cost := float(self._state[2])) >= self._cost:
                break
            if not (broken := self._rules.broken_by(self._found) if self._rules.gaps else []):
                self.best, self._cost = self._found.copy(), cost
                break
            self._show_near_misses(broken)
        return self._cost

    def _show_near_misses(self, broken: list[Rule]) -> None:
        """Narrow what fills each room until the kernels see it too. Others may still just fit."""
        place = np.argsort(self._found)
        for rule in broken:
            ends = place[list(rule.facilities)]
            between = self._found[ends.min() + 1 : ends.max()]
            self._widths[between] = _shortened(self._widths[between], 2 * self._slack)
        self._state[:] = _NONE, _NONE, _NONE, 0.0


def _shortened(lengths: Floats, amount: float) -> Floats:
    return np.maximum(lengths - amount, lengths / 2)


def descend_under_rules(instance: Instance, layout: Ints) -> Ints:
    """From the layout and from its mirror image. The result breaks a rule if both descents do."""
    starts = (layout, layout[::-1]) if instance.rules.have_direction else (layout,)
    walks = [RuledWalk(instance, start, 0x9E3779B97F4A7C15 + int(start[0])) for start in starts]
    return min(walks, key=lambda walk: walk.advance(0)).best


@fast_kernel
def _take_up(problem: Problem, row: Row) -> float:
    edge = 0.0
    for p in range(len(row.layout)):
        f = row.layout[p]
        row.place[f], row.edge[f] = p, edge
        edge += problem.widths[f]
    return measure(problem.widths, problem.flows, row.layout, row.balance)


@inline_kernel
def _breach(problem: Problem, row: Row) -> float:
    """About how many places the rules are from being kept."""
    place, total = row.place, 0.0
    for rule in range(len(problem.orders)):
        total += max(place[problem.orders[rule, 0]] - place[problem.orders[rule, 1]], 0)
    for group in range(len(problem.group_starts) - 1):
        first, last = problem.group_starts[group], problem.group_starts[group + 1]
        low, high = len(place), 0
        for at in range(first, last):
            low, high = min(low, place[problem.members[at]]), max(high, place[problem.members[at]])
        total += high - low + 1 - (last - first)
    for rule in range(len(problem.gaps)):
        a, b = problem.gaps[rule, 0], problem.gaps[rule, 1]
        if place[a] > place[b]:
            a, b = b, a
        room = row.edge[b] - row.edge[a] - problem.widths[a] if place[b] > place[a] + 1 else 0.0
        if room < problem.needs[rule]:
            total += 0.3 + (problem.needs[rule] - room) / problem.mean_width
    return total


@inline_kernel
def _exchange(problem: Problem, row: Row, slot: int) -> float:
    """Exchange the facilities in a slot and the next, and return the change in cost."""
    widths, layout, balance = problem.widths, row.layout, row.balance
    first, span, change = problem.slots[slot], problem.slots[slot + 1] - problem.slots[slot], 0.0
    for turn in range(2 * span - 1):  # One goes right, and then the other left.
        p = first + (turn if turn < span else 2 * span - 2 - turn)
        f, g = layout[p], layout[p + 1]
        flow = problem.flows[f, g]
        change += widths[g] * (balance[f] + flow) - widths[f] * (balance[g] - flow)
        balance[f] += 2 * flow
        balance[g] -= 2 * flow
        layout[p], layout[p + 1], row.place[f], row.place[g] = g, f, p + 1, p
        row.edge[g] = row.edge[f]
        row.edge[f] += widths[g]
    return change


@fast_kernel
def _slide(
    problem: Problem, row: Row, at: int, size: int, to: int, penalty: float, best: Floats
) -> None:
    """Move the stretch of `size` slots from `at` to `to`.

    `best` holds the change in cost so far, the least penalised change, and where that was.
    """
    way, change = 1 if to > at else -1, best[0]
    for start in range(at, to, way):
        for turn in range(size):
            slot = start + size - 1 - turn if way > 0 else start - 1 + turn
            change += _exchange(problem, row, slot)
        if penalty > 0 and change < best[1]:
            value = change + penalty * _breach(problem, row)
            if value < best[1]:
                best[1], best[2] = value, start + way
    best[0] = change


@fast_kernel
def _descend(problem: Problem, row: Row, penalty: float, sweeps: int, random: Ints) -> int:
    """Move facilities and stretches to their best slots. Return about how many steps it took."""
    count, best = len(problem.slots), np.zeros(3)
    idle = tried = steps = 0
    at = random_below(random, count)
    least_gain = 1e-11 * problem.penalty * count
    while idle < count and tried < sweeps * count:
        idle, tried = idle + 1, tried + 1
        for kind in range(2):
            size = _group_from(problem, row, at) if kind else 1
            if kind == 0 or size > 1:
                now = penalty * _breach(problem, row)
                best[0], best[1], best[2] = 0.0, now * (1 - 1e-9) - least_gain, at
                _slide(problem, row, at, size, 0, penalty, best)
                _slide(problem, row, 0, size, count - size, penalty, best)
                _slide(problem, row, count - size, size, int(best[2]), 0.0, best)
                idle, steps = idle if best[2] == at else 0, steps + 8 * size * count
        at = at + 1 if at + 1 < count else 0
    return steps


@fast_kernel
def _group_from(problem: Problem, row: Row, at: int) -> int:
    """How many slots from `at` on are held together by groups that start among them."""
    first = last = problem.slots[at]
    grown = True
    while grown:
        grown = False
        for group in range(len(problem.group_starts) - 1):
            begin, end = problem.group_starts[group], problem.group_starts[group + 1]
            low, high = len(row.place), 0
            for member in range(begin, end):
                place = row.place[problem.members[member]]
                low, high = min(low, place), max(high, place)
            if first <= low <= last < high and high - low < end - begin:
                last, grown = high, True
    return min(last - first + 1, len(problem.slots) - at)


@fast_kernel
def _kick(problem: Problem, row: Row, random: Ints, whole: bool) -> None:
    """Shuffle all, reverse a stretch, rotate it, or exchange a few facilities."""
    slots, layout, count = problem.slots, row.layout, len(problem.slots)
    first, last = random_below(random, count), random_below(random, count)
    first, last, kind = min(first, last), max(first, last), random_below(random, 4)
    if whole or kind > 1:
        for _ in range(2 * count if whole else 1 + random_below(random, min(count // 6, 20) + 1)):
            p, q = slots[random_below(random, count)], slots[random_below(random, count)]
            layout[p], layout[q] = layout[q], layout[p]
        return
    middle = first + random_below(random, last - first + 1)
    for turn in range(3 if kind else 1):  # Three reversals make a rotation.
        low, high = middle + 1 if turn == 2 else first, middle if turn == 1 else last
        for step in range((high - low + 1) // 2):
            p, q = slots[low + step], slots[high - step]
            layout[p], layout[q] = layout[q], layout[p]


@fast_kernel
def _walk(
    problem: Problem,
    row: Row,
    accepted: Ints,
    best: Ints,
    state: Floats,
    random: Ints,
    steps: float,
) -> None:
    """`state` holds the accepted cost, the best since the restart, the best, and idle kicks."""
    n = len(best)
    if len(problem.slots) < 2:
        state[2] = _take_up(problem, row)
        return
    sweeps = max(int(2e6 / n**2), 2)  # Keeps a call short on a large instance.
    while steps >= 0:
        penalty, cost = problem.penalty * 2.0 ** (random_below(random, 7) - 3), _NONE
        _take_up(problem, row)
        for _ in range(_RISES):
            steps -= _descend(problem, row, penalty, sweeps, random) + n * n
            own = _take_up(problem, row)
            if _breach(problem, row) == 0:
                cost = own
                break
            penalty *= _RISE
        state[3] = 0 if cost < state[1] * (1 - 1e-12) else state[3] + 1
        is_best = cost < state[2]
        state[1], state[2] = min(state[1], cost), min(state[2], cost)
        is_accepted = cost <= max(state[0], state[1] * (1 + 0.3 / n**1.5))
        state[0] = cost if is_accepted else state[0]
        for p in range(n):
            best[p] = row.layout[p] if is_best else best[p]
            accepted[p] = row.layout[p] = row.layout[p] if is_accepted else accepted[p]
        restart = state[3] > _RESTART_AFTER * n
        if restart:
            state[0], state[1], state[3] = _NONE, _NONE, 0
        _kick(problem, row, random, restart)
