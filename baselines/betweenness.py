"""The betweenness relaxation of §2.3."""

from dataclasses import dataclass
from math import comb

import numpy as np

from baselines.lp import Algorithm, Constraints, HighsLp, Lp
from common.arrays import Floats, Ints
from common.instance import Instance
from common.method import Method
from common.options import option
from common.ordering import middle_costs, subsets
from common.rounding import round_distances
from common.tracker import Tracker


@dataclass(frozen=True)
class Betweenness(Method):
    algorithm: Algorithm = option("barrier", "HiGHS's algorithm")

    libraries = ("highspy",)

    def memory(self, n: int) -> float:
        return 1e8 + 1500 * 16 * comb(n, 4)

    def run(self, tracker: Tracker) -> None:
        instance = tracker.instance
        highs = HighsLp(betweenness_lp(instance), tracker, self.algorithm)
        solution = highs.solve()
        tracker.offer_bound(solution.bound)
        if solution.point is not None:
            round_distances(tracker, distances(instance, solution.point))
        if not solution.solved:
            raise highs.failure()


def betweenness_index(n: int) -> Ints:
    """`index[r, i, j]` is the variable that says r is between i and j; -1 where two are equal."""
    index = np.full((n, n, n), -1)
    i, j, k = subsets(n, 3).T
    for member, (r, a, b) in enumerate([(i, j, k), (j, i, k), (k, i, j)]):
        index[r, a, b] = index[r, b, a] = 3 * np.arange(len(i)) + member
    return index


def betweenness_lp(instance: Instance) -> Lp:
    index = betweenness_index(instance.n)
    cost = middle_costs(instance).ravel()  # (2.17)
    size = len(cost)
    four = subsets(instance.n, 4)
    h, i, j, k = np.concatenate([np.roll(four, turn, axis=1) for turn in range(4)]).T
    sides = np.column_stack([index[h, i, j], index[h, i, k], index[h, j, k]])
    constraints = Constraints.stack(
        Constraints.of(size, np.arange(size).reshape(-1, 3), 1, 1, equal=True),  # (2.13)
        Constraints.of(size, sides, -1, -2),  # (2.14)
        *(Constraints.of(size, sides, signs, 0) for signs in 1 - 2 * np.eye(3)),  # (2.15)
    )
    return Lp(instance.neighbour_cost, cost, constraints, np.zeros(size), np.ones(size))


def distances(instance: Instance, point: Floats) -> Floats:
    """(2.11) for fractional betweenness variables."""
    widths = instance.widths
    between = np.append(point, 0)[betweenness_index(instance.n)]
    return np.tensordot(widths, between, 1) + (widths[:, None] + widths) / 2 - np.diag(widths)
