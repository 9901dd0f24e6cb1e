"""`bench inspect`."""

from pathlib import Path
from typing import Annotated

from typer import Option

from ...common.errors import InputError
from ...common.figures import number
from ...common.one_way import OneWay, plant_of
from ...common.problem import Problem
from ...instances.loading import inspect as inspect_file
from ...instances.loading import save as save_instance
from ..reports.table import Table
from . import flags
from .output import say, say_json, say_table
from .reading import Reading, with_reading_flags

_MOST_ROWS = 100


@with_reading_flags
def inspect(
    source: flags.Source,
    save: Annotated[
        Path | None, Option(metavar="FILE.xlsx", help="Write what was read as a clean workbook.")
    ] = None,
    force: flags.Force = False,
    json: flags.Json = False,
    *,
    how: Reading,
) -> None:
    """Show how a file is read, without solving."""
    if save and save.suffix.lower() != ".xlsx":
        raise InputError(f"{save}: --save writes a workbook, whose name must end in .xlsx")
    inspection = inspect_file(source, **how)
    if save:
        save_instance(inspection.instance, save, force=force)
    if json:
        say_json(inspection.to_dict())
        return
    say_table(_members(inspection.instance))
    if (more := len(inspection.instance.labels) - _MOST_ROWS) > 0:
        say(f"and {more} more, which --json lists")
    say()
    for line in str(inspection).splitlines():
        say(line)
    if save:
        say(f"{'saved':<12} {save}")


def _members(problem: Problem) -> Table:
    labels, plant = problem.labels[:_MOST_ROWS], plant_of(problem)
    if plant is None:
        rows = [[str(at), label] for at, label in enumerate(labels, 1)]
        return Table(["number", "object"], rows, (1,))
    figures = {"length": plant.lengths, "partners": (plant.flows > 0).sum(axis=1)}
    if isinstance(problem, OneWay):
        figures |= {
            "flow in": plant.given_flows.sum(axis=0),
            "flow out": plant.given_flows.sum(axis=1),
        }
    else:
        figures["flow in and out"] = plant.flows.sum(axis=1)
    rows = [
        [label, *(number(own[at]) for own in figures.values())] for at, label in enumerate(labels)
    ]
    return Table(["facility", *figures], rows, (0,))
