"""Linear programmes on HiGHS, and the bound that any multipliers give."""

from dataclasses import dataclass, replace
from typing import Any, Literal, NamedTuple

import numpy as np
import scipy.sparse as sparse

from common.arrays import EPSILON, Floats, Ints
from common.errors import SolverError
from common.tracker import Tracker

Algorithm = Literal["barrier", "simplex"]


class Constraints(NamedTuple):
    """matrix·x ≥ rhs, or = rhs where `equal`."""

    matrix: sparse.csr_array
    rhs: Floats
    equal: Ints

    @staticmethod
    def of(size: int, columns: Ints, values: Any, rhs: Any, equal: bool = False) -> "Constraints":
        """One row for each row of `columns`. `values` and `rhs` are broadcast."""
        count, width = columns.shape
        entries = np.broadcast_to(values, columns.shape).astype(float).ravel()
        where = (np.arange(count).repeat(width), columns.ravel())
        matrix = sparse.csr_array((entries, where), shape=(count, size))
        matrix.eliminate_zeros()
        return Constraints(matrix, np.zeros(count) + rhs, np.full(count, equal))

    @staticmethod
    def stack(*parts: "Constraints") -> "Constraints":
        return Constraints(
            sparse.vstack([part.matrix for part in parts], format="csr"),
            np.concatenate([part.rhs for part in parts]),
            np.concatenate([part.equal for part in parts]),
        )


@dataclass(frozen=True)
class Lp:
    """min constant + cost·x over the constraints and a finite box."""

    constant: float
    cost: Floats
    constraints: Constraints
    lower: Floats
    upper: Floats

    def bound(self, multipliers: Floats) -> float:
        """bᵀλ plus the least reduced cost over the box, less a margin for rounding."""
        if not np.isfinite(multipliers).all():
            return -np.inf
        matrix, rhs, equal = self.constraints
        multipliers = np.where(equal, multipliers, np.maximum(multipliers, 0))
        reduced = self.cost - matrix.T @ multipliers
        value = (rhs * multipliers).sum()
        value += np.minimum(reduced * self.lower, reduced * self.upper).sum()
        reach = np.maximum(np.abs(self.lower), np.abs(self.upper))
        size = (np.abs(self.cost) + abs(matrix).T @ np.abs(multipliers)) @ reach
        size += np.abs(rhs) @ np.abs(multipliers) + abs(self.constant)
        return float(self.constant + value - 256 * EPSILON * size)

    def with_rows(self, rows: Constraints) -> "Lp":
        return replace(self, constraints=Constraints.stack(self.constraints, rows))


class Solution(NamedTuple):
    bound: float
    point: Floats | None
    solved: bool


class HighsLp:
    """An `Lp` loaded into HiGHS."""

    def __init__(self, lp: Lp, tracker: Tracker, algorithm: Algorithm) -> None:
        import highspy

        self.lp, self._tracker = lp, tracker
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
        multipliers, point = np.array(solution.row_dual), np.array(solution.col_value)
        complete = len(multipliers) == len(self.lp.constraints.rhs)
        return Solution(
            self.lp.bound(multipliers * self._scale) if complete else -np.inf,
            point if len(point) and np.isfinite(point).all() else None,
            status in (self._statuses.kOptimal, self._statuses.kUnknown) and complete,
        )

    def failure(self) -> SolverError:
        status = self._highs.modelStatusToString(self._highs.getModelStatus())
        return SolverError(f"HiGHS stopped with the status '{status}'")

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
