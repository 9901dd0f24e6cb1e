"""Small calls that compile the penalty method's kernels, in parts that share few of them."""

import numpy as np

from ..common.kernels.eigen import factor_in_place
from ..common.layouts.rounding import ALL_HEURISTICS, round_matrix
from ..common.layouts.warm_up import small_tracker
from .ascent import Ascent
from .corrections import Memory
from .factored.ascent import FactoredAscent
from .lbfgs import minimise_compiled
from .method import Penalty


def projecting() -> None:
    factor_in_place(np.eye(16, dtype=np.float32))


def following() -> None:
    _factored().solve_subproblem()


def optimising() -> None:
    memory = Memory(2, 2)
    minimise_compiled(lambda point: (0.0, point - 1), np.zeros(2), 1, memory, lambda _: True)
    memory.follow(np.arange(2))


def separating() -> None:
    method, tracker = Penalty(precision="double", optimiser="scipy"), small_tracker(7)
    ascent = Ascent(tracker, method, method.model(tracker.instance))
    ascent.solve_subproblem()
    ascent.renew()
    round_matrix(tracker, np.ones((21, 1)), ALL_HEURISTICS, 1)


def separating_stars() -> None:
    constraints = _factored().constraints
    stars, idle = np.zeros((7, 15), np.float32), np.zeros(constraints.equations, bool)
    constraints.renew_cliques(stars, 5, 1, 1e-3, idle)


def _factored() -> FactoredAscent:
    method, tracker = Penalty(), small_tracker(7)
    return FactoredAscent(tracker, method, method.star_model(tracker.instance))
