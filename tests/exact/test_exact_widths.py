"""Rooms that fit exactly or miss by a last digit, against an oracle in fractions."""

import json
import math
import random
import shutil
from fractions import Fraction
from itertools import combinations, permutations

import numpy as np
import pytest

import srflp
from srflp.common.rules import conflicts
from srflp.exact.tree.splits import Symmetry
from tests.helpers import ROOT, WEAK

STORED = ROOT / "tests/stored"
LENGTHS = (1, 2, 0.7, 0.1, 0.2, 0.3, 1 / 3, 2 / 3, 1 / 7, 0.1 + 0.2, 1e-17, 1e5 / 3)
CLEARANCES = (0, 0.1, 0.1, 0.2, 1 / 3, 1e-20, 5e-324)
EXACT = [("dp", {}), ("exact", {}), ("exact", {"subsets": False}), ("tree", WEAK["star"])]
FLOWS = [[0, 10, 1, 1], [10, 0, 9, 1], [1, 9, 0, 1], [1, 1, 1, 0]]


def exact(value):
    return Fraction(str(value))


class Case:
    def __init__(self, seed):
        rng = random.Random(seed)
        n = rng.randint(4, 5)
        self.lengths = rng.choices(LENGTHS[: 10 if seed % 4 else None], k=n)
        self.clearance = rng.choice(CLEARANCES)
        self.flows = [[rng.choice((0, 1, 5, 0.1, 1 / 3)) for _ in range(n)] for _ in range(n)]
        self.rules = []
        for _ in range(rng.randint(1, 2)):
            a, b, *between = rng.sample(range(1, n + 1), rng.randint(3, n))
            room = float(self.room([a, *between, b], a, b))
            room = rng.choice((room, room, math.nextafter(room, 0), math.nextafter(room, math.inf)))
            self.rules.append(("apart", a, b, room))
        self.plain = srflp.Instance(
            self.lengths, self.flows, clearance=self.clearance, reading="directed"
        )
        self.orders = list(permutations(range(1, n + 1)))
        allowed = [order for order in self.orders if not self.broken(order)]
        self.optimum = min(map(self.cost, allowed), default=None)

    def room(self, order, a, b):
        low, high = sorted((order.index(a), order.index(b)))
        between = sum(exact(self.lengths[f - 1]) for f in order[low + 1 : high])
        return between + (high - low) * exact(self.clearance)

    def broken(self, order):
        return {rule for rule in self.rules if self.room(order, *rule[1:3]) < exact(rule[3])}

    def cost(self, order):
        return sum(
            (exact(self.flows[a - 1][b - 1]) + exact(self.flows[b - 1][a - 1]))
            * (self.room(order, a, b) + sum(exact(self.lengths[f - 1]) for f in (a, b)) / 2)
            for a, b in combinations(order, 2)
        )

    def assert_solved(self, result, is_exact=True):
        assert not self.broken(result.order)
        assert result.lower_bound <= self.optimum * (1 + 1e-13)
        assert result.status == "optimal" or not is_exact
        assert result.status != "optimal" or self.cost(result.order) <= self.optimum * (1 + 1.1e-9)


@pytest.mark.parametrize("first", range(0, 60, 15))
def test_rules_are_decided_on_exact_widths(first, tmp_path):
    for case in map(Case, range(first, first + 15)):
        if case.optimum is None:
            with pytest.raises(srflp.InputError, match=r"contradict|no layout can"):
                case.plain.with_rules(case.rules)
            continue
        instance = case.plain.with_rules(case.rules)
        assert all(set(instance.broken_rules(own)) == case.broken(own) for own in case.orders)
        for method, options in EXACT:
            settings = {"options": options, "threads": 1, "certificate": tmp_path / "proof"}
            case.assert_solved(srflp.solve(instance, method, **settings))
            assert srflp.verify(instance, tmp_path / "proof").lower_bound <= case.optimum
        case.assert_solved(srflp.solve(instance, "heuristic", threads=1), is_exact=False)


