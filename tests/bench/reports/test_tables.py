import json
from dataclasses import replace

import numpy as np
import pytest

import srflp
from srflp.bench.reports.statistics import told_apart
from srflp.bench.reports.tables import methods_table, results_table
from srflp.common.figures import percent, rounded_bound


def test_two_solvers_never_share_a_time():
    result = srflp.solve("gap6", "btw")
    both = [replace(result, seconds=1), replace(result, solver="stars", seconds=9)]
    assert [(row[3], row[8]) for row in results_table(both).rows] == [
        ("barrier", "1.00"),
        ("stars", "9.00"),
    ]
    assert [row[:2] + row[4:5] for row in methods_table(both).rows] == [
        ["btw", "barrier", "1.00"],
        ["btw", "stars", "9.00"],
    ]


def test_a_run_at_its_starting_bound_shows_no_gap():
    result = srflp.solve("grid30", "btw", options={"algorithm": "barrier"}, time_limit=1e-4)
    assert not result.own_bound
    assert results_table([result]).rows[0][4:7:2] == ["-", "no bound of its own"]
    assert methods_table([result]).rows[0][-1] == "no bound of its own"


def test_a_result_stored_without_its_solver_gets_it_from_the_options():
    result = srflp.solve("gap6", "btw", options={"algorithm": "simplex"})
    stored = {k: v for k, v in result.to_dict().items() if k not in ("solver", "own_bound")}
    assert srflp.Result.from_dict(stored) == result
    start = stored | {"raw_bound": stored["history"][0]["raw_bound"], "status": "time_limit"}
    assert not srflp.Result.from_dict(start).own_bound


@pytest.fixture(scope="module")
def campaigns():
    first = srflp.compare(["gap6", "gap7"], "dp,heuristic", time_limit=10)
    return first + srflp.compare(["random10"], "dp,heuristic", time_limit=20)


def test_a_limit_splits_a_method_only_if_one_instance_has_both(campaigns):
    table = methods_table(told_apart(campaigns))
    assert [(row[0], row[2], row[4] != "-") for row in table.rows] == [
        ("dp", "3", True),
        ("heuristic", "3", True),
    ]
    assert "ran with time_limit 10 or 20, by instance" in str(campaigns.by_instance())
    again = campaigns + srflp.compare(["gap6"], "dp", time_limit=20)
    assert {r.method for r in told_apart(again)} == {
        "dp (time_limit=10)",
        "dp (time_limit=20)",
        "heuristic",
    }


def test_the_table_by_instance_in_each_form(campaigns, bench, tmp_path):
    timed = srflp.Results(replace(result, seconds=1.234) for result in campaigns)
    assert "| gap6 | 6 | 53 | **53** | **1.23** |" in timed.by_instance("bound").to_markdown()
    assert timed.by_family().to_frame()["dp proved"].tolist() == [2, 1]
    record = timed.by_instance().to_frame().iloc[0]
    assert (record["heuristic gap"], record["dp seconds"]) == (timed[1].gap, 1.234)
    (lines := tmp_path / "lines").write_text("\n".join(json.dumps(r.to_dict()) for r in timed))
    assert "*0%" in bench("report", lines, "--by-instance").out
    for name in ("t.tex", "t.md", "t.csv") * 2:  # An earlier table is replaced.
        assert (
            bench("report", lines, "--by-instance", "--published", "--out", tmp_path / name).code
            == 0
        )
    latex = (tmp_path / "t.tex").read_text()
    assert latex.count(r"\toprule") == 2 and r"\multicolumn{3}{c}{dp}" in latex
    (tmp_path / "t.md").write_text((tmp_path / "t.md").read_text() + "\nMy remarks.\n")
    assert bench("report", lines, "--by-instance", "--out", tmp_path / "t.md").code == 2


def test_a_bound_is_never_rounded_past_what_is_proved():
    assert (rounded_bound(722.499991, 722.5), rounded_bound(722.499991, 722.499995)) == (
        722.5,
        722.4999,
    )
    assert (percent(6.9e-10), percent(0.0)) == ("<0.001%", "0%")
    for value in 10 ** np.random.default_rng(0).uniform(-9, 15, 500):
        assert value * (1 - 1e-6) <= rounded_bound(float(value), value) <= value * (1 + 1e-15)


def test_results_stay_results_and_print_briefly(campaigns):
    made = [campaigns[:2], campaigns * 2, [] + campaigns, sum([campaigns] * 2), campaigns.copy()]  # noqa: RUF005
    assert {type(own) for own in made} == {srflp.Results}
    assert str(campaigns[0]) == repr(campaigns[0])
    assert len(repr(srflp.solve(srflp.generate(100), "heuristic", time_limit=0.1))) < 300
