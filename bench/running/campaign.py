"""Many runs: those that are stored already are read, and the others are run and stored."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from ...common.delivery import Delivery
from ...common.errors import InputError
from ...common.kernels.warm_up import compile_ahead
from ...common.result import Result
from .certificates import Certificates
from .runner import Job, Runner, run
from .store import Store


def needs_dask(jobs: int | None, scheduler: str | None) -> bool:
    _check_count("jobs", jobs)
    return bool(scheduler) or (jobs or 1) > 1


def _check_count(what: str, count: int | None) -> None:
    if count is not None and count < 1:
        raise InputError(f"{what} must be a whole number from 1 up, not {count}")


@dataclass(frozen=True)
class Campaign:
    warn: Callable[[str], None]
    out: Path | None = None
    repeat: int = 1
    jobs: int | None = None
    scheduler: str | None = None
    threads: int | None = None  # As the user gave them.
    runner: Runner = run
    certificates: Path | None = None
    force: bool = False

    def __post_init__(self) -> None:
        _check_count("repeat", self.repeat)
        _check_count("jobs", self.jobs)

    @property
    def on_dask(self) -> bool:
        return needs_dask(self.jobs, self.scheduler)

    def results(self, planned: Sequence[Job], delivery: Delivery) -> Iterator[tuple[int, Result]]:
        """Each result as it comes, with its place in the plan. Repeats take the following seeds."""
        jobs = [
            job._replace(limits=replace(job.limits, seed=job.limits.seed + turn))
            for job in planned
            for turn in range(self.repeat)
        ]
        store = Store(self.out, self.warn, self.threads, delivery) if self.out else None
        proofs = self.certificates and Certificates(self.certificates, jobs, self.force, self.warn)
        if proofs:
            jobs = [job._replace(with_proof=proofs.wants(at)) for at, job in enumerate(jobs)]
        missing, repeated = [], 0
        for place, job in enumerate(jobs):
            result = store.find(job) if store else None
            if result and not (proofs and proofs.lacks(place, result)):
                yield place, result
            else:
                missing.append(place)
                repeated += result is not None
        if len(missing) < len(jobs):
            self.warn(f"{len(jobs) - len(missing)} of {len(jobs)} runs are stored in {self.out}")
        if repeated:
            self.warn(f"{repeated} of the stored runs are repeated, for their certificates")
        for number, result in self._run([jobs[place] for place in missing], store):
            if store:
                store.put(jobs[missing[number]], result)
            if proofs:
                proofs.put(missing[number], result, delivery)
            yield missing[number], replace(result, proof=None)

    def _run(self, jobs: Sequence[Job], store: Store | None) -> Iterator[tuple[int, Result]]:
        if jobs and self.on_dask:
            from .cluster.runs import run_spread

            yield from run_spread(jobs, self.jobs, self.scheduler, self.threads, self.warn)
            return
        _compile_for(jobs)
        for number, job in enumerate(jobs):
            if not job.limits.interrupt.is_set():
                # Another command on the same folder may have got there first.
                stored = store.find(job) if store and not job.with_proof else None
                yield number, stored or self.runner(job)


def _compile_for(jobs: Sequence[Job]) -> None:
    """All at once and on all cores, so that no run's time holds any of it."""
    if len(jobs) < 2:  # A single run compiles for itself.
        return
    steps: dict[str, None] = {}
    for job in jobs:
        method = job.method.chosen(job.instance.n, job.limits)
        if method.fits(job.instance.n, job.limits):
            steps |= dict.fromkeys(method.to_compile(job.instance.n))
    try:
        compile_ahead([*steps], jobs[0].limits)
    except KeyboardInterrupt:
        jobs[0].limits.interrupt.set()
