"""The bound from multipliers on the whole matrix Y = yyᵀ, less the cost's constant."""

from fractions import Fraction
from itertools import combinations, zip_longest

from .fixings import Fixings
from .lanes import Lanes, largest_product, products
from .problem import Costs
from .proofs import Matrix


def matrix_bound(numbers: Costs, proof: Matrix, fixings: Fixings) -> Fraction | None:
    """Let y be +1 for a pair whose lower-numbered facility stands to the left, and else −1.

    The square of a signed sum of y is 1 for a 3-cycle, at least 1 for a cut, and at least 0 for
    a column of the factor. We take these from the cost, and give each product that is left its
    worst sign, unless the fixings decide it. None means that the fixings leave no layout.
    """
    (size, flow), n = zip(*numbers.middles(), strict=True), fixings.end
    pair = {ends: number for number, ends in enumerate(combinations(range(n), 2), 1)}
    same = _equal_variables(pair, fixings)
    if same is None:
        return None
    variable, factor = _merged(same, proof.factor)
    scale = proof.scale / numbers.unit
    up, down = 2 * scale.numerator, scale.denominator
    # Twice the cost, times `down`, is `constant` plus left[a][b − a]·y_a·y_b for all a ≤ b.
    constant, left = 0, [[0] * (len(factor) - a) for a in range(len(factor))]

    def take(value: int, members: list[int]) -> None:
        """From the product of each two members."""
        for (a, one), (b, other) in combinations(sorted(map(variable.__getitem__, members)), 2):
            left[a][b - a] -= value if one == other else -value

    squares = list(proof.cuts)
    for multiplier, (i, j, k) in zip(proof.cycles, combinations(range(n), 3), strict=True):
        ij, ik, jk = pair[i, j], pair[i, k], pair[j, k]
        costs = size[i] * flow[i][j][k], size[j] * flow[j][i][k], size[k] * flow[k][i][j]
        for cost, p, q in zip(costs, (ij, -ij, ik), (ik, jk, jk), strict=True):  # (3.2)
            constant += down * cost
            take(down * cost, [p, q])
        squares.append([multiplier, ij, jk, -ik])
    for multiplier, *members in squares:
        constant -= up * multiplier * (len(members) - 1)
        take(2 * up * multiplier, members)
    lanes = Lanes(len(factor), largest_product(factor))
    for row, taken in zip(left, products(factor, lanes, [0] * len(factor)), strict=True):
        constant += row[0] - up * taken[0]
        constant -= sum(abs(a - 2 * up * b) for a, b in zip(row[1:], taken[1:], strict=True))
    return Fraction(constant, 2 * down)


def _merged(
    same: dict[int, int], rows: list[list[int]]
) -> tuple[dict[int, tuple[int, bool]], list[list[int]]]:
    """Each signed pair's free variable and sign, and the factor with a row for each variable."""
    merged: dict[int, list[int]] = {}
    for p, row in enumerate(rows, 1):
        sign = 1 if same[p] > 0 else -1
        both = zip_longest(merged.get(abs(same[p]), []), row, fillvalue=0)
        merged[abs(same[p])] = [old + sign * new for old, new in both]
    order = sorted(merged, key=lambda p: len(merged[p]))  # A triangular factor is the quickest.
    number = {p: at for at, p in enumerate(order)}
    return {p: (number[abs(q)], q > 0) for p, q in same.items()}, [merged[p] for p in order]


def _equal_variables(pair: dict[tuple[int, int], int], fixings: Fixings) -> dict[int, int] | None:
    """For each signed pair, one that stands for all that equal it. None if no layout fits."""
    n, one = fixings.end, len(pair) + 1
    parent = {p: p for p in range(-one, one + 1)}

    def find(p: int) -> int:
        while parent[p] != p:
            parent[p] = parent[parent[p]]
            p = parent[p]
        return p

    for r in range(n):
        first: dict[int, int] = {}
        for j, label in enumerate(fixings.side[r]):
            if j != r:
                right = one if j == n else pair[r, j] if r < j else -pair[j, r]
                signed = right if label > 0 else -right
                a, b = find(signed), find(first.setdefault(abs(label), signed))
                if a == -b:
                    return None
                parent[a], parent[-a] = b, -b
    return {p: find(p) for p in range(1 - one, one) if p}
