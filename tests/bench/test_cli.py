import pytest

from srflp.common.figures import bound_text
from tests.helpers import SHARED, needs_shared

KEYS = {"format", "instance", "n", "method", "raw_bound", "lower_bound", "upper_bound", "order"}
KEYS |= {"gap", "status", "message", "seconds"}


def test_compare_prints_a_table_and_nothing_else(bench):
    code, out, err = bench("compare", "gap6", "--methods", "btw,sdp1,penalty")
    assert (code, err) == (0, "")
    rows = [line.split() for line in out.splitlines()[2:5]]
    assert [row[2:4] + row[5:8] + row[9:] for row in rows] == [
        ["btw", "barrier", "52", "53", "1.923%", "converged"],
        ["sdp1", "qics", "52", "53", "1.923%", "converged"],
        ["penalty", "penalty", "53", "53", "0%", "optimal"],
    ]
    assert [row[4] for row in rows[:2]] == ["52", "52"] and rows[2][4].startswith("§52.")
    assert [line[:20] for line in out.splitlines()[5:]] == ["§ Stopped at a proof"]


def test_json_is_one_object_a_line(bench):
    rows = bench("compare", "gap6", "random5", "--methods", "btw", "--json").objects
    assert [row["instance"] for row in rows] == ["gap6", "random5"]
    assert all(set(row) >= KEYS and row["format"] == 1 for row in rows)
    assert sorted(rows[0]["order"]) == [1, 2, 3, 4, 5, 6]
    assert rows[0]["gap"] == 1 / 52


@needs_shared
def test_the_published_optimum_stands_beside_ours(bench):
    out = bench("compare", SHARED / "instances" / "S8", "--methods", "sdp1").out
    assert out.split()[-1] == "801"


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("compare nowhere", "no such file"),
        ("compare --methods ,", "no method was given"),
        ("compare --methods sdp9", "unknown method 'sdp9'"),
        ("compare --set penalty.alfa=1", "did you mean 'alpha'"),
        ("compare --set penalty.alpha=big", "must be a number"),
        ("compare --set penalty.alpha=-1", "must be from"),
        ("compare --set sdp1.solver=cplex", "known: auto, qics"),
        ("compare --set sdp2.solver=scs", "not among the methods"),
        ("compare --set alpha", "METHOD.OPTION=VALUE"),
        ("compare --time-limit 0", "time limit"),
        ("compare --time-limit nan", "time limit"),
        ("compare --threads 0", "threads"),
        ("compare --colour", "--colour"),
        ("instances generate 5 --density 2", "density"),
        ("nonsense", "nonsense"),
    ],
)
def test_bad_usage_is_one_line(bench, arguments, cause):
    code, out, err = bench(*arguments.split())
    assert (code, out, err.count("\n")) == (2, "", 1)
    assert cause in err


def test_a_generated_file_can_be_compared(bench, tmp_path):
    assert bench("instances", "generate", 5, "--out", tmp_path / "five.txt").code == 0
    (row,) = bench("compare", tmp_path / "five.txt", "--methods", "btw", "--json").objects
    assert (row["instance"], row["status"]) == ("five", "optimal")


def test_listings(bench):
    assert "random40" in bench("instances", "list").out
    assert "solver=auto" in bench("methods", "sdp1").out


def test_printed_bounds_round_down():
    assert bound_text(799.99999999) == "799.99999"


def test_each_row_is_printed_before_the_next_run_starts(bench, capsys, monkeypatch):
    from srflp.bench.cli import compare

    printed, watched = [], compare.watched

    def watching(job):
        printed.append(capsys.readouterr().out)
        return watched(job)

    monkeypatch.setattr(compare, "watched", watching)
    assert bench("compare", "gap6", "--methods", "dp,heuristic").code == 0
    assert printed[0] == "" and printed[1].splitlines()[-1].split()[:3] == ["gap6", "6", "dp"]
