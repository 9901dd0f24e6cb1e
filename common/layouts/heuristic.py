"""The layout search alone, with a bound that costs no more than a sort."""

import math
from dataclasses import dataclass

import numpy as np

from ..arrays import EPSILON
from ..instance import Instance
from ..kernels.warm_up import SEARCHING
from ..method import Method
from ..options import option
from ..result import Ending, Recompute
from ..tracker import Tracker

LARGEST_FOR_KICKS, _LARGEST_FOR_BOTH = 100, 300


@dataclass(frozen=True)
class Heuristic(Method):
    effort: float = option(1.0, "scales the length of the search", least=1e-6)

    uses_rules = searches = plans = True
    warm_up_steps = (SEARCHING,)

    def solver_name(self) -> str:
        return "search"

    def stops_promptly(self, n: int) -> bool:
        return n <= 2000

    def certifies(self, n: int) -> bool:
        return True

    def run(self, tracker: Tracker) -> Ending:
        offer_neighbour_bound(tracker)
        n = tracker.instance.n
        # Up to there the search ends in seconds, and more time has never found a better layout.
        uses_time = n > LARGEST_FOR_KICKS and tracker.limits.time_limit and self.effort == 1
        if uses_time:
            search(tracker, math.inf, tracker.seconds_left)
        else:
            search(tracker, self.effort * full_search_steps(n))
        return Ending("converged", "the search has ended; its bound is only a cheap one")


def full_search_steps(n: int) -> float:
    return min(100.0 * n**4, 4e9)


def search(tracker: Tracker, steps: float, seconds: float = math.inf) -> None:
    """Kicks and descents on small instances and under rules, and annealing on large ones."""
    from .annealing import anneal
    from .insertion import iterated_search

    n, ended = tracker.instance.n, tracker.seconds + seconds
    if (
        n <= LARGEST_FOR_KICKS
        or tracker.instance.rules
        or not isinstance(tracker.instance, Instance)
    ):
        iterated_search(tracker, steps, seconds)
        return
    share = 0.25 if n <= _LARGEST_FOR_BOTH else 0.0
    if share:
        iterated_search(tracker, share * steps, share * seconds)
    if not tracker.done:
        anneal(tracker, (1 - share) * steps, ended - tracker.seconds)


def offer_neighbour_bound(tracker: Tracker) -> None:
    """Let each facility arrange all others around itself.

    Its two sides are two machines, and a flow is a job's weight. Eastman, Even and Isaacs bound
    that schedule by half of one machine's, where sorting by flow over length is optimal.
    """
    instance = tracker.instance
    if not isinstance(instance, Instance):  # Each triple has its cheapest middle.
        tracker.offer_bound(instance.constant, Recompute("neighbours"))
        return
    widths, total = instance.widths, 0.0
    for flows in instance.flows:
        turn = np.argsort(-flows / widths)
        starts = np.append(0, np.cumsum(widths[turn][:-1]))
        total += max(flows[turn] @ starts / 2 - flows @ widths / 4, 0) / 2
    bound = (instance.constant + total) * (1 - 16 * instance.n * EPSILON)
    tracker.offer_bound(bound, Recompute("neighbours"))
