"""What each round of the star bound does, decided from the bound's progress and never the clock."""

import math
from collections.abc import Sequence
from typing import Literal

Blocks = Literal["off", "alternate", "single", "double"]

_TRIANGLE_ROUNDS = 4  # Rounds this early are cheap, and gain much without the blocks.
_USUAL_CLIQUE = 11  # Larger ones cost more than they gain, until the bound slows down.
# Far from a proof, cuts are what the bound lacks, so rounds are short. Within this gap they are
# long, as short ones leave oscillations in the multipliers, which momentum then makes worse.
_SHORT_ROUND, _LONG_ROUND, _LONG_ROUNDS_GAP = 20, 28, 6e-4
# Far from a proof the multipliers have far to go while the centre oscillates. So after the first
# rounds only they are extrapolated, and the blocks and the centre move every other iteration.
_ROUNDS_BEFORE_DUAL_ONLY, _DUAL_MOMENTUM = 9, 0.6
_INHERITED_MOMENTUM = 0.3  # After a split, their direction changes often.
# The endgame starts within the first gap, or in the second if a few rounds have halved the gap.
_NEAR_A_PROOF, _NEAR_AT_A_PACE, _FEW_ROUNDS = 1e-4, 3e-4, 4
# The bound of a node without the best layout should pass that layout's cost, and the endgame would
# halt it. So it has one only if it slows down within this gap, as it does at a tie.
_PASSING_GAP = 1e-5
# Near a proof most falls of the bound are noise, so this much momentum is kept through them,
# until so many rounds in a row have set no record.
_STEADY_MOMENTUM, _IDLE_ROUNDS = 0.8, 5
# By then the best layout is nearly always the relaxation's solution, so each round draws the
# centre part of the way there. Where it is not, that holds the bound back, so it soon ends.
_CENTRE_SHIFT, _MOST_SHIFTS = 0.4, 25
# Each new cut shakes the last digits. So within this gap, some rounds take few and clear ones.
_POLISHING_GAP, _POLISHING_ROUNDS, _POLISHING_QUOTA, _POLISHING_VIOLATION = 5e-6, 30, 0.1, 3e-6
_FAILURES = 4  # Other steps are tried until more than this many in a row have not paid.


