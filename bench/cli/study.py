"""`bench validate` and `bench ablate`."""

import threading
from functools import partial
from pathlib import Path
from typing import Annotated

from typer import Argument, Exit, Option

from ...common.delivery import Delivery
from ...common.outputs import make_folder
from ...common.problem import Objective, Problem
from ..api import check_default_fits, gather
from ..reports.kinds import picture_format
from ..running.store import Store
from ..studies import ablation, validation
from ..studies.variants import STUDIES
from . import flags
from .output import files_first, say, say_json, say_table, warn
from .progress import watched


def _problems(
    sources: list[str] | None, objective: Objective, backtracking: float | None
) -> list[Problem] | None:
    """None stands for the study's own."""
    if sources:
        return gather(sources, objective=objective, backtracking=backtracking)
    check_default_fits(objective, backtracking)
    return None


def validate(
    instances: flags.Instances = None,
    time_limit: flags.TimeLimit = 60.0,
    threads: flags.Threads = None,
    seed: flags.Seed = 0,
    settings: flags.Settings = None,
    out: flags.Out = None,
    force: flags.Force = False,
    json: flags.Json = False,
    objective: flags.ObjectiveFlag = "distance",
    backtracking: flags.Backtracking = None,
) -> None:
    """Check our solvers against interior-point ones, on small instances."""
    if out is not None:
        make_folder(out, "For a file, redirect --json.", force)
    delivery = Delivery(warn)
    outcome = validation.validate(
        _problems(instances, objective, backtracking),
        options=flags.parse_settings(settings),
        time_limit=time_limit,
        runner=watched if out is None else Store(out, warn, threads, delivery).recording(watched),
        threads=threads,
        seed=seed,
    )
    if json:
        for check in outcome.checks:
            say_json({"format": 1, **check._asdict()})
    else:
        say_table(outcome.table())
        passed = sum(check.passed for check in outcome.checks)
        say(f"{passed} of {len(outcome.checks)} checks passed")
    for note in outcome.notes:
        (warn if json else say)(note)
    delivery.finish()
    raise Exit(130 if outcome.interrupted else int(not outcome.passed))


def ablate(
    words: Annotated[
        list[str] | None,
        Argument(metavar="STUDY [INSTANCE]...", help=", ".join(STUDIES), show_default=False),
    ] = None,
    vary: Annotated[
        str | None, Option(metavar="METHOD.OPTION=A,B,C", help="Study any option; needs no STUDY.")
    ] = None,
    time_limit: flags.TimeLimit = None,
    threads: flags.Threads = None,
    seed: flags.Seed = 0,
    seeds: Annotated[
        int | None,
        Option(metavar="N", help="How many seeds to run, from --seed on; usually 5."),
    ] = None,
    converge: flags.Converge = False,
    settings: flags.Settings = None,
    out: Annotated[
        Path, Option(metavar="DIR", help="Where the figure goes, as PNG, SVG and PDF.")
    ] = Path(),
    force: flags.Force = False,
    json: flags.Json = False,
    objective: flags.ObjectiveFlag = "distance",
    backtracking: flags.Backtracking = None,
) -> None:
    """Show what one ingredient buys, in a table and a plot."""
    words = list(words or ())
    named = bool(words) and (vary is None or words[0] in (*STUDIES, "vary"))
    study = words.pop(0) if named else None
    study = None if study == "vary" else study
    problems = _problems(words, objective, backtracking)
    make_folder(out, "The plot goes into it, as ablate-STUDY.png.", force)
    stem = f"ablate-{study if study in STUDIES else 'vary'}"
    paths = [out / f"{stem}.{kind}" for kind in ("png", "svg", "pdf")]
    for path in paths:
        picture_format(path, words, force)
    outcome = ablation.ablate(
        study,
        problems,
        vary=vary,
        options=flags.parse_settings(settings),
        runner=watched,
        time_limit=time_limit,
        threads=threads,
        seed=seed,
        seeds=seeds,
        converge=converge,
        interrupt=(interrupt := threading.Event()),
    )
    with files_first():
        if json:
            for runs in outcome.runs:
                for label, (first, *later) in runs.items():
                    repeats = [result.to_dict() for result in later]
                    say_json(first.to_dict() | {"variant": label, "repeats": repeats})
        else:
            say(outcome.about)
            say()
            say_table(outcome.table())
            say()
            for line in (f"{outcome.finding}.", *outcome.conclusions, outcome.footnote):
                say(line)
        delivery = Delivery()
        for path in paths if outcome.groups else ():
            if delivery.write(path, partial(outcome.plot, force=True)) and not json:
                say(f"plot: {path}")
        delivery.finish()
    results = (result for runs in outcome.runs for own in runs.values() for result in own)
    raise flags.exit_for(results, interrupt)
