"""Results as rows of text, for every kind of table."""

import math
import re
from collections.abc import Sequence
from decimal import ROUND_FLOOR, Context, Decimal
from typing import NamedTuple

from bench.statistics import (
    Runs,
    by_method,
    grouped,
    shifted_geometric_mean,
    solved_seconds,
    stops,
    typical,
)
from common.result import Result, percent


class Table(NamedTuple):
    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    words: Sequence[int] = (0,)  # The columns that hold words, and so align left.


def printable(text: str) -> str:
    """Without control characters, which a terminal would obey and XML does not allow."""
    return re.sub(r"[\x00-\x1f\x7f-\x9f\u2028\u2029\ud800-\udfff]", " ", text)


def number(value: float) -> str:
    return f"{value:.13g}"


def bound_text(value: float, digits: int = 8) -> str:
    """Rounded down, so that the printed figure is still a bound."""
    if value > 0:
        digits = min(max(digits, math.floor(math.log10(value)) + 3), 13)
    return number(float(Context(digits, ROUND_FLOOR).plus(Decimal(repr(value)))))


def lower_text(result: Result) -> str:
    exact = result.lower_bound == result.upper_bound
    return number(result.upper_bound) if exact else bound_text(result.lower_bound, 12)


def published_text(result: Result) -> str:
    if result.published is None:
        return ""
    return number(result.published["best"]) + ("" if result.published["proven"] else " (open)")


def results_table(results: Sequence[Result], *, thesis: bool = False, names: bool = False) -> Table:
    """A row for each instance and method. Repeated runs show their median and spread."""
    rows = [_cells(runs) for runs in grouped(results)]
    header = ["instance", "n", "method", "bound", "cost", "gap", "seconds", "stop"]
    optional = ["runs", "spread"] * any(row["spread"] for row in rows) + ["published"]
    optional += ["thesis BV bound", "thesis BV seconds"] * thesis + ["layout"] * names
    header += [title for title in optional if any(row[title] for row in rows)]
    words = [
        at for at, title in enumerate(header) if title in ("instance", "method", "stop", "layout")
    ]
    return Table(header, [[row[title] for title in header] for row in rows], words)


def _cells(runs: Runs) -> dict[str, str]:
    result, times = typical(runs), [run.seconds for run in runs]
    balanced = (result.published or {}).get("runs", {}).get("bv")
    return {
        "instance": result.instance,
        "n": str(result.n),
        "method": result.method,
        "bound": "-" if result.status == "skipped" else lower_text(result),
        "cost": number(result.upper_bound),
        "gap": "-" if result.status == "skipped" else percent(result.gap),
        "seconds": f"{result.seconds:.2f}",
        "stop": stops(runs),
        "runs": str(len(runs)),
        "spread": f"{min(times):.2f}–{max(times):.2f}" if len(runs) > 1 else "",
        "published": published_text(result),
        "thesis BV bound": number(balanced["bound"]) if balanced else "",
        "thesis BV seconds": number(balanced["seconds"]) if balanced else "",
        "layout": ", ".join(result.names or ()),
    }


def methods_table(results: Sequence[Result]) -> Table:
    methods = {
        method: [(typical(runs), solved_seconds(runs)) for runs in groups]
        for method, groups in by_method(results).items()
    }
    ran = [
        {result.fingerprint for result, _ in own if result.status not in ("skipped", "failed")}
        for own in methods.values()
    ]
    common = set.intersection(*(instances for instances in ran if instances)) if any(ran) else set()
    rows = []
    for (method, own), instances in zip(methods.items(), ran, strict=True):
        times = [result.seconds for result, _ in own if result.fingerprint in common & instances]
        gaps = [r.gap for r, _ in own if r.fingerprint in instances and r.gap is not None]
        proved = sum(seconds < math.inf for _, seconds in own)
        mean = f"{shifted_geometric_mean(times):.2f}" if times else "-"
        rows.append([method, str(len(own)), str(proved), mean, percent(max(gaps, default=None))])
    header = ["method", "instances", "proved", "seconds, shifted geometric mean", "largest gap"]
    return Table(header, rows)


def remarks(results: Sequence[Result], *, layouts: bool = True) -> list[str]:
    """What a table's cells leave unsaid."""
    lines, best = [], {}
    for result in results:
        lines += [f"{result.instance}: {note}" for note in result.notes]
        if result.status in ("skipped", "failed") or result.tolerance:
            lines.append(f"{result.instance}, {result.method}: {result.message}")
    for result in sorted(results, key=lambda result: -result.upper_bound):
        if result.names and layouts:
            best[result.instance] = f"{result.instance}, best layout: {', '.join(result.names)}"
    return list(dict.fromkeys([*lines, *best.values()]))


def layout_table(result: Result) -> Table:
    facilities = zip(result.labels, result.lengths, result.positions, strict=True)
    rows = [
        [str(place), label, number(length), number(centre)]
        for place, (label, length, centre) in enumerate(facilities, 1)
    ]
    return Table(["place", "facility", "length", "centre"], rows, (1,))


def summary(result: Result) -> list[tuple[str, str]]:
    nodes = result.counters.get("nodes", 0)
    lines = [
        ("order", (", " if result.names else " ").join(result.labels)),
        ("cost", number(result.upper_bound)),
        ("bound", lower_text(result)),
        ("gap", percent(result.gap)),
        ("nodes", f"{nodes:.0f}" if nodes > 1 else ""),
        ("published", published_text(result)),
        ("stop", f"{result.status} after {result.seconds:.2f} s: {result.message}"),
        *(("note", note) for note in result.notes),
    ]
    return [(title, text) for title, text in lines if text]
