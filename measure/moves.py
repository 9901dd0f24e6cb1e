"""The curve of saving against moves, for generated workshops whose present order is random."""

import tempfile
from argparse import ArgumentParser
from pathlib import Path

import numpy as np
from harness import bench, header, row

import srflp

# n, whether the lengths are equal, the free stretches, and the time limit.
CASES = (
    (20, False, 0, 60),
    (22, True, 0, 60),
    (22, False, 0, 60),
    (22, False, 3, 60),
    (50, False, 0, 20),
    (100, False, 3, 20),
)


def write_workshop(folder: Path, n: int, are_equal: bool, stretches: int) -> None:
    rng = np.random.default_rng(n)
    lengths = np.ones(n) if are_equal else rng.integers(10, 100, n) / 10
    flows = np.triu(rng.integers(1, 50, (n, n)) * (rng.random((n, n)) < 0.3), 1)
    srflp.save(srflp.Instance(lengths, flows), folder / "shop.txt", force=True)
    free = rng.integers(1, 5, n) * np.isin(np.arange(n), rng.permutation(n - 1)[:stretches] + 1)
    centres = np.cumsum(lengths + free) - lengths / 2
    rows = "".join(f"{f},{centre:.2f}\n" for f, centre in enumerate(centres, 1))
    (folder / "today.csv").write_text(f"facility,centre\n{rows}", "utf-8")


def main() -> None:
    ArgumentParser(description=__doc__).parse_args()
    header("n", "Lengths", "Free stretches", "Points", "Proved", "Seconds", "Peak GB")
    with tempfile.TemporaryDirectory() as name:
        for n, are_equal, stretches, seconds in CASES:
            write_workshop(folder := Path(name), n, are_equal, stretches)
            flags = "--current", folder / "today.csv", "--threads", 2, "--time-limit", seconds
            run = bench("solve", folder / "shop.txt", *flags, "--memory-gb", 2)
            curve = run["current"]["curve"]
            proved = [str(point["moves"]) for point in curve if point["proved"]]
            which = "all" if len(proved) == len(curve) else f"{', '.join(proved)} moves"
            figures = len(curve), which, f"{run['seconds']:.1f}", f"{run['gb']:.1f}"
            row(n, "equal" if are_equal else "unequal", stretches, *figures)


if __name__ == "__main__":
    main()
