"""A small call that compiles the subset programme."""

from ..common.layouts.warm_up import small_tracker
from .subsets import FEW, solve_by_subsets


def enumerating() -> None:
    solve_by_subsets(small_tracker(FEW + 1))
