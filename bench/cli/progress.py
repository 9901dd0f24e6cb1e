"""What standard error shows while a job runs."""

import itertools
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext

from ...common.figures import bound_text, percent
from ...common.kernels.folders import writable_kernel_folder
from ...common.kernels.timing import watch_compilation
from ...common.result import Observer, Progress, Result, relative_gap
from ..reports.table import printable
from ..reports.tables import cost_text
from ..running.runner import Job, run
from .output import warn


@contextmanager
def compilation_notice() -> Iterator[None]:
    told = False

    def watcher(news: str) -> None:
        nonlocal told
        if news == "compiling" and not told:
            told = True
            later = "later runs reuse them"
            if writable_kernel_folder() is None:
                later = "no cache folder can keep them (set SRFLP_CACHE)"
            warn(f"compiling the solvers; {later}, and the times shown leave it out")

    with watch_compilation(watcher):
        yield


@contextmanager
def counting(total: int, wanted: bool) -> Iterator[Callable[[], AbstractContextManager[None]]]:
    """A count of finished runs on a terminal, for runs that happen elsewhere.

    Each run is counted by a context, in which the count makes way for the run's output.
    """
    if not (wanted and sys.stderr.isatty()):
        yield nullcontext
        return
    from rich.console import Console
    from rich.progress import Progress as Bar

    with Bar(console=Console(stderr=True), transient=True, redirect_stdout=False) as bar:
        task = bar.add_task(f"{total} runs", total=total)

        @contextmanager
        def counted() -> Iterator[None]:
            bar.live.stop()
            yield
            bar.advance(task)
            bar.live.start(refresh=True)

        yield counted


def watched(job: Job) -> Result:
    with _live_progress(job) as observer:
        return run(job, observer)


@contextmanager
def _live_progress(job: Job) -> Iterator[Observer | None]:
    """One line that keeps up with the run on a terminal, and nothing in a pipe."""
    if not sys.stderr.isatty():
        yield None
        return
    from rich.console import Console
    from rich.live import Live
    from rich.text import Text

    began, state, compiled = time.perf_counter(), "starting", itertools.count(1)

    def count_kernels(news: str) -> None:
        nonlocal state
        if news == "compiling":
            state = f"compiling routine {next(compiled)}"

    def observe(best: Progress) -> None:
        nonlocal state
        gap = percent(relative_gap(best.raw_bound, best.upper_bound))
        state = f"bound {bound_text(best.raw_bound)}  cost {cost_text(best.upper_bound)}  gap {gap}"
        if (nodes := best.counters.get("nodes", 0)) > 1:
            state += f"  nodes {nodes:g}"

    def line() -> Text:
        seconds = time.perf_counter() - began
        return Text(printable(f"{job.instance.name} {job.name}  {seconds:.0f} s  {state}"))

    console = Console(stderr=True)
    live = Live(console=console, get_renderable=line, transient=True, redirect_stdout=False)
    with live, watch_compilation(count_kernels):
        yield observe
