"""The flags that say how a file is read. Every command that reads one has them all."""

from collections.abc import Callable
from functools import wraps
from inspect import signature
from pathlib import Path
from typing import Annotated, Any

from typer import Option

from ...common import instance
from ...instances.request import ROLES, SCORES_EXAMPLE, Dates, Decimal, Format
from .flags import Backtracking, ObjectiveFlag, parse_decimal

Reading = dict[str, Any]  # The arguments of `load`.


def _reading(
    *,
    objective: ObjectiveFlag = "distance",
    backtracking: Backtracking = None,
    rule: Annotated[
        list[str] | None,
        Option(
            metavar="KIND,A,...",
            help="Repeatable: first,A  last,A  place,A,3  before,A,B  directly-before,A,B  "
            "together,A,B,...  apart,A,B  apart,A,B,12.5  stay,A",
        ),
    ] = None,
    rules: Annotated[
        list[Path] | None, Option(metavar="FILE", help="A table of such rows.")
    ] = None,
    current: Annotated[
        str | None,
        Option(metavar="FILE", help="Today's order, or a table of positions; or as-listed."),
    ] = None,
    max_moves: Annotated[
        int | None, Option(metavar="K", help="At most so many facilities leave today's position.")
    ] = None,
    lengths: Annotated[
        str | None, Option(metavar="FILE", help="Names and lengths, or one length for all.")
    ] = None,
    clearance: Annotated[
        float | None,
        Option(metavar="GAP", parser=parse_decimal, help="The gap between neighbours."),
    ] = None,
    reading: Annotated[
        instance.Reading,
        Option(
            help="directed adds the two directions; pairs takes one flow per pair; "
            "pattern takes each non-zero for an edge."
        ),
    ] = "auto",
    sheet: Annotated[str | None, Option(metavar="NAME", help="The sheet of flows.")] = None,
    cells: Annotated[
        str | None, Option("--cells", "--range", metavar="B2:G9", help="The cells of flows.")
    ] = None,
    columns: Annotated[
        list[str] | None,
        Option(
            metavar="ROLE=COLUMN,...",
            help=f"Repeatable. By heading or letter, for {', '.join(ROLES)}.",
        ),
    ] = None,
    scores: Annotated[
        str | None,
        Option(metavar="A=N,...", help=f"A relationship chart's values, like {SCORES_EXAMPLE}."),
    ] = None,
    dates: Annotated[Dates, Option(help="Whether the day or the month comes first.")] = "auto",
    separator: Annotated[
        str | None, Option(metavar="MARK", help="What stands between a route's steps.")
    ] = None,
    decimal: Annotated[Decimal, Option(help="The decimal mark in tables.")] = "auto",
    encoding: Annotated[
        str | None, Option(metavar="NAME", help="A code page, such as cp1251.")
    ] = None,
    format: Annotated[
        Format, Option("--input-format", help="By default the content decides.")
    ] = "auto",
    strict: Annotated[
        bool, Option("--strict", help="Refuse a file if its reading needs a guess.")
    ] = False,
) -> Reading:
    how = dict(locals())
    del how["rule"]
    return how | {"rules": [*(rules or ()), *(rule or ())]}


def with_reading_flags(command: Callable[..., None]) -> Callable[..., None]:
    """The command gets them as its parameter `how`."""
    added, own = signature(_reading).parameters, signature(command)

    @wraps(command)
    def with_flags(**given: Any) -> None:
        how = _reading(**{name: given.pop(name) for name in added})
        command(**given, how=how)

    parameters = [p for p in own.parameters.values() if p.name != "how"] + list(added.values())
    with_flags.__signature__ = own.replace(parameters=parameters)  # type: ignore[attr-defined]
    with_flags.__annotations__ = {p.name: p.annotation for p in parameters}
    return with_flags
