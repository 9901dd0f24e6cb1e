"""The subset programme's inner loop, compiled."""

import numpy as np

from ..common.arrays import Floats, Ints
from ..common.kernels.compiled import kernel


@kernel
def fill_sets(
    table: Floats,
    first: int,
    allowed: Ints,
    tolled: Ints,
    toll: float,
    halves: Floats,
    low: Floats,
    high: Floats,
) -> None:
    """`low` and `high` give each facility's flow into the set's lower and upper half of bits.

    `allowed` has, for each set from `first` on, the bit set of members that may be its last, and
    `tolled` of those that pay the `toll` there.
    """
    n, half = len(halves), len(halves) // 2
    inside = np.zeros(n + 1, np.uint64)
    for members in range(first, first + len(allowed)):
        may_be_last = allowed[members - first]
        into_low, into_high = low[members & (len(low) - 1)], high[members >> half]
        cut, count = 0.0, 0
        for f in range(n):
            member = members >> f & 1
            cut += (1 - member) * (into_low[f] + into_high[f])
            inside[count] = f
            count += may_be_last >> f & 1
        least = np.inf
        for f in inside[:count]:
            rest = np.uint64(members) ^ np.uint64(1) << f
            paid = toll * (np.uint64(tolled[members - first]) >> f & np.uint64(1))
            least = min(least, table[rest, 0] + paid + halves[f] * (table[rest, 1] + cut))
        table[members, 0], table[members, 1] = least, cut
