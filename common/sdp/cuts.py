"""Cuts on the matrix Y, and the pool that holds them.

Every cut is a case of (5.2). It lists an odd number k of signed rows of Y, numbered from 1 and
padded with zeros, and says that the square of their sum is at least 1:

    Σ_{p<q} s_p·s_q·Y[p, q] ≥ (1 − k) / 2.

Triangles, pentagonals and heptagonals list 3, 5 and 7 rows. A hexagonal lists one row twice.
"""

import numpy as np

from ..arrays import Floats, Ints
from .model import Rows

WIDTH = 7


def no_cuts(count: int = 0) -> Ints:
    return np.zeros((count, WIDTH), np.int32)


def cut_rows(cuts: Ints, order: int) -> Rows:
    first, second = np.triu_indices(cuts.shape[1], 1)
    row, entry = np.nonzero(cuts[:, second])
    p, q = cuts[row, first[entry]], cuts[row, second[entry]]
    value = np.where((p > 0) == (q > 0), 1.0, -1.0)
    rhs = (1 - np.count_nonzero(cuts, axis=1)) / 2
    return Rows.of(order, row, np.abs(p) - 1, np.abs(q) - 1, value, rhs)


def salts(order: int) -> Ints:
    """A random number for each row. A cut's key is the size of their signed sum."""
    salt = np.random.default_rng(0).integers(1, 2**59, order + 1)
    salt[0] = 0
    return salt


def cut_keys(cuts: Ints, salt: Ints) -> Ints:
    """Equal for cuts that differ only in the order of their rows or in all their signs."""
    return np.abs((np.sign(cuts) * salt[np.abs(cuts)]).sum(axis=1))


class CutPool:
    """The cuts in use, below the equations, with a multiplier for each of both."""

    def __init__(self, equations: Rows, order: int) -> None:
        self.equations = len(equations.rhs)
        self.order = order
        self.cuts = no_cuts()
        self.rows = equations
        self.multipliers: Floats = np.zeros(self.equations)

    def __len__(self) -> int:
        return len(self.cuts)

    @property
    def cut_multipliers(self) -> Floats:
        return self.multipliers[self.equations :]

    def keep(self, wanted: Ints) -> Ints:
        """Drop the cuts where `wanted` is false, and return the rows that stay."""
        rows = np.flatnonzero(np.append(np.ones(self.equations, bool), wanted))
        self.cuts = self.cuts[wanted]
        self.rows = self.rows.only(rows)
        self.multipliers = self.multipliers[rows]
        return rows

    def add_own(self, rows: Rows) -> None:
        """A user's rows, which stand as zeros among `cuts`."""
        if len(rows.rhs):
            self._append(no_cuts(len(rows.rhs)), rows)

    def add(self, cuts: Ints) -> None:
        self._append(cuts, cut_rows(cuts, self.order))

    def _append(self, cuts: Ints, rows: Rows) -> None:
        width = max(self.cuts.shape[1], cuts.shape[1])  # The star bound hands over wider ones.
        parts = [np.pad(part, ((0, 0), (0, width - part.shape[1]))) for part in (self.cuts, cuts)]
        self.cuts = np.concatenate(parts)
        self.rows = self.rows.then(rows)
        self.multipliers = np.append(self.multipliers, np.zeros(len(cuts)))
