"""One round's search for violated rows, which the threads share."""

import math
from collections.abc import Callable, Sequence
from functools import partial
from typing import TypeVar

import numpy as np

from ...common.arrays import Floats, Ints
from ...common.tracker import Tracker
from .cliques import LARGEST_ENUMERATED, are_joined, clique_row, grown, improved, most_stretched
from .network import Network
from .paths import BATCH, empty_trees, grow_trees
from .rows import Pool
from .stars import violated_stars

Found = TypeVar("Found")

_JITTER = 1e-7  # Breaks ties between paths, another way in each round.
_LEAST_STRETCH = 1 + 1e-7


class Separation:
    def __init__(self, network: Network, tracker: Tracker, entries: float) -> None:
        """A round's stars get about so many `entries`."""
        self._network, self._tracker, self._entries = network, tracker, entries
        self._n = n = len(network.sizes)
        self._trees, self._rng = empty_trees(n, n), np.random.default_rng(tracker.limits.seed)
        self._lengths = network.whole(network.least)
        self._stretches = [math.inf]  # Those that the search has met under these lengths.

    @property
    def objective(self) -> float:
        """At lengths that are stretched until all rows that it has met hold."""
        network = self._network
        lengths = np.maximum(max(self._stretches) * network.tick * self._lengths, network.least)
        return float(network.flows @ lengths)

    def stars(self, lengths: Floats) -> list[Pool] | None:
        """Take new lengths. None if the run is halted first."""
        n, rng, network = self._n, self._rng, self._network
        self._lengths = network.whole(lengths * (1 + _JITTER * rng.random(len(lengths))))
        largest = np.where(rng.random(n) < 0.5, self._sizes(n), n)
        largest[rng.random(n) * largest.sum() > self._entries] = 0

        def from_batch(first: int) -> tuple[Pool, float]:
            batch = self._trees.batch(first)
            grow_trees(network, self._lengths, first, batch)
            own = largest[first : first + BATCH]
            return violated_stars(network, self._lengths, first, batch, own)

        found = self._shared([partial(from_batch, first) for first in range(0, n, BATCH)])
        if self._tracker.halted:
            return None
        self._stretches = [stretch for _, stretch in found]
        return [pool for pool, _ in found]

    def cliques(self, count: int, held: Sequence[Ints]) -> list[Pool]:
        """So many from random seeds, and a third as many from sets that are `held`."""
        rng, given = self._rng, (self._network, self._trees, self._network.tick)
        starts = zip(rng.integers(self._n, size=count), self._sizes(count), strict=True)
        searches = [(most, partial(grown, *given, seed, most)) for seed, most in starts]
        for at in rng.permutation(len(held))[: count // 3]:
            searches.append((len(held[at]), partial(improved, *given, held[at])))
        searches.sort(key=lambda pair: -pair[0])
        found = self._shared([partial(self._row, search) for _, search in searches])
        return [pool for pools in found for pool in pools]

    def worst_clique(self) -> list[Pool] | None:
        """None if there are too many sets to try."""
        if self._n > LARGEST_ENUMERATED:
            return None
        return self._row(partial(most_stretched, self._network, self._trees))

    def _row(self, search: Callable[[], tuple[Ints, float]]) -> list[Pool]:
        members, stretch = search()
        self._stretches.append(stretch)
        if stretch < _LEAST_STRETCH or len(members) < 3 or not are_joined(self._trees, members):
            return []
        return [clique_row(self._network, self._lengths, self._trees, members)]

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
