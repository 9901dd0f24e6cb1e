"""Results as rows of text, for every kind of table."""

import math
import re
from collections.abc import Iterable, Sequence
from decimal import ROUND_FLOOR, Context, Decimal
from typing import NamedTuple

from common.instance import Instance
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


def results_table(results: Sequence[Result]) -> Table:
    header = ["instance", "n", "method", "bound", "cost", "gap", "seconds", "stop"]
    rows = [
        [
            result.instance,
            str(result.n),
            result.method,
            "-" if result.status == "skipped" else lower_text(result),
            number(result.upper_bound),
            "-" if result.status == "skipped" else percent(result.gap),
            f"{result.seconds:.2f}",
            result.status,
        ]
        for result in results
    ]
    if any(result.published for result in results):
        header.append("published")
        rows = [[*row, published_text(result)] for row, result in zip(rows, results, strict=True)]
    return Table(header, rows, (0, 2, 7))


def remarks(results: Iterable[Result]) -> list[str]:
    """What a table's cells leave unsaid."""
    lines = []
    for result in results:
        lines += [f"{result.instance}: {note}" for note in result.notes]
        if result.status in ("skipped", "failed") or result.tolerance:
            lines.append(f"{result.instance}, {result.method}: {result.message}")
    return list(dict.fromkeys(lines))


def layout_table(instance: Instance, result: Result) -> Table:
    rows = [
        [str(place), instance.labels[f - 1], number(instance.lengths[f - 1]), number(centre)]
        for place, (f, centre) in enumerate(zip(result.order, result.positions, strict=True), 1)
    ]
    return Table(["place", "facility", "length", "centre"], rows, (1,))


def summary(result: Result) -> list[tuple[str, str]]:
    lines = [
        ("order", " ".join(map(str, result.order))),
        ("cost", number(result.upper_bound)),
        ("bound", lower_text(result)),
        ("gap", percent(result.gap)),
        ("published", published_text(result)),
        ("stop", f"{result.status} after {result.seconds:.2f} s: {result.message}"),
        *(("note", note) for note in result.notes),
    ]
    return [(title, text) for title, text in lines if text]
