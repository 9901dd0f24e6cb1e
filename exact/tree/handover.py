"""The star bound's multipliers, as a start for the penalty method.

Each block is a principal submatrix of Y, and each facet 1 − Y_pq ≥ 0 of a triple's simplex is
half the square of y_p − y_q. So the same multipliers give the same bound in the whole matrix.
"""

import numpy as np

from ...bounds.star.engine import Engine
from ...bounds.star.evidence import StarEvidence
from ...common.arrays import Arrays, Ints
from ...common.sdp.cliques.pool import SIZES
from ...common.sdp.ordering import ordering_vector, star, triple_pairs


def hand_over(engine: Engine, evidence: StarEvidence, scale: float, layout: Ints) -> Arrays:
    """The state of a `PenaltyRelaxation` at the root. `scale` is that of its model."""
    n, reduced = engine.n, engine.reduced_costs(evidence)
    top = reduced.max(axis=0)
    diagonal = np.zeros(n * (n - 1) // 2)
    ij, ik, jk = triple_pairs(n)
    for facet, p, q in zip(top - reduced, (ij, ij, ik), (ik, jk, jk), strict=True):
        diagonal -= np.bincount(np.append(p, q), np.tile(facet / 2, 2), len(diagonal))
    cuts, of_cuts = [], []
    for r in range(n):
        rows = star(n, r)
        diagonal[rows] -= np.square(evidence.factors[r]).sum(axis=1) / 2
        signed = (rows + 1) * np.where(np.arange(n - 1) < r, -1, 1)  # (3.8)
        for codes, multipliers in evidence.cliques(r):
            members = signed[codes // 2] * (1 - 2 * (codes % 2))
            cuts.append(np.pad(members, ((0, 0), (0, SIZES[-1] - codes.shape[1]))))
            of_cuts.append(multipliers)
    # The stars' equation adds a triple's entries up to 1, and (3.5) is its negative.
    multipliers = np.concatenate([diagonal, -top, *of_cuts]) / (evidence.sigma * scale)
    factor = ordering_vector(layout)[:, None]
    pool = np.concatenate(cuts).astype(np.int32)
    return {"pool": pool, "pool_multipliers": multipliers, "factor": factor}
