"""The account of a reading: what each part of a file was taken for."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import islice
from typing import NamedTuple


class Entry(NamedTuple):
    where: str
    what: str
    numbers: int = 0  # How many numbers were passed over there.


@dataclass
class Account:
    """Each non-empty cell or line is used, checked to be what we take it for, or passed over."""

    format: str = ""
    flows_from: str = ""
    lengths_from: str = ""
    scored: bool = False  # Whether the flows are a relationship chart's letters.
    used: list[Entry] = field(default_factory=list)
    checked: list[Entry] = field(default_factory=list)
    passed_over: list[Entry] = field(default_factory=list)
    # What may surprise the user. Every output repeats these.
    warnings: list[str] = field(default_factory=list)
    guesses: list[str] = field(default_factory=list)
    units: dict[str, str] = field(default_factory=dict)
    fixed: dict[str, list[str]] = field(default_factory=dict)  # The names that each column marks.
    positions_in: str = ""  # A column of the machines' table that may hold today's layout.

    def state_unit(self, of: str, unit: str) -> None:
        if unit:
            self.units.setdefault(of, unit)

    def use(self, where: str, what: str) -> None:
        self.used.append(Entry(where, what))

    def check(self, where: str, what: str) -> None:
        self.checked.append(Entry(where, what))

    def pass_over(self, where: str, what: str, numbers: int = 0) -> None:
        self.passed_over.append(Entry(where, what, numbers))

    def pass_over_comments(self, lines: list[int]) -> None:
        if lines:
            self.pass_over(f"line{'s' * (len(lines) > 1)} {some(map(str, lines))}", "comments")

    def warn(self, warning: str) -> None:
        if warning not in self.warnings:
            self.warnings.append(warning)

    def guess(self, assumed: str, otherwise: str, flag: str) -> None:
        """`flag` confirms what was assumed. `otherwise` says what else it could be."""
        if (text := f"{assumed}. If so, say {flag}. Otherwise {otherwise}") not in self.guesses:
            self.guesses.append(text)

    def notes(self) -> tuple[str, ...]:
        skipped = [
            f"{entry.where} ({entry.what}; {counted(entry.numbers, 'number')})"
            for entry in self.passed_over
            if entry.numbers
        ]
        return (*self.warnings, *([f"passed over: {some(skipped, 3)}"] if skipped else ()))


def counted(count: int, noun: str, plural: str = "") -> str:
    return f"{count} {noun if count == 1 else plural or noun + 's'}"


def some(items: Iterable[str], most: int = 6) -> str:
    """A list that fits on a line."""
    rest = iter(items)
    shown, more = ", ".join(islice(rest, most)), sum(1 for _ in rest)
    return f"{shown} and {more} more" if more else shown


def quoted(text: str) -> str:
    return f"'{text if len(text) <= 40 else text[:39] + '…'}'"
