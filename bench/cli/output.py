"""Writing to the terminal. Nothing that came from a user is read as markup."""

import json
import logging
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from ..reports.table import Table, as_text, printable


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
    print(as_text(table, in_bold=sys.stdout.isatty()), end="", flush=True)
