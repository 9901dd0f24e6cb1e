"""One iteration: coordinate steps on the multipliers of a proximal subproblem.

Stars meet only in the triples, so the team shares out stars, then triples. No result depends
on which thread took what.
"""

from functools import partial, reduce
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from ...common.arrays import Floats, Ints
from ...common.kernels.compiled import fast_kernel, inline_kernel
from ...common.kernels.eigen import either_factor
from ...common.kernels.lanes import LANES, load, spread, store
from ...common.kernels.sync import meet, next_star
from ...common.sdp.cliques.pool import Pool
from .equalities import Equalities, sweep_equalities
from .rule_rows import RuleRows, sweep_rule_rows
from .state import Stars

_FAR = 1e100
_IN_REGISTERS = 5  # A larger clique's entries do not fit, and are read a second time.


@intrinsic(prefer_literal=True)
def _clique_step(
    _: Any, size: Any, x: Any, row_start: Any, members: Any, first: Any, multiplier: Any
) -> Any:
    """Hildreth's step on the clique at `members[first:]`, from its `multiplier` to the next.

    Written out entry by entry for a literal size, so that no loop is left.
    """
    if not isinstance(size, types.IntegerLiteral):
        return None
    k = size.literal_value

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        kind, fused = signature.args[1].dtype, ("contract",)
        whole, real, bits = ir.IntType(64), context.get_value_type(kind), ir.IntType(kind.bitwidth)
        x, row_start, members = (
            context.make_array(signature.args[at])(context, builder, arguments[at]).data
            for at in (1, 2, 3)
        )
        first, multiplier = arguments[4], context.cast(builder, arguments[5], types.float64, kind)
        members = builder.gep(members, [first])
        codes = [
            builder.zext(builder.load(builder.gep(members, [whole(p)])), whole) for p in range(k)
        ]
        numbers = [builder.lshr(code, whole(1)) for code in codes]
        one, last = builder.bitcast(real(1), bits), bits(kind.bitwidth - 1)
        flags = [builder.shl(builder.trunc(code, bits), last) for code in codes]
        signs = [builder.bitcast(builder.or_(flag, one), real) for flag in flags]

        def addresses(p: int) -> list[tuple[Any, Any]]:
            """Row p's entries, each with its column's sign."""
            row = builder.gep(x, [builder.load(builder.gep(row_start, [numbers[p]]))])
            return [(builder.gep(row, [numbers[q]]), signs[q]) for q in range(p + 1, k)]

        sums = [real((k - 1) / 2), real(-0.0)]  # Two, which the processor adds side by side.
        for p in range(k - 2, -1, -1):
            terms = [builder.fmul(sign, builder.load(at), flags=fused) for at, sign in addresses(p)]
            total = reduce(partial(builder.fadd, flags=fused), terms)
            total, own = builder.fmul(signs[p], total, flags=fused), p % 2 * (k > _IN_REGISTERS)
            sums[own] = builder.fadd(sums[own], total, flags=fused)
        step = builder.fmul(builder.fadd(*sums), real(-2 / (k * (k - 1))))
        least = builder.fneg(multiplier)
        step = builder.select(builder.fcmp_ordered(">", step, least), step, least)
        with builder.if_then(builder.fcmp_ordered("!=", step, real(0)), likely=True):
            if k > _IN_REGISTERS:  # Or the compiler would keep all entries, on the stack.
                builder.fence("seq_cst", "singlethread")
            for p in range(k - 1):
                signed = builder.fmul(step, signs[p])
                for at, sign in addresses(p):
                    change = builder.fmul(signed, sign, flags=fused)
                    builder.store(builder.fadd(builder.load(at), change, flags=fused), at)
        moved = builder.fadd(arguments[5], context.cast(builder, step, kind, types.float64))
        return builder.select(builder.fcmp_ordered(">", step, least), moved, ir.DoubleType()(0))

    return types.float64(size, x, row_start, members, types.intp, types.float64), emit


@fast_kernel
def _sweep_cliques(
    x: Floats,
    row_start: Ints,
    counts: Ints,
    members: Ints,
    multipliers: Floats,
    backward: bool,
) -> None:
    cut = first = 0
    for kind in range(len(counts)):
        size, count = 3 + 2 * kind, counts[kind]
        for turn in range(count):
            own = count - 1 - turn if backward else turn
            c, at = np.uint64(cut + own), first + own * size
            if size == 3:
                multipliers[c] = _clique_step(3, x, row_start, members, at, multipliers[c])
            elif size == 5:
                multipliers[c] = _clique_step(5, x, row_start, members, at, multipliers[c])
            elif size == 7:
                multipliers[c] = _clique_step(7, x, row_start, members, at, multipliers[c])
            elif size == 9:
                multipliers[c] = _clique_step(9, x, row_start, members, at, multipliers[c])
            elif size == 11:
                multipliers[c] = _clique_step(11, x, row_start, members, at, multipliers[c])
            elif size == 13:
                multipliers[c] = _clique_step(13, x, row_start, members, at, multipliers[c])
            else:
                multipliers[c] = _clique_step(15, x, row_start, members, at, multipliers[c])
        cut, first = cut + count, first + count * size


