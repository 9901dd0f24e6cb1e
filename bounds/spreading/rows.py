"""The rows in hand, as a sparse matrix. A pool is never changed, so a bound can keep its own."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from ...common.arrays import Floats, Ints
from ...common.kernels.compiled import fast_kernel, kernel
from .network import Network


class Origins(NamedTuple):
    """By row, all that it takes to find its paths again."""

    lengths: Ints  # Objects: the whole lengths under which it was found.
    senders: Ints  # Objects: a star's centre, or a clique's members.
    receivers: Ints  # For a star, the number of nearest facilities. For a clique, 0.

    def at(self, rows: Ints) -> "Origins":
        return Origins(*(own[rows] for own in self))

    def bytes_of_lengths(self, rows: Ints) -> int:
        """However short a row is, it keeps all the lengths of its round alive."""
        return len(set(map(id, self.lengths[rows]))) * self.lengths[0].nbytes if len(rows) else 0


class Matrix(NamedTuple):
    """Row r says Σ weights·(d − least)[edges] ≥ sides[r]. Weights are rounded up.

    A row with an entry for every edge has them in order, and its `edges` are never filled.
    """

    starts: Ints
    edges: Ints
    weights: Floats
    sides: Floats


class Pool(NamedTuple):
    matrix: Matrix
    origins: Origins

    @property
    def rows(self) -> Ints:
        return np.arange(len(self.matrix.sides))


def room_for(network: Network, entries: Ints) -> Ints:
    """An entry of a full row takes an eighth of the time of a scattered one."""
    return np.where(4 * entries > len(network.flows), len(network.flows), entries)


def empty_matrix(entries: Ints) -> Matrix:
    """With room for so many entries in each row."""
    starts = np.append(0, np.cumsum(entries)).astype(np.uint64)
    edges, weights = (np.empty(int(starts[-1]), kind) for kind in (np.uint32, np.float32))
    return Matrix(starts, edges, weights, np.empty(len(entries)))


def origins_of(lengths: Ints, senders: Sequence[Ints], receivers: Ints) -> Origins:
    count = len(senders)
    same = np.fromiter([lengths] * count, object, count)
    return Origins(same, np.fromiter(senders, object, count), receivers)


def gathered(network: Network, parts: Sequence[tuple[Pool, Ints]]) -> Pool:
    """Some rows of each pool."""
    entries = [np.diff(pool.matrix.starts)[rows] for pool, rows in parts]
    matrix, first = empty_matrix(np.concatenate(entries)), 0
    for pool, rows in parts:
        _copy(pool.matrix, rows, matrix, first, len(network.flows))
        first += len(rows)
    origins = zip(*(pool.origins.at(rows) for pool, rows in parts), strict=True)
    return Pool(matrix, Origins(*map(np.concatenate, origins)))


@kernel
def _copy(old: Matrix, rows: Ints, new: Matrix, first: int, edge_count: int) -> None:
    for at, row in enumerate(rows):
        source, target = old.starts[row], new.starts[first + at]
        entries = old.starts[row + 1] - source
        for entry in range(entries):
            new.weights[target + entry] = old.weights[source + entry]
        if entries < edge_count:
            for entry in range(entries):
                new.edges[target + entry] = old.edges[source + entry]
        new.sides[first + at] = old.sides[row]


@kernel
def write_row(network: Network, edges: Ints, amounts: Floats, matrix: Matrix, row: int) -> None:
    """Its side is there already, for d and not yet for d − least."""
    start, end, at_least = matrix.starts[row], matrix.starts[row + 1], 0.0
    is_full = end - start == len(network.flows)
    matrix.weights[start:end] = 0
    for at in range(np.uint64(len(edges))):
        weight = np.float32(amounts[at])
        if weight < amounts[at]:
            weight = np.float32(weight * (1 + 2.0**-23) + 2.0**-126)
        if is_full:
            matrix.weights[start + edges[at]] = weight
        else:
            matrix.edges[start + at], matrix.weights[start + at] = edges[at], weight
        at_least += weight * network.least[edges[at]]
    matrix.sides[row] -= at_least


@kernel
def loads(matrix: Matrix, multipliers: Floats, edge_count: int) -> Floats:
    """What each edge carries. No arithmetic is reordered here, as bounds rest on it."""
    load = np.zeros(edge_count)
    for row, multiplier in enumerate(multipliers):
        start, end = matrix.starts[row], matrix.starts[row + 1]
        if multiplier > 0 and end - start == edge_count:
            for edge in range(end - start):
                load[edge] += multiplier * matrix.weights[start + edge]
        elif multiplier > 0:
            for entry in range(start, end):
                load[matrix.edges[entry]] += multiplier * matrix.weights[entry]
    return load


@fast_kernel
def hildreth(
    matrix: Matrix, rows: Ints, steps: Floats, free: Floats, multipliers: Floats, sweeps: int
) -> None:
    """Coordinate ascent on a proximal step, in which d − least = max(free, 0).

    `free` holds the centre plus `steps` times each edge's overload. Rows without a multiplier
    are looked at only in every twentieth sweep. Destroys `rows`, which has the order of the sweeps.
    """
    starts, edges, weights, sides = matrix
    curvatures, count = np.zeros(len(sides)), len(rows)
    for sweep in range(sweeps):
        count, kept = len(rows) if sweep % 20 == 0 else count, 0
        for turn in range(count):
            row, total = rows[turn], 0.0
            start, end = starts[row], starts[row + 1]
            is_full = end - start == len(free)
            if is_full:
                for edge in range(end - start):
                    total += weights[start + edge] * max(free[edge], 0.0)
            else:
                for entry in range(start, end):
                    total += weights[entry] * max(free[edges[entry]], 0.0)
            if total >= sides[row] and multipliers[row] == 0:
                continue
            if curvatures[row] == 0:
                curvatures[row] = _curvature(edges, weights, start, end, steps)
            change = max((sides[row] - total) / curvatures[row], -multipliers[row])
            multipliers[row] += change
            if is_full:
                for edge in range(end - start):
                    free[edge] += change * steps[edge] * weights[start + edge]
            else:
                for entry in range(start, end):
                    free[edges[entry]] += change * steps[edges[entry]] * weights[entry]
            if multipliers[row] > 0:
                rows[turn], rows[kept] = rows[kept], row
                kept += 1
        count = kept
        for turn in range(1, count):  # Rows are much alike, and a fixed order is slow on those.
            other = (turn * 2654435761 + sweep * 40503) % 1000003 % (turn + 1)
            rows[turn], rows[other] = rows[other], rows[turn]


@fast_kernel
def _curvature(edges: Ints, weights: Floats, start: Any, end: Any, steps: Floats) -> float:
    total = 1e-300
    if end - start == len(steps):
        for edge in range(end - start):
            total += steps[edge] * weights[start + edge] * weights[start + edge]
    else:
        for entry in range(start, end):
            total += steps[edges[entry]] * weights[entry] * weights[entry]
    return total
