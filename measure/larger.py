"""`bench solve` on the larger public instances: one table, and gap and memory against n.

It first solves what --out does not hold yet, and then verifies it, so it can be run again.
"""

import json
from pathlib import Path
from typing import Any

from harness import bench, header, parser, row

import srflp
from srflp.bounds.spreading.method import is_sparse
from srflp.common.figures import percent, rounded_bound

_GENERATED = (50, 100, 2000)


def limits(n: int, sparse: bool) -> tuple[int, int]:
    """Seconds and GB."""
    return 20 if n <= 300 else 300 if n <= 500 else 60, 2 if (sparse and n > 200) or n > 500 else 8


def solved(path: Path, out: Path) -> dict[str, Any]:
    record = out / f"{path.name}.run"
    if not record.exists():
        instance = srflp.load(path)
        seconds, gb = limits(instance.n, is_sparse(instance))
        flags = (
            "--time-limit",
            seconds,
            "--memory-gb",
            gb,
            "--certificate",
            record.with_suffix(".proof"),
        )
        found = bench("solve", path, "--threads", 2, *flags)
        record.write_text(json.dumps(found | {"is_sparse": is_sparse(instance)}))
    return dict(json.loads(record.read_text()))


def is_verified(path: Path, out: Path, lower_bound: float) -> bool:
    record = out / f"{path.name}.verdict"
    if not record.exists():
        record.write_text(json.dumps(bench("verify", path, record.with_suffix(".proof"))))
    verdict = json.loads(record.read_text())
    return bool(verdict["valid"] and verdict["lower_bound"] >= lower_bound * (1 - 1e-12))


def plot(runs: list[dict[str, Any]], path: Path) -> None:
    from srflp.bench.reports.plots.style import COLOURS, drawing, log_axis, render

    with drawing(9, 3.4) as figure:
        gaps, memory = figure.subplots(1, 2)
        for sparse, style in ((False, "o"), (True, "^")):
            own = [run for run in runs if run["is_sparse"] == sparse]
            sizes, pen = [run["n"] for run in own], {"color": COLOURS[sparse], "clip_on": False}
            label = "flows between under a tenth of the pairs" if sparse else "denser flows"
            gaps.plot(sizes, [100 * run["gap"] for run in own], style, label=label, **pen)
            memory.plot(sizes, [run["gb"] for run in own], style, **pen)
        gaps.set_yscale("symlog", linthresh=0.01, linscale=0.5)
        gaps.yaxis.set_major_formatter(lambda value, _: f"{value:g}")
        gaps.set(ylabel="gap, %", ylim=(0, None))
        memory.set(ylabel="peak GB", ylim=(0, None))
        for axes in (gaps, memory):
            log_axis(axes.xaxis)
            axes.set(xlabel="facilities, n")
        figure.legend(loc="outside upper left", ncols=2)
        path.write_bytes(render(figure, path.suffix[1:]))


def main() -> None:
    options = parser(__doc__)
    options.add_argument("--out", type=Path, required=True, help="for results and certificates")
    options.add_argument("--plot", type=Path)
    options.add_argument("--only", nargs="+", help="the files of these names")
    given = options.parse_args()
    given.out.mkdir(exist_ok=True)
    for n in _GENERATED:
        srflp.save(srflp.generate(n), given.out / f"random{n}")
    paths = [*sorted(given.folder.iterdir()), *(given.out / f"random{n}" for n in _GENERATED)]
    paths = [path for path in paths if not given.only or path.stem in given.only]
    runs = {path: solved(path, given.out) for path in paths}
    header(
        "Instance",
        "n",
        "Cost",
        "Best known",
        "Bound",
        "Gap",
        "By",
        "Seconds",
        "Peak GB",
        "Verified",
    )
    for path, run in sorted(runs.items(), key=lambda pair: pair[1]["n"]):
        known, lower = run["published"], run["lower_bound"]
        best = f"{known['best']:.13g}" + " ‡" * ("second-hand" in known["source"]) if known else ""
        figures = (
            f"{rounded_bound(lower, lower):.13g}",
            percent(run["gap"]),
            run["solver"],
            f"{run['seconds']:.0f}",
            f"{run['gb']:.1f}",
        )
        verified = "yes" if is_verified(path, given.out, lower) else "no"
        row(run["instance"], run["n"], f"{run['upper_bound']:.13g}", best, *figures, verified)
    if given.plot:
        plot(list(runs.values()), given.plot)


if __name__ == "__main__":
    main()
