"""Writing to the terminal. Nothing that came from a user is read as markup."""

import json
import logging
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from ..reports.tables import Table, printable


def say(line: str = "") -> None:
    print(printable(line), flush=True)


def warn(line: str) -> None:
    print(printable(line), file=sys.stderr, flush=True)


class _Warner(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        warn(record.getMessage())


@contextmanager
def showing_warnings() -> Iterator[None]:
    """Those that the Python functions log."""
    log, handler = logging.getLogger("srflp"), _Warner()
    log.addHandler(handler)
    try:
        yield
    finally:
        log.removeHandler(handler)


def say_json(value: Any) -> None:
    print(json.dumps(value, allow_nan=False), flush=True)


def say_table(table: Table) -> None:
    """Columns keep their full width, even past the window's: a cut figure would mislead."""
    from rich import box
    from rich.console import Console
    from rich.table import Table as RichTable
    from rich.text import Text

    shown = RichTable(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    for column, title in enumerate(table.header):
        shown.add_column(
            Text(printable(title)), justify="left" if column in table.words else "right"
        )
    for row in table.rows:
        shown.add_row(*(Text(printable(cell)) for cell in row))
    Console(width=10_000).print(shown)
