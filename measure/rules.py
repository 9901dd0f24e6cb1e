"""Proofs under rules: the literature's cases, and random rules on larger instances."""

import csv
import tempfile
from collections.abc import Callable, Sequence
from pathlib import Path
from statistics import median
from typing import Any

import numpy as np
from harness import header, names, parser, row

import srflp

Rows = list[tuple[Any, ...]]
Draw = Callable[[srflp.Instance, np.random.Generator], Rows]


def ends_orders_and_neighbours(instance: srflp.Instance, rng: np.random.Generator) -> Rows:
    """All are read off one random layout, so they never contradict each other."""
    order, inner = (rng.permutation(instance.n) + 1).tolist(), range(1, instance.n - 2)
    rules: Rows = [("first", order[0]), ("last", order[-1])]
    rules += [
        ("before", *(order[k] for k in sorted(rng.choice(inner, 2, False)))) for _ in range(6)
    ]
    return rules + [
        ("directly-before", order[k], order[k + 1]) for k in rng.choice(inner, 3, False)
    ]


def two_places(instance: srflp.Instance, rng: np.random.Generator) -> Rows:
    facilities, places = (rng.choice(instance.n, 2, False) + 1 for _ in range(2))
    return [("place", *pair) for pair in zip(facilities.tolist(), places.tolist(), strict=True)]


def two_distances(instance: srflp.Instance, rng: np.random.Generator) -> Rows:
    pairs = (rng.choice(instance.n, (2, 2), False) + 1).tolist()
    return [
        ("apart", *pair, round(rng.uniform(0.2, 0.6) * instance.widths.sum())) for pair in pairs
    ]


def prove(title: str, instances: Sequence[srflp.Instance], threads: int) -> list[srflp.Result]:
    results, verified = [], 0
    with tempfile.TemporaryDirectory() as scratch:
        for instance in instances:
            proof = Path(scratch, "proof.json")
            results.append(
                srflp.solve(instance, threads=threads, time_limit=120, certificate=proof)
            )
            verified += srflp.verify(instance, proof).optimal
    times = [result.seconds for result in results]
    row(title, threads, len(results), verified, f"{median(times):.2f}", f"{max(times):.2f}")
    return results


def main() -> None:
    arguments = parser(__doc__)
    arguments.add_argument("cases", type=Path, help="the folder of constraint files and optima.csv")
    given = arguments.parse_args()
    header("rules", "threads", "cases", "proved and verified", "median s", "longest s")
    cases = list(csv.DictReader((given.cases / "optima.csv").read_text("utf-8").splitlines()))
    published = [
        srflp.load(given.folder / c["instance"], rules=given.cases / c["rules"]) for c in cases
    ]
    costs = [result.upper_bound for result in prove("published", published, 1)]
    assert costs == [float(case["optimum"]) for case in cases]
    thirty = ["H30", *(path.name for path in sorted(given.folder.glob("N30?[1-5]")))]
    draws: dict[Draw, list[str]] = {
        ends_orders_and_neighbours: [*names("sko42"), *names("sko49"), *names("AKV60")],
        two_places: thirty,
        two_distances: thirty,
    }
    for draw, own in draws.items():
        plain = [srflp.load(given.folder / name) for name in own * 2]
        ruled = [
            each.with_rules(draw(each, np.random.default_rng(k))) for k, each in enumerate(plain)
        ]
        prove(draw.__name__.replace("_", " "), ruled, 2)


if __name__ == "__main__":
    main()
