"""Separating cliques: greedily, by local search, and on few facilities by trying all sets.

A set's stretch is the factor on the lengths with which its row would just hold.
"""

import numpy as np

from ...common.arrays import Floats, Ints
from ...common.kernels.compiled import fast_kernel, kernel
from .network import FAR, Network
from .paths import Trees, route
from .rows import Pool, empty_matrix, origins_of, room_for, write_row

LARGEST_ENUMERATED = 22
_NUMBER_BITS = 13  # Enough for a facility's number, which shares a word with its score.
_PASSES = 2


def clique_row(network: Network, lengths: Ints, trees: Trees, members: Ints) -> Pool:
    load = _load(network, trees, members)
    edges, sizes = np.flatnonzero(load).astype(np.uint32), network.sizes[members]
    matrix, totals = empty_matrix(room_for(network, np.array([len(edges)]))), np.cumsum(sizes)
    # (l(S)³ − Σ l³)/3 as a sum of positive terms, where nothing cancels.
    matrix.sides[0] = sizes[1:] @ (totals[:-1] * totals[1:])
    write_row(network, edges, load[edges], matrix, 0)
    return Pool(matrix, origins_of(lengths, [members], np.zeros(1, np.int64)))


def are_joined(trees: Trees, members: Ints) -> bool:
    """Whether the trees have a path between each two. Those of a violated clique are nearer."""
    return bool(2 * int(trees.distance[members[0], members].max()) < FAR)


def most_stretched(network: Network, trees: Trees) -> tuple[Ints, float]:
    """Of all sets, each of which is a number's bits."""
    spread, side, total = np.zeros((3, 1))
    for new, size in enumerate(network.sizes):
        reach = np.zeros(1)
        for length in (network.sizes * network.tick * trees.distance[new])[:new]:
            reach = np.append(reach, reach + length)
        spread = np.append(spread, spread + 2 * size * reach)
        side = np.append(side, side + size * total * (total + size))
        total = np.append(total, total + size)
    stretches = np.divide(side, spread, out=side, where=spread > 0)
    best = int(stretches.argmax())
    members = np.flatnonzero(best >> np.arange(len(network.sizes)) & 1)
    return members.astype(np.uint16), float(stretches[best])


@fast_kernel
def grown(network: Network, trees: Trees, seed: int, most: int) -> tuple[Ints, float]:
    """Add the facility nearest to the set, and stop where it is best from half of `most` on."""
    sizes, members = network.sizes, np.empty(most, np.uint16)
    reach = np.zeros(len(sizes), np.float32)  # Σ l_t·D[t, ·] over the members t.
    bits, new = reach.view(np.int32), seed  # Positive numbers are ordered as their bits are.
    total = spread = side = best = 0.0
    count = 0
    for at in range(most):
        members[at], size = new, sizes[new]
        spread, side = spread + 2 * size * reach[new], side + size * total * (total + size)
        total += size
        if spread > 0 and (2 * at < most or side > best * spread):
            count, best = at + 1, side / spread
        reach[new] = 1e30
        _add(reach, trees.distance[new], size * network.tick)
        nearest = np.int32(2**31 - 1)
        for other in range(len(sizes)):
            nearest = min(nearest, np.int32(bits[other] & -(1 << _NUMBER_BITS) | other))
        new = int(nearest) & (1 << _NUMBER_BITS) - 1
        if trees.distance[seed, new] == FAR or reach[new] > 1e29:
            break
    return members[:count].copy(), best


@fast_kernel
def improved(network: Network, trees: Trees, members: Ints) -> tuple[Ints, float]:
    """Add or drop each facility in turn, if that raises the violation."""
    sizes = network.sizes
    reach, is_member = np.zeros(len(sizes), np.float32), np.zeros(len(sizes), np.bool_)
    total = 0.0
    for member in members:
        is_member[member], total = True, total + sizes[member]
        _add(reach, trees.distance[member], sizes[member] * network.tick)
    for _ in range(_PASSES):
        for other, size in enumerate(sizes):
            rest, sign = total - size * is_member[other], 1 - 2 * is_member[other]
            if (rest * (rest + size) > 2 * reach[other]) != is_member[other]:
                is_member[other], total = sign > 0, total + sign * size
                _add(reach, trees.distance[other], sign * size * network.tick)
    kept, count = np.empty(len(sizes), np.uint16), 0
    total = spread = side = 0.0
    for other, size in enumerate(sizes):
        if is_member[other]:
            kept[count], count = other, count + 1
            spread, side = spread + size * reach[other], side + size * total * (total + size)
            total += size
    return kept[:count].copy(), side / spread if spread > 0 else 0.0


@fast_kernel
def _add(reach: Floats, distance: Ints, factor: float) -> None:
    for other in range(len(reach)):
        reach[other] += np.float32(factor) * np.float32(distance[other])


@kernel
def _load(network: Network, trees: Trees, members: Ints) -> Floats:
    sizes, load = network.sizes, np.zeros(len(network.flows))
    demand, carried = np.zeros(len(sizes)), np.zeros(len(sizes))
    for sender in members:
        order, edge = trees.order[sender], trees.edge[sender]
        for member in members:
            demand[member] = sizes[sender] * sizes[member]
        last = trees.reached[sender] - 1
        while demand[order[last]] == 0:
            last -= 1
        route(network, order, edge, last, demand, carried)
        for rank in range(np.uint64(1), np.uint64(last + 1)):
            load[edge[rank]] += carried[rank]
    return load
