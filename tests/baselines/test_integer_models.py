import itertools

import numpy as np
import pytest

import srflp
from srflp.baselines.betweenness import betweenness_index, cuts_on_six
from srflp.baselines.distance import clique_cuts, clique_rows, distance_lp
from srflp.baselines.elliptope import minimise_on_elliptope
from srflp.baselines.hypermetric import hypermetric_cuts
from srflp.bench.registry import make_method
from srflp.common.sdp.ordering import pair_index
from tests.helpers import assert_sound, costs_of, layouts, seeded

MIPS = [
    ("love-wong", {}),
    ("amaral", {}),
    ("amaral", {"products": True}),
    ("btw", {"integer": True}),
]


@pytest.mark.parametrize(("name", "options"), MIPS)
@pytest.mark.parametrize("instance", [srflp.load("gap6"), *(seeded(seed, 6) for seed in range(4))])
def test_each_mip_finds_and_proves_the_optimum_unaided(name, options, instance, monkeypatch):
    monkeypatch.setattr("srflp.common.layouts.insertion.search_briefly", lambda tracker: None)
    monkeypatch.setattr("srflp.baselines.love_wong.search_briefly", lambda tracker: None)
    result = make_method(name, options).solve(instance)
    assert_sound(result, instance, srflp.solve(instance, "dp").upper_bound)
    assert result.status == "optimal"


def test_the_relaxations_of_2_1_have_their_known_values():
    instance = srflp.load("random10")
    love_wong, amaral = (srflp.solve(instance, m, options={"integer": False}) for m, _ in MIPS[:2])
    assert (love_wong.raw_bound, love_wong.gap) == (0, None)
    assert amaral.raw_bound == pytest.approx(instance.neighbour_cost)


def test_six_cuts_close_what_btw_leaves():
    plain, cut = (
        srflp.solve(srflp.generate(7, "grid", seed=1397), name) for name in ("btw", "btw6")
    )
    assert plain.lower_bound < cut.lower_bound == 1023.5


def distance_vectors(widths):
    orders = layouts(len(widths))
    centres = np.take_along_axis(
        np.cumsum(widths[orders], 1) - widths[orders] / 2, orders.argsort(), 1
    )
    i, j = np.triu_indices(len(widths), 1)
    return np.abs(centres[:, i] - centres[:, j])


def test_the_distance_model_and_its_cuts_hold_for_every_layout():
    instance = seeded(1, 7)
    widths = instance.widths / instance.widths.sum()
    points, lp = distance_vectors(widths), distance_lp(instance)
    assert points @ lp.cost == pytest.approx(costs_of(instance, layouts(7)))
    assert points @ lp.constraints.matrix.T == pytest.approx(lp.constraints.rhs[0])
    assert (lp.lower - 1e-12 <= points).all() and (points <= lp.upper + 1e-12).all()
    noise = np.random.default_rng(0).random(21) ** 4 / 2
    found = [hypermetric_cuts(pair_index(7), noise, k, 999) for k in (3, 5, 7)]
    for cuts in [*found, clique_cuts(widths, noise, 999)]:
        assert (points @ cuts.matrix.T >= cuts.rhs - 1e-12).all()
    assert len(found[0].rhs) and len(found[1].rhs)


def violated_hypermetrics(matrix, k):
    return sum(
        np.array(b) @ matrix @ np.array(b) > 2e-6
        for b in itertools.product((-1, 0, 1), repeat=len(matrix))
        if sum(b) == 1 and np.count_nonzero(b) == k
    )


def test_the_lp_separators_agree_with_brute_force():
    rng, off_diagonal = np.random.default_rng(1), 1 - np.eye(7)
    point, widths = rng.random(21) ** 4 / 2, np.arange(1, 8) / 28
    for k in (3, 5, 7):
        expected = violated_hypermetrics(point[pair_index(7)] * off_diagonal, k)
        assert len(hypermetric_cuts(pair_index(7), point, k, 10**6).rhs) == expected
    sets = np.array([s for s in itertools.product((False, True), repeat=7) if sum(s) > 2])
    every = clique_rows(widths, sets)
    assert len(clique_cuts(widths, point, 10**6).rhs) == (every.matrix @ point < every.rhs).sum()
    point = rng.random(60) ** 4
    stars = np.append(point, 0)[betweenness_index(6)]
    others = [np.delete(np.delete(star, r, 0), r, 1) for r, star in enumerate(stars)]
    assert len(cuts_on_six(6, point).rhs) == sum(violated_hypermetrics(s, 5) for s in others) > 0


def test_the_elliptope_oracle_closes_its_gap():
    cost = np.random.default_rng(0).normal(size=(20, 20))
    cost += cost.T
    matrix, multipliers = minimise_on_elliptope(cost, 1e-7)
    assert np.diag(matrix) == pytest.approx(1)
    assert min(np.linalg.eigvalsh(m)[0] for m in (matrix, cost - np.diag(multipliers))) >= 0
    assert np.vdot(cost, matrix) == pytest.approx(multipliers.sum(), abs=1e-6)


def test_the_bundle_method_nears_the_interior_point_value():
    bundle = srflp.solve("gap6", "bundle", options={"relaxation": "sdp1", "evaluations": 300})
    assert bundle.raw_bound == pytest.approx(srflp.solve("gap6", "sdp1").raw_bound, rel=1e-4)
