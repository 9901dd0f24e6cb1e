"""A tree, as a certificate holds it."""

from collections.abc import Iterator
from typing import Any, NamedTuple

from ...common.arrays import Arrays
from ..star.evidence import StarEvidence
from .store import ROOT, Node, TreeStore


class TreeEvidence(NamedTuple):
    store: TreeStore
    bound: float

    def to_json(self) -> dict[str, Any]:
        root = self.store.node(ROOT)
        if root.own_bound >= self.bound and (proof := self._proof(root)):
            return proof["proof"]
        return {"kind": "tree", "nodes": self._nodes(root)}

    def _nodes(self, root: Node) -> Iterator[dict[str, Any]]:
        """Each path ends at the first node that proves the bound by itself."""
        waiting = [root]
        while waiting:
            node = waiting.pop()
            if node.own_bound >= self.bound or node.split is None:
                yield self._proof(node)
            else:
                yield {"split": node.split} | (self._proof(node) if node.fixes else {})
                waiting += reversed(self.store.children(node.id))

    def _proof(self, node: Node) -> dict[str, dict[str, Any]]:
        arrays = self.store.arrays(node.id, "evidence")
        return {"proof": _to_json(arrays)} if arrays else {}


def _to_json(fields: Arrays) -> dict[str, Any]:
    from .matrix_evidence import MatrixEvidence  # SciPy is slow to load.

    kind: Any = StarEvidence if "sigma" in fields else MatrixEvidence
    return dict(kind(**fields).to_json())
