"""`relaxation`: a method's model as a thing of its own."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Literal, get_args

from ...common.errors import InputError, unknown
from ...common.figures import bound_text
from ...common.files import write_atomically
from ...common.instance import NEEDS_FLOWS, Instance
from ...common.method import Method
from ...common.outputs import check_output
from ...common.problem import Problem
from ...common.result import Result
from ..api import COMPARE_SECONDS, Source, make_limits, one_instance, plan_one
from ..running.runner import Job, Runner, run
from .model import MARK, MODEL_FILE, Model, check_nonzeros

WhichCuts = Literal["auto", "all", "run"]
_WITH_CUTS = 3  # About what a run's cuts multiply the size by, to refuse before the run.


@dataclass(frozen=True)
class Relaxation:
    """A model whose optimal value is in the instance's units, constant included."""

    about: str  # Its size, and which cuts it holds.
    whole: bool  # Whether that is all of them.
    result: Result | None  # If not, the run that they come from.
    _model: Model = field(repr=False)
    _sources: tuple[str, ...] = field(repr=False)

    def __repr__(self) -> str:
        return self.about

    def save(self, path: str | Path, *, force: bool = False) -> None:
        """An LP or MIP as .mps or .lp, and an SDP as .dat-s or .cbf."""
        ending = _checked_ending(self._model, Path(path), self._sources, force)
        comments = [MARK, *self.about.encode("ascii", "replace").decode().splitlines()]
        write_atomically(Path(path), (text.encode() for text in self._model.text(ending, comments)))

    def to_cvxpy(self) -> Any:
        """A `cvxpy.Problem` with one variable: the vector `x`, or an SDP's matrix `Y`."""
        return self._model.to_cvxpy()


def relaxation(
    instance: Source,
    method: str | Method,
    *,
    cuts: WhichCuts = "auto",
    options: Mapping[str, Any] | None = None,
    out: str | Path | None = None,
    force: bool = False,
    time_limit: float | None = COMPARE_SECONDS,
    runner: Runner = run,
    **settings: Any,
) -> Relaxation:
    """The model of an LP, MIP or SDP method. `out` is a file to save it in.

    It holds `all` cuts, or those that a `run` ends with; `auto` takes all where they are few.
    """
    if cuts not in get_args(WhichCuts):
        raise unknown("choice of cuts", cuts, get_args(WhichCuts))
    limits = make_limits(time_limit=time_limit, **{"converge": True} | settings)
    job = plan_one(one_instance(instance), method, options, limits)
    model = _model_of(job)
    if out is not None:
        _checked_ending(model, Path(out), job.instance.sources, force)
    check_nonzeros(f"the model of {job.name}", model.nonzeros)
    if _is_whole(job, model, cuts):
        nonzeros = model.nonzeros + sum(own.count * own.terms for own in model.cut_sets)
        advice = "" if cuts == "auto" else "; a run's cuts are fewer"
        check_nonzeros(f"with all its cuts, the model of {job.name}", nonzeros, advice)
        made = whole(job)
    else:
        check_nonzeros(f"with a run's cuts, the model of {job.name}", _WITH_CUTS * model.nonzeros)
        made = of_run(job, runner(job._replace(with_solution=True)))
    if out is not None:
        made.save(out, force=True)
    return made


def whole(job: Job) -> Relaxation:
    return _built(job, _model_of(job), None)


def of_run(job: Job, result: Result) -> Relaxation:
    """With the cuts that the job's run ended with."""
    if result.solution is None or result.status == "failed":
        raise InputError(f"the run of {job.name} has no cuts to give: {result.message}")
    model = _model_of(job)
    nonzeros = model.nonzeros + result.solution.cuts.coefficients.nnz
    check_nonzeros(f"with its run's cuts, the model of {job.name}", nonzeros)
    return _built(job, model, result)


def _model_of(job: Job) -> Model:
    from ...common.relaxation.sdp_method import SdpMethod
    from .linear import LinearMethod, LinearModel
    from .semidefinite import SemidefiniteModel

    if not isinstance(job.method, SdpMethod | LinearMethod):
        raise InputError(
            f"{job.name} has no model to export; these have one: love-wong, amaral, distance, "
            "btw, btw6, sdp0 to sdp4, bundle, and penalty with its presets"
        )
    if job.method.needs_flows and not isinstance(job.instance, Instance):
        raise InputError(f"{job.name} has no model of this problem: {NEEDS_FLOWS}")
    if job.instance.n < 3:
        raise InputError("a model needs at least 3 facilities")
    if isinstance(job.method, SdpMethod):
        return SemidefiniteModel(job.instance, job.method)
    return LinearModel(job.instance, job.method)


def _is_whole(job: Job, model: Model, cuts: WhichCuts) -> bool:
    count, is_integer = (
        sum(own.count for own in model.cut_sets),
        bool(getattr(job.method, "integer", 0)),
    )
    if job.method.own_families():
        if cuts == "all" or is_integer:
            raise InputError("cuts of your own are known only from a run of the relaxation")
        return False
    if is_integer and count and cuts == "run":
        raise InputError("a MIP needs all its cuts, or its whole points would not be layouts")
    return (
        is_integer or not count or cuts == "all" or (cuts == "auto" and count <= model.most_whole)
    )


def _built(job: Job, model: Model, result: Result | None) -> Relaxation:
    held = result.solution.cuts if result and result.solution else None
    model.build(held)
    lines = [f"{job.name} for {job.instance.name}: {model.size()}."]
    if result is None:
        count = sum(own.count for own in model.cut_sets)
        lines.append(f"It is whole, with all its {count:,} cuts." if count else "It is whole.")
    else:
        lines += [
            f"It is not whole: it has the {len(held or ()):,} cuts that a run ended with.",
            f"That run's bound was {bound_text(result.raw_bound)} ({result.status}).",
        ]
    lines += _reservations(job.instance, job.method)
    return Relaxation("\n".join(lines), result is None, result, model, job.instance.sources)


def _reservations(instance: Problem, method: Method) -> Iterable[str]:
    if instance.marks:
        yield f"Number {instance.n} is no facility: it marks the end that flow should run towards."
    if instance.stated_rules:
        yield "It leaves out the instance's rules."
    if instance.max_moves is not None:
        yield "It leaves out the limit on moves."
    if own := method.own_families():
        yield f"Its value rests on your rows from {' and '.join(map(repr, own))}."


def _checked_ending(model: Model, path: Path, reads: Iterable[str], force: bool) -> str:
    ending = model.ending_of(path)
    check_output(path, MODEL_FILE, reads, force)
    return ending
