"""`penalty` on two threads at the default limit: its proofs, and its time against another release.

Without `--against` it takes the instances that the thesis's BV proves, and sko100_1 and sko100_5.
With it, both releases take turns on shuffled instances.
"""

import json
import subprocess
import tempfile
from pathlib import Path
from statistics import geometric_mean

import numpy as np
from harness import BENCH, header, parser, published_entries, row, solve

import srflp

SHUFFLED = ("sko42_3", "sko49_2", "sko56_4", "AKV60_2", "sko64_2", "AKV70_2", "sko72_4")


def proofs(folder: Path, after: str | None) -> None:
    entries, missed = published_entries(), []
    bounds = {name: own["runs"].get("bv", {}).get("bound", 0) for name, own in entries.items()}
    names = [name for name, own in entries.items() if bounds[name] >= own["best"] - 1]
    names.sort(key=lambda name: entries[name]["n"])
    names = names[names.index(after) + 1 :] if after else names
    header("Instance", "n", "Stop", "Gap", "Seconds", "Peak GB")
    for name in names if after else ["sko100_1", "sko100_5", *names]:
        run = solve(folder / name, "penalty", "--threads", 2)
        row(
            name,
            run["n"],
            run["status"],
            f"{run['gap']:.2g}",
            f"{run['seconds']:.1f}",
            f"{run['gb']:.2f}",
        )
        missed += [name] * (name in names and run["status"] != "optimal")
    print(f"\n{len(names) - len(missed)} of {len(names)} proved; not {', '.join(missed) or 'none'}")


def in_turn(folder: Path, other: Path) -> None:
    header("Shuffled", "The other release", "This one")
    ratios = []
    with tempfile.TemporaryDirectory() as room:
        for name in SHUFFLED:
            given = srflp.load(folder / name)
            order = np.random.default_rng(0).permutation(given.n)
            shuffled = srflp.Instance(given.lengths[order], given.flows[np.ix_(order, order)])
            srflp.save(shuffled, path := Path(room, f"{name}.json"))
            flags = ["compare", str(path), "--methods", "penalty", "--threads", "2", "--json"]
            runs = [json.loads(subprocess.check_output([own, *flags])) for own in (other, BENCH)]
            row(name, *(f"{run['seconds']:.1f} s, {run['status']}" for run in runs))
            ratios.append(runs[1]["seconds"] / runs[0]["seconds"])
    print(f"\nGeometric mean of the ratios: {geometric_mean(ratios):.2f}")


def main() -> None:
    options = parser(__doc__)
    options.add_argument("--against", type=Path, help="another installation's command `bench`")
    options.add_argument("--after", help="go on after this instance")
    given = options.parse_args()
    if given.against:
        in_turn(given.folder, given.against)
    else:
        proofs(given.folder, given.after)


if __name__ == "__main__":
    main()
