"""What one cell holds: nothing, a word, or a number in one of its spellings."""

import math
import re
from functools import cache
from itertools import chain, compress
from typing import NamedTuple

import numpy as np

from ....common.arrays import Floats, Ints
from ....common.names import key, tidy

Cell = str | float  # Only workbooks hold floats.

# A dash says "nothing", and NA "not known". As a flow, both are none.
EMPTY, DASH, MISSING, NUMBER, WORD = range(5)

_DASHES = re.compile(r":?[-‐‑‒–—―−]+:?|\.|[$€£] ?-|- ?[$€£]")
_MISSING = {"na", "n/a", "n.a.", "nan", "<na>", "null", "none"}
_SPACED_THOUSANDS = re.compile(r"(?<=\d)[ '’](?=\d{3}(?!\d))")
# Most cells of a large file, which cannot be read with a thousands mark.
_EVIDENT = re.compile(r"\d+(?:([.,])(?:\d\d?|\d{4,})(?:[eE][+-]?\d+)?)?", re.ASCII)
_DECIMAL = re.compile(r"\d+\.(?!\d{3}$)\d+(?:e[+-]\d+)?", re.ASCII)
_PLAIN_DIGITS = str.maketrans("０１２３４５６７８９．，−", "0123456789.,-")
_AMOUNT = re.compile(
    r"(?P<sign>[-−]?)(?P<before>[A-Z]{0,2}[$€£¥₹]|(?:USD|EUR|GBP|CHF) )? ?"
    r"(?P<figure>[-−+]?[\d.,]*\d(?:[\d.,'’ ]*\d)?) ?"
    r"(?P<after>[$€£¥₹%]|[^\W\d_]+\.?(?:(?:/| per | )[^\W\d_]+)?)?"
)
_MULTIPLIERS = {"k", "K", "M", "mio", "Mio", "Mio.", "bn", "e", "E", "thousand", "million", "Tsd"}
_WHOLE_FLOAT = re.compile(r"\d+\.0+|\d\.\d+[eE]\+\d\d", re.ASCII)
_MONTH = r"(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*\.?"
_MOMENT = re.compile(
    r"(?:[a-z]{3,9},? )?(?:\d{1,4}[-/.](?:\d\d?|[^\W\d]{3})[-/.]\d{1,4}(?:[ T,].*)?"
    rf"|{_MONTH} \d\d?\b.*\d{{4}}.*|\d\d?\.? {_MONTH},? \d{{4}}.*)|\d\d?:\d\d.*",
    re.IGNORECASE,
)


def _pattern(thousands: str, decimal: str) -> re.Pattern[str]:
    grouped = rf"[1-9]\d{{0,2}}(?:{thousands}\d{{2,3}})*{thousands}\d{{3}}"
    return re.compile(
        rf"[+-]?(?:(?:\d+|{grouped})(?:{decimal}\d*)?|{decimal}\d+)(?:[eE][+-]?\d+)?", re.ASCII
    )


_POINT, _COMMA = _pattern(",", r"\."), _pattern(r"\.", ",")


class Amount(NamedTuple):
    point: float  # Its value with a decimal point, or NaN.
    comma: float
    unit: str


def readings(cell: Cell) -> tuple[float, float]:
    """The value with a decimal point and with a decimal comma; NaN where there is none."""
    if isinstance(cell, float):
        shown = cell if cell.is_integer() else float(f"{cell:.15g}")  # 0.1 + 0.2 shows as 0.3.
        return shown, shown
    if evident := _EVIDENT.fullmatch(cell):
        if evident[1] == ",":
            return math.nan, float(cell.replace(",", "."))
        value = float(cell)
        return value, math.nan if evident[1] else value
    text = _SPACED_THOUSANDS.sub("", tidy(cell).translate(_PLAIN_DIGITS).removeprefix("'"))
    if text.startswith('="') and text.endswith('"'):  # How exports keep a cell as text.
        text = text[2:-1]
    return (
        float(text.replace(",", "")) if _POINT.fullmatch(text) else math.nan,
        float(text.replace(".", "").replace(",", ".")) if _COMMA.fullmatch(text) else math.nan,
    )


