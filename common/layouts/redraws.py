"""The moves of annealing: a facility or a whole stretch draws a new place, by Boltzmann's weights.

Passing a neighbour is priced in O(1), as in `moves`. A scan ends where the cost has risen out of
the temperature's reach, so a cold move takes a few steps however large the instance is.
"""

from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Ints
from ..kernels.compiled import fast_kernel, inline_kernel
from ..kernels.draws import random_below

_REACH = 9.0  # In temperatures: a place this much worse than the best has no chance.


class Graph(NamedTuple):
    widths: Floats
    flows: Floats
    starts: Ints  # The flows again, by rows without their zeros.
    partners: Ints
    values: Floats


class Chain(NamedTuple):
    layout: Ints
    place: Ints  # By facility. All others go by place.
    width: Floats
    balance: Floats
    change: Floats  # Room for a scan: the second half is for the stretch turned round.
    pull: Floats  # By facility: the flow to the stretch, and that times its shift when turned.
    random: Ints


@fast_kernel
def redraw(
    graph: Graph, chain: Chain, heat: float, steps: float, stretch_share: float, far_share: float
) -> None:
    """The shares of the steps go to stretches, and to facilities that try every place."""
    n, used, stretches, far = len(chain.layout), 0.0, 0.0, 0.0
    _take_up(graph, chain)
    at, other = random_below(chain.random, n), random_below(chain.random, n)
    while used < steps:
        if stretches < stretch_share * used:
            taken = _redraw_stretch(
                graph, chain, heat, _REACH * heat if random_below(chain.random, 2) else 1e300
            )
            stretches += taken
        else:
            is_far = far < far_share * used
            at, other = (at, (other + 1) % n) if is_far else (at + 1 if at + 1 < n else 0, other)
            place = chain.place[other if is_far else at]
            taken = _redraw_one(graph, chain, place, heat, 1e300 if is_far else _REACH * heat)
            far += taken * is_far
        used += taken


@fast_kernel
def _take_up(graph: Graph, chain: Chain) -> None:
    n = len(chain.layout)
    for p in range(n):
        chain.place[chain.layout[p]], chain.width[p] = p, graph.widths[chain.layout[p]]
    for p in range(n):
        chain.balance[p] = _balance(graph, chain, p)


@inline_kernel
def _balance(graph: Graph, chain: Chain, p: int) -> float:
    f, total = chain.layout[p], 0.0
    for edge in range(np.uint64(graph.starts[f]), np.uint64(graph.starts[f + 1])):
        value = graph.values[edge]
        total += value if chain.place[graph.partners[edge]] < p else -value
    return total


@inline_kernel
def _drawn(chain: Chain, low: int, high: int, second: int, least: float, heat: float) -> int:
    """One of the entries from `low` to `high`, or of those `second` further on if that is not 0."""
    total, chosen, ceiling = 0.0, low, least + _REACH * heat
    for half in range(2 if second else 1):
        for p in range(np.uint64(low + half * second), np.uint64(high + half * second + 1)):
            if chain.change[p] <= ceiling:
                # (1 − x/8)⁸ stands in for exp(−x).
                weight = max(1 - (chain.change[p] - least) / (8 * heat), 0.0) ** 2
                total += (weight * weight) ** 2
            chain.change[p] = total
    goal = total * (random_below(chain.random, 1 << 30) + 0.5) / (1 << 30)
    if second and chain.change[high] < goal:
        chosen, high = low + second, high + second
    while chosen < high:
        middle = (chosen + high) // 2
        chosen, high = (middle + 1, high) if chain.change[middle] < goal else (chosen, middle)
    return chosen


@inline_kernel
def _redraw_one(graph: Graph, chain: Chain, at: int, heat: float, reach: float) -> int:
    layout, width, balance, changes = chain.layout, chain.width, chain.balance, chain.change
    n, f, own_width = len(layout), layout[at], width[at]
    row = graph.flows[f]
    least, low, high, changes[at] = 0.0, at, at, 0.0
    change, own = 0.0, balance[at]
    while high + 1 < n and change <= least + reach:
        high += 1
        p = np.uint64(high)
        flow = row[np.uint64(layout[p])]
        change += width[p] * (own + flow) - own_width * (balance[p] - flow)
        changes[p], own, least = change, own + 2 * flow, min(least, change)
    change, own, nearest = 0.0, balance[at], 0.0
    while low > 0 and change <= nearest + reach:
        low -= 1
        p = np.uint64(low)
        flow = row[np.uint64(layout[p])]
        change += own_width * (balance[p] + flow) - width[p] * (own - flow)
        changes[p], own, nearest = change, own - 2 * flow, min(nearest, change)
    to = _drawn(chain, low, high, 0, min(least, nearest), heat)
    way, own = 1 if to > at else -1, balance[at]
    for here in range(at, to, way):
        p, q = np.uint64(here), np.uint64(here + way)
        g = np.uint64(layout[q])
        flow = 2 * way * row[g]
        layout[p], width[p], balance[p] = g, width[q], balance[q] - flow
        chain.place[g], own = here, own + flow
    layout[to], width[to], balance[to], chain.place[f] = f, own_width, own, to
    return 25 + high - low + abs(to - at)


