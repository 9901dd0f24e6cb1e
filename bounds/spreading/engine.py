"""Cutting planes with proximal steps, and beside them the repair of their multipliers.

A step's multipliers overload some edges by several per cent. Their mean over the rounds overloads
far less, as the overloads add up to the lengths' change. Long steps from that mean remove the rest.
"""

import math

import numpy as np

from ...common.arrays import Floats, Ints
from ...common.instance import with_flows
from ...common.tracker import Tracker
from .cliques import LARGEST_ENUMERATED
from .evidence import SpreadingEvidence, allowance
from .network import network_of
from .proximal import proved, proximal_step
from .rows import Pool, empty_matrix, gathered, origins_of
from .separation import Separation

_SWEEPS, _ADVANCE = 60, 0.75  # The centre goes that share of the way to a step's lengths.
_FIRST_STEP, _GROWING_ROUNDS = 0.4, 300  # Short steps find the lengths, and long ones the bound.
_MEMORY, _LONGEST_MEMORY = 6, 300  # The mean reaches back a sixth of the rounds, or so many.
_IDLE_SHARE = 0.01  # An idle row goes once it adds less than this to the mean of most.
_REPAIR_STEPS, _REPAIR_SWEEPS = np.geomspace(5, 1000, 30), 10
_BYTES_FOR_ENTRY = 40  # It is in the pool, its successor, the new rows and the one under repair.
_MOST_ENTRIES = 2e7  # Past this, sweeps take too long.


def _entries_in(spare_bytes: float) -> float:
    return min(spare_bytes / _BYTES_FOR_ENTRY, _MOST_ENTRIES)


class Repair:
    def __init__(self, pool: Pool, centre: Floats, multipliers: Floats, seed: int) -> None:
        self.pool, self.centre, self.multipliers = pool, centre, multipliers.copy()
        self.steps, self.rng = list(_REPAIR_STEPS), np.random.default_rng(seed)
        self.seconds = 0.0


class Engine:
    def __init__(self, tracker: Tracker, step: float, cliques: int, spare_bytes: float) -> None:
        self._tracker, self.step, self._cliques = tracker, step, cliques
        self.network = network = network_of(with_flows(tracker.instance))
        self._unit = network.size_unit * network.flow_unit
        self._spare_bytes = spare_bytes
        self._separation = Separation(network, tracker, _entries_in(spare_bytes) / 4)
        self._rng, nothing = np.random.default_rng(tracker.limits.seed), np.zeros(0, np.int64)
        self._pool = Pool(empty_matrix(nothing), origins_of(nothing, [], nothing))
        self._centre, (self._multipliers, self._mean) = network.least, np.zeros((2, 0))
        self._repair: Repair | None = None
        # Every run has the constant. Evidence for less would make its certificate the weaker.
        self.rounds, self.bound, self.repair_seconds = 0, tracker.instance.constant, 0.0
        self.evidence: SpreadingEvidence | None = None
        self._repaired_at = 0

    @property
    def objective(self) -> float:
        """At the last lengths, stretched to keep the rows that were found."""
        return self._unit * self._separation.objective

    def round(self) -> None:
        origins = self._pool.origins
        active = origins.senders[(origins.receivers == 0) & (self._multipliers > 0)]
        if (found := self._separation.rows(self._centre, self._cliques, active)) is None:
            return
        if not self.rounds:  # The least lengths are far too short.
            self._centre = self._centre * self._separation.stretch**0.8
        self._renew(found + self._try_all_sets())
        self.rounds += 1
        self._tracker.count("rounds")
        team = self._tracker.team
        if self._repair is None and (team.size > 1 or self.rounds > 1.25 * self._repaired_at):
            self._begin_repair()
        # A repair lasts a quarter of the rounds so far, at most.
        tasks = [self._advance, lambda: self._mend(math.ceil(4 * len(_REPAIR_STEPS) / self.rounds))]
        team.each(lambda member: [task() for task in tasks[member :: team.size]])
        self._offer()

    def conclude(self) -> None:
        """Repair the latest multipliers."""
        self._begin_repair()
        while self._repair is not None and not self._tracker.done:
            self._mend(2)
            self._offer()

    def _try_all_sets(self) -> list[Pool]:
        """If that can be done and is due. Only then is the objective an estimate."""
        found = None
        if self._cliques:
            is_due = self.objective < self.bound * (1 + 1e-4) or self.rounds % 50 == 49
            if not is_due or len(self.network.sizes) > LARGEST_ENUMERATED:
                return []
            found = self._separation.worst_clique()
        self._tracker.offer_estimate(self.objective)
        return [] if found is None else [found]

    def _renew(self, found: list[Pool]) -> None:
        kept = self._kept()
        self._pool = gathered(
            self.network, [(self._pool, kept), *((pool, pool.rows) for pool in found)]
        )
        new = (0, len(self._pool.rows) - len(kept))
        self._multipliers, self._mean = (
            np.pad(own[kept], new) for own in (self._multipliers, self._mean)
        )

    def _kept(self) -> Ints:
        matrix, is_active = self._pool.matrix, self._multipliers > 0
        worth = self._mean * np.abs(matrix.sides)
        rows = np.flatnonzero(is_active | (worth * len(worth) > _IDLE_SHARE * worth.sum()))
        entries = np.diff(matrix.starts)[rows]
        room = 0.75 * _entries_in(self._spare_bytes - self._pool.origins.bytes_of_lengths(rows))
        if entries.sum() <= room:
            return rows
        best = np.lexsort((-worth[rows] / entries, ~is_active[rows]))
        return np.sort(rows[best[np.cumsum(entries[best]) <= room]])

    def _advance(self) -> None:
        state = self._pool.matrix, self._centre, self._multipliers
        step = self.step * min(_FIRST_STEP + self.rounds / _GROWING_ROUNDS, 1)
        lengths = proximal_step(self.network, *state, step, _SWEEPS, self._rng)
        self._centre = self._centre + _ADVANCE * (lengths - self._centre)
        share = max(_MEMORY / (_MEMORY - 1 + self.rounds), 1 / _LONGEST_MEMORY)
        self._mean += share * (self._multipliers - self._mean)

    def _begin_repair(self) -> None:
        self._repair = Repair(self._pool, self._centre, self._mean, self.rounds)
        self._repaired_at = self.rounds

    def _mend(self, count: int) -> None:
        if (repair := self._repair) is None:
            return
        began = self._tracker.seconds
        for step in repair.steps[:count]:
            if not self._tracker.halted:
                state = repair.pool.matrix, repair.centre, repair.multipliers
                repair.centre = proximal_step(
                    self.network, *state, step, _REPAIR_SWEEPS, repair.rng
                )
        del repair.steps[:count]
        bound, multipliers = proved(self.network, repair.pool.matrix, repair.multipliers)
        spare = allowance(len(self.network.sizes)) * abs(bound)
        if (bound := self._unit * (bound - spare)) > self.bound:
            rows = np.flatnonzero(multipliers)
            origins, threads = repair.pool.origins.at(rows), self._tracker.team.size
            self.bound = bound
            self.evidence = SpreadingEvidence(
                self.network, origins, multipliers[rows], spare, threads
            )
        repair.seconds += self._tracker.seconds - began
        if not repair.steps:
            self._repair, self.repair_seconds = None, repair.seconds

    def _offer(self) -> None:
        self._tracker.counters["cuts"] = len(self._multipliers)
        self._tracker.offer_bound(self.bound, self.evidence)
