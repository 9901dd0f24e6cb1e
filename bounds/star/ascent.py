"""A round of the star bound: new cliques and a step of momentum, and then the iterations."""

import math

from ...common.layouts.insertion import iterated_search
from ...common.layouts.rounding import round_distances
from ...common.tracker import Tracker
from .engine import Engine
from .schedule import Schedule


class StarAscent:
    def __init__(self, tracker: Tracker, engine: Engine, schedule: Schedule) -> None:
        self._tracker, self._engine, self.schedule = tracker, engine, schedule
        self._offered = False

    def round(self) -> float:
        """Return an estimate of the bound."""
        tracker, engine, schedule, n = self._tracker, self._engine, self.schedule, self._engine.n
        if schedule.rounds:
            tries, quota = max(n * n // 32, 12), max(int(schedule.quota_share * n * n / 11), 12)
            if schedule.centre_shift and engine.is_unrestricted:
                engine.shift_centre(tracker.layout, schedule.centre_shift)
            engine.renew_cliques(schedule.clique, tries, quota, schedule.least_violation)
            engine.extrapolate(schedule.momentum, schedule.dual_only)
            if schedule.step_factor != 1:
                engine.rescale(schedule.step_factor)
        if schedule.with_blocks:
            engine.iterate(schedule.iterations, schedule.blocks)
        else:
            engine.iterate_linear(schedule.iterations)
        estimate = engine.estimate()
        if not math.isfinite(estimate):
            raise ArithmeticError("the star iteration diverged")
        tracker.count("rounds")
        engine.offer_point()
        schedule.record(estimate, tracker.upper_bound)
        if schedule.rounds % 8 == 0 and not tracker.suffices(estimate):
            round_distances(tracker, engine.distances())
            iterated_search(tracker, min(2 * schedule.rounds, 200) * n**3)
        every = max(600 // n, 2) if n > 30 else 6
        self._offered = tracker.suffices(estimate) or schedule.report_due(every)
        if self._offered:
            engine.offer_bound()
        return estimate

    def conclude(self) -> None:
        if not (self._offered or self._tracker.suffices(self._tracker.raw_bound)):
            self._engine.offer_bound()
