"""A user's cuts as rows on the matrix Y, which can express every kind of term."""

import math
from collections.abc import Iterator, Mapping, Sequence
from numbers import Real
from operator import index
from typing import Any

import numpy as np

from ..arrays import Floats
from ..sdp.model import Rows
from ..sdp.ordering import pair_index
from .cut import Cut

Term = tuple[int, int, int, int, float]  # y_ij·y_kl, and its coefficient.


def as_rows(cuts: Sequence[Cut], widths: Floats) -> Rows:
    """In the form ≥, each with a largest coefficient of 1. ValueError names a malformed one."""
    n, numbers, terms, sides = len(widths), [], list[Term](), []
    for number, cut in enumerate(cuts):
        try:
            sign, side = _side(cut)
            own = list(_terms(cut, widths))
        except (ValueError, TypeError) as error:
            raise ValueError(f"{cut!r}: {error}") from None
        numbers += [number] * len(own)
        terms += [(i, j, k, m, sign * value) for i, j, k, m, value in own]
        sides.append(sign * side)
    table, row = np.array(terms).reshape(-1, 5), np.array(numbers, np.int64)
    i, j, k, m = table[:, :4].T.astype(np.int64)
    p, q, values = pair_index(n)[i, j], pair_index(n)[k, m], table[:, 4]
    values = values * np.where((i < j) == (k < m), 1, -1)  # (3.8)
    rhs = np.array(sides) - np.bincount(row, values * (p == q), len(sides))  # A square is 1.
    matrix, _ = Rows.of(math.comb(n, 2), row, p, q, values * (p != q), rhs)
    matrix.eliminate_zeros()
    largest, owner = np.zeros(len(rhs)), np.arange(len(rhs)).repeat(np.diff(matrix.indptr))
    np.maximum.at(largest, owner, np.abs(matrix.data))
    largest[largest == 0] = 1
    matrix.data /= largest[owner]
    return Rows(matrix, rhs / largest)


def _side(cut: Cut) -> tuple[float, float]:
    if not isinstance(cut, Cut):
        raise ValueError("separate must return objects of the class srflp.Cut")
    if (cut.at_least is None) == (cut.at_most is None):
        raise ValueError("give either at_least or at_most")
    return (1.0, _number(cut.at_least)) if cut.at_most is None else (-1.0, _number(cut.at_most))


def _terms(cut: Cut, widths: Floats) -> Iterator[Term]:
    """A constant is the coefficient of y_01 squared."""
    n = len(widths)
    if not all(isinstance(own, Mapping) for own in (cut.betweenness, cut.distances, cut.products)):
        raise ValueError("terms are a mapping from facilities to coefficients")
    middles: list[tuple[Any, ...]] = [
        (*_facilities(key, 3, n), _number(own)) for key, own in cut.betweenness.items()
    ]
    for key, value in cut.distances.items():  # (2.11)
        i, j = _facilities(key, 2, n)
        yield 0, 1, 0, 1, _number(value) * (widths[i] + widths[j]) / 2
        middles += [(k, i, j, value * widths[k]) for k in range(n) if k not in (i, j)]
    for k, i, j, value in middles:  # (3.2)
        yield 0, 1, 0, 1, value / 2
        yield k, i, k, j, -value / 2
    for (first, second), value in cut.products.items():
        (i, j), (k, m) = _facilities(first, 2, n), _facilities(second, 2, n)
        yield i, j, k, m, _number(value)


def _facilities(key: Any, count: int, n: int) -> Any:
    members = list(map(index, key)) if isinstance(key, tuple) else []
    if not len(members) == len(set(members)) == count or min(members) < 0 or max(members) >= n:
        raise ValueError(f"a key must hold {count} different facilities from 0 to {n - 1}")
    return members


def _number(value: Any) -> float:
    if not isinstance(value, Real) or not math.isfinite(value):
        raise ValueError(f"{value!r} is not a finite number")
    return float(value)
