"""The one interface: a frozen dataclass of options with `solve`.

The layout search is imported late, so that a command that solves nothing never loads numba.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from importlib import import_module
from traceback import format_exc
from typing import ClassVar

from threadpoolctl import threadpool_limits

from .errors import FalseCutError, InputError, SolverError
from .instance import NEEDS_FLOWS, Instance
from .kernels.warm_up import compile_ahead
from .limits import Limits
from .problem import Problem
from .relaxation.cut import CutFamily
from .result import Ending, Observer, Result
from .tracker import Follower, Tracker


@dataclass(frozen=True)
class Method(ABC):
    """A subclass declares its options as fields and implements `run`."""

    # Imported before the clock starts, and only by the process that solves.
    libraries: ClassVar[tuple[str, ...]] = ()
    # What to compile ahead, for a method that runs in the caller's process.
    warm_up_steps: ClassVar[tuple[str, ...]] = ()

    # If not, it bounds the instance without its rules, and its layouts are repaired.
    uses_rules: ClassVar[bool] = False
    # Whether the search that every run starts with is a part of the method itself.
    searches: ClassVar[bool] = False
    # Whether a run against today's layout also seeks the best one for each number of moves.
    plans: ClassVar[bool] = False
    # If so, it is skipped on any other problem than an `Instance`.
    needs_flows: ClassVar[bool] = False
    # Whether it offers the tracker a relaxation's points.
    has_points: ClassVar[bool] = False

    @abstractmethod
    def run(self, tracker: Tracker) -> str | Ending | None:
        """Offer bounds and layouts until `tracker.done`. May return why it stopped before.

        If it returns nothing, it has converged only if its bound has met an estimate.
        """

    def start(self, tracker: Tracker) -> None:
        """Give the run a bound and a layout to begin with."""
        from .layouts.insertion import search_briefly

        tracker.offer_bound(tracker.instance.constant)
        search_briefly(tracker)

    def check(self, instance: Problem) -> None:  # noqa: B027
        """Raise InputError if the options cannot work, on this instance or this machine."""

    def chosen(self, n: int, limits: Limits) -> "Method":
        """The method that does the work at this size and within these limits."""
        return self

    def solver_name(self) -> str:
        """What results and tables call its solver."""
        return type(self).__name__.lower()

    def memory(self, n: int) -> float:
        """Roughly the bytes that a run needs."""
        return 0.0

    def stops_promptly(self, n: int) -> bool:
        """Whether it looks at the tracker several times a second. If not, it gets a process."""
        return False

    def gains_from_blas(self, n: int) -> bool:
        """Whether BLAS gets threads. On small matrices its pools only spin against each other."""
        return False

    def certifies(self, n: int) -> bool:
        """Whether its result can be written as a certificate."""
        return False

    def to_compile(self, n: int) -> tuple[str, ...]:
        """The steps that compile what a run of this size needs."""
        return self.warm_up_steps

    def own_families(self) -> tuple[CutFamily, ...]:
        """The user's cuts among its options."""
        return ()

    def fixed_pair(self, n: int) -> int | None:
        """If its point is a matrix: the number of the pair whose ordering variable is 1."""
        return None

    def fits(self, n: int, limits: Limits) -> bool:
        return self.memory(n) <= limits.memory_bytes()

    def load_libraries(self) -> None:
        # Numba would load SciPy's BLAS in mid-run, when its threads can no longer be limited.
        for library in ("scipy.linalg", "srflp.common.layouts.insertion", *self.libraries):
            import_module(library)

    def solve(
        self,
        instance: Problem,
        limits: Limits | None = None,
        observer: Observer | Follower | None = None,
        *,
        solution: bool = False,
    ) -> Result:
        limits = limits or Limits()
        name = type(self).__name__.lower()
        if (chosen := self.chosen(instance.n, limits)) is not self:
            return replace(
                chosen.solve(instance, limits, observer, **asking(solution)), method=name
            )
        if why := self._why_skipped(instance, limits):
            return self._skipped(name, instance, limits, observer, why)
        self.load_libraries()
        tracker = Tracker(instance, limits, observer)
        introduce(self, tracker)
        tracker.keeps_points = solution
        try:
            compile_ahead(self.to_compile(instance.n), limits)
            with threadpool_limits(tracker.team.size if self.gains_from_blas(instance.n) else 1):
                self.start(tracker)
                tracker.own_layout |= self.searches
                if tracker.has_layout and (instance.n < 3 or not instance.most_between):
                    # All layouts cost the same.
                    tracker.offer_bound(tracker.upper_bound)
                message = None if tracker.done else self._run_as_able(tracker)
                self._settle_point(tracker)
        except KeyboardInterrupt:
            limits.interrupt.set()
            message = None
        except Exception as error:
            if isinstance(error, FalseCutError):  # Its earlier rows may be false too.
                tracker.forget_bounds()
            foreseen = isinstance(error, SolverError | InputError)
            cause = str(error) if foreseen else repr(error)
            is_harmless = tracker.done and not isinstance(error, FalseCutError)
            result = tracker.result(name, cause, None if is_harmless else "failed")
            return replace(result, traceback=None if foreseen else format_exc())
        result = tracker.result(name, message or tracker.judged())
        return replace(result, ignored_rules=self.ignores(instance))

    def ignores(self, instance: Problem) -> bool:
        return bool(instance.stated_rules or instance.depends_on_today) and not self.uses_rules

    def _run_as_able(self, tracker: Tracker) -> str | Ending | None:
        if self.uses_rules or not tracker.instance.rules:
            return self.run(tracker)
        from .layouts.ignoring import run_without_rules

        return run_without_rules(tracker, self.start, self.run, self._settle_point)

    def _settle_point(self, tracker: Tracker) -> None:
        if tracker.keeps_points and self.has_points:
            from .relaxation.points import settle_point

            settle_point(tracker, self.fixed_pair(tracker.instance.n))

    def _why_skipped(self, instance: Problem, limits: Limits) -> str | None:
        if self.needs_flows and not isinstance(instance, Instance):
            return NEEDS_FLOWS
        return None if self.fits(instance.n, limits) else self._lack(instance.n, limits)

    def _skipped(
        self,
        name: str,
        instance: Problem,
        limits: Limits,
        observer: Observer | Follower | None,
        why: str,
    ) -> Result:
        from .layouts.insertion import descend

        tracker = Tracker(instance, limits, observer)
        tracker.offer_bound(instance.constant)
        tracker.offer_layout(descend(instance, tracker.layout, sweeps=10))
        tracker.own_layout = False
        return tracker.result(name, why, "skipped")

    def _lack(self, n: int, limits: Limits) -> str:
        need, have = self.memory(n) / 1e9, limits.memory_bytes() / 1e9
        amount = f"{need:,.0f}" if 100 <= need < 1e9 else f"{need:.3g}"
        return f"needs about {amount} GB of memory, and {have:.3g} GB are available"


def introduce(method: Method, tracker: Tracker) -> None:
    tracker.solver, tracker.own_cuts = method.solver_name(), tuple(map(repr, method.own_families()))


def asking(solution: bool) -> dict[str, bool]:
    """The keyword for `solve`, which a user's own version of it need not know."""
    return {"solution": True} if solution else {}
