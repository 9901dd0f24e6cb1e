"""The semidefinite relaxations through CVXPY with cuts in rounds, or by the penalty method."""

from dataclasses import dataclass, fields, replace
from importlib import import_module
from math import comb
from typing import Literal

import numba
import numpy as np

from ..common.accuracy import ACCURACY, NEARLY_FEASIBLE, infeasibility
from ..common.arrays import Floats
from ..common.errors import SolverError
from ..common.layouts.rounding import ALL_HEURISTICS, factor_of, round_matrix
from ..common.limits import Limits
from ..common.method import Method
from ..common.options import option
from ..common.problem import Problem
from ..common.relaxation.own_cuts import OwnCuts
from ..common.relaxation.points import offer_factor, whole_factor
from ..common.relaxation.sdp_evidence import DualEvidence
from ..common.relaxation.sdp_method import SdpMethod
from ..common.result import Ending
from ..common.sdp.cuts import CutPool
from ..common.sdp.families import THOROUGH
from ..common.sdp.separation import separate
from ..common.tracker import Tracker
from ..penalty.method import Penalty
from .choice import finishes
from .conic import Solver, require, solve_dual, solver_memory

_SLACK_TO_DROP = 1e-3
_SAME_VALUE = 1e-8


@dataclass(frozen=True)
class InteriorPoint(SdpMethod):
    solver: Literal["auto", "qics", "mosek", "clarabel", "scs", "penalty"] = option(
        "auto", "the solver; auto takes QICS through CVXPY where it should finish, or else penalty"
    )
    new_cuts: float = option(4.0, "CVXPY's cuts added in a round, over n²", least=0.01, most=1000)
    violation: float = option(1e-5, "the least violation of such a cut", least=1e-6)
    accuracy: float = option(ACCURACY, "converged means this near the value", 1e-10, 1e-2)

    libraries = ("cvxpy",)

    def load_libraries(self) -> None:
        super().load_libraries()
        if self._conic == "qics":
            import_module(".qics_solver", __package__)

    def check(self, instance: Problem) -> None:
        super().check(instance)
        require(self._conic)

    def chosen(self, n: int, limits: Limits) -> Method:
        if self.solver not in ("auto", "penalty"):
            return self
        qics = replace(self, solver="qics")
        if self.solver == "auto" and finishes(qics, n, self._usual_seconds(n), limits):
            return qics
        relaxation = {entry.name: getattr(self, entry.name) for entry in fields(SdpMethod)}
        return Penalty(**relaxation, accuracy=self.accuracy)

    def solver_name(self) -> str:
        return self._conic

    def memory(self, n: int) -> float:
        cuts = 5 * self.new_cuts * n**2 if self.has_cuts else 0
        return solver_memory(self._conic, comb(n, 2), self.equations(n) + cuts)

    @property
    def _conic(self) -> Solver:
        return "qics" if self.solver == "auto" or self.solver == "penalty" else self.solver

    def _usual_seconds(self, n: int) -> float:
        """QICS's, fitted to runs that go on to the relaxation's value."""
        return (n / 8) ** 7 if self.has_cuts else (n / 16) ** 6

    def gains_from_blas(self, n: int) -> bool:
        return self.equations(n) > 2500

    def run(self, tracker: Tracker) -> Ending | None:
        n = tracker.instance.n
        numba.set_num_threads(1)  # QICS's pool would spin against the threads of BLAS.
        model = self.model(tracker.instance)
        pool = CutPool(model.equations, model.order)
        separators = [THOROUGH[family] for family in self.families]
        own, count = OwnCuts(tracker, self.own_families()), max(int(self.new_cuts * n**2), 1)

        def offer(multipliers: Floats) -> None:
            evidence = DualEvidence(self, tracker.instance, pool.cuts, multipliers.copy())
            tracker.offer_bound(model.bound(pool.rows, multipliers), evidence)

        while True:
            before = tracker.raw_bound
            multipliers, matrix, solved = solve_dual(model, pool.rows, self._conic, tracker, offer)
            tracker.count("rounds")
            if is_finite := np.isfinite(matrix).all():
                offer_factor(tracker, model, factor := whole_factor(matrix), pool.rows, multipliers)
                round_matrix(tracker, factor_of(matrix), ALL_HEURISTICS, n)
            if tracker.done:
                return None
            if not (solved and is_finite):
                raise SolverError(f"{self.solver} stopped short of the relaxation's value")
            cuts = separate(tracker, model, matrix, pool.cuts, separators, count, self.violation)
            slack = pool.rows.matrix @ matrix.ravel() - pool.rows.rhs
            rows = own.for_matrix(factor, model.fixed, pool.rows, count, self.violation)
            if not (len(cuts) or len(rows.rhs)):
                # A solver may call a rough answer solved, so its matrix has to show it.
                if infeasibility(slack, pool.equations) <= NEARLY_FEASIBLE:
                    self.offer_estimate(tracker, model.estimate(matrix, multipliers, slack))
                return self.judged(tracker, self.accuracy)
            # Dropping cuts while the value stands still could cycle.
            if tracker.raw_bound > before * (1 + _SAME_VALUE):
                pool.keep(slack[pool.equations :] < _SLACK_TO_DROP)
            pool.add(cuts)
            pool.add_own(rows)
            tracker.counters["cuts"] = len(pool)
