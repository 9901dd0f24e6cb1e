"""Results as rows of text, for every kind of table."""

import math
from collections.abc import Iterable, Sequence

from ...common.figures import bound_text, number, percent, rounded_bound, rounded_cost
from ...common.problem import Problem
from ...common.result import Result
from ...common.rules.rule import row_text
from ...instances.account import some
from .moves import against_today, curve_table, moves_table, places_today
from .statistics import (
    Runs,
    by_series,
    grouped,
    mixed_settings,
    named_with_cuts,
    shifted_geometric_mean,
    solved_seconds,
    stops,
    typical,
)
from .table import Table
from .values import (
    gap_notes,
    goes_by_value,
    mark_notes,
    shown_gap,
    shown_gap_text,
    sign_notes,
    value_text,
)
from .wording import Units, cost_title, has_lengths, objective_text, units_text, with_unit

WORD_COLUMNS = ("instance", "method", "solver", "stop", "layout")
STARTING_LAYOUT_NOTE = (
    "A cost in brackets is that of the layout which every run starts from: "
    "no layout of the method was as good."
)
_NOT_ITS_LAYOUT = "the layout is the one that every run starts from: {} offered none as good"


def cost_text(value: float) -> str:
    return number(value) if math.isfinite(value) else "none found"


def short_cost(value: float) -> str:
    return cost_text(rounded_cost(value))


def credited_cost(result: Result) -> str:
    text = short_cost(result.upper_bound)
    return f"({text})" if has_starting_layout(result) else text


def has_starting_layout(result: Result) -> bool:
    """A stored result may not say."""
    return result.own_layout is False and bool(result.order)


def lower_text(result: Result, short: bool = False) -> str:
    lower = result.lower_bound
    if short:
        return number(rounded_bound(lower, lower))
    return number(lower) if lower == result.upper_bound else bound_text(lower, 12)


def gap_text(result: Result) -> str:
    """The gap of the bound that every run starts from says nothing about a method."""
    if not result.own_bound:
        return "-" if result.status in ("skipped", "infeasible") else "no bound of its own"
    return percent(result.gap)


def _compared_gap_text(result: Result) -> str:
    return shown_gap_text(result, result.upper_bound) if goes_by_value(result) else gap_text(result)


def own_cuts_notes(results: Iterable[Result]) -> list[str]:
    methods = {result.method: ", ".join(result.own_cuts) for result in results if result.own_cuts}
    return [
        f"The bounds and proofs of {method} rest on a user's cuts ({cuts})."
        for method, cuts in methods.items()
    ]


def objective_notes(results: Iterable[Result]) -> list[str]:
    names: dict[str, dict[str, None]] = {}
    for result in results:
        names.setdefault(objective_text(result), {})[result.instance] = None
    return [f"The objective of {some(own)}: {text}." for text, own in names.items() if text]


def guess_notes(results: Iterable[Result]) -> list[str]:
    guesses = dict.fromkeys((r.instance, guess) for r in results for guess in r.guesses)
    return [f"The figures of {name} rest on a guess: {guess}." for name, guess in guesses]


def published_text(result: Result) -> str:
    if result.published is None:
        return ""
    return number(result.published["best"]) + ("" if result.published["proven"] else " (open)")


def results_table(results: Sequence[Result], *, thesis: bool = False, names: bool = False) -> Table:
    """A row for each instance and method. Repeated runs show their median and spread."""
    results = named_with_cuts(results)
    rows = result_rows(results)
    header = ["instance", "n", "method", "solver"]
    header += ["value"] * any(row["value"] != "-" for row in rows)
    header += ["bound", "cost", "gap", "seconds", "stop"]
    optional = ["runs", "spread"] * any(row["spread"] for row in rows) + ["published"]
    optional += ["thesis BV bound", "thesis BV seconds"] * thesis + ["layout"] * names
    header += [title for title in optional if any(row[title] for row in rows)]
    words = [at for at, title in enumerate(header) if title in WORD_COLUMNS]
    notes = [STARTING_LAYOUT_NOTE] * any(row["cost"].startswith("(") for row in rows)
    notes += gap_notes(results) + mark_notes(row["value"] for row in rows) + own_cuts_notes(results)
    notes += sign_notes(results) + objective_notes(results) + guess_notes(results)
    return Table(header, [[row[title] for title in header] for row in rows], words, notes=notes)


def result_rows(results: Iterable[Result]) -> list[dict[str, str]]:
    """Every cell that such a table can have, by its column's title."""
    return [_cells(runs) for runs in grouped(named_with_cuts(results))]


