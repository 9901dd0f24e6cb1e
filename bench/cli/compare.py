"""`bench compare` and `bench report`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Exit, Option

from ..api import COMPARE_SECONDS, DEFAULT_METHODS, gather, make_limits, plan
from ..reports.results import ReportFormat, Results, report_format, report_name
from ..reports.tables import remarks, results_table
from ..running.campaign import Campaign
from ..running.runner import catching_interrupts
from ..running.store import read_results
from . import flags
from .output import say, say_json, say_table, warn
from .progress import counting, watched

_DEFAULT_METHODS = ",".join(DEFAULT_METHODS)


def compare(
    instances: flags.Instances = None,
    methods: Annotated[str, Option(help="Names, with commas between.")] = _DEFAULT_METHODS,
    time_limit: flags.TimeLimit = COMPARE_SECONDS,
    threads: flags.Threads = None,
    seed: flags.Seed = 0,
    gap: flags.Gap = 0.0,
    converge: flags.Converge = False,
    memory_gb: flags.MemoryGb = None,
    settings: flags.Settings = None,
    out: flags.Out = None,
    repeat: Annotated[int, Option(metavar="N", help="Runs of each, on successive seeds.")] = 1,
    jobs: Annotated[int | None, Option(metavar="N", help="Runs at a time, on Dask.")] = None,
    scheduler: flags.Scheduler = None,
    report: Annotated[
        Path | None, Option(metavar="FILE", help="Also write .html, .csv, .md or .tex.")
    ] = None,
    json: flags.Json = False,
    clearance: flags.Clearance = None,
    reading: flags.FlowReading = "auto",
    lengths: flags.Lengths = None,
    sheet: flags.Sheet = None,
    decimal: flags.DecimalMark = "auto",
    encoding: flags.Encoding = None,
    input_format: flags.InputFormat = "auto",
) -> None:
    """Compare the methods' bounds, on a bundled set unless instances are given."""
    limits = make_limits(
        threads, time_limit=time_limit, seed=seed, gap=gap, converge=converge, memory_gb=memory_gb
    )
    campaign = Campaign(warn, out, repeat, jobs, scheduler, threads, watched)
    loader = flags.loader(clearance, reading, lengths, sheet, decimal, encoding, input_format)
    planned = plan(
        gather(instances or None, loader), methods, flags.parse_settings(settings), limits
    )
    if out is not None and report is not None and not out.exists():
        out.mkdir(parents=True)  # The report may be meant to go into it.
    if report is not None:
        report_format(report)
    found, trouble = {}, None
    with (
        catching_interrupts(limits.interrupt),
        counting(len(planned) * repeat, campaign.on_dask) as tick,
    ):
        try:
            for place, result in campaign.results(planned):
                found[place] = result
                tick()
                if json:
                    say_json(result.to_dict())
        except OSError as error:
            if isinstance(error, BrokenPipeError) or not found:
                raise
            trouble = f"error: {error.filename}: {error.strerror}; the stored runs are intact"
    results = Results(found[place] for place in sorted(found))
    if not json:
        say_table(results_table(results))
        for remark in remarks(results):
            say(remark)
    if trouble:
        warn(trouble)
        raise Exit(1)
    if report is not None and results:
        results.save(report)
    raise flags.exit_for(results, limits.interrupt)


def report(
    sources: Annotated[
        list[Path], Argument(metavar="RESULTS...", help="Folders from --out, or files from --json.")
    ],
    out: Annotated[
        Path | None,
        Option("--out", "--report", "-o", metavar="FILE", help="By default report.html."),
    ] = None,
    format: Annotated[
        ReportFormat | None, Option(help="By default the file's ending; alone, it prints.")
    ] = None,
) -> None:
    """Turn stored results into a web page or a table."""
    results = Results(result for source in sources for result in read_results(source, warn))
    if out is None and format not in (None, "html"):
        print(getattr(results, f"to_{format}")(), end="")
        return
    out = out or Path(report_name("html"))
    if out.is_dir() or not out.suffix:
        out.mkdir(parents=True, exist_ok=True)
        out /= report_name(format or "html")
    results.save(out, format)
    say(str(out))
