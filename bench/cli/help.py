"""The help of `bench solve`, in groups."""

from typing import Any

from typer.core import TyperCommand

_GROUPS = {
    "Planning": ("rule", "rules", "current", "clearance", "lengths", "report", "plot"),
    "Other costs": ("backtracking", "objective"),
    "When to stop": ("time_limit", "gap", "converge"),
    "Reading the file": (
        "sheet",
        "cells",
        "columns",
        "scores",
        "reading",
        "dates",
        "separator",
        "decimal",
        "encoding",
        "format",
    ),
    "Proofs and output": ("certificate", "solution", "heat_map", "json", "out", "force"),
    "Long runs": ("checkpoint", "checkpoint_interval", "jobs", "scheduler"),
}
_EXAMPLE = (
    "bench solve plant.xlsx --rule 'first,Goods-in' --rule 'last,Dispatch' \\",
    "    --current as-listed --report plan.html",
)


class GroupedHelp(TyperCommand):
    def format_options(self, ctx: Any, formatter: Any) -> None:
        with formatter.section("Example"):
            formatter.write("".join(f"  {line}\n" for line in _EXAMPLE))
        records = {p.name: p.get_help_record(ctx) for p in self.get_params(ctx)}
        groups = {"Arguments": ("source",)} | _GROUPS
        sections = {title: [records.pop(name) for name in names] for title, names in groups.items()}
        for title, own in (sections | {"The solver": list(records.values())}).items():
            with formatter.section(title):
                formatter.write_dl([record for record in own if record])
