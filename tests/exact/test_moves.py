"""Plans with few moves, against an enumeration that shares no code with the product."""

import copy
import json
import random
from contextlib import suppress
from fractions import Fraction
from itertools import accumulate, permutations

import numpy as np
import pytest

import srflp
from srflp.common.today import Arrangement, Today
from srflp.exact import verifier
from srflp.exact.moves import curve
from srflp.exact.verification import as_given, today_of
from srflp.exact.verifier.moves import Site
from tests.exact.verifier import sceptic


def workshop(seed, n=None, stretches=None):
    """Equal and unequal lengths, ties, free stretches, new machines, rules and one-way flow."""
    rng = np.random.default_rng(seed)
    stretches = rng.choice([0, 0, 1, 2]) if stretches is None else stretches
    n = n or int(rng.integers(3, 7 - stretches))
    lengths = (
        np.ones(n),
        rng.integers(1, 4, n),
        rng.integers(1, 9, n) / 10,
        rng.integers(1, 4, n) / 3,
    )
    flows = rng.integers(0, 4, (n, n)) * (rng.random((n, n)) < rng.choice([0.3, 0.8]))
    flows = flows * (1, 0.1, 1, 1 / 7, 1)[seed % 5]
    order, free = rng.permutation(n).tolist(), [Fraction(0)] * (n + 1)
    for at in rng.choice(n + 1, stretches, replace=False):
        free[at] = Fraction(int(rng.choice([1, 2, 5, 10, 10, 20])), 10)
    new = frozenset(order[-1:] if seed % 7 == 3 else [])
    a, b, c = rng.permutation(n)[:3] + 1
    rules = [f"stay,{f + 1}" for f in order[:-1] if rng.random() < 0.12]
    others = f"first,{a} last,{a} place,{a},2 before,{a},{b} directly-before,{b},{c} apart,{a},{c}"
    others += f" together,{a},{b} apart,{a},{b},1 apart,{a},{c},0.3"
    problem = srflp.Instance(
        lengths[seed % 4], flows, clearance=(0, 0, 0.1)[seed % 3], reading="directed", rules=rules
    )
    for rule in rng.choice(others.split(), rng.choice([0, 0, 1, 2])):
        try:
            problem = problem.with_rules([str(rule)])
        except srflp.InputError:
            continue
    problem = problem.with_current(Today(Arrangement(tuple(order), tuple(free)), new=new))
    return srflp.OneWay(problem, 2.5) if seed % 6 == 5 else problem


def every_plan(problem):
    """The cost, the moves and the carry of each allowed layout, by its order and stretches."""
    plant, factor = (
        getattr(problem, "instance", problem),
        Fraction(str(getattr(problem, "factor", 1))),
    )
    (order, free), n, gap = problem.today.arrangement, plant.n, Fraction(str(plant.clearance))
    sizes = [Fraction(str(own)) + gap for own in plant.lengths.tolist()] + [
        own for own in free if own
    ]
    flows = [(i, j, Fraction(str(w))) for (i, j), w in np.ndenumerate(plant.given_flows) if w]
    today = {
        f: sum(free[: at + 1]) + sum(sizes[g] for g in order[:at]) for at, f in enumerate(order)
    }
    for members in permutations(range(len(sizes))):
        left = dict(zip(members, accumulate((sizes[f] for f in members), initial=0), strict=False))
        rank = {f: at for at, f in enumerate(f for f in members if f < n)}
        shifts = {f: abs(left[f] - today[f]) for f in range(n) if f not in problem.today.new}
        if all(keeps(rule, rank, left, sizes, gap, shifts) for rule in plant.rules):
            ways = [(w, left[j] + sizes[j] / 2 - left[i] - sizes[i] / 2) for i, j, w in flows]
            cost = sum(w * (way if way > 0 else -factor * way) for w, way in ways)
            yield cost, sum(map(bool, shifts.values())), sum(shifts.values())


def keeps(rule, rank, left, sizes, gap, shifts):
    at = [rank[f] for f in rule.facilities]
    if rule.kind == "apart" and rule.value is not None:
        a, b = sorted(rule.facilities, key=rank.get)
        return left[b] - left[a] - sizes[a] + gap >= Fraction(str(rule.value))
    return {
        "stay": lambda: not shifts[rule.facilities[0]],
        "first": lambda: at[0] == 0,
        "last": lambda: at[0] == len(rank) - 1,
        "place": lambda: at[0] == rule.value - 1,
        "before": lambda: at[0] < at[1],
        "directly-before": lambda: at[0] + 1 == at[1],
        "together": lambda: max(at) - min(at) < len(at),
        "apart": lambda: abs(at[0] - at[1]) > 1,
    }[rule.kind]()


