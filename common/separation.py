"""Finding the cuts of chosen families that a matrix violates most."""

from collections.abc import Callable, Iterable, Iterator
from typing import Literal, NamedTuple

import numpy as np

from common.arrays import Floats, Ints
from common.cut_search import Shortlist, enumerate_cuts, grow_cliques
from common.cuts import WIDTH, cut_keys, salts
from common.ordering import star
from common.sdp import SdpModel
from common.tracker import Tracker

Family = Literal["triangle", "star-pentagonal"]

# §5.3 discounts the violation of a cut with many rows.
_WORTH = {3: 1.0, 5: 0.7, 6: 0.4, 7: 0.5}


class Search(NamedTuple):
    """One thread's share of a separation."""

    model: SdpModel
    matrix: Floats
    tracker: Tracker
    member: int
    random: Ints
    shortlist: Shortlist

    def share(self, count: int) -> Ints:
        return np.arange(self.member, count, self.tracker.team.size)

    def block(self, rows: Ints) -> tuple[Floats, Ints]:
        return self.matrix[np.ix_(rows, rows)], rows + 1

    def stars(self) -> Iterator[tuple[Floats, Ints]]:
        for centre in self.share(self.model.n):
            if not self.tracker.halted:
                yield self.block(star(self.model.n, centre))

    def enumerate(
        self, block: Floats, labels: Ints, k: int, first_rows: Ints | None = None
    ) -> None:
        first_rows = np.arange(len(block)) if first_rows is None else first_rows
        enumerate_cuts(block, labels, shape(k), _WORTH[k], first_rows, self.shortlist)


Separator = Callable[[Search], None]


def shape(k: int) -> Floats:
    """The weights of a cut on k different rows."""
    return np.array([1.0 + (k == 6)] + [1.0] * (k - 1))


def triangles(search: Search) -> None:
    """All of (3.22)."""
    order = len(search.matrix)
    search.enumerate(search.matrix, np.arange(1, order + 1), 3, search.share(order))


def star_triangles(search: Search) -> None:
    """The triangles on pairs that share a facility: (2.14) and (2.15)."""
    for block, labels in search.stars():
        search.enumerate(block, labels, 3)


def star_pentagonals(search: Search) -> None:
    """All of P* in SDP4."""
    for block, labels in search.stars():
        search.enumerate(block, labels, 5)


def greedy_star_cliques(k: int) -> Separator:
    def separator(search: Search) -> None:
        for block, labels in search.stars():
            if len(block) >= k:
                tries = len(block) ** 2 // 4
                grow_cliques(block, labels, k, _WORTH[k], tries, search.random, search.shortlist)

    return separator


# For each family, a cheap search that finds most of what matters, and the thorough one.
QUICK: dict[Family, tuple[Separator, ...]] = {
    "triangle": (star_triangles,),
    "star-pentagonal": (greedy_star_cliques(5),),
}
THOROUGH: dict[Family, tuple[Separator, ...]] = {
    "triangle": (triangles,),
    "star-pentagonal": (star_pentagonals,),
}


def separate(
    tracker: Tracker,
    model: SdpModel,
    matrix: Floats,
    known: Ints,
    separators: Iterable[Separator],
    count: int,
    least_violation: float,
) -> Ints:
    """Up to `count` cuts that are not among `known`, the most violated first."""
    separators = list(separators)
    matrix = np.ascontiguousarray(matrix, np.float32)
    salt = salts(len(matrix))
    keys = np.sort(cut_keys(known, salt))
    seeds = tracker.rng.integers(1, 2**63, (tracker.team.size, 1), dtype=np.uint64)

    def work(member: int) -> Shortlist:
        scores, cuts = np.full(count, least_violation), np.zeros((count, WIDTH), np.int32)
        shortlist = Shortlist(scores, cuts, keys, salt, np.zeros(8 * count + 1, np.int64))
        for separator in separators:
            separator(Search(model, matrix, tracker, member, seeds[member].copy(), shortlist))
        return shortlist

    lists = tracker.team.each(work)
    scores = np.concatenate([shortlist.scores for shortlist in lists])
    cuts = np.concatenate([shortlist.cuts for shortlist in lists])
    _, distinct = np.unique(cut_keys(cuts, salt), return_index=True)
    distinct = distinct[scores[distinct] > least_violation]
    return cuts[distinct[np.argsort(-scores[distinct], kind="stable")[:count]]]
