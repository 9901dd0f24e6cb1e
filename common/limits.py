"""What a run may use, and when it should stop."""

import math
import threading
from dataclasses import dataclass, field
from numbers import Integral

from .errors import InputError
from .resources import free_memory, usable_cores

_MEMORY_SHARE = 0.8  # Estimates are rough, and the rest of the machine needs room.


@dataclass(frozen=True)
class Limits:
    """The settings that every method takes. Setting `interrupt` stops a run, as Ctrl-C does."""

    time_limit: float | None = None
    threads: int = field(default_factory=usable_cores)
    seed: int = 0
    gap: float = 0.0
    converge: bool = False
    memory_gb: float | None = None
    interrupt: threading.Event = field(default_factory=threading.Event, compare=False, repr=False)

    def __post_init__(self) -> None:
        if self.time_limit is not None and not self.time_limit > 0:
            raise InputError(f"the time limit must be positive, not {self.time_limit}")
        if not isinstance(self.threads, Integral) or self.threads < 1:
            raise InputError(f"threads must be a whole number from 1 up, not {self.threads}")
        if not isinstance(self.seed, Integral) or self.seed < 0:
            raise InputError(f"the seed must be a whole number from 0 up, not {self.seed}")
        if not 0 <= self.gap < math.inf:
            raise InputError(f"the gap must be a fraction from 0 up, not {self.gap}")
        if self.memory_gb is not None and not self.memory_gb > 0:
            raise InputError(f"the memory limit must be positive, not {self.memory_gb}")

    def settings(self) -> dict[str, float | int | bool | None]:
        """Everything but the interrupt, which can be neither stored nor sent."""
        return {key: value for key, value in vars(self).items() if key != "interrupt"}

    def memory_bytes(self) -> float:
        if self.memory_gb is not None:
            return self.memory_gb * 1e9
        return _MEMORY_SHARE * free_memory()
