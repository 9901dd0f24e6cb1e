"""The stars' semidefinite multipliers in double precision, for bounds and for the last digits."""

from collections.abc import Iterator

import numpy as np

from ...common.arrays import Floats
from ...common.kernels.eigen import positive_factor
from ...common.kernels.team import Team
from .state import Stars

FACTOR_BITS = 36  # Factors lie on a grid, so that a certificate holds them exactly.


def exact_blocks(stars: Stars, team: Team) -> tuple[Floats, Floats, float]:
    """Factors F near the multipliers, the packed upper triangles of F·Fᵀ, and their trace."""
    n = len(stars.x)
    factors, packed = np.empty((n, n - 1, n - 1)), np.empty_like(stars.block)

    def work(member: int) -> None:
        for part in _parts(n, team, member):
            factor = _positive_factors(stars.block[part], stars.diagonal[part])
            factors[part] = factor = np.rint(factor * 2.0**FACTOR_BITS) / 2.0**FACTOR_BITS
            packed[part] = squared(factor)

    team.each(work)
    return factors, packed, float(np.square(factors).sum())


def single_precision_blocks(stars: Stars, team: Team) -> tuple[list[Floats], Floats, float]:
    """Likewise, star by star in single precision. Any factor is valid, if its product is exact."""
    n = len(stars.x)
    factors, packed = [np.empty(0)] * n, np.empty_like(stars.block)
    traces, upper = [0.0] * n, ~np.tri(n - 1, dtype=bool)

    def work(member: int) -> None:
        for r in range(member, n, team.size):
            matrix = np.diag(stars.diagonal[r].astype(np.float32))
            matrix[upper] = matrix.T[upper] = stars.block[r]
            factor = positive_factor(matrix)
            # Columns of rounding noise would only fill the certificate.
            sizes = np.square(factor).sum(axis=0)
            factor = factor[:, sizes > 1e-6 * sizes.max(initial=0)]
            factors[r] = np.rint(factor * 2.0**FACTOR_BITS) / 2.0**FACTOR_BITS
            product = (exact := factors[r].astype(np.float64)) @ exact.T
            packed[r], traces[r] = product[upper], float(np.trace(product))

    team.each(work)
    return factors, packed, sum(traces)


def squared(factors: Floats) -> Floats:
    i, j = np.triu_indices(factors.shape[1], 1)
    return np.ascontiguousarray((factors @ factors.transpose(0, 2, 1))[:, i, j])


def step_blocks(stars: Stars, team: Team) -> None:
    """The step that the sweeps take in single precision: Z ← (Z − S)₊."""
    n = len(stars.x)
    i, j = np.triu_indices(n - 1, 1)

    def work(member: int) -> None:
        for part in _parts(n, team, member):
            factor = _positive_factors(stars.block[part] - stars.x[part], stars.diagonal[part] - 1)
            stepped = factor @ factor.transpose(0, 2, 1)
            stars.x[part] += stepped[:, i, j] - stars.block[part]
            stars.block[part], stars.diagonal[part] = (
                stepped[:, i, j],
                np.einsum("rii->ri", stepped),
            )

    team.each(work)


def _parts(n: int, team: Team, member: int) -> Iterator[slice]:
    """A member's stars, in batches that stay in the cache."""
    batch = max(min(40_000 // n**2, -(-n // team.size)), 1)
    for first in range(member * batch, n, team.size * batch):
        yield slice(first, first + batch)


def _positive_factors(packed: Floats, diagonal: Floats) -> Floats:
    count, size = diagonal.shape
    matrices = np.zeros((count, size, size))
    (i, j), own = np.triu_indices(size, 1), np.arange(size)
    matrices[:, i, j], matrices[:, own, own] = packed, diagonal
    values, vectors = np.linalg.eigh(matrices, "U")
    return vectors * np.sqrt(np.maximum(values, 0))[:, None, :]
