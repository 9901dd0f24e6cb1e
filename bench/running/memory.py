"""Measuring a run's memory, which takes a process that nothing else has used."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import cache

from ...common.kernels.timing import watch_compilation
from ...common.limits import Limits
from ...common.method import Method, asking
from ...common.problem import Problem
from ...common.result import Observer, Result
from ...common.tracker import Follower, Tracker
from ...instances.loading import load
from .isolation import dismiss_workers
from .runner import Job, Runner

_SAMPLING_SECONDS = 0.005


@contextmanager
def weighing(runner: Runner) -> Iterator[Runner]:
    """A runner that adds the counter `peak_mb`. Give it one method, on growing instances."""

    def run(job: Job) -> Result:
        result = runner(
            job._replace(method=_Weighed(job.method.chosen(job.instance.n, job.limits)))
        )
        return replace(result, options=job.options, ignored_rules=job.method.ignores(job.instance))

    dismiss_workers()
    try:
        yield run
    finally:
        dismiss_workers()


@dataclass(frozen=True)
class _Weighed(Method):
    method: Method

    def solver_name(self) -> str:
        return self.method.solver_name()

    def load_libraries(self) -> None:
        _scales(self.method)

    def run(self, tracker: Tracker) -> None:
        raise NotImplementedError("it only lends its `solve`")

    def solve(
        self,
        instance: Problem,
        limits: Limits | None = None,
        observer: Observer | Follower | None = None,
        *,
        solution: bool = False,
    ) -> Result:
        scales, ended, counter = _scales(self.method), threading.Event(), {"peak_mb": 0.0}

        def sample() -> None:
            while not ended.wait(_SAMPLING_SECONDS):
                counter["peak_mb"] = max(counter["peak_mb"], scales.bytes() / 1e6)

        def relay(tracker: Tracker) -> None:
            tracker.counters |= counter
            tracker.tell(observer)

        threading.Thread(target=sample, daemon=True).start()
        try:
            with watch_compilation(scales.heed):
                result = self.method.solve(instance, limits, Follower(relay), **asking(solution))
        finally:
            ended.set()
        return replace(result, counters=result.counters | counter)


class _Scales:
    """Memory above that of the process at rest, which includes kernels that are loaded later."""

    def __init__(self) -> None:
        self._resting = _bytes()
        self._before_loading: int | None = None

    def bytes(self) -> int:
        held = self._before_loading
        return _bytes() - self._resting if held is None else held

    def heed(self, news: str) -> None:
        if news == "paused":
            self._before_loading = self.bytes()
        elif news == "resumed" and self._before_loading is not None:
            self._resting, self._before_loading = _bytes() - self._before_loading, None


@cache
def _scales(method: Method) -> _Scales:
    """With its libraries loaded, by a run on a tiny instance."""
    method.solve(load("gap6"), Limits(time_limit=0.5, converge=True))
    return _Scales()


def _bytes() -> int:
    import psutil

    return int(psutil.Process().memory_info().rss)
