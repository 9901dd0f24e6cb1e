"""Betweenness, seriation and one-way flow, whose costs the verifier derives by itself."""

import json
from fractions import Fraction

import numpy as np
import pytest

import srflp
from srflp.exact.verification import as_given
from srflp.exact.verifier import Given, GivenOneWay, GivenTable, RejectedError, middles
from tests.exact.verifier.by_hand import (
    certificate,
    every_layout,
    matrix,
    part,
    parts,
    proved,
    spectral,
    spreading,
    stars,
    symmetry,
    tree,
)
from tests.exact.verifier.sceptic import (
    OBJECTIVES,
    Sample,
    as_text,
    checked,
    exact_costs,
    judge,
    sample,
    seeded_problem,
)
from tests.helpers import ROOT

SUBSETS, NEIGHBOURS, NODES = {"kind": "subsets"}, {"kind": "neighbours"}, every_layout(1, 2, 3, 4)
LOW = {"lower_bound": -1e6}
RULES = (
    ["last,2", "place,3,2", "apart,1,3"],
    ["first,4", "together,1,2"],
    ["before,3,1", "directly-before,2,4"],
    ["apart,1,2"],
)
# The flow runs 1 → 2 → 3 → 4.
LINE = Given([1, 2, 3, 4], np.eye(4, k=1).tolist())


def small(objective, seed=1):
    return as_given(seeded_problem(objective, seed, 4))


@pytest.mark.parametrize(
    "method", ["exact", "tree", "dp", "btw", "sdp0", "sdp1", "penalty", "heuristic"]
)
@pytest.mark.parametrize("objective", OBJECTIVES)
def test_each_method_writes_what_verifies(objective, method, tmp_path, caplog):
    for seed in range(4):
        problem = seeded_problem(objective, seed, 5)
        if seed % 2:
            room = ["apart,5,2,1.5"] * (objective == "one-way")
            problem = problem.with_rules(RULES[(seed + len(method)) % 4] + room)
        result = srflp.solve(problem, method, threads=1, certificate=tmp_path / "proof")
        cost, bound = srflp.verify(problem, tmp_path / "proof")
        costs = exact_costs(as_given(problem))
        assert cost == costs[result.order] and cost == pytest.approx(result.upper_bound)
        assert result.lower_bound - 1e-9 <= bound <= min(costs.values())
        if method in ("exact", "tree", "dp"):
            assert bound == (pytest.approx(cost) if seed % 3 == 2 else cost)
        assert json.loads((tmp_path / "proof").read_text())["format"] == 5
    assert "proves only" not in caplog.text


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_the_smallest_problems(objective, tmp_path):
    for n in (1, 2, 3):
        problem = seeded_problem(objective, 1, n)
        srflp.solve(problem, certificate=tmp_path / "proof")
        optimum = min(exact_costs(as_given(problem)).values())
        assert srflp.verify(problem, tmp_path / "proof") == (optimum, optimum)


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_proofs_without_multipliers_give_the_optimum(objective):
    for seed in range(21):
        given = as_given(seeded_problem(objective, seed, 4).with_rules([[], *RULES][seed % 5][:2]))
        optimum, n = min(exact_costs(given).values()), 4 + (objective == "one-way")
        assert proved(SUBSETS, given, **LOW) == proved(tree(*NODES), given, **LOW) == optimum
        cheapest = proved(NEIGHBOURS, given, **LOW)
        assert cheapest <= proved(stars(n=n), given, **LOW) <= optimum
        assert cheapest <= proved(matrix(n), given, **LOW) <= optimum


def test_a_tie_is_no_event_and_the_last_digit_is_one():
    for far, events, deviations in ((0.3, 0, 0), (0.1 * 3, 2, Fraction("8e-17"))):
        values = [[0, far, 0.3], [far, 0, far], [0.3, far, 0]]
        for objective, cost in zip(OBJECTIVES[:2], (events, deviations), strict=True):
            given = GivenTable(objective, values)
            content = certificate(SUBSETS, given, order=[1, 2, 3], cost=float(cost))
            assert checked(given, as_text(content)) == (cost, 0)


