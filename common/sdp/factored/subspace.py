"""Following the largest eigenvalues of operator + centre as the operator changes.

A step corrects the last Ritz vectors by a few iterations of conjugate gradients on
(θ − operator)·δ = residual, and ends with a Rayleigh-Ritz step. The centre lies nearly within the
vectors' span, so the iterations leave it out, and cost only a product through the stars each.
"""

from typing import NamedTuple

import numpy as np

from ...arrays import Flag, Floats, Ints
from ...kernels.compiled import fast_kernel
from ...kernels.eigen import factor_in_place
from ...kernels.lanes import (
    LANES,
    aligned_zeros,
    item,
    larger,
    load,
    padded,
    spread,
    store,
    where_less,
)
from ...kernels.sync import meet, share
from .products import Operator, finish_product, multiply, multiply_stars

_CHUNK = 96  # Rows of a tall matrix that stay in the first cache while a product passes them.
# θ − operator is not quite definite. Below this curvature, over the diagonal's, a vector takes one
# last step: going on would blow it up.
_LEAST_CURVATURE = 0.02
_DEPENDENT = 1e-5  # A vector with less of its square outside the others' span is dropped.


class Subspace(NamedTuple):
    """The centre is centre·diag(shares)·centreᵀ. The arrays from `product` on are room to work."""

    vectors: Floats
    values: Floats  # Falling.
    centre: Floats
    shares: Floats
    overlap: Floats  # diag(shares)·centreᵀ·vectors.
    product: Floats
    residual: Floats
    direction: Floats
    image: Floats
    halves: Floats
    grams: Floats  # By member, its rows' share of vectorsᵀ·vectors and vectorsᵀ·product,
    overlaps: Floats  # of centreᵀ·vectors,
    dots: Floats  # and of two sums for each column.
    numbers: Ints


def subspace(vectors: Floats, centre: Floats, shares: Floats, members: int) -> Subspace:
    """The number of `vectors` is a multiple of LANES. The first step must have no iterations."""
    (order, width), rank = vectors.shape, len(shares)
    own, product, residual, direction, image = aligned_zeros(5, order, width)
    own[:] = vectors
    return Subspace(
        own,
        aligned_zeros(width),
        np.ascontiguousarray(centre, np.float32),
        shares.astype(np.float32),
        aligned_zeros(rank, width),
        product,
        residual,
        direction,
        image,
        aligned_zeros(2 * order, width),
        aligned_zeros(members, 2, width, width),
        aligned_zeros(members, rank, width),
        aligned_zeros(2, members, width),
        np.arange(max(order, width, rank)),
    )


def resized(vectors: Floats, count: int, rng: np.random.Generator) -> Floats:
    """The first `count` vectors, rounded up to whole lanes, with random ones for those missing."""
    order, width = len(vectors), padded(min(count, len(vectors)))
    kept = vectors[:, :width][:, vectors[:, :width].any(axis=0)]
    new = rng.standard_normal((order, width - kept.shape[1]), np.float32) / np.float32(order**0.5)
    return np.hstack([kept, new - kept @ (kept.T @ new)])


@fast_kernel
def refine(
    operator: Operator,
    space: Subspace,
    iterations: int,
    least_shift: float,
    gate: Ints,
    member: int,
    members: int,
) -> None:
    """One step, by the whole team. They have met when it returns."""
    vectors, product, residual, numbers = (
        space.vectors,
        space.product,
        space.residual,
        space.numbers,
    )
    order, width = vectors.shape
    first, last = share(order, member, members)
    first_star, last_star = share(len(operator.blocks), member, members)
    rank, rows, columns = len(space.shares), numbers[first:last], numbers[:width]
    grams, zero, one, no, yes = space.grams, np.int64(0), np.int64(1), np.bool_(0), np.bool_(1)
    small = np.empty((width, width), np.float32)
    shifts, squares = np.empty(width, np.float32), np.empty(width, np.float32)
    for c in range(width):
        shifts[c] = max(space.values[c], least_shift)

    for turn in range(iterations + 1):
        source, target = (space.direction, space.image) if turn else (vectors, product)
        multiply_stars(operator, source, space.halves, first_star, last_star)
        meet(gate, members)
        finish_product(operator, source, space.halves, target, first, last)
        if turn:
            _descend(operator, space, shifts, squares, gate, member, members)
        elif iterations:
            for row in range(first, last):
                for c in range(0, width, LANES):
                    at = row * width + c
                    store(
                        residual, at, load(product, at) - load(vectors, at) * load(space.values, c)
                    )
            _add_product(space.centre, space.overlap, residual, numbers, first, last)
            _inner(vectors, residual, grams[member, 0], numbers, first, last, no)
            meet(gate, members)
            for at in range(0, width * width, LANES):
                total = spread(0)
                for other in range(members):
                    total = total - load(grams, 2 * other * width * width + at)
                store(small, at, total)
            _add_product(vectors, small, residual, numbers, first, last)
        if turn < iterations:
            _turn(operator, space, shifts, squares, turn > 0, gate, member, members)

    _inner(vectors, vectors, grams[member, 0], numbers, first, last, yes)
    _inner(vectors, product, grams[member, 1], numbers, first, last, yes)
    _inner(space.centre, vectors, space.overlaps[member], numbers, first, last, no)
    meet(gate, members)
    # Each member solves the small problem, which takes no longer than waiting for one that does.
    rotation, values, overlap = _rayleigh_ritz(space)
    multiply(vectors, first * width, width, one, rotation, columns, residual, rows, no, no)
    for at in range(first * width, last * width, LANES):
        store(vectors, at, load(residual, at))
    if member == 0:
        multiply(
            overlap, zero, width, one, rotation, columns, space.overlap, numbers[:rank], no, no
        )
        for c in range(width):
            space.values[c] = values[c]
    meet(gate, members)