def test_the_solvers_settle_a_tight_room_without_a_first_layout(monkeypatch):
    monkeypatch.setattr(conflicts, "_STEPS", 0)
    for case in map(Case, range(100, 115)):
        for method, options in (EXACT[0], EXACT[-1]):
            arguments = {"rules": case.rules, "options": options, "threads": 1}
            if case.optimum is None:
                with pytest.raises(srflp.InputError, match=r"contradict|no layout can"):
                    srflp.solve(case.plain, method, **arguments)
            else:
                case.assert_solved(srflp.solve(case.plain, method, **arguments))


def with_a_third(*rules):
    return srflp.Instance([1, 1, 0.7, 1 / 3], FLOWS, clearance=0.1, rules=rules)


def test_many_digits_elsewhere_do_not_shorten_a_room():
    instance = with_a_third("apart,1,2,0.9", "directly-before,2,4", "first,1")
    assert srflp.solve(instance).order == (1, 3, 2, 4)
    with pytest.raises(srflp.InputError, match=r"'apart,1,2,0\.9000000000000001'"):
        instance.with_rules(["apart,1,2,0.9000000000000001"])


def test_a_room_less_the_clearance_is_not_rounded():
    instance = srflp.Instance([1, 1, 1], np.ones((3, 3)), clearance=1e-20, rules="apart,1,2,1")
    assert instance.broken_rules([1, 3, 2]) == []
    rooms = ["apart,1,2,0.01", "apart,2,1,0.05"]
    assert with_a_third(*rooms).rules.as_given() == [["apart", 1, 2, 0.05]]


def test_the_search_goes_on_past_a_layout_that_misses_by_a_last_digit():
    """The thirds between 1 and 2 would be best, and 6 fills the room exactly."""
    flows = np.zeros((9, 9))
    flows[0, 1], flows[0, 2], flows[2, 3], flows[3, 4], flows[4, 1] = 50, 3, 3, 3, 3
    flows[6, 7], flows[7, 8], flows[8, 0] = 4, 5, 6
    lengths = [2, 2, 1 / 3, 1 / 3, 1 / 3, 1, 3, 4, 5]
    instance = srflp.Instance(lengths, flows + flows.T, rules="apart,1,2,1")
    best = srflp.solve(instance, "dp").upper_bound
    assert srflp.solve(instance, "heuristic", threads=1).upper_bound == pytest.approx(best)


def test_rounded_sums_show_no_cost_step():
    ones = np.ones((3, 3))
    thirds = np.triu(ones / 3, 1) + np.tril(ones * 2 / 3, -1)
    assert srflp.Instance([1 / 3] * 3, ones, clearance=2 / 3).cost_step == 0
    assert srflp.Instance([1, 2, 3], thirds).cost_step == 0
    assert srflp.Instance([1, 2, 3], thirds).rounding_mark
    whole = np.triu(ones * 0.3333333333333333, 1) + np.tril(ones * 0.6666666666666667, -1)
    assert srflp.Instance([0.1, 0.3, 0.5], whole, clearance=0.1).cost_step == 0.2


@pytest.mark.parametrize(
    ("length", "flows", "twins"),
    [
        (0.1, (1 / 3, 2 / 3), [[0, 1]]),
        (0.1, (2 / 3, 1 / 3), [[0, 1]]),
        (0.1, (1, 0), []),
        (0.10000000000000002, (1 / 3, 2 / 3), []),
    ],
)
def test_twins_are_equal_before_rounding(length, flows, twins):
    matrix = [[0, 1, 1 / 3], [2, 0, flows[0]], [2 / 3, flows[1], 0]]
    instance = srflp.Instance([0.1, length, 5], matrix, clearance=1)
    assert (instance.widths[0], instance.flows[0, 2]) == (instance.widths[1], instance.flows[1, 2])
    assert Symmetry.of(instance, np.ones((3, 3))).twins == twins


def test_a_part_has_no_step_that_its_given_numbers_lack(tmp_path):
    rng = np.random.default_rng(0)
    flows = np.kron(np.eye(2), np.triu(rng.integers(1, 9, (8, 8)), 1))
    instance = srflp.Instance(np.full(16, 1 / 3), flows, clearance=2 / 3)
    result = srflp.solve(instance, certificate=tmp_path / "proof.json", threads=1)
    assert (result.status, result.counters["parts"]) == ("optimal", 2)
    parts = json.loads((tmp_path / "proof.json").read_text())["proof"]["parts"]
    assert not any(float(part["lower_bound"]).is_integer() for part in parts)
    assert srflp.verify(instance, tmp_path / "proof.json").lower_bound > result.lower_bound - 1e-9


