"""The table that papers print: a row for each instance, and a group of columns for each method."""

import math
import re
from collections.abc import Sequence
from statistics import fmean
from typing import Any, Literal, NamedTuple

from ...common.figures import percent
from ...common.result import Result, relative_gap
from .statistics import (
    SHIFT_SECONDS,
    grouped,
    mixed_settings,
    naturally,
    shifted_geometric_mean,
    told_apart,
    typical,
)
from .table import Table
from .tables import STARTING_LAYOUT_NOTE, credited_cost, lower_text, published_text

Show = Literal["gap", "bound", "both"]

_MARKS = {"time_limit": "†", "interrupted": "†", "stalled": "‡", "stopped": "‡"}
_MARK_NOTES = {
    "†": "† Stopped by the time limit or the user.",
    "‡": "‡ Ended short of its relaxation's value.",
}
_NOT_RUN = ("skipped", "failed", "infeasible")


class Row(NamedTuple):
    runs: dict[str, Result]  # By method: the run with the median bound, given the median time.

    @property
    def best(self) -> Result:
        return min(
            self.runs.values(),
            key=lambda run: (run.upper_bound, not run.own_layout, -run.lower_bound),
        )

    @property
    def bounded(self) -> dict[str, Result]:
        return {
            m: run for m, run in self.runs.items() if run.own_bound and run.status not in _NOT_RUN
        }

    def gap(self, method: str) -> float | None:
        """Against the best layout of any method, so that it measures the bound alone."""
        run = self.bounded.get(method)
        if run is None:
            return None
        return (
            0.0 if run.status == "optimal" else relative_gap(run.lower_bound, self.best.upper_bound)
        )

    def winners(self) -> tuple[list[str], list[str]]:
        """The methods with the best bound, and the fastest of those."""
        top = max((run.lower_bound for run in self.bounded.values()), default=0)
        tied = {
            m: round(r.seconds, 2)
            for m, r in self.bounded.items()
            if r.lower_bound == top or r.status == "optimal"
        }
        return list(tied), [method for method, time in tied.items() if time == min(tied.values())]


