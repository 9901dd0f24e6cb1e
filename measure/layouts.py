"""`heuristic` on every classical instance with a published cost."""

from pathlib import Path

from harness import parser, published_entries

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


if __name__ == "__main__":
    time_heuristic(parser(__doc__).parse_args().folder)
