"""The distance polytope of §2.2, by cutting planes. Lengths are scaled to add up to 1."""

from dataclasses import dataclass
from functools import partial
from typing import Literal

import numpy as np

from ..common.accuracy import SAMPLED
from ..common.arrays import Floats, Ints
from ..common.instance import Instance, with_flows
from ..common.layouts.rounding import round_distances
from ..common.method import Method
from ..common.options import option
from ..common.relaxation.points import solution_at
from ..common.relaxation.solution import Cuts, Point, Solution
from ..common.result import Ending
from ..common.sdp.ordering import pair_index
from ..common.tracker import Tracker
from .highs import Algorithm, HighsLp
from .hypermetric import hypermetric_cuts, most_violated, tries_all
from .lp import Constraints, Lp
from .lp_search import solve_in_rounds

DistanceCut = Literal["triangle", "clique", "hypermetric"]

_ALL_SUBSETS_UP_TO = 14


@dataclass(frozen=True)
class Distance(Method):
    cuts: tuple[DistanceCut, ...] = option(("triangle", "clique", "hypermetric"), "the cuts")
    algorithm: Algorithm = option("simplex", "HiGHS's algorithm")

    libraries = ("highspy",)
    has_points = needs_flows = True

    def solver_name(self) -> str:
        return self.algorithm

    def memory(self, n: int) -> float:
        return 3e8 + 200.0 * n**4

    def run(self, tracker: Tracker) -> Ending | None:
        instance = with_flows(tracker.instance)
        n, index = instance.n, pair_index(instance.n)
        widths = instance.widths / instance.widths.sum()

        def offer_layouts(point: Floats) -> None:
            round_distances(tracker, point[index] * (1 - np.eye(n)))

        def separate(point: Floats) -> Constraints:
            found = Constraints.stack(
                hypermetric_cuts(index, point, 3, n * n * ("triangle" in self.cuts)),
                clique_cuts(widths, point, 2 * n * ("clique" in self.cuts)),
            )
            if len(found.rhs) or "hypermetric" not in self.cuts:
                return found
            return Constraints.stack(*(hypermetric_cuts(index, point, k, 2 * n) for k in (5, 7)))

        highs = HighsLp(distance_lp(instance), tracker, self.algorithm)
        estimate = solve_in_rounds(
            tracker, highs, offer_layouts, partial(_solution, instance), separate
        )
        if not all(_is_enumerated(family, n) for family in self.cuts):
            return SAMPLED
        tracker.estimate = estimate
        return None


def _solution(instance: Instance, lp: Lp, x: Floats, multipliers: Floats) -> Solution:
    n, total = instance.n, instance.widths.sum()
    terms, sides, prices = lp.inequalities(multipliers)
    columns = np.ravel_multi_index(np.triu_indices(n, 1), (n, n))[terms.col]
    cuts = Cuts.of(n, "distances", terms.row, columns, terms.data, sides * total)
    point = Point(instance.widths, total * x[pair_index(n)] * (1 - np.eye(n)), None, None, None)
    return solution_at(instance, point, total * lp.violation(x), cuts, prices / total)


def _is_enumerated(family: DistanceCut, n: int) -> bool:
    if family == "clique":
        return n <= _ALL_SUBSETS_UP_TO
    return all(tries_all(n, k) for k in ((3,) if family == "triangle" else (5, 7)))


def distance_lp(instance: Instance) -> Lp:
    total = instance.widths.sum()
    widths = instance.widths / total
    i, j = np.triu_indices(instance.n, 1)
    apart = (widths[i] + widths[j]) / 2
    equation = clique_rows(widths, np.ones((1, instance.n), bool), equal=True)  # (2.10)
    return Lp(0.0, instance.flows[i, j] * total, equation, apart, np.maximum(1 - apart, apart))


def clique_rows(widths: Floats, sets: Ints, equal: bool = False) -> Constraints:
    """(2.10) for a set's members, which other facilities between them can only push apart."""
    i, j = np.triu_indices(len(widths), 1)
    own = sets * widths
    weights = own[:, i] * own[:, j]
    scale = weights.max(axis=1, keepdims=True)
    columns = np.broadcast_to(np.arange(len(i)), weights.shape)
    return Constraints.of(len(i), columns, weights / scale, _side_by_side(own) / scale[:, 0], equal)


def clique_cuts(widths: Floats, point: Floats, count: int) -> Constraints:
    n = len(widths)
    distances = point[pair_index(n)] * (1 - np.eye(n))
    if n <= _ALL_SUBSETS_UP_TO:
        sets = (np.arange(2**n)[:, None] >> np.arange(n)) % 2 == 1
    else:
        sets = _greedy_sets(widths, distances)
    sets = sets[sets.sum(axis=1) > 2]
    own = sets * widths
    shortfall = _side_by_side(own) - ((own @ distances) * own).sum(axis=1) / 2
    return clique_rows(widths, sets[most_violated(shortfall / own.sum(axis=1) ** 2, count)])


def _side_by_side(own: Floats) -> Floats:
    """The right side of (2.10) for each row of lengths, added up without a subtraction."""
    length, reach, total = np.zeros((3, len(own)))
    for width in own.T:
        total += width * (reach + length * width / 2)
        reach += width * (length + width / 2)
        length += width
    return total


def _greedy_sets(widths: Floats, distances: Floats) -> Ints:
    """From each pair, keep adding the facility that is nearest to the set."""
    n = len(widths)
    i, j = np.triu_indices(n, 1)
    sets = np.eye(n, dtype=bool)[i] | np.eye(n, dtype=bool)[j]
    grown = []
    for _ in range(n - 3):
        own = sets * widths
        nearness = own @ distances - own.sum(axis=1, keepdims=True) * widths / 2
        sets[np.arange(len(sets)), np.where(sets, np.inf, nearness).argmin(axis=1)] = True
        sets = np.unique(sets, axis=0)
        grown.append(sets.copy())
    return np.concatenate(grown)
