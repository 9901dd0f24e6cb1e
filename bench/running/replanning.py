"""A run against today's layout.

The method works without the limits that today's positions set, so its bound holds under them too.
The search for plans then keeps those limits, and may prove more.
"""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from ...common.kernels.timing import clock
from ...common.limits import Limits
from ...common.method import Method
from ...common.one_way import plant_of
from ...common.presentation import about_plan, cost_of
from ...common.problem import Problem
from ...common.result import Proof, Result, Status, relative_gap
from ...common.today import Arrangement
from ...common.tracker import TOLERANCE
from ...exact.certificate import Planned, proof_of
from ...exact.moves.curve import Curve, MovesEvidence
from ...exact.moves.row import Plan, Row

_METHODS_SHARE, _SHARE_UNDER_LIMITS = 0.8, 0.35  # Of a time limit.
_LARGEST_FOR_A_CURVE = 300  # Unless a limit needs the search.
_ROUNDING = 1e-14
_STRETCHES = (
    "each free stretch of today's layout stays whole, and may change places like a facility; the "
    "bound and any proof are for such layouts"
)


def needs_plans(problem: Problem, method: Method) -> bool:
    if problem.today is None or plant_of(problem) is None:
        return False
    today = problem.today
    return _searches(problem, method) or bool(today.stretches or today.new or today.start)


def _searches(problem: Problem, method: Method) -> bool:
    return problem.depends_on_today or (method.plans and problem.n <= _LARGEST_FOR_A_CURVE)


def replanned(
    problem: Problem, method: Method, limits: Limits, solve: Callable[[Problem, Limits], Result]
) -> Result:
    seconds = limits.time_limit
    if seconds and _searches(problem, method):
        seconds *= _SHARE_UNDER_LIMITS if problem.depends_on_today else _METHODS_SHARE
    relaxed = solve(problem.relaxed(), replace(limits, time_limit=seconds))
    assert problem.today is not None
    began, left = clock(), (limits.time_limit or math.inf) - relaxed.seconds
    curve = Curve(Row(problem, problem.today), limits, left)
    if relaxed.order:
        curve.offer_order(f - 1 for f in relaxed.order)
    if searches := _searches(problem, method) and relaxed.status != "infeasible":
        curve.search()
        for best in curve.plans.curve()[-1:]:  # No stretch may be left inside it for nothing.
            curve.offer_order(curve.row.arrangement(best.members).order)
    plan = curve.plans.within(curve.limit)
    result = replace(
        relaxed,
        **about_plan(problem, curve.row.arrangement(plan.members) if plan else Arrangement((), ())),
        fingerprint=problem.fingerprint,
        limits=limits.settings(),
        seconds=relaxed.seconds + clock() - began,
    )
    if problem.today.stretches:
        result = replace(result, notes=(*result.notes, _STRETCHES))
    if result.current and searches:
        points = [_point(problem, curve, own, relaxed) for own in curve.plans.curve()]
        is_fewest = plan is not None and curve.proved.moves >= plan.moves
        result.current.update(curve=points, fewest_moves_proved=is_fewest)
    if plan is None:
        return _without_a_plan(result, curve)
    return _judged(problem, method, limits, result, curve, plan)


def _point(problem: Problem, curve: Curve, plan: Plan, relaxed: Result) -> dict[str, Any]:
    arrangement = curve.row.arrangement(plan.members)
    about, cost = about_plan(problem, arrangement), cost_of(problem, arrangement)
    is_proved = plan.moves <= curve.proved.moves or _meets(relaxed, cost)
    return {
        "moves": plan.moves,
        "cost": cost,
        "saving": about["current"]["saving"],
        "saving_share": about["current"]["saving_share"],
        "lower_bound": _less_rounding(curve, cost) if is_proved else min(relaxed.lower_bound, cost),
        "proved": is_proved,
        "order": list(about["order"]),
        "positions": list(about["positions"]),
        "free": about["current"]["plan_free"],
        "moved": about["current"]["moved"],
    }


