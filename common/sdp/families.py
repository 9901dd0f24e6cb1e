"""The families of cuts, and the searches that separate each."""

from collections.abc import Callable, Iterable
from math import comb
from typing import Literal

import numpy as np

from ..arrays import Floats, Ints
from .cut_search import descend_on_rows, grow_cliques
from .cuts import WIDTH, cut_rows
from .ordering import triple_pairs
from .separation import WORTH, Search, Separator, can_enumerate, shape

Family = Literal[
    "triangle",
    "lovasz-schrijver",
    "lovasz-schrijver-pairs",
    "star-pentagonal",
    "star-heptagonal",
    "pentagonal",
    "hexagonal",
    "heptagonal",
]
# Given separators, how many cuts to return, and their least violation.
Separate = Callable[[Iterable[Separator], int, float], Ints]


def triangles(search: Search) -> None:
    """All of (3.22)."""
    order = len(search.matrix)
    search.enumerate(search.matrix, np.arange(1, order + 1), 3, search.share(order))


def star_triangles(search: Search) -> None:
    """The triangles on pairs that share a facility: (2.14) and (2.15)."""
    for block, labels in search.stars():
        search.enumerate(block, labels, 3)


def star_pentagonals(search: Search) -> None:
    """All of P* in SDP4."""
    for block, labels in search.stars():
        search.enumerate(block, labels, 5)


def greedy_star_cliques(k: int) -> Separator:
    def separator(search: Search) -> None:
        for block, labels in search.stars():
            if len(block) >= k:
                tries = len(block) ** 2 // 4
                grow_cliques(block, labels, k, WORTH[k], tries, search.random, search.shortlist)

    return separator


def star_heptagonals(search: Search) -> None:
    """Chapter 7's proposal. There are O(n⁸), so past small n the search is greedy."""
    if can_enumerate(search.model.n - 1, 7):
        for block, labels in search.stars():
            search.enumerate(block, labels, 7)
    else:
        greedy_star_cliques(7)(search)


def lovasz_schrijver(of_two_cycles: bool) -> Separator:
    """(3.28), or (5.1) if `of_two_cycles`.

    A 3-cycle t = y_ij + y_jk − y_ik is itself ±1. The product (1 ± t)(1 ± u) ≥ 0, for a variable
    or a 3-cycle u, is the triangle on t, u and the fixed variable. Where the 3-cycle equations
    hold, that is the clique on all their rows.
    """

    def separator(search: Search) -> None:
        ij, ik, jk = triple_pairs(search.model.n)
        cycles = np.column_stack([ij + 1, jk + 1, -ik - 1])
        others = cycles if of_two_cycles else np.arange(1, comb(search.model.n, 2) + 1)[:, None]
        with_others = _signed_sums(search.matrix, others).T.copy()
        other = with_others[search.model.fixed]
        for part in np.array_split(
            search.share(len(cycles)), 1 + len(cycles) * len(others) // 10**6
        ):
            if search.tracker.halted:
                return
            own = _signed_sums(search.matrix[:, [search.model.fixed]], cycles[part])
            both = _signed_sums(with_others, cycles[part])
            for s, t in ((1, 1), (1, -1), (-1, 1), (-1, -1)):
                scores = -1 - s * own - t * other - s * t * both
                first, second = np.nonzero(scores > search.shortlist.scores[0])
                fixed = np.full(len(first), search.model.fixed + 1)
                cuts = np.column_stack([fixed, s * cycles[part[first]], t * others[second]])
                search.offer(cuts, scores[first, second])

    return separator


def _signed_sums(matrix: Floats, signed_rows: Ints) -> Floats:
    signs = np.sign(signed_rows).astype(matrix.dtype)
    return np.einsum("ck,ckn->cn", signs, matrix[np.abs(signed_rows) - 1])


def sampled(k: int) -> Separator:
    """The first heuristic of §5.1.2: enumerate inside random chunks of n/2 rows.

    It does about the work of enumerating the triangles; the thesis ties it to that time.
    """

    def separator(search: Search) -> None:
        order, rng = len(search.matrix), np.random.default_rng(search.random)
        size = min(max(search.model.n // 2, k + 2), order)
        while not can_enumerate(size, k):
            size -= 1
        work = comb(size, k) * 2 ** (k - 1) + 20_000
        for _ in range(1 + order**3 // (work * search.tracker.team.size)):
            if not search.tracker.halted:
                search.enumerate(*search.block(rng.choice(order, size, replace=False)), k)

    return separator


def descended(k: int) -> Separator:
    """The second heuristic of §5.1.2: a local search from random rows."""

    def separator(search: Search) -> None:
        order = len(search.matrix)
        labels, tries = np.arange(1, order + 1), max(4 * order // 2 ** (k - 4), 50)
        if order >= k:
            descend_on_rows(
                search.matrix, labels, shape(k), WORTH[k], tries, search.random, search.shortlist
            )

    return separator


def general(k: int) -> Separator:
    """Cuts on any k rows: all of them where they are few, and otherwise both heuristics."""

    def separator(search: Search) -> None:
        order = len(search.matrix)
        if can_enumerate(order, k):
            search.enumerate(search.matrix, np.arange(1, order + 1), k, search.share(order))
        else:
            sampled(k)(search)
            descended(k)(search)

    return separator


def listed(cuts: Ints) -> Separator:
    """Cuts that an earlier search found."""

    def separator(search: Search) -> None:
        own = cuts[search.share(len(cuts))]
        rows = cut_rows(own, len(search.matrix))
        different = np.count_nonzero(np.diff(np.sort(np.abs(own)), prepend=0), axis=1)
        worth = np.array([WORTH.get(k, 1.0) for k in range(WIDTH + 1)])[different]
        search.offer(own, worth * (rows.rhs - rows.matrix @ search.matrix.ravel()))

    return separator


THOROUGH: dict[Family, Separator] = {
    "triangle": triangles,
    "lovasz-schrijver": lovasz_schrijver(of_two_cycles=False),
    "lovasz-schrijver-pairs": lovasz_schrijver(of_two_cycles=True),
    "star-pentagonal": star_pentagonals,
    "star-heptagonal": star_heptagonals,
    "pentagonal": general(5),
    "hexagonal": general(6),
    "heptagonal": general(7),
}
# Cheap searches that find most of what matters.
QUICK: dict[Family, Separator] = {
    "triangle": star_triangles,
    "star-pentagonal": greedy_star_cliques(5),
    "star-heptagonal": greedy_star_cliques(7),
}


def is_enumerated(family: Family, n: int, order: int) -> bool:
    """Whether its thorough search tries every cut."""
    sizes = {"pentagonal": (order, 5), "hexagonal": (order, 6), "heptagonal": (order, 7)}
    rows, k = (sizes | {"star-heptagonal": (n - 1, 7)}).get(family, (0, 3))
    return can_enumerate(rows, k)


def stars_first(
    separate: Separate, families: tuple[Family, ...], count: int, least_violation: float
) -> Ints:
    """Search the stars, and search thoroughly only once they have nearly run dry."""
    quick = [QUICK[family] for family in families if family in QUICK]
    if quick and len(cuts := separate(quick, count, least_violation)) > count // 100:
        return cuts
    return separate([THOROUGH[family] for family in families], count, least_violation)
