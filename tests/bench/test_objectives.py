"""Seriation, betweenness and one-way flow, through every command."""

import itertools
import json

import highspy
import numpy as np
import openpyxl
import pytest

import srflp
from srflp.common.figures import rounded_bound, rounded_value
from tests.helpers import ROOT

EXAMPLES = ROOT / "examples"
PROBLEMS = {
    "graves.csv": {"objective": "anti-robinson"},
    "markers.csv": {"objective": "betweenness"},
    "flows.csv": {"backtracking": 3},
}
each_problem = pytest.mark.parametrize("name", PROBLEMS)


def words(name):
    return [EXAMPLES / name, *(f"--{flag}={value}" for flag, value in PROBLEMS[name].items())]


def problem(name):
    return srflp.load(EXAMPLES / name, **PROBLEMS[name])


@each_problem
def test_rules_and_todays_order(bench, name, tmp_path):
    own = problem(name)
    flags = ["--rule", f"last,{own.names[1]}", "--current", ",".join(own.names), "--json"]
    (found,) = bench("solve", *words(name), *flags, "--plot", tmp_path / "order.svg").objects
    others = [label for label in own.names if label != own.names[1]]
    best = min(own.cost([*start, own.names[1]]) for start in itertools.permutations(others))
    assert (found["format"], found["n"], found["upper_bound"]) == (3, len(own.names), best)
    assert found["current"]["saving"] == own.cost(own.names) - best
    assert own.names[0] in (tmp_path / "order.svg").read_text()
    (read,) = bench("inspect", *words(name), *flags).objects
    assert (read["n"], read["fingerprint"]) == (found["n"], found["fingerprint"])
    assert read["rules"] == found["rules"] == [["last", own.names[1]]]


def test_a_seriation_speaks_of_objects_and_events(bench):
    out = bench("solve", *words("graves.csv")).out + bench("inspect", *words("graves.csv")).out
    assert "\nevents " in out
    assert not any(word in out for word in ("facilit", "length", "flow"))


@each_problem
def test_campaigns_and_checkpoints(bench, name, tmp_path):
    command = ["compare", *words(name), "--methods", "dp,spectral", "--out", tmp_path / "runs"]
    first, again = bench(*command, "--json"), bench(*command)
    exact, skipped = first.objects
    assert (skipped["status"], "1 of 2 runs are stored" in again.err) == ("skipped", True)
    assert "spectral: it needs lengths and flows" in again.out
    assert exact in [result.to_dict() for result in srflp.load_results(tmp_path / "runs")]
    assert "The objective of" in bench("report", tmp_path / "runs", "--by-instance").out
    for _ in range(2):
        result = srflp.solve(problem(name), checkpoint=tmp_path / "saved")
        assert result.upper_bound == exact["upper_bound"]


@each_problem
def test_an_exported_model_has_the_users_units(name, tmp_path):
    own = problem(name)
    srflp.relaxation(own, "btw", options={"integer": True}, out=tmp_path / "model.lp")
    highs = highspy.Highs()
    highs.silent()
    highs.readModel(str(tmp_path / "model.lp"))
    highs.run()
    assert highs.getObjectiveValue() == pytest.approx(srflp.solve(own).upper_bound)


def test_an_exported_sdp_has_a_negative_value():
    own = problem("markers.csv")
    value = srflp.relaxation(own, "sdp1").to_cvxpy().solve("CLARABEL")
    assert own.offset < value <= srflp.solve(own).upper_bound + 1e-6 < 0


@each_problem
def test_what_needs_lengths_and_flows_is_refused(bench, name, tmp_path):
    refused = [
        bench("export", *words(name), "--method", "distance", "--out", tmp_path / "model.lp"),
        bench("inspect", *words(name), "--save", tmp_path / "clean.xlsx"),
        *(bench(command, words(name)[1]) for command in ("compare", "validate")),
    ]
    if name != "flows.csv":
        refused.append(bench("solve", *words(name), "--report", tmp_path / "plan.html"))
    assert {(outcome.code, outcome.out) for outcome in refused} == {(2, "")}
    assert list(tmp_path.iterdir()) == []


