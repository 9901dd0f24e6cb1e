"""Searching the stars for triangles and for the pentagons with three signs against two.

These are the cuts (2.16) with β = 6. The general search would add the other signs too, and so
solve a stronger relaxation.
"""

import numpy as np

from ...arrays import Floats, Ints
from ...kernels.compiled import fast_kernel
from ...kernels.draws import random_below
from ...kernels.lanes import LANES, first_lane, larger, largest, load, spread
from ...kernels.sync import next_star
from .pool import Pool
from .renewal import merge, open_star
from .search import Found, find_triangles, record

_TAKEN = -1e9
_SWAPS = 6


@fast_kernel
def renew_pentagons(
    exhaustive: bool,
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
    """As `renew_cliques`. `found` needs room for one pentagon for each pair."""
    size, width = work.shape
    numbers, signs = np.zeros(5, np.int64), np.array([-1, -1, 1, 1, 1], np.float32)
    field = np.full(width, _TAKEN, np.float32)
    tried = 0
    while True:
        r, tried = next_star(gate, member, members, last - first_star, tried)
        if r < 0:
            break
        r += first_star
        open_star(point, old, r, found, work)
        count = find_triangles(work, least, found)
        for d in range(size if size >= 5 else 0):
            for e in range(d):
                for i in range(size):
                    field[i] = work[d, i] + work[e, i]
                numbers[0], numbers[1], field[d], field[e] = d, e, _TAKEN, _TAKEN
                if exhaustive:
                    gain = _best_three(work, field, numbers)
                else:
                    gain = _good_three(work, field, numbers, random[r])
                violation = np.float64(gain - work[d, e] - 2)
                if violation > least:
                    count += record(found, count, numbers, signs, np.int64(5), violation)
        merge(old, new, r, found, count, quota)


@fast_kernel
def _best_three(star: Floats, field: Floats, numbers: Ints) -> float:
    """The last three of `numbers` become those with the most field, less their own entries."""
    best = np.float32(_TAKEN)
    for b in range(len(star)):
        for a in range(b):
            pair = field[a] + field[b] - star[a, b]
            gain, c = _third(star, field, a, b, b, best - pair)
            if c >= 0:
                best, numbers[2], numbers[3], numbers[4] = pair + gain, a, b, c
    return float(best)


@fast_kernel
def _good_three(star: Floats, field: Floats, numbers: Ints, random: Ints) -> float:
    """As `_best_three`, by replacing the oldest of a random three a few times."""
    size, total = len(star), np.float32(_TAKEN)
    a = random_below(random, size)
    b = (a + 1 + random_below(random, size - 1)) % size
    for _ in range(_SWAPS):
        gain, c = _third(star, field, a, b, np.int64(0), np.float32(_TAKEN))
        total = field[a] + field[b] - star[a, b] + gain
        numbers[2], numbers[3], numbers[4] = a, b, c
        a, b = b, c
    return float(total)


@fast_kernel
def _third(
    star: Floats, field: Floats, a: int, b: int, start: int | np.int64, least: np.float32
) -> tuple[np.float32, int]:
    """What the best third member adds, and its number, or −1 if that is no more than `least`.

    It may pass over those before `start`.
    """
    size, width = star.shape
    saved_a, saved_b, top, c = field[a], field[b], spread(_TAKEN), -1
    field[a] = field[b] = _TAKEN
    for at in range(start // LANES * LANES, size, LANES):
        top = larger(top, load(field, at) - load(star, a * width + at) - load(star, b * width + at))
    gain = largest(top)
    if gain > least:
        for at in range(start // LANES * LANES, size, LANES):
            gains = load(field, at) - load(star, a * width + at) - load(star, b * width + at)
            lane = first_lane(gains, spread(gain))
            if lane < LANES:
                c = at + lane
                break
    field[a], field[b] = saved_a, saved_b
    return gain, c
