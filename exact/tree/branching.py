"""The branching rules: those of §5.4.2, and one on triples."""

from typing import Literal, NamedTuple

import numpy as np

from ...bounds.fixings import Fixings
from ...common.arrays import Floats, Ints
from ...common.sdp.ordering import subsets
from .options import Rule
from .splits import Split

_LEAST_DOUBT = 0.03


class Point(NamedTuple):
    """A relaxation's solution."""

    distances: Floats  # The length between each two facilities.
    middles: Floats  # Three rows, and a column for each triple: each member's share of the middle.
    order: Floats  # y of (3.8). It is zero until the mirror symmetry is broken.
    tight_gaps: tuple[tuple[int, int], ...] = ()  # The ends of the rules `apart` that bind.

    def guide(self) -> Ints:
        """A layout that resembles it."""
        if self.order.any():
            return np.argsort(-self.order.sum(axis=1), kind="stable")
        one, other = np.unravel_index(self.distances.argmax(), self.distances.shape)
        return np.argsort(self.distances[one] - self.distances[other], kind="stable")


def choose(
    rule: Rule, point: Point, widths: Floats, fixings: Fixings, layout: Ints | None
) -> Split:
    """`layout` is the best one known that the fixings allow. They leave more than one."""
    if rule == "triple":
        return _across_a_gap(point, widths, fixings) or _widest_triple(point, fixings)
    if rule == "r2":
        return min(_outermost(fixings, "first"), _outermost(fixings, "last"), key=_children)
    i, j = np.triu_indices(fixings.n, 1)
    if rule == "r1" and layout is not None:
        i, j = layout[:-1], layout[1:]
    decided = np.abs(point.order[i, j])
    score = decided if rule == "least-fractional" else -decided
    best = np.argmax(np.where(fixings.order()[i, j] == 0, score, -np.inf))
    return Split("first", [int(i[best]), int(j[best])])


def _widest_triple(point: Point, fixings: Fixings) -> Split:
    """Three facilities that stand far apart, and leave their middle in doubt.

    Deciding such a triple moves the whole layout, while close neighbours only change places.
    """
    triples = subsets(fixings.n, 3)
    (i, j, k), between = triples.T, point.distances
    score = (between[i, j] + between[i, k] + between[j, k]) * (1 - point.middles.max(axis=0))
    undecided = fixings.barred(fixings.n).sum(axis=0) < 2
    return Split("middle", triples[np.argmax(np.where(undecided, score, -np.inf))].tolist())


def _across_a_gap(point: Point, widths: Floats, fixings: Fixings) -> Split | None:
    """A rule's two ends, and a facility that may or may not stand between them.

    The relaxation keeps such a rule on average, by mixing layouts with too little room and with
    too much. A long facility whose side is in doubt tells these apart.
    """
    triples, best = subsets(fixings.n, 3), (0.0, [0])
    undecided = fixings.barred(fixings.n).sum(axis=0) < 2
    for a, b in point.tight_gaps:
        is_end = (triples == a) | (triples == b)
        own = np.flatnonzero((is_end.sum(axis=1) == 2) & undecided)
        role = is_end[own].argmin(axis=1)
        k, share = triples[own, role], point.middles[role, own]
        doubt = np.where(np.minimum(share, 1 - share) > _LEAST_DOUBT, share * (1 - share), 0)
        score = doubt * widths[k]
        if len(own):
            best = max(best, (float(score.max()), triples[own[score.argmax()]].tolist()))
    return Split("middle", best[1]) if best[0] else None


def _outermost(fixings: Fixings, kind: Literal["first", "last"]) -> Split:
    """(R2): the facilities that can take the outermost place that is still open."""
    follows = fixings.order() == (-1 if kind == "first" else 1)
    unplaced = np.ones(fixings.n, bool)
    while len(free := np.flatnonzero(unplaced & ~follows[:, unplaced].any(axis=1))) == 1:
        unplaced[free] = False
    return Split(kind, free.tolist())


def _children(split: Split) -> int:
    return len(split.facilities)
