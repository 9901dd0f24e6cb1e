"""An instance as a workbook that a user can correct, and that `own_workbook` reads back."""

import io
import re
import zipfile
from collections.abc import Sequence
from typing import Any

import numpy as np

from ..common.errors import InputError
from ..common.instance import Instance
from ..common.outputs import Kind
from . import own_workbook as own
from .planning.saved_today import saved_today, written
from .text import MAX_FILE_BYTES

# A spreadsheet program drops the archive's comment, so a workbook that was corrected is the user's.
WORKBOOK = Kind("saved workbook", lambda head: head.endswith(own.MARK.encode()))

Rows = list[Sequence[Any]]  # The first is the header.

_MOST_ROWS = 1_048_576
_TOO_LARGE = "its flows are too many for a workbook; srflp.save writes any instance as .json"
_NOTES = (
    f"{own.FLOWS}: rows of the same two facilities add up, whichever their direction.",
    f"{own.FACILITIES}: each one that a flow or a rule names must stand here. "
    f"{own.TODAY} counts from the left, and is empty for a new one, or for all.",
    f"{own.RULES}: first, last, place, before, directly-before, together, apart or stay.",
    "The clearance is the gap between neighbours, in the unit of the lengths.",
    "Change, add, delete or sort rows as you like. Keep the sheets' names and their headings.",
)


def workbook_bytes(instance: Instance) -> bytes:
    from openpyxl import Workbook

    labels = instance.names or range(1, instance.n + 1)
    tables = {
        own.FLOWS: _flow_rows(instance, labels),
        own.FACILITIES: _facility_rows(instance, labels),
        own.RULES: _rule_rows(instance, labels),
        own.ABOUT: _about_rows(instance),
    }
    book = Workbook(write_only=True)
    for title, rows in tables.items():
        _fill(book.create_sheet(title), rows)
    book.save(buffer := io.BytesIO())
    with zipfile.ZipFile(buffer, "a") as archive:
        if sum(part.file_size for part in archive.infolist()) > MAX_FILE_BYTES:
            raise InputError(_TOO_LARGE)
        archive.comment = own.MARK.encode()
    return buffer.getvalue()


def _flow_rows(instance: Instance, labels: Sequence[Any]) -> Rows:
    """Each direction as it was given, unless the two were one flow written twice."""
    flows = instance.given_flows
    if not instance.adds_directions and ((flows > 0) & (flows.T > 0)).any():
        flows = np.triu(instance.flows)
    if np.count_nonzero(flows) >= _MOST_ROWS:
        raise InputError(_TOO_LARGE)
    pairs = np.argwhere(flows).tolist()
    return [own.FLOW_HEADINGS, *((labels[i], labels[j], flows[i, j]) for i, j in pairs)]


def _facility_rows(instance: Instance, labels: Sequence[Any]) -> Rows:
    order, lefts, _, _ = saved_today(instance)
    columns: dict[str, dict[int, Any]] = {own.TODAY: {f: at for at, f in enumerate(order, 1)}}
    if lefts:
        columns[own.LEFT_EDGE] = dict(zip(order, map(written, lefts), strict=True))
    if instance.marked_fixed:  # So that the question stays open.
        columns[own.FIXED] = {f: "yes" for marked in instance.marked_fixed.values() for f in marked}
    rows = (
        (labels[f], length, *(column.get(f) for column in columns.values()))
        for f, length in enumerate(instance.lengths)
    )
    return [(*own.FACILITY_HEADINGS, *columns), *rows]


def _rule_rows(instance: Instance, labels: Sequence[Any]) -> Rows:
    most = max([2, *(len(rule.facilities) for rule in instance.rules)])
    rows: Rows = [(own.RULE, *(f"{own.MEMBER} {at + 1}" for at in range(most)), own.VALUE)]
    notes = [instance.rule_notes.get(rule.row(instance.names)) for rule in instance.rules]
    for kind, facilities, value in instance.rules:
        members = [labels[f] for f in facilities]
        rows.append((kind, *members, *[None] * (most - len(members)), value))
    if any(notes):
        return [(*row, note) for row, note in zip(rows, [own.NOTE, *notes], strict=True)]
    return rows


def _about_rows(instance: Instance) -> Rows:
    """What was assumed goes without its flags, which were for the other file."""
    _, _, ends, gone = saved_today(instance)
    return [
        own.ABOUT_HEADINGS,
        ("Format", f"{own.MARK} {own.FORMAT}"),
        ("Name", instance.name),
        ("Clearance", instance.clearance),
        *((title, instance.units[of]) for of, title in own.UNITS.items() if of in instance.units),
        *zip(own.ENDS, map(written, ends), strict=False),
        *((own.GONE, name) for name in gone),
        *(("Assumed", f"{guess.partition('. If so, say ')[0]}.") for guess in instance.guesses),
        *(("Note", f"When it was read: {note}.") for note in instance.notes),
        *(("Note", note) for note in _NOTES),
    ]


def _fill(sheet: Any, rows: Rows) -> None:
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.styles import Alignment, Font, PatternFill
    from openpyxl.utils import get_column_letter

    def cell(value: Any) -> Any:
        is_text = isinstance(value, str)
        if not is_text and not is_about and (value is None or _fits_a_cell(value)):
            return value
        # A spreadsheet keeps 15 digits of a number, and all of a text.
        as_text = is_text or not _fits_a_cell(value)
        made = WriteOnlyCell(sheet, _escaped(str(value)) if as_text else value)
        if as_text:
            made.data_type = "s"  # Never a formula or an error.
        if is_text:
            made.number_format = "@"  # So that 007 stays when the cell is edited.
        if is_about or not is_text:
            made.alignment = Alignment("left" if is_about else "right", "top", wrap_text=is_about)
        return made

    is_about, header = sheet.title == own.ABOUT, []
    for at, column in enumerate(zip(*rows[:1000], strict=True), 1):
        longest = max(len(str(value)) for value in column)
        sheet.column_dimensions[get_column_letter(at)].width = min(max(longest + 4, 12), 90)
        header.append(title := cell(column[0]))
        title.font, title.fill = (
            Font(name="Calibri", size=11, bold=True),
            PatternFill("solid", fgColor="DFE7EF"),
        )
        is_figure = column[0] in (
            own.FLOW_HEADINGS[2],
            own.FACILITY_HEADINGS[1],
            own.TODAY,
            own.LEFT_EDGE,
            own.VALUE,
        )
        title.alignment = Alignment("right" if is_figure else "left")
    sheet.freeze_panes = "A2"
    sheet.append(header)
    for row in rows[1:]:
        sheet.append(list(map(cell, row)))


def _fits_a_cell(value: float) -> bool:
    return bool(float(f"{value:.15g}") == value)


def _escaped(text: str) -> str:
    """XML has no control characters. The format spells them _x0001_, and so must guard that too."""
    special = r"[\x00-\x1f\ufffe\uffff]|_(?=x[0-9a-fA-F]{4}_)"
    return re.sub(
        special, lambda found: f"_x{ord(found[0]):04X}_", text.encode(errors="replace").decode()
    )