@inline_kernel
def _thinnest(chain: Chain, around: int, radius: int) -> int:
    """The boundary nearby that the least flow crosses."""
    first, last = max(around - radius, 0), min(around + radius, len(chain.layout))
    cut, least, best = 0.0, 0.0, first
    for p in range(first, last):
        cut -= chain.balance[p]
        if cut < least:
            least, best = cut, p + 1
    return best


@fast_kernel
def _redraw_stretch(graph: Graph, chain: Chain, heat: float, reach: float) -> int:
    """Its ends are where little flow crosses. It may also turn round."""
    layout, width, balance, changes = chain.layout, chain.width, chain.balance, chain.change
    n, pull = len(layout), chain.pull
    size = int(2 * (n / 3) ** ((random_below(chain.random, 1024) / 1024) ** 1.5))
    first, radius = (
        random_below(chain.random, max(n - size, 0) + 1),
        random_below(chain.random, size // 2 + 1),
    )
    first, end = _thinnest(chain, first, radius), _thinnest(chain, min(first + size, n), radius)
    size, steps = end - first, 40 + 4 * radius
    if size < 2:
        return steps
    length = outer = turned = offset = 0.0
    for p in range(first, end):
        length += width[p]
    for p in range(first, end):
        shift, f = length - 2 * offset - width[p], layout[p]
        offset, outer = offset + width[p], outer + balance[p]
        steps += 2 * (graph.starts[f + 1] - graph.starts[f])
        for edge in range(np.uint64(graph.starts[f]), np.uint64(graph.starts[f + 1])):
            g, value = graph.partners[edge], graph.values[edge]
            side = (chain.place[g] < first) - np.float64(chain.place[g] >= end)
            pull[g, 0] += value
            pull[g, 1] += value * shift
            turned += side * value * shift

    changes[first], changes[n + first] = 0.0, turned
    least, low, high = min(0.0, turned), first, first
    for way in range(-1, 2, 2):
        change, own, other, nearest, to = 0.0, outer, turned, min(0.0, turned), first
        while 0 <= to + way <= n - size and min(change, change + other) <= nearest + reach:
            to += way
            q = np.uint64(to + size - 1 if way > 0 else to)
            g = np.uint64(layout[q])
            flow = way * pull[g, 0]
            change += way * (width[q] * (own + flow) - length * (balance[q] - flow) - pull[g, 1])
            own, other = own + 2 * flow, other + 2 * way * pull[g, 1]
            changes[np.uint64(to)], changes[np.uint64(n + to)] = change, change + other
            nearest = min(nearest, change, change + other)
        least, low, high = min(least, nearest), min(low, to), max(high, to)
    drawn = _drawn(chain, low, high, n, least, heat)
    to = drawn % n
    if drawn != first:
        moved, way = layout[first:end].copy(), 1 if to > first else -1
        for here in range(first, to, way):
            free, taken = (here, here + size) if way > 0 else (here + size - 1, here - 1)
            passed = layout[taken]
            layout[free], width[free], chain.place[passed] = passed, width[taken], free
            balance[free] = balance[taken] - 2 * way * pull[passed, 0]
        for k in range(size):
            f = moved[size - 1 - k if drawn >= n else k]
            layout[to + k], width[to + k], chain.place[f] = f, graph.widths[f], to + k
        for p in range(to, to + size):
            balance[p] = _balance(graph, chain, p)
    for p in range(to, to + size):
        for edge in range(
            np.uint64(graph.starts[layout[p]]), np.uint64(graph.starts[layout[p] + 1])
        ):
            pull[graph.partners[edge], 0] = pull[graph.partners[edge], 1] = 0.0
    return steps + 2 * (high - low) + abs(to - first)
