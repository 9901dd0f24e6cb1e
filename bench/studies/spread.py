"""A variant's figures over the seeds, and the rule by which it beats another."""

from collections.abc import Sequence
from statistics import fmean, geometric_mean, median_high
from typing import NamedTuple

from ...common.result import Result
from .measures import Group, Measure, best_cost, score

Runs = dict[str, list[Result]]  # One instance's results by variant, one for each seed.

FEWEST_SEEDS = 3
_MARGIN = 1.3  # Counts move in whole rounds and times with the load, even where the seeds agree.


class Spread(NamedTuple):
    """Less is better. Where a run is unfinished, the variant needs at least this much."""

    values: tuple[float, ...]
    is_finished: bool

    @property
    def low(self) -> float:
        return min(self.values)

    @property
    def median(self) -> float:
        return median_high(self.values)

    @property
    def high(self) -> float:
        return max(self.values)

    @property
    def is_measured(self) -> bool:
        return self.is_finished and len(self.values) >= FEWEST_SEEDS


def beats(measure: Measure, one: Spread, other: Spread) -> bool:
    if not one.is_measured or (other.is_finished and not other.is_measured):
        return False
    if measure == "cost":
        return other.is_finished and one.high < other.low
    return one.high < other.low and _MARGIN * one.median <= other.median


def rule(measure: Measure, seeds: int) -> str:
    """`beats` in words, for under the table."""
    if seeds < FEWEST_SEEDS:
        return f"It takes {FEWEST_SEEDS} seeds to name a winner, and this study ran {seeds}."
    margin = f", and the other's median is at least {_MARGIN} times its own" * (measure != "cost")
    return (
        f"Each figure is the median of {seeds} seeds, with the facilities "
        "renumbered after the first. A variant beats another only if its worst run is better "
        f"than the other's best{margin}."
    )


def winner(measure: Measure, spreads: dict[str, Spread]) -> str | None:
    """The variant that beats all others."""
    for label, own in spreads.items():
        rivals = [other for name, other in spreads.items() if name != label]
        if rivals and all(beats(measure, own, other) for other in rivals):
            return label
    return None


def beaten(measure: Measure, spreads: dict[str, Spread]) -> list[str]:
    """The variants that some other beats, the worst last."""
    return [
        label
        for label in sorted(spreads, key=lambda label: spreads[label].median)
        if any(beats(measure, other, spreads[label]) for other in spreads.values())
    ]


def best_of(runs: Runs) -> float:
    return best_cost(result for own in runs.values() for result in own)


def spreads_of(measure: Measure, runs: Runs) -> dict[str, Spread]:
    """Without the variants that were skipped or failed."""
    best, spreads = best_of(runs), {}
    for label, own in runs.items():
        if all(result.status not in ("skipped", "failed") for result in own):
            scores = [score(measure, result, best) for result in own]
            values = tuple(one.value or 0 for one in scores)
            is_finished = all(one.is_finished and one.value is not None for one in scores)
            spreads[label] = Spread(values, is_finished)
    return spreads


def overall(measure: Measure, instances: Sequence[Runs]) -> dict[str, Spread]:
    """Each seed's mean over the instances; geometric for times and counts."""

    def mean(values: tuple[float, ...]) -> float:
        if measure == "cost" or len(values) == 1:
            return fmean(values)
        return geometric_mean(values) if min(values) else 0

    each = [spreads_of(measure, runs) for runs in instances]
    return {
        label: Spread(
            tuple(map(mean, zip(*(own[label].values for own in each), strict=False))),
            all(own[label].is_finished for own in each),
        )
        for label in each[0]
        if all(label in own for own in each)
    }


def typical(measure: Measure, runs: Runs) -> Group:
    """Each variant's median run, unless it has an unfinished one."""
    best = best_of(runs)

    def pick(own: list[Result]) -> Result:
        ranked = sorted(own, key=lambda result: score(measure, result, best).value or 0)
        unfinished = (run for run in own if not score(measure, run, best).is_finished)
        return next(unfinished, ranked[len(ranked) // 2])

    return {label: pick(own) for label, own in runs.items()}


def range_text(measure: Measure, own: list[Result], best: float) -> str:
    scores = (score(measure, result, best) for result in own)
    known = sorted(one for one in scores if one.value is not None)
    return f"{known[0].text.removesuffix(' s')} to {known[-1].text}" if len(known) > 1 else "-"
