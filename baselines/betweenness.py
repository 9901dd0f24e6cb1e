"""The betweenness relaxation of §2.3."""

from dataclasses import dataclass
from functools import partial
from math import comb

import numpy as np

from baselines.highs import Algorithm, HighsLp
from baselines.hypermetric import hypermetric_cuts
from baselines.lp import Constraints, Lp
from baselines.lp_search import branch_and_bound, solve_in_rounds
from common.arrays import Floats, Ints
from common.instance import Instance
from common.method import Method
from common.options import option
from common.ordering import middle_costs, subsets
from common.rounding import round_distances
from common.tracker import Tracker


@dataclass(frozen=True)
class Betweenness(Method):
    algorithm: Algorithm = option("barrier", "HiGHS's algorithm for the relaxation")
    six: bool = option(False, "add the cuts (2.16) with β = 6 in rounds")
    integer: bool = option(False, "branch until the betweenness variables are whole")

    libraries = ("highspy",)

    def memory(self, n: int) -> float:
        return 1e8 + 1500 * 16 * comb(n, 4)

    def run(self, tracker: Tracker) -> None:
        instance = tracker.instance
        highs = HighsLp(betweenness_lp(instance), tracker, self.algorithm)

        def offer_layouts(point: Floats) -> None:
            round_distances(tracker, distances(instance, point))

        separate = partial(cuts_on_six, instance.n) if self.six else None
        solve_in_rounds(tracker, highs, offer_layouts, separate)
        if self.integer and not tracker.done:
            branch_and_bound(tracker, highs.lp, len(highs.lp.cost), offer_layouts)


def cuts_on_six(n: int, point: Floats) -> Constraints:
    """(2.16) says that each facility's betweenness variables are a hypermetric."""
    indices = betweenness_index(n)
    parts = []
    for centre, index in enumerate(indices):
        others = np.delete(np.arange(n), centre)
        parts.append(hypermetric_cuts(index[np.ix_(others, others)], point, 5, 4 * n))
    return Constraints.stack(*parts)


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
