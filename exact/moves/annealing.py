"""Good plans past the reach of the labels: annealing, with a price on each move.

A step exchanges two short segments. If they are equally long, or neighbours, all others stay where
they are. The price rises while the plan has more moves than its target, and falls otherwise.
"""

import math
from typing import NamedTuple

import numpy as np

from ...common.arrays import Floats, Ints
from ...common.kernels.compiled import fast_kernel, kernel
from ...common.kernels.draws import random_below
from .row import Row

_LONGEST = 3  # Of a segment, in most steps.
_HOT, _COLD = 0.5, 0.03  # Over the price.
_DEAREST = 20.0  # The price stays within this factor of its first value.


class Site(NamedTuple):
    """Sizes and edges are remainders of 2⁶⁴. That may count a plan's moves wrongly, but no more."""

    sizes: Ints
    today_edges: Ints
    tolls: Ints
    widths: Floats
    # A layout costs Σ flows·|distance| over the pairs, and Σ pulls·centre.
    flows: Floats
    pulls: Floats
    places: Ints
    orders: Ints
    groups: Ints  # Rows of 0 and 1.
    gaps: Ints  # Two members, and 1 if a free stretch counts.
    rooms: Floats


def site_of(row: Row) -> Site:
    def wrapped(numbers: Ints) -> Ints:
        return np.array([int(own) % 2**64 for own in numbers], np.uint64)

    def table(rows: object, columns: int) -> Ints:
        return np.array(rows, np.int64).reshape(-1, columns)

    rules, costs, scale = row.rules, row.costs, row.widths[0] / row.sizes[0]
    return Site(
        wrapped(row.sizes),
        wrapped(row.today_edges),
        row.tolls,
        row.widths,
        (costs + costs.T) / 2,
        (costs.sum(axis=0) - costs.sum(axis=1)) / 2,
        table(rules.places, 2),
        table(rules.orders, 2),
        table([np.isin(np.arange(row.size), group) for group in rules.groups], row.size),
        table([(gap.one, gap.other, gap.gives is row.sizes) for gap in row.gaps], 3),
        np.array([gap.need * scale * (1 - 1e-12) for gap in row.gaps], np.float64),
    )


