"""Moving between the stars' layout and the triples', and pricing the multipliers."""

import numpy as np

from ...common.arrays import Floats, Ints
from ...common.kernels.compiled import kernel
from ...common.kernels.sync import meet, next_star
from ...common.sdp.cliques.pool import SIZES, Pool
from .equalities import Equalities, price_equalities
from .state import Stars


@kernel
def to_stars(stars: Stars, by_triple: Floats, by_star: Floats, own_triples: Ints) -> None:
    n = len(by_star)
    for i in range(own_triples[0], own_triples[1]):
        t, own = stars.first_triple[i], stars.row_start[i] + i + 1
        for j in range(i + 1, n - 1):
            across = stars.row_start[i] + j
            for k in range(j + 1, n):
                by_star[i, own] = by_triple[0, t]
                by_star[j, across + k - 1 - j], by_star[k, across] = (
                    by_triple[1, t],
                    by_triple[2, t],
                )
                t, own = t + 1, own + 1


@kernel
def price(
    stars: Stars,
    pool: Pool,
    equalities: Equalities,
    block: Floats,
    cost: Floats,
    reduced: Floats,
    sums: Floats,
    own_triples: Ints,
    gate: Ints,
    member: int,
    members: int,
) -> None:
    """Fill `reduced` with cost − A*(multipliers), and `sums` with each star's part of 3 totals.

    They are the cuts' right-hand sides, the triples' least reduced costs, and the size of all
    that was added up. No arithmetic is reordered here, as bounds rest on it.
    """
    n, row_start, barred = len(cost), stars.row_start, stars.barred
    tried, own = 0, np.empty(cost.shape[1])  # Sums are in double precision, whatever is stored.
    while True:
        r, tried = next_star(gate, member, members, n, tried)
        if r < 0:
            break
        codes = pool.members[r]
        sides = size = 0.0
        for entry in range(len(own)):
            own[entry] = np.float64(cost[r, entry]) - block[r, entry]
            size += abs(np.float64(cost[r, entry])) + abs(block[r, entry])
        size += price_equalities(own, row_start, equalities, r)
        cut = first = 0
        for kind in range(len(SIZES)):
            k = 3 + 2 * kind
            for _ in range(pool.counts[r, kind]):
                multiplier = pool.multipliers[r, cut]
                if multiplier > 0:
                    sides += multiplier * (1 - k) / 2
                    size += multiplier * k * k / 2
                    for p in range(first, first + k - 1):
                        code = np.int64(codes[np.uint64(p)])
                        row = row_start[np.uint64(code >> 1)]
                        for q in range(np.uint64(p + 1), np.uint64(first + k)):
                            other = np.int64(codes[q])
                            own[np.uint64(row + (other >> 1))] -= multiplier * (
                                1 - 2 * ((code ^ other) & 1)
                            )
                cut, first = cut + 1, first + k
        for entry in range(len(own)):
            reduced[r, entry] = own[entry]
        sums[0, r], sums[2, r] = sides, size
    meet(gate, members)
    for i in range(own_triples[0], own_triples[1]):
        t, entry, total = stars.first_triple[i], row_start[i] + i + 1, 0.0
        for j in range(i + 1, n - 1):
            across, part = row_start[i] + j, 0.0
            for k in range(j + 1, n):
                a, b, c = (
                    np.float64(reduced[i, entry]),
                    reduced[j, across + k - 1 - j],
                    reduced[k, across],
                )
                middle = max(
                    -np.inf if barred[0, t] else a,
                    -np.inf if barred[1, t] else b,
                    -np.inf if barred[2, t] else c,
                )
                part += a + b + c - 2 * middle
                t, entry = t + 1, entry + 1
            total += part
        sums[1, i] = total


@kernel
def rebuild(stars: Stars, reduced: Floats, own_triples: Ints) -> None:
    """Set x from the centre and the multipliers, after those were changed from outside."""
    x, centre, correction, n = stars.x, stars.centre, stars.correction, len(reduced)
    for i in range(own_triples[0], own_triples[1]):
        t, own = stars.first_triple[i], stars.row_start[i] + i + 1
        for j in range(i + 1, n - 1):
            across = stars.row_start[i] + j
            for k in range(j + 1, n):
                for role, (r, entry) in enumerate(((i, own), (j, across + k - 1 - j), (k, across))):
                    x[r, entry] = centre[role, t] + correction[role, t] - reduced[r, entry]
                t, own = t + 1, own + 1


@kernel
def fill_costs(widths: Floats, flows: Floats, scale: float, cost: Floats) -> tuple[float, float]:
    """Half of what each middle saves against its triple's mean, times `scale`.

    Return the sum of those means, and that of the unscaled entries' squares.
    """
    n, means, squares = len(cost), 0.0, 0.0
    for r in range(n):
        entry, star = 0, 0.0
        for i in range(n):
            row = 0.0
            for j in range(i + 1, n):
                if i != r and j != r:
                    own = widths[r] * flows[i, j]
                    value = (widths[i] * flows[r, j] + widths[j] * flows[r, i] - 2 * own) / 6
                    cost[r, entry], entry = scale * value, entry + 1
                    row, squares = row + own, squares + value * value
            star += row
        means += star / 3
    return means, squares
