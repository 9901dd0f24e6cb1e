"""The multipliers behind a star bound, as a certificate holds them."""

from collections.abc import Iterator
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from ...common.arrays import Floats, Ints
from ...common.sdp.cliques.pool import SIZES
from . import FEWEST_PACKED
from .blocks import FACTOR_BITS
from .equalities import Equalities, as_triangles
from .packing import PACKED_BITS, packed_star


class StarEvidence(NamedTuple):
    """Checkpoints hold these fields by name."""

    sigma: float
    factors: Floats
    counts: Ints
    members: Ints
    multipliers: Floats
    ties: Ints  # The rows of `Equalities`.
    tie_multipliers: Floats
    rule_multipliers: Floats | None = None
    allowance: float | None = None  # What the bound has set aside for a certificate's rounding.

    def to_json(self, spare: float = 0.0) -> dict[str, Any]:
        n = len(self.counts)
        is_listed = n <= FEWEST_PACKED  # One of the stars may be the dummy's.
        bits = FACTOR_BITS if is_listed else PACKED_BITS
        scale = 1 / (Fraction(float(self.sigma)) * 4**bits)
        if is_listed:
            stars = [{"factor": self._factor(r), "cuts": self._cuts(r)} for r in range(n)]
        else:
            share = (spare + float(self.allowance or 0)) * float(self.sigma) / n
            stars = [
                packed_star(self.factors[r], list(self.cliques(r)), r, share) for r in range(n)
            ]
        proof = {"kind": "stars", "scale": [scale.numerator, scale.denominator], "stars": stars}
        if self.rule_multipliers is not None:
            proof["rules"] = list(map(int, (self.rule_multipliers * 4.0**bits).tolist()))
        return proof

    def cliques(self, r: int) -> Iterator[tuple[Ints, Floats]]:
        """For each size, the members' codes and the multipliers of a star's cliques."""
        cut = first = 0
        for size, count in zip(SIZES, self.counts[r].tolist(), strict=True):
            codes = self.members[r, first : first + size * count].astype(int).reshape(-1, size)
            yield codes, self.multipliers[r, cut : cut + count]
            cut, first = cut + count, first + size * count
        yield as_triangles(Equalities(self.ties, self.tie_multipliers), r)

    def _factor(self, r: int) -> list[list[int]]:
        whole = self.factors[r][:, self.factors[r].any(axis=0)] * 2.0**FACTOR_BITS
        rows = [list(map(int, row)) for row in whole.tolist()]
        return [*rows[:r], [], *rows[r:]]

    def _cuts(self, r: int) -> list[list[int]]:
        cuts = []
        for codes, multipliers in self.cliques(r):
            facilities = (codes // 2 + (codes // 2 >= r) + 1) * (1 - 2 * (codes % 2))
            whole = np.multiply(multipliers, 4.0**FACTOR_BITS)
            pairs = zip(whole.tolist(), facilities.tolist(), strict=True)
            cuts += [[int(multiplier), *clique] for multiplier, clique in pairs if multiplier >= 1]
        return cuts
