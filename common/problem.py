"""What every method works on. A layout costs a constant, and a price for each triple's middle."""

import hashlib
import json
import math
from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping, Sequence
from copy import copy
from fractions import Fraction
from functools import cached_property
from numbers import Integral
from typing import Any, Literal, Self

import numpy as np

from .arrays import Floats, Ints
from .errors import InputError
from .names import Directory
from .rules.conflicts import starting_layout
from .rules.rule import Row, Rule, parse_rule
from .rules.ruleset import Rules
from .today import Arrangement, Today, exact_widths, today_from

Objective = Literal["distance", "anti-robinson", "anti-robinson-deviations", "betweenness"]
Order = Sequence[int] | Sequence[str]  # From left to right, by name or by number from 1.
Current = Order | Mapping[Any, float] | Today | str  # A mapping holds centres.

AS_LISTED = "as-listed"


class Problem(ABC):
    """Methods see costs from 0 up. The user's are those plus `offset`, which may be negative."""

    objective: Objective
    offset = 0.0
    noise = 0.0  # The most by which a cost with its offset may be off, through rounding.
    least_cost = -math.inf
    marks = 0  # How many of the n members, the last ones, are no facility but the row's end.
    clearance = 0.0
    lengths: Floats
    widths: Floats  # With the clearance. Objects that have no length count as 1.

    def __init__(self, n: int, names: tuple[str, ...] | None, name: str) -> None:
        self.n, self.names, self.name = n, names, name
        self.labels = names or tuple(str(i + 1) for i in range(n - self.marks))
        self.sources: tuple[str, ...] = ()  # The files that it was read from.
        self.read_as = ""  # What was read from where, unless the format leaves no doubt.
        self.guesses: tuple[str, ...] = ()  # What its reader had to assume.
        self.notes: tuple[str, ...] = ()
        self.rule_notes: dict[tuple[str | float, ...], str] = {}  # By `rule.row(names)`.
        self.units: dict[str, str] = {}  # Of "length" and "flow", where headings state them.
        # By the guess that asks about them, those that a table marks as fixed and no rule holds.
        self.marked_fixed: dict[str, tuple[int, ...]] = {}
        # Some order from 0 that keeps the rules, unless none was quick to find.
        self.allowed_layout: list[int] | None = list(range(n))
        self.today: Today | None = None
        self.max_moves: int | None = None

    rules: Rules

    @property
    def current(self) -> tuple[int, ...] | None:
        """Today's order, numbered from 1."""
        return self.today and tuple(f + 1 for f in self.today.arrangement.order)

    @current.setter
    def current(self, order: Order | None) -> None:
        self._set_current(order)

    @property
    def noun(self) -> str:
        """What a message calls one of the things that are put in order."""
        return "facility" if self.objective == "distance" else "object"

    @property
    def directory(self) -> Directory:
        return Directory(self.names, self.n - self.marks, self.noun)

    @property
    @abstractmethod
    def constant(self) -> float:
        """What a layout costs apart from its middles. None of those is negative."""

    @abstractmethod
    def middle_costs(self, middle: Ints, one: Ints, other: Ints) -> Floats:
        """The coefficients of (2.17)."""

    @property
    def taken_out(self) -> Floats | float:
        """For each triple, what has gone from all three of its middles into the constant."""
        return 0.0

    @abstractmethod
    def price(self, layout: Ints) -> float:
        """The cost, without `offset`, of an order numbered from 0."""

    @property
    @abstractmethod
    def most_between(self) -> float:
        """No layout's middles cost more."""

    @property
    @abstractmethod
    def cost_step(self) -> float:
        """Any two layouts' costs differ by a multiple of this; 0 where the data have no unit."""

    @abstractmethod
    def _deciding_bytes(self) -> bytes: ...

    @property
    def rounding_mark(self) -> str:
        return ""

    @property
    def stated_rules(self) -> Rules:
        """The user's own, without one that holds a mark in its place."""
        return self.rules

    @cached_property
    def fingerprint(self) -> str:
        """A hash of the numbers and rules that decide the optimum, whatever the file was called."""
        rules = json.dumps(self.rules.canonical()).encode() if self.rules else b""
        if self.depends_on_today and (today := self.today):
            order, free = today.arrangement
            limits = [order, list(map(str, free)), sorted(today.new), self.max_moves]
            rules += json.dumps(limits).encode()
        return hashlib.sha256(self._deciding_bytes() + rules).hexdigest()

    @property
    def depends_on_today(self) -> bool:
        """Whether today's positions decide which layouts are allowed."""
        return self.max_moves is not None or any(map(self._needs_today, self.stated_rules))

    def _needs_today(self, rule: Rule) -> bool:
        """A free stretch can give the room that a rule asks for."""
        has_room = rule.kind == "apart" and rule.value is not None
        return rule.kind == "stay" or bool(has_room and self.today and self.today.stretches)

    def relaxed(self) -> Self:
        """What methods work on: without all that depends on today's positions."""
        other = copy(self)
        if self.depends_on_today:
            kept = [rule for rule in self.stated_rules if not self._needs_today(rule)]
            other = self.without_rules().with_rules(kept)
        other.max_moves = None
        return other.with_current(self.current)

    def check_today(self) -> None:
        """Rules, a limit and today's layout may come in any order, so this waits for all three."""
        stays = [rule.facilities[0] for rule in self.stated_rules if rule.kind == "stay"]
        what = "the rule stay" if stays else "--max-moves" if self.max_moves is not None else ""
        if self.objective != "distance" and (what or (self.today and self.today.stretches)):
            raise InputError(f"{what or 'a free stretch'} needs lengths and flows")
        if what and self.today is None:
            raise InputError(f"{what} needs today's layout: give it with --current")
        for f in stays:
            if self.today and f in self.today.new:
                raise InputError(f"'{self.labels[f]}' cannot stay, as it is not in today's layout")

    def with_max_moves(self, max_moves: int | None) -> Self:
        """A copy in whose layouts at most so many facilities leave today's position."""
        is_count = isinstance(max_moves, Integral) and not isinstance(max_moves, bool)
        if max_moves is not None and not (is_count and max_moves >= 0):
            raise InputError(f"--max-moves must be a whole number from 0 up, not {max_moves}")
        other = copy(self)
        other.max_moves = None if max_moves is None else int(max_moves)
        vars(other).pop("fingerprint", None)
        return other

    def with_rules(self, rules: Iterable[Row] | str) -> Self:
        """A copy that has these rules too."""
        other = copy(self)
        other._add_rules(rules)
        return other

    def without_rules(self) -> Self:
        other = copy(self)
        other._set_rules(())
        other.allowed_layout = list(range(self.n))
        return other

    def unconstrained(self) -> Self:
        """For methods that know no rules. A mark is then a member like any other."""
        return self.without_rules()

    def with_current(self, current: Current | None) -> Self:
        """A copy whose results are compared with this order."""
        other = copy(self)
        other._set_current(current)
        return other

    def __repr__(self) -> str:
        return f"{type(self).__name__}({self.name!r}, n={self.n - self.marks})"

    def cost(self, order: Order) -> float:
        """The cost of the facilities from left to right, by name or by number from 1."""
        return self.with_offset(self.price(self.layout_of(order)))

    def with_offset(self, cost: float) -> float:
        """In the user's units."""
        return cost + self.offset

    def broken_rules(self, order: Order) -> list[tuple[str | float, ...]]:
        """By this order, without free stretches."""
        return self.rules_broken_in(Arrangement.packed(self._from_zero(order).tolist()))

    def rules_broken_in(self, plan: Arrangement) -> list[tuple[str | float, ...]]:
        rules, shifts = self.stated_rules, self.shifts(plan)
        broken = rules.broken_by(np.array(plan.order), plan.free)
        broken += [rule for rule in rules if rule.kind == "stay" and shifts[rule.facilities[0]]]
        return [rule.row(self.names) for rule in broken]

    def lefts(self, plan: Arrangement) -> list[Fraction]:
        """By facility, its left edge from the row's start."""
        return plan.lefts(exact_widths(self.lengths.tolist(), self.clearance))

    def shifts(self, plan: Arrangement) -> list[Fraction]:
        """By facility, how far it must be carried from where it stands today."""
        if self.today is None:
            return [Fraction(0)] * len(plan.order)
        both = zip(self.lefts(plan), self.lefts(self.today.arrangement), strict=True)
        return [abs(a - b) * (f not in self.today.new) for f, (a, b) in enumerate(both)]

    def positions(self, order: Order) -> tuple[float, ...]:
        """The centres from left to right, measured from the first facility's left edge."""
        widths = self.widths[self._from_zero(order)]
        return tuple((np.cumsum(widths) - (widths + self.clearance) / 2).tolist())

    def layout_of(self, order: Order) -> Ints:
        """Numbered from 0, with any mark."""
        return np.append(self._from_zero(order), np.arange(self.n - self.marks, self.n))

    def order_of(self, layout: Ints) -> tuple[int, ...]:
        return tuple((layout[layout < self.n - self.marks] + 1).tolist())

    def _from_zero(self, order: Order) -> Ints:
        return np.array(self.directory.order(list(order)), np.int64)

    def _add_rules(self, rows: Iterable[Row] | str) -> None:
        directory = Directory(self.names, self.n, self.noun)
        if isinstance(rows, str):
            rows = [line for line in rows.splitlines() if line.strip()]
        added = [parse_rule(row, directory) for row in rows]
        if added:
            self._set_rules([*self.rules, *added])
            self.allowed_layout = starting_layout(self.rules, self.names)

    def _set_rules(self, rules: Iterable[Rule]) -> None:
        self.rules = self.rules.only(rules)
        for outdated in ("fingerprint", "rounding_mark"):
            vars(self).pop(outdated, None)

    def _set_current(self, current: Current | None) -> None:
        vars(self).pop("fingerprint", None)
        if isinstance(current, str):
            if current != AS_LISTED:
                raise InputError(f"today's order is a list of names or numbers, or '{AS_LISTED}'")
            current = range(1, self.n - self.marks + 1)
        if not (current is None or isinstance(current, Today)):
            try:
                current = today_from(self, current)
            except InputError as error:
                raise InputError(f"today's layout: {error}") from None
        if self.today:
            outdated = {*self.today.notes(self.labels), *self.today.guesses()}
            self.notes = tuple(note for note in self.notes if note not in outdated)
            self.guesses = tuple(guess for guess in self.guesses if guess not in outdated)
        self.today = current
        if current:
            self.notes += tuple(current.notes(self.labels))
            self.guesses += tuple(current.guesses())
