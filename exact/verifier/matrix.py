"""The bound from multipliers on the whole matrix Y = yyᵀ, less the cost's constant."""

from collections import Counter
from fractions import Fraction
from itertools import combinations
from math import inf
from operator import mul
from typing import Any

from .entries import RejectedError, read_scale, whole_numbers
from .fixings import Fixings


def matrix_bound(
    size: list[int], flow: list[list[int]], proof: Any, unit: Fraction, fixings: Fixings
) -> Fraction | float:
    """Let y be +1 for a pair whose lower-numbered facility stands to the left, and else −1.

    The square of a signed sum of y is 1 for a 3-cycle, at least 1 for a cut, and at least 0 for
    a column of the factor. We take these from the cost, and give each product that is left its
    worst sign, unless the fixings decide it.
    """
    n, scale = len(size), read_scale(proof, unit)
    pair = {ends: number for number, ends in enumerate(combinations(range(n), 2), 1)}
    same = _equal_variables(pair, fixings)
    if same is None:
        return inf
    up, down = 2 * scale.numerator, scale.denominator
    left: Counter[tuple[int, int]] = Counter()  # Twice the cost, times `down`.

    def add(p: int, q: int, value: int) -> None:
        a, b = sorted((abs(same[p]), abs(same[q])))
        left[(0, 0) if a == b else (a, b)] += value if same[p] * same[q] > 0 else -value

    def take_square(multiplier: int, members: list[int]) -> None:
        left[0, 0] -= up * multiplier * (len(members) - 1)
        for p, q in combinations(members, 2):
            add(p, q, -2 * up * multiplier)

    triples = combinations(range(n), 3)
    for multiplier, (i, j, k) in zip(whole_numbers(proof["cycles"]), triples, strict=True):
        ij, ik, jk = pair[i, j], pair[i, k], pair[j, k]
        costs = size[i] * flow[j][k], size[j] * flow[i][k], size[k] * flow[i][j]
        for cost, p, q in zip(costs, (ij, -ij, ik), (ik, jk, jk), strict=True):  # (3.2)
            left[0, 0] += down * cost
            add(p, q, -down * cost)
        take_square(multiplier, [ij, jk, -ik])
    for cut in proof["cuts"]:
        multiplier, *members = whole_numbers(cut)
        if multiplier < 0 or len(members) % 2 == 0 or not set(members) <= same.keys():
            raise RejectedError(
                f"the cut {cut} is invalid; it needs a multiplier of at least 0 and an odd "
                "number of pairs"
            )
        take_square(multiplier, members)
    rows = [(p, row) for p, row in enumerate(map(whole_numbers, proof["factor"]), 1) if row]
    for at, (p, row) in enumerate(rows):
        add(p, p, -up * sum(map(mul, row, row)))
        for q, other in rows[:at]:
            add(p, q, -2 * up * sum(map(mul, row, other)))
    constant = left.pop((0, 0), 0)
    return Fraction(constant - sum(map(abs, left.values())), 2 * down)


def _equal_variables(pair: dict[tuple[int, int], int], fixings: Fixings) -> dict[int, int] | None:
    """For each signed pair, one that stands for all that equal it. None if no layout fits."""
    n, one = fixings.end, len(pair) + 1
    parent = {p: p for p in range(-one, one + 1)}

    def find(p: int) -> int:
        while parent[p] != p:
            parent[p] = parent[parent[p]]
            p = parent[p]
        return p

    for r in range(n):
        first: dict[int, int] = {}
        for j, label in enumerate(fixings.side[r]):
            if j != r:
                right = one if j == n else pair[r, j] if r < j else -pair[j, r]
                signed = right if label > 0 else -right
                a, b = find(signed), find(first.setdefault(abs(label), signed))
                if a == -b:
                    return None
                parent[a], parent[-a] = b, -b
    return {p: find(p) for p in range(1 - one, one) if p}
