"""A and A* for the 3-cycle equations and the stars' cliques."""

from typing import NamedTuple

import numpy as np

from ...arrays import Floats, Ints
from ...kernels.compiled import fast_kernel, inline_kernel, kernel
from ...kernels.lanes import item
from ..cliques.pool import SIZES, Pool
from ..ordering import star
from .model import StarIndex


class Cliques(NamedTuple):
    """A pool's cliques as numbered rows, star after star."""

    counts: Ints
    members: Ints
    first: Ints  # Each star's first row, and then the number of rows.

    @staticmethod
    def of(pool: Pool) -> "Cliques":
        return Cliques(pool.counts, pool.members, np.append(0, np.cumsum(pool.counts.sum(axis=1))))

    def sizes(self) -> Ints:
        return np.tile(SIZES, len(self.counts)).repeat(self.counts.ravel())

    def as_cuts(self, width: int) -> Ints:
        """In their order, as `cuts.py` lists cuts: signed pairs from 1, padded to `width`."""
        n, parts = len(self.counts), []
        for r in range(n):
            signed, first = (star(n, r) + 1) * np.where(np.arange(n - 1) < r, -1, 1), 0  # (3.8)
            for size, count in zip(SIZES, self.counts[r].tolist(), strict=True):
                if count or size == 3:
                    codes = self.members[r, first : first + size * count].astype(int)
                    members = signed[codes // 2] * (1 - 2 * (codes % 2))
                    parts.append(np.zeros((count, width), np.int32))
                    parts[-1][:, :size] = members.reshape(-1, size)
                    first += size * count
        return np.concatenate(parts)


@kernel
def star_slack(
    index: StarIndex,
    cost: Floats,
    weight: float,
    cycles: Floats,
    cliques: Cliques,
    multipliers: Floats,
    r: int,
    slack: Floats,
) -> None:
    """Star r's packed part of weight·C − A*(w). Bounds rest on it, so nothing is reordered."""
    own, triple, codes, row_start = cost[r], index.triple[r], cliques.members[r], index.row_start
    for entry in range(len(slack)):
        slack[entry] = weight * own[entry] - cycles[triple[entry]]
    row, first = cliques.first[r], 0
    for _ in range(cliques.counts[r, 0]):  # Most are triangles, so they are written out.
        multiplier = item(multipliers, row)
        a, b, c = _code(codes, first), _code(codes, first + 1), _code(codes, first + 2)
        slack[_entry(row_start, a, b)] -= multiplier * _sign(a, b)
        slack[_entry(row_start, a, c)] -= multiplier * _sign(a, c)
        slack[_entry(row_start, b, c)] -= multiplier * _sign(b, c)
        row, first = row + 1, first + 3
    for _ in range(cliques.counts[r, 1]):
        _subtract_clique(slack, row_start, codes, first, 5, item(multipliers, row))
        row, first = row + 1, first + 5
    for kind in range(2, len(SIZES)):
        for _ in range(cliques.counts[r, kind]):
            _subtract_clique(slack, row_start, codes, first, 3 + 2 * kind, item(multipliers, row))
            row, first = row + 1, first + 3 + 2 * kind


@fast_kernel
def clique_residuals(star: Floats, row_start: Ints, cliques: Cliques, r: int, out: Floats) -> None:
    """Each of star r's cliques' left side less its right side."""
    codes, row, first = cliques.members[r], np.uint64(cliques.first[r]), 0
    for _ in range(cliques.counts[r, 0]):
        out[row] = _clique_residual(star, row_start, codes, first, 3)
        row, first = row + np.uint64(1), first + 3
    for _ in range(cliques.counts[r, 1]):
        out[row] = _clique_residual(star, row_start, codes, first, 5)
        row, first = row + np.uint64(1), first + 5
    for kind in range(2, len(SIZES)):
        for _ in range(cliques.counts[r, kind]):
            out[row] = _clique_residual(star, row_start, codes, first, 3 + 2 * kind)
            row, first = row + np.uint64(1), first + 3 + 2 * kind


@fast_kernel
def cycle_residuals(stars: Floats, entries: Ints, out: Floats, first: int, last: int) -> None:
    for t in range(np.uint64(first), np.uint64(last)):
        total = item(stars, entries[t, 0]) + item(stars, entries[t, 1]) + item(stars, entries[t, 2])
        out[t] = total - np.float32(1)


@inline_kernel
def _subtract_clique(
    slack: Floats, row_start: Ints, codes: Ints, first: int, k: int, multiplier: float
) -> None:
    for p in range(k - 1):
        a = _code(codes, first + p)
        for q in range(p + 1, k):
            b = _code(codes, first + q)
            slack[_entry(row_start, a, b)] -= multiplier * _sign(a, b)


@inline_kernel
def _clique_residual(star: Floats, row_start: Ints, codes: Ints, first: int, k: int) -> np.float32:
    total = np.float32((k - 1) // 2)
    for p in range(k - 1):
        a = _code(codes, first + p)
        for q in range(p + 1, k):
            b = _code(codes, first + q)
            total += star[_entry(row_start, a, b)] * _sign(a, b)
    return total


@kernel
def _code(codes: Ints, at: int) -> np.int64:
    return np.int64(item(codes, at))


@kernel
def _entry(row_start: Ints, a: np.int64, b: np.int64) -> np.uint64:
    return np.uint64(item(row_start, a >> 1) + (b >> 1))


_SIGNS = np.array([1, -1], np.float32)


@kernel
def _sign(a: np.int64, b: np.int64) -> np.float32:
    return np.float32(item(_SIGNS, (a ^ b) & 1))
