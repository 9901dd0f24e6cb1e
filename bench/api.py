"""`solve` and `compare`, as Python callers use them."""

import logging
from collections.abc import Callable, Iterable, Mapping
from contextlib import ExitStack
from dataclasses import replace
from functools import partial
from os import PathLike
from pathlib import Path
from typing import Any

from ..common.delivery import Delivery
from ..common.errors import InputError
from ..common.guesses import announce
from ..common.instance import Instance
from ..common.limits import Limits
from ..common.method import Method
from ..common.one_way import OneWay, plant_of
from ..common.options import with_options
from ..common.outputs import check_distinct, check_output, make_folder
from ..common.problem import Objective, Problem
from ..common.resources import usable_cores
from ..common.result import Observer, Result
from ..exact.certificate import CERTIFICATE, check_certificate
from ..exact.verifier import Verdict
from ..instances.collection.bundled import DEFAULT_SET
from ..instances.collection.catalogue import missing_clearance
from ..instances.graphs.networks import is_graph
from ..instances.loading import expand, load
from ..instances.planning.planned import GivenOrder, GivenRules, planned
from .registry import make_method
from .reports import results
from .reports.kinds import check_plan, picture_format, report_format
from .reports.points import Points
from .reports.results import Results
from .running.campaign import Campaign
from .running.certificates import certify, why_none
from .running.long_runs import CHECKPOINT_SECONDS, LongRun
from .running.runner import Job, Runner, catching_interrupts, run
from .running.store import Store

Source = Problem | str | Path  # Or a networkx graph.
Paths = str | Path | Iterable[str | Path]
Options = Mapping[str, Mapping[str, Any]]
OnResult = Callable[[Result], None]

DEFAULT_METHOD = "exact"
DEFAULT_METHODS = ("btw", "sdp1", "penalty")
COMPARE_SECONDS = 60.0

_FOR_A_TABLE = "For a table, use --report with a name that ends in .csv, .html, .md or .tex."

_log = logging.getLogger("srflp")


def _ignore(_: Result) -> None: ...


def solve(
    instance: Source,
    method: str | Method = DEFAULT_METHOD,
    *,
    certificate: str | Path | None = None,
    solution: bool | str | Path = False,
    heat_map: str | Path | None = None,
    options: Mapping[str, Any] | None = None,
    observer: Observer | None = None,
    checkpoint: str | Path | None = None,
    checkpoint_interval: float = CHECKPOINT_SECONDS,
    jobs: int | None = None,
    scheduler: str | None = None,
    plot: str | Path | None = None,
    rules: GivenRules | None = None,
    current: GivenOrder | None = None,
    max_moves: int | None = None,
    strict: bool = False,
    objective: Objective = "distance",
    backtracking: float | None = None,
    report: Paths | None = None,
    out: str | Path | None = None,
    force: bool = False,
    runner: Runner | None = None,
    on_result: OnResult = _ignore,
    **settings: Any,
) -> Result:
    """Run one method. `settings` are the fields of `Limits`, such as `time_limit`.

    `solution` fills `Result.solution`, and may name a file for it.
    `report` names a file for the plan, or several.
    `on_result` gets the result before any file is written.
    If a file fails, the others are written, and the `OutputError` holds the `result`.
    `strict` refuses an instance, rules or today's layout whose reading needed a guess.
    `objective` and `backtracking` are as in `load`.
    """
    if runner and observer:
        raise InputError("give observer or runner, not both: a runner reports its own progress")
    threads = settings.get("threads")
    given = one_instance(instance, objective, backtracking, strict=strict)
    instance = _with_limits(given, rules, current, max_moves)
    unannounced = tuple(own for own in instance.guesses if strict or own not in given.guesses)
    announce(instance.name, unannounced, strict)
    job = plan_one(instance, method, options, make_limits(**settings))
    proof, saved, picture = _path(certificate), _path(checkpoint), _path(plot)
    points = Points(solution, _path(heat_map), _log.warning)
    files = {"checkpoint": saved, "certificate": proof, "plot": picture}
    plans = _reports(report)
    check_distinct(**files | plans | points.files)
    (job,) = points.ask([job], force)
    if out is not None:
        make_folder(
            Path(out),
            "For a file, use --report, --certificate or --plot, or redirect --json.",
            force,
        )
    if proof is not None:
        if cause := why_none(job):
            raise InputError(f"{cause}; exact writes one at any size")
        job = job._replace(with_proof=True)
        check_output(proof, CERTIFICATE, job.instance.sources, force)
    if picture is not None:
        picture_format(picture, job.instance.sources, force)
    for path in plans.values():
        if plant_of(job.instance) is None:
            raise InputError(
                f"a plan needs lengths and flows, and the objective {job.instance.objective} has "
                "none; --plot draws the order, and --json gives it"
            )
        check_plan(path, job.instance.sources, force)
    _mention_clearances([instance])
    delivery = Delivery()
    store = None if out is None else Store(Path(out), _log.warning, threads, delivery)
    long_run = LongRun(_log.warning, saved, checkpoint_interval, jobs, scheduler, threads)
    with ExitStack() as running:
        equipped = running.enter_context(long_run.equip(job))
        result = runner(equipped) if runner else run(equipped, observer)
        if result.status == "infeasible":
            raise InputError(result.message)
        _show_traceback(result)
        on_result(result)
        if not result.order and (proof or picture or plans):
            _log.warning("without a layout, no certificate, plot or plan is written")
            proof, picture, plans = None, None, {}
        if proof is not None:
            delivery.write(proof, partial(certify, job, result, warn=_log.warning))
        if store is not None:
            store.put(job, result)
        if saved is not None:
            with delivery.attempt(saved):
                running.close()
    points.write([result], delivery)
    for path in plans.values():
        delivery.write(path, partial(results.write_plan, job.instance, result))
    if picture is not None:
        delivery.write(picture, partial(results.plot, result, force=True, units=job.instance.units))
    result = replace(result, proof=None)
    delivery.finish(result)
    return result


