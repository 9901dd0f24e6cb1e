"""Searching one star for violated cliques."""

from typing import Any, NamedTuple

import numpy as np

from ...arrays import Floats, Ints
from ...kernels.compiled import fast_kernel, inline_kernel
from ...kernels.draws import random_below
from ...kernels.lanes import LANES, first_lane, larger, largest, load, magnitude, spread, store
from .pool import SIZES, Pool

_WIDEST = SIZES[-1]
_TAKEN = -1e9


class Found(NamedTuple):
    """One thread's candidates for the star in hand, and a hash table of the cliques it has."""

    members: Ints
    sizes: Ints
    scores: Floats
    salt: Ints
    seen: Ints

    @staticmethod
    def room_for(pool: Pool, searches: int, salt: Ints) -> "Found":
        room = len(pool.counts) ** 2 // 2 + searches
        slots = 1 << (2 * (room + pool.multipliers.shape[1])).bit_length()
        members = np.empty((room, _WIDEST), np.uint16)
        return Found(
            members, np.empty(room, np.int64), np.empty(room), salt, np.empty(slots, np.int64)
        )


@inline_kernel
def is_new(members: Ints, first: int, k: int, salt: Ints, seen: Ints) -> bool:
    """Enter a clique in the hash table."""
    key = 0
    for p in range(first, first + k):
        key += salt[members[p]]
    slot = key & (len(seen) - 1)
    while seen[slot] != 0 and seen[slot] != key:
        slot = (slot + 1) & (len(seen) - 1)
    fresh = seen[slot] == 0
    seen[slot] = key
    return fresh


@fast_kernel
def find_triangles(star: Floats, least: float, found: Found) -> int:
    """For each pair, its most violated triangle with a later member."""
    size, width = star.shape
    count: Any = np.int64(0)  # Not a literal, for which numba would compile `record` again.
    numbers, signs = np.zeros(3, np.int64), np.ones(3, np.float32)
    later = np.zeros(2 * LANES, np.float32)
    for lane in range(LANES):
        later[lane] = _TAKEN
    for j in range(1, size - 1):
        start = (j + 1) // LANES * LANES
        for i in range(j):
            side, worst = spread(star[i, j]), spread(_TAKEN)
            mask = load(later, LANES - (j + 1 - start))
            for column in range(start, size, LANES):
                a, b = load(star, i * width + column), load(star, j * width + column)
                both = larger(magnitude(a + b) - side, magnitude(a - b) + side)
                worst, mask = larger(worst, both + mask), spread(0)
            if largest(worst) <= 1 + least:
                continue
            best, third, same = np.float32(1 + least), -1, True
            for k in range(j + 1, size):
                plus = abs(star[i, k] + star[j, k]) - star[i, j]
                minus = abs(star[i, k] - star[j, k]) + star[i, j]
                if max(plus, minus) > best:
                    best, third, same = max(plus, minus), k, plus > minus
            if third >= 0:
                coupling = star[i, third] + (star[j, third] if same else -star[j, third])
                numbers[0], numbers[1], numbers[2] = i, j, third
                signs[1], signs[2] = 1 if same else -1, -1 if coupling > 0 else 1
                count += record(found, count, numbers, signs, np.int64(3), np.float64(best - 1))
    return count


@fast_kernel
def find_cliques(
    star: Floats,
    k: int,
    own: Ints,
    tries: int,
    least: float,
    random: Ints,
    found: Found,
    count: int,
) -> int:
    """Complete a seed greedily to k members, then swap members while that helps.

    Half of the seeds are a random pair; the others are part of one of the cliques `own`.
    """
    size, width = star.shape
    numbers, signs = np.zeros(_WIDEST, np.int64), np.zeros(_WIDEST, np.float32)
    field, taken = np.zeros(width, np.float32), np.zeros(width, np.float32)
    for i in range(size, width):
        taken[i] = _TAKEN
    for attempt in range(tries):
        numbers[0], signs[0], filled = random_below(random, size), 1, 1
        if attempt % 2 and len(own):
            seed, length, filled = random_below(random, len(own)), own.shape[1], 0
            for p in range(length):
                if random_below(random, length - p) < k - 2 - filled:
                    numbers[filled], signs[filled] = own[seed, p] // 2, 1 - 2.0 * (own[seed, p] % 2)
                    filled += 1
        for column in range(0, size, LANES):
            store(field, column, spread(0))
        lhs = np.float32(0)
        for p in range(k):
            if p >= filled:
                best = random_below(random, size)
                if p > 1 or taken[best]:
                    best = _best_row(field, taken, star, 0, np.float32(0), np.float32(-1))
                numbers[p], signs[p] = best, -1 if field[best] > 0 else 1
            lhs += signs[p] * field[numbers[p]]
            taken[numbers[p]] = _TAKEN
            _add_row(field, star, numbers[p], signs[p])
        p = idle = swaps = 0
        while idle < k and swaps < 4 * k:
            out, sign = numbers[p], signs[p]
            worth, taken[out] = -sign * field[out], 0
            best = _best_row(field, taken, star, out, sign, worth + np.float32(1e-5))
            idle += 1
            if best >= 0:
                _add_row(field, star, out, -sign)
                lhs += worth - abs(field[best])
                numbers[p], signs[p] = best, -1 if field[best] > 0 else 1
                _add_row(field, star, best, signs[p])
                idle, swaps = 1, swaps + 1
            taken[numbers[p]] = _TAKEN
            p = p + 1 if p + 1 < k else 0
        for p in range(k):
            taken[numbers[p]] = 0
        if (1 - k) / 2 - lhs > least:
            count += record(found, count, numbers, signs, k, np.float64((1 - k) / 2 - lhs))
    return count


@fast_kernel
def record(found: Found, at: int, numbers: Ints, signs: Floats, k: Any, violation: Any) -> bool:
    """Write a clique sorted and with its first sign positive. False if it is not new."""
    codes = found.members[at]
    for p in range(k):
        place = 0
        for q in range(k):
            place += numbers[q] < numbers[p]
        codes[place] = 2 * numbers[p] + (signs[p] < 0)
    for p in range(k - 1, -1, -1):
        codes[p] ^= codes[0] & 1
    found.sizes[at], found.scores[at] = k, violation / np.sqrt(k * (k - 1))
    return is_new(codes, 0, k, found.salt, found.seen)


@inline_kernel
def _add_row(field: Floats, star: Floats, row: int, sign: float) -> None:
    size, width = star.shape
    for column in range(0, size, LANES):
        store(field, column, load(field, column) + spread(sign) * load(star, row * width + column))


@inline_kernel
def _best_row(field: Floats, taken: Floats, star: Floats, out: int, sign: Any, least: Any) -> int:
    """The free row that gains most once `out` has left, or −1 if none gains more than `least`."""
    size, width = star.shape
    top = spread(_TAKEN)
    for column in range(0, size, LANES):
        coupling = load(field, column) - spread(sign) * load(star, out * width + column)
        top = larger(top, magnitude(coupling) + load(taken, column))
    best, row = largest(top), -1
    if best > least:
        for column in range(0, size, LANES):
            coupling = load(field, column) - spread(sign) * load(star, out * width + column)
            lane = first_lane(magnitude(coupling) + load(taken, column), spread(best))
            if lane < LANES:
                row = column + lane
                break
    return row
