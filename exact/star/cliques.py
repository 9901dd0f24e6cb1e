"""Renewing a star's cliques: drop the idle ones, and add the most violated that a search finds."""

from typing import Any, NamedTuple

import numpy as np

from common.arrays import Floats, Ints
from common.compiled import fast_kernel, inline_kernel
from common.insertion import random_below
from common.lanes import LANES, first_lane, larger, largest, load, magnitude, spread, store
from exact.star.state import SIZES, Pool
from exact.star.sync import next_star

_WIDEST = SIZES[-1]
_BINS = 512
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


@fast_kernel
def renew_cliques(
    point: Floats,
    old: Pool,
    new: Pool,
    largest_size: int,
    tries: int,
    quota: int,
    least: float,
    random: Ints,
    found: Found,
    work: Floats,
    gate: Ints,
    member: int,
    members: int,
    first_star: int,
    last: int,
) -> None:
    """Fill `new` for a range of stars, with `tries` searches for each size past 3."""
    size = len(work)
    tried = 0
    while True:
        r, tried = next_star(gate, member, members, last - first_star, tried)
        if r < 0:
            break
        r, entry = first_star + r, 0
        for i in range(size):
            work[i, i] = 0
            for j in range(i + 1, size):
                work[i, j] = work[j, i] = point[r, entry]
                entry += 1
        for slot in range(len(found.seen)):
            found.seen[slot] = 0
        cut = first = 0
        codes = old.members[r]
        for kind in range(len(SIZES)):
            for _ in range(old.counts[r, kind]):
                if old.multipliers[r, cut] > 0:
                    _is_new(codes, first, 3 + 2 * kind, found.salt, found.seen)
                cut, first = cut + 1, first + 3 + 2 * kind
        count, first = _find_triangles(work, least, found), 0
        for kind in range(len(SIZES)):
            k, number = 3 + 2 * kind, old.counts[r, kind]
            own = codes[first : first + number * k].reshape(number, k)
            first += number * k
            for wanted in range(max(k - 2, 5), min(k + 2, largest_size, size) + 1, 2):
                count = _search(work, wanted, own, tries // 3, least, random[r], found, count)
        _merge(old, new, r, found, count, quota)


@inline_kernel
def _is_new(members: Ints, first: int, k: int, salt: Ints, seen: Ints) -> bool:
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
def _find_triangles(star: Floats, least: float, found: Found) -> int:
    """For each pair, its most violated triangle with a later member."""
    size, width = star.shape
    count: Any = np.int64(0)  # Not a literal, for which numba would compile `_record` again.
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
                pull = star[i, third] + (star[j, third] if same else -star[j, third])
                numbers[0], numbers[1], numbers[2] = i, j, third
                signs[1], signs[2] = 1 if same else -1, -1 if pull > 0 else 1
                count += _record(found, count, numbers, signs, np.int64(3), np.float64(best - 1))
    return count


@fast_kernel
def _search(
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
            count += _record(found, count, numbers, signs, k, np.float64((1 - k) / 2 - lhs))
    return count


@fast_kernel
def _record(found: Found, at: int, numbers: Ints, signs: Floats, k: Any, violation: Any) -> bool:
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
    return _is_new(codes, 0, k, found.salt, found.seen)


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
        pull = load(field, column) - spread(sign) * load(star, out * width + column)
        top = larger(top, magnitude(pull) + load(taken, column))
    best, row = largest(top), -1
    if best > least:
        for column in range(0, size, LANES):
            pull = load(field, column) - spread(sign) * load(star, out * width + column)
            lane = first_lane(magnitude(pull) + load(taken, column), spread(best))
            if lane < LANES:
                row = column + lane
                break
    return row


@fast_kernel
def _merge(old: Pool, new: Pool, r: int, found: Found, count: int, quota: int) -> None:
    """Keep the cliques with a multiplier, and add the best `quota` found, chosen by a histogram."""
    scores, top = found.scores, 1e-30
    for c in range(count):
        top = max(top, scores[c])
    bins = np.zeros(_BINS + 1, np.int64)
    for c in range(count):
        bins[int(scores[c] / top * _BINS)] += 1
    edge, spare = _BINS, quota
    while edge > 0 and bins[edge] < spare:
        edge, spare = edge - 1, spare - bins[edge]
    cut = first = filled = used = 0
    for kind in range(len(SIZES)):
        k, before = 3 + 2 * kind, used
        for _ in range(old.counts[r, kind]):
            if old.multipliers[r, cut] > 0:
                for p in range(k):
                    new.members[r, filled + p] = old.members[r, first + p]
                new.multipliers[r, used] = old.multipliers[r, cut]
                new.earlier[r, used] = old.earlier[r, cut]
                used, filled = used + 1, filled + k
            cut, first = cut + 1, first + k
        for c in range(count):
            if found.sizes[c] == k:
                level = int(scores[c] / top * _BINS)
                if level > edge or (level == edge and spare > 0):
                    spare -= level == edge
                    for p in range(k):
                        new.members[r, filled + p] = found.members[c, p]
                    used, filled = used + 1, filled + k
        new.counts[r, kind] = used - before
