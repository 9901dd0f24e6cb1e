"""What the two models of §2.1 share. Their first variables are u_ij of (2.1), for i < j."""

from abc import abstractmethod
from dataclasses import dataclass, replace
from functools import partial
from math import comb

import numpy as np

from ..common.arrays import Floats
from ..common.instance import Instance, with_flows
from ..common.layouts.insertion import descend
from ..common.layouts.rounding import sort_by_row
from ..common.method import Method
from ..common.options import option
from ..common.relaxation.points import as_orders, solution_at
from ..common.relaxation.solution import Cuts, Point, Solution
from ..common.result import Ending
from ..common.sdp.ordering import pair_index, subsets
from ..common.tracker import Tracker
from .highs import HighsLp
from .lp import Lp, named
from .lp_search import branch_and_bound, solve_in_rounds


@dataclass(frozen=True)
class OrderingMip(Method):
    integer: bool = option(True, "solve the MIP; false solves its relaxation")

    libraries = ("highspy",)
    has_points = needs_flows = True

    @abstractmethod
    def model(self, instance: Instance) -> Lp: ...

    @abstractmethod
    def names(self, n: int) -> tuple[list[str], list[str]]:
        """Of the model's variables and rows."""

    @abstractmethod
    def nonzeros(self, n: int) -> int:
        """Of the model's rows."""

    def point(self, instance: Instance, x: Floats) -> Point:
        """Where the distances follow u, as shares of the row's length."""
        n = instance.n
        shares = x[comb(n, 2) + pair_index(n)] * (1 - np.eye(n))
        return Point(instance.widths, instance.widths.sum() * shares, None, None, None)

    def solver_name(self) -> str:
        return "simplex"

    def memory(self, n: int) -> float:
        return 1e8 + 2000.0 * n**3

    def run(self, tracker: Tracker) -> Ending | None:
        instance = with_flows(tracker.instance)
        lp, pairs = self.model(instance), comb(instance.n, 2)

        def offer_layouts(point: Floats) -> None:
            tracker.offer_layout(descend(instance, sort_by_row(2 * point[:pairs] - 1, instance.n)))

        if self.integer:
            lower = np.append(1, lp.lower[1:])  # Of a layout and its mirror, one has 1 left of 2.
            return branch_and_bound(tracker, replace(lp, lower=lower), pairs, offer_layouts)
        highs, solution = HighsLp(lp, tracker, "simplex"), partial(self._solution, instance)
        tracker.estimate = solve_in_rounds(tracker, highs, offer_layouts, solution)
        return None

    def _solution(self, instance: Instance, lp: Lp, x: Floats, _: Floats) -> Solution:
        n, none = instance.n, Cuts.of(instance.n, "distances", [], [], [], [])
        point = replace(self.point(instance, x), orders=as_orders(x[: comb(n, 2)], n))
        return solution_at(instance, point, lp.violation(x), none, np.zeros(0))


def ordering_names(n: int) -> list[str]:
    """u, then d, then p."""
    return named("u", subsets(n, 2)) + named("d", subsets(n, 2)) + named("p", subsets(n, 1))
