"""Spreading whole runs over Dask."""

from collections import deque
from collections.abc import Callable, Iterator, Sequence
from functools import partial

from ....common.limits import Limits
from ....common.method import Method
from ....common.problem import Problem
from ....common.result import Result
from ..runner import Job, failure, run
from .workers import hire


def run_spread(
    jobs: Sequence[Job],
    count: int | None,
    scheduler: str | None,
    threads: int | None,
    warn: Callable[[str], None],
) -> Iterator[tuple[int, Result]]:
    """Yield each job's number and result as it finishes. `count` caps the runs at once."""
    interrupt, waiting = jobs[0].limits.interrupt, deque(enumerate(jobs))
    # Threads are enough: each run has a process of its own.
    with hire(count, scheduler, threads, warn, processes=False, tasks=len(jobs)) as workers:
        while workers.busy or (waiting and not interrupt.is_set()):
            while workers.has_room and waiting and not interrupt.is_set():
                number, job = waiting.popleft()
                workers.submit(number, partial(_run_apart, *job[:3], job[4:]), job.limits)
            if interrupt.is_set():
                workers.stop()
            for number, value in workers.collect():
                if not isinstance(value, Result):
                    value = failure(jobs[number], f"Dask could not run it: {value!r}")
                yield number, value


def _run_apart(
    instance: Problem, name: str, method: Method, wanted: tuple[bool, ...], limits: Limits
) -> Result:
    return run(Job(instance, name, method, limits, *wanted), isolate=True)
