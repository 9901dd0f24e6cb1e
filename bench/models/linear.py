"""The LPs and MIPs with named rows and variables. HiGHS writes their files."""

import tempfile
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from math import comb
from pathlib import Path
from typing import Any

import numpy as np
import scipy.sparse as sparse

from ...baselines import betweenness
from ...baselines.betweenness import Betweenness
from ...baselines.distance import Distance, clique_rows, distance_lp
from ...baselines.hypermetric import all_hypermetrics
from ...baselines.lp import Constraints, NamedLp, named
from ...baselines.ordering_mip import OrderingMip
from ...common.errors import SolverError
from ...common.instance import with_flows
from ...common.problem import Problem
from ...common.relaxation.solution import Cuts
from ...common.sdp.ordering import pair_index, subsets
from .model import CutSet, Model

LinearMethod = Betweenness | Distance | OrderingMip


class LinearModel(Model):
    kind, endings, most_whole = "an LP or MIP", (".mps", ".lp"), 200_000

    def __init__(self, instance: Problem, method: LinearMethod) -> None:
        self._instance, self._method, n = instance, method, instance.n
        if isinstance(method, Betweenness):
            self.nonzeros, self.cut_sets = 3 * comb(n, 3), _betweenness_cuts(n, method.six)
        elif isinstance(method, Distance):
            self.nonzeros, self.cut_sets = comb(n, 2), _distance_cuts(instance, method)
        else:
            self.nonzeros, self.cut_sets = method.nonzeros(n), []

    def build(self, cuts: Cuts | None) -> None:
        lp, variables, rows, binaries = self._without_cuts()
        sets = [(own.name, own.rows()) for own in self.cut_sets if own.count and cuts is None]
        if cuts:
            sets.append(("cut", self._as_constraints(cuts)))
        for name, own in sets:
            lp = lp.with_rows(own)
            rows += [f"{name}_{number + 1}" for number in range(len(own.rhs))]
        lp = replace(lp, constant=lp.constant + self._instance.offset)
        self._named = NamedLp(lp, variables, rows, binaries)

    def size(self) -> str:
        _, variables, rows, binaries = self._named
        whole = f" ({binaries:,} binary)" * bool(binaries)
        return f"{len(variables):,} variables{whole} and {len(rows):,} rows"

    def text(self, ending: str, comments: Sequence[str]) -> Iterator[str]:
        import highspy

        highs = highspy.Highs()
        highs.setOptionValue("output_flag", False)
        highs.setOptionValue("small_matrix_value", 1e-12)
        highs.setOptionValue("infinite_cost", np.inf)
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, f"model{ending}")
            statuses = highs.passModel(self._for_highs()), highs.writeModel(str(path))
            if highspy.HighsStatus.kError in statuses:
                raise SolverError("HiGHS could not write the model")
            yield from (("* " if ending == ".mps" else "\\ ") + f"{line}\n" for line in comments)
            yield path.read_text(encoding="utf-8")

    def to_cvxpy(self) -> Any:
        import cvxpy

        lp, _, _, binaries = self._named
        (matrix, rhs, equal), is_binary = (
            lp.constraints,
            (np.arange(binaries),) if binaries else False,
        )
        x = cvxpy.Variable(len(lp.cost), "x", boolean=is_binary)
        rows = [x >= lp.lower, x <= lp.upper]
        if equal.any():
            rows.append(matrix[np.flatnonzero(equal)] @ x == rhs[equal])
        if not equal.all():
            rows.append(matrix[np.flatnonzero(~equal)] @ x >= rhs[~equal])
        return cvxpy.Problem(cvxpy.Minimize(lp.constant + lp.cost @ x), rows)

    def _without_cuts(self) -> NamedLp:
        instance, method, n = self._instance, self._method, self._instance.n
        if isinstance(method, Distance):
            return NamedLp(
                distance_lp(with_flows(instance)), named("d", subsets(n, 2)), ["whole_row"]
            )
        if isinstance(method, Betweenness):
            names = named("b", betweenness.variables(n)), named("one_middle", subsets(n, 3))
            lp = betweenness.without_triangles(instance)
            return NamedLp(lp, *names, len(lp.cost) * method.integer)
        lp = method.model(with_flows(instance))
        if method.integer:  # Of a layout and its mirror, one has 1 left of 2.
            lp = replace(lp, lower=np.append(1, lp.lower[1:]))
        return NamedLp(lp, *method.names(n), comb(n, 2) * method.integer)

    def _as_constraints(self, cuts: Cuts) -> Constraints:
        if cuts.on == "betweenness":
            return betweenness.as_constraints(cuts)
        matrix = cuts.coefficients[
            :, np.ravel_multi_index(np.triu_indices(cuts.n, 1), (cuts.n,) * 2)
        ]
        return Constraints(
            matrix, cuts.sides / self._instance.widths.sum(), np.zeros(len(cuts), bool)
        )

    def _for_highs(self) -> Any:
        """The constant is the cost of a fixed variable, as readers disagree on an offset's sign."""
        import highspy

        (lp, variables, rows, binaries), model = self._named, highspy.HighsLp()
        matrix, rhs, equal = lp.constraints
        by_column = sparse.csc_array(sparse.hstack([matrix, sparse.csr_array((len(rhs), 1))]))
        model.num_row_, model.num_col_ = by_column.shape
        model.model_name_, model.col_names_, model.row_names_ = "srflp", [*variables, "one"], rows
        model.col_cost_ = np.append(lp.cost, lp.constant)
        model.col_lower_, model.col_upper_ = np.append(lp.lower, 1), np.append(lp.upper, 1)
        model.row_lower_, model.row_upper_ = rhs, np.where(equal, rhs, np.inf)
        entries = model.a_matrix_
        entries.start_, entries.index_ = by_column.indptr, by_column.indices
        entries.value_ = by_column.data
        if binaries:
            kinds = highspy.HighsVarType
            others = model.num_col_ - binaries
            model.integrality_ = [kinds.kInteger] * binaries + [kinds.kContinuous] * others
        return model


def _betweenness_cuts(n: int, six: bool) -> list[CutSet]:
    def pentagons() -> Constraints:
        stars = betweenness.star_indices(n)
        return Constraints.stack(*(all_hypermetrics(own, 3 * comb(n, 3), 5) for own in stars))

    triangles = CutSet("triangle", 16 * comb(n, 4), 3, partial(betweenness.all_triangles, n))
    return [triangles, *[CutSet("pentagon", 60 * comb(n, 6), 10, pentagons)] * six]


def _distance_cuts(instance: Problem, method: Distance) -> list[CutSet]:
    n, pairs = instance.n, comb(instance.n, 2)

    def cliques() -> Constraints:
        sets = (np.arange(2**n - 1)[:, None] >> np.arange(n)) % 2 == 1
        return clique_rows(instance.widths / instance.widths.sum(), sets[sets.sum(axis=1) > 2])

    def hypermetrics(name: str, k: int) -> CutSet:
        count = comb(n, k) * comb(k, k // 2)
        return CutSet(name, count, comb(k, 2), lambda: all_hypermetrics(pair_index(n), pairs, k))

    by_family = {
        "triangle": [hypermetrics("triangle", 3)],
        "clique": [CutSet("clique", 2**n - 2 - n - pairs, pairs // 3, cliques)],
        "hypermetric": [hypermetrics("pentagon", 5), hypermetrics("heptagon", 7)],
    }
    return [own for family in dict.fromkeys(method.cuts) for own in by_family[family]]
