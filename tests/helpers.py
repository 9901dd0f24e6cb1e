"""Seeded instances, and an oracle that shares no code with the product."""

import itertools
import shutil
from pathlib import Path

import numpy as np
import pytest

import srflp

ROOT = Path(__file__).parents[1]
SHARED = ROOT.parent / "shared"
needs_shared = pytest.mark.skipif(not SHARED.exists(), reason="the public instances are not here")

KINDS = ("sparse", "dense", "tied", "decimal", "real", "scaled", "wild", "grid")
# Options of `tree` that make it branch on almost anything.
WEAK = {
    "star": {"bound": "star", "rounds": 1, "largest_clique": 3, "blocks": False},
    "penalty": {"bound": "penalty", "rounds": 2, "penalty_relaxation": "sdp1"},
}
WEAK_FLAGS = ["--method=tree", *(f"--set=tree.{k}={v}" for k, v in WEAK["star"].items())]
FOLDERS = ("baselines", "bench", "bounds", "common", "exact", "instances", "penalty")


def copy_of_the_project(folder):
    for name in FOLDERS:
        shutil.copytree(ROOT / name, folder / name, ignore=shutil.ignore_patterns("__pycache__"))
    for name in (
        "__init__.py",
        "__main__.py",
        "py.typed",
        "pyproject.toml",
        "README.md",
        "LICENSE",
    ):
        shutil.copy(ROOT / name, folder)
    return folder


def public(name):
    return srflp.load(SHARED / "instances" / name)


def seeded(seed, n, kind=None):
    kind = kind or KINDS[seed % len(KINDS)]
    if kind == "grid":
        return srflp.generate(n, "grid", seed=seed)
    rng = np.random.default_rng(seed)
    lengths, flows = rng.integers(1, 20, n), rng.integers(1, 10, (n, n))
    if kind == "sparse":
        flows = flows * (rng.random((n, n)) < 0.3)
    elif kind == "tied":
        lengths, flows = np.ones(n), rng.random((n, n)) < 0.5
    elif kind == "decimal":
        lengths, flows = lengths / 10, flows / 100
    elif kind == "real":
        lengths, flows = rng.random(n) + 0.1, rng.random((n, n))
    elif kind == "scaled":
        lengths, flows = lengths / 1e6, flows * 1e8
    elif kind == "wild":
        lengths, flows = 10 ** rng.uniform(-6, 9, n), 10 ** rng.uniform(-6, 9, (n, n))
    return srflp.Instance(lengths, np.triu(flows, 1), name=f"{kind}{n}-{seed}")


def with_twins(seed, originals):
    """Facility i is a copy of `originals[i]`."""
    source = seeded(seed, max(originals) + 1, "grid")
    flows = source.flows[np.ix_(originals, originals)] + 1
    return srflp.Instance(source.lengths[originals], np.triu(flows, 1))


def layouts(n):
    return np.array(list(itertools.permutations(range(n))))


def costs_of(instance, orders):
    widths, total = instance.widths[orders], np.zeros(len(orders))
    for p, q in itertools.combinations(range(instance.n), 2):
        distance = (widths[:, p] + widths[:, q]) / 2 + widths[:, p + 1 : q].sum(axis=1)
        total += instance.flows[orders[:, p], orders[:, q]] * distance
    return total


def brute_force(instance):
    return costs_of(instance, layouts(instance.n)).min()


def assert_sound(result, instance, optimum):
    """The result claims nothing false."""
    assert result.status != "failed", result.message
    assert result.raw_bound <= result.lower_bound * (1 + 1e-13)
    assert result.lower_bound <= optimum * (1 + 1e-13)
    cost = costs_of(instance, np.array([result.order]) - 1)[0]
    assert result.upper_bound == pytest.approx(cost, rel=1e-13)
    if result.status == "optimal":
        assert result.upper_bound <= optimum * (1 + result.tolerance + 1e-13)
