"""α, the momentum and the effort of each round, decided from the rounds before."""

import math

from ...common.accuracy import NEARLY_FEASIBLE, SOLVED, stalled
from ...common.result import Ending
from ..options import PenaltyOptions
from ..schedules import Outcome

_WARM_UP = 4  # Rounds in which α falls whatever happens.
_PROOF_ROUNDS = 50  # Rounds that go for a proof. Later ones converge to the relaxation's value.
# α is steered to keep the relative residual below this, or the bound stalls in the optimiser's
# noise.
_PROOF_RESIDUAL = 0.35
_FINAL_RESIDUAL = 8  # Over α: the dual's own error is α times the distance that X moved.
_FLOOR = 0.6  # Of `least_alpha`: the weighted penalty bears a smaller α than the plain one.
_PATIENCE = 60  # Rounds without a gain that single precision can tell from noise.
_NOISE = 1e-7
_AIMING_GAP = 3e-4  # Below it, the centre is the best layout,
_AIMING_PATIENCE = 4  # until the gap has not fallen by a tenth for this many rounds.


class FactoredSchedule:
    """The attributes describe the coming round."""

    def __init__(self, options: PenaltyOptions) -> None:
        self._options = options
        self.alpha, self.momentum, self.evaluations = options.alpha, 0.0, 10.0
        self.least_violation = 1e-3
        self.finished: Ending | None = None
        self._rounds, self._idle, self._best = 0, 0, -math.inf
        self.is_aiming, self.margin = False, options.margin
        self.is_near, self._mark, self._misses = False, math.inf, 0  # `_mark` is the gap to beat.

    @property
    def past_its_best(self) -> bool:
        """Whether double precision would do better from here, where it can be afforded."""
        return self._idle > 8 or (self._rounds > _PROOF_ROUNDS and self._options.has_cuts)

    @property
    def seeks_proof(self) -> bool:
        """Without cuts a proof is rare, and a small α would only keep X from converging."""
        return self._rounds <= _PROOF_ROUNDS and self._options.has_cuts

    def advance(self, outcome: Outcome, new_cuts: int) -> None:
        options = self._options
        self._rounds += 1
        gained = outcome.bound > self._best + _NOISE * abs(outcome.bound)
        self._best, self._idle = max(self._best, outcome.bound), 0 if gained else self._idle + 1
        tolerance = min(200 * max(options.accuracy, 10 * _NOISE), NEARLY_FEASIBLE)
        error, self.finished = outcome.error(self._best), None
        if self._idle > _PATIENCE:
            self.finished = stalled(error)
        elif error < options.accuracy and outcome.infeasibility < tolerance and not new_cuts:
            self.finished = SOLVED

        self._aim(outcome.gap)
        self.least_violation = min(max(outcome.infeasibility, 2e-5), 1e-3)
        steady = gained and self._rounds > 2 and (self.seeks_proof or not options.has_cuts)
        self.momentum = options.momentum if steady else 0.0
        # L-BFGS-B gains most late in a long run, and the last digits need those gains.
        enough = max(3 * self._rounds, 40) if options.has_cuts else max(self._rounds, 25)
        self.evaluations = min(1.6 * self.evaluations, enough, 150)
        most_residual = _PROOF_RESIDUAL if self.seeks_proof else _FINAL_RESIDUAL * self.alpha
        if (
            self.seeks_proof and self._rounds <= _WARM_UP
        ) or outcome.relative_residual < most_residual / 2:
            floor = min(options.least_alpha, options.alpha) * _FLOOR
            self.alpha = max(self.alpha * options.alpha_factor, floor)
        elif outcome.relative_residual > most_residual:
            ceiling = options.alpha * (1 / 3 if self.seeks_proof else 10)
            self.alpha = max(min(self.alpha / options.alpha_factor, ceiling), self.alpha)

    def _aim(self, gap: float) -> None:
        """The best layout and X take turns as the centre while neither gains.

        Where the relaxation is not tight, or layouts tie, the aim and its margin bias the bound.
        """
        was_near, self.is_near = (
            self.is_near,
            self.seeks_proof and min(gap, self._mark) < _AIMING_GAP,
        )
        is_gain = gap < 0.9 * self._mark
        self._misses = 0 if is_gain else self._misses + 1
        self._mark = (max(gap, 0.6 * self._mark) if was_near else gap) if is_gain else self._mark
        if self.is_aiming and self._misses > 1:
            self.margin /= 2
        if self.is_near != was_near or self._misses == _AIMING_PATIENCE:
            self.is_aiming, self._misses, self._mark = (
                not self.is_aiming,
                0,
                min(gap, 2 * self._mark),
            )
            self.margin = self._options.margin
        self.is_aiming &= self.is_near and self._options.aiming and self._options.margin > 0
