"""The largest sizes: `heuristic` on every published instance, and `exact` at n = 200."""

import tempfile
from pathlib import Path

from harness import header, parser, published_entries, row, solve

import srflp


def time_heuristic(folder: Path) -> None:
    slowest = longest = 0.0
    for name, entry in published_entries().items():
        result = srflp.solve(folder / name, "heuristic", time_limit=10, threads=2)
        longest = max(longest, result.seconds)
        if reached := [p["seconds"] for p in result.history if p["upper_bound"] <= entry["best"]]:
            slowest = max(slowest, reached[0])
        else:
            print(f"heuristic: {name} ends at {result.upper_bound}, not {entry['best']}")
    print(f"heuristic: the others are reached within {slowest:.2f} s; longest run {longest:.2f} s")


def main() -> None:
    folder = parser(__doc__).parse_args().folder
    time_heuristic(folder)
    header("instance", "stop", "gap", "seconds", "peak GB")
    with tempfile.TemporaryDirectory() as scratch:
        srflp.save(srflp.generate(200), generated := Path(scratch, "random200"))
        result = solve(generated, "exact", "--threads", 2, "--time-limit", 600, "--gap", 0.02)
    figures = f"{result['gap']:.3%}", f"{result['seconds']:.0f}", f"{result['gb']:.2f}"
    row(generated.name, result["status"], *figures)


if __name__ == "__main__":
    main()
