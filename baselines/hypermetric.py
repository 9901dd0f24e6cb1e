"""Hypermetric cuts Σ b_i·b_j·d_ij ≤ 0, for signs b that add up to 1, on an LP's variables."""

from itertools import combinations
from math import comb

import numpy as np

from ..common.arrays import Floats, Ints
from ..common.sdp.ordering import subsets
from .lp import Constraints

LEAST_VIOLATION = 1e-6
_MOST_SETS = 300_000


def hypermetric_cuts(index: Ints, point: Floats, k: int, count: int) -> Constraints:
    """The `count` most violated on k points; `index[i, j]` is the variable d_ij.

    Size 3 gives the triangles. Where there are too many sets to try, it tries a sample.
    """
    n = len(index)
    if tries_all(n, k):
        sets = subsets(n, k)
    else:
        rng = np.random.default_rng(np.frombuffer(point[:64].tobytes(), np.uint32))
        sets = np.sort(rng.integers(n, size=(_MOST_SETS, k)))
        sets = np.unique(sets[np.diff(sets).all(axis=1)], axis=0)
    columns, products = _terms(index, sets)
    which, pattern = np.divmod(
        most_violated((point[columns] @ products.T).ravel(), count), len(products)
    )
    return Constraints.of(len(point), columns[which], -products[pattern], 0)


def all_hypermetrics(index: Ints, size: int, k: int) -> Constraints:
    columns, products = _terms(index, subsets(len(index), k))
    values = np.tile(-products, (len(columns), 1))
    return Constraints.of(size, columns.repeat(len(products), axis=0), values, 0)


def _terms(index: Ints, sets: Ints) -> tuple[Ints, Floats]:
    """Each set's variables, and each choice of signs' products."""
    k = sets.shape[1]
    signs = np.ones((comb(k, k // 2), k))
    for row, negative in zip(signs, combinations(range(k), k // 2), strict=True):
        row[list(negative)] = -1
    p, q = np.triu_indices(k, 1)
    return index[sets[:, p], sets[:, q]], signs[:, p] * signs[:, q]


def tries_all(n: int, k: int) -> bool:
    return comb(n, k) <= _MOST_SETS


def most_violated(violations: Floats, count: int) -> Ints:
    violated = np.flatnonzero(violations > LEAST_VIOLATION)
    return violated[np.argsort(-violations[violated], kind="stable")[:count]]