@inline_kernel
def _step_block(x: Floats, block: Floats, diagonal: Floats, work: Floats) -> None:
    """Z ← (Z − S)₊, which moves S to the positive part of S − Z."""
    size, width = work.shape
    entry = np.uint64(0)
    for i in range(size):
        work[i, i] = 1 - diagonal[i]
        for j in range(np.uint64(i + 1), np.uint64(size)):
            work[i, j] = work[j, i] = x[entry] - block[entry]
            entry += np.uint64(1)
    factor, rank, is_of_z = either_factor(work, True)
    columns = np.zeros((rank, width), np.float32)
    for c in range(rank):
        for i in range(size):
            columns[c, i] = factor[i, c]
    entry = np.uint64(0)
    for i in range(size):
        for column in range(i // LANES * LANES, size, LANES):
            total = spread(0)
            for c in range(rank):
                total = total + spread(factor[i, c]) * load(columns, c * width + column)
            store(work, i * width + column, total)
        if is_of_z:
            diagonal[i] = work[i, i]
            for j in range(np.uint64(i + 1), np.uint64(size)):
                x[entry] += work[i, j] - block[entry]
                block[entry] = work[i, j]
                entry += np.uint64(1)
            continue
        diagonal[i] += work[i, i] - 1
        for j in range(np.uint64(i + 1), np.uint64(size)):
            block[entry] += work[i, j] - x[entry]
            x[entry] = work[i, j]
            entry += np.uint64(1)


@inline_kernel
def _project_triples(stars: Stars, i: int, advance: float, scratch: Floats) -> None:
    """Project the triples i < j < k onto their simplices, and move the centre there."""
    x, row_start = stars.x, stars.row_start
    n, first = len(x), stars.first_triple[i]
    count = stars.first_triple[i + 1] - first
    own = x[i, x.shape[1] - count :]
    second, third = scratch[0], scratch[1]
    t = np.uint64(0)
    for j in range(i + 1, n - 1):
        at, across = np.uint64(row_start[i] + j), np.uint64(row_start[i] + j)
        for k in range(np.uint64(j + 1), np.uint64(n)):
            second[t], third[t] = x[j, at], x[k, across]
            t, at = t + np.uint64(1), at + np.uint64(1)
    _project(own, second, third, stars, np.uint64(first), advance)
    t = np.uint64(0)
    for j in range(i + 1, n - 1):
        at, across = np.uint64(row_start[i] + j), np.uint64(row_start[i] + j)
        for k in range(np.uint64(j + 1), np.uint64(n)):
            x[j, at], x[k, across] = second[t], third[t]
            t, at = t + np.uint64(1), at + np.uint64(1)


@fast_kernel
def _project(a: Floats, b: Floats, c: Floats, stars: Stars, first: Any, advance: float) -> None:
    """In terms of 1 − x, a simplex is three non-negative numbers that add up to 2."""
    centre, correction, barred = stars.centre, stars.correction, stars.barred
    shift = np.empty(len(a))
    for t in range(np.uint64(len(a))):
        u = 1 - a[t] + correction[0, first + t] - _FAR * barred[0, first + t]
        v = 1 - b[t] + correction[1, first + t] - _FAR * barred[1, first + t]
        w = 1 - c[t] + correction[2, first + t] - _FAR * barred[2, first + t]
        shift[t] = max(max(u, v, w) - 2, max(u + v, u + w, v + w) / 2 - 1, (u + v + w - 2) / 3)
    for row, values in enumerate((a, b, c)):
        for t in range(np.uint64(len(a))):
            free = values[t] - correction[row, first + t]
            point = min(free + shift[t] + _FAR * barred[row, first + t], 1.0)
            move = advance * (point - centre[row, first + t])
            correction[row, first + t] = point - free
            centre[row, first + t] += move
            values[t] = point + move


@fast_kernel
def iterate(
    stars: Stars,
    pool: Pool,
    equalities: Equalities,
    rows: RuleRows,
    turns: Ints,
    with_blocks: bool,
    advances: Floats,
    work: Floats,
    own_triples: Ints,
    gate: Ints,
    member: int,
    members: int,
) -> None:
    """One iteration for each of `turns`; the odd ones sweep backwards.

    One that leaves the centre where it is leaves the blocks too.
    """
    n = len(stars.x)
    scratch = np.empty((2, stars.x.shape[1]), stars.x.dtype)
    for turn, advance in zip(turns, advances):  # noqa: B905  (numba has no `strict`)
        tried = 0
        while True:
            r, tried = next_star(gate, member, members, n, tried)
            if r < 0:
                break
            x, codes, multipliers = stars.x[r], pool.members[r], pool.multipliers[r]
            if with_blocks and advance:
                _step_block(x, stars.block[r], stars.diagonal[r], work)
            _sweep_cliques(x, stars.row_start, pool.counts[r], codes, multipliers, turn % 2 == 1)
            sweep_equalities(x, stars.row_start, equalities, r)
        meet(gate, members)
        if len(rows.sides):
            if member == 0:
                sweep_rule_rows(stars.x, rows)
            meet(gate, members)
        for i in range(own_triples[0], own_triples[1]):
            _project_triples(stars, i, advance, scratch)
        meet(gate, members)


@fast_kernel
def extrapolate(
    values: Floats, earlier: Floats, momentum: float, decay: float, floor: float
) -> None:
    """`earlier` is a moving average of the values, which keeps the share `decay` of itself."""
    for at in range(len(values)):
        now, behind = values[at], values[at] - earlier[at]
        values[at], earlier[at] = (
            max(now + momentum * (1 - decay) * behind, floor),
            now - decay * behind,
        )
