"""HiGHS, asked only for multipliers: its objective values are no bounds."""

from dataclasses import replace
from typing import Any, Literal, NamedTuple

import numpy as np

from ..common.arrays import Floats
from ..common.errors import SolverError
from ..common.tracker import Tracker
from .lp import Box, Constraints, Lp

Algorithm = Literal["barrier", "simplex"]


class Solution(NamedTuple):
    bound: float
    point: Floats | None = None
    multipliers: Floats = np.zeros(0)
    # Only where HiGHS has run to its end and the point is feasible. Its status shows no more.
    estimate: float | None = None


class HighsLp:
    """An `Lp` loaded into HiGHS."""

    def __init__(self, lp: Lp, tracker: Tracker, algorithm: Algorithm) -> None:
        import highspy

        self.lp, self._tracker = lp, tracker
        self._box = (lp.lower, lp.upper)
        self._statuses = highspy.HighsModelStatus
        self._ok = highspy.HighsStatus.kOk
        self._scale = float(np.abs(lp.cost).max()) or 1.0
        self._highs = highspy.Highs()
        self._highs.resetGlobalScheduler(True)  # Or an earlier run's thread count would stay.
        self._set(
            output_flag=False,
            threads=tracker.team.size,
            solver="ipx" if algorithm == "barrier" else "simplex",
            run_crossover="off",
            presolve="off",  # With it there are no duals after a time limit.
            ipm_optimality_tolerance=1e-11,
            dual_feasibility_tolerance=1e-10,
            random_seed=tracker.limits.seed % 2**31,
        )
        self._highs.addVars(len(lp.cost), lp.lower, lp.upper)
        self._highs.changeColsCost(len(lp.cost), np.arange(len(lp.cost)), lp.cost / self._scale)
        self._load(lp.constraints)
        self._highs.cbIpmInterrupt.subscribe(self._heed_interrupt)

    def solve(self) -> Solution:
        # HiGHS's clock adds up over calls.
        self._set(time_limit=self._highs.getRunTime() + self._tracker.seconds_left)
        self._highs.run()
        self._tracker.count("lp_solves")
        status, solution = self._highs.getModelStatus(), self._highs.getSolution()
        if status == self._statuses.kInfeasible:
            return Solution(np.inf if self._is_empty() else -np.inf)
        multipliers, point = self._scale * np.array(solution.row_dual), np.array(solution.col_value)
        if len(multipliers) != len(self.lp.constraints.rhs):
            return Solution(-np.inf)
        bound = self.lp.bound(multipliers, self._box)
        if not (len(point) and np.isfinite(point).all()):
            return Solution(bound, None, multipliers)
        ended = status in (self._statuses.kOptimal, self._statuses.kUnknown) and bound > -np.inf
        estimate = self.lp.estimate(point, multipliers) if ended else None
        return Solution(bound, point, multipliers, estimate)

    def add(self, rows: Constraints) -> None:
        self.lp = self.lp.with_rows(rows)
        self._load(rows)

    def restrict(self, box: Box) -> None:
        """Solve over a part of the LP's own box from now on."""
        self._box = box
        self._highs.changeColsBounds(len(box[0]), np.arange(len(box[0])), *box)

    def failure(self) -> SolverError:
        status = self._highs.modelStatusToString(self._highs.getModelStatus())
        return SolverError(f"HiGHS stopped with the status '{status}'")

    def _is_empty(self) -> bool:
        """Farkas: the box holds no solution if a ray bounds an objective of zero above zero."""
        _, has_ray, ray = self._highs.getDualRay()
        costless = replace(self.lp, constant=0.0, cost=np.zeros_like(self.lp.cost))
        return bool(has_ray) and costless.bound(np.array(ray), self._box) > 0

    def _load(self, rows: Constraints) -> None:
        matrix, rhs, equal = rows
        upper = np.where(equal, rhs, np.inf)
        self._highs.addRows(
            len(rhs), rhs, upper, matrix.nnz, matrix.indptr[:-1], matrix.indices, matrix.data
        )

    def _set(self, **options: Any) -> None:
        for name, value in options.items():
            if self._highs.setOptionValue(name, value) != self._ok:  # It raises nothing itself.
                raise SolverError(f"HiGHS refused the option {name}={value}")

    def _heed_interrupt(self, event: Any) -> None:
        if self._tracker.limits.interrupt.is_set():
            event.interrupt()
