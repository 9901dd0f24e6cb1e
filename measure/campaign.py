"""`bench solve` on the published instances from n = 56, each followed by `bench verify`.

The folder `--out` keeps each instance's checkpoint, certificate and figures. So the campaign can
run in pieces, and a larger `--time-limit` continues the instances that are still open.
"""

import json
from pathlib import Path
from typing import Any

from harness import bench, parser, published_entries, table, thesis_seconds


def figures(path: Path, out: Path, seconds: float) -> dict[str, Any]:
    """`seconds` is the instance's total, with those of earlier pieces."""
    record = out / f"{path.name}.figures.json"
    certificate = out / f"{path.name}.certificate.json"
    earlier: dict[str, Any] = {"seconds": 0, "gb": 0, "status": "open"}
    if record.exists():
        earlier = json.loads(record.read_text("utf-8"))
    if earlier["status"] == "optimal" or earlier["seconds"] >= seconds:
        return earlier
    flags = ["--threads", 2, "--time-limit", seconds - earlier["seconds"]]
    flags += ["--checkpoint", out / f"{path.name}.checkpoint", "--checkpoint-interval", 600]
    result = bench("solve", path, "--certificate", certificate, *flags)
    result["seconds"] += earlier["seconds"]
    result["gb"] = max(result["gb"], earlier["gb"])
    result["verdict"] = bench("verify", path, certificate)
    record.write_text(json.dumps(result), "utf-8")
    return result


def cells(name: str, result: dict[str, Any]) -> tuple[str, ...]:
    verdict, published = result["verdict"], result["published"]
    verified = verdict["valid"] and verdict["lower_bound"] >= result["lower_bound"]
    best_bound = max(run.get("bound") or 0 for run in published["runs"].values())
    return (
        name,
        f"{result['upper_bound']:.12g}",
        f"{result['lower_bound']:.12g}",
        f"{100 * result['gap']:.2g}%" if result["gap"] else "0",
        f"{result['counters']['nodes']:.0f}",
        f"{result['seconds']:.1f}",
        f"{result['gb']:.2f}",
        "yes" if verified else "NO",
        "proved" if published["proven"] else f"{best_bound:.1f}",
        f"{thesis_seconds(result):.0f}",
    )


def main() -> None:
    options = parser(__doc__)
    options.add_argument("--out", type=Path, required=True)
    options.add_argument("--time-limit", type=float, default=300)
    options.add_argument("--only", nargs="+", help="these instances, in place of all 46")
    options.add_argument("--csv", type=Path)
    given = options.parse_args()
    given.out.mkdir(parents=True, exist_ok=True)
    sizes = {name: entry["n"] for name, entry in published_entries().items()}
    large = sorted((name for name in sizes if sizes[name] >= 56), key=lambda n: (sizes[n], n))
    ours = ("Instance", "Cost", "Bound", "Gap", "Nodes", "Seconds", "Peak GB", "Verified")
    rows = (
        cells(name, figures(given.folder / name, given.out, given.time_limit))
        for name in given.only or large
    )
    table([*ours, "Thesis's best bound", "Thesis BV seconds"], rows, given.csv)


if __name__ == "__main__":
    main()
