import pytest

import srflp
from srflp.bench.cli import compare
from srflp.bench.cli.rows import RowByRow
from srflp.bench.running.runner import run
from tests.helpers import seeded

METHODS = ("--methods", "dp,heuristic")
PLAN = [[name, method] for name in ("gap6", "gap7") for method in ("dp", "heuristic")]


def rows_of(out):
    return [words[:3:2] for words in map(str.split, out.splitlines()) if words[0].startswith("gap")]


@pytest.mark.parametrize(
    ("flags", "rows_before_each_run"),
    [
        ("", [0, 1, 2, 3]),
        ("--out runs", [0, 1, 2, 3]),
        ("--jobs 1", [0, 1, 2, 3]),
        ("--repeat 2 --out runs", [0, 0, 1, 1, 2, 2, 3, 3]),
    ],
)
def test_a_row_is_printed_before_the_next_runs(
    flags, rows_before_each_run, bench, capsys, monkeypatch, tmp_path
):
    shown, counts = [], []

    def watched(job):
        shown.extend(rows_of(capsys.readouterr().out))
        counts.append(len(shown))
        return run(job)

    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(compare, "watched", watched)
    out = bench("compare", "gap6", "gap7", *METHODS, *flags.split()).out
    assert counts == rows_before_each_run
    assert shown + rows_of(out) == PLAN


def test_stored_runs_keep_their_place_and_take_the_new_name(bench, tmp_path):
    srflp.save(srflp.load("gap7"), tmp_path / "gap7b.txt")
    bench("compare", tmp_path / "gap7b.txt", *METHODS, "--out", tmp_path / "runs")
    _, out, err = bench("compare", "gap6", "gap7", *METHODS, "--out", tmp_path / "runs")
    assert "2 of 4 runs are stored" in err
    assert rows_of(out) == PLAN


def test_an_instance_given_twice_has_one_row(bench):
    header, _, row = bench("compare", "gap6", "gap6", "--methods", "dp").out.splitlines()
    assert dict(zip(header.split(), row.split(), strict=True))["runs"] == "2"


def test_a_campaign_that_ends_early_shows_every_finished_run(capsys):
    instances = [srflp.load("gap6"), srflp.load("gap7")]
    rows = RowByRow(instances, ["dp"], repeat=2, values=False)
    for result in reversed(srflp.compare(instances, "dp", repeat=2)[1:]):
        rows.add(result)
    assert capsys.readouterr().out == ""
    rows.finish()
    lines = [line.split() for line in capsys.readouterr().out.splitlines()[2:]]
    assert [(words[0], words[9]) for words in lines] == [("gap6", "1"), ("gap7", "2")]


@pytest.mark.parametrize("kind", ["dense", "decimal", "real"])
def test_figures_end_under_their_titles(kind, capsys):
    instance = seeded(1, 6, kind)
    RowByRow([instance], ["dp"], repeat=1, values=False).add(srflp.solve(instance, "dp"))
    header, _, row = capsys.readouterr().out.splitlines()
    assert row.index("%") + 1 == header.index("gap") + len("gap")
