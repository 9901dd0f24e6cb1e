"""Compiling ahead in other processes, which work side by side and can be stopped at once.

A step names a function that calls some kernels on a small instance. Whatever the steps miss or
fail at is compiled when it is first called.
"""

import os
import shutil
import subprocess
import sys
import threading
import uuid
from collections.abc import Sequence
from contextlib import ExitStack, suppress
from pathlib import Path
from pkgutil import resolve_name
from typing import IO

from ..limits import Limits
from ..resources import child_settings, usable_cores
from . import timing
from .folders import kernel_folders, writable_kernel_folder

SEARCHING = "srflp.common.layouts.warm_up:searching"
_BYTES_FOR_EACH = 4e8


def compile_ahead(steps: Sequence[str], limits: Limits) -> None:
    """`steps` has the longest first. Raises KeyboardInterrupt if the run is interrupted."""
    due = [s for s in steps if not any(_mark(f, s).exists() for f in kernel_folders())]
    if not due or (folder := writable_kernel_folder()) is None:
        return
    most = min(limits.threads, usable_cores(), int(limits.memory_bytes() / _BYTES_FOR_EACH))
    with ExitStack() as stack, suppress(OSError):
        timing.pause()
        stack.callback(timing.resume)
        (claims := folder / f"claims-{uuid.uuid4().hex}").mkdir()
        stack.callback(shutil.rmtree, claims, ignore_errors=True)
        helpers = [_start_helper(stack, claims, due) for _ in range(min(len(due), most))]
        while any(helper.poll() is None for helper in helpers):
            if limits.interrupt.wait(0.05):
                raise KeyboardInterrupt


def _start_helper(stack: ExitStack, claims: Path, steps: Sequence[str]) -> subprocess.Popen[bytes]:
    helper = subprocess.Popen(
        [sys.executable, "-P", "-c", f"from {__name__} import serve; serve()", claims, *steps],
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        **child_settings(),
    )
    stack.callback(helper.wait)
    stack.callback(helper.kill)
    threading.Thread(target=_relay, args=(helper.stdout,), daemon=True).start()
    return helper


def _relay(lines: IO[bytes]) -> None:
    with lines:
        for _ in lines:
            timing.announce("compiling")


def serve() -> None:
    """A helper: it takes the steps that no other has claimed, and prints a line for each kernel."""
    import gc

    gc.disable()  # The process is short, and numba makes many objects to search.
    from .cache import HAS_CHECKED_CACHE

    claims, *steps = sys.argv[1:]
    if not HAS_CHECKED_CACHE:
        # Ends all helpers but one: side by side, they could mix up the index of numba's cache.
        Path(claims, "all").mkdir()

    def report(news: str) -> None:
        if news == "compiling":
            print(flush=True)  # Fails, and so ends the helper, once its parent is gone.

    with timing.watch_compilation(report):
        for number, step in enumerate(steps):
            with suppress(FileExistsError):
                Path(claims, str(number)).mkdir()
                resolve_name(step)()
                _mark(Path(claims).parent, step).touch()
    os._exit(0)


def _mark(folder: Path, step: str) -> Path:
    return folder / f"{step.replace(':', '.')}.done"
