"""`solve` and `compare`, as Python callers use them."""

import logging
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from ..common.errors import InputError
from ..common.files import check_writable
from ..common.instance import Instance
from ..common.limits import Limits, usable_cores
from ..common.method import Method
from ..common.options import with_options
from ..common.result import Observer, Result
from ..exact.certificate import check_certificate, write_certificate
from ..exact.verifier import Verdict
from ..instances.bundled import DEFAULT_SET
from ..instances.loading import expand, load
from .registry import make_method
from .reports.results import Results
from .running.campaign import Campaign
from .running.long_runs import CHECKPOINT_SECONDS, LongRun
from .running.runner import Job, catching_interrupts, run

Source = Instance | str | Path
Options = Mapping[str, Mapping[str, Any]]

DEFAULT_METHOD = "exact"
DEFAULT_METHODS = ("btw", "sdp1", "penalty")
COMPARE_SECONDS = 60.0

_log = logging.getLogger("srflp")


def solve(
    instance: Source,
    method: str | Method = DEFAULT_METHOD,
    *,
    certificate: str | Path | None = None,
    options: Mapping[str, Any] | None = None,
    observer: Observer | None = None,
    checkpoint: str | Path | None = None,
    checkpoint_interval: float = CHECKPOINT_SECONDS,
    jobs: int | None = None,
    scheduler: str | None = None,
    **settings: Any,
) -> Result:
    """Run one method. `settings` are the fields of `Limits`, such as `time_limit`."""
    name = _name_of(method)
    (job,) = plan([_one(instance)], [method], {name: options or {}}, make_limits(**settings))
    proof, saved = _path(certificate), _path(checkpoint)
    if proof is not None:
        prepare_certificate(job, proof)
    threads = settings.get("threads")
    long_run = LongRun(_log.warning, saved, checkpoint_interval, jobs, scheduler, threads)
    with long_run.equip(job, proof) as job:
        result = run(job, observer)
        if proof is not None:
            write_certificate(job.instance, result, proof)
    return replace(result, proof=None)


def verify(instance: Source, certificate: str | Path) -> Verdict:
    """What a certificate proves, in exact arithmetic. Raises RejectedError if it claims more."""
    return check_certificate(_one(instance), Path(certificate))


def prepare_certificate(job: Job, path: Path) -> None:
    if not job.method.certifies(job.instance.n):
        raise InputError(f"{job.name} writes no certificate at this size; exact always does")
    check_writable(path)


def compare(
    instances: Source | Iterable[Source] | None = None,
    methods: str | Iterable[str | Method] = DEFAULT_METHODS,
    *,
    options: Options | None = None,
    time_limit: float | None = COMPARE_SECONDS,
    out: str | Path | None = None,
    repeat: int = 1,
    jobs: int | None = None,
    scheduler: str | None = None,
    **settings: Any,
) -> Results:
    """Run each method on each instance. `options` holds a mapping for each method's name."""
    limits = make_limits(time_limit=time_limit, **settings)
    campaign = Campaign(_log.warning, _path(out), repeat, jobs, scheduler, settings.get("threads"))
    planned = plan(instances, methods, options or {}, limits)
    with catching_interrupts(limits.interrupt):
        found = dict(campaign.results(planned))
    return Results(found[place] for place in sorted(found))


def make_limits(threads: int | None = None, **settings: Any) -> Limits:
    return Limits(threads=usable_cores() if threads is None else threads, **settings)


def plan(
    instances: Source | Iterable[Source] | None,
    methods: str | Iterable[str | Method],
    options: Options,
    limits: Limits,
) -> list[Job]:
    """Check everything that can be checked before the first run starts."""
    if isinstance(methods, str):
        methods = [name.strip() for name in methods.split(",") if name.strip()]
    chosen = [(_name_of(method), method) for method in dict.fromkeys(methods)]
    if not chosen:
        raise InputError("no method was given; see `bench methods`")
    made = [(name, _configured(method, options.get(name, {}))) for name, method in chosen]
    for name in options.keys() - dict(chosen).keys():
        make_method(name)
        raise InputError(f"options were set for {name}, which is not among the methods to run")
    jobs = [
        Job(instance, name, method, limits)
        for instance in gather(instances)
        for name, method in made
    ]
    for job in jobs:
        job.method.check(job.instance)
    return jobs


def gather(
    sources: Source | Iterable[Source] | None, loader: Callable[[str | Path], Instance] = load
) -> list[Instance]:
    """Load files, names, folders and patterns; without any, the default set."""
    instances: list[Instance] = []
    sources = DEFAULT_SET if sources is None else sources
    for source in [sources] if isinstance(sources, Source) else sources:
        instances += [source] if isinstance(source, Instance) else map(loader, expand(source))
    return instances


def _one(source: Source) -> Instance:
    return source if isinstance(source, Instance) else load(source)


def _path(given: str | Path | None) -> Path | None:
    return None if given is None else Path(given)


def _name_of(method: str | Method) -> str:
    return method if isinstance(method, str) else type(method).__name__.lower()


def _configured(method: str | Method, options: Mapping[str, Any]) -> Method:
    if isinstance(method, str):
        return make_method(method, dict(options))
    return with_options(method, _name_of(method), dict(options))
