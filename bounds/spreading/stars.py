"""Separating stars. Among those of one centre, the most violated has its nearest facilities."""

import numpy as np

from ...common.arrays import Floats, Ints
from ...common.kernels.compiled import kernel
from .network import Network
from .paths import Trees, route
from .rows import Matrix, Pool, empty_matrix, origins_of, write_row


def violated_stars(
    network: Network, lengths: Ints, first: int, trees: Trees, largest: Ints
) -> tuple[Pool, float]:
    """A row for each centre of a batch, with at most its `largest` number of receivers.

    Also the factor on the lengths with which all their stars would hold, whatever their size.
    """
    counts, sides = np.zeros(len(largest), np.int64), np.zeros(len(largest))
    stretch = _choose(network, trees, network.tick, largest, counts, sides)
    lanes = np.flatnonzero(counts)
    matrix = empty_matrix(counts[lanes])
    matrix.sides[:] = sides[lanes]
    _write(network, trees, lanes, matrix)
    senders = list((first + lanes).astype(np.uint16)[:, None])
    return Pool(matrix, origins_of(lengths, senders, counts[lanes])), stretch


@kernel
def _choose(
    network: Network, trees: Trees, tick: float, largest: Ints, counts: Ints, sides: Floats
) -> float:
    sizes, stretch = network.sizes, 1.0
    for lane in range(len(largest)):
        order, distance = trees.order[lane], trees.distance[lane]
        own, total, spread, best = sizes[order[0]], 0.0, 0.0, 0.0
        for rank in range(1, trees.reached[lane]):
            size = sizes[order[rank]]
            total, spread = total + size, spread + size * tick * distance[order[rank]]
            side = total * (total / 4 + own / 2) + network.parity * (rank & 1)
            if side > spread:
                stretch = max(stretch, side / spread)
                # The violation over about the row's norm, squared.
                if rank <= largest[lane] and (side - spread) ** 2 > best * total**3:
                    best = (side - spread) ** 2 / total**3
                    counts[lane], sides[lane] = rank, own * side
    return stretch


@kernel
def _write(network: Network, trees: Trees, lanes: Ints, matrix: Matrix) -> None:
    sizes = network.sizes
    demand, carried = np.zeros(len(sizes)), np.zeros(len(sizes))
    for row, lane in enumerate(lanes):
        order, edge, start = trees.order[lane], trees.edge[lane], np.int64(matrix.starts[row])
        count = np.int64(matrix.starts[row + 1]) - start
        for rank in range(1, count + 1):
            demand[order[rank]] = sizes[order[0]] * sizes[order[rank]]
        route(network, order, edge, count, demand, carried)
        write_row(network, edge[1 : count + 1], carried[1 : count + 1], matrix, row)
