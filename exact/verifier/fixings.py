"""What is known at a node of a tree, and all that follows from it."""

from copy import copy


class Fixings:
    """Facility n is a mark at the row's right end, with no length and no flow.

    Seen from r, two facilities with the same `side[r]` stand on the same side, and two with
    opposite numbers on opposite sides. Of any others nothing is known.
    """

    def __init__(self, n: int) -> None:
        self.end = n
        self.side = [list(range(1, n + 2)) for _ in range(n)] + [[1] * n + [n + 1]]
        self.possible = True

    def copy(self) -> "Fixings":
        other = copy(self)
        other.side = self.side.copy()  # They share each row until one of them changes it.
        return other

    def put_left(self, left: int, right: int) -> None:
        self.add(right, left, self.end, -1)

    def add(self, r: int, i: int, j: int, sign: int) -> None:
        """A sign of −1 puts r between i and j, and +1 keeps it from there."""
        side, facts = self.side, [(r, i, j, sign)]
        while facts and self.possible:
            r, i, j, sign = facts.pop()
            row = side[r]
            kept, lost = row[i], sign * row[j]
            self.possible = kept != -lost
            if abs(kept) == abs(lost):
                continue
            row = side[r] = row.copy()
            old = [p for p, label in enumerate(row) if abs(label) == abs(kept)]
            for q in [q for q, label in enumerate(row) if abs(label) == abs(lost)]:
                row[q] = kept if row[q] == lost else -kept
                for p in old:  # Exactly one of r, p and q is in the middle.
                    if row[p] != row[q]:
                        facts += [(p, r, q, 1), (q, r, p, 1)]
                    elif side[p][r] == side[p][q]:
                        facts.append((q, r, p, -1))
                    elif side[q][r] == side[q][p]:
                        facts.append((p, r, q, -1))
