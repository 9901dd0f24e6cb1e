"""Bounds on the rest of a row: the subset programme from the right, with a price on each move."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ...common.arrays import Floats, Ints
from ...common.kernels.team import Team
from ..subsets import fill_by_cuts
from ..subsets_steps import Steps
from ..verifier.limits import STRETCHES_TOLLED
from .row import Row


class Completions(NamedTuple):
    price: float
    least: Floats  # For each set of facilities at the right end, its cost with its moves' price.

    def after(self, placed: Ints, members: Ints) -> Floats:
        """Once each member has joined its set. A free stretch changes nothing."""
        waiting = ~(placed.astype(np.int64) | 1 << np.minimum(members, 32))
        return np.asarray(self.least[waiting & len(self.least) - 1])


def completions(
    row: Row, prices: list[float], team: Team, is_halted: Callable[[], bool]
) -> list[Completions]:
    n, rules, away = row.n, row.rules, _away(row)
    places = [(f, n - 1 - place) for f, place in rules.places]
    steps = Steps.under(n, places, [(right, left) for left, right in rules.orders], rules.groups)
    stays = sum(1 << int(f) for f in np.flatnonzero(row.tolls > 1))
    costs = np.ascontiguousarray(row.costs[:n, :n].T)

    def may_be_first(sets: Ints) -> Ints:
        return np.asarray(steps.may_be_last(sets) & ~(away[sets] & stays))

    def work(thread: int) -> list[Completions]:
        given = costs, row.widths[:n], may_be_first, is_halted, away
        own = prices[thread :: team.size]
        return [Completions(price, fill_by_cuts(*given, price)[:, 0].copy()) for price in own]

    return [rest for own in team.each(work) for rest in own]


def _away(row: Row) -> Ints:
    """For each set at the right end, the members that have moved if they are its first.

    That must be so whichever free stretches stand left of it.
    """
    n, offsets, edges = row.n, {0}, np.zeros(1, row.sizes.dtype)
    # On Python's own integers it would take minutes.
    if row.size - n > STRETCHES_TOLLED or (row.sizes.dtype == object and n > 16):
        return np.zeros(1 << n, np.int32)
    for size in row.sizes[n:].tolist():
        offsets |= {own + size for own in offsets}
    for size in row.sizes[:n]:
        edges = np.append(edges + size, edges)
    at_home = {-1: 0}
    for f in range(n):
        for edge in (int(row.today_edges[f]) - offset for offset in offsets):
            at_home[edge] = at_home.get(edge, 0) | 1 << f
    known = np.array(sorted(at_home), row.sizes.dtype)
    bits = np.array([at_home[edge] for edge in known.tolist()], np.int32)
    found = np.searchsorted(known, edges, "right") - 1
    counted = sum(1 << int(f) for f in np.flatnonzero(row.tolls))
    return np.asarray(counted & ~(bits[found] * (known[found] == edges)), np.int32)
