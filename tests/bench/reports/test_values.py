import csv
import io
import json
from dataclasses import replace

import numpy as np
import pytest

import srflp
from srflp.bench.reports.by_instance import ByInstance
from srflp.bench.reports.tables import methods_table, results_table
from srflp.bench.reports.values import shortfall
from srflp.common.figures import rounded_value


def run(method, value, converge=True, **more):
    """On an instance with whole costs and an optimum of 20. By default it solved its relaxation."""
    bound = float(np.ceil(value))
    status = "optimal" if bound == 20 else "converged"
    result = srflp.Result("gap7", 7, method, value, bound, 20.0, tuple(range(1, 8)), status, "", 1)
    return replace(result, **{"estimate": value, "limits": {"converge": converge}} | more)


def column(table, title):
    return [row[table.header.index(title)] for row in table.rows]


def bold(*runs):
    table = ByInstance(runs, "all").table()
    return {f"{table.groups[c]} {table.header[c]}" for _, c in table.bold}


def test_converged_runs_show_their_values_and_the_gaps_of_those():
    results = srflp.compare("gap7", "btw,sdp1,dp", converge=True, threads=1)
    table = results_table(results)
    assert column(table, "value") == ["19.3333", "19.75", "-"]
    assert column(table, "bound") == ["20"] * 3
    assert column(table, "gap") == ["3.448%", "1.266%", "0%"]
    assert column(methods_table(results), "largest gap") == column(table, "gap")
    assert [result.to_dict()["gap"] for result in results] == [0, 0, 0]
    assert "value 19.75, bound 20, gap 1.266%" in results.to_html()


def test_a_value_prints_without_noise_and_never_past_the_proof():
    values = (19.7499999, 19.75, 19.74992, 19.7500001, 19.333333, 19.99997, 19.9999974)
    assert [rounded_value(v, 20, 5e-6) for v in values] == [*[19.75] * 4, 19.3333, 20, 20]
    assert rounded_value(19.7499999103, 19.7499999103, 5e-6) == 19.74999
    assert (rounded_value(0, 0, 5e-6), rounded_value(1234561.2, 1234600, 5e-6)) == (0, 1234561)
    rng = np.random.default_rng(0)
    for value in (10 ** rng.uniform(-9, 15, 500)).tolist():
        proved = value * (1 + 10 ** rng.uniform(-9, -1))
        shown = rounded_value(value, proved, 5e-6)
        assert shown == pytest.approx(value, rel=6e-6, abs=0) and shown <= proved * (1 + 1e-15)


TARGET = {"message": "reached the target gap of 20%", "estimate": None}


@pytest.mark.parametrize(
    ("result", "why"),
    [
        (run("btw", 19.3, False), None),
        (run("btw", 19.3, False, estimate=None), "proof"),
        (run("btw", 19.3, False, estimate=19.4), "proof"),
        (run("btw", 19.3, estimate=None, limits={}), "proof"),
        (run("btw", 19.99999, False, estimate=None), None),
        (run("btw", 17.5, False, **TARGET), "proof"),
        (run("btw", 17.5, estimate=None, limits={}), None),
        (run("btw", 17.5, estimate=None, status="time_limit"), "limit"),
        (run("btw", 17.5, estimate=None, status="stalled"), "stall"),
        (run("btw", 19.3, estimate=None), "stall"),
        (run("btw", 19.3, estimate=None, limits={"converge": True, "time_limit": 1}), "limit"),
        (run("amaral", 19.1, False, estimate=None), None),
        (run("amaral", 19.1, False, estimate=None, options={"integer": False}), "proof"),
    ],
)
def test_a_value_short_of_the_relaxations_is_marked_and_explained(result, why):
    assert shortfall(result) == why
    results = srflp.Results([result])
    for shown in (results, results.by_instance("value"), results.by_family()):
        table, _, notes = shown.to_markdown().partition("\n> ")
        expected = [{"proof": "§", "limit": "†", "stall": "‡"}[why]] if why else []
        assert [m for m in "§†‡" if m in table] == [m for m in "§†‡" if m in notes] == expected


