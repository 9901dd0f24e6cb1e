"""`exact` on one thread and two, and its start-up time."""

from statistics import geometric_mean, median

from harness import header, names, parser, row, solve

import srflp


def main() -> None:
    given = parser(__doc__).parse_args()
    header("instance", "one thread", "two threads")
    gains = []
    for name in [*names("sko49"), "Y-50_t", "sko56_1", "AKV60_3"]:
        one, two = (srflp.solve(given.folder / name, threads=threads) for threads in (1, 2))
        gains.append(one.seconds / two.seconds)
        row(name, f"{one.seconds:.2f}", f"{two.seconds:.2f}")
    print(f"one thread over two, geometric mean: {geometric_mean(gains):.2f}")
    walls = [solve(given.folder / "H20", "exact")["wall"] for _ in range(7)]
    print(f"the whole process on H20, median of 7: {median(walls):.2f} s")


if __name__ == "__main__":
    main()