class ByInstance:
    def __init__(
        self, results: Sequence[Result], show: Show = "gap", published: bool = False
    ) -> None:
        results, rows = told_apart(results), dict[tuple[str, str], Row]()
        for runs in grouped(results, by_solver=False):
            row = rows.setdefault((runs[0].instance, runs[0].fingerprint), Row({}))
            row.runs[runs[0].method] = typical(runs)
        self.rows = sorted(
            rows.values(), key=lambda row: (row.best.n, naturally(row.best.instance))
        )
        self.methods = list(dict.fromkeys(result.method for result in results))
        self._measures = ["bound", "gap"] if show == "both" else [show]
        self._published, self._mixed = published, mixed_settings(results)

    def table(self) -> Table:
        lead = ["instance", "n", "cost", *["published"] * self._published]
        thesis = self._published and any(_thesis_run(row) for row in self.rows)
        own = [*self._measures, "seconds"]
        groups = [""] * len(lead) + [method for method in self.methods for _ in own]
        rows, bold = [], set()
        for r, row in enumerate(self.rows):
            best, (strongest, fastest) = row.best, row.winners()
            cells = [
                best.instance,
                str(best.n),
                credited_cost(best),
                published_text(best) or "-",
            ][: len(lead)]
            for method in self.methods:
                for measure in own:
                    if (
                        method in (fastest if measure == "seconds" else strongest)
                        and len(self.methods) > 1
                    ):
                        bold.add((r, len(cells)))
                    cells.append(_cell(row, method, measure))
            rows.append(cells + (_thesis_cells(row) if thesis else []))
        header = lead + own * len(self.methods) + ["bound", "seconds"] * thesis
        return Table(
            header,
            rows,
            (0,),
            groups + ["thesis BV"] * 2 * thesis,
            frozenset(bold),
            self._notes(rows, bool(bold)),
        )

    def families(self) -> Table:
        """A family is cut where a solver changes, as no two solvers' times are pooled."""
        own = ["proved", "mean gap", "seconds"]
        rows = []
        for title, members in self._families():
            cells = [title, _sizes(members), str(len(members))]
            for figures in (_summed(members, method) for method in self.methods):
                proved, gap, seconds = figures.values()
                cells += [
                    "-" if proved is None else str(proved),
                    percent(gap),
                    "-" if seconds is None else f"{seconds:.2f}",
                ]
            rows.append(cells)
        note = (
            f"Seconds are geometric means, shifted by {SHIFT_SECONDS:g} s. A mean is left out "
            "where the method has no bound for some instance of the row. A family is cut where a "
            "solver changes."
        )
        groups = [""] * 3 + [method for method in self.methods for _ in own]
        return Table(
            ["family", "n", "instances", *own * len(self.methods)], rows, (0,), groups, notes=[note]
        )

    def records(self) -> list[dict[str, Any]]:
        """At full precision."""
        records = []
        for row in self.rows:
            best = row.best
            record = {
                "instance": best.instance,
                "n": best.n,
                "cost": best.upper_bound if best.order else None,
            }
            if self._published:
                record["published"] = (best.published or {}).get("best")
                record |= {
                    f"thesis BV {key}": _thesis_run(row).get(key) for key in ("bound", "seconds")
                }
            for method in self.methods:
                run = row.runs.get(method)
                record[f"{method} bound"] = (
                    run.lower_bound if run and method in row.bounded else None
                )
                record[f"{method} gap"] = row.gap(method)
                record |= {
                    f"{method} {key}": run and getattr(run, key)
                    for key in ("seconds", "status", "solver")
                }
            records.append(record)
        return records

    def family_records(self) -> list[dict[str, Any]]:
        return [
            {"family": title, "n": _sizes(members), "instances": len(members)}
            | {
                f"{m} {key}": value
                for m in self.methods
                for key, value in _summed(members, m).items()
            }
            for title, members in self._families()
        ]

    def _families(self) -> list[tuple[str, list[Row]]]:
        families: dict[tuple[str | None, ...], list[Row]] = {}
        for row in self.rows:
            letters = re.match(r"[^\W\d_]+", row.best.instance)
            solvers = (row.runs[m].solver if m in row.runs else "" for m in self.methods)
            families.setdefault((letters[0] if letters else "other", *solvers), []).append(row)
        return sorted(
            ((str(key[0]), own) for key, own in families.items()),
            key=lambda pair: pair[0].casefold(),
        )

    def _notes(self, rows: list[list[str]], has_bold: bool) -> list[str]:
        notes = ["The cost is the best of any method, and a gap is (cost − bound) / bound."]
        notes += [STARTING_LAYOUT_NOTE] * any(row[2].startswith("(") for row in rows)
        notes += ["Bold marks the best bound, and the least time to reach it."] * has_bold
        notes += [
            note
            for mark, note in _MARK_NOTES.items()
            if any(mark in cell for row in rows for cell in row[1:])
        ]
        for method in self.methods:
            solvers: dict[str, list[Row]] = {}
            for row in (row for row in self.rows if method in row.bounded):
                solvers.setdefault(row.runs[method].solver or "an unnamed solver", []).append(row)
            if len(solvers) > 1:
                notes.append(
                    f"{method} ran by "
                    + ", ".join(f"{s} at n = {_sizes(own)}" for s, own in solvers.items())
                    + "."
                )
            if any(row.runs[method].ignored_rules for row in self.rows if method in row.runs):
                notes.append(f"The bounds of {method} ignore the rules.")
        if self._published:
            sources = {row.best.published["source"] for row in self.rows if row.best.published}
            notes += [f"Published figures: {source}." for source in sorted(sources)]
        return notes + [f"{line}." for line in self._mixed]


def _cell(row: Row, method: str, measure: str) -> str:
    run = row.runs.get(method)
    if run is None or run.status in _NOT_RUN:
        return run.status if run and measure == "seconds" else "-"
    if measure == "seconds":
        return _MARKS.get(run.status, "") + f"{run.seconds:.2f}"
    if measure == "gap":
        return percent(row.gap(method))
    return lower_text(run, short=True) if run.own_bound else "-"


def _thesis_run(row: Row) -> dict[str, float]:
    return dict((row.best.published or {}).get("runs", {}).get("bv", {}))


def _thesis_cells(row: Row) -> list[str]:
    run = _thesis_run(row)
    return [f"{run['bound']:.13g}", f"{run['seconds']:.13g}"] if run else ["-", "-"]


def _sizes(rows: list[Row]) -> str:
    return "–".join(map(str, dict.fromkeys([rows[0].best.n, rows[-1].best.n])))


def _summed(rows: list[Row], method: str) -> dict[str, float | None]:
    runs = [row.runs[method] for row in rows if method in row.runs]
    gaps = [math.nan if (gap := row.gap(method)) is None else gap for row in rows]
    is_whole = not math.isnan(sum(gaps))
    return {
        "proved": sum(run.status == "optimal" for run in runs) if runs else None,
        "mean gap": fmean(gaps) if is_whole else None,
        "seconds": shifted_geometric_mean(run.seconds for run in runs) if is_whole else None,
    }
