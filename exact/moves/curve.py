"""Finding the plans, and proving as many of them as time and memory allow."""

import math
from collections.abc import Iterable
from contextlib import closing
from functools import partial
from itertools import combinations, pairwise
from typing import Any, NamedTuple

import numpy as np
from threadpoolctl import threadpool_limits

from ...common.arrays import Ints
from ...common.kernels.team import Team
from ...common.kernels.timing import clock
from ...common.limits import Limits
from ...common.today import Arrangement
from ..verifier.limits import LARGEST_FOR_COMPLETIONS, MOVES_STEPS
from .completions import completions
from .labels import Proved, Search
from .row import Plans, Row

_LARGEST_FOR_LABELS = 150
_FEW_STRETCHES = 3
_MEMBERS_IN_REACH = 24  # With many free stretches.
_BEAM = 300  # Labels for each number of moves.
# Labels in a layer times members: in the first search, and at most.
_FIRST_CELLS, _MOST_CELLS, _WIDENING = 4e5, 3e7, 8
_BYTES_FOR_LABEL, _FIXED_BYTES = 900, 5e8
_TARGETS, _RUNS_AT_THE_LIMIT, _FEWEST_PASSES, _MOST_PASSES = 20, 6, 2, 40
_STEPS, _MOST_STEPS = 2500, 1.5e5  # Of an annealing: for each member, and in all.


class MovesEvidence(NamedTuple):
    """The verifier repeats the search for one limit."""

    price: float

    @staticmethod
    def for_limit(costs: dict[int, float], limit: int) -> "MovesEvidence":
        """The slope of the curve's convex hull there, whose Lagrangian bound is the highest."""
        slopes = [(costs[a] - costs[b]) / (b - a) for a, b in combinations(sorted(costs), 2)]

        def bound(price: float) -> float:
            return min(cost + price * (moves - limit) for moves, cost in costs.items())

        return MovesEvidence(max([0.0, *slopes], key=bound))

    def to_json(self, spare: float = 0.0) -> dict[str, Any]:
        return {"kind": "moves", "price": max(self.price, 0.0)}


class Curve:
    def __init__(self, row: Row, limits: Limits, seconds: float) -> None:
        self.row, self.plans, self._limits = row, Plans(row), limits
        self._ended, self._rng = clock() + seconds, np.random.default_rng(limits.seed)
        self._team = Team(limits.threads)
        self.proved = Proved(-1, np.zeros(0, np.int64))
        limit = row.problem.max_moves
        self.limit = row.n if limit is None else min(limit, row.n)
        self.plans.offer(row.today)

    @property
    def is_halted(self) -> bool:
        return self._limits.interrupt.is_set() or clock() > self._ended

    @property
    def is_verifiable(self) -> bool:
        """Whether the verifier can repeat the search for the limit, with room to spare."""
        steps = self.proved.labels[: self.limit + 1].sum() * self.row.size
        return bool(self.proved.moves >= self.limit and steps < MOVES_STEPS / 4)

    def offer_order(self, order: Iterable[int]) -> None:
        """And its mirror image, each with all free stretches at either end."""
        members = self.row.members_of(Arrangement.packed(list(order)))
        facilities, stretches = np.split(members, [self.row.n])
        for own in (facilities, facilities[::-1]):
            self.plans.offer(np.append(own, stretches))
            self.plans.offer(np.append(stretches, own))

    def search(self) -> None:
        row, is_tabled = self.row, self.row.n <= LARGEST_FOR_COMPLETIONS
        # Each free stretch doubles the sets, and the table says nothing of where it should go.
        has_many = row.size > LARGEST_FOR_COMPLETIONS and row.size - row.n > _FEW_STRETCHES
        is_in_reach = is_tabled and (not has_many or row.size <= _MEMBERS_IN_REACH)
        with threadpool_limits(1), closing(self._team):
            search = Search(row, self.plans, self._team, lambda: self.is_halted)
            if has_many or not is_tabled:
                self._anneal()
            if is_tabled:
                search.rests = completions(row, [0.0], self._team, lambda: self.is_halted)
                search.run(_BEAM, is_beam=True)
            if row.size <= _LARGEST_FOR_LABELS:
                self._prove(search, is_in_reach)
            for _ in range(_MOST_PASSES if self._ended < math.inf else _FEWEST_PASSES):
                if self.proved.moves < row.n and not self.is_halted:
                    self._anneal()

    def _prove(self, search: Search, is_in_reach: bool) -> None:
        """Unless the whole curve `is_in_reach`, it widens only while that is likely to pay."""
        size, memory = self.row.size, self._limits.memory_bytes() - _FIXED_BYTES
        width = _FIRST_CELLS / size
        most = max(min(_MOST_CELLS / size, memory / _BYTES_FOR_LABEL), width)
        while True:
            began, before = clock(), self.proved.moves
            self.proved = max(self.proved, search.run(int(width)), key=lambda own: own.moves)
            if self.proved.moves >= (self.row.n if is_in_reach else self.limit) or width >= most:
                return
            # Each further move takes many times the labels, until a table begins to prune.
            is_gaining = bool(search.rests) and (before < 0 or self.proved.moves >= before + 2)
            is_hopeless = self.proved.moves + 2 < self.limit and not is_gaining
            is_late = clock() + _WIDENING * (clock() - began) > self._ended
            if self.is_halted or (not is_in_reach and (is_hopeless or is_late)):
                return
            width = most if is_in_reach else min(width * _WIDENING, most)
            if len(search.rests) == 1:
                search.rests += completions(
                    self.row, self._prices(), self._team, lambda: self.is_halted
                )

    def _prices(self) -> list[float]:
        """What a move saves along the first and the second half of the curve."""
        if len(plans := self.plans.curve()) < 3:
            return []
        ends = pairwise([plans[0], plans[len(plans) // 2], plans[-1]])
        return [(one.cost - other.cost) / (other.moves - one.moves) for one, other in ends]

    def _anneal(self) -> None:
        """Once for each of some targets, from the best plan within it and from the next beyond."""
        from .annealing import anneal, site_of

        row, site, team = self.row, site_of(self.row), self._team
        targets = np.unique(np.geomspace(2, max(row.n, 2), _TARGETS).astype(int)).tolist()
        if row.problem.depends_on_today:
            targets = [self.limit, *targets, *[self.limit] * _RUNS_AT_THE_LIMIT]
        steps, today = int(min(_STEPS * row.size, _MOST_STEPS)), row.cost(row.today)

        def work(target: int, starts: list[Ints], seeds: Ints, member: int) -> Ints:
            least, start = self.plans.ceilings(), starts[member % len(starts)]
            price = max(today - least[-1], 0.01 * today) / row.n
            best = np.full((row.n + 1, row.size), -1, np.int16)
            state = start.copy(), row.cost(start), target, price, steps
            anneal(site, row.n, *state, seeds[member], least, best)
            return best[best[:, 0] >= 0].astype(np.int64)

        for target in targets:
            if self.is_halted:
                return
            if target > self.proved.moves:
                within = self.plans.within(target)
                starts = [row.today if within is None else within.members]
                starts += [own.members for own in self.plans.curve() if own.moves > target][:1]
                self._rng.shuffle(starts)
                seeds = self._rng.integers(1, 2**63, (team.size, 16), np.uint64)
                for members in np.concatenate(team.each(partial(work, target, starts, seeds))):
                    self.plans.offer(members)
