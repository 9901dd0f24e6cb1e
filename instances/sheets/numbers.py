"""Numbers as they are spelled in a sheet: decimal commas, thousands marks, dashes for nothing."""

import re
from collections.abc import Iterable
from typing import Literal

from ...common.errors import InputError
from ...common.instance import flow_fault, is_flow, is_length, length_fault
from .grid import Cell, Grid, Row

Decimal = Literal["auto", "point", "comma"]

_NOTHING = {"", "-", "--", "‐", "‑", "‒", "–", "—", "―", "−", "."}
_SPACED_THOUSANDS = re.compile(r"(?<=\d)[ '’](?=\d{3}(?!\d))")


def _pattern(thousands: str, decimal: str) -> re.Pattern[str]:
    grouped = rf"[1-9]\d{{0,2}}(?:{thousands}\d{{2,3}})*{thousands}\d{{3}}"
    return re.compile(
        rf"[+-]?(?:(?:\d+|{grouped})(?:{decimal}\d*)?|{decimal}\d+)(?:[eE][+-]?\d+)?", re.ASCII
    )


_POINT, _COMMA = _pattern(",", r"\."), _pattern(r"\.", ",")


def readings(cell: Cell) -> dict[str, float]:
    """The cell's value under each convention that can read it."""
    if isinstance(cell, float) or (cell.isascii() and cell.isdigit()):
        return {"point": float(cell), "comma": float(cell)}
    text, values = _SPACED_THOUSANDS.sub("", cell.replace("−", "-").removeprefix("'")), {}
    if _POINT.fullmatch(text):
        values["point"] = float(text.replace(",", ""))
    if _COMMA.fullmatch(text):
        values["comma"] = float(text.replace(".", "").replace(",", "."))
    return values


def is_blank(cell: Cell) -> bool:
    return cell in _NOTHING


class Numbers:
    """Reads one sheet's cells. Those that only one convention fits decide for cells like 1.200."""

    def __init__(self, grid: Grid, cells: Iterable[Cell], decimal: Decimal) -> None:
        self._grid = grid
        self._readings = {cell: readings(cell) for cell in set(cells)}
        shown = {next(iter(values)) for values in self._readings.values() if len(values) == 1}
        self._stated = decimal != "auto"
        self._convention: str | None = None
        if self._stated:
            self._convention = decimal
        elif len(shown) == 1:
            self._convention = shown.pop()
        elif not shown and grid.delimiter == ",":
            self._convention = "point"

    def flow(self, row: Row, column: int) -> float:
        value = 0.0 if is_blank(row.at(column)) else self.value(row, column)
        if not is_flow(value):
            raise self._grid.fault(row, column, flow_fault(value))
        return value

    def length(self, row: Row, column: int) -> float:
        if is_blank(row.at(column)):
            raise self._grid.fault(row, column, "the length is missing")
        if not is_length(value := self.value(row, column)):
            raise self._grid.fault(row, column, length_fault(value))
        return value

    def value(self, row: Row, column: int) -> float:
        cell = row.at(column)
        values = self._readings.get(cell) or readings(cell)
        if self._convention in values:
            return values[self._convention]
        if len(set(values.values())) == 1 and not self._stated:
            return next(iter(values.values()))
        raise self._fault(row, column, values)

    def _fault(self, row: Row, column: int, values: dict[str, float]) -> InputError:
        text = row.text(column)[:40]
        if len(values) == 2:
            cause = f"'{text}' could be {values['point']:g} or {values['comma']:g}; "
            cause += "say which with --decimal point or --decimal comma"
        elif text.startswith("="):
            cause = f"the formula '{text}' has no value; open and save the file in a spreadsheet"
        else:
            cause = f"'{text}' is not a number" + f" with a decimal {self._convention}" * bool(
                values
            )
        return self._grid.fault(row, column, cause)
