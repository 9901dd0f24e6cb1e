"""One problem: facilities with lengths, and one flow for each pair."""

import hashlib
import json
import math
from collections.abc import Iterable, Sequence
from copy import copy
from functools import cached_property
from typing import Any, Literal, get_args

import numpy as np

from .arrays import Floats, Ints
from .decimals import adds_exactly, common_unit, decimal_sum
from .errors import InputError, TooLargeError, unknown
from .names import Directory, aligned, checked_names
from .rules.conflicts import starting_layout
from .rules.rule import Row, Rule, parse_rule
from .rules.ruleset import Rules

MAX_FACILITIES = 5000
# Inside this range no product or square that a solver forms leaves double precision.
SMALLEST_VALUE, LARGEST_VALUE = 1e-30, 1e30

Reading = Literal["auto", "directed", "pairs", "pattern"]
Order = Sequence[int] | Sequence[str]  # From left to right, by name or by number from 1.

AS_LISTED = "as-listed"
_SUMMED = "flows in the two directions were summed per pair"


class Instance:
    """Facilities to order on a line.

    `flows` is an n by n matrix, sparse matrix or pandas frame. A frame's labels, or those of a
    mapping or series of lengths, become the `names` and line the two up.

    With `reading="auto"` a symmetric or triangular matrix holds one flow per pair, and the two
    directions of any other are added; "directed" always adds them, and "pairs" never does.
    "pattern" gives a flow of 1 to each pair with a non-zero, whatever its sign.
    `clearance` is the gap between neighbours. `rules` are rows like "before,Saw,Lathe", and
    `current` is today's order, or "as-listed".
    """

    def __init__(
        self,
        lengths: Any,
        flows: Any,
        names: Any = None,
        *,
        name: str = "instance",
        clearance: float = 0.0,
        reading: Reading = "auto",
        rules: Iterable[Row] | str | None = (),
        current: Order | str | None = None,
    ) -> None:
        self.name = name
        self.sources: tuple[str, ...] = ()  # The files that it was read from.
        self.read_as = ""  # What was read from where, unless the format leaves no doubt.
        self.guesses: tuple[str, ...] = ()  # What its reader had to assume.
        lengths, flows, names = aligned(lengths, flows, names)
        self.lengths = _numbers(lengths, "lengths")
        if self.lengths.ndim != 1:
            raise InputError("lengths must be a flat list, with one number for each facility")
        self.n = len(self.lengths)
        check_size(self.n)
        self.names = None if names is None else checked_names(names, self.n)
        self.labels = self.names or tuple(str(i + 1) for i in range(self.n))
        if hasattr(flows, "toarray"):  # A sparse matrix, which must not be unpacked unchecked.
            self._check_shape(flows.shape)
            flows = flows.toarray()
        matrix = _numbers(flows, "flows")
        self._check_shape(matrix.shape)
        if reading == "pattern":
            matrix, reading = np.where(np.isfinite(matrix), matrix != 0, matrix), "pairs"
        self._check(matrix)
        if not 0 <= clearance <= LARGEST_VALUE:
            raise InputError(f"the clearance must be a number from 0 up, not {clearance}")
        self.clearance = float(clearance)
        np.fill_diagonal(matrix, 0)
        # A pair's flow is the sum of its two `given_flows`, or else the larger of them.
        self.adds_directions = self._adds_directions(matrix, reading)
        self.flows = (decimal_sum if self.adds_directions else np.maximum)(matrix, matrix.T)
        self.given_flows = self.flows if np.array_equal(matrix, self.flows) else matrix
        self.notes: tuple[str, ...] = (_SUMMED,) if self.adds_directions else ()
        # Half a clearance on each side turns the gaps into lengths. Like `flows`, these sums may
        # be rounded: they serve for costs, and never to decide whether two numbers are equal.
        self.widths = decimal_sum(self.lengths, np.full(self.n, self.clearance))
        for array in (self.lengths, self.widths, self.flows, self.given_flows):
            array.flags.writeable = False
        self.rules = Rules(self.lengths, self.clearance)
        # Some order from 0 that keeps the rules, unless none was quick to find.
        self.allowed_layout: list[int] | None = list(range(self.n))
        self.current: tuple[int, ...] | None = None  # Today's order, numbered from 1.
        self._add_rules(() if rules is None else rules)
        self._set_current(current)

    def with_rules(self, rules: Iterable[Row] | str) -> "Instance":
        """A copy that has these rules too."""
        other = copy(self)
        other._add_rules(rules)
        return other

    def without_rules(self) -> "Instance":
        other = copy(self)
        other._set_rules(())
        other.allowed_layout = list(range(self.n))
        return other

    def with_current(self, current: Order | str | None) -> "Instance":
        """A copy whose results are compared with this order."""
        other = copy(self)
        other._set_current(current)
        return other

    def __repr__(self) -> str:
        return f"Instance({self.name!r}, n={self.n})"

    def cost(self, order: Order) -> float:
        """The cost of the facilities from left to right, by name or by number from 1."""
        return layout_cost(self, self._from_zero(order))

    def broken_rules(self, order: Order) -> list[tuple[str | float, ...]]:
        return [rule.row(self.names) for rule in self.rules.broken_by(self._from_zero(order))]

    def positions(self, order: Order) -> tuple[float, ...]:
        """The centres from left to right, measured from the first facility's left edge."""
        widths = self.widths[self._from_zero(order)]
        return tuple((np.cumsum(widths) - (widths + self.clearance) / 2).tolist())

    @cached_property
    def neighbour_cost(self) -> float:
        """The constant of (2.17): the cost if every pair could stand side by side."""
        return math.fsum(self.flows.sum(axis=1) * self.widths) / 2

    @cached_property
    def cost_step(self) -> float:
        """Any two layouts' costs differ by a multiple of this; 0 where the data have no unit."""
        return 0.0 if self._has_false_step else self._rounded_step

    @cached_property
    def has_exact_flows(self) -> bool:
        """Whether `flows` lost no digit in adding the two directions."""
        return not self.adds_directions or adds_exactly(self.given_flows, self.given_flows.T)

    @cached_property
    def fingerprint(self) -> str:
        """A hash of the numbers and rules that decide the optimum, whatever the file was called."""
        numbers = np.append(self.widths, self.flows[np.triu_indices(self.n, 1)]) + 0.0
        rules = json.dumps(self.rules.canonical()).encode() if self.rules else b""
        return hashlib.sha256(numbers.astype("<f8").tobytes() + rules).hexdigest()

    @cached_property
    def rounding_mark(self) -> str:
        """Tells apart the instances of one fingerprint, which is a hash of rounded sums.

        It is empty unless that rounding reaches a rule's room or the cost step.
        """
        rules = self.rules
        rooms = None if rules.survive_rounding(self.widths) else (rules.sizes, rules.gaps)
        if rooms is None and not self._has_false_step:
            return ""
        return hashlib.sha256(json.dumps([rooms, self._has_false_step]).encode()).hexdigest()[:16]

    @cached_property
    def _rounded_step(self) -> float:
        return float(common_unit(self.widths) * common_unit(self.flows))

    @cached_property
    def _has_false_step(self) -> bool:
        """1/3 and 2/3 add up to 1 in doubles, and as written they do not."""
        return self._rounded_step > 0 and not (
            adds_exactly(self.lengths, np.full(self.n, self.clearance)) and self.has_exact_flows
        )

    def _from_zero(self, order: Order) -> Ints:
        return np.array(Directory(self.names, self.n).order(list(order)), np.int64)

    def _add_rules(self, rows: Iterable[Row] | str) -> None:
        directory = Directory(self.names, self.n)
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

    def _set_current(self, current: Order | str | None) -> None:
        if isinstance(current, str) and current != AS_LISTED:
            raise InputError(f"today's order is a list of facilities, or '{AS_LISTED}'")
        order = range(1, self.n + 1) if isinstance(current, str) else current
        try:
            self.current = None if order is None else tuple((self._from_zero(order) + 1).tolist())
        except InputError as error:
            raise InputError(f"today's layout: {error}") from None

    def _check_shape(self, shape: tuple[int, ...]) -> None:
        if shape != (self.n, self.n):
            found = " by ".join(map(str, shape)) or "a single number"
            raise InputError(f"{self.n} lengths need a {self.n} by {self.n} matrix, not {found}")

    def _check(self, matrix: Floats) -> None:
        for i in np.flatnonzero(~is_length(self.lengths))[:1]:
            raise InputError(f"facility {self.labels[i]}: {length_fault(self.lengths[i])}")
        for i, j in np.argwhere(~is_flow(matrix))[:1]:
            pair = f"{self.labels[i]} and {self.labels[j]}"
            raise InputError(f"facilities {pair}: {flow_fault(matrix[i, j])}")

    def _adds_directions(self, matrix: Floats, reading: Reading) -> bool:
        if reading not in get_args(Reading):
            raise unknown("reading", reading, get_args(Reading))
        if reading == "pairs":
            for i, j in np.argwhere((matrix != matrix.T) & (matrix > 0) & (matrix.T > 0))[:1]:
                raise InputError(
                    f"facilities {self.labels[i]} and {self.labels[j]} have two flows, "
                    f"{matrix[i, j]:g} and {matrix[j, i]:g}; read them as 'directed' to add them"
                )
        one_way = not ((matrix > 0) & (matrix.T > 0)).any()
        # A matrix that was computed can miss symmetry by rounding alone.
        symmetric = np.allclose(matrix, matrix.T, rtol=1e-12, atol=0)
        return not (reading == "pairs" or one_way or (symmetric and reading == "auto"))


