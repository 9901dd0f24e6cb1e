"""The star bound: rounds of iterations, each followed by new cliques and a step of momentum."""

import math
from dataclasses import dataclass

from common.insertion import iterated_search
from common.method import Method
from common.options import option
from common.rounding import round_distances
from common.tracker import Tracker
from exact.heuristic import offer_neighbour_bound
from exact.star.engine import Engine
from exact.star.schedule import Schedule
from exact.star.state import SIZES

STALLED = "the star bound has stopped rising, and a gap remains"


@dataclass(frozen=True)
class StarBound(Method):
    largest_clique: int = option(SIZES[-1], "the most members of a cut", least=3, most=SIZES[-1])
    blocks: bool = option(True, "make each star semidefinite, once triangles alone slow down")
    step: float = option(
        2.5, "the first proximal step, over the costs' root mean square", 1e-3, 1e3
    )
    momentum: float = option(0.9, "the most momentum between rounds", most=0.99)

    def memory(self, n: int) -> float:
        return 2e8 + 170.0 * n**3

    def stops_promptly(self, n: int) -> bool:
        return n <= 220

    def certifies(self, n: int) -> bool:
        return True

    def run(self, tracker: Tracker) -> str:
        self.climb(tracker)
        return STALLED

    def climb(self, tracker: Tracker, most_rounds: float = math.inf) -> None:
        offer_neighbour_bound(tracker)
        n = tracker.instance.n
        engine = Engine(tracker, self.step)
        schedule = Schedule(min(self.largest_clique, n - 1), self.blocks, self.momentum)
        tries, quota = max(n * n // 32, 12), max(n * n // 11, 12)
        while not (tracker.done or schedule.finished or schedule.rounds >= most_rounds):
            engine.iterate(schedule.iterations, schedule.blocks)
            estimate = engine.estimate()
            if not math.isfinite(estimate):
                raise ArithmeticError("the star iteration diverged")
            tracker.count("rounds")
            schedule.record(estimate, tracker.upper_bound)
            if schedule.rounds % 8 == 0 and not tracker.suffices(estimate):
                round_distances(tracker, engine.distances())
                iterated_search(tracker, min(2 * schedule.rounds, 200) * n**3)
            if tracker.suffices(estimate) or schedule.report_due(
                every=max(600 // n, 2) if n > 30 else 6
            ):
                engine.offer_bound()
            if tracker.done:
                break
            engine.renew_cliques(schedule.clique, tries, quota, schedule.least_violation)
            engine.coast(schedule.momentum)
            if schedule.step_factor != 1:
                engine.rescale(schedule.step_factor)
        if not tracker.suffices(tracker.raw_bound):
            engine.offer_bound()
