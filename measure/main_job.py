"""BTW, SDP0, SDP1 and the penalty bound on the published instances, at the default limit.

It takes all instances up to n = 50, and the first and last of each larger family. The folder
`--out` keeps the runs, so the benchmark can go on in pieces.
"""

import json
import re
from collections import Counter
from pathlib import Path
from typing import Any

from harness import bench_lines, header, parser, published_entries, row

METHODS = ("btw", "sdp0", "sdp1", "penalty")
SMALL_GROUPS = ((1, 19), (20, 29), (30, 39), (40, 41), (42, 48), (49, 50))
_MARKS = {"optimal": "", "converged": "", "time_limit": " †"}

Runs = list[dict[str, Any]]


def compare(paths: list[Path], out: Path, label: str) -> tuple[Runs, float]:
    """The runs, and the peak memory of the first process that made them."""
    flags = ["--methods", ",".join(METHODS), "--threads", 2, "--out", out]
    runs, usage = bench_lines("compare", *paths, *flags)
    record = out / f"{label}.peak"
    if not record.exists():
        record.write_text(json.dumps(usage["gb"]))
    return runs, json.loads(record.read_text())


def gap(run: dict[str, Any]) -> str:
    return f"{run['gap']:.2%}" if run["gap"] >= 1e-3 else f"{100 * run['gap']:.2g}%"


def mark(run: dict[str, Any]) -> str:
    return _MARKS.get(run["status"], f" ({run['status']})") if run["own_bound"] else " (no bound)"


def one_cell(run: dict[str, Any]) -> str:
    return f"{run['lower_bound']:.10g}, {gap(run)}, {run['seconds']:.0f} s{mark(run)}"


def summary_cell(runs: Runs) -> str:
    """The longest time is given for each solver, as those of two say nothing together."""
    longest: dict[str, float] = {}
    for run in runs:
        longest[run["solver"]] = max(longest.get(run["solver"], 0), run["seconds"])
    times = ", ".join(f"{solver} ≤ {seconds:.1f} s" for solver, seconds in longest.items())
    proved = sum(run["status"] == "optimal" for run in runs)
    widest = f", gap ≤ {gap(max(runs, key=lambda run: run['gap']))}" if proved < len(runs) else ""
    marks = "".join(f",{text} {count}" for text, count in Counter(map(mark, runs)).items() if text)
    return f"{proved} proved{widest}; {times}{marks}"


def ends_of_families(sizes: dict[str, int]) -> list[str]:
    families: dict[str, list[str]] = {}
    for name in sorted(sizes, key=lambda name: (sizes[name], name)):
        if sizes[name] > SMALL_GROUPS[-1][1]:
            families.setdefault(re.sub(r"_\d+$", "", name), []).append(name)
    return [name for own in families.values() for name in dict.fromkeys([own[0], own[-1]])]


def main() -> None:
    options = parser(__doc__)
    options.add_argument("--out", type=Path, required=True)
    options.add_argument("--only", nargs="+", help="these instances, each in a row of its own")
    given = options.parse_args()
    sizes = {name: entry["n"] for name, entry in published_entries().items()}
    header("Instance", *(f"`{method}`" for method in METHODS), "Peak GB")
    for least, most in () if given.only else SMALL_GROUPS:
        names = [name for name, n in sizes.items() if least <= n <= most]
        runs, gb = compare([given.folder / name for name in names], given.out, f"to-{most}")
        cells = (summary_cell([run for run in runs if run["method"] == m]) for m in METHODS)
        low, high = min(map(sizes.__getitem__, names)), max(map(sizes.__getitem__, names))
        row(f"{len(names)} with n = {low}" + f" to {high}" * (high > low), *cells, f"{gb:.2f}")
    for name in given.only or ends_of_families(sizes):
        runs, gb = compare([given.folder / name], given.out, name)
        runs.sort(key=lambda run: METHODS.index(run["method"]))
        row(name, *map(one_cell, runs), f"{gb:.2f}")


if __name__ == "__main__":
    main()
