"""When a relaxation counts as solved: its bound has met an estimate of its value from above."""

import numpy as np

from .arrays import Floats
from .result import Ending

ACCURACY = 5e-6  # Of the value, for every solver that has no option of that name.
NEARLY_FEASIBLE = 1e-3  # The variables of every relaxation are scaled to lie between −1 and 1.
SOLVED = Ending("converged", "the relaxation is solved and a gap remains")
SAMPLED = Ending(
    "stalled", "the search finds no more violated cuts, but may not have tried them all"
)
# Against interior-point values, also where flows span five orders of magnitude, 0.03 was enough.
_DOUBT = 0.2


def charged(value: float, multipliers: Floats, residuals: Floats) -> float:
    """The objective at a point that is not quite feasible, plus the price of its residuals.

    With optimal multipliers, the Lagrangian at any point of the cone is at least the relaxation's
    value. Ours are not optimal, so each counts as off by `_DOUBT` in the worse direction.
    """
    terms = np.multiply(multipliers, residuals, dtype=np.float64)
    return float(value - terms.sum() + _DOUBT * np.abs(terms).sum())


def infeasibility(residuals: Floats, equations: int) -> float:
    """The equations come first. The other rows hold where their residual is not negative."""
    of_equations, of_cuts = np.split(residuals, [equations])
    return float(max(np.abs(of_equations).max(initial=0), -of_cuts.min(initial=0)))


def stalled(share: float) -> Ending:
    return Ending("stalled", f"the bound has stalled, a share of {share:.1g} from its estimate")
