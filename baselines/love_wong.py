"""Love and Wong's model, (2.2) to (2.9), with lengths scaled so that M = 1."""

from dataclasses import dataclass

import numpy as np

from ..common.instance import Instance
from ..common.layouts.insertion import search_briefly
from ..common.sdp.ordering import subsets
from ..common.tracker import Tracker
from .lp import Constraints, Lp, named
from .ordering_mip import OrderingMip, ordering_names


@dataclass(frozen=True)
class LoveWong(OrderingMip):
    def start(self, tracker: Tracker) -> None:
        search_briefly(tracker)  # No first bound: this relaxation is weaker even than that.

    def names(self, n: int) -> tuple[list[str], list[str]]:
        kinds = "right_of", "left_of", "before", "after"
        return ordering_names(n), [row for kind in kinds for row in named(kind, subsets(n, 2))]

    def nonzeros(self, n: int) -> int:
        return 6 * n * (n - 1)

    def model(self, instance: Instance) -> Lp:
        """The variables are u, then d, then p. Equation (2.3) removes u_ji."""
        n, total = instance.n, instance.widths.sum()
        half = instance.widths / total / 2
        i, j = np.triu_indices(n, 1)
        u, size = np.arange(len(i)), 2 * len(i) + n
        d, p = u + len(u), 2 * len(u) + np.arange(n)
        apart = half[i] + half[j]
        with_d, with_u = np.column_stack([d, p[i], p[j]]), np.column_stack([u, p[i], p[j]])
        constraints = Constraints.stack(
            Constraints.of(size, with_d, [1, -1, 1], 0),  # (2.4)
            Constraints.of(size, with_d, [1, 1, -1], 0),  # (2.5)
            Constraints.of(size, with_u, [-1, -1, 1], apart - 1),  # (2.6)
            Constraints.of(size, with_u, [1, 1, -1], apart),
        )
        cost, lower, upper = np.zeros(size), np.zeros(size), np.ones(size)
        cost[d], lower[p], upper[p] = instance.flows[i, j] * total, half, 1 - half  # (2.2), (2.7)
        return Lp(0.0, cost, constraints, lower, upper)
