"""The star bound where no proof is in reach: single precision, and cuts as memory allows.

A round can take a minute here, so it also plans its last bound to fall within the time limit.
"""

import math
from collections.abc import Callable
from typing import TYPE_CHECKING

from ...common.result import Ending
from ...common.sdp.cliques.pool import Pool
from ...common.tracker import Tracker
from .schedule import Schedule

if TYPE_CHECKING:
    from .engine import Engine

# Fills an engine's blocks from another bound, and returns up to so many cuts for each star.
Start = Callable[["Engine", int], Pool]

# Measured at n = 200 and 500: the first rounds gain most with blocks at once, a short step, few
# triangles and moderate momentum. The step then grows to the usual one.
_OPENING_ROUNDS, _FIRST_STEP, _OPENING_MOMENTUM = 10, 0.75, 0.55
_NEW_CUTS = 0.035  # For a star in a round, over n².
_TRIES = 0.005  # Searches for each size of clique, likewise.
# With a start from another bound: the step, the momentum, and the start's share of the room.
_STARTED_STEP, _STARTED_MOMENTUM, _STARTED_SHARE = 2.0, 0.5, 0.85
_SLACK = 1.25  # Rounds and bounds grow dearer as cuts come in.


def single_precision_memory(n: int) -> float:
    """Nine arrays of triples and two bounds' factors, with room for a few cuts."""
    return _fixed_bytes(n) + 3.0 * n**3


def opening_seconds(n: int, threads: int) -> float:
    """About when it passes the bound of `spectral`."""
    return 200 * (n / 500) ** 4 / threads


def _fixed_bytes(n: int) -> float:
    return 4.5e8 + 28.0 * n**3


def solve_in_single_precision(
    tracker: Tracker, step: float, schedule: Schedule, start: Start | None = None
) -> Ending:
    from ...common.layouts.rounding import round_distances
    from .engine import Engine

    n = tracker.instance.n
    cut_bytes = tracker.limits.memory_bytes() - _fixed_bytes(n)
    engine = Engine(tracker, (_STARTED_STEP if start else _FIRST_STEP) * step, is_single=True)
    if start:
        engine.adopt(start(engine, int(_STARTED_SHARE * _most_cuts(n, cut_bytes, 3))))
    round_seconds = bound_seconds = 0.0
    offered, estimate, due = -math.inf, -math.inf, 2
    while not (tracker.done or schedule.finished):
        began = tracker.seconds
        estimate = (_started_round if start else _round)(engine, schedule, cut_bytes)
        if not math.isfinite(estimate):
            raise ArithmeticError("the star iteration diverged")
        tracker.count("rounds")
        engine.offer_point()
        schedule.record(estimate, tracker.upper_bound)
        if start and schedule.rounds % 4 == 0:
            round_distances(tracker, engine.distances())
        round_seconds = tracker.seconds - began
        is_last = tracker.seconds_left < _SLACK * (round_seconds + (bound_seconds or round_seconds))
        if estimate > max(offered, tracker.raw_bound) and (
            is_last or schedule.rounds >= due or tracker.suffices(estimate)
        ):
            began = tracker.seconds
            engine.offer_bound()
            offered, bound_seconds, due = estimate, tracker.seconds - began, schedule.rounds + 4
        if is_last:
            return Ending("time_limit", "the time limit leaves no room for another round")
    if estimate > offered and not tracker.done:
        engine.offer_bound()
    return Ending("stalled", "the star bound has stopped rising in single precision")


def _round(engine: "Engine", schedule: Schedule, cut_bytes: float) -> float:
    rounds, is_opening = schedule.rounds, schedule.rounds < _OPENING_ROUNDS
    if rounds:
        size = 3 if is_opening else schedule.clique
        _renew(engine, schedule, cut_bytes, size)
        momentum = _OPENING_MOMENTUM * (rounds > 1) if is_opening else schedule.momentum
        engine.extrapolate(momentum, schedule.dual_only)
        is_growing = _OPENING_ROUNDS // 2 < rounds <= _OPENING_ROUNDS
        factor = _FIRST_STEP ** (-2 / _OPENING_ROUNDS) if is_growing else schedule.step_factor
        if factor != 1:
            engine.rescale(factor)
    if schedule.with_blocks:
        engine.iterate(min(4 + rounds // 3, 20), "single")
    else:
        engine.iterate_linear(5)
    return engine.estimate()


def _started_round(engine: "Engine", schedule: Schedule, cut_bytes: float) -> float:
    """Multipliers that are good already need no opening, and long rounds from the first."""
    if schedule.rounds:
        _renew(engine, schedule, cut_bytes, min(schedule.clique, 5))
        engine.extrapolate(_STARTED_MOMENTUM * (schedule.rounds > 1), True)
        if schedule.step_factor != 1:
            engine.rescale(schedule.step_factor)
    engine.iterate(20, "alternate")
    return engine.estimate()


def _renew(engine: "Engine", schedule: Schedule, cut_bytes: float, size: int) -> None:
    n = engine.n
    room = _most_cuts(n, cut_bytes, size) - int(engine.pool.counts.sum(axis=1).max())
    quota = max(min(int(_NEW_CUTS * n * n) + 12, room), 0)
    engine.renew_cliques(size, int(_TRIES * n * n) + 12, quota, schedule.least_violation)


def _most_cuts(n: int, cut_bytes: float, size: int) -> int:
    """For a star. A cut is held in the old pool, the new one and the last bound's evidence."""
    return max(int(cut_bytes / n / (48 + 6 * size)), 0)
