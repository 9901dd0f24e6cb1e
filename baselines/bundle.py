"""The dynamic proximal bundle method of §4.1, on the partial dual (4.3)."""

from dataclasses import dataclass
from functools import partial
from math import comb

import numpy as np
import scipy.sparse as sparse

from ..common.accuracy import ACCURACY, SAMPLED, SOLVED, infeasibility
from ..common.arrays import Floats
from ..common.layouts.rounding import ALL_HEURISTICS, factor_of, round_matrix
from ..common.options import option
from ..common.relaxation.own_cuts import OwnCuts
from ..common.relaxation.points import offer_factor, whole_factor
from ..common.relaxation.sdp_evidence import DualEvidence
from ..common.relaxation.sdp_method import Relaxation, SdpMethod
from ..common.result import Ending
from ..common.sdp.cuts import CutPool
from ..common.sdp.families import stars_first
from ..common.sdp.model import SdpModel
from ..common.sdp.separation import separate
from ..common.tracker import Tracker
from .elliptope import minimise_on_elliptope

_SERIOUS = 0.05  # The share of the predicted gain that moves the centre.
_SETTLED = 1e-7  # A share of the cost that is not worth predicting.
_FEASIBLE = 1e-4


@dataclass(frozen=True)
class Bundle(SdpMethod):
    relaxation: Relaxation = option("sdp3", "the relaxation")
    size: int = option(20, "the most matrices in the bundle", least=2, most=500)
    steps: int = option(4, "evaluations between two updates of the cuts", least=1)
    new_cuts: float = option(5.0, "cuts added in an update, over n²", least=0.01, most=1000)
    evaluations: int = option(1500, "the most evaluations: the method tails off", least=1)

    libraries = ("scipy.optimize",)

    def memory(self, n: int) -> float:
        return 2e8 + 8.0 * (2 * self.size + 16) * comb(n, 2) ** 2 + 32.0 * self.size * n**3

    def gains_from_blas(self, n: int) -> bool:
        return n > 45

    def run(self, tracker: Tracker) -> Ending | None:
        n = tracker.instance.n
        model = self.model(tracker.instance)
        ascent = _Ascent(self, model, tracker)
        pool, count = ascent.pool, max(int(self.new_cuts * n**2), 1)
        own = OwnCuts(tracker, self.own_families())
        while not tracker.done:
            if tracker.counters["evaluations"] >= self.evaluations:
                return Ending("stopped", f"reached the limit of {self.evaluations} evaluations")
            matrix, predicted = ascent.take_steps(self.steps)
            tracker.count("rounds")
            factor = whole_factor(matrix) if own or tracker.keeps_points else matrix[:, :0]
            offer_factor(tracker, model, factor, pool.rows, pool.multipliers)
            if tracker.done:
                break
            round_matrix(tracker, factor_of(matrix), ALL_HEURISTICS, 2)
            residuals = pool.rows.matrix @ matrix.ravel() - pool.rows.rhs
            # The diagonal's multipliers are the oracle's, and its residuals are zero.
            estimate = model.estimate(matrix, pool.multipliers, residuals)
            feasible = infeasibility(residuals, pool.equations) < _FEASIBLE
            pool.keep((pool.cut_multipliers > 1e-9) | (residuals[pool.equations :] < 0))
            find = partial(separate, tracker, model, matrix, pool.cuts)
            pool.add(cuts := stars_first(find, self.families, count, _FEASIBLE))
            pool.add_own(rows := own.for_matrix(factor, model.fixed, pool.rows, count, _FEASIBLE))
            tracker.counters["cuts"] = len(pool)
            if (
                feasible
                and not (len(cuts) or len(rows.rhs))
                and predicted * model.scale < _SETTLED * estimate
            ):
                self.offer_estimate(tracker, estimate)
                if (ending := self.judged(tracker, ACCURACY)) in (SOLVED, SAMPLED):
                    return ending
        return None