@pytest.mark.parametrize("back", [2 / 3, 0.1 + 0.7, 0.5])
def test_saving_keeps_the_numbers_as_given(back, tmp_path):
    there = 0.25 if back == 0.5 else 0.1 + 0.7
    instance = srflp.Instance(
        [1 / 3, 1], [[0, there], [back, 0]], clearance=0.1, reading="directed"
    )
    srflp.save(instance, path := tmp_path / "saved.json")
    again = srflp.load(path)
    flows = again.given_flows[0, 1], again.given_flows[1, 0]
    pair = sum(map(exact, flows)) if again.adds_directions else exact(max(flows))
    assert (pair, again.fingerprint) == (exact(there) + exact(back), instance.fingerprint)
    assert json.loads(path.read_text())["format"] == (1 if instance.has_exact_flows else 3)


def test_the_stored_instance_of_format_3_loads():
    instance = srflp.load(STORED / "instance-3.json")
    assert (instance.adds_directions, instance.given_flows[1, 0]) == (True, 2 / 3)


def test_a_released_checkpoint_on_a_wrong_width_is_refused_and_others_resume(tmp_path):
    def resumed(name, rule):
        saved = shutil.copy(STORED / f"checkpoint-{name}.sqlite", tmp_path)
        return srflp.solve(with_a_third(rule), "tree", checkpoint=saved, threads=1)

    with pytest.raises(srflp.InputError, match=r"last digits.*to start afresh"):
        resumed("2-wrong-width", "apart,1,2,0.9")
    name = "checkpoint-2-wrong-width.sqlite"
    assert (tmp_path / name).read_bytes() == (STORED / name).read_bytes()
    assert "earlier_seconds" in resumed("2-harmless-width", "apart,1,2").counters
    result = resumed("3", "apart,1,2,0.9")
    assert "earlier_seconds" in result.counters
    assert result.order in [(1, 3, 2, 4), (4, 2, 3, 1), (4, 1, 3, 2), (2, 3, 1, 4)]


def test_a_checkpoint_is_refused_where_its_twins_differ_in_a_last_digit(tmp_path):
    flows = np.random.default_rng(1).random((7, 7)) + 0.1
    flows = (flows + flows.T)[np.ix_(*[[0, 0, 1, 2, 3, 4, 5, 6]] * 2)]
    twins, near = (
        srflp.Instance([0.1, second, 1 / 3, 2, 3, 4, 5, 6], flows, clearance=1)
        for second in (0.1, 0.10000000000000002)
    )
    arguments = {"checkpoint": tmp_path / "saved", "options": WEAK["star"], "threads": 1}
    srflp.solve(twins, "tree", **arguments)
    assert "earlier_seconds" in srflp.solve(twins, "tree", **arguments).counters
    with pytest.raises(srflp.InputError, match="last digits"):
        srflp.solve(near, "tree", **arguments)


def test_a_released_run_on_a_wrong_width_is_repeated_once(bench, tmp_path):
    folder = shutil.copytree(STORED / "campaign-widths", tmp_path / "runs")
    files = {path: path.read_bytes() for path in folder.iterdir()}
    for name, rule in (("room", "apart,1,2,0.9"), ("plain", "apart,1,2")):
        instance = with_a_third(rule)
        instance.name = name
        srflp.save(instance, tmp_path / f"{name}.json")
    command = "compare", tmp_path / "room.json", tmp_path / "plain.json", "--methods", "dp"
    first, second = (bench(*command, "--out", folder).err for _ in "12")
    assert (first.count("last digits"), "1 of 2 runs are stored" in first) == (1, True)
    assert (second.count("last digits"), "2 of 2 runs are stored" in second) == (0, True)
    assert all(path.read_bytes() == content for path, content in files.items())
    report = bench("report", folder, "--format", "csv")
    assert (report.out.count("\n"), "left out" in report.err) == (3, True)
    with pytest.warns(UserWarning, match="left out"):
        costs = {result.instance: result.upper_bound for result in srflp.load_results(folder)}
    assert costs["room"] == srflp.solve(with_a_third("apart,1,2,0.9")).upper_bound
