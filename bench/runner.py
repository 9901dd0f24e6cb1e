"""One method on one instance."""

import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import fields, replace
from typing import Any, NamedTuple

from common.instance import Instance
from common.limits import Limits
from common.method import Method
from common.result import Observer, Result
from instances.catalogue import published


class Job(NamedTuple):
    instance: Instance
    name: str
    method: Method
    limits: Limits

    @property
    def options(self) -> dict[str, Any]:
        values = {entry.name: getattr(self.method, entry.name) for entry in fields(self.method)}
        return {key: list(v) if isinstance(v, tuple) else v for key, v in values.items()}


Runner = Callable[[Job], Result]


def run(job: Job, observer: Observer | None = None) -> Result:
    instance, name, method, limits = job
    if method.stops_promptly(instance.n) or not method.fits(instance.n, limits):
        result = method.solve(instance, limits, observer)
    else:
        from bench.isolation import solve_isolated

        result = solve_isolated(method, instance, limits, observer)
    return replace(result, method=name, options=job.options, published=published(instance))


@contextmanager
def catching_interrupts(interrupt: threading.Event) -> Iterator[None]:
    """Turn Ctrl-C into a request to stop. A second one raises KeyboardInterrupt as usual."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return

    def handle(*_: object) -> None:
        if interrupt.is_set():
            raise KeyboardInterrupt
        interrupt.set()

    previous = signal.signal(signal.SIGINT, handle)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, previous or signal.SIG_DFL)