@fast_kernel
def anneal(
    site: Site,
    n: int,
    members: Ints,
    cost: float,
    target: int,
    first_price: float,
    steps: int,
    random: Ints,
    least: Floats,
    best: Ints,
) -> None:
    """Keep in `best`, by its number of moves, each plan that costs less than `least` has it."""
    size, tolls = len(members), site.tolls
    edges, centres = np.empty(size, np.uint64), np.empty(size)
    edge, left, moves = np.uint64(0), 0.0, 0
    for f in members:
        edges[f], centres[f] = edge, left + site.widths[f] / 2
        moves += tolls[f] * (edge != site.today_edges[f])
        edge, left = edge + site.sizes[f], left + site.widths[f]
    trial, shifted, before = members.copy(), np.empty(size, np.int64), np.empty(size)
    new_edges, ranks = edges.copy(), np.empty(size, np.int64)
    faults, price = _faults(site, n, members, centres, ranks), first_price
    for step in range(steps):
        price *= 1 + (40 if moves > target else -20) / steps
        price = min(max(price, first_price / _DEAREST), first_price * _DEAREST)
        low, high = _propose(site, members, edges, trial, random)
        edge, count, new_moves = edges[members[low]], 0, moves
        for f in trial[low:high]:
            new_edges[f] = edge
            if edge != edges[f]:
                shifted[count], count = f, count + 1
                new_moves += tolls[f] * (
                    np.int64(edge != site.today_edges[f]) - (edges[f] != site.today_edges[f])
                )
            edge += site.sizes[f]
        if faults or new_moves <= max(moves, min(target + _LONGEST + target // 4, n)):
            change, left = 0.0, centres[members[low]] - site.widths[members[low]] / 2
            for f in trial[low:high]:
                before[f] = centres[f]
                if new_edges[f] != edges[f]:
                    change += _shift(site, centres, f, left + site.widths[f] / 2)
                left += site.widths[f]
            heat = price * _HOT * (_COLD / _HOT) ** (step / steps)
            chance = (1 + random_below(random, 1 << 30)) / (1 << 30)
            pays = change + price * (new_moves - moves) < -heat * math.log(chance)
            new_faults = _faults(site, n, trial, centres, ranks) if pays or faults else faults
            if new_moves <= max(moves, n) and (
                new_faults < faults or (pays and new_faults == faults)
            ):
                cost, moves, faults = cost + change, new_moves, new_faults
                for at in range(low, high):
                    members[at], edges[trial[at]] = trial[at], new_edges[trial[at]]
                if not faults and moves <= n and cost < least[moves] * (1 - 1e-12):
                    least[moves] = cost
                    for at in range(size):
                        best[moves, at] = members[at]
                continue
            for f in shifted[:count]:
                centres[f] = before[f]
        for at in range(low, high):
            trial[at] = members[at]


@fast_kernel
def _shift(site: Site, centres: Floats, f: int, centre: float) -> float:
    """Put one member there, and return the change in cost."""
    old, flows, change = centres[f], site.flows[f], site.pulls[f] * (centre - centres[f])
    for other in range(len(centres)):
        change += flows[other] * (abs(centre - centres[other]) - abs(old - centres[other]))
    centres[f] = centre
    return change


@kernel
def _propose(site: Site, members: Ints, edges: Ints, trial: Ints, random: Ints) -> tuple[int, int]:
    """Change `trial` between the two places that it returns."""
    size, kind = len(members), random_below(random, 10)
    one = random_below(random, size)
    for _ in range(12 * (random_below(random, 5) < 2)):  # Often, one that has moved.
        if edges[members[one]] != site.today_edges[members[one]]:
            break
        one = random_below(random, size)
    ones = min(1 + random_below(random, _LONGEST) * random_below(random, 2), size - one)
    other, others = one + ones, 0
    if kind < 5:  # Any segment that is as long.
        last, start = members[one + ones - 1], random_below(random, size)
        length = edges[last] + site.sizes[last] - edges[members[one]]
        for turn in range(min(size, 50)):
            at, total = (start + turn) % size, np.uint64(0)
            for count in range(1, min(_LONGEST, size - at) + 1):
                total += site.sizes[members[at + count - 1]]
                if total == length and (at >= one + ones or at + count <= one):
                    other, others = at, count
            if others:
                break
    else:  # Its neighbours on one side, or some that are further on.
        reach = 1 + random_below(random, 1 + random_below(random, size if kind == 9 else 8))
        skipped = random_below(random, 5) * (kind == 8)
        other = min(one + ones + skipped, size)
        others = min(reach, size - other)
        if random_below(random, 2):
            other = max(one - skipped - reach, 0)
            others = max(one - skipped - other, 0)
    if other < one:
        one, ones, other, others = other, others, one, ones
    at = one
    for first, count in ((other, others), (one + ones, other - one - ones), (one, ones)):
        turns = random_below(random, 3) == 0 and first != one + ones
        for taken in range(count):
            trial[at] = members[first + (count - 1 - taken if turns else taken)]
            at += 1
    return one, other + others


@kernel
def _faults(site: Site, n: int, members: Ints, centres: Floats, ranks: Ints) -> int:
    """How far it is from keeping the rules, roughly in places."""
    if len(site.places) + len(site.orders) + len(site.groups) + len(site.gaps) == 0:
        return 0
    rank = faults = 0
    for f in members:
        ranks[f], rank = rank, rank + (f < n)
    for at in range(len(site.places)):
        faults += abs(ranks[site.places[at, 0]] - site.places[at, 1])
    for at in range(len(site.orders)):
        faults += max(ranks[site.orders[at, 0]] - ranks[site.orders[at, 1]], 0)
    for group in site.groups:
        low, high, count = n, 0, 0
        for f in range(n):
            if group[f]:
                low, high, count = min(low, ranks[f]), max(high, ranks[f]), count + 1
        faults += high - low + 1 - count
    for at, room in enumerate(site.rooms):
        one, other = site.gaps[at, 0], site.gaps[at, 1]
        between = abs(centres[one] - centres[other]) - (site.widths[one] + site.widths[other]) / 2
        faults += between < room if site.gaps[at, 2] else abs(ranks[one] - ranks[other]) == 1
    return faults
