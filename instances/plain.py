"""The literature's format: n, then n lengths, then the n by n flow matrix."""

import re
from collections.abc import Iterator
from itertools import islice

import numpy as np

from ..common.arrays import Floats
from ..common.errors import InputError
from ..common.instance import MAX_FACILITIES, Instance, flow_fault, is_flow, is_length, length_fault
from .account import Account
from .parsed import Parsed
from .request import Request
from .text import lines_of

_SEPARATORS = re.compile(r"[,;\s]+")
_EMPTY_FIELD = re.compile(r"[^,;\s]\s*[,;]\s*[,;][,;\s]*[^,;\s]")
_SEVERAL_ROWS = "as in double-row or multi-row layout; for one row keep only n, lengths and flows"

Line = tuple[int, Floats]


def looks_plain(text: str) -> bool:
    """Whether it starts with n. After "n optimum" it must have too many numbers to list edges."""
    lines = (line.partition("#")[0].strip(",; \t\xa0") for line in text[:200_000].splitlines())
    rows = [_SEPARATORS.split(line) for line in islice(filter(None, lines), 40)]
    if not rows or not all(_is_number(word.strip('"')) for word in rows[0]):
        return False
    n, total = float(rows[0][0].strip('"')), sum(map(len, rows))
    if n == 0 and len(rows) > 1:
        return False
    if len(rows[0]) == 1 or (len(rows) == 1 and total > 3):
        return True
    if len(rows[0]) == 2:
        return any(len(row) not in (2, 3) for row in rows) or (
            len(rows) == n + 2 and all(len(row) == n for row in rows[1:]) and _is_hollow(rows[2:])
        )
    has_several_rows = (
        len(rows[0]) == 3 < n and len(rows) > min(n, 39) and {*map(len, rows[1:])} == {n}
    )
    return (total == 1 + n + n * n and len(rows[0]) == n + 1 > 3) or has_several_rows


def _is_hollow(matrix: list[list[str]]) -> bool:
    return all(_is_number(row[i]) and float(row[i]) == 0 for i, row in enumerate(matrix))


def read_plain(text: str, request: Request, account: Account) -> Parsed:
    lines = _lines(text, account)  # Lazily: a bad n is refused before the rest is split.
    first, header = next(lines, (0, np.zeros(0)))
    if not first:
        raise InputError("it holds no numbers; expected n, the lengths and the flows")
    if not float(header[0]).is_integer():
        raise InputError(f"line {first}: the number of facilities must be whole, not {header[0]:g}")
    n = int(header[0])
    if not 1 <= n <= MAX_FACILITIES:
        raise InputError(f"line {first}: {n} facilities; the limits are 1 and {MAX_FACILITIES}")
    body = list(lines)
    _refuse_several_rows(n, first, header, body)
    if len(header) > 2:
        body.insert(0, (first, header[1:]))
    account.use(f"line {first} on", "n, the lengths and the flows")
    account.flows_from, account.lengths_from = "the matrix", "the numbers after n"
    counts = [len(row) for _, row in body]
    if counts == [n] * n and n > 2 and not any(row[at] for at, (_, row) in enumerate(body)):
        if not request.has_lengths:
            raise InputError("it holds n and a matrix, but no lengths; give them with --lengths")
        body.insert(0, (first, np.ones(n)))
    elif n > 2 and counts in ([n, *range(n - 1, 0, -1)], [n, *range(n, 0, -1)]):
        account.warn("the rows get shorter, and were read as the upper triangle of the matrix")
        body[1:] = [(number, np.pad(row, (n - len(row), 0))) for number, row in body[1:]]
        body += [(body[-1][0], np.zeros(n))] * (n + 1 - len(body))
    _check_shape(n, body, first)
    values = np.concatenate([row for _, row in body])
    if _has_lengths_last(values, n):
        raise InputError("the lengths stand after the matrix; they belong before it")
    line_of = np.repeat([number for number, _ in body], [len(row) for _, row in body])
    for at in np.flatnonzero(~is_length(values[:n]))[:1]:
        raise InputError(f"line {line_of[at]}: {length_fault(values[at])}")
    flows = np.abs(values[n:]) if request.takes_any_sign else values[n:]
    for at in np.flatnonzero(~is_flow(flows))[:1] + n:
        raise InputError(f"line {line_of[at]}: {flow_fault(values[at])}")
    flows, lengths = flows.reshape(n, n), values[:n]
    if len(header) == 2:
        account.pass_over(f"line {first}", "the second number, a known optimum")
        pairs = np.triu(np.maximum(flows, flows.T), 1)
        least = (pairs + pairs.T).sum(axis=0) @ lengths / 2  # If all could be neighbours.
        if request.format != "plain" and 1 < (second := header[1]) < 0.99 * least:
            if second in range(2, n):
                raise InputError(f"line {first}: {second:g} seems to count rows, {_SEVERAL_ROWS}")
            assumed = f"line {first}: {second:g} is too small for an optimum, and is ignored"
            account.guess(assumed, "add --clearance GAP, if it is a gap", "--input-format plain")
    return Parsed(flows, lengths)


