"""SDP0 and SDP1, written star by star."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import scipy.sparse as sparse

from ...arrays import Floats, Ints
from ...problem import Problem
from ..ordering import middle_costs, roles, star, subsets, triple_pairs


class StarIndex(NamedTuple):
    """Where the stars lie in Y, and the triples in the stars."""

    pairs: Ints  # By star and member: the row of Y.
    row_start: Ints  # A star's entry (i, j) with i < j is at row_start[i] + j.
    triple: Ints  # By star and entry.
    entries: Ints  # By triple: its three entries, numbered through all stars.


@dataclass(frozen=True)
class StarModel:
    """min constant + scale·⟨cost, stars⟩ over Y ⪰ 0 with a unit diagonal.

    Each triple's three entries add up to 1, which is (3.5) with the other sign. SDP0 asks that
    only of their `sums` (3.20).
    """

    n: int
    index: StarIndex
    signs: Floats  # By star and member: y_ri is this times the pair's variable, by (3.8).
    cost: Floats  # By star and entry.
    scale: float
    constant: float
    sums: sparse.csr_array | None
    fixed: int  # The pair whose variable is 1.

    @property
    def order(self) -> int:
        return self.n * (self.n - 1) // 2

    @cached_property
    def rhs(self) -> Floats:
        """That of the 3-cycle equations, or of their sums."""
        return self.by_equation(np.ones(len(self.index.entries)))

    def by_equation(self, by_triple: Floats) -> Floats:
        return by_triple if self.sums is None else self.sums @ by_triple

    def by_triple(self, by_equation: Floats) -> Floats:
        return by_equation if self.sums is None else self.sums.T @ by_equation

    def value(self, stars: Floats) -> float:
        return self.constant + self.scale * float(np.vdot(self.cost, stars))

    def matrix(self, stars: Floats) -> sparse.csr_array:
        """The symmetric M of Y's order for which ⟨M, Y⟩ is ⟨stars, Y's own stars⟩."""
        (i, j), pairs = np.triu_indices(self.n - 1, 1), self.index.pairs
        values = (stars * self.signs[:, i] * self.signs[:, j] / 2).ravel()
        upper = sparse.csr_array(
            (values, (pairs[:, i].ravel(), pairs[:, j].ravel())), (self.order,) * 2
        )
        return upper + upper.T

    def first_diagonal(self, rng: np.random.Generator) -> Floats:
        """Multipliers of the diagonal that leave C − A*(w) with only a few negative eigenvalues."""
        cost = self.matrix(self.cost)
        sums = abs(cost).sum(axis=1) + 1e-3
        vector = rng.standard_normal(self.order)
        for _ in range(30):  # The power method. Over its rows' sums, no eigenvalue of C exceeds 1.
            vector -= cost @ vector / sums
        least = vector @ (cost @ vector) / (vector @ (sums * vector))
        return min(0.9 * float(least), -0.01) * sums


def star_model(instance: Problem, *, summed: bool = False, fixed: int = 0) -> StarModel:
    """The model of `sdp_model`, with the same scale."""
    n = instance.n
    summed = summed and n >= 5  # Below, the sums are dependent, and say the same as (3.5).
    index = star_index(n)
    costs, constant = middle_costs(instance), instance.constant
    mean = costs.mean(axis=1, keepdims=True)
    if summed:
        mean[:, 0] = -instance.taken_out
    costs, constant = costs - mean, constant + float(mean.sum())
    constant += float(costs.sum()) / 2
    scale = float(np.sqrt(np.mean(costs**2)) / 4 or abs(constant) or 1)
    cost = np.zeros(index.triple.shape)
    cost.ravel()[index.entries] = -costs / (2 * scale)  # (3.3)
    signs = np.where(np.arange(n - 1) < np.arange(n)[:, None], -1.0, 1.0)
    return StarModel(n, index, signs, cost, scale, constant, _sums(n) if summed else None, fixed)


def star_index(n: int) -> StarIndex:
    size, rows = n - 1, np.arange(n)
    count = size * (size - 1) // 2
    row_start = rows * (size - 1) - rows * (rows + 1) // 2 - 1
    entries = np.column_stack(
        [r * count + row_start[p - (p > r)] + q - (q > r) for r, p, q in roles(*subsets(n, 3).T)]
    ).astype(np.uint32)
    triple = np.zeros((n, count), np.uint32)
    triple.ravel()[entries] = np.arange(len(entries))[:, None]
    return StarIndex(np.array([star(n, r) for r in range(n)]), row_start, triple, entries)


def _sums(n: int) -> sparse.csr_array:
    pair = np.column_stack(triple_pairs(n)).ravel()
    return sparse.csr_array((np.ones(len(pair)), (pair, np.arange(len(pair)) // 3)))
