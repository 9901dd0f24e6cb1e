"""The method `spreading`. Its kernels are imported late: `exact` may need none."""

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING, ClassVar

import numpy as np

from ...common.accuracy import ACCURACY, SAMPLED, SOLVED
from ...common.instance import Instance, with_flows
from ...common.kernels.warm_up import SEARCHING
from ...common.limits import Limits
from ...common.method import Method
from ...common.options import option
from ...common.problem import Problem
from ...common.result import Ending
from ...common.tracker import Tracker

if TYPE_CHECKING:
    from .engine import Engine

_SPARSE = 0.1  # The share of the pairs with a flow, up to which `exact` tries this bound.
_BYTES_FOR_FLOW = 500  # The network, the steps, a round's cliques and a certificate's amounts.
_FEWEST_ROUNDS = 100  # Before the bound can be said to have stalled.
_LONGER_STEPS, _STEP_FACTOR = 6, 5
_SLACK = 1.3  # The last repair may take this much longer than the one before.


@dataclass(frozen=True)
class Spreading(Method):
    cliques: int = option(24, "the cliques to grow in a round; with 0, stars alone", 0, 10**4)
    step: float = option(0.3, "how far an edge grows, over its overload", 1e-3, 1e3)

    needs_flows = True
    libraries: ClassVar[tuple[str, ...]] = ("scipy.sparse.csgraph", "srflp.bounds.spreading.engine")
    warm_up_steps = ("srflp.bounds.warm_up:spreading", SEARCHING)

    def solver_name(self) -> str:
        return "spreading"

    def memory(self, n: int) -> float:
        """The instance, a layout's pricing, the trees, and room for a few rows."""
        return 3.5e8 + 52.0 * n**2

    def memory_with_flows(self, instance: Instance) -> float:
        flows = int(np.count_nonzero(instance.flows)) / 2
        return self.memory(instance.n) + _BYTES_FOR_FLOW * flows

    def stops_promptly(self, n: int) -> bool:
        return n <= 1500

    def certifies(self, n: int) -> bool:
        return True

    def _why_skipped(self, instance: Problem, limits: Limits) -> str | None:
        """Whether it fits depends on the flows too, and `fits` knows only n."""
        if isinstance(instance, Instance):
            need, have = self.memory_with_flows(instance), limits.memory_bytes()
            if need > have:
                why = f"needs about {need / 1e9:.3g} GB of memory for these flows"
                return f"{why}, and {have / 1e9:.3g} GB are available"
        return super()._why_skipped(instance, limits)

    def run(self, tracker: Tracker) -> Ending:
        engine = self.engine(tracker)
        ending = raise_bound(engine, tracker)
        # A flat direction of the programme holds the bound still, while the lengths creep along it.
        for _ in range(_LONGER_STEPS):
            if tracker.done or ending.status != "stalled":
                break
            engine.step *= _STEP_FACTOR
            ending = raise_bound(engine, tracker)
        return ending

    def engine(self, tracker: Tracker) -> "Engine":
        from .engine import Engine

        spare = tracker.limits.memory_bytes() - self.memory_with_flows(with_flows(tracker.instance))
        return Engine(tracker, self.step, self.cliques, max(spare, 0) + 5e7)


def is_sparse(problem: Problem) -> bool:
    if not isinstance(problem, Instance):
        return False
    return bool(np.count_nonzero(problem.flows) < _SPARSE * problem.n**2)


def raise_bound(
    engine: "Engine",
    tracker: Tracker,
    seconds: float = math.inf,
    least_gain: float = ACCURACY / 5,
    rival: float = 0.0,
    of_the_gap: float = 0.0,
) -> Ending:
    """Until `rival` is out of reach, or the latter half of its rounds has gained too little.

    That is the share `least_gain` of the bound, or the share `of_the_gap`.
    """
    ended, bounds = tracker.seconds + min(seconds, tracker.seconds_left), []
    while not tracker.done:
        began = tracker.seconds
        engine.round()
        bounds.append(engine.bound)
        if tracker.estimate is not None and tracker.judged() is SOLVED:
            return SOLVED
        if engine.objective < rival and len(bounds) > 2:
            return Ending("stalled", "the spreading bound would not pass it")
        if 2 * tracker.seconds - began + _SLACK * engine.repair_seconds > ended:
            engine.conclude()
            return Ending("time_limit", "the time limit leaves no room for another round")
        gain = bounds[-1] - bounds[len(bounds) // 2]
        least = max(least_gain * bounds[-1], of_the_gap * (tracker.upper_bound - bounds[-1]))
        if len(bounds) > _FEWEST_ROUNDS and gain <= least:
            break
    return SAMPLED if tracker.estimate is None else tracker.judged()
