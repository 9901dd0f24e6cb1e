"""The star bound at a node."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...bounds.fixings import Fixings
from ...bounds.star import snapshot
from ...bounds.star.ascent import StarAscent
from ...bounds.star.engine import Engine
from ...bounds.star.evidence import StarEvidence
from ...common.arrays import Arrays, Ints
from ...common.sdp.ordering import roles, skew, subsets
from ...common.tracker import Tracker
from .branching import Point
from .options import TreeOptions
from .relaxation import Patience, Relaxation

# After a split the centre has far to go, and later the bound oscillates. A long step helps both.
# So below the root σ starts at a multiple of the root's, and grows every few rounds.
_FIRST_STEP, _GROWTH, _GROWING_EVERY, _GROWING_UNTIL = 1.5, 1.1, 4, 32

# Far from a proof the bound rises evenly, and children soon overtake it. Near one it has lulls.
_FAR, _NEAR = Patience(6, 150, 20), Patience(16, 300, 80)

# No cut closes the gap that a binding rule `apart` leaves, so many cheap nodes do best. That was
# measured at n = 30; far above it, the stars need their large cliques.
_BRIEF_UP_TO, _BRIEF_ROUNDS, _BRIEF_CLIQUE = 36, 5, 5
_FIXING_MARGIN = 1e-5  # Leaves a certificate room to round its multipliers.


class StarRelaxation(Relaxation):
    name = "star"

    def __init__(
        self,
        tracker: Tracker,
        options: TreeOptions,
        fixings: Fixings,
        state: Arrays,
        history: Sequence[float],
    ) -> None:
        """`history` has an estimate for each round that this node has had."""
        self._tracker, self._fixings, self._age = tracker, fixings, len(history)
        self._is_brief = bool(tracker.instance.rules.gaps) and fixings.n <= _BRIEF_UP_TO
        if self._is_brief:
            options = replace(options, largest_clique=min(options.largest_clique, _BRIEF_CLIQUE))
        self.engine = engine = Engine(tracker, options.step, fixings)
        self._below_root = fixings.fix_anything()
        schedule, first_sigma = options.schedule(fixings.n), engine.sigma
        self._ascent = StarAscent(tracker, engine, schedule)
        self._note_best_layout()
        if "centre" in state:
            snapshot.restore(engine, state)
            schedule.resume(snapshot.rounds(state), history, tracker.upper_bound)
        if self._below_root:
            engine.impose(fixings)
        if self._below_root or "centre" in state:
            engine.restart(_FIRST_STEP * first_sigma if self._below_root and not history else None)

    def round(self) -> float:
        due = self._age % _GROWING_EVERY == 0 and 0 < self._age <= _GROWING_UNTIL
        if self._below_root and due:
            self.engine.rescale(_GROWTH)
        self._age += 1
        self._note_best_layout()
        return self._ascent.round()

    def patience(self, estimate: float) -> Patience:
        gap = 1 - estimate / self._tracker.upper_bound
        return _NEAR if self._ascent.schedule.is_near(gap) else _FAR

    def _note_best_layout(self) -> None:
        both = self._tracker.layout, self._tracker.layout[::-1]
        holds = not self._below_root or any(map(self._fixings.allows, both))
        self._ascent.schedule.holds_best_layout = holds

    @property
    def finished(self) -> bool:
        is_due = self._is_brief and self._age >= _BRIEF_ROUNDS and not self._tracker.proven
        return self._ascent.schedule.finished or (is_due and bool(self._tight_gaps()))

    def conclude(self) -> None:
        self._ascent.conclude()

    def state(self) -> Arrays:
        return snapshot.take(self.engine, self._ascent.schedule)

    def point(self) -> Point:
        n, centre = self._tracker.instance.n, self.engine.stars.centre
        real = subsets(self.engine.n, 3)[:, 2] < n
        order = np.zeros((n, n)) if real.all() else skew(centre[0, ~real], n)
        return Point(self.engine.distances(), (1 - centre[:, real]) / 2, order, self._tight_gaps())

    def _tight_gaps(self) -> tuple[tuple[int, int], ...]:
        gaps, multipliers = self._tracker.instance.rules.gaps, self.engine.rows.multipliers
        priced = zip(gaps, multipliers[len(multipliers) - len(gaps) :].tolist(), strict=True)
        return tuple((a, b) for (a, b, _), own in priced if own > 0)

    def best_evidence(self) -> StarEvidence | None:
        """That of the node's best bound, if the stars gave it."""
        proof = self._tracker.proof
        return proof.evidence if proof and isinstance(proof.evidence, StarEvidence) else None

    def reduced_cost_fixings(self) -> tuple[Ints, float]:
        proof, evidence = self._tracker.proof, self.best_evidence()
        if proof is None or evidence is None:
            return super().reduced_cost_fixings()
        reduced = np.where(self.engine.stars.barred, -np.inf, self.engine.reduced_costs(evidence))
        bounds = proof.bound + 2 * (reduced.max(axis=0) - reduced) / evidence.sigma
        is_excluded = np.isfinite(bounds) & (bounds >= self._tracker.cutoff * (1 + _FIXING_MARGIN))
        members = np.array(roles(*subsets(self.engine.n, 3).T)).transpose(0, 2, 1)[is_excluded]
        facts = np.column_stack([members, np.ones(len(members), np.int64)])
        return facts, float(bounds[is_excluded].min(initial=np.inf))
