"""The rows of (4.1) and their multipliers: the diagonal, the 3-cycles, cliques, and other cuts."""

import numpy as np
import scipy.sparse as sparse

from ...common.arrays import Floats, Ints
from ...common.kernels.eigen import workspace
from ...common.kernels.sync import together
from ...common.sdp.cliques.pool import Pool, empty_pool
from ...common.sdp.cliques.renewal import renew_cliques
from ...common.sdp.cliques.search import Found
from ...common.sdp.cuts import cut_rows, no_cuts
from ...common.sdp.factored.model import StarModel
from ...common.sdp.factored.proof import Multipliers
from ...common.sdp.factored.rows import Cliques, clique_residuals
from ...common.sdp.model import Rows
from ...common.tracker import Tracker

_TRIES = 0.3  # Searches for a clique of each size in a star, over n².


class Constraints:
    """Cliques come from the search of the stars, and all other cuts from any search."""

    def __init__(self, model: StarModel, tracker: Tracker) -> None:
        self._model, self._team = model, tracker.team
        self.equations = model.order + len(model.rhs)
        self.multipliers: Floats = np.zeros(self.equations)
        self._pool = empty_pool(model.n)
        self.cliques = Cliques.of(self._pool)
        self._set_others(no_cuts(), cut_rows(no_cuts(), model.order))
        self._random = tracker.rng.integers(1, 2**63, (model.n, 16), dtype=np.uint64)
        self._salt = tracker.rng.integers(1, 2**58, 2 * model.n)

    def __len__(self) -> int:
        return len(self.multipliers) - self.equations

    def split(self, by_row: Floats) -> tuple[Floats, Floats, Floats, Floats]:
        order, end = self._model.order, self.equations + self.cliques.first[-1]
        return (
            by_row[:order],
            by_row[order : self.equations],
            by_row[self.equations : end],
            by_row[end:],
        )

    def listed(self) -> Multipliers:
        diagonal, equations, of_cliques, others = self.split(self.multipliers.copy())
        return Multipliers(
            diagonal, equations, self.cliques, of_cliques, self.others, others, self.rows
        )

    def squared_norms(self, weights: Floats) -> Floats:
        """Those of the rows as forms in Z, where Y = diag(weights)·Z·diag(weights)."""
        model, squares = self._model, np.square(weights, dtype=np.float32)
        (i, j), by_star = np.triu_indices(model.n - 1, 1), squares[model.index.pairs]
        stars = np.ascontiguousarray(by_star[:, i] * by_star[:, j] / 2)
        unsigned = self.cliques._replace(members=self.cliques.members & ~np.uint16(1))
        cliques = np.empty(unsigned.first[-1], np.float32)
        for r, star in enumerate(stars):
            clique_residuals(star, model.index.row_start, unsigned, r, cliques)
        cliques -= (unsigned.sizes() - 1) // 2
        equations = model.by_equation(stars.ravel()[model.index.entries] @ np.ones(3))
        entries = squares[self.p] * squares[self.q] * np.where(self.p == self.q, 1, 0.5)
        return np.concatenate([squares**2, equations, cliques, self.matrix.power(2) @ entries])

    def renew_cliques(
        self, stars: Floats, largest: int, count: int, least_violation: float, idle: Ints
    ) -> Ints:
        """Drop the `idle` cuts, and add up to `count` cliques that the stars violate.

        Return the row that each row was before, or −1 for a new one.
        """
        n, team, old = self._model.n, self._team, self._pool
        numbers = np.where(idle, 0, np.arange(len(idle)))  # No cut has the number 0.
        _, _, own, others = self.split(numbers)
        old.multipliers[_used(old)] = own
        quota, tries = -(-count // n), max(int(n * n * _TRIES), 12)
        new = old.successor(quota, largest)
        settings = (stars.astype(float), old, new, largest, tries, quota, least_violation)

        def renew(member: int, gate: Ints) -> None:
            found = Found.room_for(old, tries * largest, self._salt)
            work = workspace(n - 1)
            renew_cliques(*settings, self._random, found, work, gate, member, team.size, 0, n)

        together(team, n, renew)
        kept = np.append(new.multipliers[_used(new)].astype(np.int64), others[others > 0])
        origins = np.append(np.arange(self.equations), np.where(kept > 0, kept, -1))
        self._pool, self.cliques = new, Cliques.of(new)
        if len(others):
            self._keep_others(others > 0)
        self.multipliers = np.append(self.multipliers, 0)[origins]
        return origins

    def drop(self, idle: Ints) -> Ints:
        """As `renew_cliques`, for a pool that has none."""
        self._keep_others(~idle[self.equations :])
        origins = np.flatnonzero(~idle | (np.arange(len(idle)) < self.equations))
        self.multipliers = self.multipliers[origins]
        return origins

    def add(self, cuts: Ints) -> None:
        self._append(cuts, cut_rows(cuts, self._model.order))

    def add_own(self, rows: Rows) -> None:
        """A user's rows, which stand as zeros among `others`."""
        if len(rows.rhs):
            self._append(no_cuts(len(rows.rhs)), rows)

    def _append(self, cuts: Ints, rows: Rows) -> None:
        self._set_others(np.concatenate([self.others, cuts]), self.rows.then(rows))
        self.multipliers = np.append(self.multipliers, np.zeros(len(cuts)))

    def _keep_others(self, wanted: Ints) -> None:
        self._set_others(self.others[wanted], self.rows.only(np.flatnonzero(wanted)))

    def _set_others(self, cuts: Ints, written: Rows) -> None:
        """`matrix` holds them as forms in the entries (p, q) that they read."""
        order = self._model.order
        self.others, self.rows, rows = cuts, written, written.matrix
        entries, columns = np.unique(rows.indices, return_inverse=True)
        self.p, self.q = np.divmod(entries.astype(np.int64), order)
        self.matrix = sparse.csr_array((rows.data, columns, rows.indptr), (len(cuts), len(entries)))


def _used(pool: Pool) -> Ints:
    return np.arange(pool.multipliers.shape[1]) < pool.counts.sum(axis=1, keepdims=True)
