"""The multipliers behind a bound of the penalty method, as a certificate holds them."""

from typing import Any, NamedTuple

import numpy as np
import scipy.linalg

from ...common.arrays import EPSILON, Floats, Ints
from ...common.relaxation.sdp_evidence import matrix_proof
from ...penalty.ascent import Ascent

_FACTOR_BITS = 46  # The factor lies on a grid, so that a certificate holds it exactly.


class MatrixEvidence(NamedTuple):
    scale: float
    cycles: Floats
    cuts: Ints
    multipliers: Floats
    cholesky: Floats
    pairs: Ints  # The pair that each row of the factor belongs to, from 1 and signed.
    order: int

    def to_json(self, spare: float = 0.0) -> dict[str, Any]:
        factor = [np.zeros(0)] * int(self.order)
        for at, (pair, row) in enumerate(zip(self.pairs.tolist(), self.cholesky, strict=True)):
            factor[abs(pair) - 1] = np.sign(pair) * row[: at + 1]
        multipliers = self.cycles, self.cuts, self.multipliers
        return matrix_proof(self.scale, _FACTOR_BITS, *multipliers, factor)


def certify(ascent: Ascent) -> tuple[float, MatrixEvidence | None]:
    """The bound that a Cholesky factor of the slack proves. It is all but the eigenvalue bound."""
    model, pool = ascent.model, ascent.pool
    slack, value = model.dual(ascent.rows, pool.multipliers)
    order = model.order
    (least,) = scipy.linalg.eigvalsh(slack, subset_by_index=(0, 0))
    shift = least - 8 * order * EPSILON * (1 + np.linalg.norm(slack))
    try:
        factor = np.linalg.cholesky(slack - shift * np.eye(order))
    except np.linalg.LinAlgError:
        return -np.inf, None
    factor = np.rint(factor * 2.0**_FACTOR_BITS) / 2.0**_FACTOR_BITS
    rest = slack - factor @ factor.T
    value += np.trace(rest) - np.abs(rest - np.diag(rest.diagonal())).sum()
    value -= 2 * order * EPSILON * np.square(np.abs(factor).sum(axis=0)).sum()  # For the product.

    cycles = ascent.whole.cycle_multipliers(pool.multipliers)
    of_cuts, pairs = pool.cut_multipliers.copy(), ascent.substitution.leaders()
    evidence = MatrixEvidence(model.scale, cycles, pool.cuts, of_cuts, factor, pairs, pool.order)
    return model.constant + model.scale * float(value), evidence