def _cells(runs: Runs) -> dict[str, str]:
    result, times = typical(runs), [run.seconds for run in runs]
    balanced = (result.published or {}).get("runs", {}).get("bv")
    return {
        "instance": result.instance,
        "n": str(result.n),
        "method": result.method,
        "solver": result.solver or "-",
        "value": value_text(result),
        "bound": lower_text(result, short=True) if result.own_bound else "-",
        "cost": credited_cost(result),
        "gap": _compared_gap_text(result),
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
    """A row for each method and solver. Its mean covers those that all methods ran on, if any."""
    results = named_with_cuts(results)
    ran: dict[str, set[str]] = {}
    for result in results:
        if result.status not in ("skipped", "failed"):
            ran.setdefault(result.method, set()).add(result.fingerprint)
    common = set.intersection(*ran.values()) if ran else set()
    rows = []
    for groups in by_series(results).values():
        own = [r for r in map(typical, groups) if r.status not in ("skipped", "failed")]
        times = [result.seconds for result in own if result.fingerprint in common]
        times = times or [result.seconds for result in own]
        proved = sum(solved_seconds(runs) < math.inf for runs in groups)
        mean = f"{shifted_geometric_mean(times):.2f}" if times else "-"
        worst = max(
            own, key=lambda r: (not r.own_bound, shown_gap(r, r.upper_bound) or 0), default=None
        )
        names = [groups[0][0].method, groups[0][0].solver or "-"]
        rows.append(
            [
                *names,
                str(len(groups)),
                str(proved),
                mean,
                str(len(times)),
                _compared_gap_text(worst) if worst else "-",
            ]
        )
    figures = [
        "instances",
        "proved",
        "seconds, shifted geometric mean",
        "in the mean",
        "largest gap",
    ]
    notes = gap_notes(results) + mark_notes(row[-1] for row in rows) + own_cuts_notes(results)
    return Table(["method", "solver", *figures], rows, (0, 1), notes=notes)


def remarks(results: Sequence[Result], *, layouts: bool = True) -> list[str]:
    """What a table's cells leave unsaid."""
    lines, best = mixed_settings(results), {}
    for result in results:
        lines += [f"{result.instance}: {note}" for note in (result.read_as, *result.notes) if note]
        if result.status in ("skipped", "failed") or result.tolerance or not result.order:
            lines.append(f"{result.instance}, {result.method}: {result.message}")
    for result in sorted(results, key=lambda result: -result.upper_bound):
        if result.names and layouts:
            best[result.instance] = f"{result.instance}, best layout: {', '.join(result.names)}"
    for result in sorted(results, key=lambda result: -result.upper_bound):
        if result.current and result.order and layouts:
            against = "; ".join(f"{k} {text}" for k, text in against_today(result))
            best[f"{result.instance} today"] = f"{result.instance}: {against}"
    return list(dict.fromkeys([*lines, *best.values()]))


def layout_table(result: Result, units: Units) -> Table:
    facilities = zip(result.labels, result.lengths, result.positions, strict=True)
    rows = [
        [str(place), label, number(length), number(centre)]
        for place, (label, length, centre) in enumerate(facilities, 1)
    ]
    header = ["place", "facility"]
    header += [with_unit(title, units.get("length")) for title in ("length", "centre")]
    if not has_lengths(result):
        header, rows = ["place", "object"], [row[:2] for row in rows]
    if not result.current:
        return Table(header, rows, (1,))
    rows = [[*row, str(place)] for row, place in zip(rows, places_today(result), strict=True)]
    return Table([*header, "today's place"], rows, (1,))


def plan_tables(result: Result, units: Units) -> list[Table]:
    """The layout, its moves and the saving against their number, as far as there are any."""
    if not result.order:
        return []
    tables = [layout_table(result, units)]
    if result.current:
        tables += [moves_table(result, units)] * has_lengths(result) + [curve_table(result)]
    return [table for table in tables if table.rows]


def _by_direction(result: Result) -> list[tuple[str, str]]:
    if not (result.order and (own := result.backtracking)):
        return []
    lines = []
    for way, factor in (("forward", 1), ("backward", own["factor"])):
        cost = short_cost(factor * own[f"{way}_travel"])
        lines.append((way, f"{100 * own[f'{way}_share']:.4g}% of the flow, costing {cost}"))
    return lines


def _noted(rule: str, note: str | None) -> str:
    return f"{rule} – {note}" if note else rule


def summary(result: Result, problem: Problem) -> list[tuple[str, str]]:
    """The problem has the user's own words: units, and notes on rules."""
    notes = problem.rule_notes
    nodes = result.counters.get("nodes", 0)
    lines = [
        ("order", (", " if result.names else " ").join(result.labels)),
        (cost_title(result), cost_text(result.upper_bound)),
        *_by_direction(result),
        *against_today(result),
        ("bound", lower_text(result)),
        ("gap", gap_text(result)),
        ("solver", result.solver or ""),
        ("nodes", f"{nodes:.0f}" if nodes > 1 else ""),
        ("published", published_text(result)),
        ("stop", f"{result.status} after {result.seconds:.2f} s: {result.message}"),
        ("objective", objective_text(result)),
        ("units", units_text(problem.units)),
        *(("rule", _noted(row_text(rule), notes.get(rule))) for rule in result.rules or ()),
        ("note", f"{result.method} ignored the rules in its bound" * result.ignored_rules),
        ("note", _NOT_ITS_LAYOUT.format(result.method) * has_starting_layout(result)),
        ("read", result.read_as),
        *(("note", note) for note in result.notes),
        *(("guess", guess) for guess in result.guesses),
    ]
    return [(title, text) for title, text in lines if text]
