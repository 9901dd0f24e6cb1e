"""The multipliers behind a star bound, as a certificate holds them."""

from fractions import Fraction
from typing import Any, NamedTuple

from common.arrays import Floats
from exact.star.blocks import FACTOR_BITS
from exact.star.state import SIZES, Pool


class StarEvidence(NamedTuple):
    sigma: float
    pool: Pool
    factors: Floats | None

    def to_json(self) -> dict[str, Any]:
        scale = 1 / (Fraction(self.sigma) * 4**FACTOR_BITS)
        stars = [
            {"factor": self._factor(r), "cuts": self._cuts(r)} for r in range(len(self.pool.counts))
        ]
        return {"kind": "stars", "scale": [scale.numerator, scale.denominator], "stars": stars}

    def _factor(self, r: int) -> list[list[int]]:
        if self.factors is None:
            return [[] for _ in self.pool.counts]
        whole = self.factors[r][:, self.factors[r].any(axis=0)] * 2.0**FACTOR_BITS
        rows = [list(map(int, row)) for row in whole.tolist()]
        return [*rows[:r], [], *rows[r:]]

    def _cuts(self, r: int) -> list[list[int]]:
        cuts, cut, first = [], 0, 0
        for size, count in zip(SIZES, self.pool.counts[r].tolist(), strict=True):
            codes = self.pool.members[r, first : first + size * count].astype(int).reshape(-1, size)
            facilities = (codes // 2 + (codes // 2 >= r) + 1) * (1 - 2 * (codes % 2))
            multipliers = self.pool.multipliers[r, cut : cut + count] * 4.0**FACTOR_BITS
            pairs = zip(multipliers.tolist(), facilities.tolist(), strict=True)
            cuts += [[int(multiplier), *clique] for multiplier, clique in pairs if multiplier >= 1]
            cut, first = cut + count, first + size * count
        return cuts
