"""Separating stars. Among those of one centre, the most violated has its nearest facilities."""

import numpy as np

from ...common.arrays import Floats, Ints
from ...common.kernels.compiled import kernel
from .network import Network
from .paths import BATCH, Trees, route
from .rows import Matrix, Pool, empty_matrix, origins_of, room_for, write_row


def star_rows(network: Network, lengths: Ints, trees: Trees, counts: Ints, sides: Floats) -> Pool:
    """For each centre that has a count of receivers."""
    centres = np.flatnonzero(counts)
    matrix = empty_matrix(room_for(network, counts[centres]))
    matrix.sides[:] = sides[centres]
    _write(network, trees, centres, counts, matrix)
    senders = list(centres.astype(np.uint16)[:, None])
    return Pool(matrix, origins_of(lengths, senders, counts[centres]))


@kernel
def choose_stars(
    network: Network, trees: Trees, first: int, largest: Ints, counts: Ints, sides: Floats
) -> float:
    """For a batch of centres: the best number of receivers up to `largest`, and its side.

    Return the factor on the lengths with which all their stars would hold, whatever their size.
    """
    sizes, stretch = network.sizes, 1.0
    for centre in range(first, min(first + BATCH, len(sizes))):
        order, distance = trees.order[centre], trees.distance[centre]
        own, total, spread, best = sizes[order[0]], 0.0, 0.0, 0.0
        for rank in range(1, trees.reached[centre]):
            size = sizes[order[rank]]
            total, spread = total + size, spread + size * network.tick * distance[order[rank]]
            side = total * (total / 4 + own / 2) + network.parity * (rank & 1)
            if side > spread:
                stretch = max(stretch, side / spread)
                # The violation over about the row's norm, squared.
                if rank <= largest[centre] and (side - spread) ** 2 > best * total**3:
                    best = (side - spread) ** 2 / total**3
                    counts[centre], sides[centre] = rank, own * side
    return stretch


@kernel
def _write(network: Network, trees: Trees, centres: Ints, counts: Ints, matrix: Matrix) -> None:
    sizes = network.sizes
    demand, carried = np.zeros(len(sizes)), np.zeros(len(sizes))
    for row, centre in enumerate(centres):
        order, edge, count = trees.order[centre], trees.edge[centre], counts[centre]
        for rank in range(1, count + 1):
            demand[order[rank]] = sizes[order[0]] * sizes[order[rank]]
        route(network, order, edge, count, demand, carried)
        write_row(network, edge[1 : count + 1], carried[1 : count + 1], matrix, row)
