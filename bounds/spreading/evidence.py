"""The multipliers behind a spreading bound, and their paths, as a certificate holds them.

A clique's paths would take |S|² lists. So all that one facility sends is added up arc by arc.
"""

import math
from collections import defaultdict
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from ...common.arrays import Floats, Ints
from ..star import FEWEST_PACKED
from ..star.packing import packed_numbers
from .network import Network
from .paths import BATCH, add_paths, empty_trees, grow_trees
from .proximal import MULTIPLIER_BITS
from .rows import Origins


def allowance(n: int) -> float:
    """The share of a bound that is set aside for its certificate to round in."""
    return 1e-6 if n >= FEWEST_PACKED else 1e-11


class Sending(NamedTuple):
    """What one facility sends, in the network's numbers and units."""

    sender: int
    edges: Ints
    amounts: Floats  # Positive from an edge's first end to its second.
    stars: list[tuple[Ints, float]]  # Receivers and a multiplier.

    def arcs(self, network: Network) -> Ints:
        """Tails and heads, in the instance's numbers."""
        ends = network.facilities[network.ends[self.edges]]
        return np.where(self.amounts[:, None] > 0, ends, ends[:, ::-1])


class SpreadingEvidence(NamedTuple):
    network: Network
    origins: Origins
    multipliers: Floats
    allowance: float  # In the network's units.
    threads: int

    def sendings(self) -> Iterator[Sending]:
        by_batch: dict[int, dict[int, list[int]]]
        by_batch = defaultdict(lambda: defaultdict(list))
        for row, (lengths, senders) in enumerate(zip(*self.origins[:2], strict=True)):
            for first in np.unique(senders // BATCH * BATCH).tolist():
                by_batch[first][id(lengths)].append(row)
        firsts = range(0, len(self.network.sizes), BATCH)
        with ThreadPoolExecutor(self.threads) as pool:
            for at in range(0, len(firsts), 4 * self.threads):
                own = firsts[at : at + 4 * self.threads]
                for batch in pool.map(self._batch, own, [by_batch[f].values() for f in own]):
                    yield from batch

    def cliques(self) -> Iterator[tuple[Ints, float]]:
        is_clique = self.origins.receivers == 0
        return zip(self.origins.senders[is_clique], self.multipliers[is_clique], strict=True)

    def to_json(self, spare: float = 0.0) -> dict[str, Any]:
        network, n = self.network, len(self.network.sizes)
        length = network.length
        spare = spare / (network.size_unit * network.flow_unit) + self.allowance
        # Rounding an amount leaves each of its ends short or its edge overloaded, by half a unit.
        amount_unit = _power_below(spare / (2 * length * n * len(network.flows)))
        amount_unit = max(amount_unit, _power_below(2.0**-58 * network.flows.sum()))
        unit = _power_below(spare / (4 * length**3 * (len(self.multipliers) + 1)))
        unit = max(
            unit, _power_below(self.multipliers.max(initial=0) * 2.0 ** (1 - MULTIPLIER_BITS))
        )

        def row(members: Ints, multiplier: float) -> list[int]:
            return [int(multiplier / unit), *np.sort(network.facilities[members] + 1).tolist()]

        senders: list[Any] = [None] * n
        for sending in self.sendings():
            senders[network.facilities[sending.sender]] = {
                "stars": [row(*star) for star in sending.stars],
                **_arcs(sending.arcs(network), np.rint(np.abs(sending.amounts) / amount_unit), n),
            }
        scale = Fraction(amount_unit) * Fraction(network.flow_unit)
        weight = Fraction(unit) * Fraction(network.flow_unit) / Fraction(network.size_unit) ** 2
        return {
            "kind": "spreading",
            "scale": list(scale.as_integer_ratio()),
            "weight": list(weight.as_integer_ratio()),
            "cliques": [row(*clique) for clique in self.cliques()],
            "senders": senders,
        }

    def _batch(self, first: int, by_lengths: Any) -> list[Sending]:
        network, origins, n = self.network, self.origins, len(self.network.sizes)
        count, sizes = min(BATCH, n - first), network.sizes
        trees, amounts = empty_trees(count, n), np.zeros((count, len(network.flows)))
        stars: list[list[tuple[Ints, float]]] = [[] for _ in range(count)]
        for rows in by_lengths:
            grow_trees(network, origins.lengths[rows[0]], first, trees)
            demands = np.zeros((count, n))
            for row in rows:
                senders, multiplier = origins.senders[row].astype(int), self.multipliers[row]
                lanes, members = senders[senders // BATCH == first // BATCH] - first, senders
                if receivers := origins.receivers[row]:
                    members = trees.order[lanes[0], 1 : receivers + 1].copy()
                    stars[lanes[0]].append((members, multiplier))
                demands[np.ix_(lanes, members)] += multiplier
            add_paths(network, trees, demands * sizes * sizes[first : first + count, None], amounts)
        used = map(np.flatnonzero, amounts)
        return [
            Sending(first + lane, edges, amounts[lane, edges], stars[lane])
            for lane, edges in enumerate(used)
        ]


def _power_below(value: float) -> float:
    return math.ldexp(0.5, math.frexp(max(value, 1e-150))[1])


def _arcs(arcs: Ints, amounts: Floats, n: int) -> dict[str, Any]:
    arcs, amounts = arcs[amounts > 0], amounts[amounts > 0].astype(np.int64)
    if n < FEWEST_PACKED:
        return {"arcs": np.column_stack([amounts, arcs + 1]).tolist()}
    codes = arcs[:, 0] * n + arcs[:, 1]
    order = np.argsort(codes)
    lists = np.diff(codes[order], prepend=0), amounts[order]
    return {"count": len(codes), "packed": list(map(packed_numbers, lists))}
