"""How time and memory grow with n, as §3.3 argues from it."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from ...common.result import Result
from ..reports.slides import Line, Panel
from .findings import listed
from .measures import Group, ending, is_finished

_FITTED, _FEWEST = 4, 3  # The largest sizes that finished: small ones show only overheads.


class Resource(NamedTuple):
    name: str
    unit: str
    of: Callable[[Result], float]
    least: float  # Below this a figure is mostly noise.


TIME = Resource("time", "seconds", lambda result: round(result.seconds, 2), 0.03)
MEMORY = Resource(
    "memory",
    "MB above the resting process",
    lambda result: round(result.counters.get("peak_mb", 0), 1),
    1,
)


def by_variant(groups: Sequence[Group]) -> dict[str, list[Result]]:
    labels = dict.fromkeys(label for group in groups for label in group)
    return {label: [group[label] for group in groups if label in group] for label in labels}


def exponent(runs: list[Result], resource: Resource) -> float | None:
    """The slope of a least-squares line through the logarithms."""
    points = [
        (r.n, resource.of(r)) for r in runs if is_finished(r) and resource.of(r) >= resource.least
    ]
    sizes = sorted({n for n, _ in points})[-_FITTED:]
    if len(sizes) < _FEWEST:
        return None
    x, y = np.log([point for point in points if point[0] in sizes]).T
    return round(float(np.polyfit(x, y, 1)[0]), 1)


def panels(groups: Sequence[Group]) -> list[Panel]:
    def line(label: str, runs: list[Result], resource: Resource) -> Line:
        shown = [run for run in runs if resource.of(run) >= resource.least]
        points = [(float(run.n), resource.of(run)) for run in shown]
        return Line(label, points, _growth(runs, resource), not shown or is_finished(shown[-1]))

    return [
        Panel(
            own.name.capitalize(),
            "facilities, n",
            lines=tuple(line(*pair, own) for pair in by_variant(groups).items()),
            y_label=own.unit,
        )
        for own in (TIME, MEMORY)
    ]


def headline(groups: Sequence[Group]) -> str:
    reach = {label: _reach(runs) for label, runs in by_variant(groups).items()}
    if min(reach.values()) == max(reach.values()):
        size = min(reach.values())
        return (
            f"Every solver finishes up to n = {size}"
            if size
            else "No solver finishes within its limit"
        )
    far, near = (
        [label for label in reach if reach[label] == pick(reach.values())] for pick in (max, min)
    )
    ends = f"n = {reach[near[0]]}"
    farthest = f"{listed(far)} reach{'es' * (len(far) == 1)} n = {reach[far[0]]}"
    return (
        f"Within the limits, {farthest}, and {listed(near)} only {ends}"
        if reach[near[0]]
        else f"Within the limits, {farthest}"
    )


def conclusions(groups: Sequence[Group]) -> list[str]:
    lines = []
    for label, runs in by_variant(groups).items():
        text = f"{label}: time {_growth(runs, TIME)}, memory {_growth(runs, MEMORY)}"
        text += f"; it finishes up to n = {_reach(runs)}." if _reach(runs) else "."
        cut = ", ".join(f"n = {run.n} ({ending(run)})" for run in runs if not is_finished(run))
        lines.append(text + f" Left out, as unfinished: {cut}." * bool(cut))
    return lines


def _reach(runs: list[Result]) -> int:
    return max((run.n for run in runs if is_finished(run)), default=0)


def _growth(runs: list[Result], resource: Resource) -> str:
    power = exponent(runs, resource)
    raised = str.maketrans("0123456789.-", "⁰¹²³⁴⁵⁶⁷⁸⁹·⁻")
    return "not fitted" if power is None else "∝ n" + str(power).translate(raised)
