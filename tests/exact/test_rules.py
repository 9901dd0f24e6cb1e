"""Rules against enumeration, by an oracle that shares no code with the product."""

import itertools
import json

import numpy as np
import pytest

import srflp
from srflp.common.rules import conflicts
from srflp.exact import verifier
from srflp.exact.verification import as_given
from tests.helpers import WEAK, costs_of, layouts, seeded

KINDS = ("first", "last", "place", "before", "directly-before", "together", "apart", "room")
EXACT = [("exact", {}), ("exact", {"subsets": False}), ("tree", WEAK["star"]), ("dp", {})]


def random_case(seed):
    rng = np.random.default_rng(seed)
    plain = seeded(seed // 2, n := int(rng.integers(3, 8)))
    clearance = float(plain.lengths.min()) * (seed % 5 == 0)
    plain = srflp.Instance(plain.lengths, plain.flows * (seed % 41 > 0), clearance=clearance)
    rules = []
    for kind in rng.choice(KINDS[5:] if seed % 3 == 0 else KINDS, rng.integers(1, 5)).tolist():
        a, b, c = (rng.permutation(n)[:3] + 1).tolist()
        room = float(f"{rng.random() * 0.6 * plain.widths.sum():.2g}") * 1.0001
        special = {
            "first": ("first", a),
            "last": ("last", a),
            "place": ("place", a, b),
            "together": ("together", a, b, c)[: rng.integers(3, 5)],
            "room": ("apart", a, b, room),
        }
        rules.append(special.get(kind, (kind, a, b)))
    return plain, rules


def keeps(instance, rule, orders):
    kind, *rest = rule
    at = np.argsort(orders, axis=1) + 1
    a = at[:, rest[0] - 1]
    if kind in ("first", "last", "place"):
        return a == {"first": 1, "last": instance.n, "place": rest[-1]}[kind]
    if kind == "together":
        return np.ptp(at[:, np.array(rest) - 1], axis=1) == len(rest) - 1
    b = at[:, rest[1] - 1]
    if kind != "apart":
        return a < b if kind == "before" else a + 1 == b
    between = (at > np.minimum(a, b)[:, None]) & (at < np.maximum(a, b)[:, None])
    if len(rest) == 2:
        return between.any(axis=1)
    return between @ instance.lengths + (between.sum(axis=1) + 1) * instance.clearance >= rest[2]


def optimum_of(instance, rules):
    orders = layouts(instance.n)
    allowed = np.all([keeps(instance, rule, orders) for rule in rules], axis=0)
    return costs_of(instance, orders[allowed]).min(initial=np.inf)


def assert_obeys(result, plain, rules, optimum):
    assert result.status != "failed", result.message
    order = np.array([result.order]) - 1
    assert all(keeps(plain, rule, order)[0] for rule in rules)
    assert result.upper_bound == pytest.approx(costs_of(plain, order)[0], rel=1e-13)
    assert result.lower_bound <= optimum * (1 + 1e-13)
    assert result.status != "optimal" or result.upper_bound <= optimum * (1 + 1.1e-9)


@pytest.mark.parametrize("first", range(0, 300, 25))
def test_exact_methods_agree_with_enumeration(first, tmp_path):
    for seed in range(first, first + 25):
        plain, rules = random_case(seed)
        optimum = optimum_of(plain, rules)
        if optimum == np.inf:
            with pytest.raises(srflp.InputError, match=r"contradict|no layout can") as error:
                plain.with_rules(rules)
            sizes = range(1, len(rules) + 1)
            sets = (some for size in sizes for some in itertools.combinations(rules, size))
            smallest = next(some for some in sets if optimum_of(plain, some) == np.inf)
            assert str(error.value).count("'") == 2 * len(smallest)
            continue
        instance = plain.with_rules(rules)
        for method, options in [*EXACT, ("star", {}), ("heuristic", {})]:
            limit = {"time_limit": 0.05} if method == "star" else {}
            path = tmp_path / "proof.json"
            result = srflp.solve(
                instance, method, options=options, certificate=path, threads=1, **limit
            )
            assert_obeys(result, plain, rules, optimum)
            assert result.status == "optimal" or (method, options) not in EXACT, (seed, method)
            proved = float(srflp.verify(instance, path).lower_bound)
            assert proved <= optimum * (1 + 1e-13)
            assert proved >= result.lower_bound * (1 - 1e-9) or "+" in result.solver, (seed, method)


@pytest.mark.parametrize("first", range(300, 400, 25))
def test_without_a_first_layout_the_solvers_find_one_or_prove_that_none_exists(first, monkeypatch):
    monkeypatch.setattr(conflicts, "_STEPS", 0)
    for seed in range(first, first + 25):
        plain, rules = random_case(seed)
        optimum = optimum_of(plain, rules)
        # To find no layout, a tree may have to try them all.
        for method, options in EXACT if plain.n < 7 or optimum < np.inf else EXACT[-1:]:
            if optimum == np.inf:
                with pytest.raises(srflp.InputError, match=r"contradict|no layout can"):
                    srflp.solve(plain, method, rules=rules, options=options, threads=1)
            else:
                result = srflp.solve(plain, method, rules=rules, options=options, threads=1)
                assert_obeys(result, plain, rules, optimum)
                assert result.status == "optimal"


def test_a_run_without_a_layout_invents_none(monkeypatch, bench, tmp_path):
    monkeypatch.setattr(conflicts, "_STEPS", 0)
    monkeypatch.chdir(tmp_path)
    rules = ["--rule=together,1,2", "--rule=apart,1,2"]
    files = ["--certificate=c.json", "--plot=p.png", "--report=p.html"]
    run = bench("solve", "gap6", "--method=heuristic", *rules, *files)
    assert "no layout that keeps the rules was found" in run.out
    assert list(tmp_path.glob("[cp].*")) == []
    run = bench("compare", "gap6", "--methods=heuristic,dp,btw", *rules, "--out=runs", "--json")
    assert run.code == 2
    assert [(r["order"], r["upper_bound"], r["gap"]) for r in run.objects] == [([], None, None)] * 3
    assert [r["status"] == "infeasible" for r in run.objects] == [False, True, False]
    assert "none found" in srflp.load_results("runs").to_html()


@pytest.mark.parametrize("bound", ["penalty", "both"])
@pytest.mark.parametrize("branching", ["triple", "r1", "r2", "most-fractional"])
def test_every_kind_of_tree_keeps_the_rules(bound, branching, tmp_path):
    plain, rules = seeded(3, 6, "tied"), [("apart", 1, 2), ("place", 3, 2), ("together", 4, 5)]
    rules = rules[:: 1 + (bound == "both")]
    options = WEAK["penalty"] | {"bound": bound, "branching": branching}
    result = srflp.solve(plain, "tree", rules=rules, options=options, certificate=tmp_path / "c")
    assert_obeys(result, plain, rules, optimum_of(plain, rules))
    assert srflp.verify(plain.with_rules(rules), tmp_path / "c").optimal


@pytest.mark.parametrize("method", ["btw", "sdp1", "penalty", "amaral"])
def test_other_methods_say_that_they_ignored_the_rules(method):
    plain, rules = srflp.load("gap6"), [("first", 3), ("last", 4), ("apart", 1, 2)]
    (result,) = results = srflp.compare([plain.with_rules(rules)], [method])
    assert_obeys(result, plain, rules, optimum_of(plain, rules))
    assert result.ignored_rules and result.status != "optimal"
    assert "rules ignored" in results.to_markdown()


def test_the_compiled_programme_agrees_with_the_tree(tmp_path):
    rules = ["place,1,4", "before,2,3", "together,4,5,6", "apart,7,8,30", "apart,9,10"]
    instance = seeded(1, 15, "dense").with_rules(rules)
    by_tree, by_subsets = (srflp.solve(instance, method) for method in ("tree", "dp"))
    assert by_tree.status == by_subsets.status == "optimal"
    assert by_tree.upper_bound == by_subsets.upper_bound


def test_room_is_measured_in_exact_decimals():
    instance = srflp.Instance([1, 0.1, 0.7, 1], np.ones((4, 4)), rules=["apart,1,4,0.8"])
    assert set(srflp.solve(instance).order[1:3]) == {2, 3}
    with pytest.raises(srflp.InputError, match="no layout can keep"):
        instance.with_rules(["apart,1,4,0.8000001"])


@pytest.mark.parametrize(("method", "options"), EXACT[1:])
def test_a_certificate_for_some_rules_proves_nothing_for_others(method, options, tmp_path):
    plain, path = seeded(5, 7, "dense"), tmp_path / "proof.json"
    rules = [("place", 1, 3), ("before", 2, 3), ("apart", 4, 5, 40.0), ("together", 6, 7)]
    result = srflp.solve(plain, method, rules=rules, options=options, certificate=path)
    written = json.loads(path.read_text())
    assert written["format"] == 3
    del written["fingerprint"]
    path.write_text(json.dumps(written))
    cheaper = 0
    for fewer in itertools.combinations(rules, 3):
        with pytest.raises(srflp.RejectedError, match="other rules"):
            srflp.verify(plain.with_rules(fewer), path)
        if optimum_of(plain, fewer) < result.upper_bound:
            cheaper += 1
            with pytest.raises((srflp.RejectedError, verifier.MalformedError)):
                verifier.check(as_given(plain.with_rules(fewer)), written)
    assert cheaper >= 2
    more = plain.with_rules([*rules, ("before", *result.order[:-3:-1])])
    with pytest.raises(srflp.RejectedError, match="breaks a rule"):
        verifier.check(as_given(more), written)


@pytest.mark.parametrize(
    ("split", "cause"),
    [({"mirror": [3, 4], "twins": []}, "direction"), ({"mirror": [], "twins": [[2, 1]]}, "rule")],
)
def test_no_symmetry_that_a_rule_breaks_is_accepted(split, cause, tmp_path):
    instance = srflp.Instance([1] * 4, np.ones((4, 4)), rules=["before,1,2"])
    srflp.solve(instance, certificate=(path := tmp_path / "proof.json"))
    tree = {"kind": "tree", "nodes": [{"split": {"kind": "symmetry"} | split}, {}]}
    path.write_text(json.dumps(json.loads(path.read_text()) | {"proof": tree}))
    with pytest.raises(srflp.RejectedError, match=cause):
        srflp.verify(instance, path)


def test_a_checkpoint_belongs_to_its_rules(tmp_path):
    plain, rules = seeded(2, 7, "dense"), [("place", 1, 3), ("apart", 2, 3, 25)]
    run = {"options": WEAK["star"], "checkpoint": tmp_path / "saved", "rules": rules}
    assert srflp.solve(plain, "tree", gap=0.05, **run).status == "converged"
    resumed = srflp.solve(plain, "tree", certificate=tmp_path / "proof", **run)
    assert resumed.upper_bound == optimum_of(plain, rules)
    assert srflp.verify(plain.with_rules(rules[::-1]), tmp_path / "proof").optimal
    with pytest.raises(srflp.InputError, match="set of rules"):
        srflp.solve(plain, "tree", **run | {"rules": rules[:1]})