@fast_kernel
def _add_product(
    tall: Floats, small: Floats, out: Floats, numbers: Ints, first: int, last: int
) -> None:
    """out += tall·small, on a range of rows."""
    depth, yes = len(small), np.bool_(1)
    for start in range(first, last, _CHUNK):
        rows = numbers[start : min(start + _CHUNK, last)]
        multiply(
            tall, start * depth, depth, np.int64(1), small, numbers[:depth], out, rows, yes, not yes
        )


@fast_kernel
def _inner(
    left: Floats, right: Floats, out: Floats, numbers: Ints, first: int, last: int, upper: Flag
) -> None:
    """out = leftᵀ·right, over a range of rows."""
    count = len(out)
    for start in range(first, max(last, first + 1), _CHUNK):
        rows, add = numbers[start : min(start + _CHUNK, last)], start > first
        multiply(
            left, start * count, np.int64(1), count, right, rows, out, numbers[:count], add, upper
        )


@fast_kernel
def _turn(
    operator: Operator,
    space: Subspace,
    shifts: Floats,
    squares: Floats,
    conjugate: bool,
    gate: Ints,
    member: int,
    members: int,
) -> None:
    """The next direction, with the diagonal as the preconditioner. `squares` is each rᵀz."""
    residual, direction, image, dots = space.residual, space.direction, space.image, space.dots[0]
    order, width = residual.shape
    first, last = share(order, member, members)
    sums = np.zeros(width, np.float32)
    for row in range(first, last):
        own = spread(abs(item(operator.diagonal, row)))
        for c in range(0, width, LANES):
            part = load(residual, row * width + c)
            scaled = part / (own + load(shifts, c))
            store(image, row * width + c, scaled)
            store(sums, c, load(sums, c) + part * scaled)
    for c in range(width):
        dots[member, c] = sums[c]
    meet(gate, members)
    for c in range(width):
        square = np.float32(1e-30)
        for other in range(members):
            square += dots[other, c]
        sums[c], squares[c] = square / squares[c] if conjugate else 0, square
    for row in range(first, last):
        for c in range(0, width, LANES):
            at = row * width + c
            store(direction, at, load(image, at) + load(sums, c) * load(direction, at))
    meet(gate, members)


@fast_kernel
def _descend(
    operator: Operator,
    space: Subspace,
    shifts: Floats,
    squares: Floats,
    gate: Ints,
    member: int,
    members: int,
) -> None:
    """Move each vector along its direction, whose product is in `image`."""
    vectors, product, residual = space.vectors, space.product, space.residual
    direction, image, dots = space.direction, space.image, space.dots[1]
    order, width = vectors.shape
    first, last = share(order, member, members)
    sums, going = np.zeros(width, np.float32), np.empty(width, np.float32)
    for row in range(first, last):
        for c in range(0, width, LANES):
            part = load(direction, row * width + c)
            bent = load(shifts, c) * part - load(image, row * width + c)
            store(sums, c, load(sums, c) + part * bent)
    for c in range(width):
        dots[member, c] = sums[c]
    meet(gate, members)
    for c in range(0, width, LANES):
        curvature, square = spread(0), load(squares, c)
        for other in range(members):
            curvature = curvature + load(dots, other * width + c)
        least = spread(_LEAST_CURVATURE) * square
        store(sums, c, square / larger(curvature, least))
        store(going, c, where_less(curvature, least, spread(0), spread(1)))
    for row in range(first, last):
        for c in range(0, width, LANES):
            at, length = row * width + c, load(sums, c)
            move, change = length * load(direction, at), length * load(image, at)
            store(vectors, at, load(vectors, at) + move)
            store(product, at, load(product, at) + change)
            rest = load(residual, at) + change - load(shifts, c) * move
            store(residual, at, load(going, c) * rest)