def test_the_best_of_a_row_goes_by_the_value():
    runs = run("btw", 19.3, seconds=0.1), run("sdp1", 19.75), run("sdp2", 19.74995, seconds=0.5)
    tied = {f"{m} {measure}" for m in ("sdp1", "sdp2") for measure in ("value", "bound", "gap")}
    assert bold(*runs) == tied | {"sdp2 seconds"}
    with_dp = {"sdp1 value", "sdp2 value", "dp bound", "dp gap", "dp seconds"}
    assert bold(*runs, run("dp", 19.1)) == with_dp
    assert "btw gap" not in bold(run("btw", 17.2, False), run("sdp1", 17.8, False))


def test_of_runs_asked_for_a_proof_the_fastest_has_the_best_time():
    best = bold(run("btw", 19.1, False, seconds=0.1), run("sdp1", 19.6, False))
    assert best == {"sdp1 value", "btw seconds", "btw bound", "btw gap", "sdp1 bound", "sdp1 gap"}


def test_new_csv_columns_come_last_and_gaps_keep_their_meaning():
    results = srflp.Results([run("btw", 19.2, estimate=None), run("dp", 20)])
    own, by_instance, by_family = (
        next(csv.DictReader(io.StringIO(shown.to_csv())))
        for shown in (results, results.by_instance(), results.by_family())
    )
    gap = str((20 - 19.2) / 19.2)
    assert own["gap"] == by_instance["btw gap"] == by_family["btw mean gap"] == "0.0"
    assert list(own.values())[-8:-3] == ["19.2", gap, "stall", "", ""]
    assert list(by_instance.values())[-7:] == ["19.2", gap, "stall", "", "", "", ""]
    assert list(by_family.values())[-5:] == [gap, "1", "", "", "0"]


def test_a_users_cuts_are_noted_and_never_pooled():
    cut = run("btw", 19.5, own_cuts=("odd",))
    for other in (run("btw", 19.3), run("btw", 19.3, instance="gap8", fingerprint="other")):
        results = srflp.Results([other, cut])
        for table in (results_table(results), methods_table(results)):
            assert column(table, "method") == ["btw", "btw + odd"]
            assert "a user's cuts" in table.notes[-1]
        for text in (results.by_instance().to_text(), results.by_family().to_latex()):
            assert "btw + odd rest on a user's cuts (odd)" in text
    assert '"methods":["btw","btw + odd"]' in results.to_html()


def test_latex_typesets_its_notes_and_stays_replaceable(bench, tmp_path):
    large = {"instance": "gap9", "n": 9, "fingerprint": "other", "status": "time_limit"}
    large["estimate"] = None
    runs = run("btw", 19.3, solver="barrier"), run("btw", 17.5, solver="stars", **large)
    (lines := tmp_path / "lines").write_text("\n".join(json.dumps(r.to_dict()) for r in runs))
    (tmp_path / "t.tex").write_text(
        "% Written by bench report. Needs \\usepackage{booktabs}.\n% † A note of release 0.2.\n"
        "\\begin{tabular}{lr}\n\\toprule\ninstance & n \\\\\n\\bottomrule\n\\end{tabular}\n"
    )
    for flags in ([], ["--by-instance"], ["--show", "value"], ["--by-family"], []):
        for name in ("t.tex", "t.md", "t.csv"):
            assert bench("report", lines, *flags, "--out", tmp_path / name).code == 0
        latex = (tmp_path / "t.tex").read_text()
        typeset = "".join(line for line in latex.splitlines() if not line.startswith("%"))
        assert latex.isascii() and r"\textsuperscript{\dag} Stopped by the time limit" in typeset
        assert not flags or "btw ran by barrier at n = 7, stars at n = 9" in typeset
