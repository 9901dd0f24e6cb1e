"""The bound from the stars' multipliers, less the cost's constant."""

from collections.abc import Iterator
from fractions import Fraction
from itertools import combinations
from operator import mul
from typing import Any, NamedTuple

from .entries import RejectedError, read_scale, whole_numbers
from .fixings import Fixings
from .rules import Rules


class Priced(NamedTuple):
    bound: Fraction
    triples: list[list[tuple[int, int, int, int]]]  # Each choice's cost, middle and two others.
    denominator: int

    def dearer_than(self, limit: int) -> Iterator[tuple[Fraction, int, int, int]]:
        """The choices of middle that would raise the bound past `limit`, with that bound."""
        room = (limit - self.bound) * self.denominator // 1
        for choices in self.triples:
            least = min(choices)[0]
            for cost, r, i, j in choices:
                if cost - least > room:
                    yield self.bound + Fraction(cost - least, self.denominator), r, i, j


def star_bound(
    rules: Rules, flow: list[list[int]], proof: Any, unit: Fraction, fixings: Fixings
) -> Priced:
    """Let s[r][i][j] be −1 if r stands between i and j, and +1 if not or if i = j.

    For any whole numbers b, Σ b_i·b_j·s[r][i][j] over all i and j is the square of a signed
    sum. So it is at least 0 for a column of a factor, and at least 1 for an odd clique. We take
    these and the rules' rows from the cost, and minimise what is left over each triple by itself.
    """
    n, scale = len(proof["stars"]), read_scale(proof, unit)
    if n - rules.n not in (0, 1):
        raise RejectedError("the proof needs one star for each facility")
    size, flow = [*rules.size, 0], [[*row, 0] for row in flow]  # The mark at the right end.
    total = 0  # With the two entries i, j and j, i as one, all of these count twice.
    pulls = []
    for r, star in enumerate(proof["stars"]):
        rows = [whole_numbers(row) for row in star["factor"]]
        if len(rows) != n or any(rows[r]):
            raise RejectedError(f"star {r + 1} needs a row for each facility, its own being empty")
        pull = [[sum(map(mul, rows[i], rows[j])) for j in range(i)] for i in range(n)]
        total -= sum(sum(map(mul, row, row)) for row in rows)
        for cut in star["cuts"]:
            multiplier, *clique = whole_numbers(cut)
            members = sorted((abs(member) - 1, 1 if member > 0 else -1) for member in clique)
            distinct = {i for i, _ in members if 0 <= i < n and i != r}
            if multiplier < 0 or len(clique) % 2 == 0 or len(distinct) != len(clique):
                raise RejectedError(
                    f"star {r + 1}: the cut {cut} is invalid; it needs a multiplier of at "
                    "least 0 and an odd number of different, other facilities"
                )
            total += multiplier * (1 - len(clique))
            for (j, sign_j), (i, sign_i) in combinations(members, 2):
                pull[i][j] += multiplier * sign_i * sign_j
        pulls.append(pull)
    if "rules" in proof:
        multipliers = whole_numbers(proof["rules"])
        for multiplier, (terms, side, is_equation) in zip(multipliers, rules.rows(), strict=True):
            if multiplier < 0 and not is_equation:
                raise RejectedError("the multiplier of a rule of the kind apart is negative")
            total += 2 * (multiplier * side // 1 - len(terms))  # Each pull is rounded by under 1.
            for r, i, j, weight in terms:
                pulls[r][max(i, j)][min(i, j)] += multiplier * weight // 1
    up, down, triples = scale.numerator, scale.denominator, []
    for i, j, k in combinations(range(n), 3):
        choices = []
        for r, p, q in ((i, j, k), (j, i, k), (k, i, j)):
            total -= 2 * pulls[r][q][p]
            if fixings.may_be_middle(r, p, q):
                choices.append((down * size[r] * flow[p][q] + 2 * up * pulls[r][q][p], r, p, q))
        triples.append(choices)
    least = sum(min(choices)[0] for choices in triples)
    return Priced(Fraction(least, down) + scale * Fraction(total, 2), triples, down)
