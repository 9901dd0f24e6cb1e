"""The bundle method's oracle: min ⟨C, X⟩ over X ⪰ 0 with a unit diagonal.

It is the primal-dual interior-point method of Helmberg, Rendl, Vanderbei and Wolkowicz. The
Schur complement is Z⁻¹ ∘ X, so an iteration is a few dense factorisations.
"""

import numpy as np
from scipy.linalg import LinAlgError, cho_factor, cho_solve
from scipy.linalg.lapack import dpotrf, dpotri

from ..common.arrays import Floats


def minimise_on_elliptope(cost: Floats, tolerance: float) -> tuple[Floats, Floats]:
    """X, and multipliers y with C − Diag(y) ≻ 0, whose duality gap is below `tolerance`."""
    order = len(cost)
    primal = np.eye(order)
    dual = np.diag(cost) - 1.1 * np.abs(cost - np.diag(np.diag(cost))).sum(axis=1) - tolerance
    eagerness = 0.5
    for _ in range(80):
        slack = cost - np.diag(dual)
        gap = np.vdot(slack, primal)
        if gap < tolerance:
            break
        inverse = dpotri(dpotrf(slack)[0])[0]
        inverse += np.triu(inverse, 1).T
        try:
            schur = cho_factor(inverse * primal, check_finite=False)
        except LinAlgError:
            break
        # Predict with a target of zero, then correct for the product of the two steps.
        predicted = cho_solve(schur, np.ones(order))
        change = (inverse * predicted) @ primal - primal
        change = (change + change.T) / 2
        target = eagerness * gap / order
        step = cho_solve(schur, 1 - target * np.diag(inverse) - (inverse * change) @ predicted)
        change = (
            target * inverse
            - primal
            + inverse @ (step[:, None] * primal + predicted[:, None] * change)
        )
        change = (change + change.T) / 2
        primal_length, dual_length = (
            _step_length(primal, change),
            _step_length(slack, -np.diag(step)),
        )
        primal, dual = primal + primal_length * change, dual + dual_length * step
        eagerness = 0.5 if (least := min(primal_length, dual_length)) < 0.4 else 0.3 - 0.27 * least
    return primal, dual


def _step_length(matrix: Floats, change: Floats) -> float:
    length = 1.0
    while length > 1e-8 and dpotrf(matrix + 1.05 * length * change, overwrite_a=True)[1]:
        length *= 0.75
    return length if length > 1e-8 else 0.0