def test_negative_costs():
    costs = np.zeros((3, 3, 3))
    costs[0, 1, 2], costs[1, 0, 2], costs[2, 0, 1] = -0.7, -0.1, -0.4
    given = as_given(srflp.betweenness(costs))
    assert proved(NEIGHBOURS, given, lower_bound=-0.7) == Fraction("-0.7")
    for claim in (-0.7 + 1e-12, -0.4, 0):
        with pytest.raises(RejectedError, match="short of"):
            proved(SUBSETS, given, lower_bound=claim)
    for cost in (0.1, -0.1 - 1e-12, -0.1 + 1e-12):
        with pytest.raises(RejectedError, match="the layout costs"):
            proved(SUBSETS, given, cost=cost, **LOW)


def test_the_step_is_that_of_the_differences_between_middles():
    costs = np.zeros((3, 3, 3))
    costs[0, 1, 2], costs[1, 0, 2], costs[2, 0, 1] = 1, 11, 21
    given = as_given(srflp.betweenness(costs).with_rules(["before,1,2", "before,2,3"]))
    assert middles.Betweenness(given).exact.unit == 10
    assert proved(stars(n=3), given, lower_bound=11) == 11


def test_large_terms_let_no_claim_gain_a_step():
    costs = np.triu(np.random.default_rng(0).integers(0, 4, (4, 4, 4)), 1).astype(float)
    barred = costs.copy()
    barred[0, 1, 2] = 1e25
    for (i, j, k), shift in (((0, 1, 2), 5e13), ((1, 2, 3), -5e13)):
        costs[[i, j, k], [j, i, i], [k, k, j]] += shift
    far = np.triu(costs[0], 1) % 7 + np.triu(np.full((4, 4), 2e12), 1)
    for given in (
        as_given(srflp.betweenness(costs)),
        as_given(srflp.betweenness(barred)),
        as_given(srflp.seriation(far, deviations=True)),
        GivenOneWay(LINE._replace(lengths=[1, 2, 3, 1e7]), 1e6),
    ):
        optimum = min(exact_costs(given).values())
        assert proved(SUBSETS, given, lower_bound=float(optimum)) == optimum
        with pytest.raises(RejectedError, match="short of"):
            proved(SUBSETS, given, lower_bound=float(optimum + 1))


def test_terms_that_cancel_in_doubles_still_verify(tmp_path):
    rng = np.random.default_rng(0)
    costs = np.triu(rng.random((4, 4, 4)), 1)
    for (i, j, k), shift in (((0, 1, 2), 1e6), ((1, 2, 3), -1e6)):
        costs[[i, j, k], [j, i, i], [k, k, j]] += shift
    line = srflp.Instance(rng.random(5) + 1, np.eye(5, k=1) * rng.random(5))
    for problem in (
        srflp.betweenness(costs),
        srflp.seriation(1e6 + rng.random(10), deviations=True),
        srflp.OneWay(line, 0),
        srflp.OneWay(line, 1e6),
    ):
        srflp.solve(problem, certificate=tmp_path / "proof")
        optimum = min(exact_costs(as_given(problem)).values())
        assert srflp.verify(problem, tmp_path / "proof").lower_bound == optimum


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_what_holds_only_for_distances_is_rejected(objective):
    for proof in (
        spectral(),
        spreading(n=4 + (objective == "one-way")),
        parts(),
        parts(part()),
        tree(symmetry([], [1, 2]), {}),
    ):
        with pytest.raises(RejectedError, match="lengths and flows"):
            proved(proof, small(objective), **LOW)


def test_mirroring_needs_a_problem_without_a_direction():
    given, proof = small("betweenness"), tree(symmetry([1, 2]), *NODES)
    assert proved(proof, given, **LOW) == min(exact_costs(given).values())
    for directed in (given._replace(rules=[["before", 2, 1]]), small("one-way")):
        with pytest.raises(RejectedError, match="have a direction"):
            proved(proof, directed, **LOW)


