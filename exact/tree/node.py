"""The work on one node: raise its bound for as long as that pays, and then split it."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
from threadpoolctl import threadpool_limits

from ...bounds.fixings import Fixings
from ...common.arrays import EPSILON, Arrays, Ints
from ...common.layouts.heuristic import full_search_steps, search
from ...common.layouts.insertion import descend
from ...common.limits import Limits
from ...common.problem import Problem
from ...common.result import Observer, Proof
from ...common.tracker import Tracker
from .branching import Point, choose
from .options import TreeOptions
from .relaxation import Relaxation
from .splits import Split, Symmetry
from .star_relaxation import StarRelaxation


class Task(NamedTuple):
    """All that a worker needs. Running it twice does no harm."""

    instance: Problem
    options: TreeOptions
    layout: Ints
    is_root: bool
    fixings: Fixings
    state: Arrays
    own_bound: float  # The best that the node's earlier turns proved.
    history: dict[str, list[float]]  # By relaxation, the best estimate after each of their rounds.
    seconds: float  # Within these the node is handed back, finished or not, so that it is saved.


@dataclass
class Outcome:
    layout: Ints
    history: dict[str, list[float]]
    counters: dict[str, float] = field(default_factory=dict)
    bound: float = -math.inf
    proof: Proof | None = None  # None where the node's one layout is its own proof.
    state: Arrays = field(default_factory=dict)
    split: dict[str, Any] | None = None
    children: list[Fixings | None] = field(default_factory=list)  # None holds no layout.
    excluded: float = math.inf  # The least cost of what reduced costs have ruled out.


def work(task: Task, limits: Limits, observer: Observer | None = None) -> Outcome:
    tracker = Tracker(task.instance, limits, observer)
    tracker.offer_layout(task.layout)
    outcome = Outcome(task.layout, {name: list(past) for name, past in task.history.items()})
    try:
        if (layout := task.fixings.only_layout()) is None:
            _bound_and_split(task, tracker, outcome)
        elif task.instance.rules.oriented(layout) is None:
            outcome.bound = math.inf
        else:
            tracker.offer_layout(layout)
            outcome.bound = task.instance.price(layout) * (1 - 16 * len(layout) * EPSILON)
    finally:
        tracker.team.close()
    outcome.layout, outcome.counters = tracker.layout, tracker.counters
    return outcome


def work_apart(task: Task, limits: Limits) -> Outcome:
    """In a process that `Method.solve` has not prepared."""
    task.options.load_libraries()
    with threadpool_limits(limits.threads if task.options.gains_from_blas(task.instance.n) else 1):
        return work(task, limits)


def _bound_and_split(task: Task, tracker: Tracker, outcome: Outcome) -> None:
    tried, stalled = [], False
    for relaxation in _relaxations(task, tracker):
        tried.append(relaxation)
        stalled = _improve(
            relaxation, task, tracker, outcome.history.setdefault(relaxation.name, [])
        )
        if not stalled:
            break
    if stalled and task.is_root:  # A tree costs far more than a thorough search for a layout.
        search(tracker, full_search_steps(task.instance.n))
    if tracker.proof is not None:
        outcome.bound, outcome.proof = tracker.proof.bound, tracker.proof
    if tracker.prunes(outcome.bound):
        return
    for relaxation in tried[:1] if stalled else tried:
        outcome.state |= relaxation.state()
    if stalled:
        _split(task, tracker, tried[0], outcome)


def _relaxations(task: Task, tracker: Tracker) -> Iterator[Relaxation]:
    """Each is taken up only if the one before has stalled."""
    options, state, stars = task.options, task.state, None
    if options.bound != "penalty":
        history = task.history.get(StarRelaxation.name, ())
        yield (stars := StarRelaxation(tracker, options, task.fixings, state, history))
    if options.bound == "penalty" or (options.bound == "both" and task.is_root):
        from .penalty_relaxation import PenaltyRelaxation  # SciPy is slow to load.

        yield PenaltyRelaxation(tracker, options, task.fixings, state, stars)


def _improve(relaxation: Relaxation, task: Task, tracker: Tracker, history: list[float]) -> bool:
    """Whether it has stalled short of pruning the node. If not, it has pruned it or must pause."""
    before, stalled, began = len(history), False, tracker.seconds
    while not tracker.done:
        stalled = relaxation.finished or _is_too_slow(relaxation, task, tracker, history)
        rounds = len(history) - before
        # One more round, and concluding, must fit in what is left of the turn.
        due = rounds and tracker.seconds + 2 * (tracker.seconds - began) / rounds >= task.seconds
        if stalled or (due and not tracker.proven):
            break
        history.append(max([relaxation.round(), *history[-1:]]))
    relaxation.conclude()
    return stalled and not tracker.done


def _is_too_slow(
    relaxation: Relaxation, task: Task, tracker: Tracker, history: list[float]
) -> bool:
    """Whether closing the gap at the last rounds' pace would take longer than children would."""
    if 0 < task.options.rounds <= len(history):
        return True
    if not history or tracker.proven:
        return False
    patience = relaxation.patience(history[-1])
    window = max(patience.window, len(history) // 6)
    if len(history) <= window:
        return False
    rounds = task.options.patience * (patience.at_root if task.is_root else patience.below_root)
    pace = (history[-1] - history[-1 - window]) / window
    return pace * rounds <= max(tracker.cutoff - history[-1], 0)


def _split(task: Task, tracker: Tracker, relaxation: Relaxation, outcome: Outcome) -> None:
    options, point = task.options, relaxation.point()
    fixings: Fixings | None = task.fixings
    # A certificate keeps one proof for each node, and the fixings must rest on that one.
    if options.fixing and outcome.bound > task.own_bound:
        facts, outcome.excluded = relaxation.reduced_cost_fixings()
        fixings = task.fixings.given(facts)
    split: Split | Symmetry = Split("first", [0])  # One child, for a node with nothing to decide.
    if fixings is not None and fixings.only_layout() is None:
        layout = _best_layout(tracker, fixings, point)
        split = choose(options.branching, point, task.instance.widths, fixings, layout)
        if task.is_root and options.symmetry:
            symmetry = Symmetry.of(task.instance, point.distances)
            # A middle is the same in the mirror image, so triples never tell the two apart.
            if symmetry.twins or (symmetry.mirror and options.branching != "triple"):
                split = symmetry
    outcome.split = split.to_json()
    outcome.children = [None] if fixings is None else split.children(fixings)


def _best_layout(tracker: Tracker, fixings: Fixings, point: Point) -> Ints | None:
    """The best layout that the fixings allow, of the run's best and those near the point."""
    layouts = []
    if (near := fixings.layout_near(point.guide().astype(np.int64))) is not None:
        polished = descend(tracker.instance, near)
        tracker.offer_layout(polished)
        layouts = [polished, fixings.layout_near(polished), near]
    layouts += [tracker.layout, tracker.layout[::-1]]
    allowed = [layout for layout in layouts if layout is not None and fixings.allows(layout)]
    return min(allowed, key=lambda layout: tracker.instance.price(layout), default=None)
