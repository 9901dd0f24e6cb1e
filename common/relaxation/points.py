"""From each solver's own variables and rows to the one form of a point."""

from dataclasses import replace
from functools import partial
from math import comb

import numpy as np

from ..accuracy import ACCURACY, infeasibility
from ..arrays import Floats, Ints
from ..instance import with_flows
from ..middles import MiddleCosts
from ..problem import Problem
from ..sdp.model import Rows, SdpModel
from ..sdp.ordering import ordering_vector, pair_index, roles, skew, subsets
from ..tracker import Tracker
from .solution import Cuts, Point, Solution

_FINISHED = 1e-5  # A point's violation.


def at_betweenness(instance: Problem, betweenness: Floats) -> Point:
    widths = instance.widths
    apart = (widths[:, None] + widths) / 2 - np.diag(widths)
    return Point(widths, apart + np.tensordot(widths, betweenness, 1), betweenness, None, None)


def from_triples(n: int, middles: Floats) -> Floats:
    """The betweenness values, from a row for each triple with those of its three members."""
    betweenness = np.zeros((n, n, n))
    for own, (k, i, j) in zip(middles.T, roles(*subsets(n, 3).T), strict=True):
        betweenness[k, i, j] = betweenness[k, j, i] = own
    return betweenness


def at_factor(instance: Problem, factor: Floats, fixed: int) -> Point:
    """A border's row is left out, as it equals that of the `fixed` pair."""
    n = instance.n
    factor, betweenness = factor[: comb(n, 2)].astype(float), np.zeros((n, n, n))
    for k, star in enumerate(pair_index(n) if n > 1 else ()):
        others = np.arange(n) != k
        rows = factor[star] * np.sign(np.arange(n) - k)[:, None]  # (3.8)
        betweenness[k] = (
            (1 - rows @ rows.T) / 2 * (np.outer(others, others) & ~np.eye(n, dtype=bool))
        )
    orders = as_orders((1 + factor @ factor[fixed]) / 2 if n > 1 else np.zeros(0), n)
    return replace(at_betweenness(instance, betweenness), orders=orders, factor=factor)


def as_orders(left_of: Floats, n: int) -> Floats:
    """From the values of "i is left of j" for i < j."""
    return (1 - np.eye(n) + skew(2 * left_of - 1, n)) / 2


def _cost_at(problem: Problem, point: Point) -> float:
    if isinstance(problem, MiddleCosts):
        assert point.betweenness is not None
        between = float(np.vdot(problem.costs, point.betweenness)) / 2
        return problem.offset + problem.constant + between
    return float(np.vdot(with_flows(problem).flows, point.distances) / 2)


def solution_at(
    instance: Problem, point: Point, violation: float, cuts: Cuts, multipliers: Floats
) -> Solution:
    cost, multipliers = (
        _cost_at(instance, point),
        np.maximum(multipliers, 0),
    )
    arrays = point.widths, point.distances, point.betweenness, point.orders, point.factor
    return Solution(*arrays, cost, float(violation), cuts, multipliers.astype(float))


def layout_solution(
    instance: Problem, layout: Ints, fixed: int | None, like: Solution | None = None
) -> Solution:
    """A layout is a point of every relaxation. `fixed` is an SDP's pair; `like` has the cuts."""
    y = ordering_vector(layout)
    y = y * y[fixed] if fixed is not None and len(y) else y
    point = at_factor(instance, y[:, None], 0)
    point = replace(point, orders=as_orders((1 + y) / 2, instance.n))
    if fixed is None:
        point = replace(point, factor=None)
    if like is None:
        none = Cuts.of(instance.n, "betweenness" if fixed is None else "matrix", [], [], [], [])
        return solution_at(instance, point, 0.0, none, np.zeros(0))
    return solution_at(instance, point, 0.0, like.cuts, like.multipliers)


def settle_point(tracker: Tracker, fixed: int | None) -> None:
    """Where the bound has met a layout's cost, that layout solves the relaxation.

    It then takes the place of a point that the solver had not finished.
    """
    cost, own = tracker.upper_bound, tracker.point() if tracker.point else None
    is_met = tracker.has_layout and tracker.raw_bound >= cost * (1 - ACCURACY)
    if own is None:
        takes_over = tracker.has_layout and tracker.proven
    else:
        is_off = (
            own.violation > _FINISHED
            or abs(own.cost - tracker.instance.offset - cost) > ACCURACY * cost
        )
        takes_over = is_met and is_off
    if takes_over:
        own = layout_solution(tracker.instance, tracker.layout, fixed, own)
    tracker.point = None if own is None else partial(replace, own)


def offer_best_layout(tracker: Tracker) -> None:
    """The point of a MIP."""
    if tracker.has_layout:
        tracker.offer_point(partial(layout_solution, tracker.instance, tracker.layout, None))


def offer_factor(
    tracker: Tracker, model: SdpModel, factor: Floats, rows: Rows, multipliers: Floats
) -> None:
    """`rows` are the model's equations and then cuts."""
    if tracker.keeps_points:
        first = len(model.equations.rhs)
        violation = infeasibility(left_sides(rows, factor) - rows.rhs, first)
        cuts = rows.only(slice(first, None)), model.scale * multipliers[first:]
        point = tracker.instance, model.fixed, factor, violation
        tracker.offer_point(partial(matrix_solution, *point, *cuts))


def whole_factor(matrix: Floats) -> Floats:
    values, vectors = np.linalg.eigh(matrix)
    kept = np.flatnonzero(values > 1e-12 * values[-1])[::-1]
    return vectors[:, kept] * np.sqrt(values[kept])


def left_sides(rows: Rows, factor: Floats) -> Floats:
    return np.asarray(rows.matrix @ (factor @ factor.T).ravel(), float)


def matrix_solution(
    instance: Problem, fixed: int, factor: Floats, violation: float, cuts: Rows, prices: Floats
) -> Solution:
    n, order = instance.n, len(factor)
    entries = cuts.matrix.tocoo()
    p, q = (np.where(own == comb(n, 2), fixed, own) for own in np.divmod(entries.col, order))
    rows = Rows.of(comb(n, 2), entries.row, p, q, entries.data, cuts.rhs)
    point = at_factor(instance, factor, fixed)
    return solution_at(instance, point, violation, Cuts(n, "matrix", *rows), prices)


def with_order(rows: Rows, old: int, new: int) -> Rows:
    """The same rows for a larger matrix."""
    entries = rows.matrix.tocoo()
    p, q = np.divmod(entries.col, old)
    return Rows.of(new, entries.row, p, q, entries.data, rows.rhs)


def on_betweenness(rows: Rows, n: int) -> Cuts:
    """Rows on Y, by (3.2): y_ki·y_kj = 1 − 2·b_kij. ValueError if two pairs do not meet."""
    entries, pairs = rows.matrix.tocoo(), np.column_stack(np.triu_indices(n, 1))
    p, q = np.divmod(entries.col, len(pairs))
    (a, b), (c, d), is_square = pairs[p].T, pairs[q].T, p == q
    k = np.where((a == c) | (a == d), a, b)
    if not ((k == c) | (k == d)).all():
        raise ValueError("a product of two pairs that share no facility is no betweenness value")
    i, j = a + b - k, c + d - k
    values = entries.data * np.sign(i - k) * np.sign(j - k)
    sides = rows.rhs - np.bincount(entries.row, values, len(rows.rhs))
    column = np.ravel_multi_index((k, np.minimum(i, j), np.maximum(i, j)), (n, n, n))
    return Cuts.of(n, "betweenness", entries.row, column, -2 * values * ~is_square, sides)
