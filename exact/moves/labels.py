"""The subset programme with a count of moves, on the sets that can still give a better plan.

A label is a start of the row. Its set decides the next left edge, and so whether the next member
moves. It is bound to further moves too: of those that wait, each whose place it has covered.
"""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from ...common.arrays import Floats, Ints
from ...common.kernels.team import Team
from .completions import Completions
from .row import Plans, Row

_CELLS_AT_ONCE = 400_000
_UNMERGED = 3  # Times the width: so many labels of a layer may wait to be merged.


class Labels(NamedTuple):
    words: Ints  # The set's bits, 32 to a column.
    edge: Ints
    needs: Ints  # The room that each gap still needs.
    moves: Ints
    bound_to: Ints  # Those moves, and the ones that must follow.
    cost: Floats
    least: Floats  # That cost, and a bound on the rest.
    carry: Floats
    parent: Ints
    member: Ints

    def at(self, which: Any) -> "Labels":
        return Labels(*(own[which] for own in self))


class Proved(NamedTuple):
    moves: int  # The plans are the best for each limit up to this.
    labels: Ints  # By the moves that they were bound to, how many it took.


class Search:
    def __init__(self, row: Row, plans: Plans, team: Team, is_halted: Callable[[], bool]) -> None:
        self._row, self._plans, self._team, self._is_halted = row, plans, team, is_halted
        self._today_edges = row.today_edges[row.today]
        self.rests: list[Completions] = []  # The first has no price.

    def run(self, width: int, is_beam: bool = False) -> Proved:
        """Layers hold at most `width` labels. To that end it gives up the most moves first.

        A beam keeps so many for each number of moves, and proves nothing.
        """
        row, ceilings = self._row, self._plans.ceilings()
        noise, counts = row.noise(ceilings), np.zeros(row.n + 1, np.int64)
        # A plan must beat those with fewer moves, and may tie with one that has as many.
        worth = np.minimum(ceilings + noise, np.append(np.inf, (ceilings - noise)[:-1]))
        self._worth = np.append(np.minimum(worth, np.finfo(float).max), -1)
        # With a price, what a label may come to if it is bound to so many moves.
        priced = [worth + rest.price * np.arange(row.n + 1) for rest in self.rests[1:]]
        self._priced = [np.maximum.accumulate(own[::-1])[::-1] * (1 + 1e-12) for own in priced]
        self._most = row.n
        finite = ceilings[np.isfinite(ceilings)]
        self._grain = float(row.noise(finite.min(initial=row.cost(row.today)))) or 1e-300
        layer, steps = self._empty_start(), []
        for _ in range(row.size):
            found, batch = [layer.at(slice(0))], _CELLS_AT_ONCE // row.size
            for first in range(0, len(layer.cost), batch * self._team.size):
                if self._is_halted():
                    return Proved(-1, counts)
                if len(layer.cost) - first <= batch:
                    found.append(self._extended(layer, first, batch, 0))
                else:
                    found += self._team.each(partial(self._extended, layer, first, batch))
                if not is_beam and sum(len(own.cost) for own in found) > _UNMERGED * width:
                    found = [self._within(self._merged(found), width)]
            layer = (_best_of_each if is_beam else self._within)(self._merged(found), width)
            steps.append((layer.parent, layer.member))
            counts += np.bincount(layer.bound_to, minlength=row.n + 1)
        for at in range(len(layer.cost)):
            members = []
            for parents, own in reversed(steps):
                members.append(own[at])
                at = parents[at]
            self._plans.offer(np.array(members[::-1], np.int64))
        return Proved(-1 if is_beam else self._most, counts)

    def _empty_start(self) -> Labels:
        row, whole, real = self._row, np.zeros(1, np.int32), np.zeros(1)
        words, edge = np.zeros((1, -(-row.size // 32)), "<u4"), np.zeros(1, row.sizes.dtype)
        needs = np.array([[gap.need for gap in row.gaps]], row.sizes.dtype)
        return Labels(words, edge, needs, whole, whole, real, real, real, whole, whole)

    def _extended(self, layer: Labels, first: int, batch: int, thread: int) -> Labels:
        row, first = self._row, first + thread * batch
        labels = layer.at(slice(first, first + batch))
        inside = np.unpackbits(labels.words.view(np.uint8), 1, row.size, "little").view(bool)
        # One whose place lies ahead is a further move.
        further = row.tolls * (row.today_edges > labels.edge[:, None])
        at, f = np.nonzero(
            _allowed(row, inside) & (labels.bound_to[:, None] + further <= self._most)
        )
        left, right = inside.astype(np.float64), (~inside).astype(np.float64)
        into, out = left @ row.costs, right @ row.costs.T
        across = np.einsum("ij,ij->i", into, right)
        cost = labels.cost[at] + row.widths[f] * (across[at] + (out[at, f] - into[at, f]) / 2)
        least = cost
        if self.rests:
            least = cost + self.rests[0].after(labels.words[at, 0], f)
        kept = least <= self._worth[labels.bound_to[at] + further[at, f]]
        at, f, cost, least = at[kept], f[kept], cost[kept], least[kept]

        shift = np.abs(labels.edge[at] - row.today_edges[f]) * (row.tolls[f] > 0)
        edge, moves = labels.edge[at] + row.sizes[f], labels.moves[at] + row.tolls[f] * (shift > 0)
        tolls = np.cumsum((~inside * row.tolls)[:, row.today], axis=1, dtype=np.int32)
        covered = tolls[at, np.searchsorted(self._today_edges, edge) - 1]
        bound_to = moves + covered - row.tolls[f] * (row.today_edges[f] < edge)
        kept = (bound_to <= self._most) & (least <= self._worth[np.minimum(bound_to, row.n + 1)])
        for rest, most in zip(self.rests[1:], self._priced, strict=True):
            priced = cost + rest.price * moves + rest.after(labels.words[at, 0], f)
            kept &= priced <= most[np.minimum(bound_to, row.n)]
        at, f, cost, least, shift, edge, moves, bound_to = (
            own[kept] for own in (at, f, cost, least, shift, edge, moves, bound_to)
        )
        kept = np.ones(len(at), bool)
        needs, words = labels.needs[at], labels.words[at]
        for need, (one, other, _, gives) in zip(needs.T, row.gaps, strict=True):
            is_open = (inside[:, one] ^ inside[:, other])[at]
            kept &= ~(is_open & (need > 0) & ((f == one) | (f == other)))
            need[:] = np.maximum(need - gives[f] * is_open, 0)
        words[np.arange(len(f)), f // 32] |= (1 << f % 32).astype("<u4")
        carry = labels.carry[at] + shift.astype(np.float64)
        steps = (first + at).astype(np.int32), f.astype(np.int32)
        return Labels(words, edge, needs, moves, bound_to, cost, least, carry, *steps).at(kept)

    def _merged(self, found: list[Labels]) -> Labels:
        """Of the labels of one set and needs, those that cost less than any with fewer moves."""
        labels = Labels(*map(np.concatenate, zip(*found, strict=True)))
        if not len(labels.cost):
            return labels
        span = self._row.n + 1
        keys = _numbered(labels, span) * span + labels.moves
        order = np.argsort(keys)
        keys, costs = keys[order], np.rint(labels.cost[order] / self._grain)
        is_first = np.append(True, keys[1:] != keys[:-1])
        firsts, group = np.flatnonzero(is_first), np.cumsum(is_first) - 1
        least = np.minimum.reduceat(costs, firsts)
        carry = np.where(costs == least[group], labels.carry[order], np.inf)
        best = np.flatnonzero(carry == np.minimum.reduceat(carry, firsts)[group])
        best = order[best[np.append(True, np.diff(group[best]) > 0)]]
        states, kept = keys[firsts] // span, np.ones(len(best), bool)
        for back in range(1, span):
            if not (is_same := states[back:] == states[:-back]).any():
                break
            kept[back:] &= ~(is_same & (least[:-back] <= least[back:]))
        return labels.at(best[kept])

    def _within(self, labels: Labels, width: int) -> Labels:
        if len(labels.cost) <= width:
            return labels
        self._most = int(np.searchsorted(np.bincount(labels.bound_to).cumsum(), width, "right")) - 1
        return labels.at(labels.bound_to <= self._most)


def _allowed(row: Row, inside: Ints) -> Ints:
    """Who may stand next. Free stretches have no part in places and groups."""
    allowed, n, rules = ~inside, row.n, row.rules
    for f, place in rules.places:
        is_due = inside[:, :n].sum(axis=1) == place
        allowed[:, :n] &= is_due[:, None] == (np.arange(n) == f)
    for left, right in rules.orders:
        allowed[:, right] &= inside[:, left]
    for group in map(list, rules.groups):
        is_open = inside[:, group].sum(axis=1) % len(group) > 0
        allowed[:, :n] &= ~is_open[:, None] | np.isin(np.arange(n), group)
    latest: dict[int, int] = {}
    for stretch in range(n, row.size):  # Equal ones keep their order.
        if (size := row.sizes[stretch]) in latest:
            allowed[:, stretch] &= inside[:, latest[size]]
        latest[size] = stretch
    return allowed


def _numbered(labels: Labels, spare: int) -> Ints:
    """Equal just for equal sets and needs, and small enough to be multiplied by `spare`."""
    numbers = labels.words[:, 0].astype(np.int64)
    for column in (*labels.words.T[1:], *labels.needs.T):
        values, ranks = np.unique(column, return_inverse=True)
        if int(numbers.max()) * len(values) * spare > 2**61:
            numbers = np.unique(numbers, return_inverse=True)[1]
        numbers = numbers * len(values) + ranks
    return numbers


def _best_of_each(labels: Labels, width: int) -> Labels:
    order = np.lexsort((labels.least, labels.bound_to))
    counts = labels.bound_to[order]
    return labels.at(order[np.arange(len(order)) - np.searchsorted(counts, counts) < width])
