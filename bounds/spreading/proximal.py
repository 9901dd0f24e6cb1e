"""Proximal steps on the rows in hand, and the bound that any multipliers prove."""

import math

import numpy as np

from ...common.arrays import EPSILON, Floats
from .network import Network
from .rows import Matrix, hildreth, loads

_MEAN_SHARE = 0.1  # Of the mean length in each edge's step, so that a short one can grow.
MULTIPLIER_BITS = 120  # A certificate has this many below the largest multiplier's first.


def proximal_step(
    network: Network,
    matrix: Matrix,
    centre: Floats,
    multipliers: Floats,
    step: float,
    sweeps: int,
    rng: np.random.Generator,
) -> Floats:
    """Minimise Σ c·d + (d − centre)²/2σ roughly, and return d. It updates the multipliers.

    With σ = step·centre/c, an edge grows by `step` times its relative overload.
    """
    steps = step * ((1 - _MEAN_SHARE) * centre + _MEAN_SHARE * centre.mean()) / network.flows
    overload = loads(matrix, multipliers, len(centre)) - network.flows
    free = centre - network.least + steps * overload
    hildreth(matrix, rng.permutation(len(multipliers)), steps, free, multipliers, sweeps)
    return np.asarray(network.least + np.clip(free, 0, 2 * network.length))


def proved(network: Network, matrix: Matrix, multipliers: Floats) -> tuple[float, Floats]:
    """A bound, and the multipliers behind it.

    No flow is longer than the row, so that is the price of an overload. The multipliers are first
    scaled down as far as that saves more than it loses.
    """
    flows, length = network.flows, network.length
    load = loads(matrix, multipliers, len(flows))
    ratios = load / flows
    worst = np.argsort(-ratios)
    paid = np.searchsorted(length * np.cumsum(load[worst]), multipliers @ matrix.sides)
    scaled = multipliers / max(ratios[worst[min(int(paid), len(flows) - 1)]], 1.0)
    scaled[scaled < scaled.max(initial=0) * 2.0 ** (54 - MULTIPLIER_BITS)] = 0
    load = loads(matrix, scaled, len(flows))
    gain = math.fsum(scaled * matrix.sides) - length * math.fsum(np.maximum(load - flows, 0))
    # No load or side is a sum of more terms. This also covers the amounts of a certificate.
    n = len(network.sizes)
    terms = len(scaled) + len(flows) * (1 + n / 128) + 4 * n + 64
    margin = 4 * terms * EPSILON * length * math.fsum(load + flows)
    return math.fsum(flows * network.least) + gain - margin, scaled
