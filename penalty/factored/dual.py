"""The dual function (4.10) and its gradient (4.11), without the matrix that they speak of."""

from typing import NamedTuple

import numpy as np

from ...common.accuracy import infeasibility
from ...common.arrays import Floats, Ints
from ...common.kernels.compiled import fast_kernel
from ...common.kernels.lanes import LANES
from ...common.kernels.sync import meet, share, together
from ...common.sdp.factored.model import StarIndex, StarModel
from ...common.sdp.factored.products import (
    Operator,
    empty_operator,
    other_entries,
    star_entries,
    star_workspace,
    unpack_block,
)
from ...common.sdp.factored.rows import Cliques, clique_residuals, cycle_residuals, star_slack
from ...common.sdp.factored.subspace import Subspace, refine, resized, subspace
from ...common.tracker import Tracker
from .constraints import Constraints

# Many cuts share each off-diagonal entry, so at equal norms the equations would lag.
_EQUATION_WEIGHT = 1.5
# Of conjugate gradients, in an evaluation. With fewer, the gradient is too far off for L-BFGS-B.
_ITERATIONS, _ITERATIONS_WITHOUT_CUTS = 8, 4
# Past this infeasibility the operator changes so fast that the vectors would lose track of it,
# and wrong gradients would drive the multipliers further out.
_DIVERGING, _ITERATIONS_WHILE_DIVERGING = 100, 20
_MOST_VECTORS = 4  # Times n. Solutions have a rank under 2n, and only a step too far has more.
_LEAST_SHIFT = 1.0  # Stands in for smaller Ritz values, beside X's largest of about N.
_LEAST_SPARE = 3  # With fewer vectors to spare, a positive eigenvalue may be missing.


class Centre(NamedTuple):
    """factor·diag(shares)·factorᵀ."""

    factor: Floats
    shares: Floats


