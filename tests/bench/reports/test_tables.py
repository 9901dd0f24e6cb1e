from dataclasses import replace

import srflp
from srflp.bench.reports.tables import methods_table, results_table


def test_two_solvers_never_share_a_time():
    result = srflp.solve("gap6", "btw")
    both = [replace(result, seconds=1), replace(result, solver="stars", seconds=9)]
    assert [(row[3], row[7]) for row in results_table(both).rows] == [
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