@fast_kernel
def _rayleigh_ritz(space: Subspace) -> tuple[Floats, Floats, Floats]:
    """The rotation to the Ritz vectors, their values, and the weighted overlap before it."""
    width, rank, members = len(space.values), len(space.shares), len(space.grams)
    zero, one, no, columns = np.int64(0), np.int64(1), np.bool_(0), space.numbers[:width]
    gram, matrix = np.zeros((width, width), np.float32), np.zeros((width, width), np.float32)
    plain, weighted = np.zeros((rank, width), np.float32), np.zeros((rank, width), np.float32)
    turned = np.zeros((width, width), np.float32)
    for member in range(members):
        for i in range(width):
            for j in range(np.uint64(i), np.uint64(width)):
                gram[i, j] += space.grams[member, 0, i, j]
                matrix[i, j] += space.grams[member, 1, i, j]
        for i in range(rank):
            for j in range(width):
                plain[i, j] += space.overlaps[member, i, j]
                weighted[i, j] = space.shares[i] * plain[i, j]
    for i in range(width):
        for j in range(i):
            matrix[i, j] = matrix[j, i]
    multiply(plain, zero, one, width, weighted, space.numbers[:rank], matrix, columns, not no, no)

    inverse = _inverse_cholesky(gram)
    multiply(inverse, zero, width, one, matrix, columns, turned, columns, no, no)
    for i in range(width):
        for j in range(width):
            gram[i, j] = turned[j, i]
    multiply(inverse, zero, width, one, gram, columns, matrix, columns, no, no)
    # Shifted to be definite, its positive part is all of it. Dropped vectors come last.
    lowest = top = np.float32(0)
    for i in range(width):
        reach = np.float32(0)
        for j in range(width):
            reach += abs(matrix[i, j])
        lowest, top = min(lowest, matrix[i, i] + abs(matrix[i, i]) - reach), max(top, reach)
    margin = np.float32(0.01) * top + np.float32(1e-6)
    for i in range(width):
        matrix[i, i] = matrix[i, i] - lowest + 2 * margin if inverse[i, i] > 0 else margin
    factor, found = factor_in_place(matrix)
    values = np.zeros(width, np.float32)
    for i in range(width):
        for c in range(found):
            values[c] += factor[i, c] ** 2
    for i in range(width):
        for c in range(width):
            turned[i, c] = factor[i, c] / np.sqrt(values[c] + np.float32(1e-30)) if c < found else 0
    multiply(inverse, zero, one, width, turned, columns, gram, columns, no, no)
    for c in range(width):
        values[c] += lowest - 2 * margin
    return gram, values, weighted


@fast_kernel
def _inverse_cholesky(gram: Floats) -> Floats:
    """L⁻¹ for gram = L·Lᵀ, from its upper triangle, with a zero row for each dependent vector."""
    width = len(gram)
    inverse, squares = np.zeros((width, width), np.float32), np.empty(width, np.float32)
    for i in range(width):
        inverse[i, i], squares[i] = 1, gram[i, i]
    for i in range(width):
        independent = gram[i, i] > _DEPENDENT * squares[i] + 1e-12
        unit = spread(1 / np.sqrt(gram[i, i]) if independent else 0)
        for c in range(0, width, LANES):
            store(gram, i * width + c, unit * load(gram, i * width + c))
            store(inverse, i * width + c, unit * load(inverse, i * width + c))
        for j in range(i + 1, width):
            along = spread(gram[i, j])
            for c in range(j // LANES * LANES, width, LANES):
                store(
                    gram,
                    j * width + c,
                    load(gram, j * width + c) - along * load(gram, i * width + c),
                )
            for c in range(0, i + 1, LANES):
                own = load(inverse, j * width + c)
                store(inverse, j * width + c, own - along * load(inverse, i * width + c))
    return inverse