def test_a_mirrored_order_costs_more_and_the_mark_is_in_none():
    given, claims = GivenOneWay(LINE, 3), {"cost": 7.5, "lower_bound": 7.5}
    assert proved(SUBSETS, given, order=[1, 2, 3, 4], **claims) == 7.5
    for order, cause in (
        ([4, 3, 2, 1], "costs 22.5"),
        ([5, 4, 3, 2, 1], "from 1 to 4"),
        ([1, 2, 3, 4, 5], "from 1 to 4"),
    ):
        with pytest.raises(RejectedError, match=cause):
            proved(SUBSETS, given, order=order, **claims)


@pytest.mark.parametrize("wrong", [-1, 10**6])
def test_positions_are_checked_against_middles(wrong, monkeypatch):
    monkeypatch.setattr(middles.Middles, "between", lambda *_: wrong)
    with pytest.raises(RejectedError, match="positions and middles"):
        proved(SUBSETS, GivenOneWay(LINE, 3))


def others(given):
    """Problems on the same data, or nearly."""
    if isinstance(given, GivenOneWay):
        instance = given.instance
        yield from (given._replace(factor=factor) for factor in (0, 1, 2.9))
        yield given._replace(
            instance=instance._replace(flows=np.transpose(instance.flows).tolist())
        )
        yield given._replace(instance=instance._replace(rules=[["first", 4]]))
        yield instance
    else:
        yield given._replace(values=(-np.array(given.values)).tolist())
        yield given._replace(values=(np.array(given.values) // 2).tolist())
        if given.objective != "betweenness":
            (other,) = set(OBJECTIVES[:2]) - {given.objective}
            yield given._replace(objective=other)


@pytest.mark.parametrize(
    "name", ["events tree", "deviations", "betweenness tree", "one-way", "one-way tree"]
)
def test_a_proof_replayed_on_another_problem_proves_nothing_false(name):
    """The labels would give it away, but the verifier proper rests nothing on them."""
    written = sample(name).written
    for given in others(sample(name).given):
        costs = exact_costs(given)
        own = Sample(given, costs, min(costs.values()), written)
        assert not judge(own, as_text(own.too_much()))
        for content in (written, written | {"order": written["order"][::-1]}, own.claiming(-1e6)):
            judge(own, as_text(content))


def test_the_error_names_the_other_objective_or_factor(tmp_path):
    one_way, events = (seeded_problem(own, 1, 4) for own in ("one-way", "anti-robinson"))
    turned = srflp.Instance(one_way.instance.lengths, one_way.instance.given_flows.T)
    for written, asked, cause in (
        (one_way, srflp.OneWay(one_way.instance, 2), "backtracking 3.0, not 2.0"),
        (one_way, one_way.instance, "backtracking 3.0, not 1"),
        (one_way, srflp.OneWay(turned, 3), "another instance"),
        (events, srflp.seriation(events.given, deviations=True), "objective 'anti-robinson', not"),
        (one_way.instance, events, "objective 'distance', not"),
    ):
        srflp.solve(written, certificate=tmp_path / "proof")
        with pytest.raises(RejectedError, match=cause):
            srflp.verify(asked, tmp_path / "proof")


def test_the_stored_format_5_still_verifies():
    flows = [[0, 3, 0, 1, 0], [0, 0, 2, 0, 4], [1, 0, 0, 5, 0], [0, 2, 0, 0, 1], [3, 0, 1, 0, 0]]
    instance = srflp.Instance([2, 1, 3, 1.5, 4], flows, rules=["last,2"])
    for name, problem in (
        ("one-way", srflp.OneWay(instance, 3)),
        ("seriation", srflp.seriation([4, 1, 3, 2, 2, 5, 1, 4, 3, 2])),
    ):
        optimum = min(exact_costs(as_given(problem)).values())
        path = ROOT / f"tests/stored/certificate-5-{name}.json"
        assert srflp.verify(problem, path) == (optimum, optimum)
