"""Algorithm 1 of the thesis."""

from dataclasses import dataclass
from functools import partial
from math import comb

import numpy as np

from common.arrays import Floats
from common.cuts import CutPool
from common.eigen import LARGEST_COMPILED
from common.rounding import round_matrix, swap_descent
from common.separation import separate
from common.tracker import Tracker
from penalty.dual import Dual
from penalty.lbfgs import Memory, minimise_compiled, minimise_scipy
from penalty.options import PenaltyOptions
from penalty.schedules import Outcome, Schedule, make_schedule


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
        n = tracker.instance.n
        model = self.model(tracker.instance, normalised=self.scaling)
        schedule = make_schedule(self, n)
        pool = CutPool(model.equations, model.order)
        memory = Memory(self.corrections or max(n // 2, 1), pool.equations)
        centre: Floats = np.zeros(model.cost.shape, schedule.precision)
        last_primal = centre
        while not schedule.finished:
            dual = Dual(model, pool.rows, schedule.alpha, centre, self.scaling)
            completed = self._maximise(dual, pool, memory, schedule, tracker)
            bound = model.bound(pool.rows, pool.multipliers)
            tracker.count("rounds")
            tracker.count("evaluations", dual.evaluations)
            tracker.counters |= {"alpha": schedule.alpha, "cuts": len(pool)}
            tracker.offer_bound(bound)
            if not tracker.done and dual.factor.size:
                tries = 4 if self.schedule == "tuned" else n
                round_matrix(tracker, dual.factor, self.heuristics, tries)
            if tracker.done:
                break
            if tracker.counters["rounds"] == self.rounds:
                return f"reached the limit of {self.rounds} rounds"

            primal = dual.primal
            moved = max(float(np.linalg.norm(primal - centre)), 1e-30)
            outcome = Outcome(
                bound=bound,
                value=model.value(primal),
                infeasibility=dual.infeasibility(),
                lag=dual.residual_norm(pool.multipliers) / moved,
                optimiser_failed=not completed,
                gap=1 - tracker.raw_bound / tracker.upper_bound,
                proven=tracker.proven,
            )
            kept = pool.keep(pool.cut_multipliers > schedule.least_multiplier)
            pool.add(
                schedule.advance(outcome, partial(separate, tracker, model, primal, pool.cuts))
            )
            memory.follow(kept, len(pool.multipliers))

            if self.proximal and schedule.centre_on_layout:
                y = model.vector(tracker.layout)
                centre = np.outer(y, y)
            elif self.proximal:
                centre = primal + schedule.momentum * (primal - last_primal)
            centre, last_primal = centre.astype(schedule.precision, copy=False), primal
        return schedule.finished

    def _maximise(
        self, dual: Dual, pool: CutPool, memory: Memory, schedule: Schedule, tracker: Tracker
    ) -> bool:
        """Solve (4.12) roughly, from and into the pool. False if the optimiser gave up first."""

        def stop(_: Floats) -> bool:
            return tracker.halted or schedule.round_is_over(dual.evaluations, dual.infeasibility())

        if not self.carry_memory:
            memory.stored = 0
        minimise = minimise_compiled if self.optimiser == "compiled" else minimise_scipy
        point = minimise(dual, pool.multipliers * dual.to_variables, pool.equations, memory, stop)
        pool.multipliers = point / dual.to_variables
        return stop(point)
