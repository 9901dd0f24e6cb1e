"""The choices that Algorithm 1 leaves open: α, ε, the effort, and which cuts to look for."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterable
from typing import ClassVar, NamedTuple

import numpy as np

from ..common.accuracy import NEARLY_FEASIBLE, SOLVED, stalled
from ..common.arrays import Ints
from ..common.result import Ending
from ..common.sdp.cuts import no_cuts
from ..common.sdp.families import (
    THOROUGH,
    Family,
    Separate,
    descended,
    listed,
    sampled,
    stars_first,
)
from ..common.sdp.separation import Separator
from ..common.tracker import TOLERANCE
from .options import PenaltyOptions


class Outcome(NamedTuple):
    """What a round reached."""

    bound: float
    estimate: float  # The objective at X, charged for its residuals.
    infeasibility: float
    relative_residual: float  # The residuals' norm over the distance that X moved.
    optimiser_failed: bool
    gap: float  # From the best bound to the best layout, over that layout's cost.
    proven: bool
    own_cuts: int = 0  # The user's rows that X violates.

    @property
    def least_violation(self) -> float:
        """That of a cut worth adding."""
        return min(max(self.infeasibility, 2e-6), 1e-3)

    def error(self, best: float) -> float:
        """How far the best bound may be from the relaxation's value."""
        return abs(self.estimate - best) / max(self.estimate, best, 1e-300)


class Schedule(ABC):
    """The attributes describe the coming round."""

    def __init__(self, options: PenaltyOptions, n: int) -> None:
        self.options, self.n = options, n
        self.alpha = options.alpha
        self.momentum = options.momentum
        self.precision: type = np.float32 if options.precision == "mixed" else np.float64
        self.cut_count = max(int(options.new_cuts * n**2), 1)
        self.least_multiplier = 0.0
        self.centre_on_layout = False
        self.finished: Ending | None = None  # Why, once there is no next round.

    @abstractmethod
    def round_is_over(self, evaluations: int, infeasibility: float) -> bool: ...

    @abstractmethod
    def advance(self, outcome: Outcome, separate: Separate) -> Ints:
        """Prepare the next round, and return its new cuts."""

    def _find(self, separate: Separate, families: tuple[Family, ...], violation: float) -> Ints:
        if self.options.quick_separation:
            return stars_first(separate, families, self.cut_count, violation)
        return separate([THOROUGH[family] for family in families], self.cut_count, violation)


class Tuned(Schedule):
    """First seek a proof with a small α, then converge to the relaxation's value.

    A small α lets X move far in a round, but leaves the round's problem harder. In the proof
    phase, α is as small as the optimiser can keep up with. Later it balances the residuals against
    the dual's own error, which is α times the distance that X moved.
    """

    _PROOF_RESIDUAL = 0.6
    _PROOF_ROUNDS = 50
    _AIMING_GAP = 1.2e-4
    _PATIENCE = 100  # Rounds without a better bound.

    def __init__(self, options: PenaltyOptions, n: int) -> None:
        super().__init__(options, n)
        self._evaluations, self._rounds, self._setbacks = 10.0, 0, 0
        self._best, self._idle = -math.inf, 0

    def skip_proof_phase(self) -> None:
        """Go on from multipliers that are near the relaxation's value already."""
        self._rounds, self._evaluations = self._PROOF_ROUNDS + 1, 100.0
        self.precision, self.momentum = np.float64, 0.0

    def round_is_over(self, evaluations: int, infeasibility: float) -> bool:
        return evaluations >= self._evaluations

    def advance(self, outcome: Outcome, separate: Separate) -> Ints:
        cuts = self._find(separate, self.options.families, outcome.least_violation)

        gained = outcome.bound > self._best + TOLERANCE / 100 * abs(outcome.bound)
        self._best, self._idle = max(self._best, outcome.bound), 0 if gained else self._idle + 1
        if outcome.infeasibility < 1e-4 or self._idle > 8:
            self.precision = np.float64
        accuracy = (
            TOLERANCE / 10 if outcome.gap < 1e-6 and not outcome.proven else self.options.accuracy
        )
        self.finished = None
        if self._idle > self._PATIENCE:
            self.finished = stalled(outcome.error(self._best))
        elif (
            outcome.error(self._best) < accuracy
            and outcome.infeasibility < min(50 * self.options.accuracy, NEARLY_FEASIBLE)
            and not (len(cuts) or outcome.own_cuts)
        ):
            self.finished = SOLVED
        self._pace(outcome.relative_residual, gained)
        # X would take long to slide along the last, nearly flat face. If the relaxation is not
        # tight, this centre biases the bound, so it ends with the proof phase.
        close = outcome.gap < self._AIMING_GAP and self._rounds <= self._PROOF_ROUNDS
        self.centre_on_layout = close and self.options.aiming
        return cuts

    def _pace(self, relative_residual: float, gained: bool) -> None:
        options = self.options
        self._rounds += 1
        seeks_proof, warming_up = self._rounds <= self._PROOF_ROUNDS, self._rounds <= 4
        self._setbacks += not gained and not warming_up
        # Past the first overshoot, momentum only makes X oscillate.
        extrapolates = seeks_proof and self._rounds > 2 and not self._setbacks
        self.momentum = options.momentum if extrapolates else 0.0
        if seeks_proof:
            self._evaluations = min(1.6 * self._evaluations, 40)
        else:  # L-BFGS-B gains most late in a long run, and the last digits need those gains.
            self._evaluations = min(1.2 * self._evaluations, 150)
        most_residual = self._PROOF_RESIDUAL if seeks_proof else 1.5 * self.alpha
        if warming_up or not options.proximal or relative_residual < most_residual / 2:
            # A centre that stands still biases the bound in proportion to α.
            floor = min(options.least_alpha, options.alpha) / (2 if self.centre_on_layout else 1)
            self.alpha = max(self.alpha * options.alpha_factor, floor)
        elif relative_residual > most_residual:
            ceiling = 4 * options.least_alpha if seeks_proof else 100 * options.alpha
            self.alpha = max(min(self.alpha / options.alpha_factor, ceiling), self.alpha)


