"""The subset programme's steps for any middle costs: f pays for each pair that it parts."""

import numpy as np

from ..common.arrays import Floats
from ..common.tracker import Tracker
from .subsets_steps import Steps

_LOW = 14  # The sets that share their other members are filled together.


def step_cost(costs: Floats, rest: int, f: int) -> float:
    """For f right after the set `rest`."""
    inside = (rest >> np.arange(len(costs)) & 1).astype(float)
    return float(inside @ costs[f] @ (1 - inside))


def fill_by_middles(tracker: Tracker, least: Floats, costs: Floats, steps: Steps) -> None:
    """Each set's least cost. It adds only non-negative terms."""
    n = len(costs)
    low = min(n, _LOW)
    sets, bits = np.arange(1 << low), 1 << np.arange(low)
    inside = (sets[:, None] & bits > 0).astype(float)
    among_low = np.column_stack(
        [((inside @ own[:low, :low]) * (1 - inside)).sum(axis=1) for own in costs]
    )
    levels = [sets[inside.sum(axis=1) == size] for size in range(low + 1)]
    for first in range(0, len(least), len(sets)):
        if tracker.halted:
            return
        high = (first >> np.arange(low, n) & 1).astype(float)
        across = costs[:, :low, low:]
        paid = among_low + inside @ (across @ (1 - high)).T + (1 - inside) @ (across @ high).T
        paid += high @ costs[:, low:, low:] @ (1 - high)
        # A member's own row and column are 0, so it may count as inside.
        paid[steps.may_be_last(first + sets)[:, None] >> np.arange(n) & 1 == 0] = np.inf
        own = np.full(len(sets), np.inf)
        own[0] = np.inf if first else 0
        for f in np.flatnonzero(high) + low:
            np.minimum(own, least[first - (1 << f) :][: len(sets)] + paid[:, f], out=own)
        for level in levels[1:]:
            best = (own[level[:, None] ^ bits] + paid[level, :low]).min(axis=1)
            own[level] = np.minimum(own[level], best)
        least[first : first + len(sets)] = own
