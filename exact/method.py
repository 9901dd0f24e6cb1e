"""The default of `bench solve`: the search, the star bound and the subsets, as needed."""

import math
from dataclasses import dataclass

from common.tracker import Tracker
from exact.heuristic import Heuristic
from exact.star.method import STALLED, StarBound
from exact.subsets import SubsetProgramme, solve_by_subsets
from exact.verifier import LARGEST_FOR_SUBSETS

_ROUNDS_BEFORE_SUBSETS = 60


@dataclass(frozen=True)
class Exact(StarBound):
    def memory(self, n: int) -> float:
        return 0.0  # Where the star bound does not fit, the search still runs.

    def run(self, tracker: Tracker) -> str:
        n, limits = tracker.instance.n, tracker.limits
        subsets_fit = SubsetProgramme().fits(n, limits)
        if StarBound().fits(n, limits):
            # The stars go first even here: their certificate is quick to check at any size.
            small = subsets_fit and n <= LARGEST_FOR_SUBSETS
            self.climb(tracker, _ROUNDS_BEFORE_SUBSETS if small else math.inf)
            message = STALLED
        else:
            Heuristic().run(tracker)
            need = StarBound().memory(n) / 1e9
            message = f"only the search ran, as the star bound needs about {need:.3g} GB"
        if subsets_fit and not tracker.done:
            solve_by_subsets(tracker)
        return message
