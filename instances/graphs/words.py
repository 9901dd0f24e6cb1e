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
        raise InputError(f"line {line}: {quoted(word)} is not a whole number")
    return int(word)


def vertex(word: str, n: int, line: int, first: int = 1) -> int:
    """Numbered from 0."""
    if not first <= (number := whole(word, line)) < n + first:
        raise InputError(
            f"line {line}: there is no vertex {number} among {first} to {n + first - 1}"
        )
    return number - first


def real(word: str, line: int) -> float:
    """Fortran writes 1.5D+03."""
    if not _REAL.fullmatch(word) or not math.isfinite(
        value := float(word.lower().replace("d", "e"))
    ):
        raise InputError(f"line {line}: {quoted(word)} is not a number")
    return value


def as_flow(value: float, line: int, request: Request) -> float:
    if not (request.takes_any_sign or is_flow(value)):
        hint = "; --reading pattern takes each non-zero for an edge" if value < 0 else ""
        raise InputError(f"line {line}: {flow_fault(value)}{hint}")
    return value


def miscounted(stated: int, found: int, what: str) -> InputError:
    cause = "the file is cut off: " if found < stated else ""
    return InputError(f"{cause}its header counts {stated} {what}, and it holds {found}")
