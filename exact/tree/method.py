"""Branch and bound as a method."""

import math
from copy import copy
from dataclasses import dataclass
from typing import ClassVar, Self

from ...common.layouts.heuristic import offer_neighbour_bound
from ...common.result import Ending
from ...common.tracker import Tracker
from .options import TreeOptions
from .support import Support


@dataclass(frozen=True)
class Tree(TreeOptions):
    support: ClassVar[Support] = Support()
    libraries = ("srflp.exact.tree.search",)

    def supported(self, support: Support) -> Self:
        """A copy for one run. What it is lent is no option, as it does not decide the result."""
        lent = copy(self)
        object.__setattr__(lent, "support", support)
        return lent

    def stops_promptly(self, n: int) -> bool:
        # A checkpoint's lock and a cluster's client cannot move to another process.
        return self.support != Support() or super().stops_promptly(n)

    def start(self, tracker: Tracker) -> None:
        from .search import Search

        if self.support.checkpoint is not None:
            Search(tracker, self, self.support)  # It offers what the checkpoint holds.
        super().start(tracker)

    def run(self, tracker: Tracker) -> Ending | None:
        self.search(tracker)
        return None

    def search(self, tracker: Tracker, most_nodes: float = math.inf) -> None:
        from .search import Search

        offer_neighbour_bound(tracker)
        Search(tracker, self, self.support).explore(most_nodes)
