"""The rules: whether a layout keeps them, and what follows from them for every layout that does."""

from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from itertools import accumulate, permutations
from typing import Any

from .errors import RejectedError
from .fixings import Fixings

Term = tuple[int, int, int, Fraction | int]  # A weight for s[r][i][j].


class Rules:
    """From rows of a kind, facilities numbered from 1, and perhaps a place or a room.

    `need` gives the least sum of sizes that leaves a room.
    """

    def __init__(
        self, rows: Sequence[Sequence[Any]], size: list[int], need: Callable[[float], Fraction]
    ) -> None:
        self.size, self.n = size, len(size)
        self.places: list[tuple[int, int]] = []
        self.orders: list[tuple[int, int]] = []
        self.groups: list[list[int]] = []
        self.gaps: list[tuple[int, int, Fraction]] = []  # The least size between two.
        self.named: set[int] = set()
        for kind, *rest in rows:
            if kind == "stay":
                raise RejectedError("the rule stay needs today's layout")
            has_value = kind == "place" or (kind == "apart" and len(rest) == 3)
            value = rest.pop() if has_value else None
            members = [f - 1 for f in rest]
            self.named.update(members)
            if kind in ("first", "last", "place"):
                place: Any = {"first": 1, "last": self.n, "place": value}[kind]
                self.places.append((members[0], place - 1))
            if kind in ("before", "directly-before"):
                self.orders.append((members[0], members[1]))
            if kind in ("together", "directly-before"):
                self.groups.append(members)
            if kind == "apart" and (least := Fraction(1) if value is None else need(value)) > 0:
                self.gaps.append((members[0], members[1], least))

    def allow(self, order: list[int]) -> bool:
        at = {f: place for place, f in enumerate(order)}
        edges = [0, *accumulate(self.size[f] for f in order)]
        return (
            all(at[f] == place for f, place in self.places)
            and all(at[left] < at[right] for left, right in self.orders)
            and all(max(at[f] for f in g) - min(at[f] for f in g) < len(g) for g in self.groups)
            and all(
                edges[max(at[a], at[b])] - edges[min(at[a], at[b]) + 1] >= need
                for a, b, need in self.gaps
            )
        )

    def fixings(self) -> Fixings:
        n, fixings, groups = self.n, Fixings(self.n), list(self.groups)
        for left, right in self.orders:
            fixings.put_left(left, right)
        for f, place in self.places:
            for other in set(range(n)) - {f} if place in (0, n - 1) else ():
                fixings.put_left(*((f, other) if place == 0 else (other, f)))
        for (left, low), (right, high) in permutations(self.places, 2):
            if low < high and left != right:
                fixings.put_left(left, right)
                groups += [[left, right]] * (high == low + 1)
        for group in groups:  # No outsider stands between two members.
            for outsider in set(range(n)) - set(group):
                for member in group[1:]:
                    fixings.add(outsider, group[0], member, 1)
        return fixings

    def rows(self) -> Iterator[tuple[list[Term], Fraction | int, bool]]:
        """Terms whose sum is at least a side, that side, and whether the two are equal."""
        n = self.n
        for a, place in self.places:
            if 0 < place < n - 1:
                # With y = −1 left of a and +1 right of it, Σ weight·y is 0. Multiply by each y.
                weight = {j: 1 for j in range(n) if j != a} | {n: 2 * place - (n - 1)}
                for k in weight:
                    yield [(a, j, k, w) for j, w in weight.items() if j != k], -weight[k], True
        for a, b, need in self.gaps:
            # Σ share·(1 − s)/2 ≥ 1, where no facility counts for more than the whole need.
            shares = {k: min(self.size[k] / need, Fraction(1)) for k in range(n) if k not in (a, b)}
            yield [(k, a, b, -w) for k, w in shares.items()], 2 - sum(shares.values()), False

    def may_be_last(self, members: int) -> list[int]:
        """Of a bit set at the row's left end, leaving the gaps aside."""
        allowed, place = members, members.bit_count() - 1
        for f, own in self.places:
            allowed &= 1 << f if own == place else ~(1 << f)
        for left, right in self.orders:
            allowed &= ~((members >> right & 1) << left)
        for group in self.groups:
            if 0 < sum(members >> f & 1 for f in group) < len(group):
                allowed &= sum(1 << f for f in group)
        return [f for f in range(self.n) if allowed >> f & 1]
