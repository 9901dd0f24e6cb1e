"""The flags that several commands share."""

import threading
from collections.abc import Iterable
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, BadParameter, Exit, Option

from ...common.decimals import parse_number
from ...common.errors import InputError
from ...common.options import split_setting
from ...common.problem import Objective
from ...common.result import Result
from .output import warn


def parse_decimal(text: str) -> float:
    try:
        return parse_number(text)
    except InputError as error:
        raise BadParameter(str(error)) from None


def _parse_gap(given: str) -> float:
    if (text := str(given).strip()).endswith("%"):
        return parse_decimal(text[:-1]) / 100
    if 1 <= (gap := parse_decimal(text)) < float("inf"):
        warn(f"--gap {text} means {100 * gap:g}%; for {gap:g} per cent, write --gap {text}%")
    return gap


Source = Annotated[str, Argument(metavar="INSTANCE", help="A file or a name.")]
Instances = Annotated[
    list[str] | None, Argument(metavar="[INSTANCE]...", help="Files or names.", show_default=False)
]
TimeLimit = Annotated[float | None, Option(metavar="SECONDS", help="The limit for each run.")]
Threads = Annotated[int | None, Option(metavar="N", help="Threads for each run; by default all.")]
Seed = Annotated[int, Option(metavar="N", help="Seeds every random choice.")]
Gap = Annotated[
    float, Option(metavar="SHARE", parser=_parse_gap, help="Stop at this gap, as 1% or 0.01.")
]
Converge = Annotated[
    bool, Option("--converge", help="Go on past a proof, to the relaxation's value.")
]
MemoryGb = Annotated[
    float | None, Option(metavar="GB", help="Memory for each run; by default most of what is free.")
]
Scheduler = Annotated[str | None, Option(metavar="ADDRESS", help="Your Dask cluster.")]
HeatMap = Annotated[
    Path | None,
    Option(metavar="FILE", help="Draw an LP's or SDP's distances as .svg, .png or .pdf."),
]
ObjectiveFlag = Annotated[
    Objective,
    Option(
        "--objective",
        help="The anti-robinson ones read dissimilarities, and betweenness rows of i, k, j, cost.",
    ),
]
Backtracking = Annotated[
    float | None,
    Option(metavar="F", parser=parse_decimal, help="Leftward flow costs F times its distance."),
]
Force = Annotated[
    bool, Option("--force", help="Replace files that are no earlier output; never an input.")
]
Json = Annotated[bool, Option("--json", help="Print JSON.")]
Settings = Annotated[
    list[str] | None,
    Option("--set", metavar="METHOD.OPTION=VALUE", help="Set an option; see `bench methods`."),
]


Out = Annotated[
    Path | None, Option(metavar="DIR", help="Store each run here; compare reuses what it finds.")
]


def parse_settings(settings: Iterable[str] | None) -> dict[str, dict[str, Any]]:
    options: dict[str, dict[str, Any]] = {}
    for setting in settings or ():
        method, option, value = split_setting(setting, "VALUE")
        options.setdefault(method, {})[option] = value
    return options


def exit_for(results: Iterable[Result], interrupt: threading.Event) -> Exit:
    if interrupt.is_set():
        return Exit(130)
    stops = {result.status for result in results}
    return Exit(2 if "infeasible" in stops else int("failed" in stops))
