"""Results as flat records and as CSV, in which a name stays text."""

import csv
import io
from collections.abc import Sequence
from typing import Any

from ...common.formulas import escape_formulas
from ...common.options import as_text
from ...common.result import Result
from ...common.rules.rule import row_text
from .table import printable
from .values import shortfall, value, value_gap


def records(results: Sequence[Result]) -> list[dict[str, Any]]:
    """One flat row for each run, at full precision."""
    keys = ("instance", "n", "method", "raw_bound", "lower_bound", "upper_bound", "gap", "seconds")
    return [
        {key: getattr(result, key) for key in (*keys, "status", "message")}
        | {
            "published": (result.published or {}).get("best"),
            "seed": result.limits.get("seed"),
            "threads": result.limits.get("threads"),
            "order": " ".join(map(str, result.order)),
            "names": " | ".join(result.names or ()),
            "notes": "; ".join(result.notes),
            "options": " ".join(f"{key}={as_text(value)}" for key, value in result.options.items()),
            "solver": result.solver,
            "estimate": result.estimate,
            "own_bound": result.own_bound,
            "upper_bound": result.upper_bound if result.order else None,
            "rules": "; ".join(map(row_text, result.rules or ())),
            "ignored_rules": result.ignored_rules,
            "own_layout": result.own_layout,
            "value": value(result),
            "value_gap": value_gap(result, result.upper_bound),
            "short_of_value": shortfall(result),
            "own_cuts": "; ".join(result.own_cuts),
            "guesses": " | ".join(result.guesses),
            "objective": result.objective,
            "backtracking": (result.backtracking or {}).get("factor"),
            "backward_share": (result.backtracking or {}).get("backward_share"),
        }
        for result in results
    ]


def as_csv(rows: Sequence[dict[str, Any]]) -> str:
    return csv_text([*map(list, rows[:1]), *(list(row.values()) for row in rows)])


def for_excel(text: str) -> bytes:
    """It reads a CSV as UTF-8 only after a byte-order mark."""
    return text.encode("utf-8" if text.isascii() else "utf-8-sig")


def csv_text(rows: Sequence[Sequence[Any]]) -> str:
    def inert(value: Any) -> Any:
        return escape_formulas(printable(value)) if isinstance(value, str) else value

    buffer = io.StringIO()
    csv.writer(buffer, lineterminator="\n").writerows(map(inert, row) for row in rows)
    return buffer.getvalue()
