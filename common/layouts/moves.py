"""Pricing a layout, and moving one facility in it.

`balance[f]` is f's flow to its left less its flow to its right. With it, passing a neighbour
is priced in O(1), so trying one facility in every place takes O(n).
"""

import numpy as np

from ..arrays import Floats, Ints
from ..instance import Instance
from ..kernels.compiled import fast_kernel


def readable(instance: Instance) -> tuple[Floats, Floats]:
    """Read-only views: numba would compile again for an instance that a pickle left writable."""
    widths, flows = instance.widths.view(), instance.flows.view()
    widths.flags.writeable = flows.flags.writeable = False
    return widths, flows


@fast_kernel
def measure(widths: Floats, flows: Floats, layout: Ints, balance: Floats) -> float:
    """Fill `balance`, and return the cost less its constant."""
    cost = 0.0
    for f in range(len(layout)):
        balance[f] = 0.0
    for p in range(len(layout)):
        f, between, right = layout[p], 0.0, 0.0
        for q in range(p + 1, len(layout)):
            g = np.uint64(layout[q])
            cost += flows[f, g] * between
            between += widths[g]
            right += flows[f, g]
            balance[g] += flows[f, g]
        balance[f] -= right
    return cost


@fast_kernel
def move(widths: Floats, flows: Floats, layout: Ints, balance: Floats, at: int, to: int) -> float:
    """Move the facility in place `at` to place `to`, and return the change in cost."""
    f, way = layout[at], 1 if to > at else -1
    change, own = 0.0, balance[f]
    for p in range(at, to, way):
        g = layout[p + way]
        flow = way * flows[f, g]
        change += widths[g] * (own + flow) - widths[f] * (balance[g] - flow)
        own += 2 * flow
        balance[g] -= 2 * flow
        layout[p] = g
    layout[to], balance[f] = f, own
    return way * change
