"""Equations that follow from a fixed entry: in star r, S[i, j] = s makes row j equal s times row i.

Triangles say the same, but they all push on the fixed entry, and converge more slowly.
"""

from typing import NamedTuple

import numpy as np

from ...common.arrays import Floats, Ints
from ...common.kernels.compiled import kernel


class Equalities(NamedTuple):
    rows: Ints  # Each is r, i, j and s, with i and j numbered within the star.
    multipliers: Floats  # By row and column k, that of S[j, k] − s·S[i, k] = 0.


def no_equalities(n: int) -> Equalities:
    return Equalities(np.zeros((0, 4), np.int64), np.zeros((0, n - 1)))


def equalities_for(sides: Ints, leaders: Ints, inherited: Equalities, n: int) -> Equalities:
    """Enough equalities to join each facility to its leader, in each of the first `n` stars.

    Inherited ones keep their multipliers. Every sign is read from `sides`, as bounds rest on it.
    """
    listed = zip(inherited.rows.tolist(), inherited.multipliers, strict=True)
    known = {(r, i + (i >= r), j + (j >= r)): row for (r, i, j, _), row in listed}
    wanted = [(r, int(leaders[r, j]), j) for r in range(n) for j in range(n) if leaders[r, j] != j]
    joined = np.tile(np.arange(n), (n, 1))
    rows, multipliers = [], []
    for r, i, j in [*known, *wanted]:
        if leaders[r, i] == leaders[r, j] and joined[r, i] != joined[r, j]:
            joined[r, joined[r] == joined[r, j]] = joined[r, i]
            rows.append((r, i - (i > r), j - (j > r), 1 if sides[r, i] == sides[r, j] else -1))
            multipliers.append(known.get((r, i, j), np.zeros(n - 1)))
    return Equalities(np.array(rows, np.int64).reshape(-1, 4), np.reshape(multipliers, (-1, n - 1)))


def as_triangles(equalities: Equalities, r: int) -> tuple[Ints, Floats]:
    """A star's equalities as cliques, coded as in the pool. The fixed entry makes up the rest."""
    row, k = np.nonzero(equalities.multipliers * (equalities.rows[:, :1] == r))
    (_, i, j, sign), multiplier = equalities.rows[row].T, equalities.multipliers[row, k]
    return np.column_stack([2 * j, 2 * i + (sign > 0), 2 * k + (multiplier < 0)]), np.abs(
        multiplier
    )


@kernel
def sweep_equalities(x: Floats, row_start: Ints, equalities: Equalities, r: int) -> None:
    for row in range(len(equalities.rows)):
        star, i, j, sign = equalities.rows[row]
        if star == r:
            for k in range(equalities.multipliers.shape[1]):
                if k != i and k != j:
                    ik, jk = _entry(row_start, i, k), _entry(row_start, j, k)
                    step = (sign * x[ik] - x[jk]) / 2
                    equalities.multipliers[row, k] += step
                    x[jk] += step
                    x[ik] -= sign * step


@kernel
def price_equalities(reduced: Floats, row_start: Ints, equalities: Equalities, r: int) -> float:
    """Take A*(multipliers) from a star's costs, and return its size."""
    size = 0.0
    for row in range(len(equalities.rows)):
        star, i, j, sign = equalities.rows[row]
        if star == r:
            for k in range(equalities.multipliers.shape[1]):
                if k != i and k != j:
                    multiplier = equalities.multipliers[row, k]
                    reduced[_entry(row_start, j, k)] -= multiplier
                    reduced[_entry(row_start, i, k)] += sign * multiplier
                    size += 2 * abs(multiplier)
    return size


@kernel
def _entry(row_start: Ints, i: int, k: int) -> int:
    return int(row_start[min(i, k)] + max(i, k))
