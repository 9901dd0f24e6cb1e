"""Least bound first: take the leaf with the least bound, work on it, and record the outcome."""

import math
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from ...bounds.fixings import Fixings
from ...common.errors import SolverError
from ...common.limits import Limits
from ...common.result import Progress
from ...common.tracker import Tracker
from .evidence import TreeEvidence
from .node import Outcome, Task, work, work_apart
from .options import TreeOptions
from .store import ROOT, Node, TreeStore
from .support import Support, Workers

_LEVELS = ("cuts", "alpha")  # The other counters add up over the nodes.
_PARTING_SECONDS, _SAVING_SECONDS = 0.5, 15  # How long stopped workers may take to report.


class Search:
    def __init__(self, tracker: Tracker, options: TreeOptions, support: Support) -> None:
        self._tracker, self._options, self._support = tracker, options, support
        self._store = support.checkpoint or TreeStore.fresh(tracker.instance.fingerprint)
        self._run = self._store.run()
        self._earlier_seconds = self._run.seconds
        self._root = Fixings.of(tracker.instance.rules)
        if self._root is None:
            self._store.put(Node(ROOT, 0, math.inf))
        self._running: dict[int, Node] = {}
        if self._run.layout is not None:
            tracker.offer_layout(np.array(self._run.layout))
            tracker.counters |= self._run.counters | {"earlier_seconds": self._run.seconds}
        self._offer_bound()

    def explore(self, most_nodes: float = math.inf) -> None:
        tracker, workers = self._tracker, self._support.workers
        try:
            while not tracker.done and tracker.counters.get("nodes", 0) < most_nodes:
                node = self._next_leaf()
                if node is None and not self._running:
                    break
                if node is not None and (workers is None or node.id == ROOT):
                    self._work_here(node)
                elif workers is not None and node is not None and workers.has_room:
                    self._running[node.id] = node
                    workers.submit(
                        node.id, partial(work_apart, self._task(node)), self._limits(node)
                    )
                elif workers is not None:
                    self._collect(workers)
            if workers is not None and self._running:
                self._recall(workers)
        finally:
            self._offer_bound()

    def _next_leaf(self) -> Node | None:
        """A leaf is closed by its bound alone, so a better layout closes leaves untouched."""
        leaves = self._store.least_leaves(len(self._running) + 1)
        node = next((leaf for leaf in leaves if leaf.id not in self._running), None)
        if node is None or self._tracker.prunes(node.bound) or self._tracker.suffices(node.bound):
            return None
        return node

    def _task(self, node: Node) -> Task:
        tracker, sides = self._tracker, self._store.arrays(node.id, "fixings")
        assert self._root is not None
        return Task(
            tracker.instance,
            self._options.bare(),
            tracker.layout,
            is_root=node.id == ROOT,
            fixings=Fixings(**sides) if sides else self._root,
            state=self._store.arrays(node.source, "state"),
            own_bound=node.own_bound,
            history=node.history,
            seconds=self._support.interval,
        )

    def _limits(self, node: Node) -> Limits:
        limits, left = self._tracker.limits, max(self._tracker.seconds_left, 1e-9)
        # Another seed for each node and turn, or they would all repeat the same searches.
        seed = limits.seed + 10_000 * (node.id - ROOT) + sum(map(len, node.history.values()))
        time_limit = left if math.isfinite(left) else None
        converge = limits.converge and node.id == ROOT
        return replace(limits, time_limit=time_limit, converge=converge, seed=seed)

    def _work_here(self, node: Node) -> None:
        tracker = self._tracker
        others = [leaf.bound for leaf in self._store.least_leaves(2) if leaf.id != node.id]
        ceiling = min([self._run.excluded, *others])

        def relay(progress: Progress) -> None:
            tracker.counters |= self._totals(progress.counters)
            if progress.upper_bound < tracker.upper_bound:
                tracker.offer_layout(progress.layout)
            tracker.offer_bound(min(max(progress.raw_bound, node.bound), ceiling))

        tracker.counters["nodes"] = self._run.counters.get("nodes", 0) + (not node.history)
        outcome = work(self._task(node), self._limits(node), relay)
        if node.id == ROOT and outcome.proof and not (outcome.split or self._support.checkpoint):
            tracker.counters |= self._totals(outcome.counters)
            tracker.offer_bound(*outcome.proof[:2])  # The run ends here, so nothing need be stored.
            self._store.put(replace(node, bound=outcome.bound))
        else:
            self._record(node, outcome)

    def _collect(self, workers: Workers) -> None:
        for number, outcome in workers.collect():
            node = self._running.pop(number)
            if not isinstance(outcome, Outcome):
                workers.stop()
                raise SolverError(f"a worker could not bound a node: {outcome!r}")
            self._record(node, outcome)

    def _recall(self, workers: Workers) -> None:
        workers.stop()
        wait = _SAVING_SECONDS if self._support.checkpoint else _PARTING_SECONDS
        deadline = self._tracker.seconds + wait
        while self._running and self._tracker.seconds < deadline:
            self._collect(workers)

    def _record(self, node: Node, outcome: Outcome) -> None:
        tracker, store, run = self._tracker, self._store, self._run
        tracker.offer_layout(outcome.layout)
        run.counters |= self._totals(outcome.counters | {"nodes": int(not node.history)})
        run.layout, run.seconds = tracker.layout.tolist(), self._earlier_seconds + tracker.seconds
        tracker.counters |= run.counters
        with store.change():
            if outcome.bound > node.own_bound:
                node.own_bound, node.bound = outcome.bound, max(outcome.bound, node.bound)
                evidence: Any = outcome.proof and outcome.proof.evidence
                fields = evidence._asdict().items() if evidence else ()
                store.put_arrays(node.id, "evidence", {k: v for k, v in fields if v is not None})
            store.put_arrays(node.id, "state", outcome.state)
            node.source = node.id if outcome.state else None
            node.history, node.split = outcome.history, outcome.split
            if node.split:
                self._add_children(node, outcome)
            store.put(node)
            if all(sibling.source != node.parent for sibling in store.children(node.parent)):
                store.put_arrays(node.parent, "state", {})
            store.put_run(run)
        tracker.offer_bound(self._bound())

    def _add_children(self, node: Node, outcome: Outcome) -> None:
        run = self._run
        node.fixes = math.isfinite(outcome.excluded)
        run.excluded = min(run.excluded, outcome.excluded)
        for fixings in outcome.children:
            run.nodes += 1
            if fixings is None:
                self._store.put(Node(run.nodes, node.id, math.inf))
            else:
                self._store.put(Node(run.nodes, node.id, node.bound, source=node.id))
                self._store.put_arrays(run.nodes, "fixings", fixings._asdict())

    def _totals(self, counters: dict[str, float]) -> dict[str, float]:
        before = self._run.counters
        return {
            name: value if name in _LEVELS else before.get(name, 0) + value
            for name, value in counters.items()
        }

    def _bound(self) -> float:
        bound = min(self._store.least_leaves(1)[0].bound, self._run.excluded)
        return bound if self._tracker.has_layout else min(bound, self._tracker.upper_bound)

    def _offer_bound(self) -> None:
        if (bound := self._bound()) > 0:
            self._tracker.offer_bound(bound, TreeEvidence(self._store, bound))
