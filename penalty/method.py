"""Algorithm 1 of the thesis."""

from collections.abc import Callable
from dataclasses import dataclass
from math import comb

from ..common.accuracy import SAMPLED, SOLVED
from ..common.errors import InputError
from ..common.kernels.eigen import LARGEST_COMPILED
from ..common.kernels.warm_up import SEARCHING
from ..common.layouts.rounding import swap_descent
from ..common.options import as_text
from ..common.problem import Problem
from ..common.result import Ending
from ..common.tracker import Tracker
from .ascent import Ascent
from .factored.ascent import FactoredAscent
from .options import PenaltyOptions
from .schedules import Tuned

# Where the projection is `auto`: below, the exact one loses 0.2 s at most and saves 20 s of
# compiling, and up to the second it can afford to finish what single precision leaves.
_LEAST_ITERATIVE, _LARGEST_FINISHED = 20, 36
_SINGLE_ACCURACY = 1e-6  # What single precision reaches without cuts.
_ITERATIVE_NEEDS = {
    "schedule": "tuned",
    "proximal": True,
    "scaling": True,
    "precision": "mixed",
    "optimiser": "compiled",
    "fixing": "substitution",
}


@dataclass(frozen=True)
class Penalty(PenaltyOptions):
    def solver_name(self) -> str:
        return "penalty"

    def check(self, instance: Problem) -> None:
        super().check(instance)
        if self.projection == "iterative" and self._unmet_needs:
            raise InputError(f"projection=iterative needs {' and '.join(self._unmet_needs)}")

    def memory(self, n: int) -> float:
        rows = self.equations(n) + (2 * n**3 if self.has_cuts else 0)
        corrections = self.corrections or n / 2
        if self._iterates(n) and not self._finishes_exactly(n):
            return 2e8 + 8 * comb(n, 2) ** 2 + 150 * n**3 + rows * (60 + 8 * corrections)
        return 2e8 + 80 * comb(n, 2) ** 2 + rows * (400 + 24 * corrections)

    def to_compile(self, n: int) -> tuple[str, ...]:
        steps = ["following", "separating_stars"] if self._iterates(n) else ["projecting"]
        steps += ["optimising"] * (self.optimiser == "compiled")
        steps += ["separating"] * (self.has_cuts and not self._iterates(n))
        return (*(f"{__package__}.warm_up:{own}" for own in steps), SEARCHING)

    def gains_from_blas(self, n: int) -> bool:
        largest = LARGEST_COMPILED if self.precision == "mixed" else 600
        return not self._iterates(n) and comb(n, 2) > largest

    def start(self, tracker: Tracker) -> None:
        if "insertion" in self.heuristics:
            super().start(tracker)
        else:
            tracker.offer_bound(tracker.instance.constant)
        while tracker.seconds < self.opening_seconds and not tracker.done:
            start = tracker.rng.permutation(tracker.instance.n)
            tracker.offer_layout(swap_descent(tracker.instance, start))

    def run(self, tracker: Tracker) -> Ending | None:
        instance = tracker.instance
        if not self._iterates(instance.n):
            model = self.model(instance, normalised=self.scaling)
            return self._ascend(tracker, Ascent(tracker, self, model))
        factored = FactoredAscent(tracker, self, self.star_model(instance))
        hands_over = self._finishes_exactly(instance.n)
        ending = self._ascend(
            tracker, factored, lambda: hands_over and factored.schedule.past_its_best
        )
        if ending or tracker.done:
            return ending
        return self._ascend(tracker, self._go_on_exactly(tracker, factored))

    def _ascend(
        self,
        tracker: Tracker,
        ascent: Ascent | FactoredAscent,
        enough: Callable[[], bool] = lambda: False,
    ) -> Ending | None:
        ending = None
        while not (ending or tracker.done or enough()):
            ascent.solve_subproblem()
            ascent.find_layouts()
            if tracker.counters["rounds"] == self.rounds:
                ending = Ending("stopped", f"reached the limit of {self.rounds} rounds")
            elif not tracker.done:
                ascent.renew()
                ending = ascent.schedule.finished
            if ending is SOLVED:
                # The schedule goes by the bound that an eigenvalue predicts, which may not hold.
                ascent.conclude()
                ending = self.judged(tracker, self.accuracy)
                ending = ending if ending in (SOLVED, SAMPLED) else None
        ascent.conclude()
        return ending

    def _go_on_exactly(self, tracker: Tracker, factored: FactoredAscent) -> Ascent:
        ascent = Ascent(tracker, self, self.model(tracker.instance))
        assert isinstance(ascent.schedule, Tuned)
        ascent.schedule.skip_proof_phase()
        ascent.warm_start(*factored.constraints.listed().dense(), factored.factor)
        return ascent

    @property
    def _unmet_needs(self) -> list[str]:
        needs = _ITERATIVE_NEEDS.items()
        return [f"{key}={as_text(value)}" for key, value in needs if getattr(self, key) != value]

    def _iterates(self, n: int) -> bool:
        suits = self.projection == "auto" and n >= _LEAST_ITERATIVE
        return (suits or self.projection == "iterative") and not self._unmet_needs

    def _finishes_exactly(self, n: int) -> bool:
        needed = self.has_cuts or self.accuracy < _SINGLE_ACCURACY
        return self.projection == "auto" and n <= _LARGEST_FINISHED and needed
