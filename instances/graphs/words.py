"""The lines of a graph's file, as numbers."""

import math
import re
from collections.abc import Iterator

from ...common.errors import InputError
from ...common.instance import flow_fault, is_flow
from ..account import Account, quoted
from ..request import Request
from ..text import lines_of

_REAL = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eEdD][+-]?\d+)?", re.ASCII)
PATTERN_HINT = "; --reading pattern takes each non-zero for an edge"

Line = tuple[int, list[str]]


def numbered_lines(
    text: str, comment: str, account: Account, *, with_empty: bool = False
) -> Iterator[Line]:
    comments = []
    for number, line in enumerate(lines_of(text), 1):
        if re.match(comment, line.lstrip()):
            comments.append(number)
        elif (words := line.split()) or with_empty:
            yield number, words
    account.pass_over_comments(comments)


def whole(word: str, line: int) -> int:
    if not (word.isascii() and word.isdigit() and len(word) < 19):
        raise InputError(f"line {line}: {quoted(word)} is not a whole number; write one")
    return int(word)


def vertex(word: str, n: int, line: int, first: int = 1) -> int:
    """Numbered from 0."""
    if not first <= (number := whole(word, line)) < n + first:
        raise InputError(
            f"line {line}: there is no vertex {number}; use {first} to {n + first - 1}"
        )
    return number - first


def real(word: str, line: int) -> float:
    """Fortran writes 1.5D+03."""
    value = float(word.lower().replace("d", "e")) if _REAL.fullmatch(word) else math.nan
    if not math.isfinite(value):
        raise InputError(f"line {line}: {quoted(word)} is not a number; write one")
    return value


def as_flow(value: float, line: int, request: Request) -> float:
    if not (request.takes_any_sign or is_flow(value)):
        raise InputError(f"line {line}: {flow_fault(value)}{PATTERN_HINT * (value < 0)}")
    return value


def miscounted(line: int, stated: int, found: int, what: str) -> InputError:
    cause = "is the file cut off? If not, correct" if found < stated else "correct"
    return InputError(
        f"line {line} counts {stated} {what}, but there are {found}; {cause} the line"
    )
