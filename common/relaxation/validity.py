"""Checking a user's rows against layouts, before any bound rests on them."""

from functools import cache
from itertools import permutations
from typing import NamedTuple

import numpy as np
import scipy.sparse as sparse

from ..arrays import EPSILON, Floats, Ints
from ..sdp.model import Rows
from ..sdp.ordering import ordering_vector, pair_index

MOST_ENUMERATED = 8  # Facilities of a row whose every order is tried.
_ENTRIES_AT_ONCE = 4e6


class Worst(NamedTuple):
    """For each row on Y, the least left side that was found, and a layout that has it."""

    values: Floats
    layouts: Ints


class Enumerator:
    """A row's left side depends only on the order of the facilities that it names."""

    def __init__(self, n: int) -> None:
        self._n, self._pairs = n, np.column_stack(np.triu_indices(n, 1))
        self._seen: dict[bytes, tuple[float, Ints]] = {}  # Most rows of a family are alike.

    def worst(self, rows: Rows) -> Worst:
        """Over all layouts. The value is NaN for a row on too many facilities."""
        matrix, count = rows.matrix, len(rows.rhs)
        worst = Worst(np.full(count, np.nan), np.zeros((count, self._n), np.int64))
        members = np.hstack(
            [self._pairs[own] for own in np.divmod(matrix.indices, len(self._pairs))]
        )
        for row in range(count):
            own = slice(matrix.indptr[row], matrix.indptr[row + 1])
            named, ranks = np.unique(members[own].ravel(), return_inverse=True)
            if len(named) <= MOST_ENUMERATED:
                worst.values[row], order = self._least(len(named), ranks, matrix.data[own])
                rest = np.ones(self._n, bool)
                rest[named] = False
                worst.layouts[row] = np.append(named[order], np.flatnonzero(rest))
        return worst

    def _least(self, size: int, ranks: Ints, values: Floats) -> tuple[float, Ints]:
        if not size:
            return 0.0, np.zeros(0, np.int64)
        if (key := ranks.tobytes() + values.tobytes()) not in self._seen:
            (orders, y), (i, j, k, m) = _all_orders(size), ranks.reshape(-1, 4).T
            sides = values @ (y[pair_index(size)[i, j]] * y[pair_index(size)[k, m]])
            self._seen[key] = float(sides.min()), orders[sides.argmin()]
        return self._seen[key]


def worst_among(rows: Rows, layouts: Ints) -> Worst:
    y = np.array([ordering_vector(layout) for layout in layouts], np.int8).T
    entries, columns = np.unique(rows.matrix.indices, return_inverse=True)
    shape = len(rows.rhs), len(entries)
    matrix = sparse.csr_array((rows.matrix.data, columns, rows.matrix.indptr), shape)
    p, q = np.divmod(entries, len(y))
    parts = np.array_split(y, 1 + int(len(entries) * len(layouts) / _ENTRIES_AT_ONCE), axis=1)
    sides = np.hstack([matrix @ (part[p] * part[q]) for part in parts])
    return Worst(sides.min(axis=1), layouts[sides.argmin(axis=1)])


def rounding(rows: Rows) -> Floats:
    """More than the error of any row's sum at a layout."""
    size = abs(rows.matrix).sum(axis=1) + np.abs(rows.rhs)
    return np.asarray(4 * EPSILON * (np.diff(rows.matrix.indptr) + 8) * size)


@cache
def _all_orders(size: int) -> tuple[Ints, Ints]:
    """One of each order and its mirror image, and by pair and order the ordering variables."""
    orders = np.array([order for order in permutations(range(size)) if order[0] < order[-1]])
    places, (i, j) = np.argsort(orders, axis=1).T, np.triu_indices(size, 1)
    return orders, np.where(places[i] < places[j], 1, -1).astype(np.int8)
