"""A result in the user's units. Where large costs cancel, their rounding is what is left."""

from dataclasses import replace

from .problem import Problem
from .result import Result

_TOLERANCES = (1e-9, 1e-6)


def in_users_units(problem: Problem, result: Result) -> Result:
    """From the costs that methods see. `optimal` must still hold of the figures that are shown."""
    if not (problem.offset or problem.noise):
        return result
    cost = problem.cost(result.order)

    def lowered(bound: float) -> float:
        if bound == result.upper_bound and not problem.noise:
            return cost
        return min(max(problem.with_offset(bound) - problem.noise, problem.least_cost), cost)

    lower, estimate = lowered(result.lower_bound), result.estimate
    shown = replace(
        result,
        raw_bound=lowered(result.raw_bound),
        lower_bound=lower,
        upper_bound=cost,
        estimate=None if estimate is None else estimate + problem.offset,
    )
    if result.status != "optimal" or not (result.tolerance or lower < cost):
        return shown
    for tolerance in _TOLERANCES:
        if cost - lower <= tolerance * abs(cost):
            message = f"the layout is optimal within a relative tolerance of {tolerance:g}"
            reservation = "".join(result.message.partition(";")[1:])
            return replace(shown, tolerance=tolerance, message=message + reservation)
    message = "much larger costs cancel, and double precision leaves a gap"
    return replace(shown, status="stalled", tolerance=0.0, message=message)
