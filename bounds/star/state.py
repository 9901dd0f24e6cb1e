"""The arrays that the star kernels work on."""

from typing import Any, NamedTuple

import numpy as np

from ...common.arrays import Floats, Ints


class Stars(NamedTuple):
    """x = centre − σ·cost + A*(multipliers), all multipliers being scaled by σ."""

    x: Floats  # A packed triangle for each star.
    row_start: Ints  # Entry (i, j) with i < j is at row_start[i] + j.
    centre: Floats  # The proximal centre: three rows, and a column for each triple.
    correction: Floats  # The simplices' multipliers, likewise.
    barred: Ints  # Likewise: 1 where a node of the tree keeps that member out of the middle.
    first_triple: Ints  # The first triple that starts with each facility.
    block: Floats  # The semidefinite multipliers, packed like x,
    diagonal: Floats  # and their diagonals.


def empty_stars(n: int, kind: Any) -> Stars:
    size, rows = n - 1, np.arange(n)
    entries = size * (size - 1) // 2
    row_start = rows * (size - 1) - rows * (rows + 1) // 2 - 1
    first_triple = np.append(0, np.cumsum((size - rows) * (size - rows - 1) // 2))
    triples = (3, int(first_triple[-1]))
    return Stars(
        x=np.zeros((n, entries), kind),
        row_start=row_start,
        centre=np.full(triples, 1 / 3, kind),
        correction=np.zeros(triples, kind),
        barred=np.zeros(triples, np.uint8),
        first_triple=first_triple,
        block=np.zeros((n, entries), kind),
        diagonal=np.zeros((n, size)),
    )
