"""The dual function (4.10) and its gradient (4.11), for one α and one set of cuts."""

import numpy as np
import scipy.sparse as sparse

from ..common.accuracy import infeasibility
from ..common.arrays import Floats, Ints
from ..common.kernels.compiled import fast_kernel
from ..common.kernels.eigen import positive_factor
from ..common.sdp.model import Rows, SdpModel

# Many cuts share each off-diagonal entry, so at equal norms the diagonal's rows would lag.
_DIAGONAL_WEIGHT = 2.5


class Dual:
    """φ(u) = ½‖(centre − C/α + A*(u))₊‖² − bᵀu, which is −f/α up to a constant.

    The penalty is (α/2)‖X − centre‖²; the thesis has a centre of zero. A variable u is a
    multiplier times `to_variables`. `scaled` brings the rows of A to like norms.
    """

    def __init__(
        self,
        model: SdpModel,
        rows: Rows,
        alpha: float,
        centre: Floats,
        scaled: bool = True,
    ) -> None:
        order = model.order
        self._base = centre - np.divide(model.cost, alpha, dtype=centre.dtype)
        # Only the entries that some row reads are ever scattered or gathered.
        used = np.zeros(order**2, bool)
        used[rows.matrix.indices] = True
        self._entries = np.flatnonzero(used)
        self._p, self._q = np.divmod(self._entries, order)
        column = (np.cumsum(used, dtype=np.int32) - 1)[rows.matrix.indices]
        shape = (len(rows.rhs), len(self._entries))
        # A copy, as SciPy sorts rows in place and the bound needs the originals intact.
        matrix = sparse.csr_array((rows.matrix.data, column, rows.matrix.indptr), shape, copy=True)
        norms = np.sqrt(matrix.power(2) @ np.where(self._p == self._q, 1.0, 0.5))
        norms[norms == 0] = 1  # A substitution can cancel a whole cut.
        norms[:order] /= _DIAGONAL_WEIGHT
        self._row_scale = 1 / norms if scaled else np.ones(len(norms))
        self._matrix = matrix
        self._transposed = matrix.T
        self._rhs = rows.rhs
        self._equations = len(model.equations.rhs)
        self.evaluations = 0
        self.to_variables = 1 / (alpha * self._row_scale)
        self.factor = np.zeros((order, 0))
        self.primal = centre
        self.residuals = np.zeros(len(norms))

    def __call__(self, variables: Floats) -> tuple[float, Floats]:
        """φ and its gradient. Leaves X in `primal`, and A(X) − b in `residuals`."""
        self.evaluations += 1
        steps = variables * self._row_scale
        shifted = self._base.copy()
        _add_symmetric(shifted, self._p, self._q, self._transposed @ steps)
        self.factor = positive_factor(shifted)
        self.primal = self.factor @ self.factor.T
        self.residuals = self._matrix @ self.primal.take(self._entries).astype(float) - self._rhs
        eigenvalues = np.square(self.factor, dtype=float).sum(axis=0)
        value = eigenvalues @ eigenvalues / 2 - self._rhs @ steps
        return float(value), self.residuals * self._row_scale

    def infeasibility(self) -> float:
        """What Algorithm 1 compares with ε."""
        return infeasibility(self.residuals, self._equations)

    def residual_norm(self, multipliers: Floats) -> float:
        """Zero at the maximum of (4.12). A cut's slack counts only up to its multiplier."""
        room = multipliers * self.to_variables / self._row_scale
        room[: self._equations] = np.inf
        return float(np.linalg.norm(np.minimum(self.residuals, room)))


@fast_kernel
def _add_symmetric(matrix: Floats, p: Ints, q: Ints, values: Floats) -> None:
    for entry in range(len(values)):
        matrix[p[entry], q[entry]] += values[entry] / 2
        matrix[q[entry], p[entry]] += values[entry] / 2
