"""Today's row in whole numbers, and the best plans found for it."""

import math
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from ...common.arrays import Floats, Ints
from ...common.decimals import as_written, common_unit
from ...common.one_way import OneWay, plant_of
from ...common.presentation import passing_costs
from ...common.problem import Problem
from ...common.today import Arrangement, Today, exact_widths

_ROUNDING = 1e-12  # Of a cost, where the data have no unit that doubles can resolve.


class Gap(NamedTuple):
    one: int
    other: int
    need: int
    gives: Ints  # What each member between the two adds to it.


class Row:
    """Its members are the n facilities, and then today's free stretches from left to right."""

    def __init__(self, problem: Problem, today: Today) -> None:
        self.problem, self.rules, self.n = problem, problem.stated_rules, len(problem.labels)
        n, self._stretches = self.n, today.stretches
        widths = exact_widths(problem.lengths[:n].tolist(), problem.clearance) + self._stretches
        common = math.lcm(*(width.denominator for width in widths))
        unit = Fraction(math.gcd(*(int(width * common) for width in widths)), common)
        whole = [int(width / unit) for width in widths]
        kind = np.int64 if sum(whole) < 2**61 else object
        self.size, self.sizes = len(widths), np.array(whole, kind)
        self.today = self.members_of(today.arrangement)
        self.today_edges = self.edges(self.today)
        # What it counts to move each. One that stays counts for more than any limit.
        self.tolls = np.zeros(self.size, np.int32)
        self.tolls[[f for f in range(n) if f not in today.new]] = 1
        self.tolls[[rule.facilities[0] for rule in self.rules if rule.kind == "stay"]] = n + 1
        is_facility = (np.arange(self.size) < n).astype(kind)
        self.gaps = [
            Gap(one, other, 1, is_facility)
            if rule.value is None
            else Gap(one, other, math.ceil(self.rules.width_between(rule) / unit), self.sizes)
            for rule in self.rules
            if rule.kind == "apart"
            for one, other in [rule.facilities]
        ]
        self.gaps = [gap._replace(need=min(gap.need, sum(whole))) for gap in self.gaps]
        costs, flow_unit = _whole_costs(problem)
        self.is_exact = bool(flow_unit) and 4 * float(costs.sum()) * sum(whole) < 2**53
        self.costs = np.pad(costs, (0, self.size - n))
        self.widths = np.array(whole if self.is_exact else widths, np.float64)

    def noise(self, cost: Any) -> Any:
        """Costs that differ by no more are equal."""
        return 0.1 if self.is_exact else _ROUNDING * np.where(np.isfinite(cost), cost, 0)

    def edges(self, members: Ints) -> Ints:
        """By member, its left edge."""
        return (np.cumsum(self.sizes[members]) - self.sizes[members])[np.argsort(members)]

    def cost(self, members: Ints) -> float:
        """From terms that are not negative."""
        widths = self.widths[members]
        steps = np.triu(np.broadcast_to(widths[:-1] + widths[1:], (self.size - 1,) * 2))
        return float(np.vdot(self.costs[np.ix_(members[:-1], members[1:])], steps.cumsum(1)) / 2)

    def members_of(self, plan: Arrangement) -> Ints:
        """For today's layout or one without free stretches, which then stand at the right end."""
        members, stretches = [], iter(range(self.n, self.size))
        for f, free in zip(plan.order, plan.free, strict=False):
            members += [next(stretches), f] if free else [f]
        return np.array([*members, *stretches])

    def slots(self, members: Ints) -> list[int]:
        """For each stretch, the number of facilities left of it."""
        return list(np.cumsum(members < self.n)[np.argsort(members)][self.n :].tolist())

    def arrangement(self, members: Ints) -> Arrangement:
        free = [Fraction(0)] * (self.n + 1)
        for slot, stretch in zip(self.slots(members), self._stretches, strict=True):
            free[slot] += stretch
        return Arrangement(tuple(members[members < self.n].tolist()), tuple(free))


def _whole_costs(problem: Problem) -> tuple[Floats, Fraction]:
    """In a unit that makes them whole. Without one they are as given, and it is 0."""
    costs, plant = passing_costs(problem), plant_of(problem)
    if plant is None or not (unit := common_unit(plant.given_flows)):
        return costs, Fraction(0)
    if isinstance(problem, OneWay):
        unit /= as_written(problem.factor).denominator
    if costs.max() / unit > 1e13:
        return costs, Fraction(0)
    return np.rint(costs / float(unit)), unit


class Plan(NamedTuple):
    cost: float  # In the row's units.
    carry: float  # The sum of the moves' lengths.
    moves: int
    members: Ints


class Plans:
    """For each number of moves, the cheapest plan so far, and of those the one with least carry."""

    def __init__(self, row: Row) -> None:
        self._row, self._best = row, dict[int, Plan]()

    def offer(self, members: Ints) -> None:
        """It counts only if it keeps the rules."""
        row = self._row
        shifts = np.abs(row.edges(members) - row.today_edges) * (row.tolls > 0)
        plan = Plan(row.cost(members), float(shifts.sum()), int((shifts > 0).sum()), members.copy())
        if held := self._best.get(plan.moves):
            is_tie = abs(plan.cost - held.cost) <= row.noise(held.cost)
            if plan.carry >= held.carry if is_tie else plan.cost > held.cost:
                return
        if not (row.rules and row.problem.rules_broken_in(row.arrangement(members))):
            self._best[plan.moves] = plan

    def curve(self) -> list[Plan]:
        """Those that cost less than any with fewer moves."""
        kept: list[Plan] = []
        for _, plan in sorted(self._best.items()):
            if not kept or plan.cost < kept[-1].cost - self._row.noise(plan.cost):
                kept.append(plan)
        return kept

    def within(self, moves: int) -> Plan | None:
        return next((plan for plan in reversed(self.curve()) if plan.moves <= moves), None)

    def ceilings(self) -> Floats:
        """For each limit on the moves, the least cost so far."""
        costs = np.full(self._row.n + 1, np.inf)
        for plan in self.curve():
            costs[plan.moves :] = plan.cost
        return costs
