"""Products with a factor, in single precision. No bound relies on their accuracy."""

from typing import NamedTuple

import numpy as np

from ...arrays import Flag, Floats, Ints, Whole
from ...kernels.compiled import fast_kernel
from ...kernels.lanes import LANES, aligned_zeros, item, load, padded, spread, store

_TILE = 6  # Rows at a time: with AVX2 their sums fill twelve of the sixteen registers.


class Operator(NamedTuple):
    """A symmetric matrix of Y's order: the stars' blocks, a diagonal, and a few other entries."""

    blocks: Floats  # By star: square, padded, and zero on the diagonal.
    pairs: Ints  # By star and member: the row of Y,
    halves: Ints  # and where its product goes. A row is in two stars, and has a place for each.
    diagonal: Floats
    starts: Ints  # The other entries, as compressed rows.
    columns: Ints
    values: Floats


def empty_operator(pairs: Ints) -> Operator:
    n, size = pairs.shape
    order = n * size // 2
    halves = 2 * pairs + (np.arange(size) < np.arange(n)[:, None])
    others = np.zeros(order + 1, np.int64), np.zeros(0, np.int64), np.zeros(0, np.float32)
    return Operator(
        aligned_zeros(n, size, padded(size)), pairs, halves, aligned_zeros(order), *others
    )


@fast_kernel
def multiply(
    left: Floats,
    first: Whole,
    row_step: Whole,
    depth_step: Whole,
    right: Floats,
    right_rows: Ints,
    out: Floats,
    out_rows: Ints,
    add: Flag,
    upper: Flag,
) -> None:
    """out[out_rows] = L·right[right_rows], where L[i, j] is at first + i·row_step + j·depth_step.

    `add` adds to `out`, and `upper` skips tiles below the diagonal. BLAS would need the rows
    gathered and packed, which at a star's size takes as long as the product.
    """
    count, depth, width, out_width = len(out_rows), len(right_rows), right.shape[1], out.shape[1]
    last = count - 1
    for column in range(0, width, LANES):
        for i in range(0, min(count, column + LANES) if upper else count, _TILE):
            # Past the last row a tile repeats it, and stores the same sum again.
            i1, i2, i3 = min(i + 1, last), min(i + 2, last), min(i + 3, last)
            i4, i5 = min(i + 4, last), min(i + 5, last)
            o0 = item(out_rows, i) * out_width + column
            o1 = item(out_rows, i1) * out_width + column
            o2 = item(out_rows, i2) * out_width + column
            o3 = item(out_rows, i3) * out_width + column
            o4 = item(out_rows, i4) * out_width + column
            o5 = item(out_rows, i5) * out_width + column
            s0 = s1 = s2 = s3 = s4 = s5 = spread(0)
            if add:
                s0, s1, s2 = load(out, o0), load(out, o1), load(out, o2)
                s3, s4, s5 = load(out, o3), load(out, o4), load(out, o5)
            at = first
            for j in range(depth):
                part = load(right, item(right_rows, j) * width + column)
                s0 = s0 + spread(item(left, at + i * row_step)) * part
                s1 = s1 + spread(item(left, at + i1 * row_step)) * part
                s2 = s2 + spread(item(left, at + i2 * row_step)) * part
                s3 = s3 + spread(item(left, at + i3 * row_step)) * part
                s4 = s4 + spread(item(left, at + i4 * row_step)) * part
                s5 = s5 + spread(item(left, at + i5 * row_step)) * part
                at += depth_step
            store(out, o0, s0)
            store(out, o1, s1)
            store(out, o2, s2)
            store(out, o3, s3)
            store(out, o4, s4)
            store(out, o5, s5)


@fast_kernel
def multiply_stars(
    operator: Operator, factor: Floats, halves: Floats, first: int, last: int
) -> None:
    """The blocks' share of operator·factor, for a range of stars."""
    blocks, no, one = operator.blocks, np.bool_(False), np.int64(1)
    for r in range(first, last):
        rows, places = operator.pairs[r], operator.halves[r]
        multiply(blocks[r], one - 1, blocks.shape[2], one, factor, rows, halves, places, no, no)


@fast_kernel
def finish_product(
    operator: Operator, factor: Floats, halves: Floats, out: Floats, first: int, last: int
) -> None:
    """A range of rows of operator·factor, once all stars have been multiplied."""
    width, starts, columns, values = factor.shape[1], *operator[4:]
    for row in range(first, last):
        own = spread(item(operator.diagonal, row))
        for column in range(0, width, LANES):
            at = row * width + column
            total = load(halves, at + row * width) + load(halves, at + (row + 1) * width)
            total = total + own * load(factor, at)
            for entry in range(item(starts, row), item(starts, row + 1)):
                other = load(factor, item(columns, entry) * width + column)
                total = total + spread(item(values, entry)) * other
            store(out, at, total)


@fast_kernel
def unpack_block(packed: Floats, weights: Floats, block: Floats) -> None:
    """The block B with ⟨B, X⟩ = −Σ_{i<j} packed[i, j]·w_i·w_j·X[i, j]."""
    size, entry = np.uint64(len(block)), np.uint64(0)
    for i in range(size):
        half = -weights[i] / 2
        for j in range(i + np.uint64(1), size):
            block[i, j] = block[j, i] = packed[entry] * half * weights[j]
            entry += np.uint64(1)


@fast_kernel
def star_entries(
    factor: Floats, shares: Floats, rows: Ints, weights: Floats, work: Floats, packed: Floats
) -> None:
    """One star of W·F·diag(shares)²·Fᵀ·W, where F is the first len(shares) columns of `factor`.

    `work` comes from `star_workspace`.
    """
    size, rank, width = len(rows), len(shares), work.shape[1]
    for i in range(np.uint64(size)):
        start, weight = item(rows, i) * factor.shape[1], weights[i]
        for c in range(np.uint64(rank)):
            work[c, i] = item(factor, start + np.int64(c)) * weight * shares[c]
    places, zero, no = np.arange(rank + size), np.int64(0), np.bool_(False)
    multiply(work, zero, zero + 1, width, work, places[:rank], work, places[rank:], no, not no)
    entry = np.uint64(0)
    for i in range(size):
        own = work[rank + i]
        for j in range(np.uint64(i + 1), np.uint64(size)):
            packed[entry] = own[j]
            entry += np.uint64(1)


@fast_kernel
def other_entries(factor: Floats, p: Ints, q: Ints) -> Floats:
    """The entries (p, q) of factor·factorᵀ."""
    entries = np.empty(len(p))
    for entry in range(len(p)):
        left, right, total = factor[p[entry]], factor[q[entry]], np.float32(0)
        for c in range(len(left)):
            total += left[c] * right[c]
        entries[entry] = total
    return entries


def star_workspace(members: int, n: int, columns: int) -> Floats:
    return aligned_zeros(members, columns + n - 1, padded(n - 1))
