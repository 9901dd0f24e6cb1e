"""Today's layout from a file: one facility a line, one line of them, or a table."""

import re
from pathlib import Path

from ...common.errors import InputError
from ...common.names import Directory, key
from ...common.problem import Problem
from ...common.rules.rule import split_row
from ...common.today import Today, today_in_order
from ..account import Account, quoted
from ..foreign import refuse_foreign_bytes
from ..request import Request
from ..sheets.saved.delimited import read_delimited
from ..sheets.saved.workbooks import is_workbook, read_workbook
from ..text import decode, read_bytes
from .position_table import NAMES, find_table

_HEADINGS = re.compile(r".*(order|layout|today|current|left to right|sequence).*")


def read_order(path: Path, instance: Problem, request: Request, account: Account) -> Today:
    refuse_foreign_bytes(data := read_bytes(path))
    directory = instance.directory
    if is_workbook(data):
        sheets = read_workbook(data)[1]
        rows = [sheets[0].texts(row) for row in range(sheets[0].height)]
    else:
        lines = [line.strip(" ") for line in decode(data, request.encoding).splitlines()]
        lines = ["" if _is_comment(line, directory) else line for line in lines]
        sheets, rows = [], _split(lines, directory)
    rows = [cells for row in rows if (cells := [cell for cell in row if cell.strip()])]
    if not rows or [*map(key, rows[0])] == ["place"]:
        raise InputError(f"it names no {instance.noun}")
    is_list = len(rows) == 1 or all(len(row) == 1 for row in rows)
    names = [cell for row in rows for cell in row]
    if not is_list or 2 * sum(map(directory.has, names)) < directory.n:
        for sheet in sheets or [read_delimited("\n".join(lines), Account())]:
            if table := find_table(sheet, instance, request, path.name, account):
                return table.today()
    if not is_list:
        raise InputError(
            f"expected one {instance.noun} a line, or a table with the columns place and "
            f"{instance.noun}" + ", or centre for place" * (instance.objective == "distance")
        )
    if not directory.has(first := names[0]):
        if NAMES.fullmatch(key(first)) or _HEADINGS.fullmatch(key(first)):
            names = names[1:]
        elif len(names) == directory.n + 1 and all(map(directory.has, names[1:])):
            account.warn(f"{quoted(first)} in {path.name} was taken for a heading")
            names = names[1:]
    return today_in_order(instance, names)


def _is_comment(line: str, directory: Directory) -> bool:
    """A facility may be called #1."""
    return line.lstrip().startswith("#") and not any(
        map(directory.has, (line, re.split(r"[,;\t|]", line)[0]))
    )


def _split(lines: list[str], directory: Directory) -> list[list[str]]:
    lines = [line.strip() for line in lines if not re.match(r"(?i)\s*($|sep=.$)", line)]
    return [
        split_row(line)
        if (len(lines) == 1 or re.search(r'[,;\t|]|^"', line)) and not directory.has(line)
        else [line]
        for line in lines
    ]
