"""The default of `bench solve`: the search, branch and bound, and the subsets, as needed."""

from dataclasses import dataclass, replace

from ..bounds.star.method import LARGEST_FOR_PROOFS, StarBound
from ..common.instance import Instance, with_flows
from ..common.layouts.heuristic import LARGEST_FOR_KICKS
from ..common.limits import Limits
from ..common.method import Method
from ..common.options import option
from ..common.result import Ending
from ..common.tracker import Tracker
from .large import prepare_for_tree, without_a_tree
from .parts import connected_groups, solve_in_parts
from .subsets import FEW, FewSubsets, SubsetProgramme
from .tree.method import Tree
from .tree.support import Support
from .verifier import LARGEST_FOR_SUBSETS

# At n = 100. In less time, the stars in single precision give the better bound.
_TREE_SECONDS = 3.0
_ROUNDS_BEFORE_SUBSETS = 60
_NODES_BEFORE_SUBSETS = 100
_SETS_PER_NODE = 2**18  # They take less time than a node, and the tree has a certificate.


@dataclass(frozen=True)
class Exact(Tree):
    subsets: bool = option(True, "let the dynamic programme finish a small instance")

    searches = plans = True

    def chosen(self, n: int, limits: Limits) -> Method:
        # Whoever sets an option, a checkpoint or workers wants the tree.
        if n <= FEW and self == Exact() and self.support == Support():
            return FewSubsets(zero_counters=("nodes", "rounds", "iterations", "cuts"))
        return self

    def memory(self, n: int) -> float:
        return 0.0  # Where the tree does not fit, the search and a lesser bound still run.

    def run(self, tracker: Tracker) -> Ending | None:
        instance, is_alone = tracker.instance, self.support == Support()
        splits = is_alone and not instance.rules and isinstance(instance, Instance)
        if splits and len(groups := connected_groups(with_flows(instance))) > 1:
            return solve_in_parts(tracker, groups, self.solve)
        tree_fits = self.bare().fits(instance.n, tracker.limits)
        if instance.n > LARGEST_FOR_KICKS or not tree_fits:
            may_prove = (
                instance.n <= LARGEST_FOR_PROOFS
                and tracker.seconds_left > _TREE_SECONDS * (instance.n / 100) ** 4
            )
            wants_tree = may_prove or instance.rules or not is_alone
            if tree_fits and wants_tree:
                ending = None
                prepare_for_tree(tracker)
            else:
                stars = StarBound(self.largest_clique, self.blocks, self.step, self.momentum)
                ending = without_a_tree(tracker, stars)
            if tracker.done or (
                ending is not None and (ending.status == "time_limit" or not tree_fits)
            ):
                return self._finished_by_subsets(tracker) or ending
        before = tracker.raw_bound
        self._branch(tracker)
        if tracker.raw_bound > before:
            tracker.solver = self.solver_name()
        return self._finished_by_subsets(tracker)

    def _branch(self, tracker: Tracker) -> None:
        n = tracker.instance.n
        if not self._subsets_fit(tracker):
            self.search(tracker)
        elif n <= LARGEST_FOR_SUBSETS:
            # The stars go first even here: their certificate is quick to check at any size.
            brief = replace(self, rounds=self.rounds or _ROUNDS_BEFORE_SUBSETS)
            brief.supported(self.support).search(tracker, most_nodes=1)
        else:
            self.search(tracker, _NODES_BEFORE_SUBSETS + 2**n / _SETS_PER_NODE)

    def _subsets_fit(self, tracker: Tracker) -> bool:
        return self.subsets and SubsetProgramme().fits(tracker.instance.n, tracker.limits)

    def _finished_by_subsets(self, tracker: Tracker) -> Ending | None:
        if not self._subsets_fit(tracker) or tracker.done:
            return None
        tracker.solver = f"{tracker.solver}+{SubsetProgramme().solver_name()}"
        return SubsetProgramme().run(tracker)
