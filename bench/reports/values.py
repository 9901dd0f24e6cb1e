"""A run's value: its bound before that is raised to a cost, and whether it is the relaxation's."""

import math
from collections.abc import Iterable
from typing import Literal

from ...common.accuracy import ACCURACY
from ...common.figures import number, percent, rounded_value
from ...common.result import Result, relative_gap

Shortfall = Literal["proof", "limit", "stall"]

MARKS: dict[Shortfall | None, str] = {"proof": "§", "limit": "†", "stall": "‡", None: ""}
NOTES: dict[Shortfall, str] = {
    "proof": "Stopped at a proof or the target gap: with --converge the value may be higher.",
    "limit": "Stopped by the time limit or the user: a relaxation's value may be higher.",
    "stall": "Stalled, or stopped by the method itself: a relaxation's value may be higher.",
}
NOT_RUN = ("skipped", "failed", "infeasible")
# They branch, enumerate or search, so what they bound before rounding is an accident of the run.
NO_RELAXATIONS = ("exact", "tree", "dp", "heuristic", "love-wong", "amaral")
_CUT_SHORT: dict[str, Shortfall] = {
    "time_limit": "limit",
    "interrupted": "limit",
    "stalled": "stall",
    "stopped": "stall",
}


def is_relaxation(run: Result) -> bool:
    """A table may have added settings to the name. A MIP can be asked for its LP."""
    name = run.method.partition(" ")[0]
    return name not in NO_RELAXATIONS or run.options.get("integer") is False


def has_bound(run: Result) -> bool:
    return run.own_bound and run.status not in NOT_RUN


def value(run: Result) -> float | None:
    return run.raw_bound if has_bound(run) and is_relaxation(run) else None


def goes_by_value(run: Result) -> bool:
    """Whether it was asked for its relaxation's value, and not for a proof."""
    return bool(run.limits.get("converge")) and value(run) is not None


def agree(one: float, other: float, offset: float) -> bool:
    """The solvers measure costs from the offset up, and are accurate relative to that."""
    return math.isclose(one - offset, other - offset, rel_tol=ACCURACY)


def cut_short(run: Result) -> Shortfall | None:
    return _CUT_SHORT.get(run.status)


def shortfall(run: Result) -> Shortfall | None:
    """Why the run's value is not shown to be its relaxation's, if it is not."""
    # A layout is a point of every relaxation, so its cost is an estimate too.
    from_above = (run.upper_bound, math.inf if run.estimate is None else run.estimate)
    if value(run) is None or any(agree(run.raw_bound, above, run.offset) for above in from_above):
        return None
    if run.status == "converged":
        return "proof" if "target gap" in run.message else None
    if run.status == "optimal" and goes_by_value(run):  # The status hides what ended it.
        return "limit" if run.seconds >= (run.limits.get("time_limit") or math.inf) else "stall"
    return cut_short(run) or "proof"


def bound_gap(run: Result, cost: float) -> float | None:
    if not has_bound(run):
        return None
    return 0.0 if run.status == "optimal" else relative_gap(run.lower_bound, cost)


def value_gap(run: Result, cost: float) -> float | None:
    """Closed only with a proof, and then what is left within the accuracy is noise."""
    if (own := value(run)) is None:
        return None
    return (
        0.0
        if agree(own, cost, run.offset) and bound_gap(run, cost) == 0
        else relative_gap(own, cost)
    )


def shown_gap(run: Result, cost: float) -> float | None:
    return value_gap(run, cost) if goes_by_value(run) else bound_gap(run, cost)


def value_text(run: Result) -> str:
    if (own := value(run)) is None:
        return "-"
    return MARKS[shortfall(run)] + number(rounded_value(own, run.lower_bound, ACCURACY, run.offset))


def shown_gap_text(run: Result, cost: float) -> str:
    gap = shown_gap(run, cost)
    return MARKS[shortfall(run)] * (gap is not None and goes_by_value(run)) + percent(gap)


def mark_notes(figures: Iterable[str]) -> list[str]:
    """A note for each mark that one of these cells begins with."""
    used = {cell[:1] for cell in figures}
    return [f"{MARKS[why]} {note}" for why, note in NOTES.items() if MARKS[why] in used]


def sign_notes(runs: Iterable[Result]) -> list[str]:
    note = "Below 0, a gap's divisor is the size of the bound, or the cost if that is larger."
    return [note] * any(has_bound(run) and run.raw_bound < 0 for run in runs)


def gap_notes(runs: Iterable[Result]) -> list[str]:
    note = "For a relaxation run with --converge, the gap is (cost − value) / value."
    return [note] * any(map(goes_by_value, runs))
