"""Algorithm 1 of the thesis."""

from collections.abc import Iterable
from dataclasses import dataclass
from math import comb

import numpy as np

from common.arrays import Floats, Ints
from common.cuts import CutPool
from common.eigen import LARGEST_COMPILED
from common.rounding import round_matrix
from common.sdp import SdpModel
from common.separation import Separator, separate
from common.tracker import Tracker
from penalty.dual import Dual
from penalty.lbfgs import minimise_compiled, minimise_scipy
from penalty.options import PenaltyOptions
from penalty.schedules import Outcome, Schedule, make_schedule


@dataclass(frozen=True)
class Penalty(PenaltyOptions):
    def memory(self, n: int) -> float:
        rows = self.equations(n) + (2 * n**3 if self.families else 0)
        return 2e8 + 80 * comb(n, 2) ** 2 + rows * (400 + 16 * (self.corrections or n / 2))

    def gains_from_blas(self, n: int) -> bool:
        return comb(n, 2) > (LARGEST_COMPILED if self.precision == "mixed" else 600)

    def start(self, tracker: Tracker) -> None:
        if "insertion" in self.heuristics:
            super().start(tracker)
        else:
            tracker.offer_bound(tracker.instance.neighbour_cost)

    def run(self, tracker: Tracker) -> str | None:
        n = tracker.instance.n
        model = self.model(tracker.instance, normalised=self.scaling)
        schedule = make_schedule(self, n)
        pool = CutPool(model.equations, model.order)
        centre = primal = np.zeros(model.cost.shape, schedule.precision)
        while not schedule.finished:
            dual = Dual(model, pool.rows, schedule.alpha, centre, self.scaling)
            completed = self._maximise(dual, pool, schedule, tracker)
            bound = model.bound(pool.rows, pool.multipliers)
            tracker.count("rounds")
            tracker.count("evaluations", dual.evaluations)
            tracker.counters |= {"alpha": schedule.alpha, "cuts": len(pool)}
            tracker.offer_bound(bound)
            if not tracker.done and dual.factor.size:
                round_matrix(tracker, dual.factor, self.heuristics, self._roundings(n))
            if tracker.done:
                break

            moved = float(np.linalg.norm(dual.primal - centre))
            outcome = Outcome(
                bound=bound,
                value=model.value(dual.primal),
                infeasibility=dual.infeasibility(),
                lag=dual.residual_norm(pool.multipliers) / max(moved, 1e-30),
                optimiser_failed=not completed,
                nearly_proven=not tracker.proven and bound > tracker.upper_bound * (1 - 1e-6),
            )
            _update_cuts(tracker, model, pool, schedule, dual.primal, outcome)
            if self.proximal:
                centre, primal = dual.primal + schedule.momentum * (dual.primal - primal), dual.primal
            centre = centre.astype(schedule.precision, copy=False)
        return schedule.finished

    def _roundings(self, n: int) -> int:
        return 4 if self.schedule == "tuned" else n

    def _maximise(self, dual: Dual, pool: CutPool, schedule: Schedule, tracker: Tracker) -> bool:
        """Solve (4.12) roughly, from and into the pool. False if the optimiser gave up first."""

        def stop(_: Floats) -> bool:
            return tracker.halted or schedule.round_is_over(dual.evaluations, dual.infeasibility())

        minimise = minimise_compiled if self.optimiser == "compiled" else minimise_scipy
        corrections = self.corrections or max(tracker.instance.n // 2, 1)
        start = pool.multipliers * dual.to_variables
        point = minimise(dual, start, pool.equations, corrections, stop)
        pool.multipliers = point / dual.to_variables
        return stop(point)


def _update_cuts(
    tracker: Tracker,
    model: SdpModel,
    pool: CutPool,
    schedule: Schedule,
    matrix: Floats,
    outcome: Outcome,
) -> None:
    def find(separators: Iterable[Separator], violation: float) -> Ints:
        count = schedule.cut_count
        return separate(tracker, model, matrix, separators, pool.cuts, count, violation)

    pool.keep(pool.cut_multipliers > schedule.least_multiplier)
    pool.add(schedule.advance(outcome, find))
