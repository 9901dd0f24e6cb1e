"""Running a method that knows no rules, on an instance that has some."""

from collections.abc import Callable
from dataclasses import replace

from ..accuracy import SOLVED
from ..result import Ending
from ..tracker import Follower, Tracker
from .insertion import descend


def run_without_rules(
    tracker: Tracker,
    start: Callable[[Tracker], None],
    run: Callable[[Tracker], str | Ending | None],
    conclude: Callable[[Tracker], None],
) -> str | Ending | None:
    """Its bounds hold for fewer layouts too. Its layouts are repaired before they count."""
    instance, repaired = tracker.instance, (float("inf"), True)

    def relay(free: Tracker) -> None:
        nonlocal repaired
        tracker.counters |= free.counters
        tracker.estimate, tracker.point = free.estimate, free.point
        if (free.upper_bound, not free.own_layout) < repaired:
            repaired, was_own = (free.upper_bound, not free.own_layout), tracker.own_layout
            layouts = free.layout, descend(instance, free.layout)
            gained = [tracker.offer_layout(layout) for layout in layouts]
            if not free.own_layout:
                tracker.own_layout = was_own and not any(gained)
        if free.proof:
            tracker.offer_bound(free.proof.bound, free.proof.evidence)
        tracker.offer_bound(free.raw_bound)

    left = max(tracker.seconds_left, 1e-9) if tracker.limits.time_limit else None
    limits = replace(tracker.limits, time_limit=left)
    unruled = instance.unconstrained().with_current((tracker.layout + 1).tolist())
    free = Tracker(unruled, limits, Follower(relay))
    free.solver, free.keeps_points = tracker.solver, tracker.keeps_points
    tracker.layout_checks = free.layout_checks
    try:
        start(free)
        if not instance.most_between:
            return Ending("stopped", "there are no flows to bound")
        ending = None if free.done else run(free)
        conclude(free)
    finally:
        free.team.close()
        tracker.solver = free.solver
        relay(free)
    if free.proven:
        tracker.offer_estimate(free.upper_bound)  # A layout is a point of every relaxation.
        message = "the bound proves the optimum without the rules"
        return Ending("converged" if tracker.judged() is SOLVED else "stopped", message)
    if free.suffices(free.raw_bound):
        return Ending("stopped", "the bound is within the target gap, but only without the rules")
    return ending
