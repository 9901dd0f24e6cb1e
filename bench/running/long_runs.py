"""What `solve` sets up around a tree search: its checkpoint, its workers and its signals."""

import math
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path

from ...common.errors import InputError
from .campaign import needs_dask
from .runner import Job, catching_interrupts

CHECKPOINT_SECONDS = 60.0


@dataclass(frozen=True)
class LongRun:
    warn: Callable[[str], None]
    checkpoint: Path | None = None
    interval: float = CHECKPOINT_SECONDS
    jobs: int | None = None
    scheduler: str | None = None
    threads: int | None = None  # As the user gave them.

    @contextmanager
    def equip(self, job: Job) -> Iterator[Job]:
        """Write the certificate before leaving: a tree's is read from the checkpoint."""
        on_dask = needs_dask(self.jobs, self.scheduler)
        if not self.interval > 0:
            raise InputError(f"the checkpoint interval must be positive, not {self.interval}")
        if self.checkpoint is None and not on_dask:
            with catching_interrupts(job.limits.interrupt):
                yield job
            return
        from ...exact.tree.checkpoint import open_checkpoint
        from ...exact.tree.method import Tree
        from ...exact.tree.support import Support

        if not isinstance(job.method, Tree):
            what = "has no nodes to spread" if self.checkpoint is None else "keeps no checkpoint"
            raise InputError(f"{job.name} {what}; use the method exact or tree")
        with ExitStack() as stack:
            store, interval, workers = None, math.inf, None
            if self.checkpoint is not None:
                store = stack.enter_context(
                    open_checkpoint(self.checkpoint, job.instance.relaxed())
                )
                interval = self.interval
            if on_dask:
                from .cluster.workers import hire

                hired = hire(self.jobs, self.scheduler, self.threads, self.warn, processes=True)
                workers = stack.enter_context(hired)
            stack.enter_context(catching_interrupts(job.limits.interrupt, sigterm=True))
            yield job._replace(method=job.method.supported(Support(store, interval, workers)))
