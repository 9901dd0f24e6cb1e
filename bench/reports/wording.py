"""What each objective calls its members and its cost, and the user's own words."""

from collections.abc import Mapping

from ...common.result import Result

Units = Mapping[str, str]  # Of "length" and "flow", where the file's headings gave them.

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


def counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'s' * (count != 1)}"


def with_unit(title: str, unit: str | None) -> str:
    return f"{title} ({unit})" if unit else title


def cost_unit(units: Units) -> str:
    """Empty unless both of its factors are known."""
    return f"{units['flow']} × {units['length']}" if {"flow", "length"} <= set(units) else ""


def units_text(units: Units) -> str:
    known = {"lengths": units.get("length"), "flows": units.get("flow"), "costs": cost_unit(units)}
    return ", ".join(f"{what} in {unit}" for what, unit in known.items() if unit)
