"""Running a method that knows no rules, on an instance that has some."""

from collections.abc import Callable
from dataclasses import replace

from ..result import Ending, Progress
from ..tracker import Tracker
from .insertion import descend


def run_without_rules(
    tracker: Tracker,
    start: Callable[[Tracker], None],
    run: Callable[[Tracker], str | Ending | None],
) -> str | Ending | None:
    """Its bounds hold for fewer layouts too. Its layouts are repaired before they count."""
    instance, repaired = tracker.instance, float("inf")

    def relay(progress: Progress) -> None:
        nonlocal repaired
        tracker.counters |= progress.counters
        if progress.upper_bound < repaired:
            repaired = progress.upper_bound
            tracker.offer_layout(progress.layout)
            tracker.offer_layout(descend(instance, progress.layout))
        tracker.offer_bound(progress.raw_bound)

    left = max(tracker.seconds_left, 1e-9) if tracker.limits.time_limit else None
    free = Tracker(instance.without_rules(), replace(tracker.limits, time_limit=left), relay)
    free.solver = tracker.solver
    try:
        free.offer_layout(tracker.layout)
        start(free)
        if not instance.flows.any():
            return Ending("stopped", "there are no flows to bound")
        ending = None if free.done else run(free)
    finally:
        free.team.close()
        tracker.counters |= free.counters
        tracker.solver, tracker.estimate = free.solver, free.estimate
    tracker.offer_bound(free.lower_bound)
    if free.proven:
        return Ending("converged", "the bound has reached the optimum without the rules")
    if free.suffices(free.raw_bound):
        return Ending("stopped", "the bound is within the target gap, but only without the rules")
    return ending
