"""The bound from the flow across each point of the row, with the cost's constant.

Let s be +1 for the facilities left of a boundary and −1 for the rest, and t = Σ size·s. Four times
the flow across is sᵀLs for the Laplacian L. So if sᵀ(L/4 + μ·size·sizeᵀ)s ≥ f for all signs, the
flow is at least f − μt². The cost is the trapezoid rule on those flows. On an envelope of parabolas
that rule falls short of the integral by at most 2/3·μ·Σ size³, for the largest μ.
"""

from collections.abc import Iterable
from fractions import Fraction
from math import floor, isqrt
from operator import mul, sub

from .errors import RejectedError
from .lanes import Lanes
from .problem import Numbers
from .proofs import Spectral

_BITS = 29  # Of a factor's entry, which is then one digit of Python's integers.


def spectral_bound(numbers: Numbers, proof: Spectral) -> Fraction:
    size, flow, length_unit, flow_unit = numbers
    total = start = steepest = Fraction(0)
    for piece in proof.pieces:
        slope, end = piece.slope * length_unit**2 / flow_unit, piece.until / length_unit
        if slope < 0 or not start <= end <= sum(size):
            raise RejectedError(
                "the parabolas need slopes from 0 up, and must lie in order within the row"
            )
        height = _least_value(size, flow, slope, [entry / flow_unit for entry in piece.diagonal])
        total += height * (end - start) - slope * (end**3 - start**3) / 3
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
    rounding = n * n  # Each entry was rounded by under 1.
    return sum(diagonal) + (_least_of_whole(columns, n) - rounding) / scale


def _least_of_whole(columns: Iterable[list[int]], n: int) -> int:
    """Cholesky in whole numbers. F·Fᵀ is a sum of squares, and the rest gets its worst sign."""
    most, least = 1 << _BITS, 0
    lanes = Lanes(n, n * most**2)
    rows: list[list[int]] = [[] for _ in range(n)]
    packed: list[int] = []  # The columns of F, so that one of F·Fᵀ is one sum of products.
    for j, column in zip(range(n), columns, strict=True):
        if j % 64 == 0:  # The rows above j are done with.
            mask = lanes.mask(n - j)
            packed = [own & mask for own in packed]
        first, *others = map(sub, column, lanes.unpack(sum(map(mul, rows[j], packed)), n - j))
        pivot = min(isqrt(max(first, 1)), most)
        factor = [min(max((2 * entry + pivot) // (2 * pivot), -most), most) for entry in others]
        rest = sum(abs(entry - pivot * own) for entry, own in zip(others, factor, strict=True))
        least += first - pivot**2 - 2 * rest
        for row, entry in zip(rows[j + 1 :], factor, strict=True):
            row.append(entry)
        packed.append(lanes.pack(factor))
    return least
