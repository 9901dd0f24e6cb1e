"""Checking our solvers against the interior-point ones, and all bounds against theory."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from ...common.errors import InputError, SolverError
from ...common.figures import bound_text
from ...common.limits import Limits
from ...common.method import Method
from ...common.problem import Problem
from ...common.result import Result
from ...instances.collection.generators import generate
from ..api import Options, Source, gather, make_limits, plan
from ..models.csdp import csdp_value, has_csdp
from ..models.export import of_run, whole
from ..reports.table import Table
from ..running.runner import Job, Runner, catching_interrupts, run

AGREEMENT = 1e-5
LARGEST = 15
RELAXATIONS = ("sdp0", "sdp1", "sdp2", "sdp3", "sdp4")
LINEAR = ("btw", "btw6")
ORDERS = (
    ("sdp0", "sdp1"),
    ("sdp1", "sdp2"),
    ("sdp2", "sdp3"),
    ("btw", "sdp2"),
    ("sdp2", "sdp4"),
    ("btw6", "sdp4"),
)
_BUNDLED = ("gap6", "gap7", "ladder7")
_NO_CSDP = "csdp is not on the path, so no exported model was checked against CSDP"


class Check(NamedTuple):
    instance: str
    check: str
    left: float
    right: float
    difference: float  # Relative, left less right.
    passed: bool
    message: str = ""


@dataclass(frozen=True)
class Validation:
    checks: list[Check]
    results: list[Result]
    interrupted: bool = False
    notes: tuple[str, ...] = ()  # What was left unchecked.

    @property
    def passed(self) -> bool:
        return not self.interrupted and all(check.passed for check in self.checks)

    def table(self) -> Table:
        rows = [
            [
                *(check.instance, check.check, bound_text(check.left), bound_text(check.right)),
                f"{check.difference:.1e}",
                "ok" if check.passed else f"FAILED {check.message}",
            ]
            for check in self.checks
        ]
        return Table(
            ["instance", "check", "left", "right", "difference", "verdict"], rows, (0, 1, 5)
        )


def validate(
    instances: Source | Iterable[Source] | None = None,
    *,
    method: str | Method = "penalty",
    options: Options | None = None,
    time_limit: float | None = 60.0,
    runner: Runner = run,
    **settings: Any,
) -> Validation:
    """Check `method`, which must have the option `relaxation`, on small instances."""
    limits = make_limits(time_limit=time_limit, converge=True, **settings)
    if instances is None:
        instances = [
            *_BUNDLED,
            generate(7, seed=limits.seed),
            generate(6, "grid", seed=limits.seed),
        ]
    planned = [_plan(instance, method, options or {}, limits) for instance in gather(instances)]
    checks: list[Check] = []
    everything: list[Result] = []
    with catching_interrupts(limits.interrupt):
        for jobs in planned:
            results = {
                key: runner(job) for key, job in jobs.items() if not limits.interrupt.is_set()
            }
            everything += results.values()
            if not limits.interrupt.is_set():
                checks += _checks(results)
                checks += _csdp_checks(jobs, results) if has_csdp() else ()
    everything = [replace(result, solution=None) for result in everything]
    return Validation(
        checks, everything, limits.interrupt.is_set(), () if has_csdp() else (_NO_CSDP,)
    )


def _plan(
    instance: Problem, method: str | Method, options: Options, limits: Limits
) -> dict[str, Job]:
    if (n := len(instance.labels)) > LARGEST:
        raise InputError(f"{instance.name}: validation takes up to n = {LARGEST}, not {n}")
    name = plan([instance], [method], {}, limits)[0].name
    others = {key: value for key, value in options.items() if key != name}
    # Left to `auto`, a short limit would have a solver checked against itself.
    general = {key: {"algorithm": "barrier"} for key in LINEAR}
    general |= {key: {"solver": "qics"} for key in RELAXATIONS}
    settled = others | {key: {**own, **others.get(key, {})} for key, own in general.items()}
    jobs = {job.name: job for job in plan([instance], ["dp", *general], settled, limits)}
    accurate = {"accuracy": AGREEMENT / 10}
    for relaxation in RELAXATIONS:
        if has_csdp() and jobs[relaxation].method.has_cuts:  # type: ignore[attr-defined]
            jobs[relaxation] = jobs[relaxation]._replace(with_solution=True)
        own = (accurate if name == "penalty" else {}) | {"relaxation": relaxation}
        own |= options.get(name, {})
        jobs[f"own {relaxation}"] = plan([instance], [method], {name: own}, limits)[0]
        if name == "penalty":
            own = accurate | {"relaxation": relaxation, "projection": "iterative"}
            jobs[f"iterative {relaxation}"] = plan([instance], [name], {name: own}, limits)[0]
    for relaxation in LINEAR:
        stars = {relaxation: accurate | {"algorithm": "stars"}}
        jobs[f"stars {relaxation}"] = plan([instance], [relaxation], stars, limits)[0]
    return jobs


def _scale(best: Result) -> float:
    """What differences are relative to: the optimum as the solvers see it, from 0 up."""
    return best.upper_bound - best.offset or 1.0


def _csdp_checks(jobs: dict[str, Job], results: dict[str, Result]) -> Iterator[Check]:
    """On the exported file, with the cuts that the interior-point run ended with."""
    scale = _scale(results["dp"])
    for name in RELAXATIONS if results["dp"].n >= 3 else ():
        job, own, value, message = jobs[name], results[f"own {name}"], 0.0, ""
        try:
            model = of_run(job, results[name]) if job.with_solution else whole(job)
            value = csdp_value(model, job.limits.time_limit)
        except (InputError, SolverError) as error:
            message = str(error)
        difference = (own.raw_bound - value) / scale
        title, passed = f"{name}: {own.method} = CSDP", abs(difference) <= AGREEMENT and not message
        yield Check(own.instance, title, own.raw_bound, value, difference, passed, message)


def _checks(results: dict[str, Result]) -> Iterator[Check]:
    optimum, scale = results["dp"].upper_bound, _scale(results["dp"])

    def check(title: str, left: Result, right: Result, low: float, high: float) -> Check:
        value = optimum if right is results["dp"] else right.raw_bound
        difference = (left.raw_bound - value) / scale
        stopped = [r for r in (left, right) if r.status in ("failed", "skipped", "time_limit")]
        passed = low <= difference <= high and all(r.status == "time_limit" for r in stopped)
        message = "; ".join(f"{result.method}: {result.message}" for result in stopped)
        return Check(left.instance, title, left.raw_bound, value, difference, passed, message)

    for relaxation in RELAXATIONS:
        own = results[f"own {relaxation}"]
        title = f"{relaxation}: {own.method} = interior point"
        yield check(title, own, results[relaxation], -AGREEMENT, AGREEMENT)
    for relaxation in RELAXATIONS:
        if iterative := results.get(f"iterative {relaxation}"):
            title = f"{relaxation}: iterative penalty = interior point"
            yield check(title, iterative, results[relaxation], -AGREEMENT, AGREEMENT)
    for relaxation in LINEAR:
        stars, title = results[f"stars {relaxation}"], f"{relaxation}: stars = HiGHS"
        yield check(title, stars, results[relaxation], -AGREEMENT, AGREEMENT)
    for weaker, stronger in ORDERS:
        yield check(f"{weaker} ≤ {stronger}", results[weaker], results[stronger], -1, AGREEMENT)
    highest = max(results.values(), key=lambda r: (r.method != "dp", r.lower_bound, r.raw_bound))
    verdict = check("every bound ≤ optimum", highest, results["dp"], -1, 1e-13)
    yield verdict._replace(passed=verdict.passed and highest.lower_bound <= optimum + 1e-13 * scale)
