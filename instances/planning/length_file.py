"""Lengths from outside the file of flows: a second file, a mapping, or one for all."""

import re
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from ...common.errors import InputError
from ...common.names import tidy
from ..account import Account, Entry
from ..formats import sheets_of
from ..parsed import Parsed
from ..request import Request
from ..sheets.cells.contents import NUMBER, WORD, name_key
from ..sheets.cells.numbers import Numbers
from ..sheets.lengths.choice import find_lengths, with_lengths
from ..sheets.lengths.tables import headed_lengths
from ..sheets.reader import close_account
from ..sheets.table import Lengths
from ..text import read_bytes

GivenLengths = str | Path | float | Mapping[Any, float]


class SameLength:
    files: tuple[Path, ...] = ()

    def __init__(self, length: float) -> None:
        self._length = length
        self.known: set[str] = set()

    def apply(self, parsed: Parsed, account: Account) -> Parsed:
        account.lengths_from = f"--lengths {self._length:g}"
        return parsed._replace(lengths=np.full(len(parsed.flows), self._length))


class NamedLengths:
    files: tuple[Path, ...] = ()

    def __init__(self, lengths: Mapping[Any, float]) -> None:
        self._lengths = Lengths({tidy(k): v for k, v in lengths.items()}, "a mapping", "", {})
        self.known = set(map(name_key, self._lengths.values))

    def apply(self, parsed: Parsed, account: Account) -> Parsed:
        return with_lengths(parsed, [self._lengths], account)


class LengthFile:
    def __init__(self, given: str | Path, request: Request) -> None:
        self.files: tuple[Path, ...] = (Path(given).expanduser(),)
        self._given, self._request, self._account = given, request, Account()
        try:
            self._sheets = sheets_of(read_bytes(self.files[0]), request, self._account)
        except InputError as error:
            raise InputError(f"{given}: {error}") from None
        self._headed = [table for own in self._sheets for table in headed_lengths(own, request)]
        self.known = {name for table in self._headed for name in table.known()}
        if not self._headed and len(self._sheets) == 1:
            sheet = self._sheets[0]
            self.known = sheet.cells.keys(sheet.codes[sheet.kinds == WORD]) - {"total"}

    def apply(self, parsed: Parsed, account: Account) -> Parsed:
        own, name = self._account, self.files[0].name
        try:
            found = self._in_order(parsed) or find_lengths(
                parsed, self._headed, self._sheets, self._request, own, may_ask=True
            )
            if not found:
                raise InputError(
                    f"expected names like '{parsed.labels()[0]}', and a column headed 'Length'"
                )
            parsed = with_lengths(parsed, found, own)
        except InputError as error:
            raise InputError(f"{self._given}: {error}") from None
        close_account(self._sheets, own)
        for part in ("used", "checked", "passed_over"):
            entries: list[Entry] = getattr(own, part)
            getattr(account, part).extend(e._replace(where=f"{name}, {e.where}") for e in entries)
        account.warnings += own.warnings
        account.guesses += own.guesses
        account.units |= own.units
        account.fixed |= {f"{column} of {name}": names for column, names in own.fixed.items()}
        if own.positions_in:
            account.positions_in = f"{own.positions_in} of {name}"
        account.lengths_from = f"{own.lengths_from} in {name}"
        return parsed

    def _in_order(self, parsed: Parsed) -> list[Lengths]:
        """Numbers alone, one for each facility of a matrix without names."""
        sheet = self._sheets[0].turned() if self._sheets and self._sheets[0].height == 1 else None
        sheet = sheet or next(iter(self._sheets), None)
        if parsed.names or sheet is None or sheet.width != 1 or len(self._sheets) > 1:
            return []
        rows = np.arange(int(sheet.kinds[0, 0] != NUMBER), sheet.height)
        if len(rows) != len(parsed.flows):
            raise InputError(f"it holds {len(rows)} lengths for {len(parsed.flows)} facilities")
        values = Numbers(sheet, sheet.codes, self._request).lengths(rows, 0).tolist()
        self._account.use(sheet.claim(slice(None)), "lengths, in the order of the matrix")
        return [Lengths(dict(zip(parsed.labels(), values, strict=True)), "the numbers", "", {})]


def given_lengths(
    lengths: GivenLengths | None, request: Request
) -> SameLength | NamedLengths | LengthFile | None:
    if lengths is None:
        return None
    if isinstance(lengths, Mapping):
        return NamedLengths(lengths)
    if not isinstance(lengths, str | Path) or re.fullmatch(r"\d*\.?\d+", str(lengths)):
        return SameLength(float(str(lengths)))
    return LengthFile(lengths, replace(request, format="auto"))
