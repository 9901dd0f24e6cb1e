"""CSV, Markdown and LaTeX. In each, a name stays text."""

import csv
import io
import re
from collections.abc import Sequence
from typing import Any

from ...common.options import as_text
from ...common.result import Result
from ...common.rules.rule import row_text
from .tables import Table, printable

_LATEX = {character: f"\\{character}" for character in "&%$#_{}"} | {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "[": "{[}",
    "]": "{]}",
    "*": "{*}",
    "–": "--",
}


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
        }
        for result in results
    ]


def as_csv(results: Sequence[Result]) -> str:
    rows = records(results)
    return csv_text([*map(list, rows[:1]), *(list(row.values()) for row in rows)])


def for_excel(text: str) -> bytes:
    """It reads a CSV as UTF-8 only after a byte-order mark."""
    return text.encode("utf-8" if text.isascii() else "utf-8-sig")


def csv_text(rows: Sequence[Sequence[Any]]) -> str:
    def inert(value: Any) -> Any:
        """A spreadsheet would run text that starts like a formula."""
        if not isinstance(value, str):
            return value
        text = printable(value)
        return f"'{text}" if text.lstrip().startswith(("=", "+", "-", "@")) else text

    buffer = io.StringIO()
    csv.writer(buffer, lineterminator="\n").writerows(map(inert, row) for row in rows)
    return buffer.getvalue()


def as_markdown(table: Table) -> str:
    def line(cells: Sequence[str]) -> str:
        escaped = (re.sub(r"([\\`*_\[\]|$~#])", r"\\\1", printable(cell)) for cell in cells)
        entities = (cell.replace("&", "&amp;").replace("<", "&lt;") for cell in escaped)
        return f"| {' | '.join(entities)} |\n"

    rule = [":--" if column in table.words else "--:" for column in range(len(table.header))]
    return "".join(map(line, [table.header, rule, *table.rows]))


def as_latex(table: Table) -> str:
    """A tabular that needs no package."""

    def line(cells: Sequence[str]) -> str:
        escaped = ("".join(_LATEX.get(letter, letter) for letter in printable(c)) for c in cells)
        return " & ".join(escaped) + " \\\\\n"

    columns = "".join("l" if column in table.words else "r" for column in range(len(table.header)))
    parts = [
        f"\\begin{{tabular}}{{{columns}}}\n",
        line(table.header),
        "".join(map(line, table.rows)),
    ]
    return "\\hline\n".join([*parts, "\\end{tabular}\n"])
