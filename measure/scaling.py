"""`exact` on one thread and two, beside a reference script; and its start-up time and memory."""

import re
import subprocess
import sys
from pathlib import Path
from statistics import geometric_mean, median

from harness import header, names, parser, row, solve

import srflp


def reference_seconds(script: Path, instance: Path, optimum: float) -> float:
    command = [sys.executable, str(script), str(instance), str(optimum)]
    printed = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    return float(re.findall(r"seconds (\S+)", printed)[0])


def main() -> None:
    options = parser(__doc__)
    options.add_argument(
        "--reference", type=Path, help="a script that takes FILE OPTIMUM and prints 'seconds T'"
    )
    given = options.parse_args()
    header("instance", "reference", "one thread", "two threads")
    leads, gains = [], []
    for name in [*names("N40"), *names("sko42"), *names("sko49"), "Y-50_t", "sko56_1", "AKV60_3"]:
        path = given.folder / name
        one, two = (srflp.solve(path, threads=threads) for threads in (1, 2))
        reference = "-"
        if given.reference and one.n < 50:
            seconds = reference_seconds(given.reference, path, one.upper_bound)
            leads.append(seconds / one.seconds)
            reference = f"{seconds:.2f}"
        if one.n >= 49:
            gains.append(one.seconds / two.seconds)
        row(name, reference, f"{one.seconds:.2f}", f"{two.seconds:.2f}")
    if leads:
        print(f"\nreference over one thread, geometric mean: {geometric_mean(leads):.2f}")
    print(f"one thread over two from n = 49, geometric mean: {geometric_mean(gains):.2f}")
    walls = [solve(given.folder / "H20", "exact")["wall"] for _ in range(7)]
    print(f"the whole process on H20, median of 7: {median(walls):.2f} s")


if __name__ == "__main__":
    main()
