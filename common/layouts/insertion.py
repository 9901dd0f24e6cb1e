"""Local search by moving one facility, and the iterated search built on it."""

import math
from typing import Any

import numpy as np

from ..arrays import Floats, Ints
from ..instance import with_flows
from ..kernels.compiled import fast_kernel, inline_kernel
from ..kernels.draws import random_below
from ..middles import MiddleCosts
from ..problem import Problem
from ..tracker import Tracker
from .by_middles import MiddlesWalk, descend_by_middles
from .moves import measure, move, readable
from .ruled import RuledWalk, descend_under_rules

_STEPS_PER_CALL = 2e7  # About 30 ms, so that limits are seen in time.
_RESTART_AFTER = 6  # Kicks without a gain, per facility.
# A kick may lose one of these over n^1.5 of the cost. Each restart takes the next: the first suits
# the published instances, and the second those with many nearly equal layouts.
_THRESHOLDS = (0.3, 0.02)


def descend(instance: Problem, layout: Ints, sweeps: int = 200) -> Ints:
    """Move facilities to their best places until none gains."""
    if isinstance(instance, MiddleCosts):
        return descend_by_middles(instance, layout, sweeps)
    instance = with_flows(instance)
    if instance.rules:
        return descend_under_rules(instance, layout)
    layout = layout.astype(np.int64)
    widths, flows = readable(instance)
    balance = np.empty(instance.n)
    cost = measure(widths, flows, layout, balance)
    _descend(widths, flows, layout, balance, 1e-14 * cost, sweeps)
    return layout


def search_briefly(tracker: Tracker) -> None:
    """Every run's start: short beside any bound, and nearly always optimal up to n = 30."""
    n = tracker.instance.n
    iterated_search(tracker, min(200 * n**3, 2e7))
    tracker.own_layout = False
    tracker.offer_bound(tracker.raw_bound)  # Tells whoever follows the run.


def iterated_search(tracker: Tracker, steps: float, seconds: float = math.inf) -> None:
    """Kick and descend on each thread, from random layouts, for about `steps` priced places."""
    begin: Any = RuledWalk.for_run if tracker.instance.rules else _Walk
    begin = MiddlesWalk if isinstance(tracker.instance, MiddleCosts) else begin
    walks = [begin(tracker) for _ in range(tracker.team.size)]
    # Pricing a layout takes n² steps too, so large instances get longer calls.
    most, offered = max(_STEPS_PER_CALL, 15 * tracker.instance.n**2), math.inf
    ended = tracker.seconds + seconds
    while steps > 0 and tracker.seconds < ended:
        share = min(steps / len(walks), most)
        steps -= share * len(walks) + 1
        costs = tracker.team.each(lambda member: walks[member].advance(share))  # noqa: B023
        if min(costs) < offered:
            offered = min(costs)
            tracker.offer_layout(walks[costs.index(offered)].best)
        if tracker.done:
            return


class _Walk:
    """One thread's search, which can be continued."""

    def __init__(self, tracker: Tracker) -> None:
        self.data = readable(with_flows(tracker.instance))
        self.random = tracker.rng.integers(1, 2**63, 1, dtype=np.uint64)
        first = tracker.rng.permutation(tracker.instance.n)
        self.layouts = np.tile(first.astype(np.int64), (3, 1))  # Trial, accepted and best.
        self.best = self.layouts[2]
        self.state = np.array([1e300, 1e300, 1e300, 0, tracker.rng.integers(len(_THRESHOLDS))])

    def advance(self, steps: float) -> float:
        """Return the best cost so far, less its constant."""
        _walk(*self.data, self.layouts, self.state, self.random, float(steps))
        return float(self.state[2])


