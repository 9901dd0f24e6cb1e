"""Algorithm 1 of the thesis."""

from dataclasses import dataclass
from math import comb

from common.eigen import LARGEST_COMPILED
from common.rounding import swap_descent
from common.tracker import Tracker
from penalty.ascent import Ascent
from penalty.options import PenaltyOptions


@dataclass(frozen=True)
class Penalty(PenaltyOptions):
    def memory(self, n: int) -> float:
        rows = self.equations(n) + (2 * n**3 if self.families else 0)
        return 2e8 + 80 * comb(n, 2) ** 2 + rows * (400 + 24 * (self.corrections or n / 2))

    def gains_from_blas(self, n: int) -> bool:
        return comb(n, 2) > (LARGEST_COMPILED if self.precision == "mixed" else 600)

    def start(self, tracker: Tracker) -> None:
        if "insertion" in self.heuristics:
            super().start(tracker)
        else:
            tracker.offer_bound(tracker.instance.neighbour_cost)
        while tracker.seconds < self.opening_seconds and not tracker.done:
            start = tracker.rng.permutation(tracker.instance.n)
            tracker.offer_layout(swap_descent(tracker.instance, start))

    def run(self, tracker: Tracker) -> str | None:
        ascent = Ascent(tracker, self, self.model(tracker.instance, normalised=self.scaling))
        while not ascent.schedule.finished:
            tracker.offer_bound(ascent.maximise())
            ascent.find_layouts()
            if tracker.done:
                break
            if tracker.counters["rounds"] == self.rounds:
                return f"reached the limit of {self.rounds} rounds"
            ascent.renew()
        return ascent.schedule.finished