def amount(text: str) -> Amount | None:
    """A number with a currency or a unit, such as $30.00 or 4 m."""
    match = _AMOUNT.fullmatch(text) if len(text) < 60 else None
    if match is None or match["after"] in _MULTIPLIERS:
        return None
    point, comma = readings(match["sign"] + match["figure"])
    if math.isnan(point) and math.isnan(comma):
        return None
    if match["after"] == "%":  # As a workbook stores it.
        point, comma = (float(f"{value / 100:.15g}") for value in (point, comma))
    return Amount(point, comma, key((match["before"] or "") + (match["after"] or "")))


def name_key(text: str) -> str:
    """As `key`; and 7.0 is 7, since pandas and NumPy write whole numbers so."""
    is_whole = _WHOLE_FLOAT.fullmatch(text) and float(text).is_integer()
    return str(int(float(text))) if is_whole else key(text)


def is_moment(text: str) -> bool:
    return _MOMENT.fullmatch(text) is not None


class Cells:
    """A sheet's distinct cells by their codes, so that each is worked out once. 0 is empty."""

    def __init__(self, raw: list[Cell]) -> None:
        self._raw = raw
        self.point, self.comma = _all_readings(raw)
        self.kinds = np.full(len(raw), NUMBER, np.uint8)
        for code in np.flatnonzero(np.isnan(self.point) & np.isnan(self.comma)).tolist():
            self.kinds[code] = _kind(self.text(code))
        self.key = cache(lambda code: name_key(self.text(code)))

    def text(self, code: int) -> str:
        cell = self._raw[code]
        return tidy(cell) if isinstance(cell, str) else f"{cell:.15g}"

    def name(self, code: int) -> str:
        text = self.text(code)
        return self.key(code) if "e+" in text and self.kinds[code] == NUMBER else text

    def is_formula(self, code: int) -> bool:
        return self.kinds[code] == WORD and self.text(code).startswith("=")

    def keys(self, codes: Ints) -> set[str]:
        return {self.key(code) for code in np.unique(codes).tolist() if self.kinds[code] > DASH}

    def is_figure(self, code: int) -> bool:
        """A number, or what stands for one."""
        if self.kinds[code] != WORD:
            return bool(self.kinds[code] == NUMBER)
        return self.is_formula(code) or amount(self.text(code)) is not None

    def are_figures(self, codes: Ints) -> bool:
        """Whether most are numbers. "1 Kiln" and "2 Press" are not: they differ in their unit."""
        filled = codes[self.kinds[codes] > MISSING]
        sample = filled[:: len(filled) // 200 + 1].tolist()
        figures = [code for code in sample if self.is_figure(code)]
        units = {
            found.unit
            for code in figures
            if self.kinds[code] == WORD and (found := amount(self.text(code)))
        }
        return 2 * len(figures) >= len(sample) > 0 and len(units) <= max(2, len(figures) // 10)

    def are_moments(self, codes: Ints) -> bool:
        sample = codes[codes > 0][:20].tolist()
        return 2 * sum(is_moment(self.text(code)) for code in sample) > len(sample)

    def are_counting(self, codes: Ints) -> bool:
        """Whether they run 0, 1, 2, … or 1, 2, 3, …"""
        values = self.point[codes[self.kinds[codes] == NUMBER]]
        return (
            len(values) > max(1, len(codes) / 2)
            and values[0] in (0, 1)
            and bool((np.diff(values) == 1).all())
        )


def _all_readings(raw: list[Cell]) -> tuple[Floats, Floats]:
    """As `readings`. A large file is mostly decimals that all differ, so these go in bulk."""
    is_decimal = [type(cell) is str and _DECIMAL.fullmatch(cell) is not None for cell in raw]
    mask, both = np.array(is_decimal, bool), np.full((2, len(raw)), np.nan)
    both[0, mask] = np.fromiter(map(float, compress(raw, is_decimal)), float)
    rest = chain.from_iterable(map(readings, compress(raw, (~mask).tolist())))
    both[:, ~mask] = np.fromiter(rest, float).reshape(-1, 2).T
    return both[0], both[1]


def _kind(text: str) -> int:
    if not text:
        return EMPTY
    return DASH if _DASHES.fullmatch(text) else MISSING if text.lower() in _MISSING else WORD
