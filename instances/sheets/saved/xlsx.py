"""An xlsx workbook: its values by calamine, and from its XML what calamine leaves out.

To calamine, an error and a formula that was never computed are both an empty cell.
"""

import html
import io
import re
import warnings
from collections.abc import Iterable, Iterator
from itertools import chain, repeat
from typing import Any, NamedTuple
from xml.etree import ElementTree
from zipfile import ZipFile

from ....common.errors import InputError
from ..cells.contents import Cell
from ..cells.grid import MAX_CELLS, Grid, column_number, make_grid, parse_span

_MOST_ROWS = 1_048_576
_PLACE = re.compile(rb"""\br=["']([A-Z]{1,3})(\d+)""")
_SPECIAL = re.compile(rb"""<f[ >/]|t=["'][eb]["']""")
_CELL = re.compile(rb"<c\b([^>]*)>(?:\s*<f\b[^>]*?(?:/>|>([^<]*)</f>)())?\s*(?:<v\b[^>]*>([^<]*))?")
_HIDDEN = re.compile(rb"""hidden=["'](?:1|true)""")


class _Special(NamedTuple):
    """A formula, an error or a truth value."""

    row: int
    column: int
    type: bytes
    formula: str | None
    value: str | None


def read_xlsx(archive: ZipFile, data: bytes) -> list[Grid]:
    from python_calamine import CalamineWorkbook

    book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    contents = archive.read("xl/workbook.xml")
    sheets = list(_sheets(archive, contents))
    specials = [list(_specials(xml)) for _, _, xml in sheets]
    # XlsxWriter (calcId 124519), and so pandas, stores 0 for each formula that it is given no value
    # for, and asks the reader to compute them. Of other writers, only zeros throughout show it.
    values = {cell.value for own in specials for cell in own if cell.formula is not None}
    zeros_are_unset = bool(re.search(rb"""fullCalcOnLoad=["'](1|true)""", contents)) and (
        b'calcId="124519"' in contents or values <= {None, "", "0"}
    )
    grids = []
    for (title, is_hidden, xml), own in zip(sheets, specials, strict=True):
        if _fits_a_rectangle(xml):
            rows: Iterable[list[Any]] = _rows(book.get_sheet_by_name(title))
        else:
            rows = _scattered_rows(data, title)
        corrected = _corrected(rows, own, zeros_are_unset)
        grids.append(make_grid(corrected, title=title, is_hidden=is_hidden, **_layout(xml)))
    return grids


def _sheets(archive: ZipFile, contents: bytes) -> Iterator[tuple[str, bool, bytes]]:
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    targets = {link.get("Id"): link for link in links}
    for sheet in ElementTree.fromstring(contents).iterfind(".//{*}sheet"):
        link = targets[next(value for name, value in sheet.items() if name.endswith("}id"))]
        if link.get("Type", "").endswith("/worksheet"):
            target = link.get("Target", "")
            xml = archive.read(target[1:] if target.startswith("/") else f"xl/{target}")
            if prefix := re.search(rb"<(\w+:)worksheet\b", xml[:2000]):
                xml = xml.replace(b"<" + prefix[1], b"<").replace(b"</" + prefix[1], b"</")
            yield sheet.get("name", ""), sheet.get("state", "visible") != "visible", xml


def _specials(xml: bytes) -> Iterator[_Special]:
    last = -1
    for found in _SPECIAL.finditer(xml, max(xml.find(b"<sheetData"), 0), xml.rfind(b"</sheetData")):
        start = xml.rfind(b"<c ", 0, found.start() + 1)
        if start > last and (cell := _CELL.match(xml, start)):
            last, place = start, _PLACE.search(cell[1])
            if place is None:
                raise InputError("its formulas have no addresses; save it again in a spreadsheet")
            kind = re.search(rb"""\bt=["'](\w+)""", cell[1])
            formula = None if cell[3] is None else html.unescape((cell[2] or b"").decode())
            row, column = int(place[2]), column_number(place[1].decode())
            value = None if cell[4] is None else cell[4].decode().strip()
            yield _Special(row, column, kind[1] if kind else b"n", formula, value)


def _corrected(
    rows: Iterable[list[Any]], specials: list[_Special], zeros_are_unset: bool
) -> Iterator[list[Cell]]:
    texts: dict[int, dict[int, str]] = {}
    for row, column, kind, formula, value in specials:
        is_unset = (kind, value) in ((b"n", None), (b"n", ""), (b"str", None))
        if formula is not None and (is_unset or (zeros_are_unset and value == "0")):
            texts.setdefault(row, {})[column] = f"={formula}"
        elif value and kind in (b"e", b"b"):
            texts.setdefault(row, {})[column] = {"0": "FALSE", "1": "TRUE"}.get(value, value)
    last = min(max(texts, default=0), _MOST_ROWS)
    for number, values in enumerate(chain(rows, repeat(None)), 1):
        if values is None and number > last:
            return
        cells = values or []
        if not set(map(type, cells)) <= {str, float}:
            cells = list(map(_cell, cells))
        for column, text in texts.get(number, {}).items():
            cells += [""] * (column - len(cells))
            cells[column - 1] = text
        yield cells


def _cell(value: Any) -> Cell:
    if isinstance(value, int | float):
        return float(value)
    return "" if value is None else str(value)


def _rows(sheet: Any) -> Iterator[list[Any]]:
    if sheet.start is not None:
        indent = [""] * sheet.start[1]
        yield from (indent + row for row in sheet.iter_rows())


def _fits_a_rectangle(xml: bytes) -> bool:
    """Calamine fills the rectangle around all cells, and ends the process if it cannot."""
    columns = set(re.findall(rb"""r=["']([A-Z]+)""", xml))
    width = max((column_number(letters.decode()) for letters in columns), default=1)
    digits = len(str(MAX_CELLS // width))  # Only rows with as many digits can be too far down.
    rows = re.findall(rb"""r=["'][A-Z]*(\d{%d,})""" % digits, xml)
    height = max(map(int, rows), default=1)
    if height > _MOST_ROWS:
        raise InputError(f"a sheet has a row {height}, which no workbook can have")
    return width * height <= MAX_CELLS


def _scattered_rows(data: bytes, title: str) -> Iterator[list[Any]]:
    from openpyxl import load_workbook

    with warnings.catch_warnings(action="ignore"):  # About styles, which we never read.
        sheet = load_workbook(io.BytesIO(data), read_only=True, data_only=True)[title]
    sheet.reset_dimensions()
    return map(list, sheet.iter_rows(values_only=True))


def _layout(xml: bytes) -> dict[str, Any]:
    rows: set[int] = set()
    columns: set[int] = set()
    for found in _HIDDEN.finditer(xml):
        tag = xml[xml.rfind(b"<", 0, found.start()) : xml.find(b">", found.start())]
        values = {name: int(value) for name, value in re.findall(rb"""(\w+)=["'](\d+)["']""", tag)}
        if tag.startswith(b"<row") and b"r" in values:
            rows.add(values[b"r"])
        elif tag.startswith(b"<col "):
            columns.update(range(values[b"min"], min(values[b"max"], 16_384) + 1))
    merged = re.findall(rb"""<mergeCell ref=["']([A-Z]+\d+:[A-Z]+\d+)""", xml)
    return {
        "merged": tuple(parse_span(span.decode()) for span in merged),
        "hidden_rows": frozenset(rows),
        "hidden_columns": frozenset(columns),
    }
