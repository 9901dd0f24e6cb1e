"""Today's layout from a file: one facility a line, one line of them, or a table's column."""

import re
from contextlib import suppress
from itertools import dropwhile
from math import isfinite
from pathlib import Path

from ...common.decimals import parse_number
from ...common.errors import InputError
from ...common.names import Directory, key
from ...common.problem import Problem
from ...common.rules.rule import split_row
from ..account import Account, quoted, some
from ..foreign import refuse_foreign_bytes
from ..sheets.columns import headings
from ..sheets.columns.headings import means
from ..sheets.saved.workbooks import is_workbook, read_workbook
from ..text import decode, read_bytes

_NAMES = re.compile(
    r"(facility|machine|department|station|object)( name)?|names?|facilities|machines|objects"
)
_HEADINGS = re.compile(r".*(order|layout|today|current|left to right|sequence).*")


def read_order(path: Path, instance: Problem, encoding: str | None, account: Account) -> list[str]:
    refuse_foreign_bytes(data := read_bytes(path))
    directory = Directory(instance.names, n := len(instance.labels))
    if is_workbook(data):
        sheet = read_workbook(data)[1][0]
        rows = [sheet.texts(row) for row in range(sheet.height)]
    else:
        lines = [line.strip() for line in decode(data, encoding).splitlines()]
        lines = [t for t in lines if _is_known(t, directory) or not re.match(r"(?i)#|$|sep=.$", t)]
        is_single = len(lines) == 1
        rows = [
            split_row(line)
            if (is_single or re.search(r'[,;\t|]|^"', line)) and not _is_known(line, directory)
            else [line]
            for line in lines
        ]
    rows = [row for row in rows if any(map(str.strip, row))]
    cells = [[cell for cell in row if cell.strip()] for row in rows]
    if not rows or (len(cells[0]) == 1 and key(cells[0][0]) == "place"):
        raise InputError(f"it names no {instance.noun}")
    if len(rows) == 1 or all(len(row) == 1 for row in cells):
        names = [cell for row in cells for cell in row]
        is_heading = names and (
            len(names) > n or _NAMES.fullmatch(key(names[0])) or _HEADINGS.fullmatch(key(names[0]))
        )
        return names[1:] if is_heading and not _is_known(names[0], directory) else names
    names = _from_table(rows, path, instance.noun, account)
    # Our own CSV puts an apostrophe before a name that looks like a formula.
    return [name if _is_known(name, directory) else name.removeprefix("'") for name in names]


def _is_known(text: str, directory: Directory) -> bool:
    with suppress(InputError):
        return directory.find(text) >= 0
    return False


def _from_table(rows: list[list[str]], path: Path, noun: str, account: Account) -> list[str]:
    rows = [*dropwhile(lambda row: not any(map(_NAMES.fullmatch, map(key, row))), rows)] or rows
    width = max(map(len, rows))
    header, *body = (row + [""] * (width - len(row)) for row in rows)
    names = [at for at, title in enumerate(header) if _NAMES.fullmatch(key(title))]
    places = [at for at, title in enumerate(header) if means(title, headings.PLACE)]
    places += [at for at, title in enumerate(header) if means(title, headings.COORDINATE)]
    if len(names) != 1 or not places:
        raise InputError(
            f"expected one {noun} a line, or a table with the columns place and {noun}"
        )
    numbers, *others = ([parse_number(row[at]) for row in body] for at in places)
    if len(set(filter(isfinite, numbers))) < len(numbers):
        raise InputError(f"each {noun} needs a {key(header[places[0]])} of its own")
    for at, own in zip(places[1:], others, strict=True):
        if (along := [v for _, v in sorted(zip(numbers, own, strict=True))]) != sorted(along):
            both = f"'{header[places[0]]}' and '{header[at]}'"
            raise InputError(f"the columns {both} give different orders; delete one")
    unused = [
        quoted(text) for at, text in enumerate(header) if text and at not in (names[0], places[0])
    ]
    if unused or not means(header[places[0]], headings.PLACE):
        account.warn(
            f"today's order is by the column '{header[places[0]]}' of {path.name}, and its cost is "
            "taken without free space" + f"; passed over: {some(unused)}" * bool(unused)
        )
    return [row[names[0]] for _, row in sorted(zip(numbers, body, strict=True))]
