"""The betweenness relaxation of §2.3."""

from dataclasses import dataclass, replace
from functools import partial
from math import comb
from typing import Literal

import numpy as np
import scipy.sparse as sparse

from ..bounds.star.engine import Engine
from ..bounds.star.linear import Pentagons, Triangles, solve_linear
from ..bounds.star.method import StarBound, full_memory
from ..bounds.star.own_cuts import WithOwnCuts
from ..common.accuracy import ACCURACY, SAMPLED, SOLVED
from ..common.arrays import Floats, Ints
from ..common.errors import InputError
from ..common.layouts.rounding import round_distances
from ..common.limits import Limits
from ..common.method import Method
from ..common.options import option
from ..common.problem import Problem
from ..common.relaxation.cut import CutFamily
from ..common.relaxation.own_cuts import OwnCuts, fresh
from ..common.relaxation.points import at_betweenness, from_triples, on_betweenness, solution_at
from ..common.relaxation.solution import Cuts, Point, Solution
from ..common.result import Ending
from ..common.sdp.ordering import middle_costs, roles, subsets
from ..common.tracker import Tracker
from .choice import finishes
from .highs import Algorithm, HighsLp
from .hypermetric import LEAST_VIOLATION, hypermetric_cuts, most_violated, tries_all
from .lp import Constraints, Lp
from .lp_evidence import BetweennessEvidence
from .lp_search import OfferLayouts, branch_and_bound, solve_in_rounds

# (2.14) and (2.15), as rows of the form ≥ in the three sides of a triangle.
_TRIANGLE_SIGNS = np.vstack([-np.ones(3), 1 - 2 * np.eye(3)])
_TRIANGLE_RHS = np.array([-2.0, 0, 0, 0])
_SLACK_TO_DROP = 0.05
_SAME_VALUE = 1e-7


@dataclass(frozen=True)
class Betweenness(Method):
    algorithm: Literal["auto", "barrier", "simplex", "stars"] = option(
        "auto", "the solver; auto takes HiGHS's barrier where it should finish, or else the stars"
    )
    six: bool = option(False, "add the cuts (2.16) with β = 6 in rounds")
    integer: bool = option(False, "branch until the betweenness variables are whole")
    accuracy: float = option(ACCURACY, "converged means this near the value", 1e-9, 1e-2)
    cuts: tuple[CutFamily, ...] = option((), "families of cuts of your own")

    libraries = ("highspy",)
    has_points = True

    def own_families(self) -> tuple[CutFamily, ...]:
        return self.cuts

    def check(self, instance: Problem) -> None:
        if self.integer and self.algorithm == "stars":
            raise InputError("integer=true needs HiGHS; the method tree branches on the stars")

    def chosen(self, n: int, limits: Limits) -> Method:
        if self.algorithm != "auto":
            return self
        barrier = replace(self, algorithm="barrier")
        seconds = (1.5 if self.six else 1) * (n / 17) ** 7
        if self.integer or finishes(barrier, n, seconds, limits):
            return barrier
        return replace(self, algorithm="stars")

    def to_compile(self, n: int) -> tuple[str, ...]:
        return StarBound.warm_up_steps if self.algorithm == "stars" else ()

    def solver_name(self) -> str:
        return self.algorithm

    def memory(self, n: int) -> float:
        if self.algorithm == "stars":
            return full_memory(n)
        return 2e8 + (1500 * 16 * comb(n, 4) if self.integer else 1e4 * n**3 + 600 * comb(n, 4))

    def certifies(self, n: int) -> bool:
        return not self.cuts

    def run(self, tracker: Tracker) -> Ending | None:
        instance = tracker.instance
        own = OwnCuts(tracker, self.cuts)
        if self.algorithm == "stars":
            return self._by_stars(tracker, own)

        def offer_layouts(point: Floats) -> None:
            round_distances(tracker, _point(instance, point).distances)

        algorithm: Algorithm = "simplex" if self.algorithm == "simplex" else "barrier"
        if not self.integer:
            return self._add_triangles(tracker, algorithm, offer_layouts, own)
        highs = HighsLp(betweenness_lp(instance), tracker, algorithm)
        separate = partial(self._further_cuts, instance, own=own)
        evidence = partial(BetweennessEvidence, instance.n)
        solve_in_rounds(
            tracker, highs, offer_layouts, partial(_solution, instance), separate, evidence
        )
        if tracker.done:
            return None
        return branch_and_bound(tracker, highs.lp, len(highs.lp.cost), offer_layouts)

    def _by_stars(self, tracker: Tracker, own: OwnCuts) -> Ending | None:
        cuts = Pentagons() if self.six else Triangles()
        cuts = WithOwnCuts(cuts, own, tracker.instance) if own else cuts
        ending = solve_linear(tracker, Engine(tracker, StarBound.step), cuts, self.accuracy)
        if own.are_complete:
            return ending
        tracker.estimate = None
        return SAMPLED if ending is SOLVED else ending

    def _further_cuts(self, instance: Problem, x: Floats, own: OwnCuts) -> Constraints:
        """For a point that keeps the triangles."""
        n, found = instance.n, [Constraints.of(len(x), np.zeros((0, 0), int), 0, 0)]
        if self.six:
            found.append(cuts_on_six(n, x))
        if own:
            rows = own.violated(_point(instance, x), 10 * LEAST_VIOLATION)
            found.append(
                as_constraints(on_betweenness(fresh(rows, rows.only(slice(0)), len(x)), n))
            )
        return Constraints.stack(*found)

    def _add_triangles(
        self, tracker: Tracker, algorithm: Algorithm, offer_layouts: OfferLayouts, own: OwnCuts
    ) -> Ending | None:
        """Only a finished round's bound counts, so more time can never give a worse one."""
        instance, n = tracker.instance, tracker.instance.n
        highs = HighsLp(without_triangles(instance), tracker, algorithm)
        sides, last = _triangle_sides(n), -np.inf
        while True:
            bound, point, multipliers, estimate = highs.solve()
            if point is not None and (estimate is not None or tracker.point is None):
                tracker.offer_point(partial(_solution, instance, highs.lp, point, multipliers))
            if estimate is None or point is None:
                if tracker.done:
                    return None
                raise highs.failure()
            tracker.offer_bound(bound, BetweennessEvidence(n, highs.lp.constraints, multipliers))
            offer_layouts(point)
            violations = _TRIANGLE_RHS - point[sides] @ _TRIANGLE_SIGNS.T
            cuts = _triangles(len(point), sides, most_violated(violations.ravel(), 2 * len(point)))
            if not len(cuts.rhs):
                cuts = self._further_cuts(instance, point, own)
            if not len(cuts.rhs):
                if (self.six and not tries_all(n - 1, 5)) or not own.are_complete:
                    return SAMPLED
                tracker.offer_estimate(estimate)
                return tracker.judged(self.accuracy)
            if tracker.done:
                return None
            # The barrier starts anew in any case. Dropping cuts at a standing value could cycle.
            if algorithm == "barrier" and bound > last + _SAME_VALUE * abs(bound):
                highs = HighsLp(
                    highs.lp.without_slack_rows(point, _SLACK_TO_DROP), tracker, algorithm
                )
            highs.add(cuts)
            last, tracker.counters["cuts"] = bound, int((~highs.lp.constraints.equal).sum())


