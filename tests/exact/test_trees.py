from dataclasses import dataclass
from typing import get_args

import numpy as np
import pytest

import srflp
from srflp.exact.tree.branching import Rule
from srflp.exact.tree.method import Tree
from srflp.exact.tree.splits import Symmetry
from tests.helpers import WEAK, assert_sound, seeded, with_twins

RULES = get_args(Rule)


@dataclass(frozen=True)
class Unaided(Tree):
    def start(self, tracker):
        """No first layout: a node that is lost cannot hide behind an optimal one."""


def prove(instance, path, **options):
    """Return the result, once `dp` and the verifier agree with it."""
    optimum = srflp.solve(instance, "dp").upper_bound
    bounds = []
    result = srflp.solve(
        instance,
        Unaided(**options),
        threads=1,
        certificate=path,
        observer=lambda best: bounds.append(best.raw_bound),
    )
    assert result.status == "optimal"
    assert_sound(result, instance, optimum)
    assert max(bounds) <= optimum * (1 + 1e-9)
    assert optimum * (1 - 2e-9) <= srflp.verify(instance, path).lower_bound <= optimum * (1 + 1e-13)
    return result


@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize(("bound", "n"), [("star", 11), ("penalty", 7)])
def test_deep_trees_find_the_optimum_and_verify(rule, bound, n, tmp_path):
    nodes = [
        prove(
            seeded(8 * RULES.index(rule) + kind, n),
            tmp_path / "proof",
            branching=rule,
            fixing=kind % 2 == 1,
            **WEAK[bound],
        ).counters["nodes"]
        for kind in (0, 1, 2, 3, 4, 5, 7)
    ]
    assert sum(nodes) > 40


@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize("bound", WEAK)
def test_data_of_mixed_magnitudes(rule, bound, tmp_path):
    prove(seeded(RULES.index(rule), 5, "wild"), tmp_path / "proof", branching=rule, **WEAK[bound])


@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize("symmetry", [True, False])
def test_identical_facilities(rule, symmetry, tmp_path):
    instance = with_twins(RULES.index(rule), [0, 1, 2, 3, 4, 5, 0, 0, 1])
    prove(instance, tmp_path / "proof", branching=rule, symmetry=symmetry, **WEAK["star"])
    assert ('"twins":[[1,7,8],[2,9]]' in (tmp_path / "proof").read_text()) == symmetry


def test_facilities_that_differ_in_one_number_are_no_twins():
    instance = with_twins(0, [0, 1, 2, 0, 1, 2])
    lengths, flows = instance.lengths.copy(), np.triu(instance.flows)
    lengths[0] += 1
    assert Symmetry.of(srflp.Instance(lengths, flows), flows).twins == [[1, 4], [2, 5]]
    flows[0, 1] += 1
    assert Symmetry.of(srflp.Instance(lengths, flows), flows).twins == [[2, 5]]


@pytest.mark.parametrize("seed", range(4))
def test_penalty_goes_on_from_the_stars(seed, tmp_path):
    instance, after_root = seeded(seed, 12, "grid"), {}
    for bound in ("star", "penalty", "both"):
        seen = []
        method = Tree(bound=bound, rounds=5, penalty_relaxation="sdp4")
        limits = srflp.Limits(threads=1)

        def watch(best, seen=seen, limits=limits):
            if best.counters.get("nodes", 0) > 1:
                limits.interrupt.set()
            else:
                seen.append(best.raw_bound)

        method.solve(instance, limits, watch)
        after_root[bound] = seen[-1]
    assert after_root["both"] > max(after_root["star"], after_root["penalty"])
    prove(instance, tmp_path / "proof", bound="both", rounds=3)


@pytest.mark.parametrize("nodes", [2, 5, 9])
def test_a_tree_that_is_stopped_certifies_its_least_leaf(nodes, tmp_path):
    instance, limits = srflp.load("grid18"), srflp.Limits()

    def watch(best):
        if best.counters.get("nodes", 0) > nodes:
            limits.interrupt.set()

    stopping = {"observer": watch, "interrupt": limits.interrupt, "threads": 1}
    result = srflp.solve(
        instance, "tree", options=WEAK["star"], certificate=tmp_path / "proof", **stopping
    )
    assert result.status == "interrupted"
    assert result.lower_bound <= srflp.verify(instance, tmp_path / "proof").lower_bound <= 21879


def test_the_same_seed_gives_the_same_tree():
    first, second = (srflp.solve("grid9", "tree", options=WEAK["star"], threads=1) for _ in "ab")
    assert (first.order, first.raw_bound) == (second.order, second.raw_bound)
    assert first.counters == second.counters
