"""One CVXPY model of (4.1), in the dual form, and the solvers that it can go to."""

import math
import warnings
from collections.abc import Callable
from functools import cache
from typing import Any, Literal, NamedTuple

import numpy as np
import scipy.sparse as sparse

from ..common.arrays import Floats
from ..common.errors import InputError, SolverError
from ..common.sdp.model import Rows, SdpModel
from ..common.tracker import Tracker

Solver = Literal["qics", "mosek", "clarabel", "scs"]


class ConicSolution(NamedTuple):
    multipliers: Floats
    matrix: Floats
    solved: bool


def solve_dual(
    model: SdpModel, rows: Rows, solver: Solver, tracker: Tracker, offer: Callable[[Floats], None]
) -> ConicSolution:
    """max bᵀw with C − A*(w) ⪰ 0. `offer` gets every w that the solver shows."""
    import cvxpy

    order, equations = model.order, len(model.equations.rhs)
    halves = sparse.csr_array(rows.matrix.T / 2)
    adjoint = halves + halves[np.arange(order**2).reshape(order, order).T.ravel()]
    multipliers = cvxpy.Variable(len(rows.rhs))
    cone = model.cost - cvxpy.reshape(adjoint @ multipliers, (order, order), order="C") >> 0
    signs = [multipliers[equations:] >= 0] if len(rows.rhs) > equations else []
    problem = cvxpy.Problem(cvxpy.Maximize(rows.rhs @ multipliers), [cone, *signs])

    def watch(iterate: Floats) -> bool:
        tracker.count("iterations")
        offer(iterate)
        return tracker.done

    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # "May be inaccurate": we recompute the bound.
            problem.solve(**solver_arguments(solver, tracker, watch))
    except cvxpy.SolverError as error:
        raise SolverError(f"{solver} failed: {str(error).splitlines()[0]}") from None
    if multipliers.value is None or cone.dual_value is None:
        raise SolverError(f"{solver} stopped with the status '{problem.status}'")
    offer(multipliers.value)
    solved = problem.status in (cvxpy.OPTIMAL, cvxpy.OPTIMAL_INACCURATE)
    return ConicSolution(multipliers.value, np.asarray(cone.dual_value), solved)


def solver_arguments(
    solver: Solver, tracker: Tracker, watch: Callable[[Floats], bool]
) -> dict[str, Any]:
    seconds, threads = min(tracker.seconds_left + 1e-3, 1e9), tracker.team.size
    if solver == "qics":
        from .qics_solver import Qics

        return {"solver": Qics(watch), "tol_gap": 1e-10, "tol_feas": 1e-10}
    if solver == "mosek":
        parameters = {"MSK_DPAR_OPTIMIZER_MAX_TIME": seconds, "MSK_IPAR_NUM_THREADS": threads}
        return {"solver": "MOSEK", "mosek_params": parameters, "accept_unknown": True}
    if solver == "clarabel":
        return {"solver": "CLARABEL", "time_limit": seconds, "max_threads": threads}
    return {"solver": "SCS", "time_limit_secs": seconds, "eps": 1e-7, "max_iters": 10**8}


def solver_memory(solver: Solver, order: int, rows: float) -> float:
    """Clarabel holds a dense block for the cone; the others a dense Schur complement, or none."""
    dense = {"clarabel": 56 * math.comb(order + 1, 2) ** 2, "scs": 0}.get(solver, 32 * rows**2)
    return 3e8 + 600 * order**2 + dense


def require(solver: Solver) -> None:
    if solver == "mosek" and (fault := _mosek_fault()):
        raise InputError(f"{fault}; the default solver needs no licence")


@cache
def _mosek_fault() -> str | None:
    try:
        import mosek
    except ImportError:
        return 'MOSEK is not installed: run `pip install ".[mosek]"` in the clone'
    try:
        with mosek.Env() as environment:
            environment.checkoutlicense(mosek.feature.pts)
    except mosek.Error as error:
        return f"MOSEK has no valid licence ({error.errno})"
    return None
