"""A table in a text file, with commas, semicolons, tabs, bars or spaces between its cells."""

import csv
import math
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import chain, islice

from ....common.errors import InputError, TooLargeError
from ....common.instance import MAX_FACILITIES
from ....common.names import key
from ...account import Account
from ...text import lines_of
from ..cells.contents import readings
from ..cells.grid import Grid, check_cells, make_grid

_HEAD_LINES = 60
# Ends where a comment starts: at a word's start or after a number, and not in Press#1 or 30%.
_COMMENT = re.compile(r"(?<!\S)(?:(?=[#%]|//)|[\d.]+(?=#(?!\d)|%\S))")
# "Saw #2 30" and "#1 Saw 30" hold no comment.
_NUMBERED_NAME = re.compile(r"\s*((#\d|[^\s\d#%/])\S*\s+#\d|#\d\S*\s+[^\W\d]\S*\s+[\d.,]+\s*$)")
_DECIMAL_COMMA = re.compile(r"[^,]*|[\d.]+,\d+")


def read_delimited(text: str, account: Account) -> Grid:
    lines = lines_of(text)
    head = list(islice(lines, _HEAD_LINES))
    stated = head[0].strip('\r\n" ').lower() if head else ""  # Excel's way to name the separator.
    if stated.startswith("sep=") and len(stated) == 5 and stated[4] != '"':
        delimiter, head[0] = stated[4], "\n"
        account.use("line 1", "the separator")
    else:
        delimiter = _delimiter(head)
    if delimiter == " ":
        check_cells(text.count("\n") * min((len(line.split()) for line in head[30:]), default=0))
        comments: list[int] = []
        rows = _spaced_rows(head, lines, comments)
    else:
        check_cells(text.count(delimiter))
        if max(line.count(delimiter) for line in head) > 4 * MAX_FACILITIES:
            raise TooLargeError(
                f"it has more than {4 * MAX_FACILITIES} columns, which is past the limit"
            )
        comments, rows = [], _separated_rows(chain(head, lines), delimiter, '"' in text)
    first = list(islice(rows, _HEAD_LINES))
    _add_missing_corner(first, is_quoted='"' in text[:200])
    grid = make_grid(chain(first, rows), delimiter=delimiter)
    account.pass_over_comments(comments)
    return grid


def _delimiter(head: list[str]) -> str:
    lines = [line for line in head if line.strip() and not re.match(r"\s*(#(?!\d)|%|//)", line)]
    # A header holds no decimal comma, so the true separator splits at least as many rows.
    splits = {mark: _rows_split_by(mark, lines) for mark in "\t;,|"}
    mark = max(splits, key=splits.__getitem__)
    words = [_uncommented(line).split() for line in lines]
    if mark == "\t" and any(
        re.fullmatch(r"\d+( +\d+)+", cell) and math.isnan(readings(cell)[0])
        for line in lines
        for cell in line.strip().split("\t")
    ):
        return " "
    if mark == "," and all(
        len(row) > 2 and all(map(_DECIMAL_COMMA.fullmatch, row)) for row in words
    ):
        return " "
    # A title's comma, or one in a remark, does not make a table of numbers comma-separated.
    spaced = sum(
        len(row) > 1 and mark not in "".join(row) and row[-1][-1].isdigit() for row in words
    )
    return mark if splits[mark] and spaced <= splits[mark] else " "


def _rows_split_by(mark: str, lines: list[str]) -> int:
    try:
        return sum(len(cells) > 1 for cells in csv.reader(lines, delimiter=mark))
    except csv.Error:
        return 0


def _separated_rows(lines: Iterable[str], delimiter: str, has_quotes: bool) -> Iterator[list[str]]:
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    try:
        if not has_quotes:
            yield from reader
        last_line = width = 0
        for row in reader:
            if reader.line_num > last_line + 1 and _swallows_rows(row, delimiter, width):
                raise InputError(f"line {last_line + 1}: a quotation mark is not closed")
            last_line, width = reader.line_num, len(row) or width
            yield row
    except csv.Error as error:
        raise InputError(f"line {reader.line_num}: {error}") from None


def _swallows_rows(row: list[str], delimiter: str, width: int) -> bool:
    inner = (line for cell in row for line in cell.splitlines()[1:])
    return any(line.count(delimiter) >= max(width - 1, 1 + (width > 2)) for line in inner)


def _spaced_rows(head: list[str], rest: Iterable[str], comments: list[int]) -> Iterator[list[str]]:
    # Aligned columns are two spaces or more apart, and their names hold single spaces.
    body = [line.strip() for line in head if line.strip()][1:]
    widths = {len(re.split(r"\s\s+", line)) for line in body}
    is_aligned = len(widths) == 1 and widths != {1}
    is_aligned &= any(re.search(r"[^\W\d] (#\d|[^\W\d])", line) for line in body)
    has_numbered = any(map(_NUMBERED_NAME.match, head))
    for number, line in enumerate(chain(head, rest), 1):
        if "#" in line or "%" in line or "//" in line:
            whole, line = line, _uncommented(line, has_numbered)
            comments += [number] * (line != whole)
        if '"' in line:
            yield [word.strip('"') for word in re.findall(r'"[^"]*"|\S+', line)]
        else:
            yield re.split(r"\s\s+", line.strip()) if is_aligned else line.split()


def _uncommented(line: str, has_numbered: bool = False) -> str:
    masked = re.sub(r'"[^"]*"' + r"|#\d" * has_numbered, lambda name: "_" * len(name[0]), line)
    return line[: start.end()] if (start := _COMMENT.search(masked)) else line


def _add_missing_corner(rows: list[list[str]], is_quoted: bool) -> None:
    """R and aligned text give the column of row names no heading, so the header is a cell short."""
    filled = [row for row in rows if any(row)]
    if len(filled) < 3:
        return
    width = Counter(map(len, filled)).most_common(1)[0][0]
    at = next(at for at, row in enumerate(filled) if len(row) == width)
    header, body = filled[at - 1], [row for row in filled[at:] if len(row) == width]
    if not at or len(header) != width - 1 or width < 3 or not any(row[-1] for row in body):
        return
    names = [key(row[0]) for row in body]
    is_worded = all(math.isnan(readings(cell)[0]) for cell in header)
    is_chart = len(names) > 1 and list(map(key, header[: len(names)])) == names[: len(header)]
    is_chart |= is_worded and key(header[0]) in names
    are_numbered = all(map(str.isdecimal, names)) and names[0] in ("0", "1")
    is_indexed = is_worded and are_numbered and (is_quoted or width > 3)
    if len(set(names)) == len(names) and (is_chart or is_indexed):
        header.insert(0, "")
