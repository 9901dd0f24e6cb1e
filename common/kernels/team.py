"""A few threads for kernels that release the GIL.

They belong to one run. Numba's own pool is global, and unsafe with fork or concurrent callers.
"""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

from ..resources import usable_cores

Outcome = TypeVar("Outcome")


class Team:
    def __init__(self, threads: int) -> None:
        self.size = min(threads, usable_cores())
        self._pool = ThreadPoolExecutor(max(self.size - 1, 1))

    def each(self, work: Callable[[int], Outcome]) -> list[Outcome]:
        """Call `work(member)` for all members at once; the caller is member 0."""
        others = [self._pool.submit(work, member) for member in range(1, self.size)]
        return [work(0), *(future.result() for future in others)]

    def close(self) -> None:
        self._pool.shutdown()
