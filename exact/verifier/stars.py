"""The bound from the stars' multipliers, less the cost's constant."""

from collections import defaultdict
from fractions import Fraction
from itertools import combinations
from typing import NamedTuple

from .errors import MalformedError, RejectedError
from .fixings import Fixings
from .lanes import Lanes, largest_product, products
from .problem import Costs
from .proofs import Star, Stars
from .rules import Rules

# For each r and i, what it costs to have r between i and each later facility.
Choices = list[list[list[int]]]
# The cost of a choice that no layout makes. Any number would be sound, and this one is never least.
_BARRED = 1 << 8192


class Priced(NamedTuple):
    bound: Fraction
    choices: Choices
    denominator: int

    def dearer_than(self, limit: int) -> list[tuple[Fraction, tuple[int, int, int]]]:
        """The choices of middle that would raise the bound past `limit`, after that bound."""
        room, dear = (limit - self.bound) * self.denominator // 1, []
        for i, j in combinations(range(len(self.choices)), 2):
            for k, costs in enumerate(zip(*_triples(self.choices, i, j), strict=True), j + 1):
                least = min(costs)
                for cost, members in zip(costs, ((i, j, k), (j, i, k), (k, i, j)), strict=True):
                    if least + room < cost < _BARRED:
                        rise = Fraction(cost - least, self.denominator)
                        dear.append((self.bound + rise, members))
        return dear


def star_bound(numbers: Costs, rules: Rules, proof: Stars, fixings: Fixings) -> Priced:
    """Let s[r][i][j] be −1 if r stands between i and j, and +1 if not or if i = j.

    For any whole numbers b, Σ b_i·b_j·s[r][i][j] over all i and j is the square of a signed
    sum. So it is at least 0 for a column of a factor, and at least 1 for an odd clique. We take
    these and the rules' rows from the cost, and minimise what is left over each triple by itself.
    """
    n, scale = len(proof.stars), proof.scale / numbers.unit
    middles = [*numbers.middles(), (0, [[0] * rules.n] * rules.n)]  # The mark may have a star.
    # With the two entries i, j and j, i as one, all of `total` counts twice.
    total, of_rules = _from_rules(rules, proof)
    up, down, choices = 2 * scale.numerator, scale.denominator, Choices()
    for r, read in enumerate(proof.stars):
        star, side, (size, flow) = read(), fixings.side[r][:n], middles[r]
        if n > rules.n:
            flow = [[*row, 0] for row in flow] + [[]]
        weight = down * size
        pulls = _summed(star)
        for i, j, pull in of_rules[r]:
            pulls[i][j - i] += pull
        total += sum(multiplier for multiplier, _ in star.cuts) << 2 * star.shift
        total -= sum(2 * sum(row) - row[0] for row in pulls)
        choices.append(
            [
                [
                    weight * own + up * pull if label != side[i] else _BARRED
                    for own, pull, label in zip(
                        flow[i][i + 1 :], row[1:], side[i + 1 :], strict=True
                    )
                ]
                for i, row in enumerate(pulls)
            ]
        )
    least = sum(sum(map(min, *_triples(choices, i, j))) for i, j in combinations(range(n), 2))
    return Priced(Fraction(least, down) + scale * Fraction(total, 2), choices, down)


def _summed(star: Star) -> list[list[int]]:
    """Σ multiplier·b·bᵀ, as each row from its diagonal on."""
    n = len(star.factor)
    of_cuts = sum(multiplier * len(members) ** 2 for multiplier, members in star.cuts)
    lanes = Lanes(n, largest_product(star.factor) + of_cuts)
    signed = [sign * lanes.one_at(i) for i in range(n) for sign in (1, -1)]
    sums = [0] * (2 * n)
    for multiplier, members in star.cuts:
        vector = multiplier * sum(map(signed.__getitem__, members))
        for member in members:
            sums[member] += vector
    rows = products(star.factor, lanes, [sums[2 * i] - sums[2 * i + 1] for i in range(n)])
    bits = 2 * star.shift
    return [[entry << bits for entry in row] for row in rows]


def _triples(choices: Choices, i: int, j: int) -> tuple[list[int], list[int], list[int]]:
    """For each k past j, the costs of i, of j and of k in the middle."""
    return choices[i][j], choices[j][i][j - i :], [star[i][j - i - 1] for star in choices[j + 1 :]]


def _from_rules(rules: Rules, proof: Stars) -> tuple[int, dict[int, list[tuple[int, int, int]]]]:
    """Twice the rows' sides, and their pulls by star."""
    total, pulls = 0, defaultdict[int, list[tuple[int, int, int]]](list)
    if proof.rules is None:
        return total, pulls
    if len(rows := list(rules.rows())) != len(proof.rules):
        raise MalformedError(f"the rules need {len(rows)} multipliers, not {len(proof.rules)}")
    for multiplier, (terms, side, is_equation) in zip(proof.rules, rows, strict=True):
        if multiplier < 0 and not is_equation:
            raise RejectedError("the multiplier of a rule of the kind apart is negative")
        if is_equation and len(proof.stars) == rules.n:
            raise RejectedError("a rule of the kind place needs a star for the mark at the end")
        total += 2 * (multiplier * side // 1 - len(terms))  # Each pull is rounded by under 1.
        for r, i, j, weight in terms:
            pulls[r].append((min(i, j), max(i, j), multiplier * weight // 1))
    return total, pulls
