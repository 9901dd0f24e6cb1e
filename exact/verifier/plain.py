"""The bounds that need no multipliers. Both leave out the cost's constant."""

from fractions import Fraction
from operator import mul

from .entries import RejectedError

LARGEST_FOR_SUBSETS = 20


def subset_optimum(size: list[int], flow: list[list[int]]) -> Fraction:
    """The least cost of each set at the left end, from that of the sets with one member less."""
    n = len(size)
    if n > LARGEST_FOR_SUBSETS:
        raise RejectedError(f"a proof by subsets is checked only up to n = {LARGEST_FOR_SUBSETS}")
    degree = [sum(row) for row in flow]
    cut, twice = [0] * 2**n, [0] * 2**n
    for members in range(1, 2**n):
        inside = [f for f in range(n) if members >> f & 1]
        new = inside[0]
        cut[members] = cut[members ^ 1 << new] + degree[new] - 2 * sum(flow[new][f] for f in inside)
        # Twice the flow that passes over f is the cuts on its two sides, less its own flow.
        twice[members] = min(
            twice[members ^ 1 << f] + size[f] * (cut[members ^ 1 << f] + cut[members] - degree[f])
            for f in inside
        )
    return Fraction(twice[-1], 2)


def neighbour_bound(size: list[int], flow: list[list[int]]) -> Fraction:
    """The bound of Eastman, Even and Isaacs on two machines, for the two sides of each facility."""
    total = 0
    for row in flow:
        start = waiting = 0
        for _, j in sorted((Fraction(size[j], w), j) for j, w in enumerate(row) if w):
            waiting, start = waiting + row[j] * start, start + size[j]
        total += max(2 * waiting - sum(map(mul, row, size)), 0)
    return Fraction(total, 8)
