"""The bound from the stars' multipliers, less the cost's constant."""

from collections import defaultdict
from collections.abc import Iterator
from fractions import Fraction
from itertools import combinations
from math import inf
from typing import Any, NamedTuple

from .entries import RejectedError, read_scale, whole_numbers
from .fixings import Fixings
from .rules import Rules
from .squares import read_star, summed

# For each r and i, what it costs to have r between i and each later facility; inf if it may not be.
Choices = list[list[list[Any]]]


class Priced(NamedTuple):
    bound: Fraction
    choices: Choices
    denominator: int

    def dearer_than(self, limit: int) -> Iterator[tuple[Fraction, int, int, int]]:
        """The choices of middle that would raise the bound past `limit`, with that bound."""
        room = (limit - self.bound) * self.denominator // 1
        for i, j in combinations(range(len(self.choices)), 2):
            for k, costs in enumerate(zip(*_triples(self.choices, i, j), strict=True), j + 1):
                least = min(costs)
                for cost, members in zip(costs, ((i, j, k), (j, i, k), (k, i, j)), strict=True):
                    if least + room < cost < inf:
                        yield self.bound + Fraction(cost - least, self.denominator), *members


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
    size, flow = [*rules.size, 0], [[*row, 0] for row in flow] + [[0] * n]  # The mark at the end.
    # With the two entries i, j and j, i as one, all of `total` counts twice.
    total, of_rules = _from_rules(rules, proof, n)
    up, down, choices = 2 * scale.numerator, scale.denominator, Choices()
    for r, star in enumerate(proof["stars"]):
        squares, side, weight = read_star(star, r, n), fixings.side[r], down * size[r]
        pulls = summed(squares, r)
        for i, j, pull in of_rules[r]:
            pulls[i][j - i] += pull
        total += sum(multiplier for multiplier, _ in squares.cuts) << 2 * squares.shift
        total -= sum(2 * sum(row) - row[0] for row in pulls)
        choices.append(
            [
                [
                    weight * own + up * pull if label != side[i] else inf
                    for own, pull, label in zip(
                        flow[i][i + 1 :], row[1:], side[i + 1 :], strict=False
                    )
                ]
                for i, row in enumerate(pulls)
            ]
        )
    least = sum(sum(map(min, *_triples(choices, i, j))) for i, j in combinations(range(n), 2))
    return Priced(Fraction(least, down) + scale * Fraction(total, 2), choices, down)


def _triples(choices: Choices, i: int, j: int) -> tuple[list[Any], list[Any], list[Any]]:
    """For each k past j, the costs of i, of j and of k in the middle."""
    return choices[i][j], choices[j][i][j - i :], [star[i][j - i - 1] for star in choices[j + 1 :]]


def _from_rules(
    rules: Rules, proof: Any, n: int
) -> tuple[int, dict[int, list[tuple[int, int, int]]]]:
    """Twice the rows' sides, and their pulls by star."""
    total, pulls = 0, defaultdict(list)
    rows = zip(whole_numbers(proof["rules"]), rules.rows(), strict=True) if "rules" in proof else ()
    for multiplier, (terms, side, is_equation) in rows:
        if multiplier < 0 and not is_equation:
            raise RejectedError("the multiplier of a rule of the kind apart is negative")
        total += 2 * (multiplier * side // 1 - len(terms))  # Each pull is rounded by under 1.
        for r, i, j, weight in terms:
            pulls[r].append((min(i, j), max(i, j), multiplier * weight // 1))
    return total, pulls
