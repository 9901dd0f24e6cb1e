"""`bench compare` and `bench report`."""

import sys
import threading
from contextlib import nullcontext
from functools import partial
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from ...common.delivery import Delivery
from ...common.result import Result
from .. import api
from ..api import COMPARE_SECONDS, DEFAULT_METHODS
from ..reports.by_instance import Show
from ..reports.kinds import ReportFormat, report_format, report_name
from ..reports.results import Results, Summary
from ..reports.tables import remarks, results_table
from ..running.campaign import needs_dask
from ..running.store import read_results
from . import flags
from .output import encoding_of, files_first, say, say_data, say_json, say_text, warn
from .progress import counting, watched
from .reading import Reading, with_reading_flags
from .rows import RowByRow

_DEFAULT_METHODS = ",".join(DEFAULT_METHODS)


@with_reading_flags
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
        list[Path] | None,
        Option(metavar="FILE", help="Repeatable: also write .html, .csv, .md or .tex."),
    ] = None,
    certificates: Annotated[
        Path | None, Option(metavar="DIR", help="Store each run's proof, for `bench verify`.")
    ] = None,
    heat_map: flags.HeatMap = None,
    force: flags.Force = False,
    json: flags.Json = False,
    *,
    how: Reading,
) -> None:
    """Compare the methods' bounds, on a bundled set unless instances are given."""
    loaded, results = api.gather(instances or None, **how), Results()
    names = api.method_names(methods)
    total = len(loaded) * len(names) * repeat
    rows = RowByRow(loaded, names, repeat, values=bool(settings))

    def take(result: Result) -> None:
        results.append(result)
        with counted():
            if json:
                say_json(result.to_dict())
            else:
                rows.add(result)

    with files_first() if out or report or certificates or heat_map else nullcontext():
        try:
            with counting(total, needs_dask(jobs, scheduler)) as counted:
                results = api.compare(
                    loaded,
                    methods,
                    options=flags.parse_settings(settings),
                    out=out,
                    report=report,
                    certificates=certificates,
                    heat_map=heat_map,
                    force=force,
                    repeat=repeat,
                    jobs=jobs,
                    scheduler=scheduler,
                    runner=watched,
                    on_result=take,
                    time_limit=time_limit,
                    gap=gap,
                    threads=threads,
                    seed=seed,
                    converge=converge,
                    memory_gb=memory_gb,
                    interrupt=(interrupt := threading.Event()),
                )
        finally:  # Whatever ended the campaign, its finished runs are shown.
            if results and not json:
                rows.finish()
                for remark in (*results_table(results).notes, *remarks(results)):
                    say(remark)
    raise flags.exit_for(results, interrupt)


def report(
    sources: Annotated[
        list[Path], Argument(metavar="RESULTS...", help="Folders from --out, or files from --json.")
    ],
    out: Annotated[
        list[Path] | None,
        Option("--out", "--report", "-o", metavar="FILE", help="Repeatable. Else report.html."),
    ] = None,
    format: Annotated[
        ReportFormat | None, Option(help="By default the file's ending; alone, it prints.")
    ] = None,
    by_instance: Annotated[
        bool, Option("--by-instance", help="A row for each instance, and a summary by family.")
    ] = False,
    by_family: Annotated[bool, Option("--by-family", help="That summary alone.")] = False,
    show: Annotated[
        Show | None, Option(help="Beside the seconds; by default all: value, bound and gap.")
    ] = None,
    published: Annotated[bool, Option("--published", help="Add the published figures.")] = False,
    force: flags.Force = False,
) -> None:
    """Turn stored results into a web page or a table."""
    results = Results(result for source in sources for result in read_results(source, warn))
    shown: Results | Summary = results
    if by_instance or show or published:
        shown = results.by_instance(show or "all", published=published)
    elif by_family:
        shown = results.by_family()
    if not out and format is None and shown is not results:
        say_text(shown.to_text(sys.stdout.isatty(), encoding_of(sys.stdout)))
        return
    if not out and format not in (None, "html"):
        say_data(getattr(shown, f"to_{format}")())
        return
    formats = {}  # Every file is checked before the first is written.
    for path in out or [Path(report_name("html"))]:
        if path.is_dir() or not (path.suffix or path.exists()):
            path.mkdir(parents=True, exist_ok=True)
            path /= report_name(format or "html")
        formats[path] = report_format(path, format, sources, force)
    with files_first():
        delivery = Delivery()
        for path, own in formats.items():
            if delivery.write(path, partial(shown.save, format=own, force=True)):
                say(str(path))
        delivery.finish()
