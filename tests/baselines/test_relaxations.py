import itertools

import numpy as np
import pytest

import srflp
from srflp.baselines import conic
from srflp.baselines.betweenness import betweenness_index, betweenness_lp
from tests.helpers import brute_force, costs_of, layouts, needs_shared, public, seeded


def betweenness_vector(layout):
    index = betweenness_index(len(layout))
    point = np.zeros(index.max() + 1)
    for left, middle, right in itertools.combinations(layout, 3):
        point[index[middle, left, right]] = 1
    return point


@pytest.mark.parametrize("n", [3, 4, 6])
def test_the_betweenness_model_matches_every_layout(n):
    instance = seeded(1, n)
    lp = betweenness_lp(instance)
    points = np.array([betweenness_vector(layout) for layout in layouts(n)])
    assert lp.constant + points @ lp.cost == pytest.approx(costs_of(instance, layouts(n)))
    slack = points @ lp.constraints.matrix.T - lp.constraints.rhs
    assert slack.min() == 0
    assert not slack[:, lp.constraints.equal].any()


def test_any_multipliers_give_a_valid_lp_bound():
    instance, rng = seeded(1, 6), np.random.default_rng(0)
    lp = betweenness_lp(instance)
    bounds = [lp.bound(rng.normal(0, size, len(lp.constraints.rhs))) for size in (0, 0.1, 10, 1e12)]
    assert max(bounds) <= brute_force(instance)


@pytest.mark.parametrize("solver", ["clarabel", "scs"])
@pytest.mark.parametrize("method", ["sdp1", "sdp2"])
def test_the_solvers_agree(method, solver):
    own = srflp.solve("gap6", method, converge=True)
    other = srflp.solve("gap6", method, options={"solver": solver}, converge=True)
    assert other.raw_bound == pytest.approx(own.raw_bound, rel=1e-5)


def test_mosek_without_a_licence_is_one_line(bench):
    if conic._mosek_fault() is None:
        pytest.skip("MOSEK is licensed here")
    code, _, err = bench("compare", "random5", "--set", "sdp1.solver=mosek")
    assert (code, err.count("\n")) == (2, 1)
    assert "MOSEK" in err


def test_mosek_knows_the_parameters_that_we_set():
    mosek = pytest.importorskip("mosek")
    tracker = srflp.Tracker(seeded(1, 4), srflp.Limits(time_limit=5, threads=1))
    with mosek.Task() as task:
        for name, value in conic.solver_arguments("mosek", tracker, None)["mosek_params"].items():
            task.putparam(name, str(value))
        assert 4 < task.getdouparam(mosek.dparam.optimizer_max_time) < 5.1
        assert task.getintparam(mosek.iparam.num_threads) == 1


@needs_shared
@pytest.mark.parametrize(("name", "value"), [("S8", 794.917), ("S11", 6847.595), ("P15", 6189.051)])
def test_known_values_of_sdp1(name, value):
    assert srflp.solve(public(name), "sdp1").raw_bound == pytest.approx(value, rel=1e-6)


@needs_shared
@pytest.mark.parametrize("name", ["S8", "S11", "P15", "H20"])
def test_btw_proves_published_optima(name):
    result = srflp.solve(public(name), "btw")
    assert (result.status, result.lower_bound) == ("optimal", result.published["best"])