def test_the_shares_and_the_plan_follow_the_directions(tmp_path):
    flows = [[0, 6, 0], [1, 0, 3], [0, 0, 0]]
    shop = srflp.Instance([2, 4, 6], flows, ["Saw", "Lathe", "Paint"])
    result = srflp.solve(shop, backtracking=4, report=tmp_path / "plan.xlsx")
    assert (result.names, result.upper_bound) == (shop.names, 45)
    assert list(result.backtracking.values()) == [4, 0.9, 0.1, 33, 3]
    assert (2, 1, 1) in result.heaviest_flows
    rows = list(openpyxl.load_workbook(tmp_path / "plan.xlsx")["Flows"].values)
    assert [(*row[:5], row[6]) for row in rows[1:]] == [
        ("Saw", "Lathe", 6, 3, 18, "forward"),
        ("Lathe", "Paint", 3, 5, 15, "forward"),
        ("Lathe", "Saw", 1, 3, 12, "backward"),
    ]
    assert srflp.Result.from_dict(json.loads(json.dumps(result.to_dict()))) == result


def test_a_line_runs_from_left_to_right_unless_something_else_decides():
    line = ("Saw", "Lathe", "Paint", "Pack")
    for order in map(list, itertools.permutations(range(4))):
        flows = np.eye(4, k=1)[np.ix_(order, order)]
        shop = srflp.Instance([1, 1, 1, 1], flows, [line[at] for at in order])
        assert srflp.solve(shop).names == line
    assert srflp.solve(shop, rules="last,Saw").names == line[::-1]
    assert srflp.solve(shop, current=line[::-1]).names == line[::-1]


def test_negative_figures_are_rounded_like_others():
    assert rounded_bound(-7.5, -7.5) == -7.5
    assert rounded_bound(-12345678.123456789, -12345678.123456789) <= -12345678.123456789
    assert rounded_value(-19.7500001, -19, 5e-6, -40) == -19.75
    assert rounded_value(-1e-7, 0, 5e-6, -40) == 0


@pytest.mark.parametrize("optimum", [0, -8.5])
def test_values_at_zero_and_below(optimum):
    own = problem("markers.csv")
    costs, shift = own.given.copy(), optimum - srflp.solve(own).upper_bound
    for k, i, j in itertools.permutations(range(3)):  # Every layout pays this once.
        costs[k, i, j] += shift
    results = srflp.compare(srflp.betweenness(costs), "btw", converge=True)
    assert [result.upper_bound for result in results] == [optimum]
    for row in results.to_text().splitlines()[2:3]:
        assert row.split()[4:8] == [f"{optimum:g}"] * 3 + ["0%"]


def test_decimals_that_cancel_leave_no_noise():
    costs = np.zeros((4, 4, 4))
    costs[1, 0, 2], costs[2, 1, 3], costs[1, 0, 3], costs[0, 1, 2] = 0.1, 0.2, -0.3, -0.7
    assert srflp.betweenness(costs).cost([1, 2, 3, 4]) == 0
    result = srflp.solve(srflp.betweenness(costs), rules=["first,1", "place,2,2", "last,4"])
    assert (result.lower_bound, result.upper_bound) == (0, 0)


@each_problem
def test_verify_takes_the_same_flags(bench, name, tmp_path):
    (found,) = bench("solve", *words(name), "--certificate", tmp_path / "p.json", "--json").objects
    (verdict,) = bench("verify", *words(name), tmp_path / "p.json", "--json").objects
    assert (verdict["optimal"], verdict["upper_bound"]) == (True, found["upper_bound"])


@pytest.mark.parametrize("name", ["markers.csv", "flows.csv"])
def test_a_study_renumbers_without_changing_the_problem(bench, name, tmp_path):
    study = ["--vary", "heuristic.effort=1,2", "--seeds", 2, "--out", tmp_path, "--json"]
    runs = bench("ablate", *words(name), *study).objects
    costs = {run["upper_bound"] for own in runs for run in (own, *own["repeats"])}
    assert costs == {srflp.solve(problem(name)).upper_bound}


def test_validation_of_negative_costs(bench):
    outcome = bench("validate", *words("markers.csv"), "--json")
    assert outcome.code == 0
    assert all(check["right"] < 0 for check in outcome.objects)
