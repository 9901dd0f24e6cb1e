"""What holds for each method in the registry."""

import numpy as np
import pytest

import srflp
from srflp.bench.registry import METHODS, make_method
from tests.helpers import assert_sound, brute_force, seeded


@pytest.mark.parametrize("name", METHODS)
def test_no_bound_exceeds_the_optimum(name):
    for seed in range(8):
        instance = seeded(seed, 4 + seed % 3)
        result = make_method(name).solve(instance, srflp.Limits(time_limit=0.5, seed=seed))
        assert_sound(result, instance, brute_force(instance))


@pytest.mark.parametrize("name", METHODS)
def test_bounds_hold_at_early_stops(name):
    instance = srflp.load("gap7")
    optimum = brute_force(instance)
    for seconds in (1e-4, 3e-3, 0.01, 0.03):
        result = make_method(name).solve(instance, srflp.Limits(time_limit=seconds, converge=True))
        assert_sound(result, instance, optimum)
        assert all(point["raw_bound"] <= optimum for point in result.history)


@pytest.mark.parametrize("name", METHODS)
@pytest.mark.parametrize(
    "instance",
    [
        srflp.Instance([2], [[0]]),
        srflp.Instance([2, 3], [[0, 1], [1, 0]]),
        srflp.Instance([3, 5, 6], [[0, 4, 8], [0, 0, 9], [0, 0, 0]]),
        srflp.Instance([1, 2, 3, 4], np.zeros((4, 4))),
        srflp.Instance([1, 1, 1, 1], np.ones((4, 4))),
    ],
    ids=["one", "two", "three", "no flows", "all equal"],
)
def test_degenerate_instances(name, instance):
    result = make_method(name).solve(instance)
    assert_sound(result, instance, brute_force(instance))
    assert result.status == "optimal" or name in ("heuristic", "spectral")


@pytest.mark.parametrize("name", ["btw", "sdp0", "sdp1", "sdp2", "penalty"])
def test_relabelling_keeps_a_converged_bound(name):
    instance, turn = srflp.load("gap6"), [3, 0, 5, 1, 4, 2]
    relabelled = srflp.Instance(instance.lengths[turn], instance.flows[np.ix_(turn, turn)])
    first, second = (srflp.solve(one, name, converge=True) for one in (instance, relabelled))
    assert first.raw_bound == pytest.approx(second.raw_bound, rel=1e-6)
