"""What a node needs from a bound."""

from abc import ABC, abstractmethod
from typing import ClassVar, NamedTuple

import numpy as np

from ...common.arrays import Arrays, Ints
from .branching import Point


class Patience(NamedTuple):
    """A node branches if its pace would not close its gap within so many rounds."""

    window: int  # The pace is measured over this many.
    at_root: int
    below_root: int


class Relaxation(ABC):
    """It offers its bounds, with their evidence, to the node's tracker."""

    name: ClassVar[str]

    @abstractmethod
    def patience(self, estimate: float) -> Patience: ...

    @abstractmethod
    def round(self) -> float:
        """Improve the multipliers, and return about the bound that they give."""

    @property
    @abstractmethod
    def finished(self) -> bool:
        """Whether more rounds are of no use."""

    def conclude(self) -> None:  # noqa: B027
        """Offer a bound for the last round, if that has not happened yet."""

    @abstractmethod
    def state(self) -> Arrays:
        """The cuts, multipliers and solution, for this node or its children to go on from."""

    @abstractmethod
    def point(self) -> Point: ...

    def reduced_cost_fixings(self) -> tuple[Ints, float]:
        """Facts that the best bound's reduced costs prove, and the least cost that they exclude."""
        return np.zeros((0, 4), np.int64), np.inf
