"""What a caller can lend to a tree search: a checkpoint, and workers."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple, Protocol

from ...common.limits import Limits
from .store import TreeStore


class Workers(Protocol):
    @property
    def has_room(self) -> bool: ...

    def submit(self, key: int, task: Callable[[Limits], Any], limits: Limits) -> None:
        """Call `task` elsewhere, and again if its worker is lost."""

    def collect(self) -> list[tuple[int, Any]]:
        """Wait a moment, and return the finished tasks' values, or the errors that ended them."""

    def stop(self) -> None:
        """Interrupt all tasks."""


class Support(NamedTuple):
    checkpoint: TreeStore | None = None
    interval: float = math.inf  # The seconds of work on a node that may go unsaved.
    workers: Workers | None = None
