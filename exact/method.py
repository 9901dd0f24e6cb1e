"""The default of `bench solve`: the search, branch and bound, and the subsets, as needed."""

import math
from dataclasses import dataclass, replace

from ..common.limits import Limits
from ..common.method import Method
from ..common.options import option
from ..common.result import Ending
from ..common.tracker import Tracker
from .heuristic import Heuristic
from .subsets import FEW, FewSubsets, SubsetProgramme, solve_by_subsets
from .tree.method import Tree
from .tree.support import Support
from .verifier import LARGEST_FOR_SUBSETS

_ROUNDS_BEFORE_SUBSETS = 60
_NODES_BEFORE_SUBSETS = 100
_SETS_PER_NODE = 2**18  # They take less time than a node, and the tree has a certificate.


@dataclass(frozen=True)
class Exact(Tree):
    subsets: bool = option(True, "let the dynamic programme finish a small instance")

    def chosen(self, n: int, limits: Limits) -> Method:
        # Whoever sets an option, a checkpoint or workers wants the tree.
        if n <= FEW and self == Exact() and self.support == Support():
            return FewSubsets(zero_counters=("nodes", "rounds", "iterations", "cuts"))
        return self

    def memory(self, n: int) -> float:
        return 0.0  # Where the tree does not fit, the search still runs.

    def run(self, tracker: Tracker) -> Ending | None:
        n, limits, ending = tracker.instance.n, tracker.limits, None
        subsets_fit = self.subsets and SubsetProgramme().fits(n, limits)
        if not self.bare().fits(n, limits):
            tracker.solver = Heuristic().solver_name()
            Heuristic().run(tracker)
            need = self.bare().memory(n) / 1e9
            cause = f"only the search ran, as the bound needs about {need:.3g} GB"
            ending = Ending("converged", cause)
        elif subsets_fit and n <= LARGEST_FOR_SUBSETS:
            # The stars go first even here: their certificate is quick to check at any size.
            brief = replace(self, rounds=self.rounds or _ROUNDS_BEFORE_SUBSETS)
            brief.supported(self.support).search(tracker, most_nodes=1)
        else:
            most = _NODES_BEFORE_SUBSETS + 2**n / _SETS_PER_NODE if subsets_fit else math.inf
            self.search(tracker, most)
        if subsets_fit and not tracker.done:
            tracker.solver = f"{tracker.solver}+{SubsetProgramme().solver_name()}"
            solve_by_subsets(tracker)
        return ending
