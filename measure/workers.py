"""Time each node of one instance's tree, and simulate more workers from those times.

--out keeps the checkpoint and the times, so the same command goes on with an open tree.
"""

import heapq
import json
import math
import time
from collections.abc import Callable
from pathlib import Path
from statistics import median
from typing import Any

from harness import bench, header, parser, row

import srflp
from srflp.common.limits import Limits
from srflp.exact.method import Exact
from srflp.exact.tree.checkpoint import open_checkpoint
from srflp.exact.tree.store import ROOT, TreeStore
from srflp.exact.tree.support import Support


class TimedWorker:
    """One worker in this process."""

    def __init__(self, seconds: dict[int, float]) -> None:
        self._seconds = seconds
        self._finished: list[tuple[int, Any]] = []

    @property
    def has_room(self) -> bool:
        return not self._finished

    def submit(self, key: int, task: Callable[[Limits], Any], limits: Limits) -> None:
        began = time.perf_counter()
        self._finished.append((key, task(limits)))
        self._seconds[key] = self._seconds.get(key, 0) + time.perf_counter() - began

    def collect(self) -> list[tuple[int, Any]]:
        finished, self._finished = self._finished, []
        return finished

    def stop(self) -> None:
        """Nothing runs between calls."""


def simulate(tree: TreeStore, seconds: dict[int, float], workers: int) -> tuple[float, int]:
    """The finishing time, and the most workers ever busy. Sending a node is taken to be free."""
    waiting, now, most = [(0.0, ROOT)], 0.0, 0
    running: list[tuple[float, int]] = []
    while waiting or running:
        while waiting and len(running) < workers:
            _, number = heapq.heappop(waiting)
            heapq.heappush(running, (now + seconds[number], number))
        most = max(most, len(running))
        now, number = heapq.heappop(running)
        for child in tree.children(number):
            if child.id in seconds:
                heapq.heappush(waiting, (tree.node(number).bound, child.id))
    return now, most


def main() -> None:
    options = parser(__doc__)
    options.add_argument("name")
    options.add_argument("--out", type=Path, required=True)
    options.add_argument("--time-limit", type=float, default=3600)
    given = options.parse_args()
    given.out.mkdir(parents=True, exist_ok=True)
    path, instance = given.folder / given.name, srflp.load(given.folder / given.name)
    saved, record, proof = (given.out / f"{given.name}.{end}" for end in ("tree", "times", "proof"))
    seconds = dict(json.loads(record.read_text("utf-8"))) if record.exists() else {}
    with open_checkpoint(saved, instance) as tree:
        method = Exact().supported(Support(tree, math.inf, TimedWorker(seconds)))
        result = method.solve(instance, Limits(threads=2, time_limit=given.time_limit))
        total, below = tree.run().seconds, [own for node, own in seconds.items() if node != ROOT]
        seconds[ROOT] = total - sum(below)  # With all else that only the main process does.
        record.write_text(json.dumps(list(seconds.items())), "utf-8")
        print(f"{result.status}: bound {result.lower_bound}, cost {result.upper_bound}")
        print(f"{len(seconds)} nodes in {total:.0f} s; the root {seconds[ROOT]:.0f} s")
        print(f"the others: median {median(below or [0]):.1f} s, most {max(below or [0]):.1f} s")
        header("workers", "seconds", "speed-up", "most busy at once")
        for workers in (1, 2, 4, 8, 16, 64, 512):
            finish, busy = simulate(tree, seconds, workers)
            row(workers, f"{finish:.0f}", f"{total / finish:.1f}", busy)
    bench("solve", path, "--checkpoint", saved, "--certificate", proof, "--time-limit", 0.01)
    verdict = bench("verify", path, proof)
    print(f"\ncertificate of {proof.stat().st_size / 1e6:.0f} MB: {verdict}")


if __name__ == "__main__":
    main()
