"""One HTML page that holds all it needs. Plotly draws its charts, from the data below."""

import math
from collections.abc import Sequence
from typing import Any

from ...common.result import Result, relative_gap
from .by_instance import ByInstance, Row
from .statistics import SHIFT_SECONDS, grouped, told_apart
from .table import Table, printable
from .tables import guess_notes, lower_text, methods_table, remarks, results_table, short_cost
from .templates import asset, template
from .values import (
    MARKS,
    NOTES,
    goes_by_value,
    shortfall,
    shown_gap,
    shown_gap_text,
    value,
    value_text,
)
from .wording import has_lengths

_LEAST_GAP = 1e-7  # Below it a curve would show only rounding.
_MOST_POINTS = 60  # Of a run's curve.


def as_page(results: Sequence[Result]) -> str:
    from plotly.offline import get_plotlyjs

    results = told_apart(results)
    by_instance = ByInstance(results, "all", any(result.published for result in results))
    numbers = {
        (row.best.instance, row.best.fingerprint): at for at, row in enumerate(by_instance.rows)
    }
    runs = [
        (numbers[r.instance, r.fingerprint], by_instance.methods.index(r.method))
        for r, *_ in grouped(results)
    ]
    data = {
        "methods": list(map(printable, by_instance.methods)),
        "instances": [_instance(row, by_instance.methods) for row in by_instance.rows],
        "runs": runs,  # The instance and method of each row in the table of runs.
    }
    guesses = guess_notes(results)

    def without_guesses(table: Table) -> Table:
        """They stand at the top of the page."""
        return table._replace(notes=[note for note in table.notes if note not in guesses])

    page = template("page.html").render(
        data=data,
        guesses=guesses,
        by_instance=without_guesses(by_instance.table()),
        families=without_guesses(by_instance.families()),
        runs=without_guesses(results_table(results, thesis=True)),
        remarks=remarks(results, layouts=False),
        methods=methods_table(results),
        shift=SHIFT_SECONDS,
        machines=sorted({_machine(result) for result in results if result.machine}),
        library=get_plotlyjs().replace("</script", r"<\/script"),
        script=asset("page.js"),
    )
    return str(page)


def as_html_table(table: Table) -> str:
    return str(template("table.html").module.show(table))


def _instance(row: Row, methods: list[str]) -> dict[str, Any]:
    best, place = row.best, {f: at for at, f in enumerate(row.best.order)}
    return {
        "name": printable(best.instance),
        "n": best.n,
        "cost": short_cost(best.upper_bound),
        "bestCost": best.upper_bound if best.order else None,
        "isOptimal": any(run.status == "optimal" for run in row.runs.values()),
        "labels": list(map(printable, best.labels)),
        "centres": best.positions,
        "lengths": best.lengths,
        "flows": [(place[i], place[j], flow) for i, j, flow in best.heaviest_flows],
        "hasLengths": has_lengths(best),
        "isOneWay": bool(best.backtracking),
        "runs": [_run(row, method) if method in row.bounded else None for method in methods],
    }


def _run(row: Row, method: str) -> dict[str, Any]:
    """A curve ends at the gap and the time that the tables show."""
    run, cost, gap = row.runs[method], row.best.upper_bound, row.gap(method, shown_gap)
    curve, last = [], math.inf
    for point in run.history:
        own = relative_gap(point["raw_bound"], cost)
        if (
            own is not None
            and max(gap or 0, _LEAST_GAP) < own < last
            and point["seconds"] < run.seconds
        ):
            curve.append((float(f"{point['seconds']:.3g}"), float(f"{100 * (last := own):.4g}")))
    short = shortfall(run)
    figures = [f"value {value_text(run)}"] * (value(run) is not None)
    figures += [f"bound {lower_text(run, short=True)}", f"gap {shown_gap_text(run, cost)}"]
    has_ended = run.status in ("optimal", "converged")
    return {
        "value": value(run),
        "bound": run.lower_bound,
        "mark": MARKS[short],
        "note": f"{MARKS[short]} {NOTES[short]}" if short else "",
        # A proof finishes a run that was asked for no more.
        "isFinished": has_ended and (not short or (gap == 0 and not goes_by_value(run))),
        "gap": None if gap is None else 100 * gap,
        "seconds": run.seconds,
        "status": run.status,
        "text": ", ".join([*figures, f"{run.seconds:.2f} s"]),
        "solver": printable(run.solver or ""),
        "curve": curve[:: len(curve) // _MOST_POINTS + 1],
    }


def _machine(result: Result) -> str:
    versions = ", ".join(f"{package} {number}" for package, number in result.versions.items())
    facts = [result.machine.get(key) for key in ("processor", "cores", "memory_gb", "system")]
    return "{}, {} cores, {} GB, {}; ".format(*facts) + versions
