"""Compiling kernels with numba, and a clock that stands still while it happens."""

import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, TypeVar, cast

from numba import njit
from numba.core import event

Function = TypeVar("Function", bound=Callable[..., Any])


def _compiler(**options: Any) -> Callable[[Function], Function]:
    options |= {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}

    def decorate(function: Function) -> Function:
        try:
            return cast(Function, njit(cache=True, **options)(function))
        except RuntimeError:  # No folder is writable, so each process compiles anew.
            return cast(Function, njit(**options)(function))

    return decorate


kernel = _compiler()
# Reorders arithmetic and assumes finite values: for searches, never for a bound.
fast_kernel = _compiler(fastmath=True)
inline_kernel = _compiler(fastmath=True, inline="always")


class _Compilation(event.Listener):
    """Adds up the time that numba spends compiling, or loading what it compiled."""

    def __init__(self) -> None:
        self.seconds = 0.0
        self.depth = 0
        self.since = 0.0
        self.lock = threading.Lock()
        self.watchers: list[Callable[[str], None]] = []

    def on_start(self, started: Any) -> None:
        if started.kind == "numba:compile":
            announce("compiling")
            return
        with self.lock:
            self.depth += 1
            if self.depth == 1:
                self.since = time.perf_counter()
                announce("paused")

    def on_end(self, ended: Any) -> None:
        if ended.kind == "numba:compile":
            return
        with self.lock:
            self.depth -= 1
            if self.depth == 0:
                self.seconds += time.perf_counter() - self.since
                announce("resumed")


_compilation = _Compilation()
event.register("numba:compiler_lock", _compilation)
event.register("numba:compile", _compilation)


def announce(news: str) -> None:
    for watcher in _compilation.watchers:
        watcher(news)


def clock() -> float:
    """Wall seconds from an arbitrary start, less those spent on compilation."""
    with _compilation.lock:
        now = _compilation.since if _compilation.depth else time.perf_counter()
        return now - _compilation.seconds


@contextmanager
def watch_compilation(watcher: Callable[[str], None]) -> Iterator[None]:
    """Tell `watcher` when the clock is "paused" or "resumed", and when numba is "compiling"."""
    _compilation.watchers.append(watcher)
    try:
        yield
    finally:
        _compilation.watchers.remove(watcher)
