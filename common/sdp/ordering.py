"""The algebra of the ordering variables (3.1) and the betweenness variables (2.12)."""

from functools import lru_cache

import numpy as np

from ..arrays import Floats, Ints
from ..problem import Problem


@lru_cache(maxsize=4)
def pair_index(n: int) -> Ints:
    """The number of the pair {i, j}, in the order of `numpy.triu_indices`."""
    index = np.zeros((n, n), np.int64)
    index[np.triu_indices(n, 1)] = np.arange(n * (n - 1) // 2)
    return index + index.T


def subsets(n: int, size: int) -> Ints:
    """All increasing tuples of `size` numbers below n, in lexicographic order."""
    rows = np.arange(n)[:, None]
    for _ in range(size - 1):
        parent, last = np.nonzero(rows[:, -1:] < np.arange(n))
        rows = np.column_stack([rows[parent], last])
    return rows


def roles(i: Ints, j: Ints, k: Ints) -> tuple[tuple[Ints, Ints, Ints], ...]:
    """Each member of a triple, followed by the other two."""
    return (i, j, k), (j, i, k), (k, i, j)


def ordering_vector(layout: Ints) -> Floats:
    """y of (3.11): +1 where the pair's lower-numbered facility stands to the left."""
    place = np.argsort(layout)
    i, j = np.triu_indices(len(layout), 1)
    return np.where(place[i] < place[j], 1.0, -1.0)


def skew(y: Floats, n: int) -> Floats:
    """y as an n by n matrix that obeys (3.8)."""
    matrix = np.zeros((n, n))
    matrix[np.triu_indices(n, 1)] = y
    return matrix - matrix.T


def star(n: int, centre: int) -> Ints:
    """The pairs that hold `centre`."""
    return np.delete(pair_index(n)[centre], centre)


def triple_pairs(n: int) -> tuple[Ints, Ints, Ints]:
    """The pairs ij, ik and jk of each triple i < j < k."""
    i, j, k = subsets(n, 3).T
    index = pair_index(n)
    return index[i, j], index[i, k], index[j, k]


def middle_costs(instance: Problem) -> Floats:
    """The coefficients of (2.17): for each triple, the cost of each member in the middle."""
    triples = subsets(instance.n, 3).T
    return np.column_stack([instance.middle_costs(*own) for own in roles(*triples)])
