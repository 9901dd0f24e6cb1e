"""The table that papers print: a row for each instance, and a group of columns for each method."""

import re
from collections.abc import Callable, Sequence
from statistics import fmean
from typing import Any, Literal, NamedTuple

from ...common.accuracy import ACCURACY
from ...common.figures import percent
from ...common.result import Result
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
from .tables import (
    STARTING_LAYOUT_NOTE,
    credited_cost,
    guess_notes,
    lower_text,
    objective_notes,
    own_cuts_notes,
    published_text,
)
from .values import (
    MARKS,
    NOT_RUN,
    agree,
    bound_gap,
    cut_short,
    gap_notes,
    goes_by_value,
    has_bound,
    is_relaxation,
    mark_notes,
    shortfall,
    shown_gap_text,
    sign_notes,
    value,
    value_gap,
    value_text,
)

Show = Literal["gap", "bound", "both", "value", "all"]
Gap = Callable[[Result, float], float | None]

_MEASURES: dict[Show, tuple[str, ...]] = {
    "gap": ("gap",),
    "bound": ("bound",),
    "both": ("bound", "gap"),
    "value": ("value", "bound"),
    "all": ("value", "bound", "gap"),
}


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
        return {method: run for method, run in self.runs.items() if has_bound(run)}

    def gap(self, method: str, kind: Gap) -> float | None:
        """Against the best layout of any method, so that it measures the bound alone."""
        return kind(self.runs[method], self.best.upper_bound) if method in self.runs else None

    def shortfall(self, method: str) -> str | None:
        return shortfall(self.runs[method]) if method in self.runs else None

    def winners(self) -> dict[str, list[str]]:
        """For each measure, the methods that are best in it."""
        runs = self.bounded
        # A run that was asked for a proof and has one is beaten by none, whatever its value.
        proofs = {
            m for m, run in runs.items() if run.status == "optimal" and not goes_by_value(run)
        }
        bounds = {m: r.lower_bound if m in proofs else r.raw_bound for m, r in runs.items()}
        best = _highest(bounds, self.best.offset)
        if proofs:
            best = [m for m in best if runs[m].status == "optimal" or goes_by_value(runs[m])]
        times = {method: round(runs[method].seconds, 2) for method in best}
        values = {m: own for m, run in runs.items() if (own := value(run)) is not None}
        return {
            "value": _highest(values, self.best.offset),
            "bound": best,
            "gap": best,
            "seconds": [method for method, time in times.items() if time == min(times.values())],
        }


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
        self._relaxations = {result.method for result in results if is_relaxation(result)}
        self._measures = _MEASURES[show]
        self._published, self._mixed = published, mixed_settings(results)

    def table(self) -> Table:
        lead = ["instance", "n", "cost", *["published"] * self._published]
        thesis = self._published and any(_thesis_run(row) for row in self.rows)
        columns = [
            (method, measure)
            for method in self.methods
            for measure in (*self._measures, "seconds")
            if measure != "value" or method in self._relaxations
        ]
        groups = [""] * len(lead) + [method for method, _ in columns]
        rows, bold = [], set()
        for r, row in enumerate(self.rows):
            best, winners = row.best, row.winners()
            cells = [
                best.instance,
                str(best.n),
                credited_cost(best),
                published_text(best) or "-",
            ][: len(lead)]
            for method, measure in columns:
                if method in winners[measure] and len(self.methods) > 1:
                    bold.add((r, len(cells)))
                cells.append(_cell(row, method, measure))
            rows.append(cells + (_thesis_cells(row) if thesis else []))
        header = lead + [measure for _, measure in columns] + ["bound", "seconds"] * thesis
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
        has_values = "value" in self._measures or any(map(goes_by_value, self._runs()))
        columns = [
            (method, measure)
            for method in self.methods
            for measure in ("proved", "value gap", "bound gap", "seconds")
            if measure != "value gap" or (has_values and method in self._relaxations)
        ]
        rows = []
        for title, members in self._families():
            texts = {method: _family_cells(members, method) for method in self.methods}
            cells = [texts[method][measure] for method, measure in columns]
            rows.append([title, _sizes(members), str(len(members)), *cells])
        header = ["family", "n", "instances", *(measure for _, measure in columns)]
        notes = [
            "Gaps are means of (cost − bound) / bound"
            + ", and of the same with the value" * ("value gap" in header)
            + f". Seconds are geometric means, shifted by {SHIFT_SECONDS:g} s.",
            "A mean is left out where the method has no bound for some instance of the row. "
            "A family is cut where a solver changes.",
        ]
        if marks := mark_notes(mark for row in rows for cell in row[3:] for mark in cell):
            notes += ["A mean has the marks of all its runs.", *marks]
        groups = [""] * 3 + [method for method, _ in columns]
        return Table(header, rows, (0,), groups, notes=notes + self._method_notes())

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
                record[f"{method} gap"] = row.gap(method, bound_gap)
                record |= {
                    f"{method} {key}": run and getattr(run, key)
                    for key in ("seconds", "status", "solver")
                }
            for method in self.methods:  # Released columns keep their places.
                run = row.runs.get(method)
                record[f"{method} value"] = value(run) if run else None
                record[f"{method} value gap"] = row.gap(method, value_gap)
                record[f"{method} short of value"] = row.shortfall(method)
            record["guesses"] = " | ".join(_guesses(row))
            records.append(record)
        return records

    def family_records(self) -> list[dict[str, Any]]:
        return [
            {"family": title, "n": _sizes(members), "instances": len(members)}
            | {
                f"{m} {key}": figure
                for summed in (_summed, _summed_values)
                for m in self.methods
                for key, figure in summed(members, m).items()
            }
            | {"guessed instances": sum(bool(_guesses(row)) for row in members)}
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
        notes += gap_notes(self._runs()) * ("gap" in self._measures)
        notes += [STARTING_LAYOUT_NOTE] * any(row[2].startswith("(") for row in rows)
        best = "value" if self._relaxations else "bound"
        notes += [
            f"Bold marks the best {best}, and the least time to reach it. "
            f"Figures within a relative {ACCURACY * 1e6:g}e-6 tie, "
            "and so do proofs made without --converge."
        ] * has_bold
        notes += mark_notes(cell for row in rows for cell in row[1:]) + self._method_notes()
        if self._published:
            sources = {row.best.published["source"] for row in self.rows if row.best.published}
            notes += [f"Published figures: {source}." for source in sorted(sources)]
        return notes

    def _runs(self) -> list[Result]:
        return [run for row in self.rows for run in row.runs.values()]

    def _method_notes(self) -> list[str]:
        notes = (
            sign_notes(self._runs()) + objective_notes(self._runs()) + own_cuts_notes(self._runs())
        )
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
        return notes + [f"{line}." for line in self._mixed] + guess_notes(self._runs())


def _highest(figures: dict[str, float], offset: float) -> list[str]:
    return [m for m, own in figures.items() if agree(own, max(figures.values()), offset)]


def _cell(row: Row, method: str, measure: str) -> str:
    run = row.runs.get(method)
    if run is None or run.status in NOT_RUN:
        return run.status if run and measure == "seconds" else "-"
    if measure == "seconds":
        return MARKS[cut_short(run)] + f"{run.seconds:.2f}"
    if measure == "gap":
        return shown_gap_text(run, row.best.upper_bound)
    if measure == "value":
        return value_text(run)
    return lower_text(run, short=True) if run.own_bound else "-"


def _thesis_run(row: Row) -> dict[str, float]:
    return dict((row.best.published or {}).get("runs", {}).get("bv", {}))


def _thesis_cells(row: Row) -> list[str]:
    run = _thesis_run(row)
    return [f"{run['bound']:.13g}", f"{run['seconds']:.13g}"] if run else ["-", "-"]


def _guesses(row: Row) -> list[str]:
    return list(dict.fromkeys(guess for run in row.runs.values() for guess in run.guesses))


def _sizes(rows: list[Row]) -> str:
    return "–".join(map(str, dict.fromkeys([rows[0].best.n, rows[-1].best.n])))


def _mean_gap(rows: list[Row], method: str, kind: Gap) -> float | None:
    gaps = [gap for row in rows if (gap := row.gap(method, kind)) is not None]
    return fmean(gaps) if len(gaps) == len(rows) else None


def _summed(rows: list[Row], method: str) -> dict[str, float | None]:
    runs = [row.runs[method] for row in rows if method in row.runs]
    gap = _mean_gap(rows, method, bound_gap)
    return {
        "proved": sum(run.status == "optimal" for run in runs) if runs else None,
        "mean gap": gap,
        "seconds": None if gap is None else shifted_geometric_mean(run.seconds for run in runs),
    }


def _summed_values(rows: list[Row], method: str) -> dict[str, float | None]:
    gap = _mean_gap(rows, method, value_gap)
    short = sum(row.shortfall(method) is not None for row in rows)
    return {"mean value gap": gap, "short of value": None if gap is None else short}


def _family_cells(rows: list[Row], method: str) -> dict[str, str]:
    proved, gap, seconds = _summed(rows, method).values()
    by_value = _mean_gap(rows, method, value_gap)
    causes = {row.shortfall(method) for row in rows if by_value is not None}
    return {
        "proved": "-" if proved is None else str(proved),
        "value gap": "".join(MARKS[why] for why in MARKS if why in causes) + percent(by_value),
        "bound gap": percent(gap),
        "seconds": "-" if seconds is None else f"{seconds:.2f}",
    }
