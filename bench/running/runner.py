"""One method on one instance."""

import math
import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import fields, replace
from functools import partial
from typing import Any, NamedTuple

from ...common.limits import Limits
from ...common.method import Method, asking
from ...common.problem import Problem
from ...common.result import Observer, Progress, Result
from ...common.tracker import Tracker
from ...instances.collection.catalogue import published
from .environment import environment
from .replanning import needs_plans, replanned


class Job(NamedTuple):
    instance: Problem
    name: str
    method: Method
    limits: Limits
    with_proof: bool = False  # Whether its result is to become a certificate.
    with_solution: bool = False

    @property
    def options(self) -> dict[str, Any]:
        return {
            entry.name: _plain(getattr(self.method, entry.name)) for entry in fields(self.method)
        }

    @property
    def changed_options(self) -> dict[str, Any]:
        defaults = {entry.name: _plain(entry.default) for entry in fields(self.method)}
        return {key: value for key, value in self.options.items() if value != defaults[key]}


Runner = Callable[[Job], Result]


def run(job: Job, observer: Observer | None = None, isolate: bool = False) -> Result:
    """`isolate` gives it a process in any case."""
    if not needs_plans(job.instance, job.method):
        return _labelled(job, _solve(job, observer, isolate, job.instance, job.limits))
    if observer and job.instance.depends_on_today:
        observer = partial(_without_the_cost, observer)
    solve = partial(_solve, job, observer, isolate)
    return _labelled(job, replanned(job.instance, job.method, job.limits, solve))


def _solve(
    job: Job, observer: Observer | None, isolate: bool, instance: Problem, limits: Limits
) -> Result:
    method = job.method.chosen(instance.n, limits)
    if (method.stops_promptly(instance.n) and not isolate) or not method.fits(instance.n, limits):
        return method.solve(instance, limits, observer, **asking(job.with_solution))
    from .isolation import solve_isolated

    return solve_isolated(method, instance, limits, observer, job.with_proof, job.with_solution)


def _without_the_cost(observer: Observer, progress: Progress) -> None:
    """The method's own layouts need not keep the limits."""
    observer(progress._replace(upper_bound=math.inf))


def failure(job: Job, cause: str) -> Result:
    return _labelled(job, Tracker(job.instance.relaxed(), job.limits).result("", cause, "failed"))


def _labelled(job: Job, result: Result) -> Result:
    known = published(job.instance)
    result = replace(result, ignored_rules=job.method.ignores(job.instance))
    return replace(result, method=job.name, options=job.options, published=known, **environment())


def _plain(value: Any) -> Any:
    """As JSON can hold it."""
    if isinstance(value, tuple | list):
        return [_plain(entry) for entry in value]
    return value if isinstance(value, str | int | float | None) else repr(value)


@contextmanager
def catching_interrupts(interrupt: threading.Event, sigterm: bool = False) -> Iterator[None]:
    """Turn Ctrl-C into a request to stop. A second one raises KeyboardInterrupt as usual."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return

    def handle(number: int, _: object) -> None:
        if interrupt.is_set() and number == signal.SIGINT:
            raise KeyboardInterrupt
        interrupt.set()

    caught = (signal.SIGINT, signal.SIGTERM) if sigterm else (signal.SIGINT,)
    previous = {number: signal.signal(number, handle) for number in caught}
    try:
        yield
    finally:
        for number, handler in previous.items():
            signal.signal(number, handler or signal.SIG_DFL)
