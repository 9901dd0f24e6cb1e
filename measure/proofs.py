"""Time `exact` on the published instances up to n = 50, verify each proof, and plot the times."""

import json
import tempfile
from pathlib import Path
from statistics import geometric_mean
from typing import Any

from harness import header, parser, published_entries, row, thesis_seconds

import srflp


def prove(path: Path, seconds: float) -> dict[str, Any]:
    instance = srflp.load(path)
    with tempfile.TemporaryDirectory() as folder:
        certificate = Path(folder, "certificate.json")
        result = srflp.solve(instance, time_limit=seconds, threads=2, certificate=certificate)
        return result.to_dict() | {"verified": srflp.verify(instance, certificate).optimal}


def plot(results: list[dict[str, Any]], path: Path) -> None:
    from matplotlib.figure import Figure

    figure = Figure((6.4, 3.6), layout="constrained")
    axes = figure.subplots()
    shown = [r for r in results if r["n"] >= 15 and r["verified"]]
    sizes = [result["n"] for result in shown]
    axes.scatter(sizes, [thesis_seconds(r) for r in shown], 14, "C7", label="thesis BV, four cores")
    axes.scatter(sizes, [r["seconds"] for r in shown], 14, "C0", label="bench solve, two cores")
    axes.set(yscale="log", xlabel="facilities", ylabel="seconds")
    axes.grid(alpha=0.3)
    axes.legend()
    figure.savefig(path, dpi=120)


def main() -> None:
    options = parser(__doc__)
    options.add_argument("--plot", type=Path)
    options.add_argument("--time-limit", type=float, default=60)
    options.add_argument("--only", nargs="+", help="these instances, in place of the usual ones")
    options.add_argument("--campaign", type=Path, help="campaign.py's folder, to plot as well")
    given = options.parse_args()
    usual = [name for name, entry in published_entries().items() if entry["n"] <= 50]
    header("instance", "cost", "bound", "seconds", "proof verified", "thesis BV, seconds")
    results = []
    for name in given.only or usual:
        results.append(result := prove(given.folder / name, given.time_limit))
        figures = [f"{result[key]:.12g}" for key in ("upper_bound", "lower_bound")]
        verified = "yes" if result["verified"] else "bound only"
        row(name, *figures, f"{result['seconds']:.2f}", verified, f"{thesis_seconds(result):.0f}")
    proved = [result for result in results if result["verified"]]
    ratios = [thesis_seconds(r) / r["seconds"] for r in proved if r["n"] >= 30]
    summary = {
        "proved": f"{len(proved)} of {len(results)}",
        "slowest up to n = 50": max((r["seconds"] for r in results if r["n"] <= 50), default=None),
        "BV's time over ours from n = 30, geometric mean": geometric_mean(ratios or [float("nan")]),
    }
    print("\n" + json.dumps(summary, indent=1))
    if given.plot:
        for path in given.campaign.glob("*.figures.json") if given.campaign else ():
            result = json.loads(path.read_text("utf-8"))
            results.append(result | {"verified": result["verdict"].get("optimal", False)})
        plot(results, given.plot)


if __name__ == "__main__":
    main()
