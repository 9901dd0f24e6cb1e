"""The SDPs in the form (4.1), as SDPA and CBF. No library that we can require writes these."""

from collections.abc import Iterator, Sequence
from functools import partial
from math import comb
from typing import Any

import numpy as np
import scipy.sparse as sparse

from ...common.arrays import Floats, Ints
from ...common.errors import TooLargeError
from ...common.problem import Problem
from ...common.relaxation.points import with_order
from ...common.relaxation.sdp_method import SdpMethod
from ...common.relaxation.solution import Cuts
from ...common.sdp.cuts import cut_rows
from ...common.sdp.model import Rows
from ...common.sdp.whole_families import all_cuts, family_size
from .model import CutSet, Model

LARGEST_ORDER = 5000  # n = 100


class SemidefiniteModel(Model):
    kind, endings, most_whole = "an SDP", (".dat-s", ".sdpa", ".cbf"), 10_000

    def __init__(self, instance: Problem, method: SdpMethod) -> None:
        self._instance, self._method, n = instance, method, instance.n
        if (order := comb(n, 2) + (method.fixing == "equation")) > LARGEST_ORDER:
            raise TooLargeError(
                f"the model's matrix has {order:,} rows, and the limit is {LARGEST_ORDER:,}"
            )

        def rows(family: Any) -> Rows:
            return cut_rows(all_cuts(family, n, order, method.fixed_pair(n)), order)

        self.nonzeros = order + (12 if method.relaxation == "sdp0" else 6) * comb(n, 3)
        self.cut_sets = [
            CutSet(family, *family_size(family, n, order), partial(rows, family))
            for family in method.families
        ]

    def build(self, cuts: Cuts | None) -> None:
        self._model = model = self._method.model(self._instance, normalised=False)
        self._constant = float(model.constant + self._instance.offset)
        self._rows, self._equations = model.equations, len(model.equations.rhs)
        for own in self.cut_sets if cuts is None else ():
            self._rows = self._rows.then(own.rows())
        if cuts:
            rows = Rows(cuts.coefficients, cuts.sides)
            self._rows = self._rows.then(with_order(rows, comb(cuts.n, 2), model.order))

    def size(self) -> str:
        return f"a matrix of order {self._model.order:,} and {len(self._rows.rhs):,} rows"

    def text(self, ending: str, comments: Sequence[str]) -> Iterator[str]:
        return self._cbf(comments) if ending == ".cbf" else self._sdpa(comments)

    def to_cvxpy(self) -> Any:
        import cvxpy

        model, (matrix, rhs), first = self._model, self._rows, self._equations
        y = cvxpy.Variable((model.order, model.order), "Y", PSD=True)
        entries = cvxpy.vec(y, order="C")
        rows = [matrix[:first] @ entries == rhs[:first]]
        rows += [matrix[first:] @ entries >= rhs[first:]] if len(rhs) > first else []
        return cvxpy.Problem(cvxpy.Minimize(self._constant + model.cost.ravel() @ entries), rows)

    def _sdpa(self, comments: Sequence[str]) -> Iterator[str]:
        """It maximises and has no constant. The trace is fixed, so the diagonal can carry that."""
        model, rhs = self._model, self._rows.rhs
        cuts = np.arange(1, len(rhs) - self._equations + 1)
        blocks = [model.order, *[-len(cuts)] * bool(len(cuts))]  # Each cut has a slack.
        yield from (f"* {line}\n" for line in comments)
        yield "* The optimal value of this file is the negative of the relaxation's.\n"
        yield f"{len(rhs)}\n{len(blocks)}\n{' '.join(map(str, blocks))}\n"
        yield " ".join(map(repr, rhs.tolist())) + "\n"
        constant = self._constant / model.order * sparse.eye_array(model.order)
        cost = sparse.triu(sparse.coo_array(model.cost) + constant, format="coo")
        yield _lines("0 1 {} {} {}", cost.row + 1, cost.col + 1, -cost.data)
        row, p, q, value = self._entries()
        yield _lines("{} 1 {} {} {}", row + 1, p + 1, q + 1, value)
        yield _lines("{} 2 {} {} -1", self._equations + cuts, cuts, cuts)

    def _cbf(self, comments: Sequence[str]) -> Iterator[str]:
        model, rhs = self._model, self._rows.rhs
        cones = {"L=": self._equations, "L+": len(rhs) - self._equations}
        used = [f"{cone} {count}\n" for cone, count in cones.items() if count]
        yield from (f"# {line}\n" for line in comments)
        yield f"VER\n1\n\nOBJSENSE\nMIN\n\nPSDVAR\n1\n{model.order}\n\n"
        yield f"CON\n{len(rhs)} {len(used)}\n{''.join(used)}"
        cost, (row, p, q, value) = sparse.tril(model.cost, format="coo"), self._entries()
        yield f"\nOBJFCOORD\n{cost.nnz}\n" + _lines("0 {} {} {}", cost.row, cost.col, cost.data)
        yield f"\nOBJBCOORD\n{self._constant!r}\n"
        yield f"\nFCOORD\n{len(row)}\n" + _lines("{} 0 {} {} {}", row, q, p, value)
        sides = np.flatnonzero(rhs)
        yield f"\nBCOORD\n{len(sides)}\n" + _lines("{} {}", sides, -rhs[sides])

    def _entries(self) -> tuple[Ints, Ints, Ints, Floats]:
        """Each row as the upper triangle of a symmetric matrix."""
        entries = self._rows.matrix.tocoo()
        entries.eliminate_zeros()
        p, q = np.divmod(entries.col, self._model.order)
        return entries.row, p, q, np.where(p == q, entries.data, entries.data / 2)


def _lines(form: str, *columns: Any) -> str:
    return "".join(map((form + "\n").format, *(column.tolist() for column in columns)))
