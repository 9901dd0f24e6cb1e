"""A user's cuts in the stars' linear solver, where they take the place of the rules' rows."""

import numpy as np

from ...common.problem import Problem
from ...common.relaxation.own_cuts import OwnCuts, fresh
from ...common.relaxation.points import on_betweenness
from ...common.sdp.model import Rows
from .engine import Engine
from .linear import LEAST_VIOLATION, Triangles
from .rule_rows import RuleRows
from .solution import star_point

_ROUNDS = 5  # Between two calls of the user's code, which is slow beside a round.


class WithOwnCuts(Triangles):
    def __init__(self, ours: Triangles, own: OwnCuts, instance: Problem) -> None:
        self._ours, self._own, self._instance, self._rounds = ours, own, instance, 0

    def renew(self, engine: Engine) -> None:
        self._ours.renew(engine)
        self._rounds += 1
        if self._rounds % _ROUNDS:
            return
        found, kept = self._violated(engine, LEAST_VIOLATION), engine.rows.multipliers > 0
        active = (
            engine.own_rows.only(np.flatnonzero(kept)) if engine.own_rows else found.only(slice(0))
        )
        rows = active.then(fresh(found, active, engine.n**3))
        multipliers = np.zeros(len(rows.rhs))
        multipliers[: len(active.rhs)] = engine.rows.multipliers[kept]
        engine.set_own_rows(rows, _in_stars(rows, engine)._replace(multipliers=multipliers))

    def seem_to_hold(self, engine: Engine, tolerance: float) -> bool:
        return self._ours.seem_to_hold(engine, tolerance)

    def hold(self, engine: Engine, tolerance: float, at_any_cost: bool) -> bool:
        holds = at_any_cost and self._ours.hold(engine, tolerance, at_any_cost)
        return holds and not len(self._violated(engine, tolerance).rhs)

    def _violated(self, engine: Engine, least: float) -> Rows:
        return self._own.violated(star_point(self._instance, engine.n, engine.stars.centre), least)


def _in_stars(rows: Rows, engine: Engine) -> RuleRows:
    """A star's entry is 1 − 2b."""
    cuts = on_betweenness(rows, engine.n)
    matrix, zeros = cuts.coefficients, np.zeros(len(cuts))
    r, i, j = np.unravel_index(matrix.indices, (engine.n,) * 3)
    entries = engine.stars.row_start[i - (i > r)] + j - (j > r)
    sides = cuts.sides - matrix.sum(axis=1) / 2
    starts = matrix.indptr.astype(np.int64)
    return RuleRows(starts, r.copy(), entries, -matrix.data / 2, sides, zeros, zeros)
