"""Amaral's models over the linear ordering polytope (§2.1)."""

from dataclasses import dataclass
from math import comb

import numpy as np

from ..common.instance import Instance
from ..common.options import option
from ..common.sdp.ordering import middle_costs, pair_index, triple_pairs
from .lp import Constraints, Lp
from .ordering_mip import OrderingMip


@dataclass(frozen=True)
class Amaral(OrderingMip):
    products: bool = option(False, "replace the distances by linearised products of u")

    def model(self, instance: Instance) -> Lp:
        return _with_products(instance) if self.products else _with_distances(instance)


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
    """After u come the products u_ab·u_bc, by triple, for jik, kij, ijk, kji, ikj, jki."""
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
    return Lp(instance.neighbour_cost, cost, constraints, np.zeros(size), np.ones(size))
