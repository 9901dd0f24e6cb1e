"""The flags that several commands share."""

import threading
from collections.abc import Iterable
from typing import Annotated, Any

from typer import Argument, Exit, Option

from common.errors import InputError
from common.result import Result

Instances = Annotated[
    list[str] | None, Argument(metavar="[INSTANCE]...", help="Files or names.", show_default=False)
]
TimeLimit = Annotated[float | None, Option(metavar="SECONDS", help="The limit for each run.")]
Threads = Annotated[int | None, Option(metavar="N", help="Threads for each run; by default all.")]
Seed = Annotated[int, Option(metavar="N", help="Seeds every random choice.")]
Gap = Annotated[float, Option(help="Stop at this relative gap: 0.01 is 1%.")]
Converge = Annotated[
    bool, Option("--converge", help="Go on past a proof, to the relaxation's value.")
]
MemoryGb = Annotated[
    float | None, Option(metavar="GB", help="Memory for each run; by default most of what is free.")
]
Json = Annotated[bool, Option("--json", help="Print JSON.")]
Settings = Annotated[
    list[str] | None,
    Option("--set", metavar="METHOD.OPTION=VALUE", help="Set an option; see `bench methods`."),
]


def parse_settings(settings: Iterable[str] | None) -> dict[str, dict[str, Any]]:
    options: dict[str, dict[str, Any]] = {}
    for setting in settings or ():
        key, equals, value = setting.partition("=")
        method, dot, option = key.strip().partition(".")
        if not (equals and dot):
            raise InputError(f"expected METHOD.OPTION=VALUE, not '{setting}'")
        options.setdefault(method, {})[option] = value.strip()
    return options


def exit_for(results: Iterable[Result], interrupt: threading.Event) -> Exit:
    if interrupt.is_set():
        return Exit(130)
    return Exit(int(any(result.status == "failed" for result in results)))