class _Ascent:
    """The bundle holds matrices, not subgradients, so it outlives every change of the cuts.

    The pool's multipliers are the centre. The diagonal's belong to the oracle, and stay zero.
    """

    def __init__(self, method: Bundle, model: SdpModel, tracker: Tracker) -> None:
        self._method, self._model, self._tracker, self._size = method, model, tracker, method.size
        self.pool = CutPool(model.equations, model.order)
        self._step = 0.05
        self._value, matrix = self._evaluate(self.pool.multipliers, float(model.order))
        self._matrices, self._weights = matrix.reshape(1, -1), np.ones(1)

    def take_steps(self, steps: int) -> tuple[Floats, float]:
        """Return the bundle's aggregate, which approximates X, and the last predicted gain."""
        pool, cost = self.pool, self._model.cost.ravel()
        rows = pool.rows
        # Each multiplier's step is scaled by its row's norm.
        metric = 1 / sparse.csr_array(rows.matrix.power(2)).sum(axis=1)
        metric[: self._model.order] = 0
        slopes = np.array([rows.rhs - rows.matrix @ matrix for matrix in self._matrices])
        for _ in range(steps):
            offsets = self._matrices @ cost
            trial = self._propose(offsets, slopes, self._step * metric)
            predicted = float((offsets + slopes @ trial).min() - self._value)
            aggregate = self._weights @ self._matrices
            value, matrix = self._evaluate(trial, max(predicted, 0) / 10)
            if value > self._value + _SERIOUS * predicted:
                self._step *= 1.4 if value > self._value + predicted / 2 else 1.05
                pool.multipliers, self._value = trial, value
            else:
                self._step *= 0.93
            # The aggregate stands in for whatever is dropped, so the model never gets worse.
            kept = np.argsort(-self._weights)[: self._size - 2]
            kept = kept[self._weights[kept] > 1e-6]
            new_slope = rows.rhs - rows.matrix @ matrix.ravel()
            slopes = np.vstack([slopes[kept], self._weights @ slopes, new_slope])
            self._matrices = np.vstack([self._matrices[kept], aggregate, matrix.ravel()])
            self._weights = np.append(np.zeros(len(kept)), [0.9, 0.1])
            if self._tracker.done:
                break
        return aggregate.reshape(self._model.cost.shape), predicted

    def _propose(self, offsets: Floats, slopes: Floats, steps: Floats) -> Floats:
        """Maximise the model less the proximal term, through its dual over the simplex."""
        from scipy.optimize import minimize

        centre, free = self.pool.multipliers, self.pool.equations
        errors = offsets + slopes @ centre - self._value

        def point(slope: Floats) -> Floats:
            moved = centre + steps * slope
            np.maximum(moved[free:], 0, out=moved[free:])
            return moved

        def dual(weights: Floats) -> tuple[float, Floats]:
            move = point(weights @ slopes) - centre
            gains = errors + slopes @ move
            return weights @ gains - move @ (move / np.maximum(steps, 1e-300)) / 2, gains

        unit = max(abs(dual(self._weights)[0]), 1e-12)
        outcome = minimize(
            lambda weights: tuple(part / unit for part in dual(weights)),
            self._weights,
            jac=True,
            method="SLSQP",
            bounds=[(0, 1)] * len(errors),
            constraints={"type": "eq", "fun": lambda w: w.sum() - 1, "jac": np.ones_like},
            options={"ftol": 1e-6, "maxiter": 60},
        )
        weights = np.maximum(outcome.x, 0)
        if np.isfinite(weights).all() and weights.any():
            self._weights = weights / weights.sum()
        return point(self._weights @ slopes)

    def _evaluate(self, multipliers: Floats, tolerance: float) -> tuple[float, Floats]:
        """The value of (4.3), from below, and a matrix that nearly attains it."""
        model, rows = self._model, self.pool.rows
        tolerance = max(tolerance, 1e-9 * model.order)
        matrix, diagonal = minimise_on_elliptope(model.slack(rows, multipliers), tolerance)
        multipliers = np.append(diagonal, multipliers[model.order :])
        bound = model.bound(rows, multipliers)
        evidence = DualEvidence(self._method, self._tracker.instance, self.pool.cuts, multipliers)
        self._tracker.count("evaluations")
        self._tracker.offer_bound(bound, evidence)
        return (bound - model.constant) / model.scale, matrix
