"""The plan as a workbook or a CSV."""

import io
import zipfile
from typing import Any

import numpy as np

from ....common.instance import with_flows
from ....common.one_way import plant_of
from ....common.problem import Problem
from ....common.result import Result
from ..exports import csv_text, for_excel
from ..kinds import PLAN_MARK
from ..moves import changes, places_today, remark_on, shift, today_of
from ..table import printable
from ..tables import summary
from ..wording import Units, cost_unit, with_unit

Rows = list[list[Any]]  # The first is the header.

_MOST_FLOWS = 50_000
_LONGEST_CELL = 32_767


def facility_rows(result: Result, unit: str | None = None) -> Rows:
    along = [with_unit(title, unit) for title in ("length", "left edge", "centre", "right edge")]
    rows: Rows = [["place", "name", *along, "today's place"]]
    places = places_today(result) if result.current else [None] * result.n
    facilities = zip(result.labels, result.lengths, result.positions, places, strict=True)
    for place, (label, length, centre, before) in enumerate(facilities, 1):
        edges = [_clean(centre + side * length / 2) for side in (-1, 0, 1)]
        rows.append([place, label, _clean(length), *edges, before])
    return rows


def move_rows(result: Result, unit: str | None) -> Rows:
    along = [with_unit(title, unit) for title in ("from centre", "to centre", "by")]
    rows: Rows = [["facility", *along, "change"]]
    for label, old, new in changes(result):
        if new is None:
            rows.append([label, None, None, None, "leaves"])
        elif old is None:
            rows.append([label, None, _clean(new), None, "is new"])
        else:
            figures = map(_clean, (old, new, abs(shift(old, new))))
            rows.append([label, *figures, "moves right" if new > old else "moves left"])
    return rows


def curve_rows(result: Result, units: Units) -> Rows:
    cost, saving, bound = (
        with_unit(t, cost_unit(units)) for t in ("cost", "saving", "lower bound")
    )
    rows: Rows = [["moves", cost, saving, "share", "proved best", bound, "remark", "who moves"]]
    for point in today_of(result)["curve"]:
        figures = [_clean(point[key]) for key in ("moves", "cost", "saving", "saving_share")]
        proof = ["yes" if point["proved"] else "no", point["lower_bound"]]
        moved = ", ".join(map(str, point["moved"]))
        rows.append([*figures, *proof, remark_on(point, result), moved])
    return rows


def flow_rows(problem: Problem, result: Result) -> Rows:
    """The dearest first. Distances are between centres."""
    instance, units = with_flows(plant_of(problem) or problem), problem.units
    given = instance.given_flows if result.backtracking else np.triu(instance.flows)
    i, j = np.nonzero(given)
    centres = np.array(result.positions)[np.argsort(result.order)]
    flows, distances = given[i, j], np.abs(centres[i] - centres[j])
    costs, total = flows * distances, result.upper_bound or 1.0
    known = {"flow": units.get("flow"), "distance": units.get("length"), "cost": cost_unit(units)}
    rows: Rows = [["between", "and", *map(with_unit, known, known.values()), "share of the cost"]]
    is_backward = centres[j] < centres[i]
    if result.backtracking:
        costs[is_backward] *= result.backtracking["factor"]
        rows = [["from", "to", *rows[0][2:], "runs"]]
    turn = np.argsort(-costs, kind="stable")
    for at in turn[:_MOST_FLOWS]:
        figures = (flows[at], distances[at], costs[at], costs[at] / total)
        rows.append([instance.labels[i[at]], instance.labels[j[at]], *map(_clean, figures)])
        if result.backtracking:
            rows[-1].append("backward" if is_backward[at] else "forward")
    if len(rest := turn[_MOST_FLOWS:]):
        flow, cost = float(flows[rest].sum()), float(costs[rest].sum())
        rows.append([f"{len(rest)} more pairs", None, flow, None, cost, cost / total])
        rows[-1] += [None] * bool(result.backtracking)
    return rows


def summary_rows(problem: Problem, result: Result) -> Rows:
    rows: Rows = [["item", "value"], *(["guess", guess] for guess in result.guesses)]
    rows += [["instance", result.instance], ["cost", result.upper_bound]]
    rows += [["lower bound", result.lower_bound], ["status", result.status]]
    if today := result.current:
        rows += [["today's cost", today["cost"]], ["saving", today["saving"]]]
        rows.append(["saving as a share", today["saving_share"]])
    free = sum(today_of(result).get("free", ()))
    length = sum(result.lengths) + (result.n - 1) * problem.clearance + free
    rows += [["clearance", problem.clearance], ["length of the row", _clean(length)]]
    shown = ("cost", "bound", "today", "saving", "guess")
    return rows + [[title, text] for title, text in summary(result, problem) if title not in shown]


