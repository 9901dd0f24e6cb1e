"""What a user says about a file, to settle how it is read."""

import math
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal, get_args

from ..common.decimals import parse_number
from ..common.errors import InputError, unknown
from ..common.instance import Reading
from ..common.names import key
from ..common.problem import Objective

Decimal = Literal["auto", "point", "comma"]
Dates = Literal["auto", "dmy", "mdy"]
Format = Literal[
    "auto",
    "plain",
    "table",
    "json",
    "matrix-market",
    "edges",
    "matrix",
    "dimacs",
    "metis",
    "petit",
    "graphml",
    "gml",
]
Columns = str | Sequence[str] | Mapping[str, str | int]
Scores = str | Mapping[str, float]

SCORES_EXAMPLE = "A=16,E=8,I=4,O=2,U=0"
ROLES = ("from", "to", "flow", "length", "name", "part", "step", "route", "room", "middle", "cost")
_OF_TRIPLES = ("from", "middle", "to", "cost")
NO_COLUMN = "none"  # As the flow's column: each row counts as one.


@dataclass(frozen=True)
class Request:
    reading: Reading = "auto"
    sheet: str | None = None
    cells: str | None = None
    columns: Mapping[str, str] = field(default_factory=dict)
    decimal: Decimal = "auto"
    encoding: str | None = None
    format: Format = "auto"
    scores: Mapping[str, float] = field(default_factory=dict)  # By lower-case letter.
    dates: Dates = "auto"
    separator: str | None = None  # Between the steps of a route.
    has_lengths: bool = False  # From elsewhere, so that the file needs none.
    objective: Objective = "distance"
    backtracking: float | None = None

    def __post_init__(self) -> None:
        for what, value, kind in (
            ("format", self.format, Format),
            ("decimal mark", self.decimal, Decimal),
            ("order of dates", self.dates, Dates),
            ("reading", self.reading, Reading),
            ("objective", self.objective, Objective),
        ):
            if value not in get_args(kind):
                raise unknown(what, value, get_args(kind))

    def check_fit(self, has_clearance: bool) -> None:
        """Refuse flags that make no sense together."""
        if self.objective == "distance":
            for role in sorted(self.columns.keys() & {"middle", "cost"}):
                raise InputError(f"--columns {role}=… needs --objective betweenness")
            if self.backtracking is not None and self.reading in ("pairs", "pattern"):
                raise InputError(
                    f"--backtracking needs directions, and --reading {self.reading} drops them"
                )
            return
        is_list = self.objective == "betweenness"
        odd = sorted(self.columns.keys() - set(_OF_TRIPLES * is_list))
        given = {
            "--backtracking": self.backtracking is not None,
            "--lengths": self.has_lengths,
            "--clearance": has_clearance,
            "--reading": self.reading != "auto",
            "--scores": self.scores,
            "--dates": self.dates != "auto",
            "--separator": self.separator is not None,
            f"--input-format {self.format}": self.format
            not in ("auto", "table", *["matrix"] * (not is_list)),
        } | {f"--columns {role}=…": True for role in odd}
        for flag in filter(given.get, given):
            what = "rows of i, k, j and a cost" if is_list else "a table of dissimilarities"
            raise InputError(
                f"{flag} does not go with --objective {self.objective}, which reads {what}"
            )

    @property
    def takes_any_sign(self) -> bool:
        return self.reading == "pattern"


def parse_scores(scores: Scores | None) -> dict[str, float]:
    given: Mapping[str, object] = {} if scores is None or isinstance(scores, str) else scores
    if isinstance(scores, str):
        parts = [
            part.partition("=") for part in re.split(r"[,;\s]+(?=[a-zA-Z]\s*=)", scores.strip())
        ]
        given = {letter: value for letter, _, value in parts}
        if len({letter.strip().lower() for letter in given}) < len(parts):
            raise InputError("--scores gives one letter two values")
    if not all(letter.strip().lower() in tuple("aeioux") for letter in given):
        raise InputError(f"--scores takes a list like {SCORES_EXAMPLE}, not '{scores}'")
    values = {letter.strip().lower(): parse_number(value) for letter, value in given.items()}
    if not all(0 <= value < math.inf or letter == "x" for letter, value in values.items()):
        raise InputError("each of --scores must be a number from 0 up")
    return values


def parse_columns(columns: Columns | None) -> dict[str, str]:
    """From "from=A,to=B", in which a heading may hold commas, from several such, or a mapping."""
    stated: dict[str, str] = {}
    for role, given in columns.items() if isinstance(columns, Mapping) else _pairs(columns or ()):
        if role not in ROLES:
            raise unknown("role of a column", role, ROLES)
        column = str(given).strip()
        if key(stated.setdefault(role, column)) != key(column):
            raise InputError(f"--columns gives {role} two columns, '{stated[role]}' and '{column}'")
    return stated


def _pairs(lists: str | Sequence[str]) -> Iterator[tuple[str, str]]:
    for text in [lists] if isinstance(lists, str) else lists:
        for part in re.split(r",(?=\s*\w+\s*=)", str(text)):
            role, _, column = part.partition("=")
            if not column.strip():
                raise InputError(
                    f"--columns takes a list like from=A,to=B,flow=Trips, not '{text}'"
                )
            yield role.strip().lower(), column
