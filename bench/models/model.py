"""What every written model has: the cuts it may hold, its limits, and its kinds of file."""

import re
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any, ClassVar, NamedTuple

from ...common.errors import InputError, TooLargeError
from ...common.outputs import Kind
from ...common.relaxation.solution import Cuts

MOST_NONZEROS = 5_000_000
MARK = "srflp model"
MODEL_FILE = Kind("model", re.compile(rb"[*#\\] " + MARK.encode()).match)


class CutSet(NamedTuple):
    """A whole family, counted before it is written out."""

    name: str
    count: int  # type: ignore[assignment]
    terms: int  # Of each cut, at most.
    rows: Callable[[], Any]


class Model(ABC):
    """It is counted when it is made, and built only once it is known to be small enough."""

    kind: ClassVar[str]
    endings: ClassVar[tuple[str, ...]]
    most_whole: ClassVar[int]  # More cuts would be too many for a general solver.
    nonzeros: int  # Without cuts.
    cut_sets: list[CutSet]

    @abstractmethod
    def build(self, cuts: Cuts | None) -> None:
        """With these cuts, or else with all."""

    @abstractmethod
    def size(self) -> str: ...

    @abstractmethod
    def text(self, ending: str, comments: Sequence[str]) -> Iterator[str]: ...

    @abstractmethod
    def to_cvxpy(self) -> Any: ...

    def ending_of(self, path: Path) -> str:
        if (ending := path.suffix.lower()) not in self.endings:
            raise InputError(
                f"{path}: the name of {self.kind} must end in {' or '.join(self.endings)}"
            )
        return ending


def check_nonzeros(what: str, count: float, advice: str = "") -> None:
    if count > MOST_NONZEROS:
        raise TooLargeError(
            f"{what} has about {count:,} nonzeros, and the limit is {MOST_NONZEROS:,}{advice}"
        )
