"""HiGHS's multipliers for the betweenness LP, read as those of cliques in the stars."""

from typing import Any, NamedTuple

import numpy as np

from ..bounds.star.equalities import no_equalities
from ..bounds.star.evidence import StarEvidence
from ..common.arrays import Floats, Ints
from ..common.sdp.cliques.pool import SIZES, Pool, empty_pool
from ..common.sdp.ordering import roles, subsets
from .lp import Constraints


class BetweennessEvidence(NamedTuple):
    """The verifier minimises over each triple by itself, so the equations need no multipliers."""

    n: int
    constraints: Constraints
    multipliers: Floats

    def to_json(self, spare: float = 0.0) -> dict[str, Any]:
        return self.in_stars().to_json(spare)

    def in_stars(self) -> StarEvidence:
        n, pool = self.n, self._pool()
        sigma = 2.0**20 / (pool.multipliers.max() or 1.0)  # Leaves room for all their digits.
        cliques = pool.counts, pool.members, sigma * pool.multipliers
        return StarEvidence(sigma, np.zeros((n, n - 1, 0)), *cliques, *no_equalities(n))

    def _pool(self) -> Pool:
        by_size = [self._cliques(size) for size in SIZES[:2]]
        most = max(int(np.bincount(np.concatenate([own[0] for own in by_size])).max(initial=0)), 1)
        pool = empty_pool(self.n).successor(most, SIZES[1])
        for r in range(self.n):
            members = np.concatenate([codes[stars == r].ravel() for stars, codes, _ in by_size])
            values = np.concatenate([own[stars == r] for stars, _, own in by_size])
            pool.counts[r, :2] = [np.count_nonzero(stars == r) for stars, _, _ in by_size]
            pool.members[r, : len(members)], pool.multipliers[r, : len(values)] = members, values
        return pool

    def _cliques(self, size: int) -> tuple[Ints, Ints, Floats]:
        """Each one's star, its members as the pool codes them, and its multiplier.

        With b = (1 − s)/2, the row −Σ σ_i·σ_j·b_ij ≥ … is half of the clique with the signs σ.
        """
        matrix, _, equal = self.constraints
        terms = size * (size - 1) // 2
        rows = np.flatnonzero(~equal & (self.multipliers > 0) & (np.diff(matrix.indptr) == terms))
        own = matrix[rows].sorted_indices()
        variables: Ints = np.array(roles(*subsets(self.n, 3).T)).transpose(1, 2, 0).reshape(3, -1)
        r, i, j = variables[:, own.indices.reshape(-1, terms)]
        # The pairs of the first member come first, and give the others' signs.
        turn = np.argsort(i * self.n + j, axis=1)[:, : size - 1]
        members = np.column_stack([i.min(axis=1), np.take_along_axis(j, turn, axis=1)])
        negated = np.take_along_axis(own.data.reshape(-1, terms), turn, axis=1) > 0
        codes = 2 * (members - (members > r[:, :1])) + np.pad(negated, ((0, 0), (1, 0)))
        return r[:, 0], codes, self.multipliers[rows] / 2
