"""Deciding which multipliers are worth a Cholesky factorisation, and when."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ...arrays import Floats
from ...result import Evidence
from ...tracker import TOLERANCE, Tracker
from ..ordering import ordering_vector
from .model import StarModel
from .proof import Multipliers, aimed, dual_value, proven_bound

# Iteration finds the shift from below, so each try adds a larger share of it.
_EXCESSES = (0.01, 0.05, 0.2, 0.5, 1.2, 3.0, 8.0, 50.0, 1e3, 1e5)
_NOISE = 1e-7  # Single precision leaves the shift this unsure, as a share of the diagonal.
_CLOSING_TRIES = 3
_FIRST_GUESS = 2.5e10  # Operations a second for each thread, until a proof has been timed.


class Candidate(NamedTuple):
    """Lowering the diagonal's multipliers by about shift·shape makes the slack semidefinite."""

    multipliers: Multipliers
    shift: float
    shape: Floats


class Prover:
    """It holds the most promising multipliers since the last proof."""

    def __init__(
        self, tracker: Tracker, model: StarModel, evidence: Callable[[Multipliers], Evidence]
    ) -> None:
        self._tracker, self._model, self._evidence = tracker, model, evidence
        self._best: Candidate | None = None
        self._predicted = -np.inf
        self._seconds = model.order**3 / 3 / (_FIRST_GUESS * tracker.team.size)
        self._first_try, self._closed = 0, False

    @property
    def time_to_close(self) -> bool:
        """Whether the last proof is due: the time left allows only a few tries at it."""
        return not self._closed and self._hurried

    def consider(self, candidate: Candidate, due: bool) -> float:
        """Prove the best so far if that is `due` or would end the run. Return its prediction."""
        model, tracker = self._model, self._tracker
        predicted = dual_value(model, candidate.multipliers)
        predicted -= model.scale * candidate.shift * float(candidate.shape.sum())
        if predicted > max(self._predicted, tracker.raw_bound):
            self._best, self._predicted = candidate, predicted
        closing = self.time_to_close
        if (due or closing or tracker.suffices(predicted)) and not tracker.halted:
            self._prove()
        self._closed |= closing
        return predicted

    def aim(self, multipliers: Multipliers) -> bool:
        """Try to prove the best layout optimal outright. False if the multipliers rule it out."""
        tracker, model = self._tracker, self._model
        multipliers = aimed(model, multipliers, ordering_vector(tracker.layout))
        value = dual_value(model, multipliers)
        if promising := tracker.suffices(value) and not tracker.done:
            self._try(multipliers, self._room(value) / model.order)
        return promising

    def conclude(self) -> None:
        """Past a limit only if that is quick, or there is no bound at all yet."""
        tracker = self._tracker
        quick = self._seconds < 0.25 or "proofs" not in tracker.counters
        if not tracker.suffices(tracker.raw_bound) and (quick or not tracker.halted):
            self._prove()

    @property
    def _hurried(self) -> bool:
        return self._tracker.seconds_left < _CLOSING_TRIES * self._seconds

    def _prove(self) -> None:
        if self._best is None:
            return
        (multipliers, shift, shape), predicted = self._best, self._predicted
        self._best, self._predicted = None, -np.inf
        unit = abs(shift) + 100 * _NOISE * float(np.abs(multipliers.diagonal).sum() / shape.sum())
        room = self._room(predicted) / float(shape.sum())
        if room > 0 and self._try(multipliers, (shift + room) * shape):
            return
        # With time for only a few tries, a weaker bound is better than none.
        first, stride = (max(self._first_try, 2), 2) if self._hurried else (self._first_try, 1)
        for turn in range(first, len(_EXCESSES), stride):
            excess = _EXCESSES[turn] * unit
            if predicted - self._model.scale * excess * shape.sum() <= self._tracker.raw_bound:
                return
            if excess > room and self._try(multipliers, (shift + excess) * shape):
                self._first_try = min(max(turn - (turn == self._first_try), 0), 5)
                return
            if self._tracker.halted and self._seconds > 0.25:
                return

    def _room(self, predicted: float) -> float:
        """How much of that bound the shift can take and still end the run, in the model's units."""
        tracker = self._tracker
        if not tracker.suffices(predicted):
            return 0.0
        enough = (
            tracker.upper_bound * (1 - TOLERANCE) if tracker.limits.converge else tracker.cutoff
        )
        return 0.9 * max(min(predicted, tracker.upper_bound) - enough, 0) / self._model.scale

    def _try(self, multipliers: Multipliers, shift: Floats | float) -> bool:
        tracker, began = self._tracker, self._tracker.seconds
        shifted = multipliers._replace(diagonal=multipliers.diagonal - shift)
        bound = proven_bound(self._model, shifted, tracker.team.size)
        tracker.count("factorisations")
        if bound > -np.inf:
            self._seconds = tracker.seconds - began
            tracker.count("proofs")
            tracker.offer_bound(bound, self._evidence(shifted))
        return bound > -np.inf