def as_csv(result: Result, units: Units) -> bytes:
    """One table, whose headings are the same whatever the units, for programs to read."""
    header, *body = facility_rows(result)
    if today := today_of(result):
        was = dict(zip(today["order"], today["positions"], strict=True))
        moved, new = (set(map(str, today[key])) for key in ("moved", "new"))
        header += ["today's centre", "shift"]
        for row, f, centre in zip(body, result.order, result.positions, strict=True):
            by = shift(was[f], centre) if row[1] in moved else 0
            row += [None, None] if row[1] in new else [_clean(was[f]), _clean(by)]
    if unit := units.get("length"):
        header, body = [*header, "unit"], [[*row, unit] for row in body]
    if result.guesses:
        header, body = [*header, "guesses"], [[*row, None] for row in body]
        body[0][-1] = " | ".join(result.guesses)
    return for_excel(csv_text([header, *body]))


def as_workbook(problem: Problem, result: Result) -> bytes:
    from openpyxl import Workbook
    from openpyxl.styles import PatternFill

    book, unit = Workbook(), problem.units.get("length")
    book.remove(book.active)
    _fill(book.create_sheet("Layout"), facility_rows(result, unit))
    _fill(flows := book.create_sheet("Flows"), flow_rows(problem, result))
    _fill(overview := book.create_sheet("Summary"), summary_rows(problem, result))
    shares = [
        *flows["F"],
        *(value for item, value in overview if item.value == "saving as a share"),
    ]
    if result.current:
        _fill(book.create_sheet("Moves"), move_rows(result, unit))
    if today_of(result).get("curve"):
        _fill(savings := book.create_sheet("Savings"), curve_rows(result, problem.units))
        _add_chart(savings)
        shares += savings["D"]
    for cell in shares:
        cell.number_format = "0.0%"
    for row in range(2, 2 + len(result.guesses)):
        book.active = overview  # The workbook opens on its guesses.
        for cell in overview[row]:
            cell.fill = PatternFill("solid", fgColor="FFF3D6")
    book.save(buffer := io.BytesIO())
    # A spreadsheet program drops the comment, so a plan that the user has worked on is theirs.
    with zipfile.ZipFile(buffer, "a") as archive:
        archive.comment = PLAN_MARK
    return buffer.getvalue()


def _add_chart(savings: Any) -> None:
    from openpyxl.chart import BarChart, Reference

    chart, last = BarChart(), savings.max_row
    chart.add_data(Reference(savings, min_col=3, min_row=1, max_row=last), titles_from_data=True)
    chart.set_categories(Reference(savings, min_col=1, min_row=2, max_row=last))
    chart.x_axis.title, chart.y_axis.title = "moves", savings["C1"].value
    chart.x_axis.delete = chart.y_axis.delete = chart.varyColors = False
    chart.legend = None
    savings.add_chart(chart, f"A{last + 2}")


def _fill(sheet: Any, rows: Rows) -> None:
    from openpyxl.styles import Alignment, Font

    for r, row in enumerate(rows, 1):
        for c, value in enumerate(row, 1):
            is_text = isinstance(value, str)
            cell = sheet.cell(r, c, printable(value)[:_LONGEST_CELL] if is_text else value)
            if is_text:
                cell.data_type, cell.number_format = "s", "@"  # Never a formula, date or error.
            if len(row) == 2:
                cell.alignment = Alignment("left", "top", wrap_text=True)
    for cell, column in zip(sheet[1], zip(*rows[:200], strict=True), strict=True):
        cell.font = Font(bold=True)
        if not any(isinstance(value, str) for value in column[1:2]):
            cell.alignment = Alignment("right")
        longest = max(len(value) if isinstance(value, str) else 8 for value in column)
        sheet.column_dimensions[cell.column_letter].width = min(longest + 3, 70)
    sheet.freeze_panes = "A2"
    sheet.sheet_properties.pageSetUpPr.fitToPage, sheet.page_setup.fitToHeight = True, 0


def _clean(value: float) -> float | int:
    """Without the noise that sums of decimals leave."""
    rounded = float(f"{value:.13g}")
    return int(rounded) if rounded.is_integer() and abs(rounded) < 1e15 else rounded
