"""An instance whose flows fall into unconnected groups.

Standing between two members of a group only adds to its cost, so the groups stand side by side, and
each is a problem of its own.
"""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from ..common.arrays import EPSILON, Ints
from ..common.errors import SolverError
from ..common.instance import Instance, with_flows
from ..common.limits import Limits
from ..common.result import Ending, Observer, Progress, Proof, Result
from ..common.tracker import Tracker
from .certificate import proof_of

Solve = Callable[[Instance, Limits, Observer], Result]


class PartsEvidence(NamedTuple):
    parts: list[tuple[Ints, Proof]]

    def to_json(self, spare: float = 0.0) -> dict[str, Any]:
        def entry(members: Ints, proof: Proof) -> dict[str, Any]:
            content = proof.evidence.to_json(proof.spare)
            content |= {"nodes": list(content["nodes"])} if "nodes" in content else {}
            return {
                "facilities": (members + 1).tolist(),
                "lower_bound": proof.bound,
                "proof": content,
            }

        return {"kind": "parts", "parts": [entry(*part) for part in self.parts]}


def connected_groups(instance: Instance) -> list[Ints]:
    """The smallest first."""
    linked, left, groups = instance.flows > 0, np.ones(instance.n, bool), []
    while left.any():
        front, before = np.arange(instance.n) == left.argmax(), left.copy()
        while front.any():
            left &= ~front
            front = linked[front].any(axis=0) & left
        groups.append(np.flatnonzero(before & ~left))
    return sorted(groups, key=len)


def solve_in_parts(tracker: Tracker, groups: list[Ints], solve: Solve) -> Ending | None:
    """Each part gets a share of the time that is left by its size, so the largest gets the rest."""
    instance, place = with_flows(tracker.instance), np.argsort(tracker.layout)
    layouts = [members[np.argsort(place[members])] for members in groups]
    # From the numbers as given, as a part finds its own cost step and twins.
    flows = instance.given_flows if instance.adds_directions else instance.flows
    parts = {
        at: Instance(
            instance.lengths[own],
            flows[np.ix_(own, own)],
            clearance=instance.clearance,
            reading="directed" if instance.adds_directions else "pairs",
            current=(np.argsort(place[own]) + 1).tolist(),
        )
        for at, own in enumerate(groups)
        if len(own) > 1
    }
    bounds, proofs, ending = {at: part.neighbour_cost for at, part in parts.items()}, [], None

    costs = dict.fromkeys(parts, math.inf)

    def total(values: Any) -> float:
        return math.fsum(values) * (1 - 4 * EPSILON)

    def relay(at: int, progress: Progress) -> None:
        if progress.upper_bound < costs[at]:
            costs[at], layouts[at] = progress.upper_bound, groups[at][progress.layout]
            tracker.offer_layout(np.concatenate(layouts))
        bounds[at] = max(bounds[at], progress.raw_bound)
        tracker.offer_bound(total(bounds.values()))

    for at, part in parts.items():
        if tracker.halted:
            break

        share = part.n**3 / sum(own.n**3 for later, own in parts.items() if later >= at)
        seconds = max(tracker.seconds_left * max(share, 0.5 / len(parts)), 1e-3)
        result = solve(
            part,
            replace(tracker.limits, time_limit=seconds if seconds < math.inf else None),
            partial(relay, at),
        )
        if result.status == "failed":
            raise SolverError(result.message)
        relay(
            at, Progress(0, result.lower_bound, result.upper_bound, np.array(result.order) - 1, {})
        )
        proofs.append((groups[at], proof_of(part, result)))
        for counter, count in result.counters.items():
            tracker.count(counter, int(count))
        tracker.solver = result.solver
        if result.status != "optimal":
            ending = Ending(
                "stopped", f"on the group of {part.n} connected facilities: {result.message}"
            )
    proofs += [(groups[at], proof_of(parts[at], None)) for at in list(parts)[len(proofs) :]]
    tracker.counters["parts"] = len(parts)
    tracker.offer_bound(total(proof.bound for _, proof in proofs), PartsEvidence(proofs))
    return ending
