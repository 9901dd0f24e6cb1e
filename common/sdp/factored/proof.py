"""The bound that a Cholesky factorisation of the slack proves.

An eigenvalue found by iteration only says how far to shift the diagonal. If it is wrong, the
factorisation fails, and no bound is lost but time.
"""

from typing import NamedTuple

import numpy as np
from scipy.linalg.lapack import dpotrf
from threadpoolctl import threadpool_limits

from ...arrays import EPSILON, Floats, Ints
from ..cuts import WIDTH, cut_rows, no_cuts
from ..model import Rows
from .model import StarModel
from .rows import Cliques, star_slack

_LEAST_THREADED = 1500  # Below this order, BLAS's threads spin for longer than they work.


class Multipliers(NamedTuple):
    """Those of the cuts are not negative."""

    diagonal: Floats
    equations: Floats
    cliques: Cliques
    of_cliques: Floats
    cuts: Ints = no_cuts()  # Cuts outside the pool of cliques.
    of_cuts: Floats = np.zeros(0)
    rows: Rows | None = None  # Those cuts written out. A user's stand as zeros among `cuts`.

    def other_rows(self) -> Rows:
        return self.rows or cut_rows(self.cuts, len(self.diagonal))

    def all_cuts(self) -> Ints:
        return np.concatenate([self.cliques.as_cuts(WIDTH), self.cuts])

    def dense(self) -> tuple[Ints, Floats]:
        """Our cuts and all multipliers, for an `SdpModel`. There (3.5) has the other sign."""
        cuts = self.all_cuts()
        values = np.append(self.of_cliques, self.of_cuts)[ours := cuts[:, 0] != 0]
        return cuts[ours], np.concatenate([self.diagonal, -self.equations, values])


def dual_value(model: StarModel, multipliers: Multipliers) -> float:
    """bᵀw in the instance's units: the bound, were the slack semidefinite. Not for reporting."""
    value = multipliers.diagonal.sum() + model.rhs @ multipliers.equations
    value += (1 - multipliers.cliques.sizes()) / 2 @ multipliers.of_cliques
    value += multipliers.other_rows().rhs @ multipliers.of_cuts
    return model.constant + model.scale * float(value)


def proven_bound(model: StarModel, multipliers: Multipliers, threads: int) -> float:
    """bᵀw less a margin for rounding if C − A*(w) is definite, and otherwise −∞."""
    if not all(values.min(initial=0) >= 0 for _, values in _sizes(multipliers)):
        return -np.inf
    slack = _dense_slack(model, multipliers)
    trace = float(slack.trace())
    if model.order < _LEAST_THREADED:
        factor, fault = dpotrf(slack.T, lower=True, clean=False, overwrite_a=True)
    else:
        with threadpool_limits(threads):
            factor, fault = dpotrf(slack.T, lower=True, clean=False, overwrite_a=True)
    if fault or not np.isfinite(factor.diagonal()).all():
        return -np.inf
    # The factor is exact for a matrix whose entry (p, q) is off by at most (N + 1)·ε·√(z_pp·z_qq)
    # (Higham, Accuracy and Stability of Numerical Algorithms, theorem 10.3), and |Y_pq| ≤ 1.
    margin = (model.order + 8) * model.order * trace
    size = np.abs(model.cost).sum() + np.abs(multipliers.diagonal).sum()
    size += 4 * model.rhs @ np.abs(multipliers.equations) + abs(model.constant) / model.scale
    terms = len(model.rhs) + model.order + 64
    for sizes, values in _sizes(multipliers):
        size, terms = size + sizes @ values, terms + len(values)
    margin += terms * size  # No sum has more terms than there are rows.
    return dual_value(model, multipliers) - model.scale * EPSILON * float(margin)


def _sizes(multipliers: Multipliers) -> list[tuple[Floats, Floats]]:
    """The cuts' sums of absolute coefficients and side, beside their multipliers."""
    matrix, sides = multipliers.other_rows()
    others = abs(matrix).sum(axis=1) + np.abs(sides), multipliers.of_cuts
    return [(multipliers.cliques.sizes() ** 2 / 2, multipliers.of_cliques), others]


def aimed(model: StarModel, multipliers: Multipliers, y: Floats) -> Multipliers:
    """With the diagonal's multipliers that an optimal yyᵀ would need: those that make Z·y zero."""
    (i, j), pairs, order = np.triu_indices(model.n - 1, 1), model.index.pairs, model.order
    sides = y[pairs] * model.signs
    terms = (_slack_stars(model, multipliers) * sides[:, i] * sides[:, j] / 2).ravel()
    diagonal = np.bincount(pairs[:, i].ravel(), terms, order)
    diagonal += np.bincount(pairs[:, j].ravel(), terms, order)
    p, q, terms_of_cuts = _other_terms(multipliers, order)
    diagonal -= np.bincount(np.append(p, q), np.tile(terms_of_cuts * y[p] * y[q] / 2, 2), order)
    return multipliers._replace(diagonal=diagonal)


def _slack_stars(model: StarModel, multipliers: Multipliers) -> Floats:
    stars, cycles = np.empty_like(model.cost), model.by_triple(multipliers.equations)
    for r, star in enumerate(stars):
        star_slack(
            model.index,
            model.cost,
            1.0,
            cycles,
            multipliers.cliques,
            multipliers.of_cliques,
            r,
            star,
        )
    return stars


def _other_terms(multipliers: Multipliers, order: int) -> tuple[Ints, Ints, Floats]:
    """The other cuts' terms p, q and coefficient of Y_pq, for p ≤ q."""
    entries = multipliers.other_rows().matrix.tocoo()
    p, q = np.divmod(entries.col, order)
    return p, q, entries.data * multipliers.of_cuts[entries.row]


def _dense_slack(model: StarModel, multipliers: Multipliers) -> Floats:
    """The upper triangle of C − A*(w)."""
    slack, (i, j) = np.zeros((model.order, model.order)), np.triu_indices(model.n - 1, 1)
    stars = _slack_stars(model, multipliers)
    for star, pairs, signs in zip(stars, model.index.pairs, model.signs, strict=True):
        slack[pairs[i], pairs[j]] = star * signs[i] * signs[j] / 2
    np.fill_diagonal(slack, -multipliers.diagonal)
    p, q, terms_of_cuts = _other_terms(multipliers, model.order)
    np.subtract.at(slack, (p, q), np.where(p == q, terms_of_cuts, terms_of_cuts / 2))
    return slack
