"""The rules that are no fixings, as linear rows on the stars' entries.

A place is Σ_j y_aj = c in star a, with y = +1 for the dummy at the right end. Its product with each
y_ak is a row. A gap is one row across the stars: the lengths between its ends add up to its need.
"""

from typing import NamedTuple

import numpy as np

from ...common.arrays import Floats, Ints
from ...common.kernels.compiled import kernel
from ...common.rules.ruleset import Rules


class RuleRows(NamedTuple):
    starts: Ints  # Where each row's terms begin.
    stars: Ints
    entries: Ints
    weights: Floats
    sides: Floats
    floors: Floats  # Of the multipliers: 0 for an inequality.
    multipliers: Floats


def inner_places(rules: Rules) -> list[tuple[int, int]]:
    """Those at the ends are fixings."""
    return [(f, place) for f, place in rules.places if 0 < place < rules.n - 1]


def rule_rows(rules: Rules, row_start: Ints) -> RuleRows:
    """In the order in which the verifier derives them."""
    n, terms, sides, floors = rules.n, list[list[tuple[int, int, int, float]]](), [], []
    for a, place in inner_places(rules):
        weight = {j: 1.0 for j in range(n) if j != a} | {n: 2.0 * place - (n - 1)}
        for k in weight:
            terms.append([(a, j, k, own) for j, own in weight.items() if j != k])
            sides.append(-weight[k])
            floors.append(-1e300)
    for a, b, need in rules.gaps:
        shares = {
            k: min(size, need) / need for k, size in enumerate(rules.sizes) if k not in (a, b)
        }
        terms.append([(k, a, b, -share) for k, share in shares.items()])
        sides.append(2 - sum(shares.values()))
        floors.append(0.0)
    flat = np.array([term for row in terms for term in row]).reshape(-1, 4)
    r, i, j = np.ascontiguousarray(flat[:, :3].T, np.int64)
    i, j = np.minimum(i, j), np.maximum(i, j)
    return RuleRows(
        np.cumsum([0, *map(len, terms)]),
        r,
        row_start[i - (i > r)] + j - (j > r),
        flat[:, 3].copy(),
        np.array(sides, np.float64),
        np.array(floors, np.float64),
        np.zeros(len(sides)),
    )


@kernel
def sweep_rule_rows(x: Floats, rows: RuleRows) -> None:
    for row in range(len(rows.sides)):
        short, norm = rows.sides[row], 1e-300
        for at in range(rows.starts[row], rows.starts[row + 1]):
            short -= rows.weights[at] * x[rows.stars[at], rows.entries[at]]
            norm += rows.weights[at] ** 2
        step = max(short / norm, rows.floors[row] - rows.multipliers[row])
        rows.multipliers[row] += step
        for at in range(rows.starts[row], rows.starts[row + 1]):
            x[rows.stars[at], rows.entries[at]] += step * rows.weights[at]


def price_rule_rows(
    cost: Floats, rows: RuleRows, multipliers: Floats
) -> tuple[Floats, float, float]:
    """The costs less A*(multipliers), the rows' share of the bound, and the size of all terms."""
    if not len(multipliers):
        return cost, 0.0, 0.0
    multipliers = np.maximum(multipliers, rows.floors)
    terms, cost = np.repeat(multipliers, np.diff(rows.starts)) * rows.weights, cost.copy()
    np.subtract.at(cost, (rows.stars, rows.entries), terms)
    size = np.abs(terms).sum() + np.abs(multipliers * rows.sides).sum()
    return cost, float(multipliers @ rows.sides), float(size)
