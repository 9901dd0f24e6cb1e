"""Spreading runs over Dask, with no more threads at work on a machine than it has cores."""

import logging
import threading
import time
import uuid
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import replace
from typing import Any, NamedTuple

import distributed

from bench.runner import Job, failure, run
from common.errors import InputError
from common.limits import Limits, usable_cores
from common.result import Result

_CONNECT_SECONDS = 10
_POLL_SECONDS = 0.02


class _Lane(NamedTuple):
    """Room for one run at a time on a worker."""

    worker: str
    threads: int
    neighbours: int  # The lanes on its machine, itself included.


def run_spread(
    jobs: Sequence[Job],
    count: int | None,
    scheduler: str | None,
    threads: int | None,
    warn: Callable[[str], None],
) -> Iterator[tuple[int, Result]]:
    """Yield each job's number and result as it finishes. `count` caps the runs at once."""
    interrupt = jobs[0].limits.interrupt
    with _client(count or 1, scheduler) as client:
        free = _lanes(client, min(count or len(jobs), len(jobs)), threads)
        if len(free) < min(count or 0, len(jobs)):
            warn(f"running {len(free)} at a time, not {count}: more would have to share cores")
        stop = distributed.Event(f"srflp-{uuid.uuid4()}", client)
        waiting = deque(enumerate(jobs))
        running: dict[Any, tuple[int, _Lane]] = {}
        try:
            while running or (waiting and not interrupt.is_set()):
                while free and waiting and not interrupt.is_set():
                    lane, (number, job) = free.pop(), waiting.popleft()
                    task = (_run_on_worker, job[:3], job.limits.settings(), lane, stop.name)
                    where = {"workers": [lane.worker], "allow_other_workers": True}
                    running[client.submit(*task, pure=False, **where)] = (number, lane)
                if interrupt.is_set():
                    stop.set()
                time.sleep(_POLL_SECONDS)
                for future in [future for future in running if future.done()]:
                    number, lane = running.pop(future)
                    free.append(lane)
                    yield number, _outcome(future, jobs[number])
                if client.status != "running":
                    raise InputError(f"the connection to the scheduler {scheduler} was lost")
        finally:
            if running:
                with suppress(Exception):
                    stop.set()


@contextmanager
def _client(count: int, scheduler: str | None) -> Iterator[Any]:
    with ExitStack() as stack:
        target = scheduler or stack.enter_context(
            # Threads are enough: each run has a process of its own.
            distributed.LocalCluster(
                n_workers=1,
                threads_per_worker=min(count, usable_cores()),
                processes=False,
                host="127.0.0.1",
                protocol="tcp://",
                dashboard_address=None,
                scheduler_kwargs={"dashboard_address": "127.0.0.1:0", "dashboard": False},
                memory_limit=0,
                silence_logs=logging.CRITICAL,
            )
        )
        try:
            client = distributed.Client(target, timeout=_CONNECT_SECONDS, set_as_default=False)
            stack.enter_context(client).wait_for_workers(1, timeout=6 * _CONNECT_SECONDS)
        except (OSError, ValueError) as error:
            raise InputError(
                f"no Dask scheduler with a worker answers at {scheduler}: {error}"
            ) from None
        yield client


def _lanes(client: Any, most: int, threads: int | None) -> list[_Lane]:
    try:
        cores = client.run(usable_cores)
    except Exception as error:
        raise InputError(f"srflp must be installed on every Dask worker: {error!r}") from None
    machines: dict[str, list[str]] = {}
    for worker, slots in client.nthreads().items():
        machines.setdefault(distributed.comm.get_address_host(worker), []).extend([worker] * slots)
    lanes: list[_Lane] = []
    for slots in machines.values():
        room = max(cores[worker] for worker in slots)
        taken = slots[: min(max(room // (threads or 1), 1), most - len(lanes))]
        lanes += [_Lane(w, min(threads or room, room // len(taken)), len(taken)) for w in taken]
    return lanes


def _run_on_worker(what: Any, settings: dict[str, Any], lane: _Lane, stop_name: str) -> Result:
    limits = replace(Limits(**settings), threads=lane.threads)
    if limits.memory_gb is None:
        limits = replace(limits, memory_gb=limits.memory_bytes() / 1e9 / lane.neighbours)
    stop, finished = distributed.Event(stop_name, distributed.get_client()), threading.Event()

    def relay() -> None:
        with suppress(Exception):
            while not finished.wait(10 * _POLL_SECONDS):
                if stop.is_set():
                    limits.interrupt.set()

    threading.Thread(target=relay, daemon=True).start()
    try:
        instance, name, method = what
        return replace(run(Job(instance, name, method, limits), isolate=True), proof=None)
    finally:
        finished.set()


def _outcome(future: Any, job: Job) -> Result:
    try:
        return future.result()
    except BaseException as error:  # A cancelled future raises what Exception does not cover.
        if isinstance(error, KeyboardInterrupt):
            raise
        return failure(job, f"Dask could not run it: {error!r}")
