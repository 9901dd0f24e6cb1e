"""The process that solves on behalf of `isolation`. It speaks pickle on its standard streams."""

import multiprocessing
import os
import pickle
import queue
import signal
import threading
import time
from collections.abc import Callable
from dataclasses import replace
from traceback import format_exc
from typing import Any, BinaryIO

from ...common.kernels.timing import watch_compilation
from ...common.limits import Limits
from ...common.method import asking
from ...common.tracker import Follower, Tracker

_POINTS_SHARE = 0.05  # Of the time, for sending them.


def serve() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # The parent decides what Ctrl-C means.
    if multiprocessing.get_start_method() == "forkserver":  # The default from Python 3.14.
        # With it numba makes a named semaphore, which is reported as leaked when we are killed.
        multiprocessing.set_start_method("spawn", force=True)
    replies = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # What a solver prints must not land among the replies.
    # On Windows, loading NumPy or SciPy hangs while a thread reads standard input.
    requests = os.fdopen(os.dup(0), "rb")
    with open(os.devnull, "rb") as nothing:
        os.dup2(nothing.fileno(), 0)
    sending = threading.Lock()
    jobs: queue.Queue[tuple[bytes, threading.Event]] = queue.Queue()
    threading.Thread(target=_listen, args=(requests, jobs), daemon=True).start()

    def send(kind: str, content: Any = None) -> None:
        with sending:
            try:
                replies.write(pickle.dumps((kind, content)))
                replies.flush()
            except OSError:  # The parent is gone. Windows does not call that a broken pipe.
                os._exit(0)

    while True:
        job, interrupt = jobs.get()
        try:
            method, instance, settings, with_proof, with_solution = pickle.loads(job)
            method.load_libraries()
            limits = Limits(**settings, interrupt=interrupt)
            send("resumed")
            with watch_compilation(send):
                reporter = _reporter(send, with_proof)
                result = method.solve(instance, limits, reporter, **asking(with_solution))
            send("result", result if with_proof else replace(result, proof=None))
        except Exception as error:
            send("error", (repr(error), format_exc()))


def _reporter(send: Callable[[str, Any], None], with_proof: bool) -> Follower:
    """It sends whatever the parent needs for a result, should it have to kill this process."""
    sent, point, point_due = None, None, 0.0

    def look(tracker: Tracker) -> None:
        nonlocal sent, point, point_due
        if tracker.point is not point and (began := time.perf_counter()) >= point_due:
            send("point", point := tracker.point)
            point_due = began + (time.perf_counter() - began) / _POINTS_SHARE
        if with_proof and tracker.proof is not sent:
            send("proof", sent := tracker.proof)
        send(
            "progress", (tracker.progress, tracker.raw_bound, tracker.own_layout, tracker.estimate)
        )

    return Follower(look)


def _listen(requests: BinaryIO, jobs: queue.Queue[tuple[bytes, threading.Event]]) -> None:
    """A request is a pickled job, or None to interrupt the current one."""
    interrupt = threading.Event()
    try:
        while True:
            job = pickle.load(requests)
            if job is None:
                interrupt.set()
            else:
                interrupt = threading.Event()
                jobs.put((job, interrupt))
    finally:
        os._exit(0)  # The parent is gone, and a solver may be deaf to anything gentler.