def verify(
    instance: Source,
    certificate: str | Path,
    *,
    rules: GivenRules | None = None,
    current: GivenOrder | None = None,
    max_moves: int | None = None,
) -> Verdict:
    """What a certificate proves, in exact arithmetic. Raises RejectedError if it claims more."""
    problem = _with_limits(one_instance(instance), rules, current, max_moves)
    return check_certificate(problem, Path(certificate))


def _with_limits(
    given: Problem, rules: GivenRules | None, current: GivenOrder | None, max_moves: int | None
) -> Problem:
    problem = planned(given, rules, current)
    return problem if max_moves is None else problem.with_max_moves(max_moves)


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
    report: Paths | None = None,
    certificates: str | Path | None = None,
    solution: bool = False,
    heat_map: str | Path | None = None,
    objective: Objective = "distance",
    backtracking: float | None = None,
    force: bool = False,
    runner: Runner = run,
    on_result: OnResult = _ignore,
    **settings: Any,
) -> Results:
    """Run each method on each instance. `options` holds a mapping for each method's name.

    `certificates` is a folder for each run's proof. `on_result` gets each result as it comes.
    `solution` fills `Result.solution`, for the methods that have one.
    """
    if heat_map is not None:  # It compares relaxations, so none may stop short at a proof.
        settings["converge"] = True
    limits, threads = make_limits(time_limit=time_limit, **settings), settings.get("threads")
    where = jobs, scheduler, threads, runner
    campaign = Campaign(_log.warning, _path(out), repeat, *where, _path(certificates), force)
    points = Points(bool(solution), _path(heat_map), _log.warning)
    problems = gather(instances, objective=objective, backtracking=backtracking)
    to_run = points.ask(plan(problems, methods, options or {}, limits), force)
    if out is not None:  # First, as the report may be meant to go into it.
        make_folder(Path(out), _FOR_A_TABLE, force)
    check_distinct(**(reports := _reports(report)))
    reads = {source for job in to_run for source in job.instance.sources}
    for path in reports.values():
        report_format(path, None, reads, force)
    _mention_clearances(problems)
    found, delivery = {}, Delivery(_log.warning)
    with catching_interrupts(limits.interrupt):
        for place, result in campaign.results(to_run, delivery):
            found[place] = result
            _show_traceback(result)
            on_result(result)
    ordered = Results(found[place] for place in sorted(found))
    for path in reports.values() if ordered else ():
        delivery.write(path, partial(ordered.save, force=True))
    points.write(ordered, delivery)
    delivery.finish(ordered)
    return ordered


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
        methods = method_names(methods)
    chosen = [(_name_of(method), method) for method in dict.fromkeys(methods)]
    if not chosen:
        raise InputError("no method was given; see `bench methods`")
    made = [(name, _configured(method, options.get(name, {}))) for name, method in chosen]
    check_options_apply(options, dict(chosen))
    jobs = [
        Job(instance, name, method, limits)
        for instance in gather(instances)
        for name, method in made
    ]
    for job in jobs:
        job.instance.check_today()
        job.method.check(job.instance)
    return jobs


