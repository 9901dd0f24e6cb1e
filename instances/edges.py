"""From a list of edges or moves to a matrix of flows."""

from typing import NamedTuple

import numpy as np

from ..common.arrays import Floats, Ints
from ..common.decimals import decimal_scale
from ..common.instance import check_size
from .account import Account, counted
from .parsed import Parsed
from .request import Request


class Edges(NamedTuple):
    n: int
    sources: Ints  # From 0.
    targets: Ints

    def added_up(self, weights: Floats | None = None) -> Floats:
        """Repeats add up as decimals: 0.1 and 0.2 make 0.3."""
        check_size(self.n)
        pairs = self.sources.astype(np.int64) * self.n + self.targets
        scale = None if weights is None else decimal_scale(weights)
        if weights is not None and scale:
            weights = np.rint(weights * float(scale))
        sums = np.bincount(pairs, weights, self.n**2).astype(np.float64, copy=False)
        return (sums / float(scale) if scale else sums).reshape(self.n, self.n)

    def distinct(self, directed: bool = False) -> int:
        ends = self.sources.astype(np.int64), self.targets.astype(np.int64)
        first, second = ends if directed else (np.minimum(*ends), np.maximum(*ends))
        return len(np.unique(first * self.n + second))

    def fit(self, count: float) -> bool:
        """Whether a header's count of edges fits. Each may be listed in both directions."""
        listed = len(self.sources)
        return count == listed or (2 * count == listed and count == self.distinct())

    def as_graph(self, request: Request, account: Account) -> Parsed:
        """Without weights an edge counts once, however often it is listed."""
        times = self.added_up()
        np.fill_diagonal(times, 0)
        if request.reading == "directed":
            return Parsed(times)
        repeated = int(np.count_nonzero(times + times.T > 1)) // 2
        once = f"an edge counts once, though {counted(repeated, 'is', 'are')} listed again"
        is_mirrored = times.max() == 1 and np.array_equal(times, times.T)
        if repeated and request.reading == "auto" and is_mirrored:
            account.warn(f"{once}; --reading directed adds them up")
        elif repeated and request.reading == "auto":
            account.guess(once, "--reading directed adds them up", "--reading pairs")
        return Parsed(np.minimum(times, 1), reading="pairs")

    def as_flows(self, weights: Floats | None, request: Request, account: Account) -> Parsed:
        if weights is None:
            return self.as_graph(request, account)
        flows = self.added_up(np.abs(weights))  # Only a pattern has signs, which must not cancel.
        np.fill_diagonal(flows, 0)
        if request.reading == "auto" and flows.any() and np.array_equal(flows, flows.T):
            account.warn(
                "each flow is listed in both directions, and counts once; "
                "--reading directed adds the two"
            )
        return Parsed(flows)