def _refuse_several_rows(n: int, first: int, header: Floats, body: list[Line]) -> None:
    """Such files count the rows, and may add an aisle's width and a matrix of clearances."""
    full = sum(len(row) == n for _, row in body)
    numbers = [*header[1:], *(value for _, row in body[:3] if len(row) < n for value in row)]
    if n > 3 and full in (2 * n + 1, 2 * n + 2) and len(body) - full < 4:
        raise InputError(f"line {body[-n][0]}: a second matrix starts, {_SEVERAL_ROWS}")
    may_be_optimum = len(header) == 2 and full == n + 1
    if full in (n + 1, n + 2) and len(numbers) > may_be_optimum and numbers[0] in range(2, n):
        raise InputError(f"line {first}: {numbers[0]:g} seems to count rows, {_SEVERAL_ROWS}")


def _lines(text: str, account: Account) -> Iterator[Line]:
    comments = []
    for number, full_line in enumerate(lines_of(text), 1):
        line, mark, _ = full_line.partition("#")
        comments += [number] * bool(mark)
        if line := line.strip().strip(",; \t\xa0"):
            yield number, _numbers(line, number)
    account.pass_over_comments(comments)


def _has_lengths_last(values: Floats, n: int) -> bool:
    early, late = values[:-n].reshape(n, n), values[n:].reshape(n, n)
    is_likelier = not early.diagonal().any() or (
        (early == early.T).all() and (late != late.T).any()
    )
    return bool(n > 2 and is_likelier and values[-n:].all() and late.diagonal().any())


def plain_text(instance: Instance) -> str:
    """A clearance goes into the lengths, which leaves every cost as it is."""
    rows = [np.array([instance.n], float), instance.widths, *instance.flows]
    return "".join(
        " ".join(repr(v).removesuffix(".0") for v in row.tolist()) + "\n" for row in rows
    )


def _numbers(line: str, number: int) -> Floats:
    if ("," in line or ";" in line) and _EMPTY_FIELD.search(line):
        raise InputError(f"line {number}: a number is missing between two separators")
    if ";" in line and "," in line:
        line = line.replace(",", ".")
    words = line.replace("\u2212", "-").replace(",", " ").replace(";", " ").split()
    if '"' in line:
        words = [word.strip('"') for word in words]
    if not words:
        raise InputError(f"line {number}: expected numbers")
    try:
        return np.array(words, dtype=np.float64)
    except ValueError:
        word = next(word for word in words if not _is_number(word))
        raise InputError(f"line {number}: {word[:30]!r} is not a number") from None


def _is_number(word: str) -> bool:
    try:
        float(word)
    except ValueError:
        return False
    return True


def _check_shape(n: int, body: list[Line], first: int) -> None:
    counts = [len(row) for _, row in body]
    if len(body) > 2 and set(counts[1:]) == {5} and body[0][1].tolist() == [len(body) - 1]:
        raise InputError(
            f"line {body[0][0]}: this is another format, a list of {len(body) - 1} terms of five "
            f"numbers each; expected {n} lengths and a {n} by {n} flow matrix"
        )
    found, needed = sum(counts), n + n * n
    if found == 2 * n * n and n > 2:
        second = body[int(np.searchsorted(np.cumsum(counts), n * n, side="right"))][0]
        raise InputError(
            f"line {second}: a second matrix starts, as in QAPLIB; keep the one of flows, and put "
            f"{n} lengths before it"
        )
    # With one row to a line, a row of another length would shift every later flow.
    if len(body) == n + 1 and counts.count(n) > n // 2:
        for number, row in body:
            if len(row) != n:
                cause = "; is the file cut off?" if number == body[-1][0] and len(row) < n else ""
                raise InputError(f"line {number}: expected {n} numbers, found {len(row)}{cause}")
    if found < needed:
        raise InputError(
            f"line {body[-1][0] if body else first}: the file is cut off after {found} of the "
            f"{needed} numbers that {n} lengths and a {n} by {n} flow matrix need"
        )
    if found > needed:
        extra = body[int(np.searchsorted(np.cumsum(counts), needed, side="right"))][0]
        raise InputError(
            f"line {extra}: {found - needed} more numbers than {n} lengths and a "
            f"{n} by {n} flow matrix need"
        )
