"""The semidefinite relaxations through CVXPY, with cuts added in rounds."""

from dataclasses import dataclass
from math import comb

import numba
import numpy as np

from baselines.conic import Solver, require, solve_dual, solver_memory
from common.cuts import CutPool
from common.errors import SolverError
from common.families import THOROUGH
from common.instance import Instance
from common.options import option
from common.relaxation import SdpMethod
from common.rounding import ALL_HEURISTICS, factor_of, round_matrix
from common.separation import separate
from common.tracker import Tracker

_SLACK_TO_DROP = 1e-3
_SAME_VALUE = 1e-8


@dataclass(frozen=True)
class InteriorPoint(SdpMethod):
    solver: Solver = option("qics", "the solver behind CVXPY")
    new_cuts: float = option(4.0, "cuts added in a round, over n²", least=0.01, most=1000)
    violation: float = option(1e-5, "the least violation of a new cut", least=1e-6)

    libraries = ("cvxpy", "baselines.qics_solver")

    def check(self, instance: Instance) -> None:
        super().check(instance)
        require(self.solver)

    def memory(self, n: int) -> float:
        cuts = 5 * self.new_cuts * n**2 if self.families else 0
        return solver_memory(self.solver, comb(n, 2), self.equations(n) + cuts)

    def gains_from_blas(self, n: int) -> bool:
        return self.equations(n) > 2500

    def run(self, tracker: Tracker) -> None:
        n = tracker.instance.n
        numba.set_num_threads(1)  # QICS's pool would spin against the threads of BLAS.
        model = self.model(tracker.instance)
        pool = CutPool(model.equations, model.order)
        separators = [THOROUGH[family] for family in self.families]
        count = max(int(self.new_cuts * n**2), 1)
        while True:
            before = tracker.raw_bound
            _, matrix, solved = solve_dual(model, pool.rows, self.solver, tracker)
            tracker.count("rounds")
            if np.isfinite(matrix).all():
                round_matrix(tracker, factor_of(matrix), ALL_HEURISTICS, n)
            if tracker.done:
                return
            if not solved:
                raise SolverError(f"{self.solver} stopped short of the relaxation's value")
            cuts = separate(tracker, model, matrix, pool.cuts, separators, count, self.violation)
            if not len(cuts):
                return
            # Dropping cuts while the value stands still could cycle.
            if tracker.raw_bound > before * (1 + _SAME_VALUE):
                slack = pool.rows.matrix @ matrix.ravel() - pool.rows.rhs
                pool.keep(slack[pool.equations :] < _SLACK_TO_DROP)
            pool.add(cuts)
            tracker.counters["cuts"] = len(pool)
