"""A clock that stands still during one-off compilation."""

import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass


@dataclass
class _Pauses:
    seconds: float = 0.0
    depth: int = 0
    since: float = 0.0


_pauses = _Pauses()
_lock = threading.Lock()
_watchers: list[Callable[[str], None]] = []


def clock() -> float:
    """Wall seconds from an arbitrary start, less the pauses."""
    with _lock:
        return (_pauses.since if _pauses.depth else time.perf_counter()) - _pauses.seconds


def pause() -> None:
    with _lock:
        _pauses.depth += 1
        if _pauses.depth == 1:
            _pauses.since = time.perf_counter()
            announce("paused")


def resume() -> None:
    with _lock:
        _pauses.depth -= 1
        if _pauses.depth == 0:
            _pauses.seconds += time.perf_counter() - _pauses.since
            announce("resumed")


def announce(news: str) -> None:
    for watcher in _watchers:
        watcher(news)


@contextmanager
def watch_compilation(watcher: Callable[[str], None]) -> Iterator[None]:
    """Tell `watcher` when the clock is "paused" or "resumed", and when numba is "compiling"."""
    _watchers.append(watcher)
    try:
        yield
    finally:
        _watchers.remove(watcher)
