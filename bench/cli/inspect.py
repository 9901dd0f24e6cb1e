"""`bench inspect`."""

from ...common.figures import number
from ...instances.loading import inspect as inspect_file
from ..reports.table import Table
from . import flags
from .output import say, say_json, say_table
from .reading import Reading, with_reading_flags

_MOST_ROWS = 100


@with_reading_flags
def inspect(source: flags.Source, json: flags.Json = False, *, how: Reading) -> None:
    """Show how a file is read, without solving."""
    inspection = inspect_file(source, **how)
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