def plan_one(
    instance: Problem, method: str | Method, options: Mapping[str, Any] | None, limits: Limits
) -> Job:
    return plan([instance], [method], {_name_of(method): options or {}}, limits)[0]


def method_names(text: str) -> list[str]:
    return list(dict.fromkeys(name.strip() for name in text.split(",") if name.strip()))


def check_options_apply(
    options: Options, methods: Iterable[str], fault: str = "is not among the methods to run"
) -> None:
    for name in options.keys() - set(methods):
        make_method(name)
        raise InputError(f"options were set for {name}, which {fault}")


def gather(sources: Source | Iterable[Source] | None, **how: Any) -> list[Problem]:
    """Load files, names, folders and patterns; without any, the default set."""
    instances: list[Problem] = []
    if sources is None:
        check_default_fits(how.get("objective", "distance"), how.get("backtracking"))
    sources = DEFAULT_SET if sources is None else sources
    many: Any = [sources] if isinstance(sources, Source) or is_graph(sources) else sources
    for source in many:
        is_path = isinstance(source, str | Path)
        instances += (one_instance(own, **how) for own in (expand(source) if is_path else [source]))
    return instances


def _mention_clearances(problems: Iterable[Problem]) -> None:
    for remark in dict.fromkeys(filter(None, map(missing_clearance, problems))):
        _log.warning(remark)


def _show_traceback(result: Result) -> None:
    if result.traceback:
        for line in [f"{result.instance}, {result.method}:", *result.traceback.splitlines()]:
            _log.warning(line)


def check_default_fits(objective: Objective, backtracking: float | None) -> None:
    if objective != "distance" or backtracking is not None:
        flag = "--backtracking" if objective == "distance" else f"--objective {objective}"
        raise InputError(
            f"{flag} needs a file: the bundled instances are lengths and symmetric flows"
        )


def one_instance(
    source: Source, objective: Objective = "distance", backtracking: float | None = None, **how: Any
) -> Problem:
    if not isinstance(source, Problem):
        return load(source, objective=objective, backtracking=backtracking, **how)
    if objective not in ("distance", source.objective):
        raise InputError(f"{source.name} has the objective {source.objective}, not {objective}")
    if backtracking is None:
        return source
    if not isinstance(source, Instance):
        raise InputError(f"{source.name}: backtracking needs an Instance, of lengths and flows")
    return OneWay(source, backtracking)


def _path(given: str | Path | None) -> Path | None:
    return None if given is None else Path(given)


def _reports(given: Paths | None) -> dict[str, Path]:
    """By what a message calls each."""
    many = [given] if isinstance(given, str | PathLike) else given or ()
    paths = enumerate(dict.fromkeys(map(Path, many)), 1)
    return {f"report {at}" if at > 1 else "report": path for at, path in paths}


def _name_of(method: str | Method) -> str:
    return method if isinstance(method, str) else type(method).__name__.lower()


def _configured(method: str | Method, options: Mapping[str, Any]) -> Method:
    if isinstance(method, str):
        return make_method(method, dict(options))
    return with_options(method, _name_of(method), dict(options))
