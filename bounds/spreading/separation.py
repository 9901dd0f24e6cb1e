"""One round's search for violated rows, which the threads share."""

import math
from collections.abc import Callable
from functools import partial
from typing import TypeVar

import numpy as np

from ...common.arrays import Floats, Ints
from ...common.tracker import Tracker
from .cliques import are_joined, clique_row, grown, improved, most_stretched
from .network import Network
from .paths import BATCH, empty_trees, grow_trees
from .rows import Pool, room_for
from .stars import choose_stars, star_rows

Found = TypeVar("Found")

_SMALL_STARS = 0.25  # The share of the centres that try only a random number of receivers.
_SENDERS = 4  # Times n: the most members of a round's cliques, each of which walks its own tree.
_JITTER = 1e-7  # Breaks ties between paths, another way in each round.
_LEAST_STRETCH = 1 + 1e-7


class Separation:
    def __init__(self, network: Network, tracker: Tracker, entries: float) -> None:
        """A round's stars get about so many `entries`."""
        self._network, self._tracker, self._entries = network, tracker, entries
        self._n = n = len(network.sizes)
        self._trees, self._rng = empty_trees(n, n), np.random.default_rng(tracker.limits.seed)
        self._lengths = network.whole(network.least)
        self._stretches = [math.inf]

    @property
    def stretch(self) -> float:
        """The factor on the last lengths with which all rows that it has met would hold."""
        return max(self._stretches)

    @property
    def objective(self) -> float:
        network = self._network
        lengths = np.maximum(self.stretch * network.tick * self._lengths, network.least)
        return float(network.flows @ lengths)

    def rows(self, lengths: Floats, cliques: int, active: Ints) -> list[Pool] | None:
        """Stars, cliques from random seeds, and a third as many from sets that are `active`.

        None if the run is halted first.
        """
        n, rng, network, trees = self._n, self._rng, self._network, self._trees
        self._lengths = network.whole(lengths * (1 + _JITTER * rng.random(len(lengths))))
        largest = np.where(rng.random(n) < _SMALL_STARS, self._sizes(n), n)
        counts, sides = np.zeros(n, np.int64), np.zeros(n)

        def search_from(first: int) -> float:
            grow_trees(network, self._lengths, first, trees.batch(first))
            return choose_stars(network, trees, first, largest, counts, sides)

        stretches = self._shared([partial(search_from, first) for first in range(0, n, BATCH)])
        if self._tracker.halted:
            return None
        self._stretches = stretches
        counts[rng.random(n) * room_for(network, counts).sum() > self._entries] = 0
        starts = zip(rng.integers(n, size=cliques), self._sizes(cliques), strict=True)
        searches = [(most, partial(grown, network, trees, seed, most)) for seed, most in starts]
        for at in rng.permutation(len(active))[: cliques // 3]:
            searches.append((len(active[at]), partial(improved, network, trees, active[at])))
        searches = _affordable([searches[at] for at in rng.permutation(len(searches))], n)
        tasks: list[Callable[[], Pool | None]] = [
            partial(star_rows, network, self._lengths, trees, counts, sides),
            *(partial(self._clique, search) for _, search in searches),
        ]
        return [pool for pool in self._shared(tasks) if pool is not None]

    def worst_clique(self) -> Pool | None:
        """Of all sets, under the last lengths."""
        return self._clique(partial(most_stretched, self._network, self._trees))

    def _clique(self, search: Callable[[], tuple[Ints, float]]) -> Pool | None:
        members, stretch = search()
        self._stretches.append(stretch)
        if stretch < _LEAST_STRETCH or len(members) < 3 or not are_joined(self._trees, members):
            return None
        return clique_row(self._network, self._lengths, self._trees, members)

    def _sizes(self, count: int) -> Ints:
        """Spread evenly in the logarithm, with some more of the whole."""
        sizes = np.exp(self._rng.uniform(math.log(3), math.log(1.5 * self._n), count))
        return np.minimum(sizes.astype(np.int64), self._n)

    def _shared(self, tasks: list[Callable[[], Found]]) -> list[Found]:
        """Their outcomes in order, whichever thread took each. A halted run leaves some out."""
        outcomes: dict[int, Found] = {}
        waiting = iter(range(len(tasks)))

        def work(member: int) -> None:
            for at in waiting:
                if not self._tracker.halted:
                    outcomes[at] = tasks[at]()

        self._tracker.team.each(work)
        return [outcomes[at] for at in sorted(outcomes)]


def _affordable(searches: list[tuple[int, Found]], n: int) -> list[tuple[int, Found]]:
    """By their sizes. The largest come first, so that the threads end together."""
    kept, room = [], _SENDERS * max(n, 100)
    for size, search in searches:
        if size <= room:
            kept.append((size, search))
            room -= size
    return sorted(kept, key=lambda pair: -pair[0])