def best_within(plans, limit):
    """Costs that differ only in their sixteenth digit are ties."""
    own = [plan for plan in plans if plan[1] <= limit]
    least = min((cost for cost, _, _ in own), default=None)
    ties = [plan for plan in own if plan[0] <= least * (1 + Fraction(1, 10**13))]
    return own and (least, *min((moves, carry) for _, moves, carry in ties))


def carry_of(result):
    return sum(abs(move["to"] - move["from"]) for move in result.current["moves"])


@pytest.mark.parametrize("first", range(0, 200, 25))
def test_each_point_the_tie_break_and_the_certificate(first, tmp_path):
    for seed in range(first, first + 25):
        problem = workshop(seed)
        plans, limit = list(every_plan(problem)), (None, 0, 1, 2, 2, 3, 3, 4, 9)[seed % 9]
        problem = problem.with_max_moves(limit)
        if not (best := best_within(plans, 9 if limit is None else limit)):
            with pytest.raises(srflp.InputError, match="no layout keeps"):
                srflp.solve(problem)
            continue
        result = srflp.solve(problem, certificate=tmp_path / "proof")
        assert result.status == "optimal" and result.current["fewest_moves_proved"]
        found = result.upper_bound, len(result.current["moved"]), carry_of(result)
        assert found == pytest.approx(best, rel=1e-12)
        assert result.lower_bound <= best[0] * (1 + 1e-14)
        falls = {own[1]: own[0] for k in range(7) if (own := best_within(plans, k))}
        points = result.current["curve"]
        assert {own["moves"]: own["cost"] for own in points} == pytest.approx(falls, rel=1e-12)
        assert all(own["proved"] and len(own["moved"]) == own["moves"] for own in points)
        verdict = srflp.verify(problem, tmp_path / "proof")
        assert best[0] * (1 - 1e-12) <= verdict.lower_bound <= best[0]


