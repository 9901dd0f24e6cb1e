"""Rules from a text, a workbook or a sheet, as rows that `Instance` takes."""

import re
from collections.abc import Iterable, Sequence
from difflib import get_close_matches
from pathlib import Path
from typing import Any

from ...common.errors import InputError
from ...common.names import key, tidy
from ...common.rules.rule import EXAMPLES, kind_of, split_row
from ..account import Account, counted, quoted
from ..foreign import refuse_foreign_bytes
from ..parsed import Stated
from ..request import NO_COLUMN, Request
from ..sheets.cells.grid import Grid
from ..sheets.columns import headings
from ..sheets.columns.headings import means
from ..sheets.columns.roles import ROOM, Fit, columns_flag
from ..sheets.saved.workbooks import is_workbook, read_workbook
from ..text import decode, read_bytes

# Columns are read in this order, and from left to right where their headings do not say.
_KIND, _FIRST, _OTHER, _VALUE, _REMARK = range(5)
_KINDS = r"(rule|constraint)s?( (kind|type))?|kind|type"
_FIRSTS = r"(facility|machine|department)( ?[a1])?|a|left"


def is_rule_sheet(sheet: Grid) -> bool:
    """One of that name with only prose in it is passed over like any other."""
    return key(sheet.title) == "rules" and any(_is_rule(row) for _, row in _sheet_rows(sheet))


def rules_in_sheet(sheet: Grid, request: Request, account: Account) -> list[Stated]:
    rules = _from_rows(_sheet_rows(sheet), request, account)
    account.use(sheet.claim(slice(None), slice(None)), counted(len(rules), "rule"))
    return rules


def read_rule_file(path: Path, request: Request, account: Account) -> list[Stated]:
    try:
        refuse_foreign_bytes(data := read_bytes(path))
        rules = (
            _from_workbook(data, request, account)
            if is_workbook(data)
            else _from_text(decode(data, request.encoding), request, account)
        )
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    account.use(path.name, counted(len(rules), "rule"))
    if not rules:
        account.warn(f"{path.name} holds no rules")
    return [rule._replace(where=f"{path}: {rule.where}") for rule in rules]


def _from_workbook(data: bytes, request: Request, account: Account) -> list[Stated]:
    sheets = [sheet for sheet in read_workbook(data)[1] if sheet.height]
    chosen = [sheet for sheet in sheets if key(sheet.title) == "rules"] or sheets
    if len(chosen) != 1:
        raise InputError("name the sheet that holds the rules 'Rules'")
    return _from_rows(_sheet_rows(chosen[0]), request, account)


def _sheet_rows(sheet: Grid) -> list[tuple[str, list[str]]]:
    return [
        (f"row {n} of sheet '{sheet.title}'", sheet.texts(at)) for at, n in enumerate(sheet.rows)
    ]


def _from_text(text: str, request: Request, account: Account) -> list[Stated]:
    if not text.strip():
        raise InputError("the file is empty")
    # A quoted cell may hold line breaks.
    text = re.sub(r'(?m)(?:^|(?<=[,;\t]))"(?>(?:[^"]|"")*)"', lambda cell: tidy(cell[0]), text)
    lines = [(f"line {n}", line) for n, line in enumerate(text.splitlines(), 1)]
    lines = [(where, line) for where, line in lines if not re.match(r"(?i)\s*(#|$|sep=.$)", line)]
    words = [word for _, line in lines for word in re.findall(r"[^\s,;]+", line.partition("#")[0])]
    if words and all(word.isascii() and word.isdigit() and len(word) < 9 for word in words):
        return _from_counts(list(map(int, words)))
    # A line without separators may be a title, which is split only if it starts like a rule.
    rows = [
        (where, split_row(line) if re.search(r"[,;\t|]", line) else [line]) for where, line in lines
    ]
    return _from_rows(rows, request, account)


def _from_counts(numbers: list[int]) -> list[Stated]:
    """The literature's format: three counts, and then that many pairs of each kind, from 0."""
    counts, rest = numbers[:3], numbers[3:]
    if len(counts) < 3 or len(rest) != 2 * sum(counts):
        raise InputError(
            "a file of numbers needs three counts, and then that many pairs; "
            f"the counts ask for {2 * sum(counts)} numbers, and {len(rest)} follow"
        )
    kinds = [
        k
        for k, count in zip(("place", "before", "directly-before"), counts, strict=True)
        for _ in range(count)
    ]
    pairs = zip(kinds, rest[::2], rest[1::2], strict=True)
    return [Stated(f"the pair '{a} {b}'", (kind, a + 1, b + 1), True) for kind, a, b in pairs]


def _from_rows(
    rows: Iterable[tuple[str, list[str]]], request: Request, account: Account
) -> list[Stated]:
    rules: list[Stated] = []
    header: list[str] = []
    for where, row in rows:
        if not _is_rule(row) and sum(map(bool, row)) > 1 and any(means(t, _KINDS) for t in row):
            header = row
            continue
        headed = list(zip([*header, *[""] * len(row)], map(str.strip, row), strict=False))
        roles = [(_role(heading, cell, request, account), cell) for heading, cell in headed if cell]
        cells = [cell for role, cell in sorted(roles, key=lambda own: own[0]) if role != _REMARK]
        if not cells or cells[0].startswith("#"):
            continue
        if len(cells) == 1 and not _is_rule(cells) and kind_of(cells[0]) not in EXAMPLES:
            account.pass_over(where, quoted(cells[0]))
            if rules or header:
                account.warn(f"{where} is no rule, and was passed over: {quoted(cells[0])}")
        else:
            notes = [cell for heading, cell in headed if cell and means(heading, headings.REMARK)]
            rules.append(
                Stated(where, cells[0] if len(cells) == 1 else cells, note="; ".join(notes))
            )
    return rules


def _role(heading: str, cell: str, request: Request, account: Account) -> int:
    """A word under an unknown heading must be a facility's name, so only a number is in doubt."""
    if means(heading, _KINDS, _FIRSTS):
        return _KIND if means(heading, _KINDS) else _FIRST
    stated, fit = request.columns.get(ROOM.name), ROOM.fit(heading)
    is_number = bool(re.match(r"[\d.,]+( ?[^\W\d]+)?$", cell))
    if key(heading) == key(stated) if stated else fit == Fit.LISTED:
        return _VALUE
    if not heading or means(heading, headings.SOME_FACILITY, "b|right|first|second|other|with"):
        return _OTHER
    if fit == Fit.OTHER or (stated and is_number):
        if is_number and not stated and not means(heading, headings.IDENTIFIER):
            account.warn(f"the rules' column {quoted(heading)} was passed over; all rules hold")
        return _REMARK
    if is_number:
        otherwise = f"it is a remark ({columns_flag({ROOM.name: NO_COLUMN})})"
        assumed = f"the rules' column {quoted(heading)} was taken for {ROOM.noun}"
        account.guess(assumed, otherwise, columns_flag({ROOM.name: heading}))
    return _OTHER


def _is_rule(row: Sequence[Any]) -> bool:
    """Or a slip for one, which must be refused and not passed over."""
    cells = [cell for cell in row if cell.strip()]
    cells = split_row(cells[0]) if len(cells) == 1 else cells
    return len(cells) > 1 and bool(get_close_matches(kind_of(cells[0])[:30], EXAMPLES, 1, 0.75))
