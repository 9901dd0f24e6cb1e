"""The bound from the flow across each point of the row, with the cost's constant.

Let s be +1 for the facilities left of a boundary and −1 for the rest, and t = Σ size·s. Four times
the flow across is sᵀLs for the Laplacian L. So if sᵀ(L/4 + μ·size·sizeᵀ)s ≥ f for all signs, the
flow is at least f − μt². The cost is the trapezoid rule on those flows. On an envelope of parabolas
that rule falls short of the integral by at most 2/3·μ·Σ size³, for the largest μ.
"""

from fractions import Fraction
from math import floor, isqrt
from operator import mul
from typing import Any

from .entries import RejectedError

_BITS = 29  # Of a factor's entry, which is then one digit of Python's integers.
_LANE = 80  # Bits, enough for a sum of 2²⁰ products of two entries.


def spectral_bound(
    size: list[int], flow: list[list[int]], proof: Any, length_unit: Fraction, flow_unit: Fraction
) -> Fraction:
    total = start = steepest = Fraction(0)
    for piece in proof["pieces"]:
        slope = Fraction(piece["slope"]) * length_unit**2 / flow_unit
        end = Fraction(piece["until"]) / length_unit
        if slope < 0 or not start <= end <= sum(size):
            raise RejectedError(
                "the parabolas need slopes from 0 up, and must lie in order within the row"
            )
        diagonal = [Fraction(entry) / flow_unit for entry in piece["diagonal"]]
        total += (
            _least_value(size, flow, slope, diagonal) * (end - start)
            - slope * (end**3 - start**3) / 3
        )
        start, steepest = end, max(steepest, slope)
    return total - Fraction(2, 3) * steepest * sum(own**3 for own in size)


def _least_value(
    size: list[int], flow: list[list[int]], slope: Fraction, diagonal: list[Fraction]
) -> Fraction:
    """A bound on sᵀ(L/4 + μ·size·sizeᵀ)s over all signs. `diagonal` only makes it a good one."""
    n = len(size)
    own = [Fraction(sum(row), 4) + slope * w * w for row, w in zip(flow, size, strict=True)]
    rest = [whole - part for whole, part in zip(own, diagonal, strict=True)]
    scale = 4 ** (_BITS - 1) / (max(map(abs, rest)) or Fraction(1))
    a, b = slope * scale, scale / 4
    up, down, below = (
        a.numerator * b.denominator,
        b.numerator * a.denominator,
        a.denominator * b.denominator,
    )
    columns = (
        [floor(rest[j] * scale)]
        + [(up * size[i] * size[j] - down * flow[j][i]) // below for i in range(j + 1, n)]
        for j in range(n)
    )
    return (
        sum(diagonal) + (_least_of_whole(columns, n) - n * n) / scale
    )  # Each was rounded by under 1.


def _least_of_whole(columns: Any, n: int) -> int:
    """Cholesky in whole numbers. F·Fᵀ is a sum of squares, and the rest gets its worst sign.

    A column of F is also kept as one integer, its last row in the lowest lane, so that a whole
    column of F·Fᵀ is one sum of products.
    """
    width, half, most = _LANE // 8, 1 << _LANE - 1, 1 << _BITS
    rows: list[list[int]] = [[] for _ in range(n)]
    packed: list[int] = []
    least = 0

    def pack(values: list[int]) -> int:
        """Each lane raised by `half`, so that none is negative."""
        return int.from_bytes(b"".join((value + half).to_bytes(width) for value in values))

    for j, column in enumerate(columns):
        halves, mask = pack([0] * (n - j)), (1 << _LANE * (n - j)) - 1
        if j % 64 == 0:  # The rows above j are done with. Higher lanes never affect lower ones.
            packed = [own & mask for own in packed]
        lanes = (sum(map(mul, rows[j], packed), halves) & mask).to_bytes(width * (n - j))
        first, *others = (
            entry + half - int.from_bytes(lanes[width * at : width * (at + 1)])
            for at, entry in enumerate(column)
        )
        pivot = min(isqrt(max(first, 1)), most)
        factor = [min(max((2 * entry + pivot) // (2 * pivot), -most), most) for entry in others]
        least += (
            first
            - pivot**2
            - 2 * sum(abs(e - pivot * f) for e, f in zip(others, factor, strict=True))
        )
        for row, entry in zip(rows[j + 1 :], factor, strict=True):
            row.append(entry)
        packed.append(pack([0, *factor]) - halves)
    return least
