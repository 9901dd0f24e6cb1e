"""Flow that runs leftward costs more: middle costs, with a mark at the row's right end.

With a factor F, a flow c from i to j costs c·((F + 1)/2·|x_j − x_i| − (F − 1)/2·(x_j − x_i)). The
first term is the usual one. The second is linear in the positions, and k adds its width to the
position of i just when i stands between k and the mark.
"""

from collections.abc import Iterable
from copy import copy
from numbers import Real
from typing import Self

import numpy as np

from .decimals import as_written
from .errors import InputError
from .instance import Instance
from .middles import MiddleCosts, check_objects, in_whole_units
from .problem import Order, Problem
from .rules.rule import Row, Rule
from .rules.ruleset import Rules

_LARGEST_FACTOR = 1e6
_SYMMETRIC = (
    "are symmetric; give a from-to chart or routings, or say --reading directed if each runs "
    "both ways"
)
_PER_PAIR = (
    "are one for each pair; give a from-to chart or routings, or say --reading directed if each "
    "runs from its first end to its second"
)


class OneWay(MiddleCosts):
    objective, marks, least_cost = "distance", 1, 0.0
    instance: Instance
    factor: float

    def __init__(self, instance: Instance, factor: float) -> None:
        if not isinstance(factor, Real) or not 0 <= factor <= _LARGEST_FACTOR:
            raise InputError(f"the backtracking factor must be from 0 to 1e6, not {factor}")
        check_objects(instance.n)
        flows = instance.given_flows
        if not instance.has_directions:
            raise InputError(
                "backtracking needs flows with directions, and these "
                + (_SYMMETRIC if np.array_equal(flows, flows.T) else _PER_PAIR)
            )
        Problem.__init__(self, instance.n + 1, instance.names, instance.name)
        self.instance, self.factor, self.clearance = instance, float(factor), instance.clearance
        for key in ("sources", "read_as", "guesses", "today", "max_moves", "rule_notes", "units"):
            setattr(self, key, getattr(instance, key))
        self.marked_fixed = instance.marked_fixed
        self.notes = tuple(note for note in instance.notes if "were summed" not in note)
        self.lengths, self.widths = (
            np.append(own, own[-1]) for own in (instance.lengths, instance.widths)
        )
        self.rules = Rules(self.lengths, self.clearance)
        self._hold_mark()

        sizes, length_unit = in_whole_units(np.append(instance.lengths, instance.clearance))
        widths, (flows, flow_unit) = sizes[:-1] + sizes[-1], in_whole_units(flows)
        exact = as_written(self.factor)
        unit = length_unit * flow_unit / (2 * exact.denominator) * (exact.denominator < 10**7)
        if unit:
            both, back = exact.numerator + exact.denominator, exact.numerator - exact.denominator
        else:
            widths, flows = instance.widths, instance.given_flows
            both, back = (self.factor + 1) / 2, (self.factor - 1) / 2
        n, pull = instance.n, float(back) * (flows.sum(axis=1) - flows.sum(axis=0))
        pairs = float(both) * (flows + flows.T)
        costs = np.zeros((n + 1,) * 3)
        costs[:n, :n, :n] = widths[:, None, None] * pairs
        costs[:n, :n, n] = costs[:n, n, :n] = after = np.outer(pull, widths)
        # So dear that the mark is best at an end, for methods that know no rules.
        costs[n, :n, :n] = np.maximum(after, after.T) + np.abs(after - after.T).max()
        self._take(costs, unit, float(widths @ (pairs.sum(axis=1) + pull)) / 2)

    @property
    def stated_rules(self) -> Rules:
        return self.instance.rules

    @property
    def rounding_mark(self) -> str:
        return self.instance.rounding_mark

    def cost(self, order: Order) -> float:
        """From terms that are not negative. The middle costs cancel where the factor is small."""
        if not self.marks:
            return super().cost(order)
        layout = self._from_zero(order)
        widths, flows = self.widths[layout], self.instance.given_flows[np.ix_(layout, layout)]
        between = np.cumsum(np.triu(np.broadcast_to(widths, flows.shape), 1), axis=1)
        distances = np.pad(between[:, :-1], ((0, 0), (1, 0))) + (widths[:, None] + widths) / 2
        return float((np.triu(flows + self.factor * flows.T, 1) * distances).sum())

    def with_rules(self, rules: Iterable[Row] | str) -> Self:
        other = copy(self)
        other.instance = self.instance.with_rules(rules)
        other._hold_mark()
        return other

    def without_rules(self) -> Self:
        other = copy(self)
        other.instance = self.instance.without_rules()
        other._hold_mark()
        return other

    def unconstrained(self) -> Self:
        other = super().without_rules()
        other.instance, other.marks = self.instance.without_rules(), 0
        other.names, other.today = None, None
        return other

    def _hold_mark(self) -> None:
        n, allowed = self.instance.n, self.instance.allowed_layout
        rules = [
            Rule("place", own.facilities, n) if own.kind == "last" else own
            for own in self.instance.rules
        ]
        self._set_rules([*rules, Rule("last", (n,))])
        self.allowed_layout = allowed and [*allowed, n]

    def _deciding_bytes(self) -> bytes:
        numbers = np.concatenate([[self.factor], self.widths, self.instance.given_flows.ravel()])
        return b"backtracking" + (numbers + 0.0).astype("<f8").tobytes()


def plant_of(problem: Problem) -> Instance | None:
    """Its lengths and flows, if it has any."""
    if isinstance(problem, OneWay):
        return problem.instance
    return problem if isinstance(problem, Instance) else None
