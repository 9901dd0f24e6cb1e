"""`bench solve` and `bench verify`."""

import math
import threading
from functools import partial
from pathlib import Path
from typing import Annotated

from typer import Argument, Exit, Option

from ...common.figures import bound_text, number, percent
from ...common.problem import Problem
from ...common.result import Result
from ...exact.verifier import RejectedError
from ...instances.loading import load
from .. import api
from ..reports.tables import plan_tables, summary
from ..running.long_runs import CHECKPOINT_SECONDS
from . import flags
from .output import files_first, say, say_json, say_table, warn
from .progress import watched
from .reading import Reading, with_reading_flags


@with_reading_flags
def solve(
    source: flags.Source,
    method: Annotated[str, Option(help="See `bench methods`.")] = api.DEFAULT_METHOD,
    certificate: Annotated[
        Path | None, Option(metavar="FILE", help="Store the proof, for `bench verify`.")
    ] = None,
    plot: Annotated[
        Path | None, Option(metavar="FILE", help="Draw the layout as .svg, .png or .pdf.")
    ] = None,
    solution: Annotated[
        Path | None, Option(metavar="FILE.npz", help="Store the point that an LP or SDP ends with.")
    ] = None,
    heat_map: flags.HeatMap = None,
    report: Annotated[
        list[Path] | None,
        Option(metavar="FILE", help="Repeatable: write the plan as .html, .xlsx or .csv."),
    ] = None,
    checkpoint: Annotated[
        Path | None, Option(metavar="FILE", help="Save the search here, and resume from it.")
    ] = None,
    checkpoint_interval: Annotated[
        float, Option(metavar="SECONDS", help="The most work that a kill may cost.")
    ] = CHECKPOINT_SECONDS,
    jobs: Annotated[
        int | None, Option(metavar="N", help="Nodes at a time, on a local Dask cluster.")
    ] = None,
    scheduler: flags.Scheduler = None,
    time_limit: flags.TimeLimit = None,
    gap: flags.Gap = 0.0,
    threads: flags.Threads = None,
    seed: flags.Seed = 0,
    converge: flags.Converge = False,
    memory_gb: flags.MemoryGb = None,
    settings: flags.Settings = None,
    out: flags.Out = None,
    force: flags.Force = False,
    json: flags.Json = False,
    *,
    how: Reading,
) -> None:
    """Find the best layout, and prove it. Ctrl-C stops with the best so far."""
    instance, options = load(source, **how), flags.parse_settings(settings)
    api.check_options_apply(options, [method])
    with files_first():
        result = api.solve(
            instance,
            method,
            options=options.get(method),
            certificate=certificate,
            solution=solution or False,
            heat_map=heat_map,
            plot=plot,
            report=report,
            out=out,
            force=force,
            checkpoint=checkpoint,
            checkpoint_interval=checkpoint_interval,
            jobs=jobs,
            scheduler=scheduler,
            runner=watched,
            on_result=(lambda result: say_json(result.to_dict()))
            if json
            else partial(_show, instance),
            time_limit=time_limit,
            gap=gap,
            threads=threads,
            seed=seed,
            converge=converge,
            memory_gb=memory_gb,
            interrupt=(interrupt := threading.Event()),
        )
    raise flags.exit_for([result], interrupt)


def _show(problem: Problem, result: Result) -> None:
    for table in plan_tables(result, problem.units):
        say_table(table)
        say()
    for title, text in summary(result, problem):
        say(f"{title:<10} {text}")
    if point := result.solution:
        figures = f"objective {point.cost:.8g}, violation {point.violation:.1g}"
        say(f"{'point':<10} {figures}, {len(point.cuts):,} cuts")
        if result.status == "optimal" and not result.limits["converge"] and point.violation > 1e-4:
            say(f"{'':<10} the run stopped at a proof; --converge solves the relaxation")


@with_reading_flags
def verify_certificate(
    source: flags.Source,
    certificate: Annotated[Path, Argument(metavar="CERTIFICATE")],
    json: flags.Json = False,
    *,
    how: Reading,
) -> None:
    """Recompute a certificate's bound in exact arithmetic."""
    instance = load(source, **how)
    guessed = {"guesses": list(instance.guesses)}
    try:
        verdict = api.verify(instance, certificate)
    except RejectedError as error:
        warn(f"rejected: {error}")
        if json:
            say_json({"format": 1, "valid": False, "message": str(error), **guessed})
        raise Exit(1) from None
    cost, lower = float(verdict.cost), float(verdict.lower_bound)
    gap: float | None
    if verdict.optimal:
        gap, message = 0.0, f"the layout costs {number(cost)} and is optimal"
    else:
        lower = min(lower, math.nextafter(cost, -math.inf))  # A gap may be too fine for doubles.
        size = verdict.lower_bound if lower >= 0 else max(-verdict.lower_bound, verdict.cost)
        gap = float((verdict.cost - verdict.lower_bound) / size) if size else None
        message = f"the layout costs {number(cost)}, and none costs less than "
        message += f"{bound_text(lower, 12)} (gap {percent(gap)})"
    message += _among(instance)
    if json:
        figures = {
            "optimal": verdict.optimal,
            "lower_bound": lower,
            "upper_bound": cost,
            "gap": gap,
        }
        say_json({"format": 1, "valid": True, **figures, "message": message, **guessed})
    else:
        say(f"verified: {message}")
        for note in filter(None, (instance.read_as, *instance.notes)):
            say(f"{instance.name}: {note}")
        for guess in instance.guesses:
            say(f"The verdict rests on a guess: {guess}")


def _among(instance: Problem) -> str:
    """The limits from today's layout, for which alone a verdict holds."""
    limits = []
    if instance.max_moves is not None:
        limits.append(f"move at most {instance.max_moves}")
    if instance.depends_on_today and instance.today and instance.today.stretches:
        limits.append("keep each free stretch whole")
    return f", among the layouts that {' and '.join(limits)}" if limits else ""
