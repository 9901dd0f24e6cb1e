"""Every cut of a family, listed as `cuts.py` lists them."""

from itertools import combinations, product
from math import comb

import numpy as np

from ..arrays import Ints
from .families import Family
from .ordering import star, subsets, triple_pairs

_MEMBERS = {"triangle": 3, "pentagonal": 5, "hexagonal": 6, "heptagonal": 7}


def family_size(family: Family, n: int, order: int) -> tuple[int, int]:
    """How many cuts it has, and the most terms of one."""
    if family == "lovasz-schrijver":
        return 4 * comb(n, 3) * comb(n, 2), 10
    if family == "lovasz-schrijver-pairs":
        return 4 * comb(comb(n, 3), 2), 21
    k = _MEMBERS[family.removeprefix("star-")]
    sets = n * comb(n - 1, k) if family.startswith("star-") else comb(order, k)
    return sets * 2 ** (k - 1) * (k if k == 6 else 1), comb(k, 2)


def all_cuts(family: Family, n: int, order: int, fixed: int) -> Ints:
    if family.startswith("lovasz-schrijver"):
        return _lovasz_schrijver(n, fixed, family.endswith("pairs"))
    k = _MEMBERS[family.removeprefix("star-")]
    if family.startswith("star-"):
        sets = np.concatenate([star(n, r)[subsets(n - 1, k)] for r in range(n)])
    else:
        sets = subsets(order, k)
    signs = np.array([(1, *own) for own in product((1, -1), repeat=k - 1)])
    cuts = ((sets + 1)[:, None] * signs).reshape(-1, k)
    if k == 6:  # One row counts twice.
        return np.concatenate([np.column_stack([cuts, twice]) for twice in cuts.T])
    return cuts


def _lovasz_schrijver(n: int, fixed: int, of_two_cycles: bool) -> Ints:
    ij, ik, jk = triple_pairs(n)
    cycles = np.column_stack([ij + 1, jk + 1, -ik - 1])
    others = cycles if of_two_cycles else np.arange(1, comb(n, 2) + 1)[:, None]
    both = (
        combinations(range(len(cycles)), 2)
        if of_two_cycles
        else np.ndindex(len(cycles), len(others))
    )
    first, second = np.array(list(both), np.int64).reshape(-1, 2).T
    one = np.full(len(first), fixed + 1)
    return np.concatenate(
        [
            np.column_stack([one, s * cycles[first], t * others[second]])
            for s, t in product((1, -1), repeat=2)
        ]
    )
