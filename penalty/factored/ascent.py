"""The steps of a round of Algorithm 1, with X as a factor."""

from functools import partial

import numpy as np

from ...common.accuracy import NEARLY_FEASIBLE, charged
from ...common.arrays import Floats, Ints
from ...common.layouts.insertion import iterated_search
from ...common.layouts.rounding import round_matrix
from ...common.problem import Problem
from ...common.relaxation.own_cuts import OwnCuts
from ...common.relaxation.points import matrix_solution
from ...common.relaxation.sdp_evidence import FactoredEvidence
from ...common.relaxation.solution import Solution
from ...common.sdp.cuts import WIDTH, cut_rows
from ...common.sdp.factored.model import StarModel
from ...common.sdp.factored.proof import Multipliers
from ...common.sdp.factored.prover import Candidate, Prover
from ...common.sdp.factored.subspace import resized
from ...common.sdp.families import THOROUGH
from ...common.sdp.ordering import ordering_vector
from ...common.sdp.separation import separate
from ...common.tracker import Tracker
from ..corrections import Memory
from ..lbfgs import minimise_compiled
from ..options import PenaltyOptions
from ..schedules import Outcome
from .constraints import Constraints
from .dual import Centre, FactoredDual
from .schedule import FactoredSchedule

_SPARE = 16  # Vectors beyond the rank. With 8, the hardest proofs at n = 45 to 49 stall.
_IDLE = 0.005  # In the proof phase, a cut goes if its variable is no larger than this.
_MORE_CUTS = 1.25  # Than `new_cuts`: as cliques they cost less than as rows of a sparse matrix.
_LEAST_DIAGONAL = 0.3
_AIMING_GAP = 2e-3
_ALWAYS_AIMING = 50  # Past this n a miss costs much of a round, so the next try waits.


