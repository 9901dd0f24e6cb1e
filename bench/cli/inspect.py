"""`bench inspect`."""

from pathlib import Path
from typing import Annotated

from typer import Option

from ...common.errors import InputError
from ...common.figures import number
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
    instance = inspection.instance
    figures = zip(instance.labels, instance.lengths, instance.flows, strict=True)
    rows = [
        [label, number(length), str((flows > 0).sum()), number(flows.sum())]
        for label, length, flows in list(figures)[:_MOST_ROWS]
    ]
    say_table(Table(["facility", "length", "partners", "flow in and out"], rows, (0,)))
    if instance.n > _MOST_ROWS:
        say(f"and {instance.n - _MOST_ROWS} more, which --json lists")
    say()
    for line in str(inspection).splitlines():
        say(line)
    if save:
        say(f"{'saved':<12} {save}")
