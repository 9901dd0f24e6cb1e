"""One rule, and reading it from a row such as `before,Saw,Lathe`."""

import csv
import math
import re
import shlex
from collections.abc import Sequence
from typing import Any, Literal, NamedTuple, cast

from ..decimals import parse_number
from ..errors import InputError, unknown
from ..names import Directory, key, tidy

Kind = Literal["first", "last", "place", "before", "directly-before", "together", "apart", "stay"]
Row = str | Sequence[Any]

EXAMPLES: dict[Kind, str] = {
    "first": "first,A",
    "last": "last,A",
    "place": "place,A,3",
    "before": "before,A,B",
    "directly-before": "directly-before,A,B",
    "together": "together,A,B,C",
    "apart": "apart,A,B or apart,A,B,12.5",
    "stay": "stay,A",
}


class Rule(NamedTuple):
    kind: Kind
    facilities: tuple[int, ...]  # Numbered from 0.
    value: float | None = None  # The place, from 1, or the least room between two edges.

    def row(self, names: Sequence[str] | None) -> tuple[str | float, ...]:
        """As a user would write it."""
        members = (names[f] if names else f + 1 for f in self.facilities)
        return (self.kind, *members, *([] if self.value is None else [self.value]))


def row_text(row: Sequence[Any]) -> str:
    texts = [str(cell).removesuffix(".0" if isinstance(cell, float) else "") for cell in row]
    return ",".join('"{}"'.format(t.replace('"', '""')) if "," in t else t for t in texts)


def kind_of(word: object) -> str:
    return re.sub(r"[\s_\u2010-\u2015-]+", "-", key(word))


def split_row(text: str) -> list[str]:
    """What follows the kind is the separator."""
    text = re.sub(r"[\r\n]", " ", text).strip()
    if mark := re.search(r"[,;\t|]", text):
        return next(csv.reader([text], delimiter=mark[0], skipinitialspace=True))
    text = re.sub(r"(?i)^directly\s+before", "directly-before", text)
    try:
        return shlex.split(text)
    except ValueError:
        return text.split()


def parse_rule(row: Row, facilities: Directory) -> Rule:
    if isinstance(row, Rule):
        row, facilities = row.row(None), Directory(None, facilities.n, facilities.noun)
    if not isinstance(row, str | Sequence):
        raise InputError(f"a rule is a row like 'before,Saw,Lathe', not {str(row)[:40]}")
    cells = split_row(row) if isinstance(row, str) else list(row)
    cells = [cell for cell in cells if cell is not None and tidy(cell)]
    try:
        return _parsed(cells, facilities)
    except InputError as error:
        raise InputError(f"the rule '{row_text(cells)}': {error}") from None


def _parsed(cells: list[Any], facilities: Directory) -> Rule:
    word, *rest = cells or [""]
    if kind_of(word) not in EXAMPLES:
        raise unknown("kind", kind_of(word), EXAMPLES)
    kind = cast(Kind, kind_of(word))
    counts = {own: [1] for own in ("first", "last", "stay")}
    counts |= {"apart": [2, 3], "together": [max(len(rest), 2)]}
    if len(rest) not in counts.get(kind, [2]):
        raise InputError(f"expected the form {EXAMPLES[kind]}")
    value: float | None = None
    if kind == "place":
        value = parse_number(rest.pop())
        if not (value.is_integer() and 1 <= value <= facilities.n):
            raise InputError(f"a place is a whole number from 1 to {facilities.n}")
        value = int(value)
    elif kind == "apart" and len(rest) == 3:
        value = parse_number(rest.pop())
        if not 0 <= value < math.inf:
            raise InputError("the room between the two is a number from 0 up")
    members = tuple(map(facilities.find, rest))
    if len(set(members)) < len(members):
        raise InputError(f"it names one {facilities.noun} twice")
    return Rule(kind, members, value)