def _meets(relaxed: Result, cost: float) -> bool:
    return relaxed.status == "optimal" and cost <= relaxed.upper_bound * (1 + _ROUNDING)


def _less_rounding(curve: Curve, cost: float) -> float:
    return cost if curve.row.is_exact else cost * (1 - TOLERANCE)


def _without_a_plan(result: Result, curve: Curve) -> Result:
    status: Status = "stopped" if result.status in ("optimal", "converged") else result.status
    message = "no layout that keeps the rules and the limits was found, and there may be none"
    if result.status in ("infeasible", "failed", "skipped"):
        message = result.message
    elif curve.proved.moves >= curve.limit:
        status, message = "infeasible", "the rules contradict each other: no layout keeps them"
        for plan in curve.plans.curve()[:1]:
            message = (
                f"no layout keeps the rules with at most {curve.limit} moves; "
                f"one with {plan.moves} does"
            )
    return replace(
        result, upper_bound=math.inf, status=status, message=message, history=(), tolerance=0.0
    )


def _judged(
    problem: Problem, method: Method, limits: Limits, result: Result, curve: Curve, plan: Plan
) -> Result:
    """`result` still has the method's figures and words."""
    cost, is_limited = (
        cost_of(problem, curve.row.arrangement(plan.members)),
        problem.depends_on_today,
    )
    is_met, proof = _meets(result, cost), proof_of(problem, result)
    is_same = abs(cost - result.upper_bound) <= _ROUNDING * cost
    if is_same:
        cost = result.upper_bound
    elif result.status not in ("failed", "skipped"):
        lower = min(result.lower_bound, cost)
        result = replace(result, upper_bound=cost, lower_bound=lower, tolerance=0.0)
        result = replace(
            result, own_layout=method.uses_rules, **_gap_remains(result, limits, curve)
        )
    if result.status == "time_limit":
        result = replace(result, message=f"reached the time limit of {limits.time_limit:g} s")
    if not is_met and method.uses_rules and curve.proved.moves >= curve.limit:
        lower = max(_less_rounding(curve, cost), min(result.lower_bound, cost))
        within = f"the layout is optimal within a relative tolerance of {TOLERANCE:g}"
        result = replace(
            result,
            raw_bound=lower,
            lower_bound=lower,
            status="optimal",
            message=within if lower < cost else "the bound proves that the layout is optimal",
            tolerance=TOLERANCE * (lower < cost),
            solver=f"{result.solver}+moves",
            estimate=None,
            own_bound=True,
        )
        if is_limited and curve.is_verifiable:
            costs = {own["moves"]: own["cost"] for own in (result.current or {})["curve"]}
            proof = Proof(lower, MovesEvidence.for_limit(costs, curve.limit))
    if is_limited:
        proof = proof._replace(evidence=Planned(proof.evidence, curve.row.slots(plan.members)))
    if is_limited or not is_same:
        last = {"seconds": result.seconds, "raw_bound": result.raw_bound, "upper_bound": cost}
        result = replace(result, history=(*(() if is_limited else result.history), last))
    return replace(result, upper_bound=cost, proof=proof)


def _gap_remains(result: Result, limits: Limits, curve: Curve) -> dict[str, Any]:
    gap = relative_gap(result.lower_bound, result.upper_bound)
    if gap == 0:
        return {"status": "optimal", "message": "the bound proves that the layout is optimal"}
    if limits.interrupt.is_set():
        return {"status": "interrupted", "message": "stopped by the user"}
    if gap is not None and gap <= limits.gap:
        message = f"reached the target gap of {100 * limits.gap:.6g}%"
        return {"status": "converged", "message": message}
    if curve.is_halted or result.status == "time_limit":
        return {"status": "time_limit"}
    if not curve.row.problem.depends_on_today:
        return {}
    message = "the bound also holds without the limits on moves, and a gap remains"
    return {"status": "stopped", "message": message}
