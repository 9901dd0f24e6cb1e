"""Tasks on Dask's workers, with no more threads at work on a machine than it has cores."""

import threading
import time
import uuid
import warnings
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from typing import Any, NamedTuple

import distributed

from ....common.errors import InputError
from ....common.limits import Limits, usable_cores
from .connection import connect

_POLL_SECONDS = 0.02
_ROLL_CALL_SECONDS = 2
_FETCH_SECONDS = 20


class _Lane(NamedTuple):
    """Room for one task at a time on a worker."""

    worker: str
    threads: int
    neighbours: int  # The lanes on its machine, itself included.


class Workers:
    """Dask runs a lost worker's tasks again, and workers that join later are put to use."""

    def __init__(
        self, client: Any, most: int, threads: int | None, warn: Callable[[str], None]
    ) -> None:
        self._client, self._most, self._threads, self._warn = client, most, threads, warn
        self._stop = distributed.Event(f"srflp-{uuid.uuid4()}", client)
        self._running: dict[Any, tuple[int, _Lane]] = {}
        self._slots, self._called = client.nthreads(), time.monotonic()
        try:
            self.lanes = self._find_lanes(self._slots)
        except Exception as error:
            raise InputError(f"srflp must be installed on every Dask worker: {error!r}") from None

    @property
    def has_room(self) -> bool:
        return len(self._running) < len(self.lanes)

    @property
    def busy(self) -> bool:
        return bool(self._running)

    def submit(self, key: int, task: Callable[[Limits], Any], limits: Limits) -> None:
        lane = next(iter(Counter(self.lanes) - Counter(lane for _, lane in self._running.values())))
        call = (_run_in_lane, task, limits.settings(), lane, self._stop.name)
        with warnings.catch_warnings():
            # A node's state is large, and scattered data would be lost with its worker.
            warnings.filterwarnings("ignore", "Sending large graph")
            where = {"workers": [lane.worker], "allow_other_workers": True}
            self._running[self._client.submit(*call, pure=False, **where)] = (key, lane)

    def collect(self) -> list[tuple[int, Any]]:
        """Wait a moment, and return the finished tasks' values, or the errors that ended them."""
        time.sleep(_POLL_SECONDS)
        if self._client.status != "running":
            raise InputError("the connection to the Dask scheduler was lost")
        finished = []
        for future in [future for future in self._running if future.done()]:
            try:
                value = future.result(_FETCH_SECONDS)
            except BaseException as error:  # A cancelled future's is no Exception.
                if isinstance(error, KeyboardInterrupt):
                    raise
                if isinstance(error, TimeoutError) and future.status != "error":
                    continue  # It was lost on the way, and is being worked out again.
                value = error
            finished.append((self._running.pop(future)[0], value))
        if time.monotonic() > self._called + _ROLL_CALL_SECONDS:
            self._call_the_roll()
        return finished

    def stop(self) -> None:
        if self._running and self._client.status == "running":
            with suppress(Exception):
                self._stop.set()

    def _call_the_roll(self) -> None:
        with suppress(Exception):  # A worker that leaves just now is noticed the next time.
            if (slots := self._client.nthreads()) != self._slots:
                self.lanes, self._slots = self._find_lanes(slots) if slots else [], slots
                if not slots:
                    self._warn("all Dask workers are gone; waiting for new ones")
        self._called = time.monotonic()

    def _find_lanes(self, slots: dict[str, int]) -> list[_Lane]:
        cores, threads = self._client.run(usable_cores), self._threads
        machines: dict[str, list[str]] = {}
        for worker, count in slots.items():
            host = distributed.comm.get_address_host(worker)
            machines.setdefault(host, []).extend([worker] * count)
        lanes: list[_Lane] = []
        for workers in machines.values():
            room = max(cores[worker] for worker in workers)
            taken = workers[: min(max(room // (threads or 1), 1), self._most - len(lanes))]
            lanes += [_Lane(w, min(threads or room, room // len(taken)), len(taken)) for w in taken]
        return lanes


@contextmanager
def hire(
    count: int | None,
    scheduler: str | None,
    threads: int | None,
    warn: Callable[[str], None],
    *,
    processes: bool,
    tasks: int = 10**9,
) -> Iterator[Workers]:
    """`count` caps the tasks at once, and so does the number of `tasks` that there will be."""
    with connect(scheduler, count or 1, processes) as client:
        workers = Workers(client, min(count or tasks, tasks), threads, warn)
        if (lanes := len(workers.lanes)) < min(count or 0, tasks):
            warn(f"running {lanes} at a time, not {count}: more would have to share cores")
        try:
            yield workers
        finally:
            workers.stop()


def _run_in_lane(
    task: Callable[[Limits], Any], settings: dict[str, Any], lane: _Lane, stop_name: str
) -> Any:
    limits = replace(Limits(**settings), threads=lane.threads)
    if limits.memory_gb is None:
        limits = replace(limits, memory_gb=limits.memory_bytes() / 1e9 / lane.neighbours)
    stop, finished = distributed.Event(stop_name, distributed.get_client()), threading.Event()

    def relay() -> None:
        with suppress(Exception):  # Without a scheduler nobody waits for the result.
            while not (finished.wait(10 * _POLL_SECONDS) or stop.is_set()):
                pass
        limits.interrupt.set()

    threading.Thread(target=relay, daemon=True).start()
    try:
        return task(limits)
    finally:
        finished.set()
