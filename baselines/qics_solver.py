"""QICS as a CVXPY solver, for problems with non-negative and semidefinite cones."""

from collections.abc import Callable
from typing import Any, ClassVar

import cvxpy.settings as keys
import numpy as np
import scipy.sparse as sparse
from cvxpy.constraints import PSD
from cvxpy.reductions.solvers.conic_solvers.conic_solver import ConicSolver

from ..common.arrays import Floats
from ..common.kernels.cache import keeping_a_librarys_kernels

with keeping_a_librarys_kernels():
    import qics


class Qics(ConicSolver):
    """`watch` sees the variables after each iteration, and returns True to stop."""

    SUPPORTED_CONSTRAINTS: ClassVar = [*ConicSolver.SUPPORTED_CONSTRAINTS, PSD]
    REQUIRES_CONSTR = True

    def __init__(self, watch: Callable[[Floats], bool]) -> None:
        super().__init__()
        self._watch = watch

    def name(self) -> str:
        return "QICS"

    def import_solver(self) -> None:
        """This module has imported it."""

    def cite(self, data: Any) -> str:
        return "He, Saunderson and Fawzi, QICS: Quantum Information Conic Solver"

    def solve_via_data(
        self, data: Any, warm_start: bool, verbose: bool, solver_opts: Any, solver_cache: Any = None
    ) -> dict[str, Any]:
        dims = data[self.DIMS]
        cones = [qics.cones.NonNegOrthant(dims.nonneg)] if dims.nonneg else []
        cones += [qics.cones.PosSemidefinite(order) for order in dims.psd]
        # CVXPY's problem is the dual of QICS's standard form, where QICS exploits sparsity.
        model = qics.Model(
            c=data[keys.B][:, None],
            A=sparse.csr_matrix(data[keys.A].T),
            b=-data[keys.C][:, None],
            cones=cones,
        )
        solver = qics.Solver(model, verbose=0, max_time=np.inf, **solver_opts)
        step = solver.step_and_check

        def step_and_watch() -> bool:
            finished = step()
            variables = solver.point.y / model.b_scale / solver.point.tau
            if self._watch(-variables.ravel()) and not finished:
                solver.exit_status, finished = "max_time", True
            return bool(finished)

        solver.step_and_check = step_and_watch
        outcome = solver.solve()
        solved = outcome["sol_status"] in ("optimal", "near_optimal")
        return {
            "status": keys.OPTIMAL if solved else keys.USER_LIMIT,
            "value": -outcome["d_obj"],
            "primal": -outcome["y_opt"].ravel(),
            "eq_dual": np.zeros(0),
            "ineq_dual": outcome["x_opt"].ravel(),
        }
