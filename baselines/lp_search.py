"""Cutting planes and branching on top of HiGHS's LP solvers.

HiGHS's own MIP search gives no multipliers, so its bound could not be recomputed. Here each
node's bound is.
"""

import heapq
import itertools
import math
from collections.abc import Callable
from functools import partial

import numpy as np

from ..common.arrays import Floats
from ..common.relaxation.points import offer_best_layout
from ..common.relaxation.solution import Solution
from ..common.result import Ending, Evidence
from ..common.tracker import Tracker
from .highs import HighsLp
from .lp import Box, Constraints, Lp

OfferLayouts = Callable[[Floats], None]

_WHOLE = 1e-9
_BYTES_PER_NODE = 400


def solve_in_rounds(
    tracker: Tracker,
    highs: HighsLp,
    offer_layouts: OfferLayouts,
    solution: Callable[[Lp, Floats, Floats], Solution],
    separate: Callable[[Floats], Constraints] | None = None,
    evidence: Callable[[Constraints, Floats], Evidence] | None = None,
) -> float | None:
    """Return the estimate of the last point, once `separate` finds no cut for it."""
    while True:
        bound, point, multipliers, estimate = highs.solve()
        tracker.offer_bound(bound, evidence and evidence(highs.lp.constraints, multipliers))
        if point is not None:
            tracker.offer_point(partial(solution, highs.lp, point, multipliers))
            offer_layouts(point)
        if tracker.done:
            return None
        if estimate is None or point is None:
            raise highs.failure()
        if separate is None or not len((cuts := separate(point)).rhs):
            return estimate
        tracker.count("cuts", len(cuts.rhs))
        highs.add(cuts)


def branch_and_bound(
    tracker: Tracker, lp: Lp, binaries: int, offer_layouts: OfferLayouts
) -> Ending:
    """Make the first `binaries` variables whole. It dives from the node with the least bound."""
    highs = HighsLp(lp, tracker, "simplex")
    age = itertools.count()
    waiting = [(tracker.raw_bound, next(age), np.full(binaries, -1, np.int8))]
    most_waiting = tracker.limits.memory_bytes() / (_BYTES_PER_NODE + binaries)
    closed = math.inf  # The least bound of a leaf.
    offer_best_layout(tracker)
    while waiting and not tracker.done:
        if len(waiting) > most_waiting:
            raise MemoryError("the open nodes have filled the memory limit")
        bound, _, fixed = heapq.heappop(waiting)
        while not (tracker.halted or tracker.prunes(bound)):
            highs.restrict(_box(lp, fixed))
            solution = highs.solve()
            tracker.count("nodes")
            bound = max(bound, solution.bound)
            if tracker.prunes(bound):
                break
            point = None if solution.estimate is None else solution.point
            values = np.full(binaries, 0.5) if point is None else point[:binaries]
            fractions = np.where(fixed < 0, np.minimum(values, 1 - values), 0)
            variable = int(np.argmax(fractions))
            if fractions[variable] < _WHOLE:
                if point is not None:
                    offer_layouts(point)
                break
            other = fixed.copy()
            fixed[variable] = values[variable] > 0.5
            other[variable] = 1 - fixed[variable]
            heapq.heappush(waiting, (bound, next(age), other))
        closed = min(closed, bound)
        offer_best_layout(tracker)
        tracker.offer_bound(
            min(closed, tracker.upper_bound, waiting[0][0] if waiting else math.inf)
        )
    return Ending("stalled", "the search has ended, but HiGHS's multipliers leave a gap")


def _box(lp: Lp, fixed: Floats) -> Box:
    lower, upper = lp.lower.copy(), lp.upper.copy()
    where = np.flatnonzero(fixed >= 0)
    lower[where] = upper[where] = fixed[where]
    return lower, upper
