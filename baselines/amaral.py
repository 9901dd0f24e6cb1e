"""Amaral's models over the linear ordering polytope (§2.1)."""

from dataclasses import dataclass
from math import comb

import numpy as np

from ..common.arrays import Floats
from ..common.instance import Instance
from ..common.options import option
from ..common.relaxation.points import at_betweenness, from_triples
from ..common.relaxation.solution import Point
from ..common.sdp.ordering import middle_costs, pair_index, subsets, triple_pairs
from .lp import Constraints, Lp, named
from .ordering_mip import OrderingMip, ordering_names

_ORDERS = [[1, 0, 2], [2, 0, 1], [0, 1, 2], [2, 1, 0], [0, 2, 1], [1, 2, 0]]  # Of a triple.


@dataclass(frozen=True)
class Amaral(OrderingMip):
    products: bool = option(False, "replace the distances by linearised products of u")

    def model(self, instance: Instance) -> Lp:
        return _with_products(instance) if self.products else _with_distances(instance)

    def names(self, n: int) -> tuple[list[str], list[str]]:
        pairs, triples = subsets(n, 2), subsets(n, 3)
        if self.products:
            orders = named("order", triples[:, _ORDERS].reshape(-1, 3))
            kinds = "one_order", "sum_ij", "sum_ik", "sum_jk"
            return named("u", pairs) + orders, [r for kind in kinds for r in named(kind, triples)]
        rows = named("cycle_low", triples) + named("cycle_high", triples)
        rows += named("centre", subsets(n, 1)) + named("right_of", pairs) + named("left_of", pairs)
        return ordering_names(n), rows

    def nonzeros(self, n: int) -> int:
        return 18 * comb(n, 3) if self.products else 6 * comb(n, 3) + 4 * n**2

    def point(self, instance: Instance, x: Floats) -> Point:
        if not self.products:
            return super().point(instance, x)
        middles = x[comb(instance.n, 2) :].reshape(-1, 3, 2).sum(axis=2)
        return at_betweenness(instance, from_triples(instance.n, middles))


def _with_distances(instance: Instance) -> Lp:
    """The variables are u, then d, then the centres p, with lengths that add up to 1."""
    n, total = instance.n, instance.widths.sum()
    widths = instance.widths / total
    i, j = np.triu_indices(n, 1)
    size = 2 * len(i) + n
    d, p = len(i) + np.arange(len(i)), 2 * len(i) + np.arange(n)
    cycles, with_d = np.column_stack(triple_pairs(n)), np.column_stack([d, p[i], p[j]])
    # A centre lies half a length past all that is to its left; u_ki is 1 − u_ik for k > i.
    left = np.column_stack([pair_index(n), p])
    shares = np.column_stack([np.sign(np.arange(n) - np.arange(n)[:, None]) * widths, np.ones(n)])
    constraints = Constraints.stack(
        Constraints.of(size, cycles, [1, -1, 1], 0),
        Constraints.of(size, cycles, [-1, 1, -1], -1),
        Constraints.of(size, left, shares, np.cumsum(widths[::-1])[::-1] - widths / 2, equal=True),
        Constraints.of(size, with_d, [1, -1, 1], 0),
        Constraints.of(size, with_d, [1, 1, -1], 0),
    )
    cost, lower = np.zeros(size), np.zeros(size)
    cost[d], lower[d] = instance.flows[i, j] * total, (widths[i] + widths[j]) / 2
    return Lp(0.0, cost, constraints, lower, np.ones(size))


def _with_products(instance: Instance) -> Lp:
    """After u come the products u_ab·u_bc, by triple, for each of `_ORDERS`."""
    pairs, triples = comb(instance.n, 2), comb(instance.n, 3)
    size = pairs + 6 * triples
    orders = pairs + np.arange(6 * triples).reshape(-1, 6)
    where_left = ([1, 2, 4], [0, 2, 4], [0, 2, 5])  # The orders with u_ij, u_ik and u_jk at 1.
    constraints = Constraints.stack(
        Constraints.of(size, orders, 1, 1, equal=True),
        *(
            Constraints.of(
                size, np.column_stack([u, orders[:, left]]), [-1, 1, 1, 1], 0, equal=True
            )
            for u, left in zip(triple_pairs(instance.n), where_left, strict=True)
        ),
    )
    cost = np.append(np.zeros(pairs), middle_costs(instance).repeat(2))
    return Lp(instance.constant, cost, constraints, np.zeros(size), np.ones(size))
