"""The layout search alone, with a bound that costs no more than a sort."""

from dataclasses import dataclass

import numpy as np

from ..common.arrays import EPSILON
from ..common.method import Method
from ..common.options import option
from ..common.tracker import Tracker
from .certificate import Recompute


@dataclass(frozen=True)
class Heuristic(Method):
    effort: float = option(1.0, "scales the length of the search", least=1e-6)

    uses_rules = True
    warm_up_steps = ("srflp.exact.warm_up:searching",)

    def solver_name(self) -> str:
        return "search"

    def stops_promptly(self, n: int) -> bool:
        return n <= 2000

    def certifies(self, n: int) -> bool:
        return True

    def run(self, tracker: Tracker) -> str:
        from ..common.layouts.insertion import iterated_search

        offer_neighbour_bound(tracker)
        iterated_search(tracker, self.effort * full_search_steps(tracker.instance.n))
        return "the search has ended; its bound is only a cheap one"


def full_search_steps(n: int) -> float:
    return min(100.0 * n**4, 4e9)


def offer_neighbour_bound(tracker: Tracker) -> None:
    """Let each facility arrange all others around itself.

    Its two sides are two machines, and a flow is a job's weight. Eastman, Even and Isaacs bound
    that schedule by half of one machine's, where sorting by flow over length is optimal.
    """
    instance = tracker.instance
    widths, total = instance.widths, 0.0
    for flows in instance.flows:
        turn = np.argsort(-flows / widths)
        starts = np.append(0, np.cumsum(widths[turn][:-1]))
        total += max(flows[turn] @ starts / 2 - flows @ widths / 4, 0) / 2
    bound = (instance.neighbour_cost + total) * (1 - 16 * instance.n * EPSILON)
    tracker.offer_bound(bound, Recompute("neighbours"))
