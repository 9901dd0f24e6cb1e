"""Running a method in another process, which can be killed and may crash.

No library solver keeps a time limit in every phase, so the parent keeps it, and holds on to
the best bound and layout that the worker reported.
"""

import atexit
import os
import pickle
import queue
import subprocess
import sys
import threading
import time
from contextlib import suppress
from dataclasses import replace
from typing import Any

import cloudpickle

from ...common.kernels.timing import announce
from ...common.limits import Limits
from ...common.method import Method, introduce
from ...common.problem import Problem
from ...common.resources import child_settings
from ...common.result import Observer, Result
from ...common.tracker import Tracker

_GRACE_SECONDS = 0.6
_GRACE_SHARE = 0.05


class _Worker:
    def __init__(self) -> None:
        self.owner = os.getpid()
        # Not multiprocessing: that reruns the user's script, and Dask's workers may not use it.
        self.process = subprocess.Popen(
            [sys.executable, "-P", "-c", "from srflp.bench.running.worker import serve; serve()"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            **child_settings(),
        )
        self.replies: queue.Queue[tuple[str, Any]] = queue.Queue()
        threading.Thread(target=self._listen, daemon=True).start()

    def send(self, request: bytes | None) -> None:
        assert self.process.stdin is not None
        with suppress(OSError):  # A dead worker is noticed by the listener.
            self.process.stdin.write(pickle.dumps(request))
            self.process.stdin.flush()

    def kill(self) -> None:
        assert self.process.stdin is not None
        self.process.kill()
        with suppress(OSError):
            self.process.stdin.close()

    def _listen(self) -> None:
        assert self.process.stdout is not None
        with self.process.stdout as stream, suppress(Exception):
            while True:
                self.replies.put(pickle.load(stream))
        code = self.process.wait()
        cause = f"signal {-code}" if code < 0 else f"exit code {code}"
        self.replies.put(("error", (f"the solver's process ended with {cause}", None)))


class _Stopwatch:
    """Mirrors the worker's clock, which stands still while it starts or compiles."""

    def __init__(self) -> None:
        self._total, self._since, self._running = 0.0, 0.0, False

    def __call__(self) -> float:
        return self._total + self._running * (time.perf_counter() - self._since)

    def switch(self, running: bool) -> None:
        self._total, self._since, self._running = self(), time.perf_counter(), running


_idle: list[_Worker] = []


@atexit.register
def dismiss_workers() -> None:
    while (worker := _idle_worker()) is not None:
        worker.kill()
        worker.process.wait()


def _idle_worker() -> _Worker | None:
    with suppress(IndexError):
        while True:
            worker = _idle.pop()
            if worker.owner == os.getpid() and worker.process.poll() is None:
                return worker
    return None


def solve_isolated(
    method: Method,
    instance: Problem,
    limits: Limits,
    observer: Observer | None,
    with_proof: bool,
    with_solution: bool,
) -> Result:
    worker = _idle_worker() or _Worker()
    try:
        worker.send(
            cloudpickle.dumps((method, instance, limits.settings(), with_proof, with_solution))
        )
        result, reusable = _supervise(worker, method, instance, limits, observer)
    except BaseException:
        worker.kill()
        raise
    if reusable:
        _idle.append(worker)
    else:
        worker.kill()
    return result


def _supervise(
    worker: _Worker, method: Method, instance: Problem, limits: Limits, observer: Observer | None
) -> tuple[Result, bool]:
    stopwatch = _Stopwatch()
    tracker = Tracker(instance, limits, observer, stopwatch)
    introduce(method, tracker)
    deadline = (limits.time_limit or float("inf")) * (1 + _GRACE_SHARE) + _GRACE_SECONDS
    interrupted_at = None
    while stopwatch() < deadline:
        if interrupted_at is None and limits.interrupt.is_set():
            interrupted_at = time.perf_counter()
            worker.send(None)
        if interrupted_at is not None and time.perf_counter() > interrupted_at + _GRACE_SECONDS:
            break
        try:
            kind, content = worker.replies.get(timeout=0.05)
        except queue.Empty:
            continue
        if kind == "result":
            return content, True
        if kind == "error":
            cause, traceback = content
            return replace(tracker.result("", cause, "failed"), traceback=traceback), False
        if kind == "progress":
            progress, bound, own_layout, tracker.estimate = content
            tracker.counters = progress.counters
            if progress.upper_bound < tracker.progress.upper_bound:
                tracker.offer_layout(progress.layout)
            tracker.own_layout = own_layout
            tracker.offer_bound(bound)
        elif kind == "proof":
            tracker.proof = content
        elif kind == "point":
            tracker.point = content
        elif kind == "compiling":
            announce(kind)
        else:
            stopwatch.switch(running=kind == "resumed")
    return tracker.result("", "stopped"), False
