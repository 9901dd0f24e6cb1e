"""A bound in O(n²) memory, from the flow that must cross each point of the row.

Let s be +1 left of the point and −1 right of it. The flow across is sᵀLs/4 for the Laplacian L, and
t = wᵀs is the difference of the two sides' lengths. If sᵀ(L/4 + μwwᵀ)s ≥ f for all signs, the flow
is at least f − μt². The cost is that flow's integral along the row, so a few such parabolas bound
it. Each f is from the relaxation of max-cut, solved on a thin factor and proved by an eigenvalue.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from threadpoolctl import threadpool_limits

from ..common.arrays import EPSILON, Floats
from ..common.instance import with_flows
from ..common.layouts.heuristic import Heuristic, offer_neighbour_bound
from ..common.method import Method
from ..common.options import option
from ..common.result import Ending
from ..common.tracker import Tracker

_RANK = 24
_ONE_THREAD_UP_TO = 300
_ITERATIONS = 300
_VERIFIER_LOSS = 2.0**-25  # Of the largest diagonal entry, for each entry: it works in fixed point.


class Parabola(NamedTuple):
    slope: float  # μ
    diagonal: Floats  # What the matrix can lose and stay semidefinite.
    height: float  # f
    square: float  # The t² and the flow of the relaxation's point. They only guide the next μ.
    flow: float


class SpectralEvidence(NamedTuple):
    pieces: list[tuple[Parabola, float]]  # Each with the t up to which it is used.

    def to_json(self, spare: float = 0.0) -> dict[str, Any]:
        pieces = [
            {"slope": own.slope, "until": until, "diagonal": own.diagonal.tolist()}
            for own, until in self.pieces
        ]
        return {"kind": "spectral", "pieces": pieces}


@dataclass(frozen=True)
class SpectralBound(Method):
    parabolas: int = option(12, "the most relaxations of max-cut to solve", least=1, most=100)

    warm_up_steps = Heuristic.warm_up_steps

    needs_flows = True

    def solver_name(self) -> str:
        return "spectral"

    def memory(self, n: int) -> float:
        return 2e8 + 64.0 * n**2

    def stops_promptly(self, n: int) -> bool:
        return n <= 1500

    def certifies(self, n: int) -> bool:
        return True

    def run(self, tracker: Tracker) -> Ending:
        offer_neighbour_bound(tracker)
        if offer_spectral_bound(tracker, self.parabolas):
            return Ending("stalled", "more parabolas would gain little, and a gap remains")
        return Ending("stopped", f"it has used its {self.parabolas} parabolas")


def offer_spectral_bound(tracker: Tracker, most: int = SpectralBound.parabolas) -> bool:
    with threadpool_limits(tracker.team.size if tracker.instance.n > _ONE_THREAD_UP_TO else 1):
        return _add_parabolas(tracker, most)


def _add_parabolas(tracker: Tracker, most: int) -> bool:
    """Each new μ is the slope of the chord over the largest open area. Say if none is left."""
    instance = with_flows(tracker.instance)
    widths, length = instance.widths, math.fsum(instance.widths)
    laplacian = (np.diag(instance.flows.sum(axis=1)) - instance.flows) / 4
    found = [Parabola(0.0, np.zeros(instance.n), 0.0, length**2, 0.0)]
    factor = np.zeros((instance.n, _RANK), np.float32)
    slope = 4 * float(np.trace(laplacian)) / length**2  # Four times what uniform flows would need.
    for _ in range(most):
        if tracker.done:
            return False
        matrix = laplacian + slope * np.outer(widths, widths)
        noise = tracker.rng.standard_normal(factor.shape, np.float32)
        factor = _minimised(*_dense_product(matrix), factor + np.float32(0.03) * noise, tracker)
        found.append(_proved(matrix, slope, factor.astype(np.float64), widths))
        found.sort(key=lambda own: -own.slope)
        tracker.count("parabolas")
        tracker.offer_bound(*_integral(found, widths, length))
        gain, slope = _next_slope(found, length)
        if gain < 2e-4 * tracker.upper_bound:
            return True
    return False


def likely_spectral_bound(tracker: Tracker) -> float:
    """From the first parabola without its proof, which takes little time on sparse flows."""
    from scipy.sparse import csr_array

    instance = with_flows(tracker.instance)
    total, length = instance.flows.sum(), instance.widths.sum()
    flows = csr_array(instance.flows) / total
    shares = 2 * instance.widths / length
    single, own = flows.astype(np.float32), shares.astype(np.float32)
    weights = np.sqrt((flows * flows).sum(axis=1) + shares**2 * (shares @ shares))
    start = np.random.default_rng(0).standard_normal((instance.n, _RANK), np.float32)
    factor = _minimised(
        lambda factor: np.outer(own, own @ factor) - single @ factor,
        weights[:, None].astype(np.float32),
        start,
        tracker,
    ).astype(np.float64)
    across = total / 4 * (1 - np.vdot(factor, flows @ factor))
    return float(2 / 3 * length * across)


def _dense_product(matrix: Floats) -> tuple[Callable[[Floats], Floats], Floats]:
    single = (matrix / matrix.diagonal().mean()).astype(np.float32)
    np.fill_diagonal(single, 0)
    return single.__matmul__, np.linalg.norm(single, axis=1)[:, None] + np.float32(1e-6)


def _minimised(
    product: Callable[[Floats], Floats], weights: Floats, factor: Floats, tracker: Tracker
) -> Floats:
    """⟨matrix, F·Fᵀ⟩ over rows of unit length, by Barzilai and Borwein's steps.

    The matrix is given by its product with F, and by about the norms of its rows.
    """
    step, before, earlier = 0.02, factor, None
    for turn in range(_ITERATIONS):
        factor = factor / np.linalg.norm(factor, axis=1)[:, None]
        gradient = product(factor)
        gradient -= np.einsum("ij,ij->i", gradient, factor)[:, None] * factor
        if earlier is not None:
            moved, turned = factor - before, gradient - earlier
            both = abs(float(np.vdot(moved, turned))) + 1e-30
            long, short = (
                np.vdot(moved, weights * moved) / both,
                both / (np.vdot(turned, turned / weights) + 1e-30),
            )
            step = min(float(long if turn % 2 else short), 1e3)
        if tracker.halted or np.abs(gradient / weights).mean() < 1e-6:
            break
        before, earlier, factor = factor, gradient, factor - np.float32(step) * gradient / weights
    return np.asarray(factor / np.linalg.norm(factor, axis=1)[:, None])


def _proved(matrix: Floats, slope: float, factor: Floats, widths: Floats) -> Parabola:
    """Destroys the matrix. The margin covers forming it, and the eigenvalue's backward error."""
    from scipy.linalg import eigvalsh

    n, size = len(matrix), float(np.linalg.norm(matrix))
    diagonal = np.einsum("ij,ij->i", matrix @ factor, factor)
    square = float(np.square(widths @ factor).sum())
    flow = float(diagonal.sum()) - slope * square
    matrix[np.diag_indices(n)] -= diagonal
    size, top = size + float(np.linalg.norm(diagonal)), float(np.abs(matrix.diagonal()).max())
    least = float(
        eigvalsh(matrix.T, subset_by_index=[0, 0], overwrite_a=True, check_finite=False)[0]
    )
    loss = _VERIFIER_LOSS * (top + abs(least)) * n
    diagonal += least - 16 * n * EPSILON * size - loss
    return Parabola(slope, diagonal, math.fsum(diagonal) - n * loss, square, flow)


