"""From a relaxation's solution to layouts: the heuristics of §5.2, and one for the LPs."""

from collections.abc import Iterator
from typing import Literal

import numpy as np

from ..arrays import Floats, Ints
from ..instance import Instance
from ..kernels.compiled import fast_kernel
from ..problem import Problem
from ..sdp.ordering import ordering_vector, skew
from ..tracker import Tracker
from .insertion import descend

Heuristic = Literal["sorting", "repair1", "repair2", "mixing", "swaps", "insertion"]
ALL_HEURISTICS: tuple[Heuristic, ...] = (
    "sorting",
    "repair1",
    "repair2",
    "mixing",
    "swaps",
    "insertion",
)
_MIXED_SHARE = 0.3


def sort_by_row(row: Floats, n: int) -> Ints:
    """Sort the facilities by (5.3)."""
    return np.argsort(-skew(row, n).sum(axis=1), kind="stable")


def hyperplane(factor: Floats, rng: np.random.Generator) -> Floats:
    """Algorithm 2, for the matrix factor·factorᵀ."""
    normal = rng.standard_normal((int(factor.shape[1]),)).astype(factor.dtype)
    return np.where(factor @ normal >= 0, 1.0, -1.0)


def repair_by_wins(signs: Floats, n: int, rng: np.random.Generator) -> Ints:
    """Algorithm 3, with ties broken at random."""
    return np.argsort(rng.random(n) - skew(signs, n).sum(axis=1))


def repair_by_fixing(signs: Floats, n: int, rng: np.random.Generator) -> Ints:
    """Algorithm 4: take the signs in random order, each unless transitivity has decided it."""
    i, j = np.triu_indices(n, 1)
    turn = rng.permutation(len(signs))
    left_of = np.zeros((n, n), np.uint8)
    _fix_in_turn(left_of, np.where(signs > 0, i, j)[turn], np.where(signs > 0, j, i)[turn])
    return np.argsort(left_of.sum(axis=0))


def mix_in(factor: Floats, layout: Ints) -> Floats:
    """A factor of the convex combination of the matrix with a layout's, without a Cholesky."""
    own = np.sqrt(_MIXED_SHARE) * ordering_vector(layout)
    return np.column_stack([np.sqrt(1 - _MIXED_SHARE) * factor, own])


def swap_descent(instance: Problem, layout: Ints) -> Ints:
    """The 2-opt search of §5.2.2: swap two facilities while that gains."""
    if not isinstance(instance, Instance):
        return descend(instance, layout)
    layout = layout.astype(np.int64)
    least_gain = 1e-13 * instance.price(layout)
    _swap_descent(instance.widths.copy(), instance.flows.copy(), layout, least_gain)
    return layout


def factor_of(matrix: Floats) -> Floats:
    values, vectors = np.linalg.eigh(matrix)
    kept = values >= 1e-6 * values[-1]
    return vectors[:, kept] * np.sqrt(np.abs(values[kept]))


def round_matrix(
    tracker: Tracker, factor: Floats, heuristics: tuple[Heuristic, ...], tries: int
) -> None:
    """Offer layouts from factor·factorᵀ. Swaps polish the best of them, as in the thesis."""
    instance = tracker.instance
    layouts = list(_candidates(tracker, factor, heuristics, tries))
    if "insertion" in heuristics:
        layouts = [descend(instance, layout) for layout in layouts]
    if layouts:
        best = min(layouts, key=lambda layout: instance.price(layout))
        tracker.offer_layout(swap_descent(instance, best) if "swaps" in heuristics else best)


def round_distances(tracker: Tracker, distances: Floats) -> None:
    """Offer layouts from an LP's distances: sort by the distance from a likely end."""
    for end in np.argsort(-distances.sum(axis=1))[:8]:
        other_end = np.argmax(distances[end])
        for key in (distances[end], distances[end] - distances[other_end]):
            tracker.offer_layout(descend(tracker.instance, np.argsort(key, kind="stable")))


def _candidates(
    tracker: Tracker, factor: Floats, heuristics: tuple[Heuristic, ...], tries: int
) -> Iterator[Ints]:
    n, rng = tracker.instance.n, tracker.rng
    factor = factor[: n * (n - 1) // 2]
    factors = [factor, mix_in(factor, tracker.layout)] if "mixing" in heuristics else [factor]
    for attempt in range(tries):
        source = factors[attempt % len(factors)]
        if "sorting" in heuristics:
            yield sort_by_row(source @ source[rng.integers(len(source))], n)
        signs = hyperplane(source, rng)
        if "repair1" in heuristics:
            yield repair_by_wins(signs, n, rng)
        if "repair2" in heuristics:
            yield repair_by_fixing(signs, n, rng)


@fast_kernel
def _fix_in_turn(left_of: Ints, lefts: Ints, rights: Ints) -> None:
    n = len(left_of)
    for turn in range(len(lefts)):
        left, right = lefts[turn], rights[turn]
        if left_of[left, right] or left_of[right, left]:
            continue
        for before in range(n):
            if (before == left or left_of[before, left]) and not left_of[before, right]:
                left_of[before, right] = 1
                for after in range(n):
                    left_of[before, after] |= left_of[right, after]


@fast_kernel
def _swap_descent(widths: Floats, flows: Floats, layout: Ints, least_gain: float) -> None:
    n = len(layout)
    outer = np.zeros(n)  # Each facility's flow to the left of the swap less that to its right.
    for _ in range(10 * n):
        improved = False
        for p in range(n - 1):
            for f in range(n):
                outer[f] = 0.0
                for place in range(n):
                    if place != p:
                        outer[f] += flows[f, layout[place]] * (1 if place < p else -1)
            for q in range(p + 1, n):
                a, b = layout[p], layout[q]
                for f in range(n):
                    outer[f] += flows[f, b]
                inner = 0.0
                for place in range(p + 1, q):
                    inner += widths[layout[place]]
                change = outer[a] * (inner + widths[b]) - outer[b] * (inner + widths[a])
                passed = 0.0
                for place in range(p + 1, q):
                    g = layout[place]
                    change += outer[g] * (widths[b] - widths[a])
                    change += (flows[a, g] - flows[b, g]) * (inner - 2 * passed - widths[g])
                    passed += widths[g]
                if change < -least_gain:
                    layout[p], layout[q], improved = b, a, True
        if not improved:
            return
