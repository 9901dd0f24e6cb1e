"""The layout search for any middle costs. A move is a run of swaps, each priced in O(n)."""

import math

import numpy as np

from ..arrays import Floats, Ints
from ..kernels.compiled import fast_kernel
from ..middles import MiddleCosts
from ..tracker import Tracker

_PLACES_TRIED = 12  # Under rules, for a layout that keeps them already.


def descend_by_middles(problem: MiddleCosts, layout: Ints, sweeps: int = 200) -> Ints:
    """Under rules it first breaks fewer of them, and then costs less."""
    layout, least_gain = layout.astype(np.int64), 1e-15 * problem.most_between
    if not problem.stated_rules:
        _descend(problem.costs, layout, least_gain, sweeps)
        return layout

    def broken(own: Ints) -> int:
        return len(problem.rules.broken_by(own))

    layout = min(layout, layout[::-1].copy(), key=broken)
    changes, faults, idle = np.empty(problem.n), broken(layout), 0
    for turn in range(sweeps * problem.n):
        at, idle = turn % problem.n, idle + 1
        _price_places(problem.costs, layout, at, changes)
        for to in np.argsort(changes)[: problem.n if faults else _PLACES_TRIED].tolist():
            gains = changes[to] < -least_gain
            if not (gains or faults):
                break
            moved = np.insert(np.delete(layout, at), to, layout[at])
            if (count := broken(moved)) < faults + gains:
                layout, faults, idle = moved, count, 0
                break
        if idle >= problem.n:
            break
    return layout


class MiddlesWalk:
    """One thread's search, which can be continued."""

    def __init__(self, tracker: Tracker) -> None:
        assert isinstance(tracker.instance, MiddleCosts)
        self._problem, self._rng = tracker.instance, tracker.rng.spawn(1)[0]
        self.best, self._cost, self._steps = tracker.layout.copy(), math.inf, 0.0

    def advance(self, steps: float) -> float:
        problem, rng, n = self._problem, self._rng, self._problem.n
        self._steps += steps
        while self._steps > 0:
            # In the time of other searches' steps. Python's own work dominates on small problems,
            # but must leave the smallest more than a descent or two.
            self._steps -= 12 * n**3 + min(4e4, 2 * n**4) * (n if problem.stated_rules else 1)
            start = self.best.copy()
            first, last = sorted(rng.integers(n + 1, size=2))
            if self._cost == math.inf or rng.random() < 0.2:
                start = (
                    rng.permutation(n)
                    if not problem.stated_rules or self._cost < math.inf
                    else start
                )
            elif rng.random() < 0.5:
                start[first:last] = start[first:last][::-1].copy()
            else:
                start[first:last] = np.roll(start[first:last], rng.integers(n))
            layout = problem.rules.oriented(descend_by_middles(problem, start))
            if layout is not None and (cost := problem.price(layout)) <= self._cost:
                self.best, self._cost = layout, cost
        return self._cost


@fast_kernel
def _price_places(costs: Floats, layout: Ints, at: int, changes: Floats) -> None:
    """What moving the member `at` to each place adds to the cost."""
    n, f, sides = len(layout), layout[at], np.empty(len(layout))
    changes[at] = 0
    for way in (1, -1):
        for place in range(n):
            sides[layout[place]] = 1.0 if (place - at) * way < 0 else -1.0
        total = 0.0
        for place in range(at + way, n if way > 0 else -1, way):
            g = layout[place]
            passed, moving = costs[g, f], costs[f, g]
            for other in range(n):
                total += sides[other] * (passed[other] - moving[other])
            changes[place], sides[g] = total, 1.0


@fast_kernel
def _descend(costs: Floats, layout: Ints, least_gain: float, sweeps: int) -> None:
    n, idle, changes = len(layout), 0, np.empty(len(layout))
    for turn in range(sweeps * n):
        at, idle = turn % n, idle + 1
        _price_places(costs, layout, at, changes)
        to = at
        for place in range(n):
            to = place if changes[place] < changes[to] else to
        if changes[to] < -least_gain:
            f, way, idle = layout[at], 1 if to > at else -1, 0
            for place in range(at, to, way):
                layout[place] = layout[place + way]
            layout[to] = f
        if idle >= n:
            return
