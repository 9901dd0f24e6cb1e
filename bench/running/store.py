"""A folder of finished runs, one file each, named by what decides the run's outcome."""

import hashlib
import json
import re
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from ...common.delivery import Delivery
from ...common.errors import InputError
from ...common.files import check_writable, write_atomically
from ...common.guesses import announce
from ...common.presentation import about_layout
from ...common.result import NewerFormatError, Result
from ...instances.text import decode
from .replanning import needs_plans
from .runner import Job, Runner

_FINISHED = ("optimal", "converged", "stalled", "stopped", "time_limit", "infeasible")
_ROUNDED = (
    "rests on widths, rooms or flows that differ from the instance's in their last digits "
    "(srflp 0.2.0 and earlier rounded such sums)"
)


class Store:
    """Any number of commands may share the folder: a file appears whole or not at all."""

    def __init__(
        self, folder: Path, warn: Callable[[str], None], threads: int | None, delivery: Delivery
    ) -> None:
        """`threads` is what the user asked for: the default varies with the machine and --jobs."""
        self._folder, self._warn, self._threads = folder, warn, threads
        self._delivery = delivery
        self._passed_over: set[Path] = set()
        check_writable(folder / "run.json")

    def find(self, job: Job) -> Result | None:
        """The finished run, under the instance's present names. A failed or skipped one is not."""
        if job.with_solution or job.method.own_families():
            return None  # No solution is stored, and a user's code may have changed.
        path = self._path(job)
        try:
            (result,) = _parse(path)
        except FileNotFoundError:
            if (rounded := _unmarked(path)) not in {path, *self._passed_over} and rounded.exists():
                self._passed_over.add(rounded)
                self._warn(f"{rounded} {_ROUNDED}; it is kept, and its run is repeated")
            return None
        except NewerFormatError:
            raise
        except (InputError, ValueError):
            with suppress(FileNotFoundError):
                path.replace(path.with_suffix(".damaged"))
            self._warn(f"{path} is damaged; it is kept as .damaged, and its run is repeated")
            return None
        if result.status not in _FINISHED:
            return None
        if needs_plans(job.instance, job.method):
            found = replace(result, instance=job.instance.name, guesses=job.instance.guesses)
        else:
            found = replace(result, **about_layout(job.instance, result.order))
        if found.instance == result.instance and found.guesses != result.guesses:
            self.put(job, found)  # A report must not warn of a guess that has since been settled.
        return found

    def put(self, job: Job, result: Result) -> None:
        if result.status != "interrupted":
            with self._delivery.attempt(path := self._path(job)):
                write_atomically(path, json.dumps(result.to_dict()).encode() + b"\n")

    def recording(self, runner: Runner) -> Runner:
        def run_and_store(job: Job) -> Result:
            self.put(job, result := runner(job))
            return result

        return run_and_store

    def _path(self, job: Job) -> Path:
        limits = job.limits
        numbers = [limits.time_limit or 0, limits.gap, job.instance.clearance]
        # Only options that were changed count, so that a new option leaves old runs found.
        decisive = [job.instance.fingerprint, job.name, job.changed_options, int(limits.seed)]
        decisive += [list(map(float, numbers)), bool(limits.converge), self._threads]
        if needs_plans(job.instance, job.method) and (today := job.instance.today):
            decisive += [
                repr(today._replace(new=frozenset())),
                sorted(today.new),
                job.instance.names,
            ]
        digest = hashlib.sha256(json.dumps(decisive, sort_keys=True).encode()).hexdigest()
        name = f"run-{digest[:24]}-{job.instance.rounding_mark}".removesuffix("-")
        return self._folder / f"{name}.json"


def _unmarked(path: Path) -> Path:
    """Where the same run on the rounded numbers is stored."""
    return path.with_stem(re.sub(r"^(run-[0-9a-f]{24})-[0-9a-f]{16}$", r"\1", path.stem))


def read_results(path: Path, warn: Callable[[str], None]) -> list[Result]:
    """A folder of stored runs, or a file of what `--json` printed."""
    if not path.exists():
        raise InputError(f"{path}: no such file or folder")
    if not path.is_dir():
        results = _parse(path)
    else:
        stored = {}
        for file in sorted(path.glob("run-*.json")):
            try:
                stored[file] = _parse(file)
            except InputError as error:
                warn(f"left out: {error}")
        for file in [file for file in stored if _unmarked(file) != file]:
            rounded = _unmarked(file)
            if rounded in stored and _given(stored[rounded]) == _given(stored[file]):
                warn(f"left out: {rounded} {_ROUNDED}; {file.name} repeats its run")
                del stored[rounded]
        results = [result for own in stored.values() for result in own]
        results.sort(key=lambda r: (r.n, r.instance, r.method, r.limits.get("seed", 0)))
    if not results:
        raise InputError(f"{path}: holds no results")
    for instance, guesses in dict.fromkeys((r.instance, r.guesses) for r in results):
        announce(instance, guesses)
    return results


def _given(results: list[Result]) -> list[object]:
    """Another instance may consist of just the rounded numbers, and its run is sound."""
    return [(result.instance, sorted(result.lengths), result.rules) for result in results]


def _parse(path: Path) -> list[Result]:
    results: list[Result] = []
    decoder, at = json.JSONDecoder(), 0
    try:
        text = decode(path.read_bytes()).strip()
        while at < len(text):
            content, at = decoder.raw_decode(text, at)
            results += map(Result.from_dict, content if isinstance(content, list) else [content])
            while at < len(text) and text[at].isspace():
                at += 1
    except NewerFormatError as error:
        raise NewerFormatError(f"{path}: {error}") from None
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path}: not a file of results: {error}") from None
    return results
