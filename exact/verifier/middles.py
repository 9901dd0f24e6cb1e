"""The problems that are no sum of distances, as a whole cost for each triple's middle."""

from collections.abc import Callable, Sequence
from fractions import Fraction
from itertools import accumulate, combinations, permutations
from math import gcd
from operator import mul
from typing import Any, NamedTuple

from .errors import RejectedError
from .problem import LAST_DIGITS, Given, Problem, decimal, in_whole_units
from .rules import Rules

_MOST_STEPS = 10**14  # Up to so many, doubles can tell one cost from the next.


class GivenTable(NamedTuple):
    """Dissimilarities, or for betweenness the cost `[k][i][j]` of k between i and a later j."""

    objective: str
    values: Sequence[Sequence[Any]]
    rules: Sequence[Sequence[Any]] = ()


class GivenOneWay(NamedTuple):
    """Each flow runs from its row to its column, and costs `factor` times as much leftward."""

    instance: Given
    factor: float


class Middles(NamedTuple):
    """In units a layout costs `floor` plus `between(order)`. A triple's cheapest middle costs 0."""

    table: list[list[list[int]]]  # [k][i][j] for i < j. It is 0 elsewhere, and where k is either.
    unit: Fraction
    floor: Fraction

    def constant(self) -> Fraction:
        return self.floor

    def between(self, order: list[int]) -> int:
        table = self.table
        return sum(table[k][i][j] + table[k][j][i] for i, k, j in combinations(order, 3))

    def middles(self) -> list[tuple[int, list[list[int]]]]:
        return [(1, own) for own in self.table]


class MiddleProblem:
    """As `Problem`, and with no rounded sums."""

    share = Fraction(1)
    rules: Rules

    def __init__(
        self, n: int, price: Callable[[int, int, int], int], unit: Fraction, constant: Fraction
    ) -> None:
        """`price(k, i, j)` for i < j and `constant` are in this unit, and may be negative."""
        table = [[[0] * n for _ in range(n)] for _ in range(n)]
        floor = negative = 0
        for i, j, k in combinations(range(n), 3):
            least = min(a := price(i, j, k), b := price(j, i, k), c := price(k, i, j))
            table[i][j][k], table[j][i][k], table[k][i][j] = a - least, b - least, c - least
            floor += least
            negative -= min(least, 0)
        rows = [row for own in table for row in own]
        step = gcd(*(gcd(*row) for row in rows)) or 1
        for row in rows if step > 1 else ():
            row[:] = [cost // step for cost in row]
        self.exact = self.rounded = Middles(table, unit * step, (constant + floor) / step)
        self._cancelled = negative * unit  # The size of the terms that a total may not show.

    def cost(self, order: list[int]) -> Fraction:
        return (self.exact.floor + self.exact.between(order)) * self.exact.unit

    def allowance(self, value: Fraction) -> Fraction:
        """Doubles lose digits of the terms, even where their sum is 0."""
        size, step = abs(value) + self._cancelled, self.exact.unit
        most = size * LAST_DIGITS
        return min(most, step / 4) if size <= _MOST_STEPS * step else most


class Betweenness(MiddleProblem):
    def __init__(self, given: GivenTable) -> None:
        n = len(given.values)
        later = [own[i][i + 1 :] for own in given.values for i in range(n)]
        rows, unit = in_whole_units(later, False)[0]
        super().__init__(n, lambda k, i, j: rows[k * n + i][j - i - 1], unit, Fraction(0))
        self.rules = Rules(given.rules, [1] * n, decimal)


class Seriation(MiddleProblem):
    """With k between i and j, it is an event for each of the two that is farther from k."""

    def __init__(self, given: GivenTable) -> None:
        d, unit = in_whole_units(given.values, False)[0]

        def events(k: int, i: int, j: int) -> int:
            return (d[i][k] > d[i][j]) + (d[j][k] > d[j][i])

        def deviations(k: int, i: int, j: int) -> int:
            return max(d[i][k] - d[i][j], 0) + max(d[j][k] - d[j][i], 0)

        if given.objective == "anti-robinson":
            super().__init__(len(d), events, Fraction(1), Fraction(0))
        else:
            super().__init__(len(d), deviations, unit, Fraction(0))
            # An entry may be taken from each larger one in its row.
            ranked = (own for row in d for own in enumerate(sorted(row, reverse=True)))
            self._cancelled += sum(larger * abs(entry) for larger, entry in ranked) * unit
        self.rules = Rules(given.rules, [1] * len(d), decimal)


class OneWay(MiddleProblem):
    """Member n is a mark, which a rule of our own holds at the right end.

    A flow from i to j costs (F + 1)/2·|x_j − x_i| + (F − 1)/2·(x_i − x_j) for each of its units.
    x_k is half the size of k, and the size of each i that has k between itself and the mark.
    """

    def __init__(self, given: GivenOneWay) -> None:
        plain, self._factor = Problem(given.instance), decimal(given.factor)
        size, n = plain.exact.size, len(plain.exact.size)
        flow, flow_unit = in_whole_units(given.instance.flows, False)[0]
        self._size, self._flow, self._unit = size, flow, plain.exact.length_unit * flow_unit
        up, down = self._factor.as_integer_ratio()
        out, into = list(map(sum, flow)), list(map(sum, zip(*flow, strict=True)))
        pull = [(up - down) * (a - b) for a, b in zip(out, into, strict=True)]

        def price(k: int, i: int, j: int) -> int:
            if k == n:  # No layout pays this, so any price is sound. This one is never the least.
                return max(pull[i] * size[j], pull[j] * size[i])
            return (
                pull[k] * size[i] if j == n else (up + down) * size[k] * (flow[i][j] + flow[j][i])
            )

        halves = [(up + down) * (a + b) + own for a, b, own in zip(out, into, pull, strict=True)]
        constant = Fraction(sum(map(mul, size, halves)), 2)
        super().__init__(n + 1, price, self._unit / (2 * down), constant)
        self._cancelled = max(self._factor, Fraction(1)) * sum(size) * sum(out) * self._unit

        # The last facility now has a place before the mark. Multipliers follow the sorted places.
        rows = [("place", row[1], n) if row[0] == "last" else row for row in given.instance.rules]
        places = sorted({tuple(row) for row in rows if row[0] == "place"})
        others = [row for row in rows if row[0] != "place"]
        self.rules = Rules([*others, *places, ("last", n + 1)], [*size, 0], plain.need)

    def cost(self, order: list[int]) -> Fraction:
        """From the positions, which is also a check on the middles' prices."""
        size, flow, facilities = self._size, self._flow, order[:-1]
        ends = zip(facilities, accumulate(size[f] for f in facilities), strict=True)
        twice = {f: 2 * end - size[f] for f, end in ends}
        moves = [flow[i][j] * (twice[j] - twice[i]) for i, j in permutations(facilities, 2)]
        forward, backward = sum(max(own, 0) for own in moves), sum(max(-own, 0) for own in moves)
        cost = (forward + self._factor * backward) * self._unit / 2
        if cost != super().cost(order):
            raise RejectedError(
                "the layout's positions and middles differ in cost, which cannot be"
            )
        return cost


TABLES: dict[str, Callable[[GivenTable], MiddleProblem]] = {
    "betweenness": Betweenness,
    "anti-robinson": Seriation,
    "anti-robinson-deviations": Seriation,
}
