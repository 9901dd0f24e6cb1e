"""The plan as a workbook or a CSV."""

import io
import zipfile
from typing import Any

import numpy as np

from ....common.instance import Instance
from ....common.result import Result
from ..exports import csv_text, for_excel
from ..kinds import PLAN_MARK
from ..table import printable
from ..tables import summary

Rows = list[list[Any]]  # The first is the header.

_MOST_FLOWS = 50_000
_LONGEST_CELL = 32_767


def facility_rows(result: Result) -> Rows:
    today = {f: place for place, f in enumerate((result.current or {}).get("order", ()), 1)}
    rows: Rows = [["place", "name", "length", "left edge", "centre", "right edge", "today's place"]]
    facilities = zip(result.order, result.labels, result.lengths, result.positions, strict=True)
    for place, (f, label, length, centre) in enumerate(facilities, 1):
        edges = [_clean(centre + side * length / 2) for side in (-1, 0, 1)]
        rows.append([place, label, _clean(length), *edges, today.get(f)])
    return rows


def flow_rows(instance: Instance, result: Result) -> Rows:
    """The dearest first. Distances are between centres."""
    given = instance.given_flows if result.backtracking else np.triu(instance.flows)
    i, j = np.nonzero(given)
    centres = np.array(result.positions)[np.argsort(result.order)]
    flows, distances = given[i, j], np.abs(centres[i] - centres[j])
    costs, total = flows * distances, result.upper_bound or 1.0
    rows: Rows = [["between", "and", "flow", "distance", "cost", "share of the cost"]]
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


def summary_rows(instance: Instance, result: Result) -> Rows:
    rows: Rows = [["item", "value"], *(["guess", guess] for guess in result.guesses)]
    rows += [["instance", result.instance], ["cost", result.upper_bound]]
    rows += [["lower bound", result.lower_bound], ["status", result.status]]
    if today := result.current:
        rows += [["today's cost", today["cost"]], ["saving", today["saving"]]]
        rows.append(["saving as a share", today["saving_share"]])
    rows += [["clearance", instance.clearance], ["length of the row", facility_rows(result)[-1][5]]]
    shown = ("cost", "bound", "today", "saving", "guess")
    return rows + [[title, text] for title, text in summary(result) if title not in shown]


def as_csv(result: Result) -> bytes:
    header, first, *others = rows = facility_rows(result)
    if result.guesses:  # In a column, so that the file stays one table.
        guesses = " | ".join(result.guesses)
        rows = [[*header, "guesses"], [*first, guesses], *([*row, None] for row in others)]
    return for_excel(csv_text(rows))


def as_workbook(instance: Instance, result: Result) -> bytes:
    from openpyxl import Workbook
    from openpyxl.styles import PatternFill

    book = Workbook()
    book.remove(book.active)
    _fill(book.create_sheet("Layout"), facility_rows(result))
    _fill(flows := book.create_sheet("Flows"), flow_rows(instance, result))
    _fill(overview := book.create_sheet("Summary"), summary_rows(instance, result))
    shares = [
        *flows["F"],
        *(value for item, value in overview if item.value == "saving as a share"),
    ]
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
