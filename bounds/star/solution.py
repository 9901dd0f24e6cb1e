"""The stars' centre and cliques as a solution."""

from math import comb

import numpy as np

from ...common.arrays import Floats
from ...common.problem import Problem
from ...common.relaxation.points import at_betweenness, from_triples, on_betweenness, solution_at
from ...common.relaxation.solution import Cuts, Point, Solution
from ...common.sdp.cliques.pool import SIZES, Pool
from ...common.sdp.cuts import cut_rows
from ...common.sdp.factored.rows import Cliques
from ...common.sdp.model import Rows


def star_point(instance: Problem, size: int, centre: Floats) -> Point:
    """`size` counts the dummy at the right end too, if it has a star. The point leaves it out."""
    n, betweenness = instance.n, from_triples(size, (1 - centre.T) / 2)
    return at_betweenness(instance, betweenness[:n, :n, :n].copy())


def star_solution(
    instance: Problem, centre: Floats, pool: Pool, own: tuple[Rows, Floats] | None, sigma: float
) -> Solution:
    """`own` has a user's rows and their multipliers, which are scaled by σ like the pool's."""
    n, size = instance.n, len(pool.counts)
    widest = SIZES[np.flatnonzero(pool.counts.any(axis=0)).max(initial=0)]
    rows = cut_rows(Cliques.of(pool).as_cuts(widest), comb(size, 2))
    prices = pool.multipliers[np.arange(pool.multipliers.shape[1]) < pool.counts.sum(1)[:, None]]
    if own is not None:
        rows, prices = rows.then(own[0]), np.append(prices, own[1])
    cuts, is_facility = on_betweenness(rows, size), np.zeros((size,) * 3, bool)
    is_facility[:n, :n, :n] = True
    kept = np.flatnonzero(abs(cuts.coefficients) @ ~is_facility.ravel() == 0)
    matrix = cuts.coefficients[kept][:, np.flatnonzero(is_facility)]
    cuts, point = (
        Cuts(n, "betweenness", matrix, cuts.sides[kept]),
        star_point(instance, size, centre),
    )
    assert point.betweenness is not None
    violation = (cuts.sides - matrix @ point.betweenness.ravel()).max(initial=0)
    return solution_at(instance, point, violation, cuts, prices[kept] / sigma)
