"""Handing a certificate's file, and an instance as the user gave it, to the verifier."""

import signal
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import BrokenExecutor
from contextlib import contextmanager
from itertools import starmap
from pathlib import Path
from typing import Any

from ..common.errors import InputError
from ..common.instance import Instance, with_flows
from ..common.middles import MiddleCosts
from ..common.one_way import OneWay
from ..common.problem import Problem
from ..common.resources import usable_cores
from . import verifier
from .verifier.errors import brief

_BYTES_FOR_HELPERS, _MOST_HELPERS = 10_000_000, 8


def as_given(problem: Problem) -> verifier.Given | verifier.GivenTable | verifier.GivenOneWay:
    if isinstance(problem, OneWay):
        return verifier.GivenOneWay(_lengths_and_flows(problem.instance), problem.factor)
    if not isinstance(problem, MiddleCosts):
        return _lengths_and_flows(with_flows(problem))
    given: Any = problem.given  # Views of n³ numbers spare us a Python float for each.
    values = given.tolist() if given.ndim == 2 else [[row.data for row in own] for own in given]
    return verifier.GivenTable(problem.objective, values, problem.rules.as_given())


def today_of(problem: Problem) -> verifier.GivenToday | None:
    if problem.today is None or not problem.depends_on_today:
        return None
    return verifier.GivenToday(*problem.today.arrangement, problem.today.new, problem.max_moves)


def objective_of(problem: Problem) -> dict[str, Any]:
    """A certificate's keys for it. The usual cost of distance has none."""
    if isinstance(problem, OneWay):
        return {"objective": problem.objective, "backtracking": problem.factor}
    return {"objective": problem.objective} if isinstance(problem, MiddleCosts) else {}


def _lengths_and_flows(instance: Instance) -> verifier.Given:
    return verifier.Given(
        instance.lengths.tolist(),
        instance.given_flows.tolist(),
        instance.clearance,
        instance.adds_directions,
        instance.rules.as_given(),
    )


def check_certificate(instance: Problem, path: Path) -> verifier.Verdict:
    """Raises InputError for a file that cannot be read, and RejectedError for a false claim."""
    instance.check_today()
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
            return verifier.check(as_given(instance), content, spread, today_of(instance))


def _name_another_instance(instance: Problem, content: Any) -> None:
    """This only makes the error clearer."""
    if not isinstance(content, dict) or content.get("kind") != "srflp-certificate":
        return
    for key, usual in (("objective", "distance"), ("backtracking", 1)):
        written, asked = content.get(key, usual), objective_of(instance).get(key, usual)
        if written != asked:
            raise verifier.RejectedError(
                f"it was written for {key} {brief(written)}, not {asked!r}"
            )
    if (written := content.get("max_moves")) != instance.max_moves:
        limits = [
            "no limit on moves" if own is None else f"--max-moves {brief(own)}"
            for own in (written, instance.max_moves)
        ]
        raise verifier.RejectedError("it was written for {}, not for {}".format(*limits))
    if content.get("fingerprint") not in (None, instance.fingerprint):
        raise verifier.RejectedError(
            "it was written for another instance, or another clearance, reading or set of rules"
            + ", or another layout of today" * instance.depends_on_today
        )
    if content.get("rules", []) != instance.stated_rules.canonical():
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

    ignored = signal.SIGINT, signal.SIG_IGN  # The parent decides what Ctrl-C means.
    count = min(cores, _MOST_HELPERS)
    pool = ProcessPoolExecutor(count, initializer=signal.signal, initargs=ignored)
    try:
        yield spread
    finally:
        pool.shutdown(kill_workers=True)
