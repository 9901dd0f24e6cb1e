"""Running separators on all threads, and keeping the cuts that a matrix violates most."""

from collections.abc import Callable, Iterable, Iterator
from math import comb
from typing import NamedTuple, Protocol

import numpy as np

from ..arrays import Floats, Ints
from ..tracker import Tracker
from .cut_search import Shortlist, enumerate_cuts, offer_listed
from .cuts import WIDTH, cut_keys, salts
from .ordering import star

# §5.3 discounts the violation of a cut with many rows.
WORTH = {3: 1.0, 5: 0.7, 6: 0.4, 7: 0.5}
_MOST_ENUMERATED = 1e7


class Shape(Protocol):
    """What separators read of a model."""

    @property
    def n(self) -> int: ...

    @property
    def fixed(self) -> int: ...


class Search(NamedTuple):
    """One thread's share of a separation."""

    model: Shape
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
        enumerate_cuts(block, labels, shape(k), WORTH[k], first_rows, self.shortlist)

    def offer(self, cuts: Ints, scores: Floats) -> None:
        offer_listed(cuts.astype(np.int32), scores.astype(np.float64), self.shortlist)


Separator = Callable[[Search], None]


def can_enumerate(rows: int, k: int) -> bool:
    return comb(rows, k) * 2 ** (k - 1) * (k if k == 6 else 1) <= _MOST_ENUMERATED


def shape(k: int) -> Floats:
    """The weights of a cut on k different rows."""
    return np.array([1.0 + (k == 6)] + [1.0] * (k - 1))


def separate(
    tracker: Tracker,
    model: Shape,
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
