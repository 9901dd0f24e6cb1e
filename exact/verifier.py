"""Checking a certificate in exact arithmetic. docs/certificates.md gives the format.

It imports nothing of ours and nothing outside the standard library, so reading this file is
enough to trust its verdict. Each number of the instance means its shortest decimal spelling.
"""

from collections.abc import Sequence
from fractions import Fraction
from itertools import accumulate, combinations
from math import ceil, gcd, lcm
from operator import mul
from typing import Any, NamedTuple

FORMAT = 1
LARGEST_FOR_SUBSETS = 20


class MalformedError(ValueError):
    """This is not a certificate that can be read."""


class RejectedError(ValueError):
    """The certificate does not prove what it claims."""


class Verdict(NamedTuple):
    cost: Fraction
    lower_bound: Fraction

    @property
    def optimal(self) -> bool:
        return self.lower_bound == self.cost


def check(lengths: Sequence[float], flows: Sequence[Sequence[float]], certificate: Any) -> Verdict:
    """What the certificate proves, if that is at least what it claims. `flows` is symmetric."""
    try:
        if certificate["kind"] != "srflp-certificate":
            raise MalformedError("it is not a certificate")
        if certificate["format"] != FORMAT:
            raise MalformedError(f"its format is {certificate['format']!r}; we read {FORMAT}")
        return _check(lengths, flows, certificate)
    except (MalformedError, RejectedError):
        raise
    except (LookupError, TypeError, ValueError, ArithmeticError) as error:
        raise MalformedError(f"an entry is missing or has the wrong form: {error!r}") from None


def _check(lengths: Sequence[float], flows: Sequence[Sequence[float]], certificate: Any) -> Verdict:
    n = len(lengths)
    (size,), length_unit = _in_whole_units([lengths])
    flow, flow_unit = _in_whole_units(flows)
    unit = length_unit * flow_unit
    order = [facility - 1 for facility in _whole_numbers(certificate["order"])]
    if sorted(order) != list(range(n)):
        raise RejectedError(f"the layout does not hold each of the instance's {n} facilities once")

    # A layout costs `constant` plus, for each pair, its flow times the length between the two.
    constant = Fraction(sum(size[i] * sum(flow[i]) for i in range(n)), 2)
    edges = [0, *accumulate(size[facility] for facility in order)]
    between = sum(
        flow[order[p]][order[q]] * (edges[q] - edges[p + 1]) for p, q in combinations(range(n), 2)
    )
    proof = certificate["proof"]
    if proof["kind"] == "stars":
        least = _star_bound(size, flow, proof, unit)
    elif proof["kind"] == "subsets":
        least = _subset_optimum(size, flow)
    elif proof["kind"] == "neighbours":
        least = _neighbour_bound(size, flow)
    else:
        raise MalformedError(f"the kind of proof '{proof['kind']}' is unknown")
    # That sum is a whole number for every layout, and is never negative.
    verdict = Verdict((constant + between) * unit, (constant + max(ceil(least), 0)) * unit)

    # The claims are doubles, and may be off by their last digits.
    digits = verdict.cost / 10**13
    if abs(Fraction(certificate["cost"]) - verdict.cost) > digits:
        raise RejectedError(f"the layout costs {float(verdict.cost)}, not {certificate['cost']}")
    if Fraction(certificate["lower_bound"]) > verdict.lower_bound + digits:
        raise RejectedError(
            f"the proof gives a bound of {float(verdict.lower_bound)}, "
            f"short of the {certificate['lower_bound']} that is claimed"
        )
    return verdict


def _star_bound(size: list[int], flow: list[list[int]], proof: Any, unit: Fraction) -> Fraction:
    """Let s[r][i][j] be −1 if r stands between i and j, and +1 if not or if i = j.

    For any whole numbers b, Σ b_i·b_j·s[r][i][j] over all i and j is the square of a signed
    sum. So it is at least 0 for a column of a factor, and at least 1 for an odd clique. We take
    these from the cost, and minimise what is left over each triple by itself.
    """
    n = len(size)
    numerator, denominator = _whole_numbers(proof["scale"])
    if numerator <= 0 or denominator <= 0 or len(proof["stars"]) != n:
        raise RejectedError("the proof needs a positive scale and one star for each facility")
    scale = Fraction(numerator, denominator) / unit
    total = 0  # With the two entries i, j and j, i as one, all of these count twice.
    pulls = []
    for r, star in enumerate(proof["stars"]):
        rows = [_whole_numbers(row) for row in star["factor"]]
        if len(rows) != n or any(rows[r]):
            raise RejectedError(f"star {r + 1} needs a row for each facility, its own being empty")
        pull = [[sum(map(mul, rows[i], rows[j])) for j in range(i)] for i in range(n)]
        total -= sum(sum(map(mul, row, row)) for row in rows)
        for cut in star["cuts"]:
            multiplier, *clique = _whole_numbers(cut)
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
    up, down, least = scale.numerator, scale.denominator, 0
    for i, j, k in combinations(range(n), 3):
        a, b, c = pulls[i][k][j], pulls[j][k][i], pulls[k][j][i]
        total -= 2 * (a + b + c)
        least += min(
            down * size[i] * flow[j][k] + 2 * up * a,
            down * size[j] * flow[i][k] + 2 * up * b,
            down * size[k] * flow[i][j] + 2 * up * c,
        )
    return Fraction(least, down) + scale * Fraction(total, 2)


def _subset_optimum(size: list[int], flow: list[list[int]]) -> Fraction:
    """The least cost of each set at the left end, from that of the sets with one member less."""
    n = len(size)
    if n > LARGEST_FOR_SUBSETS:
        raise RejectedError(f"a proof by subsets is checked only up to n = {LARGEST_FOR_SUBSETS}")
    degree = [sum(row) for row in flow]
    cut, twice = [0] * 2**n, [0] * 2**n
    for members in range(1, 2**n):
        inside = [f for f in range(n) if members >> f & 1]
        new = inside[0]
        cut[members] = cut[members ^ 1 << new] + degree[new] - 2 * sum(flow[new][f] for f in inside)
        # Twice the flow that passes over f is the cuts on its two sides, less its own flow.
        twice[members] = min(
            twice[members ^ 1 << f] + size[f] * (cut[members ^ 1 << f] + cut[members] - degree[f])
            for f in inside
        )
    return Fraction(twice[-1], 2)


def _neighbour_bound(size: list[int], flow: list[list[int]]) -> Fraction:
    """The bound of Eastman, Even and Isaacs on two machines, for the two sides of each facility."""
    total = 0
    for row in flow:
        start = waiting = 0
        for _, j in sorted((Fraction(size[j], w), j) for j, w in enumerate(row) if w):
            waiting, start = waiting + row[j] * start, start + size[j]
        total += max(2 * waiting - sum(map(mul, row, size)), 0)
    return Fraction(total, 8)


def _in_whole_units(rows: Sequence[Sequence[float]]) -> tuple[list[list[int]], Fraction]:
    exact = {value: Fraction(repr(float(value))) for row in rows for value in set(row)}
    common = lcm(*(value.denominator for value in exact.values()))
    unit = Fraction(gcd(*(int(value * common) for value in exact.values())) or 1, common)
    whole = {value: int(fraction / unit) for value, fraction in exact.items()}
    return [[whole[value] for value in row] for row in rows], unit


def _whole_numbers(values: Any) -> list[int]:
    if not isinstance(values, list) or any(type(value) is not int for value in values):
        raise MalformedError(f"expected a list of whole numbers, not {str(values)[:40]}")
    return values
