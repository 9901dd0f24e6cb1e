"""The multipliers behind a bound on the whole matrix, as a certificate holds them."""

import math
from fractions import Fraction
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
import scipy.linalg

from ..arrays import EPSILON, Floats, Ints
from ..problem import Problem
from ..sdp.cuts import cut_rows
from ..sdp.model import SdpModel

if TYPE_CHECKING:
    from ..sdp.factored.proof import Multipliers
    from .sdp_method import SdpMethod

_MOST_BITS = 56  # Of the factor's largest entry. Rounding there costs less than a bound's margin.


class DualEvidence(NamedTuple):
    """Multipliers for the rows of `method.model`. Only a certificate needs their slack factored."""

    method: "SdpMethod"
    instance: Problem
    cuts: Ints
    multipliers: Floats
    normalised: bool = True

    def to_json(self, spare: float = 0.0) -> dict[str, Any]:
        model = self.method.model(self.instance, self.normalised)
        pairs, equations = math.comb(model.n, 2), len(model.equations.rhs)
        rows = model.equations.then(cut_rows(self.cuts, model.order))
        slack, cuts = model.dual(rows, self.multipliers)[0], self.cuts
        (least,) = scipy.linalg.eigvalsh(slack, subset_by_index=(0, 0))
        slack[np.diag_indices(model.order)] -= least
        if model.order > pairs:
            slack, cuts = _without_border(model, slack, cuts)
        factor = _cholesky(slack)
        # Rounding moves an entry of factor·factorᵀ by at most the step times two rows' sums.
        reach = model.scale * pairs * float(np.abs(factor).sum())
        bits = _MOST_BITS - math.ceil(math.log2(np.abs(factor).max()))
        if spare > 0:
            bits = min(bits, max(math.ceil(math.log2(2 * reach / spare)), bits - _MOST_BITS // 2))
        cycles = model.cycle_multipliers(self.multipliers)
        triangle = [row[: at + 1] for at, row in enumerate(factor)]
        return matrix_proof(model.scale, bits, cycles, cuts, self.multipliers[equations:], triangle)


class FactoredEvidence(NamedTuple):
    """The same from the solver on a factor, which lists its cuts only when they are asked for."""

    method: "SdpMethod"
    instance: Problem
    multipliers: "Multipliers"

    def to_json(self, spare: float = 0.0) -> dict[str, Any]:
        return DualEvidence(self.method, self.instance, *self.multipliers.dense()).to_json(spare)


def matrix_proof(
    scale: float, bits: int, cycles: Floats, cuts: Ints, multipliers: Floats, factor: list[Floats]
) -> dict[str, Any]:
    """The factor's unit is 2 to the minus `bits`, and that of the multipliers its square."""
    unit = Fraction(float(scale)) / Fraction(4) ** bits
    half = 4.0**bits / 2  # A row of the model is half of the verifier's: the square less one.
    listed = zip(_whole(multipliers * half), cuts.tolist(), strict=True)
    return {
        "kind": "matrix",
        "scale": [unit.numerator, unit.denominator],
        "cycles": _whole(cycles * half),
        "cuts": [[own, *filter(None, members)] for own, members in listed if own > 0],
        "factor": [_whole(row * 2.0**bits) for row in factor],
    }


def _without_border(model: SdpModel, slack: Floats, cuts: Ints) -> tuple[Floats, Ints]:
    """In every layout the border's row equals that of the fixed pair."""
    slack[model.fixed] += slack[-1]
    slack[:, model.fixed] += slack[:, -1]
    on_border = np.abs(cuts) == model.order
    return slack[:-1, :-1], np.where(on_border, np.sign(cuts) * (model.fixed + 1), cuts)


def _cholesky(slack: Floats) -> Floats:
    """Of a matrix that is semidefinite but for rounding, with the least shift that lets it."""
    shift = EPSILON * (float(np.abs(slack).max()) or 1e-30)
    while True:
        factor, fault = scipy.linalg.lapack.dpotrf(slack + shift * np.eye(len(slack)), lower=True)
        if not fault:
            return np.asarray(factor)
        shift *= 3


def _whole(values: Floats) -> list[int]:
    return list(map(int, np.rint(values).tolist()))
