"""What a heading means, and where a sheet's header is."""

import re
from collections.abc import Iterator

from ...common.names import key
from .grid import Grid, Row

_HEADER_WITHIN = 40

LENGTH = r"(\w+ )?(lengths?|len|l[äa]e?nge|longueur|longitud|lunghezza|lengte)( in)?( \w{1,6})?"
WIDTH = r"(\w+ )?(widths?|size|breite)( in)?( \w{1,6})?"
TOTAL = r"(grand |row |column )?(totals?|sum|summe|gesamt|σ|∑)( (in|out|flows?|from|to))?"
FROM = r"(from|source|origin|src|von)( \w+)?"
TO = r"(to|target|destination|dest|dst|nach)( \w+)?"
FLOW = r"(\w+ )?(flows?|weight|trips|loads|moves|volume|quantity|qty|amount|value|count)( \w+)*"


def means(heading: str, meaning: str) -> bool:
    """Units in brackets and punctuation are passed over: "Length (m):" is a length."""
    words = re.sub(r"[(\[].*?[)\]]|[\W_]+", " ", key(heading))
    return re.fullmatch(meaning, " ".join(words.split()) or key(heading)) is not None


def column_of(row: Row, *meanings: str) -> int | None:
    """The first column with the first meaning that any has."""
    columns = range(len(row.cells))
    return next((c for meaning in meanings for c in columns if means(row.text(c), meaning)), None)


def possible_headers(grid: Grid) -> Iterator[tuple[Row, list[Row]]]:
    """Each early row, with the rows below it. A title may stand above the true header."""
    for at, row in enumerate(grid.rows[:_HEADER_WITHIN]):
        yield row, grid.rows[at + 1 :]
