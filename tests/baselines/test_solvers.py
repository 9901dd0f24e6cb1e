"""The solvers behind one relaxation's name: which runs, what it claims, and that it is safe."""

import itertools

import numpy as np
import pytest

import srflp
from srflp.bench.registry import make_method
from srflp.common.sdp.cliques.pool import empty_pool
from srflp.common.sdp.factored.proof import Multipliers, proven_bound
from srflp.common.sdp.factored.rows import Cliques
from srflp.common.tracker import Tracker
from tests.helpers import assert_sound, brute_force, needs_shared, public, seeded

SOLVERS = {
    "btw by barrier": ("btw", {"algorithm": "barrier"}),
    "btw by stars": ("btw", {"algorithm": "stars"}),
    "btw6 by stars": ("btw6", {"algorithm": "stars"}),
    "sdp1 by qics": ("sdp1", {"solver": "qics"}),
    **{
        f"{relaxation} on a factor": (
            "penalty",
            {"relaxation": relaxation, "projection": "iterative"},
        )
        for relaxation in ("sdp0", "sdp1", "sdp3", "sdp4")
    },
}


def stopped_after(looks, method, instance, seed=0):
    """A run whose clock counts the looks at it, so that it stops at the same place every time."""
    limits = srflp.Limits(time_limit=looks, converge=True, seed=seed, threads=1)
    tracker = Tracker(instance, limits, clock=itertools.count().__next__)
    method.load_libraries()
    method.start(tracker)
    ending = None if tracker.done else method.run(tracker)
    return tracker.result("", ending or "")


@pytest.mark.parametrize("solver", SOLVERS)
def test_bounds_hold_at_early_stops(solver):
    method, risen = make_method(*SOLVERS[solver]), 0
    for seed, looks in enumerate([20, 30, 45, 70, 100, 150, 250, 400]):
        instance = seeded(seed, 6 + seed % 2)
        result = stopped_after(looks, method, instance, seed)
        assert_sound(result, instance, brute_force(instance))
        risen += result.own_bound
    assert risen >= 4


def test_more_time_never_gives_the_barrier_a_worse_bound():
    method, instance = make_method(*SOLVERS["btw by barrier"]), srflp.load("grid9")
    bounds = [stopped_after(looks, method, instance).raw_bound for looks in range(4, 90, 6)]
    assert bounds == sorted(bounds)
    assert len(set(bounds)) >= 3


@pytest.mark.parametrize("relaxation", ["sdp0", "sdp1"])
def test_only_a_definite_slack_proves_a_bound(relaxation):
    instance, rng = seeded(1, 6), np.random.default_rng(0)
    model = make_method("penalty", {"relaxation": relaxation}).star_model(instance)
    value = srflp.solve(instance, relaxation, converge=True).raw_bound
    equations, bounds = rng.normal(0, 0.01, len(model.rhs)), []
    for shift in np.geomspace(1e-3, 1e3, 60):
        diagonal = np.full(model.order, -shift)
        multipliers = Multipliers(
            diagonal, equations, Cliques.of(empty_pool(instance.n)), np.zeros(0)
        )
        bounds.append(proven_bound(model, multipliers, 1))
    assert bounds[0] == -np.inf < bounds[-1] < max(bounds) <= value


@pytest.mark.parametrize(
    ("name", "n", "limits", "solver"),
    [
        ("btw", 15, {"time_limit": 60}, "barrier"),
        ("btw", 42, {"time_limit": 60}, "stars"),
        ("btw", 30, {"time_limit": 1e4}, "barrier"),
        ("sdp1", 15, {"time_limit": 60}, "qics"),
        ("sdp1", 60, {"time_limit": 60}, "penalty"),
        ("sdp1", 60, {"time_limit": 1e9, "memory_gb": 2}, "penalty"),
        ("sdp4", 20, {"time_limit": 60}, "penalty"),
    ],
)
def test_auto_goes_by_the_size_and_the_limits(name, n, limits, solver):
    assert make_method(name).chosen(n, srflp.Limits(**limits)).solver_name() == solver


@pytest.mark.parametrize(("name", "option"), [("btw", "algorithm=simplex"), ("sdp1", "solver=scs")])
def test_a_named_solver_is_forced_at_any_size(name, option):
    key, solver = option.split("=")
    chosen = make_method(name, {key: solver}).chosen(100, srflp.Limits(time_limit=1))
    assert chosen.solver_name() == solver


@pytest.mark.parametrize(
    ("method", "options", "value"),
    [
        ("btw", {"algorithm": "stars"}, 20990),
        ("star", {"largest_clique": 3, "blocks": False}, 20990),
        ("sdp1", {"solver": "penalty"}, 21814.5),
    ],
)
def test_converged_means_the_value(method, options, value):
    result = srflp.solve("grid18", method, options=options)
    assert result.status == "converged"
    assert result.raw_bound == pytest.approx(value, rel=5e-5)
    assert result.estimate == pytest.approx(result.raw_bound, rel=2e-5)


def test_a_limit_on_rounds_is_not_convergence():
    assert srflp.solve("grid18", "penalty", options={"rounds": 1}).status == "stopped"


@needs_shared
def test_sdp1_gets_near_its_value_on_badly_scaled_flows():
    options = {"solver": "penalty", "accuracy": 1e-4}
    result = srflp.solve(public("ste36_4"), "sdp1", options=options, threads=1)
    assert result.raw_bound == pytest.approx(94650, rel=1e-4)


@needs_shared
def test_sdp0_does_not_run_away_at_full_size():
    options = {"relaxation": "sdp0", "rounds": 4}
    result = srflp.solve(public("sko100_5"), "penalty", options=options, time_limit=120, threads=2)
    assert (result.status, result.gap < 0.1) == ("stopped", True)


@needs_shared
def test_the_main_job_gives_each_value_on_h30():
    results = srflp.compare([public("H30")])
    assert [(r.solver, r.status) for r in results] == [
        ("stars", "optimal"),
        ("penalty", "converged"),
        ("penalty", "optimal"),
    ]
    assert results[1].raw_bound == pytest.approx(43963.7, rel=2e-5)
