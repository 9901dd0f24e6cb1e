"""Tasks on Dask's workers, with no more threads at work on a machine than it has cores."""

import threading
import time
import uuid
import warnings
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import distributed

from ....common.errors import InputError, SolverError
from ....common.limits import Limits
from ....common.resources import usable_cores
from ....common.version import build
from .connection import connect, refusals

_POLL_SECONDS = 0.02
_ROLL_CALL_SECONDS = 2
_FETCH_SECONDS = 20
_MOST_LOSSES = 4  # A task that outlives this many workers is probably what kills them.


class _Lane(NamedTuple):
    """Room for one task at a time on a worker."""

    worker: str
    threads: int
    neighbours: int  # The lanes on its machine, itself included.


@dataclass
class _Task:
    key: int
    work: Callable[[Limits], Any]
    limits: Limits
    losses: int = 0


class Workers:
    """A lost worker's tasks run again, and workers that join later are put to use.

    Dask would keep such a task waiting for the worker that it was given to.
    """

    def __init__(
        self, client: Any, most: int, threads: int | None, warn: Callable[[str], None]
    ) -> None:
        self._client, self._most, self._threads, self._warn = client, most, threads, warn
        self._stop = distributed.Event(f"srflp-{uuid.uuid4()}", client)
        self._running: dict[Any, tuple[_Task, _Lane]] = {}
        self._waiting: list[_Task] = []
        self._stopped = False
        self._slots, self._called = client.nthreads(), time.monotonic()
        for refusal in refusals(client, self._slots).values():
            raise InputError(refusal)
        self.lanes = self._find_lanes(self._slots)

    @property
    def has_room(self) -> bool:
        return len(self._running) + len(self._waiting) < len(self.lanes)

    @property
    def busy(self) -> bool:
        return bool(self._running or self._waiting)

    def submit(self, key: int, task: Callable[[Limits], Any], limits: Limits) -> None:
        self._waiting.append(_Task(key, task, limits))
        self._hand_out()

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
            finished.append((self._running.pop(future)[0].key, value))
        if time.monotonic() > self._called + _ROLL_CALL_SECONDS:
            self._call_the_roll()
            finished += self._take_back_lost_tasks()
        self._hand_out()
        return finished

    def stop(self) -> None:
        self._stopped, self._waiting = True, []
        if self._running and self._client.status == "running":
            with suppress(Exception):
                self._stop.set()

    def _hand_out(self) -> None:
        free = Counter(self.lanes) - Counter(lane for _, lane in self._running.values())
        for lane in list(free.elements())[: len(self._waiting)]:
            task = self._waiting.pop(0)
            call = (_run_in_lane, task.work, task.limits.settings(), lane, self._stop.name, build())
            with warnings.catch_warnings():
                # A node's state is large, and scattered data would be lost with its worker.
                warnings.filterwarnings("ignore", "Sending large graph")
                future = self._client.submit(*call, pure=False, workers=[lane.worker])
            self._running[future] = task, lane

    def _call_the_roll(self) -> None:
        with suppress(Exception):  # A worker that leaves just now is noticed the next time.
            if (slots := self._client.nthreads()) != self._slots:
                refused = refusals(self._client, slots)
                fit = {worker: count for worker, count in slots.items() if worker not in refused}
                self.lanes, self._slots = self._find_lanes(fit) if fit else [], slots
                for refusal in refused.values():
                    self._warn(refusal)
                if not fit:
                    self._warn("all Dask workers are gone; waiting for new ones")
        self._called = time.monotonic()

    def _take_back_lost_tasks(self) -> list[tuple[int, Any]]:
        """Return those that are given up, with their error."""
        given_up: list[tuple[int, Any]] = []
        for future, (task, lane) in list(self._running.items()):
            if lane.worker not in self._slots:
                del self._running[future]
                future.cancel()
                task.losses += 1
                if task.losses >= _MOST_LOSSES:
                    given_up.append((task.key, SolverError(f"it lost {task.losses} workers")))
                elif not self._stopped:
                    self._waiting.append(task)
        return given_up

    def _find_lanes(self, slots: dict[str, int]) -> list[_Lane]:
        cores, threads = self._client.run(usable_cores, workers=list(slots)), self._threads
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
    task: Callable[[Limits], Any],
    settings: dict[str, Any],
    lane: _Lane,
    stop_name: str,
    wanted: str,
) -> Any:
    if build() != wanted:  # It has replaced another worker at the same address.
        raise SolverError(f"the worker has srflp {build()}, not {wanted}")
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
