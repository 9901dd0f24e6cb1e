"""Handing a certificate's file, and an instance as the user gave it, to the verifier."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import BrokenExecutor
from contextlib import contextmanager
from itertools import starmap
from pathlib import Path
from typing import Any

from ..common.errors import InputError
from ..common.problem import Problem
from ..common.resources import usable_cores
from . import verifier

_BYTES_FOR_HELPERS, _MOST_HELPERS = 10_000_000, 8


def as_given(instance: Problem) -> verifier.Given:
    return verifier.Given(
        instance.lengths.tolist(),
        instance.given_flows.tolist(),
        instance.clearance,
        instance.adds_directions,
        instance.rules.as_given(),
    )


def check_certificate(instance: Problem, path: Path) -> verifier.Verdict:
    """Raises InputError for a file that cannot be read, and RejectedError for a false claim."""
    try:
        return _checked(instance, path)
    except verifier.RejectedError:
        raise
    except verifier.MalformedError as error:
        cause = str(error)
    except OSError as error:
        cause = error.strerror or str(error)
    except MemoryError:
        cause = "there is too little memory to check it"
    except BrokenExecutor:
        cause = "a process that checked its leaves has died, perhaps for lack of memory"
    except Exception as error:  # Such as a thread that cannot start. It is no verdict either way.
        cause = f"it could not be checked: {error!r}"
    raise InputError(f"{path}: {cause}")


def _checked(instance: Problem, path: Path) -> verifier.Verdict:
    with path.open("rb") as file:
        content = verifier.read_json(file, instance.n)
        _name_another_instance(instance, content)
        with _helpers(path) as spread:
            return verifier.check(as_given(instance), content, spread)


def _name_another_instance(instance: Problem, content: Any) -> None:
    """This only makes the error clearer."""
    if not isinstance(content, dict) or content.get("kind") != "srflp-certificate":
        return
    if content.get("fingerprint") not in (None, instance.fingerprint):
        raise verifier.RejectedError(
            "it was written for another instance, or another clearance, reading or set of rules"
        )
    if content.get("rules", []) != instance.rules.canonical():
        raise verifier.RejectedError("it was written for other rules")


@contextmanager
def _helpers(path: Path) -> Iterator[verifier.Spread]:
    """Processes for a large tree's leaves. They start with its first."""
    if (cores := usable_cores()) == 1 or path.stat().st_size < _BYTES_FOR_HELPERS:
        yield starmap
        return
    from loky import ProcessPoolExecutor  # Unlike multiprocessing, it reruns no user's script.

    def spread(function: Callable[..., Any], calls: Iterable[Any]) -> Iterator[Any]:
        waiting: deque[Any] = deque()
        for arguments in calls:
            waiting.append(pool.submit(function, *arguments))
            if len(waiting) > 2 * cores:
                yield waiting.popleft().result()
        yield from (future.result() for future in waiting)

    pool = ProcessPoolExecutor(min(cores, _MOST_HELPERS))
    try:
        yield spread
    finally:
        pool.shutdown(kill_workers=True)
