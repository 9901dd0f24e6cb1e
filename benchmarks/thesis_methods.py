"""Time the thesis's methods to a proof, beside the thesis's own times."""

from harness import header, names, parser, row, solve, thesis_seconds

RUNS = [
    ("bundle", 1, ["H20"]),
    ("penalty-bv", 1, ["P15", "P18", "H20"]),
    ("penalty-tv", 1, ["H20"]),
    ("penalty", 1, ["P15", "H20", "H30"]),
    ("penalty", 2, names("sko42")),
]


def main() -> None:
    folder = parser(__doc__).parse_args().folder
    header("method", "threads", "instance", "stop", "seconds", "peak GB", "thesis BV, seconds")
    for method, threads, instances in RUNS:
        for name in instances:
            result = solve(folder / name, method, "--threads", threads, "--time-limit", 300)
            figures = f"{result['seconds']:.2f}", f"{result['gb']:.2f}", thesis_seconds(result)
            row(f"`{method}`", threads, name, result["status"], *figures)


if __name__ == "__main__":
    main()