class Thesis(Schedule):
    """§5.3, for both versions. `_repeat` is its p: the rounds so far with this α and ε."""

    _FROM_REPEAT: ClassVar[dict[Family, int]] = {
        "star-pentagonal": 4,
        "pentagonal": 6,
        "heptagonal": 7,
        "hexagonal": 8,
    }
    _HEURISTICS: ClassVar[dict[Family, tuple[Separator, ...]]] = {
        "pentagonal": (sampled(5), descended(5)),
        "hexagonal": (sampled(6), descended(6)),
        "heptagonal": (sampled(7), descended(7)),
    }
    _BUFFER = 20  # Rounds' worth of their finds, which every later round looks through again.

    def __init__(self, options: PenaltyOptions, n: int) -> None:
        super().__init__(options, n)
        self.least_multiplier = 1e-8
        self._tight = options.schedule == "tv"
        self._tolerance, self._repeat = 0.1, 1
        self._buffer = no_cuts()

    def round_is_over(self, evaluations: int, infeasibility: float) -> bool:
        most = math.comb(self.n, 2) * math.sqrt(self.n) * (2 if self._tight else 1 / self._repeat)
        least = 2 * self.n if self._tight else 0
        return evaluations >= most or (evaluations >= least and infeasibility < self._tolerance)

    def advance(self, outcome: Outcome, separate: Separate) -> Ints:
        options = self.options
        due = [f for f in options.families if self._repeat >= self._FROM_REPEAT.get(f, 1)]
        violation = 1e-3 if self._tight else 1e-2
        if searches := [search for family in due for search in self._HEURISTICS.get(family, ())]:
            found = separate(searches, 2 * self.cut_count, violation)
            self._buffer = np.concatenate([found, self._buffer])[: self._BUFFER * self.cut_count]

        def with_buffer(separators: Iterable[Separator], count: int, least: float) -> Ints:
            return separate([*separators, listed(self._buffer)], count, least)

        enumerated = tuple(family for family in due if family not in self._HEURISTICS)
        cuts = self._find(with_buffer if len(self._buffer) else separate, enumerated, violation)
        self._repeat += 1
        if self._repeat > math.ceil(math.sqrt(self.n)) or outcome.optimiser_failed:
            self._repeat = 1
            self._tolerance *= 0.95
            self.alpha *= options.alpha_factor
            if self.alpha < options.least_alpha or self._tolerance < 1e-6:
                self.finished = Ending("stopped", "the schedule of α and ε has ended")
        return cuts


def make_schedule(options: PenaltyOptions, n: int) -> Schedule:
    return (Tuned if options.schedule == "tuned" else Thesis)(options, n)
