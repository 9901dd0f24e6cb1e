"""Renewing a star's cliques: drop the idle ones, and add the most violated that a search finds."""

import numpy as np

from ...arrays import Floats, Ints
from ...kernels.compiled import fast_kernel
from ...kernels.sync import next_star
from .pool import SIZES, Pool
from .search import Found, find_cliques, find_triangles, is_new

_BINS = 512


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
        r += first_star
        open_star(point, old, r, found, work)
        codes = old.members[r]
        count, first = find_triangles(work, least, found), 0
        for kind in range(len(SIZES)):
            k, number = 3 + 2 * kind, old.counts[r, kind]
            own = codes[first : first + number * k].reshape(number, k)
            first += number * k
            for wanted in range(max(k - 2, 5), min(k + 2, largest_size, size) + 1, 2):
                count = find_cliques(work, wanted, own, tries // 3, least, random[r], found, count)
        merge(old, new, r, found, count, quota)


@fast_kernel
def open_star(point: Floats, old: Pool, r: int, found: Found, work: Floats) -> None:
    """Unpack star r into `work`, and tell `found` which cliques stay."""
    size, entry = len(work), 0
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
                is_new(codes, first, 3 + 2 * kind, found.salt, found.seen)
            cut, first = cut + 1, first + 3 + 2 * kind


@fast_kernel
def merge(old: Pool, new: Pool, r: int, found: Found, count: int, quota: int) -> None:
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