@pytest.mark.parametrize("seed", range(40))
def test_the_verifiers_search_with_and_without_its_table(seed):
    problem = workshop(seed + 500).with_max_moves(seed % 5)
    plans, given = list(every_plan(problem)), as_given(problem)
    given, factor = given if isinstance(given, verifier.GivenOneWay) else (given, None)
    site, best = Site(given, factor, today_of(problem)), best_within(plans, seed % 5)
    dear = int(10**4 / site._unit)
    least = int(best[0] / site._unit) if best else dear
    assert site._least(dear, None, 0, None) == least
    for toll in (0, least // 20, 10 * least):
        assert site._least(min(least + 1, dear), site._completions(toll), toll, None) == least


@pytest.mark.parametrize("seed", range(6))
def test_a_narrow_search_proves_only_what_it_has_tried(seed, monkeypatch, tmp_path):
    problem = workshop(4 * seed + seed % 2, 10, seed % 3).with_max_moves(3 + seed % 4)
    try:
        whole = srflp.solve(problem).current["curve"]
    except srflp.InputError:
        return
    monkeypatch.setattr(curve, "LARGEST_FOR_COMPLETIONS", 0)
    for name in ("_FIRST_CELLS", "_MOST_CELLS"):
        monkeypatch.setattr(curve, name, 300)
    result = srflp.solve(problem, certificate=tmp_path / "proof", threads=1)
    best = {
        k: min((own["cost"] for own in whole if own["moves"] <= k), default=0) for k in range(11)
    }
    for point in result.current["curve"]:
        assert (
            point["lower_bound"]
            <= best[point["moves"]] * (1 + 1e-12)
            <= point["cost"] * (1 + 2e-12)
        )
        assert not point["proved"] or point["cost"] == pytest.approx(best[point["moves"]])
    optimum = best[problem.max_moves]
    assert result.lower_bound <= optimum * (1 + 1e-12) and result.upper_bound <= 1.03 * optimum
    assert result.status != "optimal" or result.upper_bound == pytest.approx(optimum)
    assert srflp.verify(problem, tmp_path / "proof").lower_bound <= optimum * (1 + 1e-12)


def test_a_survey_has_good_plans_before_the_search_for_proofs(monkeypatch):
    """With a gap beside each machine, that search can take all of a time limit."""
    n, gaps = 12, [Fraction(gap, 100) for gap in (0, 10, 6, 20, 21, 12, 28, 24, 13, 2, 14, 32, 0)]
    flows = np.triu(np.random.default_rng(0).integers(0, 9, (n, n)) ** 2, 1)
    problem = srflp.Instance([3, 2, 3, 6] * 3, flows, reading="directed")
    problem = problem.with_current(Today(Arrangement(tuple(range(n)), tuple(gaps))))
    monkeypatch.setattr(curve, "_BEAM", 1)
    monkeypatch.setattr(curve, "_FEWEST_PASSES", 0)
    monkeypatch.setattr(curve.Curve, "_prove", lambda *_: None)
    current = srflp.solve(problem, max_moves=2, threads=1).current

    def cost_after_exchanging(one, other):
        at = np.array(current["positions"])
        at[[one, other]] = at[[other, one]]
        return (flows * np.abs(at[:, None] - at)).sum()

    pairs = [(a, b) for a in range(n) for b in range(a) if problem.lengths[a] == problem.lengths[b]]
    best = min(cost_after_exchanging(*pair) for pair in pairs)
    assert current["cost"] - current["saving"] <= best + 1e-9 < current["cost"]


@pytest.fixture
def limited(tmp_path):
    """Two moves save less than three, and those less than any number."""
    problem = srflp.generate(7, seed=1).with_current(Today(Arrangement(
        tuple(range(7)), tuple(map(Fraction, (0, 0, 0, 3, 0, 0, 0, 0)))
    )))  # fmt: skip
    problem = problem.with_max_moves(3)
    result = srflp.solve(problem, certificate=tmp_path / "proof")
    costs = {own["moves"]: own["cost"] for own in result.current["curve"]}
    assert costs[2] > costs[3] == result.upper_bound > min(costs.values())
    return problem, json.loads((tmp_path / "proof").read_text())


def test_tampering_with_the_limits_is_caught(limited, tmp_path):
    problem, written = limited
    assert written["proof"]["kind"] == "moves" and written["format"] == 5

    def checked(problem, *removed, **changes):
        content = {k: v for k, v in written.items() if k not in ("fingerprint", *removed)}
        (tmp_path / "forged").write_text(json.dumps(content | changes))
        return srflp.verify(problem, tmp_path / "forged")

    free, stays = problem.with_max_moves(None), [f"stay,{f}" for f in range(1, 8)]
    assert checked(problem).optimal
    for cause, own, removed, changes in [
        ("written for --max-moves 4", problem, [], {"max_moves": 4}),
        ("written for no limit", problem, ["max_moves"], {}),
        ("written for --max-moves 3", free, [], {}),
        ("short of", problem.with_max_moves(7), [], {"max_moves": 7}),
        ("has 3 moves", problem.with_max_moves(2), [], {"max_moves": 2}),
        ("differ in whether", free, ["max_moves"], {}),
        ("differ in whether", problem, ["stretches"], {}),
        ("needs the limits|layout costs", free, ["max_moves", "stretches"], {}),
        ("short of", problem, [], {"proof": {"kind": "subsets"}}),
        ("short of", problem, [], {"lower_bound": written["lower_bound"] + 0.01}),
        ("at least 0", problem, [], {"proof": {"kind": "moves", "price": -1}}),
        ("layout costs", problem, [], {"cost": written["cost"] - 1}),
        *(
            ("each free stretch", problem, [], {"stretches": own})
            for own in ([], [8], [-1], [0, 0])
        ),
        (
            "breaks a rule",
            problem.with_rules(stays),
            [],
            {"rules": [["stay", f] for f in range(1, 8)]},
        ),
        ("each free stretch", problem.with_current("as-listed"), [], {}),
    ]:
        with pytest.raises(srflp.RejectedError, match=cause):
            checked(own, *removed, **changes)
    for changes in (
        {"stretches": [1.0]},
        {"stretches": None},
        {"proof": {"kind": "moves", "a": 1}},
    ):
        with pytest.raises(srflp.InputError):
            checked(problem, **changes)


def test_the_verifier_takes_no_other_layout_for_the_best(limited):
    problem, written = limited
    given, today, rng = as_given(problem), today_of(problem), np.random.default_rng(0)
    accepted = 0
    for _ in range(60):
        order, at = list(range(1, 8)), rng.integers(6)
        order[at : at + 2], slots = order[at + 1 :: -1][:2], [int(rng.integers(2, 5))]
        try:
            cost = float(Site(given, None, today).cost([f - 1 for f in order], slots))
        except srflp.RejectedError:
            continue
        forged = written | {"order": order, "stretches": slots, "cost": cost, "lower_bound": 0}
        assert verifier.check(given, forged, today=today).lower_bound == written["cost"]
        accepted += 1
    assert accepted > 10


def test_no_edit_proves_more_than_the_optimum(limited):
    problem, written = limited
    given, today, rng, accepted = as_given(problem), today_of(problem), random.Random(0), 0
    for _ in range(300):
        sceptic.edit(forged := copy.deepcopy(written), rng)
        with suppress(verifier.MalformedError, verifier.RejectedError):
            verdict = verifier.check(given, forged, today=today)
            assert verdict.lower_bound <= written["cost"] <= verdict.cost
            accepted += 1
    assert 10 < accepted < 200


@pytest.mark.parametrize("seed", range(6))
def test_prices_prune_no_plan(seed, monkeypatch):
    problem = workshop(6 * seed + 1, 10, seed % 3)
    whole = srflp.solve(problem).current
    monkeypatch.setattr(curve, "_FIRST_CELLS", 30)
    monkeypatch.setattr(curve, "_BEAM", 1)
    priced = srflp.solve(problem).current
    assert priced["fewest_moves_proved"] and all(own["proved"] for own in priced["curve"])
    costs = [{own["moves"]: own["cost"] for own in c["curve"]} for c in (whole, priced)]
    assert costs[0] == pytest.approx(costs[1], rel=1e-12)


def test_the_verifier_fails_closed(limited, monkeypatch):
    problem, written = limited
    with pytest.raises(srflp.RejectedError, match="stay needs"):
        verifier.check(as_given(problem.with_rules(["stay,1"])), written)
    monkeypatch.setattr(verifier.limits, "MOVES_STEPS", 5)
    with pytest.raises(srflp.RejectedError, match="past the limit"):
        verifier.check(as_given(problem), written, today=today_of(problem))


@pytest.mark.parametrize("method", ["btw", "penalty", "tree", "heuristic"])
def test_any_method_keeps_the_limits_and_its_bound_holds(method, limited, tmp_path):
    problem, written = limited
    result = srflp.solve(problem, method, certificate=tmp_path / "own", threads=1)
    assert result.upper_bound == written["cost"] and len(result.current["moved"]) == 3
    is_ignoring = method in ("btw", "penalty")
    assert (result.status != "optimal") == result.ignored_rules == is_ignoring
    assert srflp.verify(problem, tmp_path / "own").lower_bound >= result.lower_bound


def test_stored_runs_and_checkpoints_are_for_their_limits(limited, tmp_path):
    problem, _ = limited
    for limit in (2, 3, None, 2):
        own = problem.with_max_moves(limit)
        (stored,) = srflp.compare(own, ["exact"], out=tmp_path / "runs")
        resumed = srflp.solve(own, checkpoint=tmp_path / "saved")
        assert (stored.upper_bound, stored.current) == (resumed.upper_bound, resumed.current)
    assert len(srflp.load_results(tmp_path / "runs")) == 3


def test_limits_without_their_ground_are_refused():
    shop = srflp.generate(5)
    for cause, settings in [
        ("stay needs today's layout", {"rules": ["stay,1"]}),
        ("max-moves needs today's layout", {"max_moves": 2}),
        *(("whole number", {"max_moves": own, "current": "as-listed"}) for own in (-1, 1.5, True)),
        ("at most 1 moves; one with", {"max_moves": 1, "current": "as-listed", "rules": "first,2"}),
    ]:
        with pytest.raises(srflp.InputError, match=cause):
            srflp.solve(shop, **settings)
    with pytest.raises(srflp.InputError, match="lengths and flows"):
        srflp.solve(srflp.seriation([1, 2, 3]), current="as-listed", max_moves=1)


def test_each_command_names_the_limit(bench, tmp_path):
    flags, proof = ("--current", "as-listed", "--max-moves", 3), tmp_path / "proof.json"
    bench("solve", "gap8", *flags, "--certificate", proof)
    assert (
        "optimal, among the layouts that move at most 3"
        in bench("verify", "gap8", proof, *flags).out
    )
    assert "at most 3 moves" in bench("inspect", "gap8", *flags).out
    model = bench("export", "gap8", *flags, "--method", "btw", "--out", tmp_path / "model.lp")
    assert "leaves out the limit on moves" in model.out
    assert "is a certificate" in bench("verify", proof, "gap8").err
