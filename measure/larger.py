"""`bench solve` on the larger public instances: one table, and gap and memory against n.

It first solves what --out does not hold yet, and then verifies it, so it can be run again.
Its rows replace those of the same instances in --csv, and --plot draws that whole file.
"""

import csv
import json
import math
from itertools import pairwise
from pathlib import Path
from typing import Any

import networkx as nx
from harness import bench, parser, table

import srflp
from srflp.bounds.spreading.method import is_sparse
from srflp.common.figures import rounded_bound

_GENERATED, _GEOMETRIC = (50, 100, 2000), (500, 5000)
_TITLES = (
    "instance n flows cost best_known source bound gap_percent by seconds peak_gb verified cpu"
)


def limits(n: int, sparse: bool) -> tuple[int, int]:
    """Seconds and GB."""
    return 20 if n <= 300 else 300 if n <= 500 and not sparse else 60, 2 if (
        sparse and n > 200
    ) or n > 500 else 8


def write_generated(out: Path) -> list[Path]:
    """Dense instances, and weighted graphs of points in a square with about eight neighbours."""
    paths = [out / f"random{n}" for n in _GENERATED]
    paths += [out / f"geometric{n}.edges" for n in _GEOMETRIC]
    for n, path in zip((*_GENERATED, *_GEOMETRIC), paths, strict=True):
        if path.exists():
            continue
        if not path.suffix:
            srflp.save(srflp.generate(n), path)
            continue
        graph = nx.random_geometric_graph(n, math.sqrt(8 / math.pi / n), seed=1)
        graph.add_edges_from(pairwise(map(min, nx.connected_components(graph))))
        path.write_text("".join(f"{a} {b} {1 + (a + b) % 9}\n" for a, b in graph.edges), "utf-8")
    return paths


def solved(path: Path, out: Path, time_limit: float | None, threads: int) -> dict[str, Any]:
    record = out / f"{path.name}.run"
    if not record.exists():
        instance = srflp.load(path)
        seconds, gb = limits(instance.n, sparse := is_sparse(instance))
        flags: list[object] = [
            "--time-limit",
            time_limit or seconds,
            "--memory-gb",
            8 if time_limit else gb,
        ]
        flags += ["--threads", threads, "--certificate", record.with_suffix(".proof")]
        record.write_text(json.dumps(bench("solve", path, *flags) | {"is_sparse": sparse}), "utf-8")
    return dict(json.loads(record.read_text("utf-8")))


def is_verified(path: Path, out: Path, lower_bound: float) -> bool:
    record = out / f"{path.name}.verdict"
    if not record.exists():
        record.write_text(json.dumps(bench("verify", path, record.with_suffix(".proof"))), "utf-8")
    verdict = json.loads(record.read_text("utf-8"))
    return bool(verdict["valid"] and verdict["lower_bound"] >= lower_bound * (1 - 1e-12))


def plot(rows: list[dict[str, str]], path: Path) -> None:
    from srflp.bench.reports.plots.style import COLOURS, drawing, log_axis, render

    with drawing(9, 3.4) as figure:
        gaps, memory = figure.subplots(1, 2)
        for sparse, style in ((False, "o"), (True, "^")):
            own = [row for row in rows if (row["flows"] == "sparse") == sparse]
            sizes, pen = (
                [int(row["n"]) for row in own],
                {"color": COLOURS[sparse], "clip_on": False},
            )
            label = "flows between under a tenth of the pairs" if sparse else "denser flows"
            gaps.plot(sizes, [float(row["gap_percent"]) for row in own], style, label=label, **pen)
            memory.plot(sizes, [float(row["peak_gb"]) for row in own], style, **pen)
        gaps.set_yscale("symlog", linthresh=0.01, linscale=0.5)
        gaps.yaxis.set_major_formatter(lambda value, _: f"{value:g}")
        gaps.set(ylabel="gap, %", ylim=(0, None))
        memory.set(ylabel="peak GB", ylim=(0, None))
        for axes in (gaps, memory):
            log_axis(axes.xaxis)
            axes.set(xlabel="facilities, n")
        figure.legend(loc="outside upper left", ncols=2)
        path.write_bytes(render(figure, path.suffix[1:]))


def cells(run: dict[str, Any], verified: bool, cpu: str) -> list[str]:
    known, lower = run["published"], run["lower_bound"]
    source = "second-hand" if known and "second-hand" in known["source"] else "published"
    return [
        run["instance"],
        str(run["n"]),
        "sparse" if run["is_sparse"] else "dense",
        f"{run['upper_bound']:.13g}",
        *((f"{known['best']:.13g}", source) if known else ("", "")),
        f"{rounded_bound(lower, lower):.13g}",
        f"{100 * run['gap']:.3f}",
        run["solver"],
        f"{run['seconds']:.0f}",
        f"{run['gb']:.1f}",
        "yes" if verified else "no",
        cpu,
    ]


def main() -> None:
    options = parser(__doc__)
    options.add_argument("--out", type=Path, required=True, help="for results and certificates")
    options.add_argument("--only", nargs="+", help="the files of these names")
    options.add_argument("--time-limit", type=float, help="for all, and then with 8 GB")
    options.add_argument("--threads", type=int, default=2)
    options.add_argument("--cpu", default="", help="a label for this machine's rows")
    options.add_argument("--csv", type=Path)
    options.add_argument("--plot", type=Path)
    given, titles = options.parse_args(), _TITLES.split()
    given.out.mkdir(exist_ok=True)
    paths = [*sorted(given.folder.iterdir()), *write_generated(given.out)]
    paths = [path for path in paths if not given.only or path.stem in given.only]
    runs = {path: solved(path, given.out, given.time_limit, given.threads) for path in paths}
    rows = {}
    if given.csv and given.csv.exists():
        _, *earlier = csv.reader(given.csv.read_text("utf-8").splitlines())
        rows = {row[0]: row for row in earlier}
    for path, run in runs.items():
        verified = is_verified(path, given.out, run["lower_bound"])
        rows[run["instance"]] = cells(run, verified, given.cpu)
    by_size = sorted(rows.values(), key=lambda row: int(row[1]))
    table(titles, by_size, given.csv)
    if given.plot:
        plot([dict(zip(titles, row, strict=True)) for row in by_size], given.plot)


if __name__ == "__main__":
    main()
