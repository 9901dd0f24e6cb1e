"""`bench compare`."""

from typing import Annotated

from typer import Option

from bench.api import COMPARE_SECONDS, DEFAULT_METHODS, make_limits, plan
from bench.cli import flags
from bench.cli.output import say, say_json, say_table
from bench.cli.progress import watched
from bench.runner import catching_interrupts
from bench.tables import remarks, results_table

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
    json: flags.Json = False,
) -> None:
    """Compare the methods' bounds, on a bundled set unless instances are given."""
    limits = make_limits(
        threads, time_limit=time_limit, seed=seed, gap=gap, converge=converge, memory_gb=memory_gb
    )
    jobs = plan(instances or None, methods, flags.parse_settings(settings), limits)
    results = []
    with catching_interrupts(limits.interrupt):
        for job in jobs:
            if limits.interrupt.is_set():
                break
            results.append(watched(job))
            if json:
                say_json(results[-1].to_dict())
    if not json:
        say_table(results_table(results))
        for remark in remarks(results):
            say(remark)
    raise flags.exit_for(results, limits.interrupt)
