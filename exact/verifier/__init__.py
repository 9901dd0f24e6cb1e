"""Checking a certificate in exact arithmetic. docs/certificates.md gives the format.

This folder imports nothing else of ours and nothing outside the standard library, so reading it
is enough to trust its verdict. Each number of the instance means its shortest decimal spelling.
"""

import zlib
from collections.abc import Sequence
from fractions import Fraction
from itertools import accumulate, combinations, starmap
from math import ceil, gcd, lcm
from typing import Any, NamedTuple

from .entries import MalformedError, RejectedError, read_facilities, whole_numbers
from .matrix import matrix_bound
from .plain import LARGEST_FOR_SUBSETS, neighbour_bound, subset_optimum
from .rules import Rules
from .spectral import spectral_bound
from .stars import star_bound
from .tree import Spread, tree_bound

__all__ = [
    "FEWEST_PACKED",
    "FORMATS",
    "LARGEST_FOR_SUBSETS",
    "PACKED_FORMAT",
    "RULES_FORMAT",
    "MalformedError",
    "RejectedError",
    "Spread",
    "Verdict",
    "check",
]

# The format that brought each kind of proof.
FORMATS = {
    "stars": 1,
    "subsets": 1,
    "neighbours": 1,
    "matrix": 2,
    "tree": 2,
    "spectral": 4,
    "parts": 4,
}
RULES_FORMAT, PACKED_FORMAT = 3, 4
FEWEST_PACKED = 62  # Smaller instances' certificates list their numbers for a reader.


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
    spread: Spread = starmap,
) -> Verdict:
    """What the certificate proves, if that is at least what it claims. `flows` is symmetric."""
    try:
        if certificate["kind"] != "srflp-certificate":
            raise MalformedError("it is not a certificate")
        if certificate["format"] not in (*FORMATS.values(), RULES_FORMAT):
            raise MalformedError(f"its format is {certificate['format']!r}; we read 1 to 4")
        if certificate.get("rules", []) != list(rules):
            raise RejectedError("it was written for other rules")
        return _check(lengths, flows, certificate, rules, spread)
    except (MalformedError, RejectedError):
        raise
    except (
        LookupError,
        TypeError,
        ValueError,
        ArithmeticError,
        StopIteration,
        zlib.error,
    ) as error:
        raise MalformedError(f"an entry is missing or has the wrong form: {error!r}") from None


def _check(
    lengths: Sequence[float],
    flows: Sequence[Sequence[float]],
    certificate: Any,
    rows: Sequence[list[Any]],
    spread: Spread,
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
    constant = _constant(size, flow)
    edges = [0, *accumulate(size[facility] for facility in order)]
    between = sum(
        flow[order[p]][order[q]] * (edges[q] - edges[p + 1]) for p, q in combinations(range(n), 2)
    )
    cost = (constant + between) * unit
    digits = cost / 10**13  # The claims are doubles, and may be off by their last digits.
    if abs(Fraction(certificate["cost"]) - cost) > digits:
        raise RejectedError(f"the layout costs {float(cost)}, not {certificate['cost']}")
    claim = Fraction(certificate["lower_bound"]) - digits
    bound = _proved(rules, flow, certificate["proof"], (length_unit, flow_unit), claim, spread)
    if bound < claim:
        raise RejectedError(
            f"the proof gives a bound of {float(bound)}, "
            f"short of the {certificate['lower_bound']} that is claimed"
        )
    return Verdict(cost, bound)


def _constant(size: list[int], flow: list[list[int]]) -> Fraction:
    return Fraction(sum(own * sum(row) for own, row in zip(size, flow, strict=True)), 2)


def _proved(
    rules: Rules,
    flow: list[list[int]],
    proof: Any,
    units: tuple[Fraction, Fraction],
    claim: Fraction,
    spread: Spread = starmap,
) -> Fraction:
    unit, constant = units[0] * units[1], _constant(rules.size, flow)
    least: Fraction | float
    if proof["kind"] == "stars":
        least = star_bound(rules, flow, proof, unit, rules.fixings()).bound
    elif proof["kind"] == "matrix":
        least = matrix_bound(rules.size, flow, proof, unit, rules.fixings())
    elif proof["kind"] == "tree":
        least = tree_bound(rules, flow, proof["nodes"], unit, ceil(claim / unit - constant), spread)
    elif proof["kind"] == "subsets":
        least = subset_optimum(rules, flow)
    elif proof["kind"] == "neighbours":
        least = neighbour_bound(rules.size, flow)
    elif proof["kind"] == "spectral":
        least = spectral_bound(rules.size, flow, proof, *units) - constant
    elif proof["kind"] == "parts":
        least = _sum_of_parts(rules.size, flow, proof["parts"], units) / unit - constant
    else:
        raise MalformedError(f"the kind of proof '{proof['kind']}' is unknown")
    # What lies between the pairs is a whole number for every layout, and is never negative.
    return (constant + max(ceil(least), 0)) * unit


def _sum_of_parts(
    size: list[int], flow: list[list[int]], parts: Any, units: tuple[Fraction, Fraction]
) -> Fraction:
    """Taking the other facilities out of a layout makes no distance within a part longer."""
    read_facilities([f for part in parts for f in part["facilities"]], len(size))
    total = Fraction(0)
    for part in parts:
        members = read_facilities(part["facilities"], len(size))
        (sizes,), length_unit = _divided([[size[i] for i in members]])
        flows, flow_unit = _divided([[flow[i][j] for j in members] for i in members])
        claim = Fraction(part["lower_bound"]) * (1 - Fraction(1, 10**13))
        own_units = units[0] * length_unit, units[1] * flow_unit
        total += _proved(Rules((), sizes, own_units[0]), flows, part["proof"], own_units, claim)
    return total


def _divided(rows: list[list[int]]) -> tuple[list[list[int]], int]:
    common = gcd(*(gcd(*row) for row in rows)) or 1
    return [[value // common for value in row] for row in rows], common


def _in_whole_units(rows: Sequence[Sequence[float]]) -> tuple[list[list[int]], Fraction]:
    exact = {value: Fraction(repr(float(value))) for row in rows for value in set(row)}
    common = lcm(*(value.denominator for value in exact.values()))
    unit = Fraction(gcd(*(int(value * common) for value in exact.values())) or 1, common)
    whole = {value: int(fraction / unit) for value, fraction in exact.items()}
    return [[whole[value] for value in row] for row in rows], unit
