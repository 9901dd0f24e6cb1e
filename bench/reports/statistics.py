"""Grouping repeated runs, and summing up a method over instances."""

import json
import math
import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace
from statistics import geometric_mean, median

from ...common.options import as_text
from ...common.result import Result

Runs = list[Result]  # One method, solver and set of options on one instance, over seeds.

SHIFT_SECONDS = 1.0


def grouped(results: Iterable[Result], by_solver: bool = True) -> list[Runs]:
    groups: dict[tuple[str, ...], Runs] = {}
    for result in results:
        name = series(result) if by_solver else result.method
        key = (result.instance, result.fingerprint, name)
        groups.setdefault((*key, json.dumps(_settings(result)) * by_solver), []).append(result)
    return list(groups.values())


def told_apart(results: Sequence[Result]) -> list[Result]:
    """Where a method ran on one instance with several settings, add those to its name."""
    results = named_with_cuts(results)
    seen: dict[tuple[str, str, str], set[str]] = {}
    for result in results:
        for key, value in (_settings(result) | {"solver": result.solver or ""}).items():
            seen.setdefault((result.method, key, result.fingerprint), set()).add(value)
    telling = {(method, key) for (method, key, _), values in seen.items() if len(values - {""}) > 1}

    def name(result: Result) -> str:
        own = [
            f"{k}={v}"
            for k, v in _settings(result).items()
            if (result.method, k) in telling and k != "solver"
        ]
        if not own and (result.method, "solver") in telling:
            own = [f"solver={result.solver}"]
        return f"{result.method} ({', '.join(own)})" if own else result.method

    return [replace(result, method=name(result)) for result in results]


def named_with_cuts(results: Iterable[Result]) -> list[Result]:
    """With a user's cuts it is another method, on whichever instances it ran."""

    def named(result: Result) -> Result:
        cuts = "".join(f" + {family}" for family in sorted(result.own_cuts))
        return result if cuts in result.method else replace(result, method=result.method + cuts)

    return list(map(named, results))


def mixed_settings(results: Sequence[Result]) -> list[str]:
    """A line for each setting that differs between instances, and so splits no method."""
    seen: dict[tuple[str, str], dict[str, None]] = {}
    for result in told_apart(results):
        for key, value in _settings(result).items():
            seen.setdefault((result.method, key), {})[value] = None
    methods: dict[str, list[str]] = {}
    for (method, key), values in seen.items():
        if len(values) > 1:
            methods.setdefault(f"{key} {' or '.join(sorted(values, key=naturally))}", []).append(
                method
            )
    return [f"{', '.join(own)} ran with {what}, by instance" for what, own in methods.items()]


def naturally(name: str) -> str:
    return re.sub(r"\d+", lambda digits: digits[0].zfill(20), name.casefold())


def series(result: Result) -> str:
    """The name under which times may be pooled: no two solvers share one."""
    plain = result.solver is None or result.method.split()[0] == result.solver
    return result.method if plain else f"{result.method} by {result.solver}"


def by_series(results: Iterable[Result]) -> dict[str, list[Runs]]:
    methods: dict[str, list[Runs]] = {}
    for runs in grouped(results):
        methods.setdefault(series(runs[0]), []).append(runs)
    return methods


def typical(runs: Runs) -> Result:
    """The run with the median bound, given the median time."""
    middle = sorted(runs, key=lambda run: (run.lower_bound, run.raw_bound))[(len(runs) - 1) // 2]
    return replace(middle, seconds=median(result.seconds for result in runs))


def stops(runs: Runs) -> str:
    counts = Counter(result.status for result in runs)
    ignored = ", rules ignored" * runs[0].ignored_rules
    return (
        ", ".join(f"{n} {status}" if len(counts) > 1 else status for status, n in counts.items())
        + ignored
    )


def solved_seconds(runs: Runs) -> float:
    """The median time to a proof; a run without one takes for ever."""
    return median(max(r.seconds, 1e-3) if r.status == "optimal" else math.inf for r in runs)


def shifted_geometric_mean(seconds: Iterable[float]) -> float:
    return geometric_mean([time + SHIFT_SECONDS for time in seconds]) - SHIFT_SECONDS


def _settings(result: Result) -> dict[str, str]:
    limits = {k: v for k, v in result.limits.items() if k not in ("seed", "memory_gb")}
    settings = {"converge": False} | result.options | limits  # A stored result may not say.
    return {key: as_text(value) for key, value in sorted(settings.items())}
