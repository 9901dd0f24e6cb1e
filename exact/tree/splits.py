"""The ways to divide a node's layouts among its children."""

from itertools import pairwise
from typing import Any, Literal, NamedTuple

import numpy as np

from ...bounds.fixings import Fixings
from ...common.arrays import Floats
from ...common.decimals import as_written
from ...common.instance import Instance
from ...common.problem import Problem


class Split(NamedTuple):
    """Each of the facilities in turn is the first of them, the last, or the middle of three."""

    kind: Literal["first", "last", "middle"]
    facilities: list[int]

    def children(self, fixings: Fixings) -> list[Fixings | None]:
        return [fixings.given(np.array(self._facts(f, fixings))) for f in self.facilities]

    def to_json(self) -> dict[str, Any]:
        return {"kind": self.kind, "facilities": _from_one(self.facilities)}

    def _facts(self, chosen: int, fixings: Fixings) -> list[tuple[int, ...]]:
        others = [f for f in self.facilities if f != chosen]
        if self.kind == "middle":
            return [(chosen, *others, -1)]
        pairs = [(chosen, f) if self.kind == "first" else (f, chosen) for f in others]
        return [fixings.left_of(*pair) for pair in pairs]


class Symmetry(NamedTuple):
    """One child, in which the `mirror` pair and each group of twins stand in the given order."""

    mirror: list[int]
    twins: list[list[int]]

    @staticmethod
    def of(instance: Problem, distances: Floats) -> "Symmetry":
        """The pair is the farthest apart, as its order says most about that of the others."""
        twins = _twins(instance) if isinstance(instance, Instance) else []
        single = np.setdiff1d(np.arange(instance.n), [f for group in twins for f in group])
        if len(single) < 2 or instance.rules.have_direction:
            return Symmetry([], twins)
        i, j = single[np.array(np.triu_indices(len(single), 1))]
        farthest = distances[i, j].argmax()
        return Symmetry([int(i[farthest]), int(j[farthest])], twins)

    def children(self, fixings: Fixings) -> list[Fixings | None]:
        pairs = [pair for group in (self.mirror, *self.twins) for pair in pairwise(group)]
        return [fixings.given(np.array([fixings.left_of(*pair) for pair in pairs]))]

    def to_json(self) -> dict[str, Any]:
        twins = list(map(_from_one, self.twins))
        return {"kind": "symmetry", "mirror": _from_one(self.mirror), "twins": twins}


def _twins(instance: Instance) -> list[list[int]]:
    """Groups with one length, and the same flow to each other facility, and no rule."""
    lengths, flows = instance.lengths, instance.flows
    groups: dict[int, list[int]] = {}
    is_free = ~np.isin(np.arange(instance.n), list(instance.rules.facilities))
    for f in np.flatnonzero(is_free).tolist():
        # Two twins' rows differ only in their own two columns, if they have a flow.
        differences = (flows != flows[f]).sum(axis=1) - 2 * (flows[f] > 0)
        is_twin = (differences == 0) & (lengths == lengths[f]) & is_free
        first = next(g for g in np.flatnonzero(is_twin).tolist() if are_twins(instance, f, g))
        groups.setdefault(first, []).append(f)
    return [group for group in groups.values() if len(group) > 1]


def are_twins(instance: Instance, f: int, g: int) -> bool:
    """By the numbers as given: sums that differ can round to one double."""
    others = np.delete(np.arange(instance.n), [f, g])
    if instance.lengths[f] != instance.lengths[g]:
        return False
    if not instance.adds_directions:
        return np.array_equal(instance.flows[f, others], instance.flows[g, others])
    given = instance.given_flows
    ours, theirs = (np.column_stack([given[own, others], given[others, own]]) for own in (f, g))
    return all(
        sum(map(as_written, ours[k])) == sum(map(as_written, theirs[k]))
        for k in np.flatnonzero((ours != theirs).any(axis=1))
    )


def _from_one(facilities: list[int]) -> list[int]:
    return [int(f) + 1 for f in facilities]
