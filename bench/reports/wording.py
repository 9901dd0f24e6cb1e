"""What each objective calls its members and its cost."""

from ...common.result import Result

_COSTS = {"anti-robinson": "events", "anti-robinson-deviations": "deviations"}
_MEANINGS = {
    "anti-robinson": "the fewest anti-Robinson events",
    "anti-robinson-deviations": "the least sum of anti-Robinson deviations",
    "betweenness": "the least cost of who stands between whom",
}


def has_lengths(result: Result) -> bool:
    return result.objective == "distance"


def cost_title(result: Result) -> str:
    return _COSTS.get(result.objective, "cost")


def cost_phrase(result: Result, figure: str) -> str:
    if result.objective == "anti-robinson":
        return f"{figure} event{'s' * (figure != '1')}"
    return f"{cost_title(result)} {figure}"


def objective_text(result: Result) -> str:
    """Empty for the usual cost of distance."""
    if result.backtracking:
        return f"flow that runs leftward costs {result.backtracking['factor']:g} times its distance"
    return _MEANINGS.get(result.objective, "")
