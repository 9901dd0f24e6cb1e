"""The steps of a round of Algorithm 1."""

from functools import partial

import numpy as np

from ..common.accuracy import NEARLY_FEASIBLE
from ..common.arrays import Floats, Ints
from ..common.layouts.rounding import round_matrix
from ..common.relaxation.own_cuts import OwnCuts
from ..common.relaxation.points import offer_factor
from ..common.relaxation.sdp_evidence import DualEvidence
from ..common.sdp.cuts import CutPool
from ..common.sdp.model import SdpModel
from ..common.sdp.separation import separate
from ..common.sdp.substitution import Substitution
from ..common.tracker import Tracker
from .corrections import Memory
from .dual import Dual
from .lbfgs import minimise_compiled, minimise_scipy
from .options import PenaltyOptions
from .schedules import Outcome, make_schedule


class Ascent:
    """The pool and `factor` speak of all variables; `model` and `rows` of those left free."""

    def __init__(
        self,
        tracker: Tracker,
        options: PenaltyOptions,
        whole: SdpModel,
        substitution: Substitution | None = None,
    ) -> None:
        self._tracker, self._options, self.whole = tracker, options, whole
        self.substitution = substitution or Substitution.none(whole.order)
        self.model = self.substitution.model(whole)
        self.schedule = make_schedule(options, whole.n)
        self.pool = CutPool(whole.equations, whole.order)
        self.rows = self.model.equations
        self._own = OwnCuts(tracker, options.own_families())
        self.factor: Floats = np.zeros((whole.order, 0))
        self._memory = Memory(options.corrections or max(whole.n // 2, 1), self.pool.equations)
        self._centre: Floats = np.zeros(self.model.cost.shape, self.schedule.precision)
        self._last_primal = self._centre

    def warm_start(self, cuts: Ints, multipliers: Floats, factor: Floats) -> None:
        self.pool.add(cuts)
        self.pool.multipliers, self.factor = multipliers.copy(), factor
        self._memory = Memory(len(self._memory), len(multipliers))
        free = self.substitution.contract(factor)
        self._centre = self._last_primal = (free @ free.T).astype(self.schedule.precision)

    def solve_subproblem(self) -> None:
        tracker, options, pool = self._tracker, self._options, self.pool
        bound = self.maximise()
        multipliers = pool.cuts, pool.multipliers.copy(), options.scaling
        tracker.offer_bound(bound, DualEvidence(options, tracker.instance, *multipliers))
        offer_factor(tracker, self.whole, self.factor, pool.rows, pool.multipliers)

    def conclude(self) -> None:
        """Every round's bound has been offered."""

    def maximise(self) -> float:
        """Solve (4.12) roughly, from and into the pool, and return the bound."""
        tracker, options, schedule, pool = self._tracker, self._options, self.schedule, self.pool
        self.rows = self.substitution.rows(pool.rows)
        self._dual = dual = Dual(
            self.model, self.rows, schedule.alpha, self._centre, options.scaling
        )

        def stop(_: Floats) -> bool:
            return tracker.halted or schedule.round_is_over(dual.evaluations, dual.infeasibility())

        if not options.carry_memory:
            self._memory.stored = 0
        minimise = minimise_compiled if options.optimiser == "compiled" else minimise_scipy
        start = pool.multipliers * dual.to_variables
        point = minimise(dual, start, pool.equations, self._memory, stop)
        pool.multipliers = point / dual.to_variables
        self.factor, self._gave_up = self.substitution.expand(dual.factor), not stop(point)
        self._bound = self.model.bound(self.rows, pool.multipliers)
        tracker.count("rounds")
        tracker.count("evaluations", dual.evaluations)
        tracker.counters |= {"alpha": schedule.alpha, "cuts": len(pool)}
        return self._bound

    def find_layouts(self) -> None:
        if not self._tracker.done and self.factor.size:
            tries = 4 if self._options.schedule == "tuned" else self.whole.n
            round_matrix(self._tracker, self.factor, self._options.heuristics, tries)

    def renew(self) -> None:
        """Choose the next round's cuts, α and centre."""
        tracker, schedule, pool, dual = self._tracker, self.schedule, self.pool, self._dual
        primal = dual.primal
        moved = max(float(np.linalg.norm(primal - self._centre)), 1e-30)
        outcome = Outcome(
            bound=self._bound,
            estimate=self.model.estimate(primal, pool.multipliers, dual.residuals),
            infeasibility=dual.infeasibility(),
            relative_residual=dual.residual_norm(pool.multipliers) / moved,
            optimiser_failed=self._gave_up,
            gap=1 - tracker.raw_bound / tracker.upper_bound,
            proven=tracker.proven,
        )
        kept = pool.keep(pool.cut_multipliers > schedule.least_multiplier)
        whole = primal if self.substitution.changes_nothing else self.factor @ self.factor.T
        search = partial(separate, tracker, self.whole, whole, pool.cuts)
        wanted = schedule.cut_count, outcome.least_violation
        own = self._own.for_matrix(self.factor, self.whole.fixed, pool.rows, *wanted)
        pool.add(schedule.advance(outcome._replace(own_cuts=len(own.rhs)), search))
        pool.add_own(own)
        if outcome.infeasibility <= NEARLY_FEASIBLE and len(pool.multipliers) == len(kept):
            self._options.offer_estimate(tracker, outcome.estimate)
        self._memory.follow(np.append(kept, np.full(len(pool.multipliers) - len(kept), -1)))

        centre = self._centre
        if self._options.proximal and schedule.centre_on_layout:
            y = self.substitution.contract(self.whole.vector(tracker.layout)[:, None])
            centre = y @ y.T
        elif self._options.proximal:
            centre = primal + schedule.momentum * (primal - self._last_primal)
        self._centre, self._last_primal = centre.astype(schedule.precision, copy=False), primal
