"""What the two models of §2.1 share. Their first variables are u_ij of (2.1), for i < j."""

from abc import abstractmethod
from dataclasses import dataclass, replace
from math import comb

import numpy as np

from ..common.arrays import Floats
from ..common.instance import Instance
from ..common.layouts.insertion import descend
from ..common.layouts.rounding import sort_by_row
from ..common.method import Method
from ..common.options import option
from ..common.result import Ending
from ..common.tracker import Tracker
from .highs import HighsLp
from .lp import Lp
from .lp_search import branch_and_bound, solve_in_rounds


@dataclass(frozen=True)
class OrderingMip(Method):
    integer: bool = option(True, "solve the MIP; false solves its relaxation")

    libraries = ("highspy",)

    @abstractmethod
    def model(self, instance: Instance) -> Lp: ...

    def solver_name(self) -> str:
        return "simplex"

    def memory(self, n: int) -> float:
        return 1e8 + 2000.0 * n**3

    def run(self, tracker: Tracker) -> Ending | None:
        instance = tracker.instance
        lp, pairs = self.model(instance), comb(instance.n, 2)

        def offer_layouts(point: Floats) -> None:
            tracker.offer_layout(descend(instance, sort_by_row(2 * point[:pairs] - 1, instance.n)))

        if self.integer:
            lower = np.append(1, lp.lower[1:])  # Of a layout and its mirror, one has 1 left of 2.
            return branch_and_bound(tracker, replace(lp, lower=lower), pairs, offer_layouts)
        tracker.estimate = solve_in_rounds(tracker, HighsLp(lp, tracker, "simplex"), offer_layouts)
        return None
