"""The values of BTW, SDP0, SDP1 and the penalty bound on all published instances.

Each run has the default limit. The folder `--out` keeps the runs, so the benchmark can go on in
pieces. It prints a summary by size, and `--csv` gets every run.
"""

import statistics
from pathlib import Path
from typing import Any

from harness import bench_lines, header, parser, published_entries, row, write_csv

METHODS = ("btw", "sdp0", "sdp1", "penalty")
SIZES = ((1, 19), (20, 36), (40, 50), (56, 64), (70, 81), (100, 100))
_KEYS = ("instance", "n", "method", "solver")

Run = dict[str, Any]


def compare(path: Path, out: Path, threads: int) -> list[Run]:
    flags = ["--methods", ",".join(METHODS), "--threads", threads, "--out", out]
    runs, _ = bench_lines("compare", path, *flags)
    return sorted(runs, key=lambda run: METHODS.index(run["method"]))


def shortfall(run: Run) -> float:
    """Of the value, as a share of the optimum."""
    return float(1 - run["raw_bound"] / run["published"]["best"])


def summary(runs: list[Run]) -> str:
    gaps = [0.0 if run["status"] == "optimal" else shortfall(run) for run in runs]
    cell = f"{100 * statistics.mean(gaps):.2g}%"
    for status, words in (("optimal", "proved"), ("time_limit", "at the limit")):
        if count := sum(run["status"] == status for run in runs):
            cell += f", {count} {words}"
    return cell


def csv_row(run: Run) -> list[object]:
    figures = run["published"]["best"], run["raw_bound"], run["estimate"], run["lower_bound"]
    cells = ["" if figure is None else f"{figure:.12g}" for figure in figures]
    return [*(run[key] for key in _KEYS), *cells, run["status"]]


def main() -> None:
    options = parser(__doc__)
    options.add_argument("--out", type=Path, required=True)
    options.add_argument("--threads", type=int, default=2)
    options.add_argument("--csv", type=Path)
    given = options.parse_args()
    entries = published_entries()
    names = sorted(entries, key=lambda name: (entries[name]["n"], name))
    runs = [run for name in names for run in compare(given.folder / name, given.out, given.threads)]
    header("n", "Instances", *(f"`{method}`" for method in METHODS))
    for least, most in SIZES:
        own = [run for run in runs if least <= run["n"] <= most]
        sizes = dict.fromkeys([own[0]["n"], own[-1]["n"]])
        cells = (summary([run for run in own if run["method"] == m]) for m in METHODS)
        row(" to ".join(map(str, sizes)), len(own) // len(METHODS), *cells)
    if given.csv:
        titles = [*_KEYS, "optimum", "value", "estimate", "bound", "stop"]
        write_csv([titles, *map(csv_row, runs)], given.csv)


if __name__ == "__main__":
    main()
