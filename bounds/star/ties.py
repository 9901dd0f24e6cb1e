"""Equations that follow from a fixed entry: in star r, S[i, j] = s makes row j equal s times row i.

Triangles say the same, but they all push on the fixed entry, and converge more slowly.
"""

from typing import NamedTuple

import numpy as np

from ...common.arrays import Floats, Ints
from ...common.kernels.compiled import kernel


class Ties(NamedTuple):
    rows: Ints  # Each is r, i, j and s, with i and j numbered within the star.
    multipliers: Floats  # For each tie and column k, that of S[j, k] − s·S[i, k] = 0.


def no_ties(n: int) -> Ties:
    return Ties(np.zeros((0, 4), np.int64), np.zeros((0, n - 1)))


def ties_for(sides: Ints, leaders: Ints, inherited: Ties, n: int) -> Ties:
    """Enough ties to join each facility to its leader, in each of the first `n` stars.

    Inherited ones keep their multipliers. Every sign is read from `sides`, as bounds rest on it.
    """
    listed = zip(inherited.rows.tolist(), inherited.multipliers, strict=True)
    held = {(r, i + (i >= r), j + (j >= r)): row for (r, i, j, _), row in listed}
    wanted = [(r, int(leaders[r, j]), j) for r in range(n) for j in range(n) if leaders[r, j] != j]
    joined = np.tile(np.arange(n), (n, 1))
    rows, multipliers = [], []
    for r, i, j in [*held, *wanted]:
        if leaders[r, i] == leaders[r, j] and joined[r, i] != joined[r, j]:
            joined[r, joined[r] == joined[r, j]] = joined[r, i]
            rows.append((r, i - (i > r), j - (j > r), 1 if sides[r, i] == sides[r, j] else -1))
            multipliers.append(held.get((r, i, j), np.zeros(n - 1)))
    return Ties(np.array(rows, np.int64).reshape(-1, 4), np.reshape(multipliers, (-1, n - 1)))


def as_triangles(ties: Ties, r: int) -> tuple[Ints, Floats]:
    """A star's ties as cliques, coded as in the pool. The fixed entry makes up the difference."""
    tie, k = np.nonzero(ties.multipliers * (ties.rows[:, :1] == r))
    (_, i, j, sign), held = ties.rows[tie].T, ties.multipliers[tie, k]
    return np.column_stack([2 * j, 2 * i + (sign > 0), 2 * k + (held < 0)]), np.abs(held)


@kernel
def sweep_ties(x: Floats, row_start: Ints, ties: Ties, r: int) -> None:
    for tie in range(len(ties.rows)):
        star, i, j, sign = ties.rows[tie]
        if star == r:
            for k in range(ties.multipliers.shape[1]):
                if k != i and k != j:
                    ik, jk = _entry(row_start, i, k), _entry(row_start, j, k)
                    step = (sign * x[ik] - x[jk]) / 2
                    ties.multipliers[tie, k] += step
                    x[jk] += step
                    x[ik] -= sign * step


@kernel
def price_ties(reduced: Floats, row_start: Ints, ties: Ties, r: int) -> float:
    """Take the ties' pull from a star's costs, and return its size."""
    size = 0.0
    for tie in range(len(ties.rows)):
        star, i, j, sign = ties.rows[tie]
        if star == r:
            for k in range(ties.multipliers.shape[1]):
                if k != i and k != j:
                    held = ties.multipliers[tie, k]
                    reduced[_entry(row_start, j, k)] -= held
                    reduced[_entry(row_start, i, k)] += sign * held
                    size += 2 * abs(held)
    return size


@kernel
def _entry(row_start: Ints, i: int, k: int) -> int:
    return int(row_start[min(i, k)] + max(i, k))
