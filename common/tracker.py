"""The state of one run: its best layout, its best bound and its clock."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from .accuracy import ACCURACY, SOLVED, stalled
from .arrays import Ints
from .cancelling import in_users_units
from .errors import InputError
from .kernels.team import Team
from .kernels.timing import clock
from .limits import Limits
from .presentation import about_layout
from .problem import Problem
from .relaxation.solution import Solution
from .result import (
    Ending,
    Evidence,
    Observer,
    Progress,
    Proof,
    Result,
    Status,
    relative_gap,
)

# Where costs have no step that doubles can resolve, "optimal" means within this of the bound.
TOLERANCE = 1e-9
_COST_ROUNDING = 1e-14


class Follower(NamedTuple):
    """In place of an observer, for a run inside another: it sees all that the tracker holds."""

    look: Callable[["Tracker"], None]


class Tracker:
    """A method offers it layouts and valid bounds, and asks it whether to go on."""

    def __init__(
        self,
        instance: Problem,
        limits: Limits,
        observer: Observer | Follower | None = None,
        clock: Callable[[], float] = clock,
    ) -> None:
        if instance.depends_on_today:  # No method's layouts or proofs would be for it.
            raise InputError("the rule stay and a limit on moves need srflp.solve or srflp.compare")
        self.instance = instance
        self.limits = limits
        self.rng = np.random.default_rng(limits.seed)
        self.team = Team(limits.threads)
        self.counters: dict[str, float] = {}
        self.raw_bound = 0.0
        self.solver: str | None = None
        # The relaxation's value from above, at a nearly feasible point. It is never a bound.
        self.estimate: float | None = None
        self._clock, self._began = clock, clock()
        self._observer = observer
        self.proof: Proof | None = None
        # A relaxation's last point, which is kept only on request and worked out only at the end.
        self.keeps_points = False
        self.point: Callable[[], Solution] | None = None
        self.own_cuts: tuple[str, ...] = ()  # The user's families, on whose rows the bound rests.
        self.layout_checks: list[Callable[[Ints], None]] = []
        self._history: list[dict[str, float]] = []
        self.layout: Ints = np.arange(instance.n)
        self.upper_bound = instance.price(self.layout)
        self.has_layout = not instance.rules.broken_by(self.layout)
        if not self.has_layout:  # Until there is one, a cost that none reaches stands in.
            most = instance.most_between or 1.0
            step = instance.cost_step
            self.upper_bound += step * math.ceil(most / step) if step else most
        today = instance.current and instance.layout_of(instance.current).tolist()
        for known in filter(None, (instance.rules and instance.allowed_layout, today)):
            self._keep(np.array(known))
        self.own_layout = False  # Whether the method has offered one as good as the best.

    def offer_layout(self, layout: Ints) -> bool:
        """Keep an order, numbered from 0, if it is the best so far and the rules allow it."""
        layout = np.array(layout, dtype=np.int64)
        if not np.array_equal(np.sort(layout), np.arange(self.instance.n)):
            raise ValueError("a layout must hold each facility once, numbered from 0")
        for check in self.layout_checks:
            check(layout)
        if is_best := self._keep(layout):
            self._report()
        return is_best

    def offer_bound(self, bound: float, evidence: Evidence | None = None) -> None:
        """Keep a lower bound if it is the best so far. The caller vouches that it is valid."""
        if math.isfinite(bound):
            if evidence is not None and (self.proof is None or bound > self.proof.bound):
                self.proof = Proof(bound, evidence)
            self.raw_bound = max(self.raw_bound, float(bound))
        self._report()

    def offer_point(self, point: Callable[[], Solution]) -> None:
        """`point` must be fit to pickle, and hold nothing that the solver changes later."""
        if self.keeps_points:
            self.point = point
            self._report()

    def forget_bounds(self) -> None:
        self.raw_bound, self._history, self.proof, self.point = 0.0, [], None, None
        self.estimate = None

    def offer_estimate(self, estimate: float) -> None:
        """Keep the least value of a feasible point of the relaxation, unless a bound refutes it."""
        if self.estimate is None or not self.raw_bound <= self.estimate <= estimate:
            self.estimate = float(estimate)

    def judged(self, accuracy: float = ACCURACY) -> Ending:
        """How a run ends that has nothing more to do. Only an estimate shows it solved."""
        if self.estimate is None:
            return Ending("stopped", "the method has ended, and a gap remains")
        short = self.estimate - self.raw_bound
        if short <= accuracy * self.raw_bound + 100 * _COST_ROUNDING * self.upper_bound:
            return SOLVED
        return stalled(short / max(self.estimate, short))

    @property
    def progress(self) -> Progress:
        cost = self.upper_bound if self.has_layout else math.inf
        bound, cost = self.raw_bound + self.instance.offset, cost + self.instance.offset
        return Progress(self.seconds, bound, cost, self.layout, dict(self.counters))

    def tell(self, observer: Observer | Follower | None) -> None:
        if isinstance(observer, Follower):
            observer.look(self)
        elif observer is not None:
            observer(self.progress)

    def count(self, counter: str, more: int = 1) -> None:
        self.counters[counter] = self.counters.get(counter, 0) + more

    @property
    def seconds(self) -> float:
        return self._clock() - self._began

    @property
    def seconds_left(self) -> float:
        limit = self.limits.time_limit
        return math.inf if limit is None else max(limit - self.seconds, 0.0)

    @property
    def lower_bound(self) -> float:
        return self.raised(self.raw_bound)

    def raised(self, bound: float) -> float:
        """The next cost that a layout can have."""
        upper, step = self.upper_bound, self.instance.cost_step
        if bound <= 0 or not self._has_step:
            return min(bound, upper)
        if (steps := math.floor((upper * (1 + _COST_ROUNDING) - bound) / step)) <= 0:
            return upper
        # The difference may fall just short of a decimal, which would print as 0.6999999.
        short = round(cost := upper - step * steps, 13 - math.floor(math.log10(upper)))
        return short if abs(short - cost) <= 1e-15 * upper else cost

    def suffices(self, bound: float) -> bool:
        """Whether this bound is all that the run was asked for."""
        if not self.has_layout:
            return self.prunes(bound)
        if self.limits.converge:
            return bound >= self.upper_bound * (1 - TOLERANCE)
        offset = self.instance.offset
        gap = relative_gap(self.raised(bound) + offset, self.upper_bound + offset)
        return self.prunes(bound) or (gap is not None and gap <= self.limits.gap)

    def prunes(self, bound: float) -> bool:
        """Whether no layout that costs `bound` or more can beat the best one."""
        return bound >= self.cutoff

    @property
    def cutoff(self) -> float:
        """The least bound that prunes."""
        if self._has_step:
            below = self.upper_bound * (1 + _COST_ROUNDING) - self.instance.cost_step
            return math.nextafter(below, math.inf)
        return self.upper_bound * (1 - TOLERANCE)

    @property
    def proven(self) -> bool:
        return self.prunes(self.raw_bound)

    @property
    def halted(self) -> bool:
        """Whether the time is up or the user has interrupted."""
        return self.limits.interrupt.is_set() or self.seconds_left <= 0

    @property
    def done(self) -> bool:
        """Whether a method should return: it is halted, or has what it was asked for."""
        return self.halted or self.suffices(self.raw_bound)

    def result(self, method: str, message: str | Ending, status: Status | None = None) -> Result:
        """Close the run. `message` says why the method returned, should no limit explain it."""
        self.team.close()
        ending = Ending("stopped", message) if isinstance(message, str) else message
        message = ending.message
        if not self.has_layout:
            return self._without_layout(method, ending, status)
        if self.raw_bound > self.upper_bound * (1 + TOLERANCE):
            status, message = "failed", f"the bound {self.raw_bound:.12g} exceeds a layout's cost"
            self.forget_bounds()
        elif status is None:
            status, message = self._verdict(ending)
        if status != "failed":
            message += self._reservation()
        order = self.instance.order_of(self.layout)
        solved = status == "converged" and self.estimate is not None
        result = Result(
            **about_layout(self.instance, order),
            method=method,
            raw_bound=min(self.raw_bound, self.upper_bound),
            lower_bound=self.lower_bound,
            upper_bound=self.upper_bound,
            status=status,
            message=message,
            seconds=self.seconds,
            tolerance=TOLERANCE if status == "optimal" and self._is_short_of_cost else 0.0,
            fingerprint=self.instance.fingerprint,
            limits=self.limits.settings(),
            counters=dict(self.counters),
            history=tuple(self._history),
            proof=self.proof and self._raised_proof(self.proof),
            solver=self.solver,
            estimate=self.estimate,
            own_bound=self.proven or solved or self.raw_bound > self.instance.constant,
            own_layout=self.own_layout,
            own_cuts=self.own_cuts,
            solution=self.point() if self.point else None,
        )
        return in_users_units(self.instance, result)

    def _reservation(self) -> str:
        if not self.own_cuts:
            return ""
        names, unproved = " and ".join(self.own_cuts), self.counters.get("own_rows_unproved")
        if "own_rows" not in self.counters:
            return f"; the run ended before it asked {names} for rows"
        if not self.counters["own_rows"]:
            return f"; {names} gave no violated row"
        checked = (
            f"{unproved:.0f} of them checked only against some"
            if unproved
            else "checked against all"
        )
        return f"; the bound rests on your rows from {names}, {checked} layouts"

    def _raised_proof(self, proof: Proof) -> Proof:
        claim = self.raised(proof.bound)
        spare = proof.bound - (claim * (1 + _COST_ROUNDING) - self.instance.cost_step)
        spare = max(0.9 * spare, 0) if self._has_step else 0.0
        return Proof(claim + self.instance.offset - self.instance.noise, proof.evidence, spare)

    def _keep(self, layout: Ints) -> bool:
        cost = self.instance.price(layout)
        if cost > self.upper_bound * (1 + _COST_ROUNDING):
            return False
        if (allowed := self.instance.rules.oriented(layout)) is None:
            return False
        self.own_layout = True
        if cost >= self.upper_bound:
            return False
        self.layout, self.upper_bound, self.has_layout = allowed.copy(), cost, True
        return True

    def _without_layout(self, method: str, ending: Ending, status: Status | None) -> Result:
        message = ending.message
        if self.proven:
            status, message = "infeasible", "the rules contradict each other: no layout keeps them"
        else:
            if status is None:
                status, message = self._verdict(ending)
            message += "; no layout that keeps the rules was found, and there may be none"
        bound = min(self.raw_bound, self.upper_bound)
        return Result(
            **about_layout(self.instance, ()),
            method=method,
            raw_bound=bound + self.instance.offset,
            lower_bound=bound + self.instance.offset,
            upper_bound=math.inf,
            status="stalled" if status == "converged" else status,
            message=message,
            seconds=self.seconds,
            fingerprint=self.instance.fingerprint,
            limits=self.limits.settings(),
            counters=dict(self.counters),
            solver=self.solver,
            own_bound=not self.proven and bound > self.instance.constant,
            own_layout=False,
            own_cuts=self.own_cuts,
            solution=self.point() if self.point else None,
        )

    @property
    def _has_step(self) -> bool:
        return self.instance.cost_step > TOLERANCE * self.upper_bound

    @property
    def _is_short_of_cost(self) -> bool:
        """Without a step, costs that are one double may still differ."""
        has_choice = self.instance.n > 2 and self.upper_bound > 0
        return self.lower_bound < self.upper_bound or (has_choice and not self._has_step)

    def _verdict(self, ending: Ending) -> tuple[Status, str]:
        if self.limits.interrupt.is_set() and (self.limits.converge or not self.proven):
            return "interrupted", "stopped by the user"
        if self.proven and self._is_short_of_cost:
            return "optimal", f"the layout is optimal within a relative tolerance of {TOLERANCE:g}"
        if self.proven:
            return "optimal", "the bound proves that the layout is optimal"
        if self.suffices(self.raw_bound):
            return "converged", f"reached the target gap of {100 * self.limits.gap:.6g}%"
        if self.halted:
            return "time_limit", f"reached the time limit of {self.limits.time_limit:g} s"
        return ending

    def _report(self) -> None:
        seconds, offset = self.seconds, self.instance.offset
        bound, cost = self.raw_bound + offset, self.upper_bound + offset
        point = {"seconds": seconds, "raw_bound": bound, "upper_bound": cost}
        # One point for each 2% of elapsed time keeps a long run's history short.
        if len(self._history) > 1 and seconds < 1.02 * self._history[-2]["seconds"]:
            self._history.pop()
        if self.has_layout:
            self._history.append(point | self.counters)
        self.tell(self._observer)
