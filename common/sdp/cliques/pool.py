"""The cliques that each star holds."""

from typing import NamedTuple

import numpy as np

from ...arrays import Floats, Ints

SIZES = (3, 5, 7, 9, 11, 13, 15)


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
