"""What a study can ask about. The table, the figure and the conclusion all read it from here."""

import math
from collections.abc import Iterable
from typing import Literal, NamedTuple

from ...common.figures import percent, rounded_bound
from ...common.result import Result, relative_gap
from ..reports.values import agree

Measure = Literal["gap", "cost", "seconds", "evaluations", "nodes"]
Group = dict[str, Result]  # One instance's results, by their variant's label.

AXES: dict[Measure, str] = {
    "gap": "gap, %",
    "cost": "cost above the best, %",
    "seconds": "seconds",
    "evaluations": "evaluations of the dual",
    "nodes": "nodes of the tree",
}


class Score(NamedTuple):
    """Less is better."""

    value: float | None
    text: str
    is_finished: bool


def shown_bound(result: Result) -> float:
    return rounded_bound(result.raw_bound, result.lower_bound)


def best_cost(results: Iterable[Result]) -> float:
    return min(result.upper_bound for result in results)


def is_finished(result: Result) -> bool:
    return result.status in ("optimal", "converged")


def score(measure: Measure, result: Result, best: float) -> Score:
    """`best` is the least cost that any run found on the instance."""
    if result.status in ("skipped", "failed"):
        return Score(None, "-", False)
    if measure == "seconds":
        return Score(result.seconds, f"{result.seconds:.2f} s", is_finished(result))
    if measure in ("evaluations", "nodes"):
        count = result.counters.get(measure)
        return Score(count, "-" if count is None else f"{count:.0f}", is_finished(result))
    if measure == "cost":  # Such a study stops its runs on purpose.
        share = relative_gap(best, result.upper_bound)
        is_whole = result.status not in ("time_limit", "interrupted")
        return Score(math.inf, "above 0", is_whole) if share is None else _as_share(share, is_whole)
    # Against the best layout of all variants, so that it measures the bound alone.
    gap = relative_gap(shown_bound(result), best) if result.own_bound else None
    # What is left within the solvers' accuracy says nothing about a relaxation.
    if result.status == "optimal" and agree(shown_bound(result), best, result.offset):
        gap = 0.0
    if gap is None:
        return Score(math.inf, "bound 0" if result.own_bound else "no bound", is_finished(result))
    return _as_share(gap, is_finished(result))


def _as_share(share: float | None, finished: bool) -> Score:
    value = (
        None if share is None else round(100 * share, 3) if share >= 1e-5 else 5e-4 * (share > 0)
    )
    return Score(value, percent(share), finished)


def ending(result: Result) -> str:
    return result.status.replace("_", " ")