class FactoredDual:
    """As `Dual`, for the penalty (α/2)‖W⁻¹(X − centre)W⁻¹‖² with a diagonal W of `weights`.

    The operator is W(A*(w) − C)W/α, and the subspace belongs to W⁻¹XW⁻¹.
    """

    def __init__(
        self,
        tracker: Tracker,
        model: StarModel,
        constraints: Constraints,
        alpha: float,
        centre: Centre,
        weights: Floats,
        vectors: Floats,
        with_cuts: bool,
    ) -> None:
        self._iterations = _ITERATIONS if with_cuts else _ITERATIONS_WITHOUT_CUTS
        self._tracker, self._model, self._constraints = tracker, model, constraints
        self._alpha, self.weights = alpha, weights.astype(np.float32)
        self._star_weights = (self.weights[model.index.pairs] * model.signs).astype(np.float32)
        self._centre = centre.factor / self.weights[:, None], centre.shares
        norms = np.sqrt(constraints.squared_norms(weights))
        norms[: constraints.equations] /= _EQUATION_WEIGHT
        self._row_scale = (1 / norms).astype(np.float32)
        self.to_variables = 1 / (alpha * self._row_scale.astype(float))
        self._operator, self._places = _with_other_entries(model, constraints)
        self.stars = np.zeros(model.cost.shape, np.float32)
        self.residuals = np.zeros(len(norms), np.float32)
        self._cycles = np.zeros(len(model.index.entries), np.float32)
        self._steps = np.zeros(len(norms))
        self.evaluations = 0
        self._follow(vectors)

    def __call__(self, variables: Floats) -> tuple[float, Floats]:
        """φ's gradient, after a NaN: the optimiser reads only slopes.

        Leaves X in `factor` and `stars`, and A(X) − b in `residuals`.
        """
        self.evaluations += 1
        model, constraints = self._model, self._constraints
        steps = np.multiply(variables, self._row_scale, out=self._steps)
        diagonal, equations, clique_multipliers, others = constraints.split(steps)
        self._operator.diagonal[:] = diagonal * self.weights**2
        if len(others):
            adjoint = (
                constraints.matrix.T
                @ others
                * self.weights[constraints.p]
                * self.weights[constraints.q]
            )
            self._operator.values[:] = adjoint[self._places] / 2
        self._project(model.by_triple(equations), clique_multipliers)
        most = min(model.order, _MOST_VECTORS * max(model.n, 30))
        while self.rank + _LEAST_SPARE > len(self._space.values) < most:
            self._follow(resized(self.vectors, len(self._space.values) + 1, self._tracker.rng))
            self._project(model.by_triple(equations), clique_multipliers)

        _, of_equations, _, of_others = constraints.split(self.residuals)
        of_equations[:] = model.by_equation(self._cycles)
        if len(others):
            entries = other_entries(self.factor, constraints.p, constraints.q)
            of_others[:] = constraints.matrix @ entries - constraints.rows.rhs
        return np.nan, self.residuals * self._row_scale

    @property
    def rank(self) -> int:
        return int(np.count_nonzero(self._space.values > 0))

    @property
    def vectors(self) -> Floats:
        return self._space.vectors

    @property
    def factor(self) -> Floats:
        values = np.maximum(self._space.values[: self.rank], 0)  # Rounding may upset their order.
        return self.vectors[:, : self.rank] * np.sqrt(values) * self.weights[:, None]

    def least_shift(self) -> float:
        """About the least t for which C − A*(w) + t·W⁻² is semidefinite, and never more."""
        team, vectors = self._tracker.team, self.vectors
        space = subspace(vectors, vectors[:, :0], np.zeros(0), team.size)
        self._refine(space, 0)
        space = subspace(space.vectors[:, :LANES], vectors[:, :0], np.zeros(0), team.size)
        steps = max(self._model.n**2 // 800, 3)  # A miss costs a factorisation, O(n⁶).
        for iterations in (0, *[_ITERATIONS] * steps):
            self._refine(space, iterations)
        return self._alpha * float(space.values[0])

    def infeasibility(self) -> float:
        """What Algorithm 1 compares with ε."""
        return infeasibility(self.residuals, self._constraints.equations)

    def relative_residual(self, variables: Floats) -> float:
        """The residuals' norm over the distance that X moved, both as the penalty weighs them."""
        room = variables.copy()
        room[: self._constraints.equations] = np.inf
        (centre, shares), rank = self._centre, self.rank
        both = np.hstack([centre, self.vectors[:, :rank]], dtype=float)
        shares = np.append(-shares, self._space.values[:rank])
        moved = shares @ np.square(both.T @ both) @ shares
        residual = np.linalg.norm(np.minimum(self.residuals * self._row_scale, room))
        return float(residual / np.sqrt(max(moved, 1e-30)))

    def _follow(self, vectors: Floats) -> None:
        members = self._tracker.team.size
        self._space, self._fresh = subspace(vectors, *self._centre, members), True
        self._work = star_workspace(members, self._model.n, vectors.shape[1])

    def _refine(self, space: Subspace, iterations: int) -> None:
        team, settings = self._tracker.team, (self._operator, space, iterations, _LEAST_SHIFT)
        together(team, 0, lambda member, gate: refine(*settings, gate, member, team.size))

    def _project(self, cycles: Floats, clique_multipliers: Floats) -> None:
        model, team = self._model, self._tracker.team
        diverges = np.abs(self.residuals[: self._constraints.equations]).max() > _DIVERGING
        step = _ITERATIONS_WHILE_DIVERGING if diverges else self._iterations
        plan = np.array([0, step, step] if self._fresh else [step])
        of_diagonal, _, of_cliques, _ = self._constraints.split(self.residuals)
        rows = (
            model.index,
            model.cost,
            1 / self._alpha,
            cycles,
            self._constraints.cliques,
            clique_multipliers,
        )
        eigen = (self.weights, self._star_weights, self._operator, self._space, plan, _LEAST_SHIFT)
        out = (self._work, self.stars, of_diagonal, self._cycles, of_cliques)
        together(team, 0, lambda m, gate: _evaluate(*rows, *eigen, *out, gate, m, team.size))
        self._fresh = False


def _with_other_entries(model: StarModel, constraints: Constraints) -> tuple[Operator, Ints]:
    """An operator with room for the other cuts' entries, and which entry goes to each place."""
    p, q = np.append(constraints.p, constraints.q), np.append(constraints.q, constraints.p)
    turn = np.argsort(p, kind="stable")
    starts = np.searchsorted(p[turn], np.arange(model.order + 1))
    others = {"starts": starts, "columns": q[turn], "values": np.zeros(len(p), np.float32)}
    return empty_operator(model.index.pairs)._replace(**others), turn % max(len(p) // 2, 1)


@fast_kernel
def _evaluate(
    index: StarIndex,
    cost: Floats,
    weight: float,
    cycles: Floats,
    cliques: Cliques,
    clique_multipliers: Floats,
    weights: Floats,
    star_weights: Floats,
    operator: Operator,
    space: Subspace,
    plan: Ints,
    least_shift: float,
    work: Floats,
    stars: Floats,
    of_diagonal: Floats,
    of_cycles: Floats,
    of_cliques: Floats,
    gate: Ints,
    member: int,
    members: int,
) -> None:
    """Set the blocks, take a step on the subspace for each of `plan`, and find the residuals."""
    first, last = share(len(cost), member, members)
    slack = np.empty(cost.shape[1])
    for r in range(first, last):
        star_slack(index, cost, weight, cycles, cliques, clique_multipliers, r, slack)
        unpack_block(slack, star_weights[r], operator.blocks[r])
    for iterations in plan:
        refine(operator, space, iterations, least_shift, gate, member, members)
    rank = 0
    while rank < len(space.values) and space.values[rank] > 0:
        rank += 1
    shares = np.empty(rank, np.float32)
    for c in range(rank):
        shares[c] = np.sqrt(space.values[c])
    for r in range(first, last):
        star_entries(space.vectors, shares, index.pairs[r], star_weights[r], work[member], stars[r])
        clique_residuals(stars[r], index.row_start, cliques, r, of_cliques)
    first, last = share(len(weights), member, members)
    for row in range(first, last):
        total, own = np.float32(0), space.vectors[row]
        for c in range(rank):
            total += (own[c] * shares[c]) ** 2
        of_diagonal[row] = total * weights[row] ** 2 - 1
    meet(gate, members)
    first, last = share(len(of_cycles), member, members)
    cycle_residuals(stars, index.entries, of_cycles, first, last)
