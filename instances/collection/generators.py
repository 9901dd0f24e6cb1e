"""Seeded random instances."""

import math
from typing import Literal, get_args

import numpy as np

from ...common.errors import InputError, unknown
from ...common.instance import Instance, check_size

Kind = Literal["random", "unit", "grid"]


def generate(
    n: int,
    kind: Kind = "random",
    *,
    seed: int = 0,
    density: float = 0.5,
    lengths: tuple[int, int] = (1, 20),
    flows: tuple[int, int] = (1, 10),
) -> Instance:
    """Whole lengths and flows from the given ranges, both ends included.

    In "random", a share `density` of the pairs has a flow. "unit" is the same with lengths of 1.
    In "grid", the flows are the walking distances between the cells of a near-square grid.
    """
    check_size(n)
    if kind not in get_args(Kind):
        raise unknown("kind of instance", kind, get_args(Kind))
    if not 0 <= density <= 1:
        raise InputError(f"the density must be from 0 to 1, not {density}")
    if seed < 0:
        raise InputError(f"the seed must be a whole number from 0 up, not {seed}")
    for what, (low, high), least in (("lengths", lengths, 1), ("flows", flows, 0)):
        if not least <= low <= high <= 10**15:
            raise InputError(f"{what} must rise from at least {least}, not from {low} to {high}")
    rng = np.random.default_rng(seed)
    sizes = np.ones(n) if kind == "unit" else rng.integers(*lengths, n, endpoint=True)
    if kind == "grid":
        row, column = np.divmod(rng.permutation(n), math.ceil(math.sqrt(n)))
        matrix = np.abs(row[:, None] - row) + np.abs(column[:, None] - column)
    else:
        matrix = rng.integers(*flows, (n, n), endpoint=True) * (rng.random((n, n)) < density)
    return Instance(sizes, np.triu(matrix, 1), name=f"{kind}{n}-seed{seed}")