class Schedule:
    """The attributes describe the steps that follow the last recorded round.

    The phases are triangles alone; blocks, growing cliques and extrapolation of the multipliers;
    the largest cliques once the bound is slow; the endgame, with shifts of the centre toward the
    best layout, steady momentum, polishing and double precision; and other steps at a stall.
    """

    def __init__(self, largest_clique: int, with_blocks: bool, most_momentum: float) -> None:
        self._largest, self.with_blocks = max(largest_clique, 3), with_blocks
        self._most_momentum = most_momentum if with_blocks else 0.0
        self.rounds, self.iterations, self.clique = 0, 1, 3
        self.blocks: Blocks = "off"
        self.momentum, self.step_factor, self.least_violation = 0.0, 1.0, 1e-3
        self.centre_shift, self.quota_share = 0.0, 1.0
        self.holds_best_layout = True
        self.dual_only = self._in_endgame = False
        self._shifts = self._polishes = 0
        self.finished = self._slow = self._cautious = self._is_inherited = False
        self._best: list[float] = []
        self._last, self._gains_in_a_row = 0.0, 0
        self._reported = self._changed_at = self._failures = 0
        self._direction, self._gap_at_change = -1, math.inf

    def resume(self, rounds: int, own: Sequence[float] = (), upper: float = math.inf) -> None:
        """Go on from multipliers that have had this many rounds.

        `own` has the estimates of the last of them, which this node had before a pause. They are
        recorded again, so that it goes on in the phase that it was in.
        """
        own = own[max(len(own) - rounds, 0) :]
        if inherited := rounds - len(own):
            self.rounds = self._reported = self._changed_at = inherited
            self._last, self._is_inherited = math.inf, True
            self._grow(1.0)
        for estimate in own:
            self.record(estimate, upper)

    def record(self, estimate: float, upper: float) -> None:
        self.rounds += 1
        self._best.append(max([estimate, *self._best[-1:]]))
        gap = max(1 - self._best[-1] / upper, 0.0)
        self._in_endgame |= self._endgame_is_due(gap, upper)
        if self._is_inherited and self._in_endgame and len(self._best) == 1:
            self._shifts = _MOST_SHIFTS  # The parent has had them.
        self._grow(gap)
        self._set_momentum(estimate, gap)
        self._set_endgame(gap)
        self.step_factor = 1.0
        self._slow |= self.rounds >= 30 and self._gained_less(0.3, upper, rounds=12)
        is_polished = self.blocks == "single" and self._polishes > _POLISHING_ROUNDS
        if is_polished and gap < 1e-6 and self._gained_less(0.3, upper, rounds=10):
            self.blocks, self._changed_at = "double", self.rounds
        if self._gained_less(0.05, upper, rounds=max(25, self.rounds // 5)):
            self._change_step(gap)

    def is_near(self, gap: float) -> bool:
        """Whether the rounds at this gap may be those of the endgame."""
        return gap < (_LONG_ROUNDS_GAP if self.holds_best_layout else _PASSING_GAP)

    def report_due(self, every: int) -> bool:
        """A valid bound costs a third of a round, so it is worked out only now and then."""
        due = self._last == self._best[-1] and self.rounds >= self._reported + every
        due = due or self.step_factor != 1 or self.rounds <= _TRIANGLE_ROUNDS
        self._reported = self.rounds if due else self._reported
        return due

    def _endgame_is_due(self, gap: float, upper: float) -> bool:
        is_slow = self._gained_less(1.0, upper, _FEW_ROUNDS)
        if not self.holds_best_layout:
            return gap < _PASSING_GAP and is_slow
        has_pace = not is_slow and len(self._best) > _FEW_ROUNDS
        return gap < (_NEAR_AT_A_PACE if has_pace else _NEAR_A_PROOF)

    def _set_endgame(self, gap: float) -> None:
        self._shifts += self._in_endgame
        self._polishes += self._in_endgame and gap < _POLISHING_GAP
        is_polishing = 0 < self._polishes <= _POLISHING_ROUNDS
        is_shifting = 0 < self._shifts <= _MOST_SHIFTS and not self._cautious
        self.centre_shift = _CENTRE_SHIFT if is_shifting or is_polishing else 0.0
        self.quota_share = _POLISHING_QUOTA if is_polishing else 1.0
        self.least_violation = _POLISHING_VIOLATION if is_polishing else min(max(gap, 2e-7), 1e-4)

    def _set_momentum(self, estimate: float, gap: float) -> None:
        """Nesterov's sequence. A fall of the bound restarts it, above the steady part."""
        gained = self.rounds >= _TRIANGLE_ROUNDS and estimate >= self._last and not self.dual_only
        self._last, self._gains_in_a_row = estimate, self._gains_in_a_row + 1 if gained else 0
        self._cautious |= self._best[-1:] == self._best[-1 - _IDLE_ROUNDS : -_IDLE_ROUNDS]
        self.dual_only = not self._in_endgame and self.rounds > _ROUNDS_BEFORE_DUAL_ONLY
        is_steady = gap < _NEAR_A_PROOF and self.rounds > 2 * _TRIANGLE_ROUNDS
        if self.dual_only:
            momentum = _INHERITED_MOMENTUM if self._is_inherited else _DUAL_MOMENTUM
        else:
            rising = self._gains_in_a_row / (self._gains_in_a_row + 3)
            momentum = max(rising, _STEADY_MOMENTUM if is_steady and not self._cautious else 0.0)
        self.momentum = min(momentum, self._most_momentum)

    def _grow(self, gap: float) -> None:
        is_long = gap < _LONG_ROUNDS_GAP or self._is_inherited
        most_iterations = _LONG_ROUND if is_long else _SHORT_ROUND
        self.iterations = min(3 + 2 * self.rounds, most_iterations)
        self.clique = min(max(3 + 2 * (self.rounds // 5), self.clique), self._ceiling)
        if self.rounds >= _TRIANGLE_ROUNDS and self.with_blocks and self.blocks != "double":
            self.blocks = "single" if self._in_endgame and gap < _NEAR_A_PROOF else "alternate"

    @property
    def _ceiling(self) -> int:
        size = self._largest if self._slow else min(_USUAL_CLIQUE, self._largest)
        return size - 1 + size % 2

    def _gained_less(self, share: float, upper: float, rounds: int) -> bool:
        if self.rounds <= self._changed_at + rounds:
            return False
        return self._best[-1] - self._best[-1 - rounds] <= share * abs(upper - self._best[-1])

    def _change_step(self, gap: float) -> None:
        """Another step.

        Degenerate data need a shorter step and badly scaled data a longer one. So go on in a
        direction that paid, and otherwise try ever farther on the other side.
        """
        paid = gap < 0.7 * self._gap_at_change
        self._failures = 0 if paid else self._failures + 1
        self._direction *= 1 if paid else -1
        self.step_factor, self.momentum = 3.0 ** (self._direction * (1 + self._failures)), 0.0
        self._changed_at, self._gap_at_change, self._cautious = self.rounds, gap, True
        self.finished = self._failures > _FAILURES
