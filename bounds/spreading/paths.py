"""Shortest paths between all facilities, by Bellman and Ford's method for many sources at once.

Lengths are whole numbers from 1 up, so the same lengths always give the same trees, in which a
parent is strictly nearer than its child.
"""

from typing import Any, NamedTuple

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from ...common.arrays import Floats, Ints
from ...common.kernels.compiled import kernel
from .network import FAR, Network

BATCH = 32
_DIGIT = 10  # Bits in a pass of the radix sort. Three passes cover FAR.


class Trees(NamedTuple):
    """A row for each source."""

    distance: Ints  # By facility. FAR stands for any that is no less.
    order: Ints  # The facilities, nearest first,
    edge: Ints  # and the edge that leads to each of them.
    reached: Ints  # How many are nearer than FAR.

    def batch(self, first: int) -> "Trees":
        return Trees(*(own[first : first + BATCH] for own in self))


def empty_trees(sources: int, n: int) -> Trees:
    kinds = (np.int32, np.uint16, np.uint32)
    distance, order, edge = (np.empty((sources, n), kind) for kind in kinds)
    return Trees(distance, order, edge, np.zeros(sources, np.int64))


@intrinsic
def _relax(_: Any, distances: Any, here: Any, there: Any, length: Any) -> Any:
    """Shorten the row `there` by way of the row `here`, and say whether any entry fell."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        vector = ir.VectorType(ir.IntType(32), BATCH)
        data = context.make_array(signature.args[0])(context, builder, arguments[0]).data
        rows = builder.bitcast(data, vector.as_pointer())
        source, target = (builder.gep(rows, [row]) for row in arguments[1:3])
        step = builder.insert_element(vector(None), arguments[3], ir.IntType(32)(0))
        step = builder.shuffle_vector(step, vector(None), vector(None))
        old, new = builder.load(target, align=4), builder.add(builder.load(source, align=4), step)
        is_shorter, mask = builder.icmp_signed("<", new, old), ir.IntType(BATCH)
        builder.store(builder.select(is_shorter, new, old), target, align=4)
        return builder.icmp_unsigned("!=", builder.bitcast(is_shorter, mask), mask(0))

    return types.boolean(distances, types.intp, types.intp, types.int32), emit


@kernel
def grow_trees(network: Network, lengths: Ints, first: int, trees: Trees) -> None:
    """Fill a batch with those from `first` on. Neighbours have near numbers, so few passes do."""
    n, starts, partners, edges = len(network.sizes), network.starts, network.partners, network.edges
    count = min(BATCH, n - first)
    distances, is_due = np.full((n, BATCH), FAR, np.int32), np.zeros(n, np.bool_)
    for lane in range(count):
        distances[first + lane, lane], is_due[first + lane] = 0, True
    passes, has_moved = 0, True
    while has_moved:
        passes, has_moved = passes + 1, False
        for turn in range(n):
            here = turn if passes % 2 else n - 1 - turn
            if is_due[here]:
                is_due[here], has_moved = False, True
                for arc in range(starts[here], starts[here + 1]):
                    there = partners[arc]
                    is_due[there] |= _relax(distances, here, there, lengths[edges[arc]])
    last_edges, last = np.empty((n, BATCH), np.uint32), np.zeros(BATCH, np.uint32)
    for here in range(n):
        for arc in range(starts[here], starts[here + 1]):
            there, edge = partners[arc], edges[arc]
            length = lengths[edge]
            for lane in range(BATCH):
                is_last = np.int32(distances[there, lane] + length) == distances[here, lane]
                last[lane] = edge if is_last else last[lane]
        for lane in range(BATCH):
            last_edges[here, lane] = last[lane]
    counts, spare = np.empty((3, 1 + (1 << _DIGIT)), np.uint32), np.empty(n, np.uint16)
    for lane in range(count):
        distance, order, reached = trees.distance[lane], trees.order[lane], 0
        for there in range(n):
            distance[there] = distances[there, lane]
            spare[reached] = there
            reached += distance[there] < FAR
        _sort(distance, spare, order, reached, counts)
        for rank in range(reached):
            trees.edge[lane, rank] = last_edges[order[rank], lane]
        trees.reached[lane] = reached


@kernel
def _sort(keys: Ints, items: Ints, ordered: Ints, count: int, counts: Ints) -> None:
    """A radix sort, which destroys `items`."""
    mask = np.uint32((1 << _DIGIT) - 1)
    for digit in range(3):
        for value in range(counts.shape[1]):
            counts[digit, value] = 0
    for at in range(count):
        key = np.uint32(keys[items[at]])
        for digit in range(3):
            counts[digit, np.uint32(1) + (key >> np.uint32(_DIGIT * digit) & mask)] += 1
    for value in range(1, counts.shape[1]):
        for digit in range(3):
            counts[digit, value] += counts[digit, value - 1]
    for digit in range(3):
        for at in range(count):
            own = np.uint32(keys[items[at]]) >> np.uint32(_DIGIT * digit) & mask
            ordered[counts[digit, own]] = items[at]
            counts[digit, own] += 1
        items, ordered = ordered, items


@kernel
def route(
    network: Network, order: Ints, edge: Ints, last: int, demand: Floats, carried: Floats
) -> None:
    """Send `demand`, which ends as zeros, down a tree as far as the rank `last`.

    The edge that leads to each rank gets its amount in `carried`.
    """
    for turn in range(last):
        rank = np.uint64(last - turn)
        child, ends = order[rank], network.ends[edge[rank]]
        carried[rank], demand[child] = demand[child], 0.0
        demand[np.uint16(ends[0] ^ ends[1] ^ child)] += carried[rank]
    demand[order[0]] = 0.0


@kernel
def add_paths(network: Network, trees: Trees, demands: Floats, amounts: Floats) -> None:
    """For each source, by edge. An amount is positive from the edge's first end to its second."""
    carried = np.zeros(len(network.sizes))
    for lane in range(len(demands)):
        order, edge, last = trees.order[lane], trees.edge[lane], trees.reached[lane] - 1
        route(network, order, edge, last, demands[lane], carried)
        for rank in range(1, last + 1):
            is_forward = network.ends[edge[rank], 1] == order[rank]
            amounts[lane, edge[rank]] += carried[rank] if is_forward else -carried[rank]
