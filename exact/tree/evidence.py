"""A tree, as a certificate holds it."""

from collections.abc import Iterator
from typing import Any, NamedTuple

from ...bounds.star.evidence import StarEvidence
from .store import ROOT, Node, TreeStore


class TreeEvidence(NamedTuple):
    store: TreeStore
    bound: float

    def to_json(self, spare: float = 0.0) -> dict[str, Any]:
        root, floor = self.store.node(ROOT), self.bound - spare
        if root.own_bound >= self.bound and (proof := self._proof(root, root.own_bound - floor)):
            return proof["proof"]
        return {"kind": "tree", "nodes": self._nodes(root, floor)}

    def _nodes(self, root: Node, floor: float) -> Iterator[dict[str, Any]]:
        """Each path ends at the first node that proves the bound by itself."""
        waiting, excluded = [root], self.store.run().excluded
        while waiting:
            node = waiting.pop()
            if node.own_bound >= self.bound or node.split is None:
                yield self._proof(node, node.own_bound - floor)
            else:
                yield {"split": node.split} | (
                    self._proof(node, excluded - floor) if node.fixes else {}
                )
                waiting += reversed(self.store.children(node.id))

    def _proof(self, node: Node, spare: float) -> dict[str, dict[str, Any]]:
        from .matrix_evidence import MatrixEvidence  # SciPy is slow to load.

        fields = self.store.arrays(node.id, "evidence")
        kind: Any = StarEvidence if "sigma" in fields else MatrixEvidence
        return {"proof": kind(**fields).to_json(max(0.99 * spare, 0))} if fields else {}
