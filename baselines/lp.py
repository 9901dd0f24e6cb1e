"""Linear programmes, and the bound that any multipliers give."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import scipy.sparse as sparse

from ..common.accuracy import charged
from ..common.arrays import EPSILON, Floats, Ints

Box = tuple[Floats, Floats]

_FEASIBLE = 1e-5  # HiGHS works to 1e-7.


class Constraints(NamedTuple):
    """matrix·x ≥ rhs, or = rhs where `equal`."""

    matrix: sparse.csr_array
    rhs: Floats
    equal: Ints

    @staticmethod
    def of(size: int, columns: Ints, values: Any, rhs: Any, equal: bool = False) -> "Constraints":
        """One row for each row of `columns`. `values` and `rhs` are broadcast."""
        count, width = columns.shape
        entries = np.broadcast_to(values, columns.shape).astype(float).ravel()
        where = (np.arange(count).repeat(width), columns.ravel())
        matrix = sparse.csr_array((entries, where), shape=(count, size))
        matrix.eliminate_zeros()
        return Constraints(matrix, np.zeros(count) + rhs, np.full(count, equal))

    @staticmethod
    def stack(*parts: "Constraints") -> "Constraints":
        return Constraints(
            sparse.vstack([part.matrix for part in parts], format="csr"),
            np.concatenate([part.rhs for part in parts]),
            np.concatenate([part.equal for part in parts]),
        )


@dataclass(frozen=True)
class Lp:
    """min constant + cost·x over the constraints and a finite box."""

    constant: float
    cost: Floats
    constraints: Constraints
    lower: Floats
    upper: Floats

    def bound(self, multipliers: Floats, box: Box | None = None) -> float:
        """bᵀλ plus the least reduced cost over the box, less a margin for rounding."""
        if not np.isfinite(multipliers).all():
            return -np.inf
        lower, upper = box or (self.lower, self.upper)
        _, rhs, equal = self.constraints
        multipliers = np.where(equal, multipliers, np.maximum(multipliers, 0))
        reduced = self.cost - self._transposed @ multipliers
        value = (rhs * multipliers).sum() + np.minimum(reduced * lower, reduced * upper).sum()
        fixed_size, row_sizes = self._sizes
        size = fixed_size + row_sizes @ np.abs(multipliers)
        return float(self.constant + value - 256 * EPSILON * size)

    def with_rows(self, rows: Constraints) -> "Lp":
        return replace(self, constraints=Constraints.stack(self.constraints, rows))

    def without_slack_rows(self, point: Floats, slack: float) -> "Lp":
        matrix, rhs, equal = self.constraints
        kept = np.flatnonzero(equal | (matrix @ point - rhs < slack))
        return replace(self, constraints=Constraints(matrix[kept], rhs[kept], equal[kept]))

    def estimate(self, point: Floats, multipliers: Floats) -> float | None:
        """The value from above. None if the point is too far from feasible to tell."""
        (matrix, rhs, equal), point = self.constraints, np.clip(point, self.lower, self.upper)
        residuals = matrix @ point - rhs
        if np.where(equal, np.abs(residuals), -residuals).max(initial=0) > _FEASIBLE:
            return None
        return charged(self.constant + float(self.cost @ point), multipliers, residuals)

    def violation(self, point: Floats) -> float:
        matrix, rhs, equal = self.constraints
        short = rhs - matrix @ point
        misses = np.where(equal, np.abs(short), short), self.lower - point, point - self.upper
        return float(np.concatenate(misses).max(initial=0))

    def inequalities(self, multipliers: Floats) -> tuple[sparse.coo_array, Floats, Floats]:
        """Their terms, sides and multipliers."""
        matrix, rhs, equal = self.constraints
        return matrix[np.flatnonzero(~equal)].tocoo(), rhs[~equal], multipliers[~equal]

    @cached_property
    def _transposed(self) -> sparse.csc_array:
        return self.constraints.matrix.T

    @cached_property
    def _sizes(self) -> tuple[float, Floats]:
        """How large the terms of the objective, and of each row, can be."""
        reach = np.maximum(np.abs(self.lower), np.abs(self.upper))
        row_sizes = abs(self.constraints.matrix) @ reach + np.abs(self.constraints.rhs)
        return float(abs(self.constant) + np.abs(self.cost) @ reach), row_sizes


class NamedLp(NamedTuple):
    """For a file that people read."""

    lp: Lp
    variables: list[str]
    rows: list[str]
    binaries: int = 0  # The first variables.


def named(prefix: str, facilities: Ints) -> list[str]:
    """Such as d_1_2, for each row of facilities from 0."""
    return ["_".join([prefix, *map(str, row)]) for row in (facilities + 1).tolist()]
