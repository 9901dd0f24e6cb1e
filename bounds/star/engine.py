"""The star relaxation of one instance, and the steps that improve its multipliers."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from ...common.accuracy import charged
from ...common.arrays import EPSILON, Floats, Ints
from ...common.instance import Instance
from ...common.kernels.eigen import workspace
from ...common.kernels.sync import together
from ...common.sdp.cliques.pool import Pool, empty_pool
from ...common.sdp.cliques.renewal import renew_cliques
from ...common.sdp.cliques.search import Found
from ...common.sdp.model import Rows
from ...common.sdp.ordering import roles, subsets
from ...common.tracker import Tracker
from ..fixings import Fixings
from .blocks import exact_blocks, single_precision_blocks, squared, step_blocks
from .equalities import Equalities, equalities_for, no_equalities
from .evidence import StarEvidence
from .pricing import fill_costs, price, rebuild, to_stars
from .rule_rows import RuleRows, inner_places, price_rule_rows, rule_rows
from .schedule import Blocks
from .solution import star_solution
from .state import empty_stars
from .sweeps import extrapolate, iterate

Search = Callable[..., None]  # With the arguments of `renew_cliques`.

_ENTRIES_PER_CALL = 4e6  # Keeps a kernel call short, so that limits are seen in time.
# How far iterations move the centre, from the last one back. Past the new point is faster, but
# without the blocks' damping it diverges.
_ADVANCES = {"off": [1.0], "alternate": [1.5, 0.0], "single": [1.2], "double": [1.0]}
_DECAY = 0.4  # The older rounds' share in the mean change, where only multipliers extrapolate.
_ALLOWANCE = 1e-5  # Of a bound in single precision, for its certificate to round in.
_SWEEPS = 5  # For each move of the centre, without blocks.


class Engine:
    def __init__(
        self, tracker: Tracker, step: float, fixings: Fixings | None = None, is_single: bool = False
    ) -> None:
        """`step` is the proximal step σ, in units of the costs' root mean square.

        Call `impose` with the same `fixings`, once any earlier state is restored. With `is_single`
        the arrays are in single precision, which costs the bound its last five digits.
        """
        instance, rules, self._is_single = tracker.instance, tracker.instance.rules, is_single
        # The dummy facility at the right end costs a star, and pays only once some order is known.
        with_end = bool(inner_places(rules) or (fixings is not None and fixings.order().any()))
        self._tracker, self._team = tracker, tracker.team
        self.n = n = tracker.instance.n + with_end
        self.stars, self.pool, self.equalities = (
            empty_stars(n, np.float32 if is_single else np.float64),
            empty_pool(n),
            no_equalities(n),
        )
        self.rows = rule_rows(rules, self.stars.row_start)
        self.own_rows: Rows | None = None  # A user's cuts, if `rows` stands for them.
        self._cost, self._reduced = np.zeros_like(self.stars.x), np.zeros_like(self.stars.x)
        self._point = self._reduced  # Each is filled anew where it is needed.
        self._sums = np.zeros((3, n))
        self._work = [workspace(n - 1) for _ in range(self._team.size)]
        # Triples that start with neighbouring facilities share cache lines, so each member takes
        # one stretch of them. For the same reason the stars' random states lie a line apart.
        shares = np.linspace(0, self.stars.first_triple[-1], self._team.size + 1)
        starts = np.abs(self.stars.first_triple[: n - 1, None] - shares).argmin(axis=0)
        self._triples = np.column_stack([starts[:-1], starts[1:]])
        rng = np.random.default_rng(tracker.limits.seed)  # The same whatever the threads drew.
        self._random = rng.integers(1, 2**63, (n, 16), dtype=np.uint64)
        self._salt = rng.integers(1, 2**58, 2 * n)
        self._turn = 0

        means, squares = self._fill_costs(1.0)
        # Each triple pays its mean whichever member is in the middle.
        self._constant, entries = instance.constant + means, 3 * math.comb(instance.n, 3)
        spread = max(math.sqrt(squares / entries), 1e-9 * self._constant / entries)
        self.sigma = step / (spread or 1.0)
        self._fill_costs(self.sigma)
        np.subtract(1 / 3, self._cost, out=self.stars.x)
        self._earlier = [array.copy() for array in self._moving()]

    def _fill_costs(self, scale: float) -> tuple[float, float]:
        """As `fill_costs` does for lengths and flows."""
        problem, padding = self._tracker.instance, (0, self.n - self._tracker.instance.n)
        if isinstance(problem, Instance):
            widths, flows = np.pad(problem.widths, padding), np.pad(problem.flows, padding)
            return fill_costs(widths, flows, scale, self._cost)
        (i, j), means, squares = np.triu_indices(self.n - 1, 1), 0.0, 0.0
        self._cost[:] = 0
        for r in range(problem.n):
            p, q = i + (i >= r), j + (j >= r)
            is_real = q < problem.n
            p, q, middle = p[is_real], q[is_real], np.array(r)
            own = problem.middle_costs(middle, p, q)
            saved = (
                problem.middle_costs(p, middle, q) + problem.middle_costs(q, middle, p) - 2 * own
            )
            self._cost[r, is_real] = scale * saved / 6
            means, squares = means + own.sum() / 3, squares + saved @ saved / 36
        return means, squares

    def impose(self, fixings: Fixings) -> None:
        """Restart it next."""
        self.stars.barred[:] = fixings.barred(self.n)
        self.equalities = equalities_for(fixings.sides, fixings.leaders(), self.equalities, self.n)

    def iterate(self, count: int, blocks: Blocks) -> None:
        per_call = 1 if blocks == "double" else max(int(_ENTRIES_PER_CALL / self.n**3 * 2), 1)
        advances = np.resize(_ADVANCES[blocks], count)[::-1]
        for first in range(0, count, per_call):
            if self._tracker.halted:
                return
            if blocks == "double":
                step_blocks(self.stars, self._team)
            self._iterate(advances[first : first + per_call], blocks in ("single", "alternate"))

    def iterate_linear(self, count: int, sweeps: int = _SWEEPS, advance: float = 1.0) -> None:
        """Without blocks, moving the centre only after a few sweeps.

        One sweep solves a proximal step too roughly. If the centre follows each, and no blocks
        damp it, it oscillates, and the bound ends several per cent below the relaxation's value.
        """
        for _ in range(-(-count // sweeps)):
            if not self._tracker.halted:
                self._iterate(np.append(np.zeros(sweeps - 1), advance), False)

    def value(self) -> float:
        """The objective at the centre, which lies in the simplices but may violate cliques."""
        self._to_stars(self.stars.centre, self._point)
        return self._constant + float(np.vdot(self._cost, self._point)) / self.sigma

    def charged_value(self) -> float:
        """That, with the price of the centre's residuals. Only for the stars without blocks."""
        value, rows, size = self.value(), self.rows, self.n - 1
        terms = rows.weights * self._point[rows.stars, rows.entries]
        sums = np.diff(np.append(0, np.cumsum(terms))[rows.starts])
        multipliers, residuals = [rows.multipliers], [sums - rows.sides]
        evidence, star = self._evidence(np.zeros(0)), np.zeros((size, size))
        for r in range(self.n):
            star[np.triu_indices(size, 1)] = self._point[r]
            for codes, own in evidence.cliques(r):
                p, q = (codes[:, side] for side in np.triu_indices(codes.shape[1], 1))
                entries = star[np.minimum(p, q) // 2, np.maximum(p, q) // 2] * (
                    1 - 2 * ((p ^ q) & 1)
                )
                multipliers.append(own)
                residuals.append(entries.sum(axis=1) + codes.shape[1] // 2)
        return charged(value, np.concatenate(multipliers) / self.sigma, np.concatenate(residuals))

    def estimate(self) -> float:
        """The bound, were the blocks' multipliers exactly semidefinite. Not for reporting."""
        return self._price(self.stars.block, float(self.stars.diagonal.sum()))

    def offer_bound(self) -> None:
        """Make the blocks' multipliers semidefinite, and offer the bound with its evidence."""
        factors: Any
        if self.stars.diagonal.any() or self.stars.block.any():
            factors, block, trace = (single_precision_blocks if self._is_single else exact_blocks)(
                self.stars, self._team
            )
            bound = self._price(block, trace)
        else:
            factors, bound = np.zeros((self.n, self.n - 1, 0)), self.estimate()
        evidence = self._evidence(factors)
        if self._is_single:
            evidence = evidence._replace(allowance=_ALLOWANCE * abs(bound))
            bound -= _ALLOWANCE * abs(bound)
        self._tracker.counters["cuts"] = int(self.pool.counts.sum())
        self._tracker.offer_bound(bound, evidence)

    def offer_point(self) -> None:
        if self._tracker.keeps_points:
            pool = self.pool._replace(multipliers=self.pool.multipliers.copy())
            own = self.own_rows and (self.own_rows, self.rows.multipliers.copy())
            state = self.stars.centre.copy(), pool, own, self.sigma
            self._tracker.offer_point(partial(star_solution, self._tracker.instance, *state))

    def set_own_rows(self, own: Rows, rows: RuleRows) -> None:
        """Only rows without a multiplier may come or go."""
        self.own_rows, self.rows, self._earlier[-1] = own, rows, rows.multipliers.copy()

    def reduced_costs(self, evidence: StarEvidence) -> Floats:
        """What its multipliers leave of the costs, by triple and times its σ."""
        pool = Pool(evidence.counts, evidence.members, evidence.multipliers, evidence.multipliers)
        equalities, block = (
            Equalities(evidence.ties, evidence.tie_multipliers),
            squared(evidence.factors),
        )
        cost = self._cost * (evidence.sigma / self.sigma)
        if evidence.rule_multipliers is not None:
            cost = price_rule_rows(cost, self.rows, evidence.rule_multipliers)[0]
        together(self._team, self.n, partial(self._price_with, pool, equalities, block, cost))
        row_start, triples = self.stars.row_start, roles(*subsets(self.n, 3).T)
        return np.array(
            [self._reduced[r, row_start[p - (p > r)] + q - (q > r)] for r, p, q in triples]
        )

    def renew_cliques(
        self, largest: int, tries: int, quota: int, least: float, search: Search = renew_cliques
    ) -> None:
        self.pool = self._renewed(self.pool, largest, tries, quota, least, search) or self.pool

    def keeps(self, largest: int, tries: int, tolerance: float, search: Search) -> bool:
        """Whether `search` finds no clique that the centre violates by more than `tolerance`."""
        found = self._renewed(empty_pool(self.n), largest, tries, 1, tolerance, search)
        return found is not None and not found.counts.any()

    def _renewed(
        self,
        old: Pool,
        largest: int,
        tries: int,
        quota: int,
        least_violation: float,
        search: Search,
    ) -> Pool | None:
        """None if the run is halted first."""
        n, size, new = self.n, self._team.size, old.successor(quota, largest)
        self._to_stars(self.stars.centre, self._point)
        found = [Found.room_for(old, tries * largest, self._salt.copy()) for _ in self._work]
        settings = (self._point, old, new, largest, tries, quota, least_violation, self._random)
        batch = max(int(_ENTRIES_PER_CALL / 4 / n**2), self._team.size)

        def renew(first: int, member: int, gate: Ints) -> None:
            last = min(first + batch, n)
            search(*settings, found[member], self._work[member], gate, member, size, first, last)

        for first in range(0, n, batch):
            if self._tracker.halted:
                return None
            together(self._team, n, partial(renew, first))
        return new

    def extrapolate(self, momentum: float, dual_only: bool = False) -> None:
        """Move the centre and all multipliers on by `momentum` times the last round's change.

        With `dual_only` the centre stays, and the change is the mean of the last few rounds'.
        """
        centre, *free = zip(self._moving(), self._earlier, strict=True)
        decay = _DECAY if dual_only else 0.0
        jobs = [(*centre, 0.0 if dual_only else momentum, 0.0, -1e300)]
        jobs += [(*own, momentum, decay, -1e300) for own in free]
        jobs.append((self.pool.multipliers, self.pool.earlier, momentum, decay, 0.0))

        def work(member: int, gate: Ints) -> None:
            size = self._team.size
            for now, before, *how in jobs:
                part = slice(member * now.size // size, (member + 1) * now.size // size)
                extrapolate(now.ravel()[part], before.ravel()[part], *how)

        together(self._team, self.n, work)
        np.maximum(self.rows.multipliers, self.rows.floors, out=self.rows.multipliers)
        if momentum:
            self._rebuild()

    @property
    def is_unrestricted(self) -> bool:
        """Whether neither rules nor a node's fixings exclude any layout."""
        instance = self._tracker.instance
        return not (instance.rules or self.n > instance.n or self.stars.barred.any())

    def shift_centre(self, layout: Ints, share: float) -> None:
        """Move the centre that share of the way to a layout, which gains no momentum from it."""
        a, b, c = np.argsort(layout).astype(np.int16)[subsets(self.n, 3).T]
        middles = (b < a) == (a < c), (a < b) == (b < c), (a < c) == (c < b)
        move = share * (np.where(middles, -1.0, 1.0) - self.stars.centre)
        self.stars.centre[:] += move
        self._earlier[0] += move
        self._rebuild()

    def rescale(self, factor: float) -> None:
        """Multiply σ. The multipliers are stored scaled by it, and keep their meaning."""
        self.sigma *= factor
        self._fill_costs(self.sigma)
        for array in (self.pool.multipliers, self.pool.earlier):
            array *= factor
        for array in (*self._moving()[1:], *self._earlier[1:]):
            array *= factor
        self._rebuild()

    def restart(self, sigma: float | None = None) -> None:
        """Take up arrays that were changed from outside, without momentum."""
        self._earlier = [array.copy() for array in self._moving()]
        self.rescale((sigma or self.sigma) / self.sigma)

    def adopt(self, pool: Pool) -> None:
        """Go on from these cuts and the blocks as they are, with the centre at the best layout."""
        none, self.pool = self.pool, pool
        self.shift_centre(self._tracker.layout, 1.0)
        self.restart()
        # The simplices' multipliers must fit the others before a sweep may change those.
        self.pool = none
        self._iterate(np.zeros(1), False)
        self.pool = pool
        self._earlier[1] = self.stars.correction.copy()

    def distances(self) -> Floats:
        """The length that the centre puts between each two facilities."""
        self._to_stars(self.stars.centre, self._point)
        i, j = np.triu_indices(self.n - 1, 1)
        upper = np.zeros((self.n, self.n))
        for r, width in enumerate(self._tracker.instance.widths):
            upper[i + (i >= r), j + (j >= r)] += width * (1 - self._point[r]) / 2
        n = self._tracker.instance.n
        return (upper + upper.T)[:n, :n]

    def _evidence(self, factors: Floats) -> StarEvidence:
        (counts, members, of_cliques, _), (rows, of_equalities) = self.pool, self.equalities
        ruled = (
            np.maximum(self.rows.multipliers, self.rows.floors) if len(self.rows.sides) else None
        )
        return StarEvidence(
            self.sigma,
            factors,
            counts,
            members,
            of_cliques.copy(),
            rows,
            of_equalities.copy(),
            ruled,
        )

    def _iterate(self, advances: Floats, with_blocks: bool) -> None:
        count = len(advances)
        turns = self._turn + np.arange(count)
        self._turn += count
        self._tracker.count("iterations", count)
        shared, size = (
            (
                self.stars,
                self.pool,
                self.equalities,
                self.rows,
                turns,
                with_blocks,
                advances.copy(),
            ),
            self._team.size,
        )

        def work(member: int, gate: Ints) -> None:
            iterate(*shared, self._work[member], self._triples[member], gate, member, size)

        together(self._team, self.n, work)

    def _moving(self) -> tuple[Floats, ...]:
        stars = self.stars
        own = stars.centre, stars.correction, stars.block, stars.diagonal
        return *own, self.equalities.multipliers, self.rows.multipliers

    def _rebuild(self) -> None:
        self._reduce(self.stars.block)
        self._team.each(lambda member: rebuild(self.stars, self._reduced, self._triples[member]))

    def _reduce(self, block: Floats) -> Floats:
        """Fill the reduced costs, and return the three totals of `price`."""
        cost, sides, size = price_rule_rows(self._cost, self.rows, self.rows.multipliers)
        together(
            self._team, self.n, partial(self._price_with, self.pool, self.equalities, block, cost)
        )
        return np.asarray(self._sums.sum(axis=1) + np.array([sides, 0.0, size]))

    def _price_with(
        self,
        pool: Pool,
        equalities: Equalities,
        block: Floats,
        cost: Floats,
        member: int,
        gate: Ints,
    ) -> None:
        arrays = (self.stars, pool, equalities, block, cost, self._reduced, self._sums)
        price(*arrays, self._triples[member], gate, member, self._team.size)

    def _to_stars(self, by_triple: Floats, by_star: Floats) -> None:
        self._team.each(lambda m: to_stars(self.stars, by_triple, by_star, self._triples[m]))

    def _price(self, block: Floats, trace: float) -> float:
        sides, least, size = self._reduce(block)
        # No sum has more terms than a star has entries and cuts; the blocks' products have n.
        terms = self.n**2 + self.pool.multipliers.shape[1] + 2 * self.n + len(self.rows.sides)
        margin = EPSILON * (
            (terms * size + self.n**2 * trace) / self.sigma + (256 + 4 * self.n) * self._constant
        )
        # A cost, a block's entry and a reduced cost are each rounded once when they are stored.
        margin += 2 * float(np.finfo(self._cost.dtype).eps) * size / self.sigma
        return float(self._constant + (sides + least - trace / 2) / self.sigma - margin)
