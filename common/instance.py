"""One problem: facilities with lengths, and one flow for each pair."""

import hashlib
import json
import math
from collections.abc import Iterable
from functools import cached_property
from typing import Any, Literal, get_args

import numpy as np

from .arrays import Floats, Ints
from .decimals import adds_exactly, common_unit, decimal_sum
from .errors import InputError, TooLargeError, unknown
from .names import aligned, checked_names
from .problem import Current, Problem
from .rules.rule import Row
from .rules.ruleset import Rules

MAX_FACILITIES = 5000
# Inside this range no product or square that a solver forms leaves double precision.
SMALLEST_VALUE, LARGEST_VALUE = 1e-30, 1e30

Reading = Literal["auto", "directed", "pairs", "pattern"]

NEEDS_FLOWS = "it needs lengths and flows, with the usual cost of distance"
_SUMMED = "flows in the two directions were summed per pair"


class Instance(Problem):
    """Facilities to order on a line.

    `flows` is an n by n matrix, sparse matrix or pandas frame. A frame's labels, or those of a
    mapping or series of lengths, become the `names` and line the two up.

    With `reading="auto"` a symmetric or triangular matrix holds one flow per pair, and the two
    directions of any other are added; "directed" always adds them, and "pairs" never does.
    "pattern" gives a flow of 1 to each pair with a non-zero, whatever its sign.
    `clearance` is the gap between neighbours. `rules` are rows like "before,Saw,Lathe", and
    `current` is today's order, a mapping from names to centres, or "as-listed".
    """

    objective = "distance"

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
        current: Current | None = None,
    ) -> None:
        lengths, flows, names = aligned(lengths, flows, names)
        self.lengths = _numbers(lengths, "lengths")
        if self.lengths.ndim != 1:
            raise InputError("lengths must be a flat list, with one number for each facility")
        check_size(n := len(self.lengths))
        super().__init__(n, None if names is None else checked_names(names, n), name)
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
        # Whether `given_flows` may say which way each flow runs.
        is_one_way = reading != "pairs" and not ((matrix > 0) & (matrix.T > 0)).any()
        self.has_directions = self.adds_directions or is_one_way
        self.notes = (_SUMMED,) if self.adds_directions else ()
        # Half a clearance on each side turns the gaps into lengths. Like `flows`, these sums may
        # be rounded: they serve for costs, and never to decide whether two numbers are equal.
        self.widths = decimal_sum(self.lengths, np.full(self.n, self.clearance))
        for array in (self.lengths, self.widths, self.flows, self.given_flows):
            array.flags.writeable = False
        self.rules = Rules(self.lengths, self.clearance)
        self._add_rules(() if rules is None else rules)
        self._set_current(current)

    @property
    def constant(self) -> float:
        return self.neighbour_cost

    def middle_costs(self, middle: Ints, one: Ints, other: Ints) -> Floats:
        return np.asarray(self.widths[middle] * self.flows[one, other])

    def price(self, layout: Ints) -> float:
        """(2.17) adds only non-negative terms.

        Differences of positions would lose a short facility beside a long one.
        """
        n = self.n
        between = np.cumsum(np.triu(np.broadcast_to(self.widths[layout], (n, n)), 1), axis=1)
        flows = self.flows[np.ix_(layout, layout)]
        return self.neighbour_cost + float((flows[:, 1:] * between[:, :-1]).sum())

    @property
    def most_between(self) -> float:
        return float(self.flows.sum() * self.widths.sum())

    @cached_property
    def neighbour_cost(self) -> float:
        """The constant of (2.17): the cost if every pair could stand side by side."""
        return math.fsum(self.flows.sum(axis=1) * self.widths) / 2

    @cached_property
    def cost_step(self) -> float:
        return 0.0 if self._has_false_step else self._rounded_step

    @cached_property
    def has_exact_flows(self) -> bool:
        """Whether `flows` lost no digit in adding the two directions."""
        return not self.adds_directions or adds_exactly(self.given_flows, self.given_flows.T)

    def _deciding_bytes(self) -> bytes:
        numbers = np.append(self.widths, self.flows[np.triu_indices(self.n, 1)]) + 0.0
        return numbers.astype("<f8").tobytes()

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


def with_flows(problem: Problem) -> Instance:
    """For code that a method reaches only if it `needs_flows`, or after looking."""
    if not isinstance(problem, Instance):
        raise InputError(NEEDS_FLOWS)
    return problem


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
