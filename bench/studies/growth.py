"""How time and memory grow with n, as §3.3 argues from it."""

from collections.abc import Callable, Sequence
from statistics import median_high
from typing import NamedTuple

import numpy as np

from ...common.result import Result
from ..reports.slides import Line, Panel
from .measures import ending, is_finished
from .spread import Runs, spreads_of, winner

Sizes = list[list[Result]]  # One variant's runs: for each size, one for each seed.

_FITTED, _FEWEST = 4, 3  # The largest sizes that finished: small ones show only overheads.


class Resource(NamedTuple):
    name: str
    unit: str
    of: Callable[[Result], float]
    least: float  # Below this a figure is mostly noise.

    def median(self, runs: list[Result]) -> float:
        return median_high(map(self.of, runs))


TIME = Resource("time", "seconds", lambda result: round(result.seconds, 2), 0.03)
MEMORY = Resource(
    "memory",
    "MB above the resting process",
    lambda result: round(result.counters.get("peak_mb", 0), 1),
    1,
)


def by_variant(instances: Sequence[Runs]) -> dict[str, Sizes]:
    labels = dict.fromkeys(label for runs in instances for label in runs)
    return {label: [runs[label] for runs in instances if label in runs] for label in labels}


def exponents(sizes: Sizes, resource: Resource) -> list[float]:
    """For each seed, the slope of a least-squares line through the logarithms."""
    usable = [own for own in sizes if _all_finish(own) and resource.median(own) >= resource.least]
    fitted = sorted({own[0].n for own in usable})[-_FITTED:]
    if len(fitted) < _FEWEST:
        return []
    slopes = []
    for runs in zip(*(own for own in usable if own[0].n in fitted), strict=False):
        x, y = np.log([(run.n, max(resource.of(run), resource.least)) for run in runs]).T
        slopes.append(round(float(np.polyfit(x, y, 1)[0]), 1))
    return slopes


def panels(instances: Sequence[Runs]) -> list[Panel]:
    def line(label: str, sizes: Sizes, resource: Resource) -> Line:
        shown = [own for own in sizes if resource.median(own) >= resource.least]
        points = [(float(own[0].n), resource.median(own)) for own in shown]
        figures = [(own[0].n, [max(resource.of(r), resource.least) for r in own]) for own in shown]
        whiskers = tuple(((n, min(own)), (n, max(own))) for n, own in figures if len(own) > 1)
        is_whole = not shown or _all_finish(shown[-1])
        return Line(label, points, _growth(sizes, resource), is_whole, whiskers)

    return [
        Panel(
            own.name.capitalize(),
            "facilities, n",
            lines=tuple(line(*pair, own) for pair in by_variant(instances).items()),
            y_label=own.unit,
        )
        for own in (TIME, MEMORY)
    ]


def headline(instances: Sequence[Runs]) -> str:
    """The sizes reached and the exponents move with the machine's load, so it names neither."""
    if not any(map(_reach, by_variant(instances).values())):
        return "No solver finishes within its limit"
    contested = [runs for runs in instances if len(runs) > 1]
    first = winner("seconds", spreads_of("seconds", contested[-1])) if contested else None
    if first is None:
        return "As n grows, no solver is the fastest beyond the spread of the seeds"
    return f"As n grows, '{first}' is the fastest"


def conclusions(instances: Sequence[Runs]) -> list[str]:
    lines = []
    for label, sizes in by_variant(instances).items():
        text = f"{label}: time {_growth(sizes, TIME)}, memory {_growth(sizes, MEMORY)}"
        text += f"; it finishes up to n = {_reach(sizes)}." if _reach(sizes) else "."
        cut = [f"n = {r.n} ({ending(r)})" for own in sizes for r in own if not is_finished(r)]
        lines.append(text + f" Unfinished: {', '.join(dict.fromkeys(cut))}." * bool(cut))
    return lines


def _all_finish(runs: list[Result]) -> bool:
    return all(map(is_finished, runs))


def _reach(sizes: Sizes) -> int:
    return max((own[0].n for own in sizes if _all_finish(own)), default=0)


def _growth(sizes: Sizes, resource: Resource) -> str:
    """From the seeds' least exponent to their largest."""
    powers = exponents(sizes, resource)
    if not powers:
        return "not fitted"
    raised = str.maketrans("0123456789.-", "⁰¹²³⁴⁵⁶⁷⁸⁹·⁻")
    ends = dict.fromkeys((min(powers), max(powers)))
    return "∝ " + " to ".join("n" + str(power).translate(raised) for power in ends)
