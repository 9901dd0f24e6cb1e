"""What a node knows about its layouts, closed under transitivity.

Facility n is a dummy at the row's right end, so that "i is left of j" reads "j is between i and
the dummy". Every fact is then an entry of a star: (r, i, j, −1) if r is between i and j, and
(r, i, j, +1) if it is not.
"""

from itertools import permutations
from typing import NamedTuple

import numpy as np

from ..common.arrays import Ints
from ..common.kernels.compiled import kernel
from ..common.rules.ruleset import Rules
from ..common.sdp.ordering import roles, subsets


class Fixings(NamedTuple):
    sides: Ints  # In row r, equal labels stand on one side of r, and opposite labels on both.

    @staticmethod
    def none(n: int) -> "Fixings":
        sides = np.tile(np.arange(1, n + 2, dtype=np.int16), (n + 1, 1))
        sides[n, :n] = 1
        return Fixings(sides)

    @staticmethod
    def of(rules: Rules) -> "Fixings | None":
        """What the rules decide, or None if that shows them to contradict each other."""
        n, none = rules.n, Fixings.none(rules.n)
        orders, groups = list(rules.orders), list(rules.groups)
        for f, place in rules.places:
            others = [other for other in range(n) if other != f and place in (0, n - 1)]
            orders += [(other, f) if place else (f, other) for other in others]
        for (left, low), (right, high) in permutations(rules.places, 2):
            if low < high and left != right:
                orders.append((left, right))
                groups += [(left, right)] * (high == low + 1)
        facts = [none.left_of(*pair) for pair in orders]
        for first, *rest in groups:
            facts += [(k, first, f, 1) for k in {*range(n)} - {first, *rest} for f in rest]
        return none.given(np.array(facts)) if facts else none

    @property
    def n(self) -> int:
        return len(self.sides) - 1

    def fix_anything(self) -> bool:
        return not np.array_equal(self.sides, Fixings.none(self.n).sides)

    def given(self, facts: Ints) -> "Fixings | None":
        """These fixings with more facts, or None if no layout can have them all."""
        sides = self.sides.copy()
        facts = np.array(facts, np.int64, order="C").reshape(-1, 4)
        return Fixings(sides) if _spread(sides, facts) else None

    def left_of(self, left: int, right: int) -> tuple[int, int, int, int]:
        return right, left, self.n, -1

    def order(self) -> Ints:
        """+1 where the row's facility is known to be left of the column's, −1 if right, else 0."""
        sides, end = self.sides[:-1, :-1], self.sides[:-1, -1:]
        return (sides == end).astype(np.int64) - (sides == -end)

    def barred(self, size: int) -> Ints:
        """For each triple of the first `size` facilities, which members cannot be its middle."""
        (i, j, k), sides = subsets(size, 3).T, self.sides
        return np.array([sides[r, p] == sides[r, q] for r, p, q in roles(i, j, k)])

    def allows(self, layout: Ints) -> bool:
        place = np.append(np.argsort(layout), self.n)
        seen = np.sign(place - place[:, None]) * np.sign(self.sides)
        return bool((seen == np.take_along_axis(seen, self.leaders(), axis=1)).all())

    def leaders(self) -> Ints:
        """For each r and j, the first facility whose side of r decides that of j."""
        labels = np.abs(self.sides)
        return np.asarray((labels[:, :, None] == labels[:, None, :]).argmax(axis=2))

    def only_layout(self) -> Ints | None:
        """The layout, up to its mirror image, once every triple has its middle."""
        n, sides = self.n, self.sides[:-1, :-1]
        others = np.abs(sides[~np.eye(n, dtype=bool)].reshape(n, n - 1))
        if (others != others[:, :1]).any():
            return None
        end = np.argmin((sides[:, :, None] == -sides[:, None, :]).sum(axis=(1, 2)))
        place = 1 + (sides == -sides[:, [end]]).sum(axis=0)
        place[end] = 0
        return np.argsort(place)

    def layout_near(self, guide: Ints) -> Ints | None:
        """Algorithm 4: order each pair as `guide` does, the farthest first, unless that is barred.

        Facts about middles can lead it into a dead end, and then there is no layout.
        """
        p, q = np.triu_indices(self.n, 1)
        turn = np.argsort(p - q, kind="stable")
        sides = self.sides.copy()
        if not _order_in_turn(sides, guide[p[turn]], guide[q[turn]]):
            return None
        return np.argsort(-Fixings(sides).order().sum(axis=1))


@kernel
def _spread(sides: Ints, given: Ints) -> bool:
    """Join labels, and give each triple that this touches exactly one middle."""
    facts = [(fact[0], fact[1], fact[2], fact[3]) for fact in given]
    size = len(sides)
    while facts:
        r, i, j, sign = facts.pop()
        kept, lost = sides[r, i], sign * sides[r, j]
        if kept == -lost:
            return False
        if kept == lost:
            continue
        for q in range(size):
            if abs(sides[r, q]) != abs(lost):
                continue
            for p in range(size):
                if abs(sides[r, p]) != abs(kept):
                    continue
                if (sides[r, p] == kept) != (sides[r, q] == lost):
                    facts.append((p, r, q, 1))
                    facts.append((q, r, p, 1))
                elif sides[p, r] == sides[p, q]:
                    facts.append((q, r, p, -1))
                elif sides[q, r] == sides[q, p]:
                    facts.append((p, r, q, -1))
        for q in range(size):
            if abs(sides[r, q]) == abs(lost):
                sides[r, q] = kept if sides[r, q] == lost else -kept
    return True


@kernel
def _order_in_turn(sides: Ints, lefts: Ints, rights: Ints) -> bool:
    end = len(sides) - 1
    fact = np.full((1, 4), end, np.int64)
    for turn in range(len(lefts)):
        left, right = lefts[turn], rights[turn]
        if abs(sides[right, left]) != abs(sides[right, end]):
            before = sides.copy()
            fact[0, 0], fact[0, 1], fact[0, 3] = right, left, -1
            if not _spread(sides, fact):
                for r in range(end):
                    for f in range(end + 1):
                        sides[r, f] = before[r, f]
                fact[0, 3] = 1
                if not _spread(sides, fact):
                    return False
    return True
