"""The options of branch and bound."""

from dataclasses import dataclass, fields
from typing import ClassVar, Literal

from ...bounds.star.method import StarBound, full_memory
from ...common.method import Method
from ...common.options import option

Rule = Literal["triple", "least-fractional", "most-fractional", "r1", "r2"]


@dataclass(frozen=True)
class TreeOptions(StarBound):
    has_points: ClassVar[bool] = False

    branching: Rule = option("triple", "the branching rule")
    bound: Literal["star", "penalty", "both"] = option(
        "star", "the nodes' bound; both lets penalty go on from the stars at the root"
    )
    patience: float = option(
        1.0, "scales how long a node may take, at its present pace, before it branches"
    )
    rounds: int = option(0, "the most rounds at a node; 0 sets no limit")
    fixing: bool = option(True, "fix middles by the star bound's reduced costs")
    symmetry: bool = option(True, "keep one of each set of mirrored or interchangeable layouts")
    penalty_relaxation: Literal["sdp1", "sdp2", "sdp4"] = option("sdp4", "what penalty solves")

    def bare(self) -> "TreeOptions":
        """These options alone, to send to a worker."""
        return TreeOptions(
            **{entry.name: getattr(self, entry.name) for entry in fields(TreeOptions)}
        )

    def solver_name(self) -> str:
        return {"star": "stars", "both": "stars+penalty"}.get(self.bound, self.bound)

    def memory(self, n: int) -> float:
        """One node's, with its copies for the store and the certificate. Others wait on disk."""
        stars = full_memory(n) + 1e8 + 430.0 * n**3 if self.bound != "penalty" else 0
        return stars + (1.5 * self._penalty().memory(n) if self.bound != "star" else 0)

    def stops_promptly(self, n: int) -> bool:
        return super().stops_promptly(n) if self.bound == "star" else n <= 20

    def gains_from_blas(self, n: int) -> bool:
        return self.bound == "penalty" and self._penalty().gains_from_blas(n)

    def _penalty(self) -> Method:
        from ...penalty.method import Penalty  # SciPy is slow to load.

        return Penalty(projection="exact")
