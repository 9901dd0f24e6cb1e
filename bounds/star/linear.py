"""The stars without their blocks: a linear programme, solved to its value.

With triangles alone it is BTW, as (2.13) is the simplices, and (2.14) and (2.15) the triangles.
"""

import math
from functools import partial

from ...common.accuracy import ACCURACY, NEARLY_FEASIBLE, SOLVED
from ...common.layouts.rounding import round_distances
from ...common.result import Ending
from ...common.sdp.cliques.pentagons import renew_pentagons
from ...common.sdp.cliques.renewal import renew_cliques
from ...common.tracker import Tracker
from .engine import Engine

_ITERATIONS = 20  # In a round.
_FIRST_STEP = 2 / 3  # Without blocks, the first σ is this multiple of the usual one.
# Over-relaxation leaves a third of the error. It can end in a cycle, which plain steps then leave.
_SWEEPS, _OVER_RELAXATION, _CYCLING_ROUNDS = 4, 1.6, 20
LEAST_VIOLATION = 1e-5
_PATIENCE = 400  # Rounds without a gain.
# Every few rounds, σ is steered to keep the largest violation between these multiples of the
# relative error. A longer step leaves the centre less feasible, and a shorter one the bound behind.
_STEERING_ROUNDS, _STEERING_FACTOR, _BALANCE = 5, 1.3, (10, 150)
_MOST_STEERING = 40  # σ stays within this factor of its first value.


class Triangles:
    """The cuts of BTW."""

    def renew(self, engine: Engine) -> None:
        engine.renew_cliques(3, 0, _quota(engine), LEAST_VIOLATION)

    def seem_to_hold(self, engine: Engine, tolerance: float) -> bool:
        return engine.keeps(3, 0, tolerance, renew_cliques)

    def hold(self, engine: Engine, tolerance: float, at_any_cost: bool) -> bool:
        """Whether the centre is shown to keep them all."""
        return self.seem_to_hold(engine, tolerance)


class Pentagons(Triangles):
    """Those of BTW, and (2.16) for β = 6."""

    _LARGEST_ENUMERATED = 64  # There, trying them all takes seconds.

    def __init__(self) -> None:
        self._missed = False

    def renew(self, engine: Engine) -> None:
        search, self._missed = partial(renew_pentagons, self._missed), False
        engine.renew_cliques(5, self._room(engine), _quota(engine), LEAST_VIOLATION, search)

    def seem_to_hold(self, engine: Engine, tolerance: float) -> bool:
        return engine.keeps(5, self._room(engine), tolerance, partial(renew_pentagons, False))

    def hold(self, engine: Engine, tolerance: float, at_any_cost: bool) -> bool:
        affordable = at_any_cost and engine.n <= self._LARGEST_ENUMERATED
        if not (affordable and self.seem_to_hold(engine, tolerance)):
            return False
        search = partial(renew_pentagons, True)
        self._missed = not engine.keeps(5, self._room(engine), tolerance, search)
        return not self._missed

    @staticmethod
    def _room(engine: Engine) -> int:
        """As tries for each of five members, which leaves room for a pentagon for each pair."""
        return engine.n**2 // 10 + 1


def solve_linear(
    tracker: Tracker, engine: Engine, cuts: Triangles, accuracy: float = ACCURACY
) -> Ending | None:
    """Until the bound is within `accuracy` of the value of a nearly feasible centre."""
    engine.rescale(_FIRST_STEP)
    rounds, gained_at, best, first_sigma = 0, 0, -math.inf, engine.sigma
    cycles = False
    while not tracker.done:
        cycles |= rounds > gained_at + _CYCLING_ROUNDS
        if cycles:
            engine.iterate_linear(_ITERATIONS)
        else:
            engine.iterate_linear(_ITERATIONS, _SWEEPS, _OVER_RELAXATION)
        bound, rounds = engine.estimate(), rounds + 1
        if not math.isfinite(bound):
            raise ArithmeticError("the star iteration diverged")
        tracker.count("rounds")
        engine.offer_point()
        if bound > best:
            gained_at = rounds if bound > best + accuracy / 100 * abs(bound) else gained_at
            best = bound
            engine.offer_bound()
        if rounds.bit_count() == 1:
            round_distances(tracker, engine.distances())
        if rounds % _STEERING_ROUNDS == 0:
            error = (engine.value() - best) / tracker.upper_bound
            if cuts.seem_to_hold(engine, NEARLY_FEASIBLE):
                estimate = engine.charged_value()
                is_near = abs(estimate - best) <= accuracy * best
                tolerance = min(200 * accuracy, NEARLY_FEASIBLE) if is_near else NEARLY_FEASIBLE
                if cuts.hold(engine, tolerance, at_any_cost=is_near):
                    tracker.offer_estimate(estimate)
                    if is_near and tracker.judged(accuracy) is SOLVED:
                        return SOLVED
            if rounds > gained_at + _PATIENCE:
                return Ending("stalled", "the bound has stopped rising, and a gap remains")
            factor = _steering(engine, cuts, error)
            steered = factor * engine.sigma / first_sigma
            if factor != 1 and 1 / _MOST_STEERING < steered < _MOST_STEERING:
                engine.rescale(factor)
        cuts.renew(engine)
    return None


def _steering(engine: Engine, cuts: Triangles, error: float) -> float:
    least, most = (multiple * error for multiple in _BALANCE)
    if error < 0 or not cuts.seem_to_hold(engine, min(most, 0.3)):
        return 1 / _STEERING_FACTOR
    return _STEERING_FACTOR if cuts.seem_to_hold(engine, least) else 1.0


def _quota(engine: Engine) -> int:
    return max(engine.n**2 // 11, 12)
