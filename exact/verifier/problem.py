"""The instance in whole numbers, added up from what the user gave."""

from collections.abc import Callable, Sequence
from decimal import Decimal
from fractions import Fraction
from itertools import accumulate
from math import gcd, lcm
from operator import mul
from typing import Any, NamedTuple, Protocol

from .rules import Rules

# A claim is a double, and may be off by this share of its terms. A verdict has no such allowance.
LAST_DIGITS = Fraction(1, 10**13)


class Given(NamedTuple):
    """Each number means its shortest decimal spelling."""

    lengths: Sequence[float]
    flows: Sequence[Sequence[float]]  # From 0 up, and 0 on the diagonal.
    clearance: float = 0.0
    adds_directions: bool = False  # Or else a pair's flow is the larger of its two entries.
    rules: Sequence[Sequence[Any]] = ()

    def part(self, members: list[int]) -> "Given":
        lengths = [self.lengths[i] for i in members]
        flows = [[self.flows[i][j] for j in members] for i in members]
        return self._replace(lengths=lengths, flows=flows, rules=())


class Costs(Protocol):
    """All that stars, matrices and trees need. What lies between is whole, and never negative."""

    @property
    def unit(self) -> Fraction: ...

    def middles(self) -> list[tuple[int, list[list[int]]]]:
        """A weight and rows for each facility. Between i and j > i it costs weight·rows[i][j]."""


class Numbers(NamedTuple):
    """In these units a layout costs `constant()` plus `between(order)`."""

    size: list[int]  # A length with the clearance.
    flow: list[list[int]]
    length_unit: Fraction
    flow_unit: Fraction

    @property
    def unit(self) -> Fraction:
        return self.length_unit * self.flow_unit

    def constant(self) -> Fraction:
        return Fraction(sum(map(mul, self.size, map(sum, self.flow))), 2)

    def between(self, order: list[int]) -> int:
        """For each pair, its flow times the size between the two."""
        sizes, total = [self.size[f] for f in order], 0
        for at, f in enumerate(order, 1):
            flows = map(self.flow[f].__getitem__, order[at + 1 :])
            total += sum(map(mul, flows, accumulate(sizes[at:])))
        return total

    def middles(self) -> list[tuple[int, list[list[int]]]]:
        return [(own, self.flow) for own in self.size]


class Problem:
    """Costs and rules are those of `exact`.

    A solver adds doubles, and may find twins or a common unit that the exact sums just miss, as
    in 1/3 + 2/3. So multipliers are checked on sums that are `rounded` here, and we pay for that:
    in every layout `exact.between` is at least `share` times `rounded.between`.
    """

    def __init__(self, given: Given) -> None:
        lengths: list[list[Any]] = [list(given.lengths)]
        if given.clearance:
            lengths = [[(length, given.clearance) for length in given.lengths]]
        both = zip(given.flows, zip(*given.flows, strict=True), strict=True)
        flows: list[list[Any]]
        if given.adds_directions:
            flows = [list(zip(out, back, strict=True)) for out, back in both]
        else:
            flows = [[a if a > b else b for a, b in zip(*own, strict=True)] for own in both]
        size, near_size, size_share = in_whole_units(lengths, bool(given.clearance))
        flow, near_flow, flow_share = in_whole_units(flows, given.adds_directions)
        self.given, self.share = given, size_share * flow_share
        self.exact = Numbers(size.rows[0], flow.rows, size.unit, flow.unit)
        self.rounded = Numbers(near_size.rows[0], near_flow.rows, near_size.unit, near_flow.unit)
        self.rules = Rules(given.rules, self.exact.size, self.need)

    def need(self, room: float) -> Fraction:
        """Each size between two facilities holds a clearance, and there is one more."""
        return (decimal(room) - decimal(self.given.clearance)) / self.exact.length_unit

    def cost(self, order: list[int]) -> Fraction:
        return (self.exact.constant() + self.exact.between(order)) * self.exact.unit

    def allowance(self, value: Fraction) -> Fraction:
        return abs(value) * LAST_DIGITS


class _Whole(NamedTuple):
    rows: list[list[int]]
    unit: Fraction


def in_whole_units(
    rows: Sequence[Sequence[Any]], are_sums: bool
) -> tuple[_Whole, _Whole, Fraction]:
    """The exact values, the rounded ones, and the least ratio of two of their whole numbers."""
    distinct = set().union(*rows)

    def convert(meaning: Callable[[Any], Fraction]) -> tuple[dict[Any, int], _Whole]:
        values = {key: meaning(key) for key in distinct}
        common = lcm(*(value.denominator for value in values.values()))
        scaled = {key: own.numerator * common // own.denominator for key, own in values.items()}
        step = gcd(*scaled.values()) or 1
        whole = {key: value // step for key, value in scaled.items()}
        return whole, _Whole([[whole[key] for key in row] for row in rows], Fraction(step, common))

    if not are_sums:
        _, exact = convert(decimal)
        return exact, exact, Fraction(1)
    (whole, exact), (near, rounded) = convert(_exact_sum), convert(_rounded_sum)
    ratios = [Fraction(whole[key], near[key]) for key in distinct if near[key]]
    return exact, rounded, min(ratios, default=Fraction(1))


def decimal(value: float) -> Fraction:
    return Fraction(*Decimal(repr(float(value))).as_integer_ratio())


def _exact_sum(terms: tuple[float, float]) -> Fraction:
    return decimal(terms[0]) + decimal(terms[1])


def _rounded_sum(terms: tuple[float, float]) -> Fraction:
    """It is the exact sum wherever that has at most 15 digits. Any value would be sound."""
    total = terms[0] + terms[1]
    short = float(f"{total:.15g}")
    return decimal(short if abs(short - total) <= total * 2.0**-51 else total)