def _integral(
    found: list[Parabola], widths: Floats, length: float
) -> tuple[float, SpectralEvidence]:
    """Of the upper envelope, less what the facilities' widths can hide of its curvature."""
    pieces, terms, start = [], [], 0.0
    own = max(found, key=lambda own: own.height)
    steepest = own.slope
    while own.slope > 0 and start < length:
        flatter = (other for other in found if other.slope < own.slope)
        square, _, after = min(
            ((own.height - other.height) / (own.slope - other.slope), at, other)
            for at, other in enumerate(flatter)
        )
        end = min(max(math.sqrt(max(square, 0)), start), length * (1 - 4 * EPSILON))
        terms += [
            own.height * (end - start),
            -own.slope * (end - start) * (end**2 + end * start + start**2) / 3,
        ]
        pieces.append((own, end))
        own, start = after, end
    terms.append(-2 / 3 * steepest * math.fsum(widths**3))
    return math.fsum(terms) - 64 * EPSILON * math.fsum(map(abs, terms)), SpectralEvidence(pieces)


def _next_slope(found: list[Parabola], length: float) -> tuple[float, float]:
    """About the area that a further parabola could gain, and its slope."""
    first = found[0]
    options = [(first.slope * first.square * math.sqrt(first.square), 4 * first.slope)]
    for steep, flat in pairwise(found):
        if flat.square > steep.square:
            chord = (steep.flow - flat.flow) / (flat.square - steep.square)
            if flat.slope < chord < steep.slope:
                rise = (steep.slope - chord) * (chord - flat.slope) / (steep.slope - flat.slope)
                across = math.sqrt(flat.square) - math.sqrt(steep.square)
                options.append((rise * (flat.square - steep.square) * across / 2, chord))
    return max(options)
