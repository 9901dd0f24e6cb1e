"""The star bound, without branching. Its kernels are imported late: `exact` may need none."""

from dataclasses import dataclass
from typing import ClassVar

from ...common.kernels.warm_up import SEARCHING
from ...common.layouts.heuristic import offer_neighbour_bound
from ...common.method import Method
from ...common.options import option
from ...common.result import Ending
from ...common.sdp.cliques.pool import SIZES
from ...common.tracker import Tracker
from .schedule import Schedule
from .single_precision import single_precision_memory, solve_in_single_precision

# Past this the last digits are out of reach, and single precision is faster.
LARGEST_FOR_PROOFS = 200


def full_memory(n: int) -> float:
    return 2e8 + 170.0 * n**3


@dataclass(frozen=True)
class StarBound(Method):
    largest_clique: int = option(SIZES[-1], "the most members of a cut", least=3, most=SIZES[-1])
    blocks: bool = option(True, "make each star semidefinite, once triangles alone slow down")
    step: float = option(
        1.5, "the first proximal step, over the costs' root mean square", 1e-3, 1e3
    )
    momentum: float = option(0.9, "the most momentum between rounds", most=0.99)

    uses_rules = True
    has_points: ClassVar[bool] = True
    libraries: ClassVar[tuple[str, ...]] = ("srflp.bounds.star.ascent", "srflp.bounds.star.linear")
    warm_up_steps = (
        "srflp.bounds.warm_up:iterating",
        "srflp.bounds.warm_up:separating",
        SEARCHING,
        "srflp.bounds.warm_up:pricing",
    )

    def solver_name(self) -> str:
        return "stars"

    def memory(self, n: int) -> float:
        return min(full_memory(n), single_precision_memory(n))

    def stops_promptly(self, n: int) -> bool:
        return n <= 220

    def certifies(self, n: int) -> bool:
        return True

    def schedule(self, n: int) -> Schedule:
        return Schedule(min(self.largest_clique, n - 1), self.blocks, self.momentum)

    def run(self, tracker: Tracker) -> Ending | None:
        from ..fixings import Fixings
        from .ascent import StarAscent
        from .engine import Engine
        from .linear import Triangles, solve_linear

        offer_neighbour_bound(tracker)
        n, is_ruled = tracker.instance.n, bool(tracker.instance.rules)
        if full_memory(n) > tracker.limits.memory_bytes() or (
            n > LARGEST_FOR_PROOFS and not is_ruled
        ):
            return solve_in_single_precision(tracker, self.step, self.schedule(n))
        if (fixings := Fixings.of(tracker.instance.rules)) is None:
            tracker.offer_bound(tracker.upper_bound)
            return None
        engine = Engine(tracker, self.step, fixings)
        if fixings.fix_anything():
            engine.impose(fixings)
            engine.restart()
        if self.largest_clique < 5 and not self.blocks:
            return solve_linear(tracker, engine, Triangles())
        ascent = StarAscent(tracker, engine, self.schedule(n))
        while not (tracker.done or ascent.schedule.finished):
            ascent.round()
        ascent.conclude()
        return Ending("stalled", "the star bound has stopped rising, and a gap remains")
