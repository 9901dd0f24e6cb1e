"""The arrays that the star kernels work on."""

from typing import NamedTuple

import numpy as np

from common.arrays import Floats, Ints

SIZES = (3, 5, 7, 9, 11, 13, 15)


class Stars(NamedTuple):
    """x = centre − σ·cost + the multipliers' pull, all multipliers being scaled by σ."""

    x: Floats  # A packed triangle for each star.
    row_start: Ints  # Entry (i, j) with i < j is at row_start[i] + j.
    centre: Floats  # The proximal centre: three rows, and a column for each triple.
    correction: Floats  # The simplices' multipliers, likewise.
    barred: Ints  # Likewise: 1 where a node of the tree keeps that member out of the middle.
    first_triple: Ints  # The first triple that starts with each facility.
    block: Floats  # The semidefinite multipliers, packed like x,
    diagonal: Floats  # and their diagonals.


class Pool(NamedTuple):
    """Each star's cliques, by rising size. A member is twice its number, plus 1 if negated."""

    counts: Ints  # By star and size.
    members: Ints  # By star: the cliques' members, one after another.
    multipliers: Floats  # By star.
    earlier: Floats  # The multipliers a round ago.

    def successor(self, cuts: int, size: int) -> "Pool":
        """An empty pool with room for this one and, in each star, `cuts` more of `size`."""
        n, used, filled = len(self.counts), self.counts.sum(axis=1), self.counts @ SIZES
        members = np.zeros((n, filled.max() + cuts * size), np.uint16)
        return Pool(np.zeros_like(self.counts), members, *np.zeros((2, n, used.max() + cuts)))


def empty_pool(n: int) -> Pool:
    return Pool(
        np.zeros((n, len(SIZES)), np.int64), np.zeros((n, 1), np.uint16), *np.zeros((2, n, 1))
    )


def empty_stars(n: int) -> Stars:
    size, rows = n - 1, np.arange(n)
    entries = size * (size - 1) // 2
    row_start = rows * (size - 1) - rows * (rows + 1) // 2 - 1
    first_triple = np.append(0, np.cumsum((size - rows) * (size - rows - 1) // 2))
    triples = (3, int(first_triple[-1]))
    return Stars(
        x=np.zeros((n, entries)),
        row_start=row_start,
        centre=np.full(triples, 1 / 3),
        correction=np.zeros(triples),
        barred=np.zeros(triples, np.uint8),
        first_triple=first_triple,
        block=np.zeros((n, entries)),
        diagonal=np.zeros((n, size)),
    )
