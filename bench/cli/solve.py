"""`bench solve` and `bench verify`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Exit, Option

from ...common.result import percent, relative_gap
from ...exact.certificate import write_certificate
from ...exact.verifier import RejectedError
from ..api import DEFAULT_METHOD, make_limits, plan, prepare_certificate, verify
from ..reports import results
from ..reports.tables import bound_text, layout_table, number, summary
from ..running.long_runs import CHECKPOINT_SECONDS, LongRun
from ..running.store import Store
from . import flags
from .output import say, say_json, say_table, warn
from .progress import watched

Source = Annotated[str, Argument(metavar="INSTANCE", help="A file or a name.")]


def solve(
    source: Source,
    method: Annotated[str, Option(help="See `bench methods`.")] = DEFAULT_METHOD,
    certificate: Annotated[
        Path | None, Option(metavar="FILE", help="Store the proof, for `bench verify`.")
    ] = None,
    plot: Annotated[
        Path | None, Option(metavar="FILE", help="Draw the layout as .svg, .png or .pdf.")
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
    json: flags.Json = False,
    clearance: flags.Clearance = None,
    reading: flags.FlowReading = "auto",
    lengths: flags.Lengths = None,
    sheet: flags.Sheet = None,
    decimal: flags.DecimalMark = "auto",
    encoding: flags.Encoding = None,
    input_format: flags.InputFormat = "auto",
) -> None:
    """Find the best layout, and prove it. Ctrl-C stops with the best so far."""
    limits = make_limits(
        threads, time_limit=time_limit, seed=seed, gap=gap, converge=converge, memory_gb=memory_gb
    )
    instance = flags.loader(clearance, reading, lengths, sheet, decimal, encoding, input_format)(
        source
    )
    (job,) = plan([instance], [method], flags.parse_settings(settings), limits)
    if certificate is not None:
        prepare_certificate(job, certificate)
    if plot is not None:
        results.picture_format(plot)
    store = None if out is None else Store(out, warn, threads)
    long_run = LongRun(warn, checkpoint, checkpoint_interval, jobs, scheduler, threads)
    with long_run.equip(job, certificate) as job:
        result = watched(job)
        if json:
            say_json(result.to_dict())
        else:
            say_table(layout_table(result))
            say()
            for title, text in summary(result):
                say(f"{title:<10} {text}")
        if certificate is not None:
            claimed = write_certificate(job.instance, result, certificate)
            if claimed < result.lower_bound * (1 - 1e-12):
                warn(f"the certificate proves only a bound of {bound_text(claimed)}")
        if store is not None:
            store.put(job, result)
    if plot is not None:
        results.plot(result, plot)
    raise flags.exit_for([result], limits.interrupt)


def verify_certificate(
    source: Source,
    certificate: Annotated[Path, Argument(metavar="CERTIFICATE")],
    json: flags.Json = False,
    clearance: flags.Clearance = None,
    reading: flags.FlowReading = "auto",
    lengths: flags.Lengths = None,
    sheet: flags.Sheet = None,
    decimal: flags.DecimalMark = "auto",
    encoding: flags.Encoding = None,
    input_format: flags.InputFormat = "auto",
) -> None:
    """Recompute a certificate's bound in exact arithmetic."""
    instance = flags.loader(clearance, reading, lengths, sheet, decimal, encoding, input_format)(
        source
    )
    try:
        verdict = verify(instance, certificate)
    except RejectedError as error:
        warn(f"rejected: {error}")
        if json:
            say_json({"format": 1, "valid": False, "message": str(error)})
        raise Exit(1) from None
    cost, lower = float(verdict.cost), float(verdict.lower_bound)
    gap = relative_gap(lower, cost)
    if verdict.optimal:
        message = f"the layout costs {number(cost)} and is optimal"
    else:
        message = f"the layout costs {number(cost)}, and none costs less than "
        message += f"{bound_text(lower, 12)} (gap {percent(gap)})"
    if json:
        figures = {
            "optimal": verdict.optimal,
            "lower_bound": lower,
            "upper_bound": cost,
            "gap": gap,
        }
        say_json({"format": 1, "valid": True, **figures, "message": message})
    else:
        say(f"verified: {message}")
