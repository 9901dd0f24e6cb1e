"""The semidefinite relaxations in the form (4.1), and the bound that any multipliers give.

The matrix is Y = yyᵀ. Fixing one ordering variable to 1, as the thesis does against the mirror
symmetry, makes its row equal to the border row of Ȳ, so that row stands in for the border.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import scipy.linalg
import scipy.sparse as sparse

from ..accuracy import charged
from ..arrays import EPSILON, Floats, Ints
from ..problem import Problem
from .ordering import middle_costs, ordering_vector, triple_pairs

# (3.2): with i, j or k in the middle, the products ij·ik, ij·jk and ik·jk are -1, +1 and -1.
_MIDDLE_SIGNS = np.array([-1.0, 1.0, -1.0])


class Rows(NamedTuple):
    """Linear forms in the upper triangle of Y, flattened by rows, and their right-hand sides."""

    matrix: sparse.csr_array
    rhs: Floats

    @staticmethod
    def of(order: int, row: Ints, p: Ints, q: Ints, value: Floats, rhs: Floats) -> "Rows":
        column = np.minimum(p, q).astype(np.int64) * order + np.maximum(p, q)
        return Rows(sparse.csr_array((value, (row, column)), shape=(len(rhs), order**2)), rhs)

    def then(self, other: "Rows") -> "Rows":
        matrix = sparse.vstack([self.matrix, other.matrix], format="csr")
        return Rows(matrix, np.append(self.rhs, other.rhs))

    def only(self, numbers: Ints | slice) -> "Rows":
        return Rows(self.matrix[numbers], self.rhs[numbers])


@dataclass(frozen=True)
class SdpModel:
    """min constant + scale·⟨cost, Y⟩ over Y ⪰ 0 with `equations`, and cuts of the form ≥."""

    n: int
    cost: Floats
    scale: float
    constant: float
    equations: Rows  # The unit diagonal comes first.
    fixed: int  # The pair whose variable is 1: its row holds y itself.
    shifts: Floats  # By triple: how much of its 3-cycle equation was taken from the cost.
    sums: sparse.csr_array | None  # For SDP0, which of those equations each row adds up.

    @cached_property
    def order(self) -> int:
        return len(self.cost)

    def value(self, matrix: Floats) -> float:
        return self.constant + self.scale * float(np.vdot(self.cost, matrix))

    def vector(self, layout: Ints) -> Floats:
        """The y for which yyᵀ is this layout's matrix."""
        y = ordering_vector(layout)
        return y if self.order == len(y) else np.append(y, y[self.fixed])

    def estimate(self, matrix: Floats, multipliers: Floats, residuals: Floats) -> float:
        return charged(self.value(matrix), self.scale * multipliers, residuals)

    def cycle_multipliers(self, multipliers: Floats) -> Floats:
        """For each triple, that of (3.5) against the cost as (3.3) has it."""
        count = len(self.shifts) if self.sums is None else self.sums.shape[0]
        own = multipliers[self.order : self.order + count]
        return self.shifts + (own if self.sums is None else self.sums.T @ own)

    def slack(self, rows: Rows, multipliers: Floats) -> Floats:
        """C − A*(multipliers)."""
        upper = (rows.matrix.T @ (multipliers / 2)).reshape(self.cost.shape)
        slack = self.cost - upper
        slack -= upper.T
        return slack

    def bound(self, rows: Rows, multipliers: Floats) -> float:
        """bᵀw + N·λ_min(C − A*(w)), which holds for any w, as the trace of Y is N.

        `rows` are the equations and then cuts. Never below (4.10) at the same multipliers.
        """
        if not np.isfinite(multipliers).all():
            return -np.inf
        slack, value = self.dual(rows, multipliers)
        (least,) = scipy.linalg.eigh(
            slack.T, eigvals_only=True, subset_by_index=(0, 0), driver="evx", overwrite_a=True
        )
        return self.constant + self.scale * float(value + self.order * least)

    def dual(self, rows: Rows, multipliers: Floats) -> tuple[Floats, float]:
        """The slack, and bᵀw less a margin for rounding. A cut's multiplier counts from 0 up."""
        multipliers = multipliers.astype(np.float64)
        cuts = multipliers[len(self.equations.rhs) :]
        np.maximum(cuts, 0, out=cuts)
        slack = self.slack(rows, multipliers)
        # LAPACK's eigenvalues are off by a small multiple of ε‖slack‖; the rest covers the sums.
        size = self.order * np.linalg.norm(slack) + abs(self.constant) / self.scale
        size += (abs(rows.matrix).sum(axis=1) + np.abs(rows.rhs)) @ np.abs(multipliers)
        margin = (64 + self.order) * EPSILON * size
        return slack, float(rows.rhs @ multipliers - margin)


def sdp_model(
    instance: Problem,
    *,
    summed: bool = False,
    normalised: bool = True,
    fixed: int = 0,
    bordered: bool = False,
) -> SdpModel:
    """SDP1, or SDP0 if `summed`.

    `normalised` takes from the cost what the 3-cycle equations make constant, and scales the
    rest. `bordered` keeps Ȳ's border as a last row, and fixes pair `fixed` by an equation.
    """
    n = instance.n
    pairs = n * (n - 1) // 2
    order = pairs + bordered
    ij, ik, jk = triple_pairs(n)
    p, q = np.column_stack([ij, ij, ik]), np.column_stack([ik, jk, jk])
    costs = middle_costs(instance)
    constant, mean, sums = instance.constant, np.zeros((len(costs), 1)), None
    if normalised and not summed:
        mean = costs.mean(axis=1, keepdims=True)
    elif summed:  # Its value depends on what a triple's middles have in common, so put that back.
        mean[:, 0] -= instance.taken_out
    costs, constant = costs - mean, constant + float(mean.sum())
    constant += float(costs.sum()) / 2
    cost = np.zeros((order, order))
    cost[p, q] = cost[q, p] = costs * _MIDDLE_SIGNS / 4  # (3.3)
    scale = float(np.sqrt(np.mean(costs**2)) / 4 or abs(constant) or 1) if normalised else 1.0
    cost /= scale

    diagonal = np.arange(order)
    equations = Rows.of(order, diagonal, diagonal, diagonal, np.ones(order), np.ones(order))
    triple = np.arange(len(ij)).repeat(3)
    signs = np.tile(_MIDDLE_SIGNS, len(ij))
    cycles = Rows.of(order, triple, p.ravel(), q.ravel(), signs, -np.ones(len(ij)))  # (3.5)
    # Below n = 5 the sums (3.20) are dependent, and say the same as (3.5).
    if summed and n >= 5:
        member = np.column_stack([ij, ik, jk]).ravel()
        sums = sparse.csr_array((np.ones(len(triple)), (member, triple)))
        cycles = Rows(sums @ cycles.matrix, sums @ cycles.rhs)
    equations = equations.then(cycles)
    if bordered:
        row, one = np.zeros(1, np.int64), np.ones(1)
        equations = equations.then(Rows.of(order, row, row + fixed, row + pairs, one, one))
    return SdpModel(n, cost, scale, constant, equations, fixed, mean.ravel() / (2 * scale), sums)