@fast_kernel
def _descend(
    widths: Floats, flows: Floats, layout: Ints, balance: Floats, least_gain: float, sweeps: int
) -> tuple[float, int]:
    """Return the change in cost, and how many facilities were tried."""
    n = len(layout)
    total, idle, tried, at = 0.0, 0, 0, 0
    while idle < n and tried < sweeps * n:
        f = np.uint64(layout[at])
        width, best, to = widths[f], -least_gain, at
        change, own = 0.0, balance[f]
        for p in range(at + 1, n):
            g = np.uint64(layout[np.uint64(p)])
            flow = flows[f, g]
            change += widths[g] * (own + flow) - width * (balance[g] - flow)
            own += 2 * flow
            if change < best:
                best, to = change, p
        change, own = 0.0, balance[f]
        for p in range(at - 1, -1, -1):
            g = np.uint64(layout[np.uint64(p)])
            flow = flows[f, g]
            change += width * (balance[g] + flow) - widths[g] * (own - flow)
            own -= 2 * flow
            if change < best:
                best, to = change, p
        idle, tried = idle + 1, tried + 1
        if to != at:
            total += move(widths, flows, layout, balance, at, to)
            idle = 0
        at = at + 1 if at + 1 < n else 0
    return total, tried


@inline_kernel
def _kick(widths: Floats, flows: Floats, layout: Ints, balance: Floats, random: Ints) -> float:
    """Reverse a stretch, move a block, or scatter a few facilities. Return the change in cost."""
    n = len(layout)
    first, last = random_below(random, n), random_below(random, n)
    first, last = min(first, last), max(first, last)
    kind, change = random_below(random, 4), 0.0
    if kind == 0:
        for to in range(last, first, -1):
            change += move(widths, flows, layout, balance, first, to)
    elif kind == 1:
        for _ in range(1 + random_below(random, max(last - first, 1))):
            change += move(widths, flows, layout, balance, first, last)
    else:
        for _ in range(2 + random_below(random, min(n // 3, 40) + 1)):
            at, to = random_below(random, n), random_below(random, n)
            change += move(widths, flows, layout, balance, at, to)
    return change


@fast_kernel
def _walk(
    widths: Floats, flows: Floats, layouts: Ints, state: Floats, random: Ints, steps: float
) -> None:
    """Accept kicks that lose little against the best since the last restart."""
    n = len(widths)
    trial, accepted, best = layouts[0], layouts[1], layouts[2]
    accepted_cost, local_cost, best_cost, idle = state[0], state[1], state[2], state[3]
    restarts, balance = int(state[4]), np.empty(n)
    cost = measure(widths, flows, trial, balance)
    while steps > 0:
        sweeps = int(steps / n**2) + 4
        change, tried = _descend(widths, flows, trial, balance, 1e-14 * abs(cost) + 1e-300, sweeps)
        cost += change
        steps -= (tried + n) * n
        if cost < local_cost * (1 - 1e-14):
            cost = measure(widths, flows, trial, balance)  # Sheds the drift of the updates.
        if cost < best_cost:
            best_cost = cost
            for p in range(n):
                best[p] = trial[p]
        if tried == sweeps * n:  # Out of steps in mid-descent: the next call goes on.
            continue
        idle = 0 if cost < local_cost * (1 - 1e-12) else idle + 1
        local_cost = min(cost, local_cost)
        threshold = _THRESHOLDS[restarts % len(_THRESHOLDS)] / n**1.5
        if cost <= max(accepted_cost, local_cost * (1 + threshold)):
            accepted_cost = cost
            for p in range(n):
                accepted[p] = trial[p]
        else:
            for p in range(n):
                trial[p] = accepted[p]
            cost = measure(widths, flows, trial, balance)
        if idle > _RESTART_AFTER * n:
            accepted_cost, local_cost, idle, restarts = 1e300, 1e300, 0, restarts + 1
            for p in range(n - 1, 0, -1):
                cost += move(widths, flows, trial, balance, random_below(random, p + 1), p)
        cost += _kick(widths, flows, trial, balance, random)
    state[0], state[1], state[2], state[3] = accepted_cost, local_cost, best_cost, idle
    state[4] = restarts
