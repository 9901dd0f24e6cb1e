"""A Dask client, on the user's scheduler or on a cluster that listens on loopback alone."""

import logging
import re
import subprocess
import sys
import tempfile
import time
from collections.abc import Collection, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Any

import distributed
import psutil

from ....common.errors import InputError
from ....common.resources import child_settings, usable_cores
from ....common.version import build

_CONNECT_SECONDS = 10
_START_SECONDS = 300  # Imports are slow on a network drive, or past a virus scanner.


@contextmanager
def connect(scheduler: str | None, count: int, processes: bool) -> Iterator[Any]:
    """Without a `scheduler` it starts `count` workers, as threads or as `processes`."""
    count = min(count, usable_cores())
    with ExitStack() as stack:
        address = scheduler
        if not address:
            stack.enter_context(_silence())
            cluster = distributed.LocalCluster(
                n_workers=0 if processes else 1,
                threads_per_worker=count,
                processes=False,
                host="127.0.0.1",
                protocol="tcp://",
                dashboard_address=None,
                scheduler_kwargs={"dashboard_address": "127.0.0.1:0", "dashboard": False},
                memory_limit=0,
                silence_logs=logging.CRITICAL,
            )
            address = stack.enter_context(cluster).scheduler_address
            if processes:
                stack.enter_context(_worker_processes(cluster, count))
        try:
            client = distributed.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
            stack.enter_context(client).wait_for_workers(1, timeout=6 * _CONNECT_SECONDS)
        except (OSError, ValueError) as error:
            raise InputError(
                f"no Dask scheduler with a worker answers at {address}: {error}"
            ) from None
        yield client


def refusals(client: Any, workers: Collection[str]) -> dict[str, str]:
    """Why each worker that has other code than ours cannot be used."""

    def installed() -> str:
        """A local function travels as code, so it runs where srflp is old or absent."""
        from importlib import import_module, metadata

        try:
            return f"srflp {import_module('srflp.common.version').build()}"
        except ImportError:
            versions = [found.version for found in metadata.distributions(name="srflp")]
            return f"srflp {versions[0]}" if versions else "no srflp"

    own = f"srflp {build()}"
    found = client.run(installed, workers=list(workers), on_error="return") if workers else {}
    return {
        worker: f"the Dask worker {worker} is refused: it has {theirs}, and needs {own}"
        for worker, theirs in found.items()
        if theirs != own
    }


@contextmanager
def _silence() -> Iterator[None]:
    """A cluster's own silence ends before its loop does, which may still log a closed socket."""
    with ExitStack() as stack:
        for handler in logging.getLogger("distributed").handlers:
            stack.callback(handler.setLevel, handler.level)
            handler.setLevel(logging.CRITICAL)
        yield


@contextmanager
def _worker_processes(cluster: Any, count: int) -> Iterator[None]:
    """Dask's own command, as LocalCluster's processes would run the user's script again."""
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        command = [sys.executable, "-P", "-m", "distributed.cli.dask_worker"]
        command += [cluster.scheduler_address, f"--local-directory={folder}"]
        command += [f"--nworkers={count}", "--nthreads=1", "--memory-limit=0", "--no-dashboard"]
        command += ["--host=127.0.0.1", "--dashboard-address=127.0.0.1:0"]
        command += [f"--death-timeout={_START_SECONDS}"]  # It also limits a worker's start.
        quiet, log = subprocess.DEVNULL, Path(folder, "log")
        with log.open("wb") as errors:
            # Ctrl-C must leave them time to hand their nodes back.
            keeper = psutil.Popen(
                command, stdin=quiet, stdout=quiet, stderr=errors, **child_settings()
            )
        try:
            _await_workers(cluster, count, keeper, log)
            yield
        finally:
            with suppress(psutil.Error):
                for process in [keeper, *keeper.children(recursive=True)]:
                    with suppress(psutil.Error):
                        process.kill()
            keeper.wait()


def _await_workers(cluster: Any, count: int, keeper: psutil.Popen, log: Path) -> None:
    deadline = time.monotonic() + _START_SECONDS
    while len(cluster.scheduler.running) < count:
        if (code := keeper.poll()) is not None:
            fault = f"ended with the exit code {code}"
        elif time.monotonic() > deadline:
            fault = f"did not start within {_START_SECONDS} s"
        else:
            time.sleep(0.02)
            continue
        written = log.read_text(encoding="locale", errors="replace")
        # Dask's own errors follow from the first.
        cause = re.search(r"^[\w.]*(Error|Exception)\b.*", written, re.M)
        raise InputError(f"the worker processes {fault}" + (f": {cause[0]}" if cause else ""))
