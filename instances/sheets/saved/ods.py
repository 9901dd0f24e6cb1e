"""An OpenDocument spreadsheet. Calamine gives neither its merged cells nor its errors."""

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import repeat
from xml.etree.ElementTree import Element, iterparse
from zipfile import ZipFile

from ....common.errors import InputError
from ..cells.contents import Cell
from ..cells.grid import Grid, Span, check_cells, make_grid

_OFFICE, _TABLE, _TEXT, _STYLE = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}"
    for name in ("office", "table", "text", "style")
)
_MOST_HIDDEN = 100_000  # The empty rows down to a sheet's end may be hidden too.
_ERROR = re.compile(r"#[^\W\d]|Err:\d")  # In any language: #N/A, #WERT!, Err:502.

Events = Iterator[tuple[str, Element]]


def read_ods(archive: ZipFile) -> list[Grid]:
    if b"spreadsheet" not in archive.read("mimetype"):
        raise InputError("is an OpenDocument file, but no spreadsheet")
    events = iterparse(archive.open("content.xml"), ("start", "end"))
    grids, hiding_styles = [], set()
    for event, element in events:
        if event == "end" and element.tag == f"{_STYLE}style":
            if any(own.get(f"{_TABLE}display") == "false" for own in element):
                hiding_styles.add(element.get(f"{_STYLE}name"))
        elif event == "start" and element.tag == f"{_TABLE}table":
            title, style = element.get(f"{_TABLE}name", ""), element.get(f"{_TABLE}style-name")
            grid = _Sheet(events).grid()
            grids.append(replace(grid, title=title, is_hidden=style in hiding_styles))
    return grids


class _Sheet:
    def __init__(self, events: Events) -> None:
        self._events = events
        self._merged: list[Span] = []
        self._hidden: dict[str, set[int]] = {"rows": set(), "columns": set()}
        self._counts = {"rows": 0, "columns": 0}

    def grid(self) -> Grid:
        grid = make_grid(self._rows())
        rows, columns = map(frozenset, self._hidden.values())
        return replace(grid, merged=tuple(self._merged), hidden_rows=rows, hidden_columns=columns)

    def _rows(self) -> Iterator[list[Cell]]:
        given = 0
        for event, element in self._events:
            if event == "start":
                continue
            if element.tag == f"{_TABLE}table":
                return
            if element.tag == f"{_TABLE}table-column":
                self._count("columns", element)
            elif element.tag == f"{_TABLE}table-row":
                before, times = self._counts["rows"], self._count("rows", element)
                if cells := self._cells(element, before + 1):
                    check_cells(max(before, times * len(cells)))
                    yield from repeat([], before - given)
                    yield from repeat(cells, times)
                    given = before + times
                element.clear()

    def _count(self, what: str, element: Element) -> int:
        first = self._counts[what] + 1
        times = int(element.get(f"{_TABLE}number-{what}-repeated", 1))
        self._counts[what] += times
        if element.get(f"{_TABLE}visibility", "visible") != "visible":
            self._hidden[what].update(range(first, first + min(times, _MOST_HIDDEN)))
        return times

    def _cells(self, row: Element, number: int) -> list[Cell]:
        cells: list[Cell] = []
        column = 0
        for element in row:
            times = int(element.get(f"{_TABLE}number-columns-repeated", 1))
            down = int(element.get(f"{_TABLE}number-rows-spanned", 1))
            across = int(element.get(f"{_TABLE}number-columns-spanned", 1))
            if down * across > 1:
                self._merged.append(Span(number, column + 1, number + down - 1, column + across))
            if element.tag == f"{_TABLE}table-cell" and (value := _value(element)) != "":
                check_cells(column + times)
                cells += [""] * (column - len(cells)) + [value] * times
            column += times
        return cells


def _value(cell: Element) -> Cell:
    kind, formula = cell.get(f"{_OFFICE}value-type"), cell.get(f"{_TABLE}formula")
    is_number = kind in ("float", "percentage", "currency")
    value = cell.get(f"{_OFFICE}value" if is_number else f"{_OFFICE}{kind}-value", "")
    if is_number and value and float(value):
        return float(value)
    for space in cell.iter(f"{_TEXT}s"):
        space.text = " "
    paragraphs = cell.findall(f"{_TEXT}p")
    text = " ".join("".join(paragraph.itertext()) for paragraph in paragraphs)
    # An error, and a formula that was never computed, may both be saved as the number 0.
    if formula and not paragraphs and (is_number or kind is None):
        return "=" + formula.partition("=")[2]
    if value and (is_number or kind in ("boolean", "date")) and not _ERROR.match(text):
        return 0.0 if is_number else value.upper()
    return text or value
