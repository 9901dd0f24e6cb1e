"""A matrix as R and pandas print it: set flush right, and in several blocks if it is wide."""

import re
from itertools import pairwise
from textwrap import dedent

from ...common.middles import MAX_OBJECTS
from ..sheets.cells.grid import Grid, make_grid

_LONGEST = 60 * MAX_OBJECTS**2
_VALUE = re.compile(r"[-+]?\d*[.,]?\d+(?:e[-+]?\d+)?|NA|NaN|-?[Ii]nf|\.\.\.?")


def printed_matrix(text: str) -> Grid | None:
    """Names may hold spaces and end in numbers, so only the alignment tells the cells apart."""
    if len(text) > _LONGEST or "\t" in text:
        return None
    lines = _without_margin(text)
    starts = [at for at, line in enumerate(lines) if line.startswith(" ")]
    valued = [at for at, line in enumerate(lines) if line and _VALUE.fullmatch(line.split()[-1])]
    if not starts or not valued or valued[0] < starts[0]:
        return None
    blanks = (at for at in range(max(starts[-1], valued[-1]), len(lines)) if not lines[at])
    last = next(blanks, len(lines))
    # A title or a source stays in the grid, so that the account reports it.
    above, below = ([[line] for line in own] for own in (lines[: starts[0]], lines[last:]))
    table: list[list[str]] = []
    for start, end in pairwise([*starts, last]):
        block = _block(lines[start], [line for line in lines[start + 1 : end] if line])
        if block is None or (table and [row[0] for row in block] != [row[0] for row in table]):
            return None
        table = (
            [[*old, *new[1:]] for old, new in zip(table, block, strict=True)] if table else block
        )
    return make_grid([*above, *table, *below], delimiter=" ")


def _without_margin(text: str) -> list[str]:
    """Without the prompt's lines, an indent, and what knitr and reprex put before their output."""
    lines = ["" if re.match(r"\s*>( |$)", line) else line for line in text.splitlines()]
    if all(line.startswith(("##", "#>")) for line in lines if line.strip()):
        lines = [line[2:] for line in lines]
    return [line.rstrip(" \\") for line in dedent("\n".join(lines)).splitlines()]


def _block(header: str, lines: list[str]) -> list[list[str]] | None:
    indent, rows = len(header) - len(header.lstrip()), []
    for line in lines:
        words = [word for word in re.finditer(r"\S+", line) if word.end() > indent]
        name = line[: words[0].start()] if words else line
        if not name or not all(_VALUE.fullmatch(word[0]) for word in words):
            return None
        rows.append((name.strip(), {word.end(): word[0] for word in words}))
    ends = sorted({end for _, values in rows for end in values})
    if not ends or not {word.end() for word in re.finditer(r"\S+", header)} >= set(ends):
        return None
    labels = [header[start:end].strip() for start, end in pairwise([0, *ends])]
    if ends[-1] != len(header):
        return None
    return [["", *labels], *([name, *(own.get(end, "") for end in ends)] for name, own in rows)]
