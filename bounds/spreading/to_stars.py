"""Starting the star bound from a spreading bound, which the stars alone would take minutes to pass.

An amount f that s sends along the arc from p to t is the triangle inequality d_st ≤ d_sp + d_pt:
in each other star r, the cut (s, −p, t) with the multiplier l_r·f/2. A star row of s is the square
of Σ l_t·y_st, so it adds to the block of s. A clique row follows from the simplices alone.
"""

from typing import TYPE_CHECKING

import numpy as np

from ...common.arrays import Floats, Ints
from ...common.sdp.cliques.pool import SIZES, Pool
from .evidence import Sending, SpreadingEvidence
from .network import Network

if TYPE_CHECKING:
    from ..star.engine import Engine

_LEFT_OUT = 0.01  # Of all amounts. The smallest are a third of the triangles, and soon regained.


def start_stars(evidence: SpreadingEvidence, engine: "Engine", most_cuts: int) -> Pool:
    """Fill the engine's blocks, and return at most so many cuts for each star."""
    network, n = evidence.network, engine.n
    sendings, sizes = list(evidence.sendings()), np.empty(n)
    sizes[network.facilities] = network.sizes
    factors = engine.sigma * network.flow_unit * network.size_unit * sizes / 2
    upper = np.triu_indices(n - 1, 1)
    for sending in sendings:
        centre, vectors = network.facilities[sending.sender], np.zeros((len(sending.stars), n))
        for vector, (receivers, multiplier) in zip(vectors, sending.stars, strict=True):
            vector[network.facilities[receivers]] = np.sqrt(multiplier) * network.sizes[receivers]
        vectors = np.delete(vectors, centre, axis=1)
        block = factors[centre] * vectors.T @ vectors
        engine.stars.block[centre], engine.stars.diagonal[centre] = block[upper], block.diagonal()
    codes, amounts = _triangles(network, sendings, most_cuts)
    counts, members = np.zeros((n, len(SIZES)), np.int64), np.zeros((n, codes.size + 1), np.uint16)
    multipliers = np.zeros((n, len(codes) + 1))
    for r in range(n):
        others = (codes // 2 != r).all(axis=1)
        own = codes[others]
        counts[r, 0], members[r, : own.size] = len(own), (own - 2 * (own // 2 > r)).ravel()
        multipliers[r, : len(own)] = factors[r] * amounts[others]
    return Pool(counts, members, multipliers, multipliers.copy())


def _triangles(network: Network, sendings: list[Sending], most: int) -> tuple[Ints, Floats]:
    """Their members as a star's pool writes them, and their amounts."""
    arcs = np.concatenate([own.arcs(network) for own in sendings])
    senders = network.facilities[[own.sender for own in sendings]]
    senders = np.repeat(senders, [len(own.edges) for own in sendings])
    amounts = np.abs(np.concatenate([own.amounts for own in sendings]))
    is_detour = (arcs != senders[:, None]).all(axis=1)
    codes = np.sort(2 * np.column_stack([senders, arcs])[is_detour] + [0, 1, 0], axis=1)
    codes, same = np.unique(codes ^ codes[:, :1] & 1, axis=0, return_inverse=True)
    amounts = np.bincount(same.ravel(), amounts[is_detour])
    largest = np.argsort(-amounts)[:most]
    kept = np.sort(largest[np.cumsum(amounts[largest]) <= (1 - _LEFT_OUT) * amounts.sum()])
    return codes[kept], amounts[kept]
