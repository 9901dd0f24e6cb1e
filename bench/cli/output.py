"""Writing to the terminal. Nothing that came from a user is read as markup."""

import json
import logging
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any, TextIO

from ...common.delivery import OutputError
from ..reports.code_pages import fitted
from ..reports.table import Table, as_text, printable

_deferred: list[list[OSError]] = []  # For each `files_first` that is open.


def encoding_of(stream: TextIO) -> str:
    return getattr(stream, "encoding", None) or "utf-8"


def as_shown(text: str) -> str:
    return fitted(printable(text), encoding_of(sys.stdout))


def say(line: str = "") -> None:
    say_text(f"{as_shown(line)}\n")


def warn(line: str) -> None:
    with suppress(OSError):  # There is nowhere left to say so, and the work must go on.
        print(fitted(printable(line), encoding_of(sys.stderr)), file=sys.stderr, flush=True)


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
    say_data(json.dumps(value, allow_nan=False) + "\n")


def say_table(table: Table) -> None:
    say_text(as_text(table, sys.stdout.isatty(), encoding_of(sys.stdout)))


def say_text(text: str) -> None:
    """For a reader, and fitted to the stream already."""
    with _printing():
        print(text, end="", flush=True)


def say_data(text: str) -> None:
    """For a program: UTF-8 with the line ends of our files, whatever the stream's code page."""
    if not hasattr(sys.stdout, "buffer"):
        say_text(text)
        return
    with _printing():
        sys.stdout.flush()
        sys.stdout.buffer.write(text.encode(errors="backslashreplace"))
        sys.stdout.buffer.flush()


@contextmanager
def files_first() -> Iterator[None]:
    """If standard output fails, as a closed pipe does, raise that after the files are written."""
    _deferred.append(errors := list[OSError]())
    try:
        yield
    except OutputError as failed:
        if errors:
            failed.failures["standard output"] = str(errors[0].strerror)
        raise
    finally:
        _deferred.pop()
    if errors:
        raise errors[0]


@contextmanager
def _printing() -> Iterator[None]:
    try:
        yield
    except OSError as error:
        with suppress(OSError), open(os.devnull, "wb") as nowhere:  # Or the flush at exit fails.
            os.dup2(nowhere.fileno(), sys.stdout.fileno())
        if not _deferred:
            raise
        _deferred[-1].append(error)
