"""Seriation, random middle costs and one-way flow, on two threads.

`--seriation` is a folder of dissimilarities as R writes them. If `Rscript` and R's package
seriation are installed, its exact BBURCG runs beside ours on the smaller ones.
"""

import shutil
import subprocess
import tempfile
import time
from pathlib import Path

import numpy as np
from harness import header, names, parser, row

import srflp

_R = """library(seriation); d <- as.dist(read.csv("{}", row.names = 1))
cat(system.time(seriate(d, "BBURCG"))[["elapsed"]])"""
_R_SECONDS, _LARGEST_FOR_R = 45, 32


def by_r(path: Path, n: int) -> str:
    if not shutil.which("Rscript") or n > _LARGEST_FOR_R:
        return ""
    try:
        command = ["Rscript", "-e", _R.format(path)]
        return subprocess.run(
            command, capture_output=True, encoding="utf-8", timeout=_R_SECONDS
        ).stdout
    except subprocess.TimeoutExpired:
        return f"over {_R_SECONDS}"


def proved(problem: srflp.Problem) -> list[object]:
    with tempfile.TemporaryDirectory() as folder:
        result = srflp.solve(problem, threads=2, time_limit=60, certificate=Path(folder, "proof"))
        began = time.perf_counter()
        is_optimal = srflp.verify(problem, Path(folder, "proof")).optimal
    verified = f"{time.perf_counter() - began:.1f}" if is_optimal else "not optimal"
    return [problem.name, result.n, f"{result.upper_bound:.10g}", f"{result.seconds:.2f}", verified]


def main() -> None:
    options = parser(__doc__)
    options.add_argument("--seriation", type=Path, required=True)
    given, rng = options.parse_args(), np.random.default_rng(0)
    header("Problem", "n", "Cost", "Seconds", "To verify", "R's seconds")
    paths = [path for path in given.seriation.glob("*.csv") if path.name != "optima.csv"]
    for path in sorted(paths, key=lambda path: path.stat().st_size):
        problem = srflp.load(path, objective="anti-robinson")
        row(*proved(problem), by_r(path, problem.n))
    for number in (1, 2):
        costs = np.triu(rng.integers(0, 100, (20,) * 3), 1)
        row(*proved(srflp.betweenness(costs, name=f"random middles {number}")), "")
    for name in names("sko42"):
        plant = srflp.load(given.folder / name)
        is_forward = np.triu(rng.random(plant.flows.shape) < 0.5, 1)
        flows = plant.flows * (is_forward | np.triu(~is_forward, 1).T)
        directed = srflp.Instance(plant.lengths, flows, name=f"{name}, F = 3")
        row(*proved(srflp.OneWay(directed, 3)), "")


if __name__ == "__main__":
    main()
