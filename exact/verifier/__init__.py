"""Checking a certificate in exact arithmetic. docs/certificates.md gives the format.

This folder imports nothing else of ours and nothing outside the standard library, so reading it
is enough to trust its verdict. Each number of the instance means its shortest decimal spelling.
"""

from collections.abc import Sequence
from fractions import Fraction
from itertools import accumulate, combinations
from math import ceil, gcd, lcm
from typing import Any, NamedTuple

from .entries import MalformedError, RejectedError, whole_numbers
from .matrix import matrix_bound
from .plain import LARGEST_FOR_SUBSETS, neighbour_bound, subset_optimum
from .rules import Rules
from .stars import star_bound
from .tree import tree_bound

__all__ = [
    "FORMATS",
    "LARGEST_FOR_SUBSETS",
    "RULES_FORMAT",
    "MalformedError",
    "RejectedError",
    "Verdict",
    "check",
]

# The format that brought each kind of proof.
FORMATS = {"stars": 1, "subsets": 1, "neighbours": 1, "matrix": 2, "tree": 2}
RULES_FORMAT = 3


class Verdict(NamedTuple):
    cost: Fraction
    lower_bound: Fraction

    @property
    def optimal(self) -> bool:
        return self.lower_bound == self.cost


def check(
    lengths: Sequence[float],
    flows: Sequence[Sequence[float]],
    certificate: Any,
    rules: Sequence[list[Any]] = (),
) -> Verdict:
    """What the certificate proves, if that is at least what it claims. `flows` is symmetric."""
    try:
        if certificate["kind"] != "srflp-certificate":
            raise MalformedError("it is not a certificate")
        if certificate["format"] not in (*FORMATS.values(), RULES_FORMAT):
            raise MalformedError(f"its format is {certificate['format']!r}; we read 1 to 3")
        if certificate.get("rules", []) != list(rules):
            raise RejectedError("it was written for other rules")
        return _check(lengths, flows, certificate, rules)
    except (MalformedError, RejectedError):
        raise
    except (LookupError, TypeError, ValueError, ArithmeticError) as error:
        raise MalformedError(f"an entry is missing or has the wrong form: {error!r}") from None


def _check(
    lengths: Sequence[float],
    flows: Sequence[Sequence[float]],
    certificate: Any,
    rows: Sequence[list[Any]],
) -> Verdict:
    n = len(lengths)
    (size,), length_unit = _in_whole_units([lengths])
    flow, flow_unit = _in_whole_units(flows)
    unit = length_unit * flow_unit
    order = [facility - 1 for facility in whole_numbers(certificate["order"])]
    if sorted(order) != list(range(n)):
        raise RejectedError(f"the layout does not hold each of the instance's {n} facilities once")
    rules = Rules(rows, size, length_unit)
    if not rules.allow(order):
        raise RejectedError("the layout breaks a rule")

    # A layout costs `constant` plus, for each pair, its flow times the length between the two.
    constant = Fraction(sum(size[i] * sum(flow[i]) for i in range(n)), 2)
    edges = [0, *accumulate(size[facility] for facility in order)]
    between = sum(
        flow[order[p]][order[q]] * (edges[q] - edges[p + 1]) for p, q in combinations(range(n), 2)
    )
    cost = (constant + between) * unit
    digits = cost / 10**13  # The claims are doubles, and may be off by their last digits.
    if abs(Fraction(certificate["cost"]) - cost) > digits:
        raise RejectedError(f"the layout costs {float(cost)}, not {certificate['cost']}")
    claim = ceil((Fraction(certificate["lower_bound"]) - digits) / unit - constant)

    proof = certificate["proof"]
    least: Fraction | float
    if proof["kind"] == "stars":
        least = star_bound(rules, flow, proof, unit, rules.fixings()).bound
    elif proof["kind"] == "matrix":
        least = matrix_bound(size, flow, proof, unit, rules.fixings())
    elif proof["kind"] == "tree":
        least = tree_bound(rules, flow, proof["nodes"], unit, claim)
    elif proof["kind"] == "subsets":
        least = subset_optimum(rules, flow)
    elif proof["kind"] == "neighbours":
        least = neighbour_bound(size, flow)
    else:
        raise MalformedError(f"the kind of proof '{proof['kind']}' is unknown")
    # That sum is a whole number for every layout, and is never negative.
    verdict = Verdict(cost, (constant + max(ceil(least), 0)) * unit)
    if max(ceil(least), 0) < claim:
        raise RejectedError(
            f"the proof gives a bound of {float(verdict.lower_bound)}, "
            f"short of the {certificate['lower_bound']} that is claimed"
        )
    return verdict


def _in_whole_units(rows: Sequence[Sequence[float]]) -> tuple[list[list[int]], Fraction]:
    exact = {value: Fraction(repr(float(value))) for row in rows for value in set(row)}
    common = lcm(*(value.denominator for value in exact.values()))
    unit = Fraction(gcd(*(int(value * common) for value in exact.values())) or 1, common)
    whole = {value: int(fraction / unit) for value, fraction in exact.items()}
    return [[whole[value] for value in row] for row in rows], unit
