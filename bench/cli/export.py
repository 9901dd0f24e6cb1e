"""`bench export`."""

import threading
from pathlib import Path
from typing import Annotated

from typer import Exit, Option

from ...instances.loading import load
from .. import api
from ..models.export import WhichCuts, relaxation
from . import flags
from .output import say
from .progress import watched
from .reading import Reading, with_reading_flags


@with_reading_flags
def export(
    source: flags.Source,
    method: Annotated[str, Option(help="An LP, MIP or SDP; see `bench methods`.")],
    out: Annotated[
        Path, Option("--out", "-o", metavar="FILE", help=".mps or .lp; for an SDP .dat-s or .cbf.")
    ],
    cuts: Annotated[
        WhichCuts, Option(help="All, or those that a run ends with; auto takes all if few.")
    ] = "auto",
    time_limit: flags.TimeLimit = api.COMPARE_SECONDS,
    threads: flags.Threads = None,
    seed: flags.Seed = 0,
    memory_gb: flags.MemoryGb = None,
    settings: flags.Settings = None,
    force: flags.Force = False,
    *,
    how: Reading,
) -> None:
    """Write a method's model, for another solver."""
    instance, options = load(source, **how), flags.parse_settings(settings)
    api.check_options_apply(options, [method])
    made = relaxation(
        instance,
        method,
        cuts=cuts,
        options=options.get(method),
        out=out,
        force=force,
        runner=watched,
        time_limit=time_limit,
        threads=threads,
        seed=seed,
        memory_gb=memory_gb,
        interrupt=(interrupt := threading.Event()),
    )
    say(f"{out}: {made.about}")
    if out.suffix.lower() in (".dat-s", ".sdpa"):
        say("This format maximises, so a solver reports the negative of the value.")
    raise Exit(130 * interrupt.is_set())