def layout_cost(instance: Instance, order: Ints) -> float:
    """The cost (2.17) of an order numbered from 0.

    It adds only non-negative terms: differences of positions would lose a short facility
    beside a long one.
    """
    n = instance.n
    between = np.cumsum(np.triu(np.broadcast_to(instance.widths[order], (n, n)), 1), axis=1)
    flows = instance.flows[np.ix_(order, order)]
    return instance.neighbour_cost + float((flows[:, 1:] * between[:, :-1]).sum())


def check_size(n: int) -> None:
    if n < 1:
        raise InputError("an instance needs at least one facility")
    if n > MAX_FACILITIES:
        raise TooLargeError(f"{n} facilities are more than the limit of {MAX_FACILITIES}")


def is_length(values: Any) -> Any:
    return (values >= SMALLEST_VALUE) & (values <= LARGEST_VALUE)


def is_flow(values: Any) -> Any:
    return (values == 0) | is_length(values)


def length_fault(value: float) -> str:
    return f"the length {value:g} is {'not positive' if value <= 0 else _range_fault(value)}"


def flow_fault(value: float) -> str:
    return f"the flow {value:g} is {'negative' if value < 0 else _range_fault(value)}"


def _range_fault(value: float) -> str:
    if not math.isfinite(value):
        return "not a finite number"
    return f"outside the range {SMALLEST_VALUE:g} to {LARGEST_VALUE:g}"


def _numbers(values: Any, what: str) -> Floats:
    try:
        return np.array(values, dtype=np.float64, order="C")
    except (TypeError, ValueError, OverflowError) as error:
        raise InputError(f"{what} must be numbers, in rows of equal length: {error}") from None
