"""Writing a run's outputs so that one that fails costs neither the result nor another."""

import errno
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache
from itertools import count
from pathlib import Path
from typing import Any

from .errors import InputError

Writer = Callable[[Path], object]


class OutputError(OSError):
    """`failures` says why for each file, and `result` is what the call would have returned.

    It is also of the first failure's kind, such as `PermissionError`, and can be caught as that.
    """

    failures: dict[str, str]
    result: Any

    def __str__(self) -> str:
        return "\n".join(f"{name}: {why}" for name, why in self.failures.items())

    def __reduce__(self) -> tuple[Any, ...]:
        # Pickle cannot find by name the classes that `_class_for` makes.
        return _output_error, (_kind(self), self.errno, self.strerror, self.filename), vars(self)


class Delivery:
    def __init__(self, warn: Callable[[str], None] | None = None) -> None:
        """`warn` hears of the first failure at once, for work that goes on for long after it."""
        self._warn = warn
        self._failures: dict[str, str] = {}
        self._first: Exception | None = None

    def write(self, path: Path, writer: Writer) -> bool:
        """Whether it was written there. What cannot replace a file is written beside it."""
        try:
            writer(path)
        except Exception as error:
            why = _cause(error, path)
            if _is_refusal(error):
                with suppress(Exception):
                    if path.is_file():
                        writer(other := _beside(path))
                        why += f"; it is unchanged, and the new one is {other}"
            self._note(path, error, why)
            return False
        return True

    @contextmanager
    def attempt(self, path: Path) -> Iterator[None]:
        """For an output that is of use only under its own name."""
        try:
            yield
        except Exception as error:
            self._note(path, error, _cause(error, path))

    def finish(self, result: Any = None) -> None:
        """Raise OutputError if anything failed."""
        if (first := self._first) is not None:
            if isinstance(first, OSError):
                error = _output_error(_kind(first), first.errno, first.strerror, first.filename)
            else:
                error = OutputError(None, "an output was not written")
            error.failures, error.result = self._failures, result
            raise error from first

    def _note(self, path: Path, error: Exception, why: str) -> None:
        if self._first is None:
            self._first = error
            if self._warn:
                self._warn(f"WARNING: {path} was not written, and the runs go on: {why}")
        self._failures[str(path)] = why


def _kind(error: OSError) -> type:
    kinds = (kind for kind in type(error).__mro__ if issubclass(kind, OSError))
    return next(kind for kind in kinds if kind.__module__ == "builtins")


@cache
def _class_for(kind: type) -> type[OutputError]:
    return type("OutputError", (OutputError, kind), {"__module__": __name__})


def _output_error(kind: type, number: int | None, why: str | None, file: Any) -> OutputError:
    return _class_for(kind)(number, why, file)


def _cause(error: Exception, path: Path) -> str:
    if isinstance(error, OSError | InputError):
        return getattr(error, "strerror", None) or str(error).removeprefix(f"{path}: ")
    return f"{type(error).__name__}: {error}"


def _is_refusal(error: Exception) -> bool:
    """Another name would not help on a full disk, or with a fault in drawing."""
    is_busy = getattr(error, "errno", None) in (errno.EBUSY, errno.ETXTBSY)
    return is_busy or isinstance(error, PermissionError | InputError)


def _beside(path: Path) -> Path:
    """A free name with the same ending, which decides the format."""
    ending = "".join(path.suffixes[-2:]) if path.suffix == ".gz" else path.suffix
    stem = f"{path.name.removesuffix(ending)}-{time.strftime('%Y%m%d-%H%M%S')}"
    names = (path.with_name(stem + f"-{at}" * (at > 1) + ending) for at in count(1))
    return next(name for name in names if not name.exists())
