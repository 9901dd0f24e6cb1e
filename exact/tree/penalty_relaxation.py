"""The penalty method at a node, with the fixed variables substituted (§5.4.1)."""

from dataclasses import replace

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from ...bounds.fixings import Fixings
from ...common.arrays import Arrays
from ...common.sdp.ordering import pair_index, roles, skew, subsets, triple_pairs
from ...common.sdp.substitution import Substitution
from ...common.tracker import Tracker
from ...penalty.ascent import Ascent
from ...penalty.method import Penalty
from .branching import Point
from .handover import hand_over
from .matrix_evidence import certify
from .options import TreeOptions
from .relaxation import Patience, Relaxation
from .star_relaxation import StarRelaxation

_WARM_ALPHA = 0.004


class PenaltyRelaxation(Relaxation):
    name = "penalty"

    def __init__(
        self,
        tracker: Tracker,
        options: TreeOptions,
        fixings: Fixings,
        state: Arrays,
        stars: StarRelaxation | None,
    ) -> None:
        """It goes on from its own state if there is one, and else from the `stars`."""
        self._tracker, self._started = tracker, False
        self._known = fixings.order()[np.triu_indices(fixings.n, 1)]
        # The best layout is no use as a centre where the fixings rule it out.
        is_free = not (fixings.fix_anything() or tracker.instance.rules)
        method = Penalty(relaxation=options.penalty_relaxation, aiming=is_free)
        model = method.model(tracker.instance)
        if "pool" not in state and is_free and stars and (evidence := stars.best_evidence()):
            state = hand_over(stars.engine, evidence, model.scale, tracker.layout)
        method = replace(method, alpha=_WARM_ALPHA) if "pool" in state else method
        self._ascent = Ascent(tracker, method, model, _substitution(fixings))
        if "pool" in state:
            self._ascent.warm_start(state["pool"], state["pool_multipliers"], state["factor"])

    def patience(self, estimate: float) -> Patience:
        return Patience(6, 60, 20)

    def round(self) -> float:
        if self._started:
            self._ascent.renew()
        bound, self._started = self._ascent.maximise(), True
        if bound > self._tracker.raw_bound:
            self._tracker.offer_bound(*certify(self._ascent))
        self._ascent.find_layouts()
        return bound

    @property
    def finished(self) -> bool:
        return self._ascent.schedule.finished is not None

    def state(self) -> Arrays:
        pool, factor = self._ascent.pool, self._ascent.factor
        return {"pool": pool.cuts, "pool_multipliers": pool.multipliers, "factor": factor}

    def point(self) -> Point:
        instance, factor = self._tracker.instance, self._ascent.factor.astype(np.float64)
        n, matrix, (ij, ik, jk) = instance.n, factor @ factor.T, triple_pairs(instance.n)
        middles = (1 - np.array([matrix[ij, ik], -matrix[ij, jk], matrix[ik, jk]])) / 2  # (3.2)
        upper = np.zeros((n, n))
        for share, (r, p, q) in zip(middles, roles(*subsets(n, 3).T), strict=True):
            np.add.at(upper, (p, q), instance.widths[r] * share)
        order = self._known @ matrix / (np.abs(self._known).sum() or 1)
        return Point(upper + upper.T, middles, skew(order, n))


def _substitution(fixings: Fixings) -> Substitution:
    """Join the ordering variables that the fixings make equal up to sign."""
    n = fixings.n
    pairs = n * (n - 1) // 2
    variable = np.pad(pair_index(n), (0, 1), constant_values=pairs)  # The dummy's is always 1.
    r, j = np.nonzero(~np.eye(n, n + 1, dtype=bool))
    i = fixings.leaders()[r, j]
    opposite = (fixings.sides[r, i] != fixings.sides[r, j]) ^ (i < r) ^ (j < r)
    # Each variable is two vertices, itself and its negative.
    links = np.array([2 * variable[r, j], 2 * variable[r, i] + opposite])
    links = np.hstack([links, links ^ 1])
    graph = coo_array((np.ones(links.shape[1]), tuple(links)), shape=(2 * pairs + 2,) * 2)
    plus, minus = connected_components(graph, directed=False)[1].reshape(-1, 2).T[:, :pairs]
    # A variable that equals its negative shows that no layout fits. It is left free.
    names = np.where(plus == minus, -1 - np.arange(pairs), np.minimum(plus, minus))
    classes = np.unique(names, return_inverse=True)[1]
    return Substitution(classes, np.where(plus <= minus, 1, -1))
