"""The positive part of a symmetric matrix (1.2), as a factor.

Both the penalty method and the star bound spend most of their time here, on matrices with few
positive eigenvalues. LAPACK finds those one at a time; the single-precision kernels find
sixteen at once. No bound relies on their accuracy.
"""

import numpy as np

from ..arrays import Floats
from .compiled import fast_kernel, inline_kernel
from .lanes import LANES, aligned_zeros, load, magnitude, padded, spread, store, where_less

_BISECTIONS = 23
LARGEST_COMPILED = 2000  # Past this the matrix leaves the cache, and LAPACK's blocking wins.


def positive_factor(matrix: Floats) -> Floats:
    """F, in the matrix's precision, such that F·Fᵀ is the matrix's positive part."""
    size = len(matrix)
    if matrix.dtype != np.float32 or size > LARGEST_COMPILED:
        return _by_lapack(matrix)
    work = workspace(size)
    work[:, :size] = matrix
    factor, rank = factor_in_place(work)
    return factor[:, :rank]


def workspace(size: int) -> Floats:
    """A zero matrix with padded rows that start on cache lines."""
    width = padded(size) | LANES  # An odd number of lines, so that rows do not evict each other.
    return aligned_zeros(size, width)


def _by_lapack(matrix: Floats) -> Floats:
    from scipy.linalg import LinAlgError, eigh

    try:
        values, vectors = eigh(matrix.T, subset_by_value=(0, np.inf), driver="evr")
    except LinAlgError:
        values, vectors = eigh(matrix.T, driver="evd")
    kept = values > 0
    return vectors[:, kept] * np.sqrt(values[kept])


@inline_kernel
def factor_in_place(matrix: Floats) -> tuple[Floats, int]:
    """Destroy a `workspace`. Return its factor, padded with zero columns, and the rank."""
    factor, rank, _ = either_factor(matrix, False)
    return factor, rank


@inline_kernel
def either_factor(matrix: Floats, may_negate: bool) -> tuple[Floats, int, bool]:
    """Likewise, but of the negative part if that has the lower rank, which the flag then says."""
    size = len(matrix)
    diagonal, beside = np.zeros(size, np.float32), np.zeros(size, np.float32)
    _tridiagonalise(matrix, diagonal, beside)
    is_negated = may_negate and 2 * _positive_count(diagonal, beside) > size
    for i in range(size if is_negated else 0):
        diagonal[i], beside[i] = -diagonal[i], -beside[i]
    values, rank = _positive_eigenvalues(diagonal, beside)
    factor = _scaled_eigenvectors(diagonal, beside, values, rank)
    width = factor.shape[1]
    for column in range(0, width, LANES):
        for row in range(2, size):  # Row `row` now holds the reflection that cleared it.
            along = other = spread(0)
            for i in range(0, row, 2):
                along = along + spread(matrix[row, i]) * load(factor, i * width + column)
                other = other + spread(matrix[row, i + 1]) * load(factor, (i + 1) * width + column)
            along = along + other
            for i in range(row):
                at = i * width + column
                store(factor, at, load(factor, at) - spread(matrix[row, i]) * along)
    return factor, rank, is_negated


@fast_kernel
def _tridiagonalise(matrix: Floats, diagonal: Floats, beside: Floats) -> None:
    """Householder reflections I − uuᵀ from the last row up. `beside[i]` joins i − 1 and i.

    One pass applies the last step's update, A − vwᵀ − wvᵀ, and forms this step's A·u.
    """
    size, width = matrix.shape
    u, v = np.zeros(width, np.float32), np.zeros(width, np.float32)
    w, product = np.zeros(width, np.float32), np.zeros(width, np.float32)
    for row in range(size - 1, -1, -1):
        square = 0.0
        for i in range(row):
            u[i] = matrix[row, i] - v[row] * w[i] - w[row] * v[i]
            square += np.float64(u[i]) * u[i]
        diagonal[row] = matrix[row, row] - 2 * v[row] * w[row]
        scale = np.float32(0)
        if row == 1:
            beside[row] = u[0]
        elif row > 1 and square > 1e-36:
            norm = np.sqrt(square) if u[row - 1] > 0 else -np.sqrt(square)
            beside[row], scale = -norm, np.float32(1 / np.sqrt(square + norm * u[row - 1]))
            u[row - 1] += norm
        u[row] = matrix[row, row] = 0
        for i in range(row):
            u[i] *= scale
            matrix[row, i] = u[i]
        for column in range(0, row, LANES):
            v_part, w_part, total = load(v, column), load(w, column), spread(0)
            for i in range(row):
                at = i * width + column
                entry = load(matrix, at) - spread(v[i]) * w_part - spread(w[i]) * v_part
                store(matrix, at, entry)
                total = total + spread(u[i]) * entry
            store(product, column, total)
        along = np.float32(0)
        for i in range(row):
            along += u[i] * product[i]
        v[row] = w[row] = 0
        for i in range(row):
            v[i], w[i] = u[i], product[i] - np.float32(0.5) * along * u[i]