def cuts_on_six(n: int, point: Floats) -> Constraints:
    """(2.16) says that each facility's betweenness variables are a hypermetric."""
    return Constraints.stack(*(hypermetric_cuts(own, point, 5, 4 * n) for own in star_indices(n)))


def star_indices(n: int) -> list[Ints]:
    """For each facility in the middle, its variables by the other two."""
    return [np.delete(np.delete(own, r, 0), r, 1) for r, own in enumerate(betweenness_index(n))]


def betweenness_index(n: int) -> Ints:
    """`index[r, i, j]` is the variable that says r is between i and j; -1 where two are equal."""
    index = np.full((n, n, n), -1)
    i, j, k = subsets(n, 3).T
    for member, (r, a, b) in enumerate([(i, j, k), (j, i, k), (k, i, j)]):
        index[r, a, b] = index[r, b, a] = 3 * np.arange(len(i)) + member
    return index


def betweenness_lp(instance: Problem) -> Lp:
    return without_triangles(instance).with_rows(all_triangles(instance.n))


def all_triangles(n: int) -> Constraints:
    sides = _triangle_sides(n)
    return _triangles(3 * comb(n, 3), sides, np.arange(4 * len(sides)))


def without_triangles(instance: Problem) -> Lp:
    cost = middle_costs(instance).ravel()  # (2.17)
    size = len(cost)
    simplices = Constraints.of(size, np.arange(size).reshape(-1, 3), 1, 1, equal=True)  # (2.13)
    return Lp(instance.constant, cost, simplices, np.zeros(size), np.ones(size))


def _triangle_sides(n: int) -> Ints:
    index, four = betweenness_index(n), subsets(n, 4)
    h, i, j, k = np.concatenate([np.roll(four, turn, axis=1) for turn in range(4)]).T
    return np.column_stack([index[h, i, j], index[h, i, k], index[h, j, k]])


def _triangles(size: int, sides: Ints, numbers: Ints) -> Constraints:
    """Each row of `sides` has four, numbered in turn."""
    which, kind = np.divmod(numbers, 4)
    return Constraints.of(size, sides[which], _TRIANGLE_SIGNS[kind], _TRIANGLE_RHS[kind])


def variables(n: int) -> Ints:
    """For each, the facility in the middle and the other two."""
    return np.array(roles(*subsets(n, 3).T)).transpose(2, 0, 1).reshape(-1, 3)


def as_constraints(cuts: Cuts) -> Constraints:
    matrix, shape = cuts.coefficients, (len(cuts), 3 * comb(cuts.n, 3))
    columns = betweenness_index(cuts.n).ravel()[matrix.indices]
    matrix = sparse.csr_array((matrix.data, columns, matrix.indptr), shape, copy=True)
    return Constraints(matrix, cuts.sides, np.zeros(len(cuts), bool))


def _point(instance: Problem, x: Floats) -> Point:
    return at_betweenness(instance, from_triples(instance.n, x.reshape(-1, 3)))


def _solution(instance: Problem, lp: Lp, x: Floats, multipliers: Floats) -> Solution:
    n, (terms, sides, prices) = instance.n, lp.inequalities(multipliers)
    columns = np.ravel_multi_index(tuple(variables(n).T), (n, n, n))[terms.col]
    cuts = Cuts.of(n, "betweenness", terms.row, columns, terms.data, sides)
    return solution_at(instance, _point(instance, x), lp.violation(x), cuts, prices)