class FactoredAscent:
    def __init__(self, tracker: Tracker, options: PenaltyOptions, model: StarModel) -> None:
        self._tracker, self._options, self._model = tracker, options, model
        self.schedule = FactoredSchedule(options)
        self.constraints = constraints = Constraints(model, tracker)
        constraints.multipliers[: model.order] = model.first_diagonal(tracker.rng)
        corrections = options.corrections or max(model.n // 2, 1)
        self._memory = Memory(corrections, constraints.equations, tracker.team)
        evidence = partial(FactoredEvidence, options, tracker.instance)
        self._prover, self._unproven = Prover(tracker, model, evidence), 0
        self._own, self._aiming_gap = OwnCuts(tracker, options.own_families()), _AIMING_GAP
        self.factor: Floats = np.zeros((model.order, 0), np.float32)
        self._last_factor, self._centre = self.factor, Centre(self.factor, np.zeros(0))
        self._weights = self._balanced_weights()
        self._vectors = resized(self.factor, _SPARE, tracker.rng)

    def solve_subproblem(self) -> None:
        """Solve (4.12) roughly, and offer a bound if one is due."""
        tracker, constraints, schedule = self._tracker, self.constraints, self.schedule
        settings = schedule.alpha, self._centre, self._weights, self._vectors
        self._dual = dual = FactoredDual(
            tracker, self._model, constraints, *settings, with_cuts=self._options.has_cuts
        )

        def stop(_: Floats) -> bool:
            late = tracker.halted or self._prover.time_to_close
            return late or dual.evaluations >= schedule.evaluations

        if not self._options.carry_memory:
            self._memory.stored = 0
        start = constraints.multipliers * dual.to_variables
        self._point = minimise_compiled(dual, start, constraints.equations, self._memory, stop)
        constraints.multipliers, self.factor = self._point / dual.to_variables, dual.factor
        if not np.isfinite(constraints.multipliers).all():
            raise ArithmeticError("the penalty iteration diverged")
        tracker.count("rounds")
        tracker.count("evaluations", dual.evaluations)
        tracker.counters |= {"alpha": schedule.alpha, "cuts": len(constraints), "rank": dual.rank}

        # A proof costs about n²/300 evaluations, and gets a fifteenth of the time.
        self._unproven += dual.evaluations
        # The first round's bound is weak, so the second proof comes early.
        wait = self._model.n**2 / (20 if tracker.counters.get("proofs", 0) > 1 else 50)
        due = self._unproven >= wait or tracker.counters["rounds"] == 1
        self._unproven *= not due
        multipliers, shape = constraints.listed(), self._weights**-2
        if tracker.keeps_points:
            point = tracker.instance, self._model.fixed, self.factor, dual.infeasibility()
            tracker.offer_point(partial(_solution, *point, multipliers, self._model.scale))
        self._predicted = self._prover.consider(
            Candidate(multipliers, dual.least_shift(), shape), due
        )
        gap = 1 - self._predicted / tracker.upper_bound
        if self._options.aiming and gap < self._aiming_gap and self._prover.aim(multipliers):
            self._aiming_gap = gap * 0.7 if self._model.n > _ALWAYS_AIMING else _AIMING_GAP

    def conclude(self) -> None:
        self._prover.conclude()

    def find_layouts(self) -> None:
        tracker, heuristics = self._tracker, self._options.heuristics
        if not tracker.done and self.factor.size:
            round_matrix(tracker, self.factor, heuristics, 2)
            if "insertion" in heuristics and (rounds := tracker.counters["rounds"]) % 4 == 0:
                iterated_search(tracker, min(8 * rounds, 200) * self._model.n**3)

    def renew(self) -> None:
        """Choose the next round's cuts, α, weights and centre."""
        tracker, dual, schedule = self._tracker, self._dual, self.schedule
        prices = self._model.scale * self.constraints.multipliers
        outcome = Outcome(
            bound=self._predicted,
            estimate=charged(self._model.value(dual.stars), prices, dual.residuals),
            infeasibility=dual.infeasibility(),
            relative_residual=dual.relative_residual(self._point),
            optimiser_failed=False,
            gap=1 - self._predicted / tracker.upper_bound,
            proven=tracker.proven,
        )
        new_cuts = self._renew_cuts()
        if outcome.infeasibility <= NEARLY_FEASIBLE and not new_cuts:
            self._options.offer_estimate(tracker, outcome.estimate)
        schedule.advance(outcome, new_cuts)

        # Halfway, so that the optimiser's memory still roughly fits.
        weights = np.sqrt(self._weights * self._balanced_weights())
        vectors = resized(dual.vectors, dual.rank + _SPARE, tracker.rng)
        self._vectors, self._weights = vectors * (self._weights / weights)[:, None], weights
        parts = [(self.factor, 1 + schedule.momentum), (self._last_factor, -schedule.momentum)]
        if schedule.is_aiming:
            parts = [self._best_layout(outcome.gap)]
        parts = [(factor, share) for factor, share in parts if share]
        shares = np.concatenate([np.full(factor.shape[1], share) for factor, share in parts])
        self._centre = Centre(np.hstack([factor for factor, _ in parts]), shares)
        self._last_factor = self.factor

    def _best_layout(self, gap: float) -> tuple[Floats, float]:
        """As the centre. X would take long to slide there along the last, nearly flat face.

        With a share below 1 the slack must be definite by a margin, away from that layout. The
        optimiser then crosses into the semidefinite cone, where it would only approach its edge.
        """
        tracker, size = self._tracker, float(np.sum(self._weights**-2.0))
        margin = self.schedule.margin * gap * tracker.upper_bound / self._model.scale
        y = ordering_vector(tracker.layout).astype(np.float32)
        return y[:, None], max(1 - margin / (self.schedule.alpha * size**2), 0.5)

    @property
    def _can_wait(self) -> bool:
        """Near a proof the stars' cuts suffice, and the whole search costs many rounds."""
        return self.schedule.is_near and self._model.n > _ALWAYS_AIMING

    def _stars_to_cut(self) -> Floats:
        """Where X's diagonal is off, many cuts are violated that only repeat its equation."""
        model, dual = self._model, self._dual
        if not self._options.unit_diagonal:
            return dual.stars
        diagonal = np.maximum(dual.residuals[: model.order] + 1, _LEAST_DIAGONAL)
        (i, j), scales = np.triu_indices(model.n - 1, 1), (diagonal**-0.5)[model.index.pairs]
        return np.ascontiguousarray(dual.stars * scales[:, i] * scales[:, j])

    def _balanced_weights(self) -> Floats:
        """The slack's diagonal spans two orders of magnitude, and is small where X has far to go.

        The penalty takes the square root of that spread off the optimiser and the eigensolver.
        """
        diagonal = np.maximum(-self.constraints.multipliers[: self._model.order], 1e-30)
        logarithms = np.log(diagonal / diagonal.mean() + 0.1)
        return np.exp((logarithms.mean() - logarithms) / 4)

    def _renew_cuts(self) -> int:
        """Search the stars, and all of X only once they have nearly run dry. Return the finds."""
        options, constraints, n = self._options, self.constraints, self._model.n
        families, least = options.families, self.schedule.least_violation
        if not options.has_cuts:
            return 0
        count = max(int(options.new_cuts * n**2 * _MORE_CUTS), 1)
        far = self.schedule.seeks_proof and self._dual.infeasibility() > 0.01
        idle = self._point <= (_IDLE if far else 0)
        if "triangle" in families and options.quick_separation:
            largest = 3
            if "star-pentagonal" in families:
                largest = 7 if "star-heptagonal" in families else 5
            origins = constraints.renew_cliques(self._stars_to_cut(), largest, count, least, idle)
        else:
            origins = constraints.drop(idle)
        if np.count_nonzero(origins < 0) <= count // 100 and not self._can_wait:
            constraints.add(self._search_thoroughly(count, least))
        wanted = constraints.rows, count, least
        constraints.add_own(self._own.for_matrix(self.factor, self._model.fixed, *wanted))
        origins = np.append(origins, np.full(len(constraints.multipliers) - len(origins), -1))
        self._memory.follow(origins)
        return int(np.count_nonzero(origins < 0))

    def _search_thoroughly(self, count: int, least: float) -> Ints:
        separators = [THOROUGH[family] for family in self._options.families]
        matrix, known = self.factor @ self.factor.T, self.constraints.listed().all_cuts()
        return separate(self._tracker, self._model, matrix, known, separators, count, least)


def _solution(
    instance: Problem,
    fixed: int,
    factor: Floats,
    violation: float,
    multipliers: Multipliers,
    scale: float,
) -> Solution:
    cuts = cut_rows(multipliers.cliques.as_cuts(WIDTH), len(factor)).then(multipliers.other_rows())
    prices = scale * np.append(multipliers.of_cliques, multipliers.of_cuts)
    return matrix_solution(instance, fixed, factor, violation, cuts, prices)