@inline_kernel
def _positive_count(diagonal: Floats, beside: Floats) -> int:
    count, pivot = 0, 1.0
    for i in range(len(diagonal)):
        pivot = diagonal[i] - np.float64(beside[i]) ** 2 / pivot
        pivot = pivot if abs(pivot) > 1e-30 else -1e-30
        count += pivot > 0
    return count


@fast_kernel
def _positive_eigenvalues(diagonal: Floats, beside: Floats) -> tuple[Floats, int]:
    """Bisection on Sturm counts, one eigenvalue a lane, the largest first."""
    size = len(diagonal)
    rank, top = _positive_count(diagonal, beside), 0.0
    for i in range(size):
        top = max(top, diagonal[i] + abs(beside[i]) + (abs(beside[i + 1]) if i + 1 < size else 0))
    values = np.zeros((rank + LANES - 1) // LANES * LANES, np.float32)
    for lane in range(len(values)):
        values[lane] = lane + 0.5
    zero, one, tiny = spread(0), spread(1), spread(1e-12 * top)
    for first in range(0, len(values), LANES):
        wanted, low, high = load(values, first), zero, spread(top)
        for _ in range(_BISECTIONS):
            middle, pivots, above = (low + high) * spread(0.5), one, zero
            for i in range(size):
                pivots = spread(diagonal[i]) - middle - spread(beside[i] * beside[i]) / pivots
                pivots = where_less(magnitude(pivots), tiny, tiny, pivots)
                above = above + where_less(zero, pivots, one, zero)
            low, high = (
                where_less(wanted, above, middle, low),
                where_less(wanted, above, high, middle),
            )
        store(values, first, (low + high) * spread(0.5))
    return values, rank


@fast_kernel
def _scaled_eigenvectors(diagonal: Floats, beside: Floats, values: Floats, rank: int) -> Floats:
    """Inverse iteration in double precision, then Gram-Schmidt for close eigenvalues."""
    size, width = len(diagonal), len(values)
    inverse, vectors = np.zeros((size + 1, width)), np.zeros((size + 2, width))
    tiny = 1e-13 * values[0] + 1e-60 if rank else 1.0
    for i in range(size):
        square = np.float64(beside[i]) ** 2
        for lane in range(width):
            pivot = np.float64(diagonal[i]) - values[lane] - square * inverse[i, lane]
            inverse[i + 1, lane] = 1 / (pivot if abs(pivot) > tiny else tiny)
            scattered = np.uint32(i * width + lane + 1) * np.uint32(2654435761)
            scattered = np.uint32(scattered ^ (np.uint32(scattered) >> np.uint32(15)))
            vectors[i + 1, lane] = np.int32(scattered * np.uint32(2246822519))
    for _ in range(3):
        for i in range(1, size):
            link = np.float64(beside[i])
            for lane in range(width):
                vectors[i + 1, lane] -= link * inverse[i, lane] * vectors[i, lane]
        for i in range(size, 0, -1):
            link = np.float64(beside[i] if i < size else 0)
            for lane in range(width):
                vectors[i, lane] = (vectors[i, lane] - link * vectors[i + 1, lane]) * inverse[
                    i, lane
                ]
    factor, basis = np.zeros((size, width), np.float32), np.empty((rank, size))
    for lane in range(rank):
        for i in range(size):
            basis[lane, i] = vectors[i + 1, lane]
        earlier = lane - 1
        while earlier >= 0 and values[earlier] - values[lane] < 1e-3 * values[0]:
            along = 0.0
            for i in range(size):
                along += basis[lane, i] * basis[earlier, i]
            for i in range(size):
                basis[lane, i] -= along * basis[earlier, i]
            earlier -= 1
        square, value = np.float64(1e-300), np.float64(0)
        for i in range(size):
            square += basis[lane, i] ** 2
            value += diagonal[i] * basis[lane, i] ** 2
        for i in range(1, size):
            value += 2 * np.float64(beside[i]) * basis[lane, i] * basis[lane, i - 1]
        unit, root = 1 / np.sqrt(square), np.sqrt(max(value / square, 0.0))
        for i in range(size):
            basis[lane, i] *= unit
            factor[i, lane] = basis[lane, i] * root
    return factor
