"""A reader's guess reaches every output, and `--strict` refuses it."""

import csv
import json
from pathlib import Path

import openpyxl
import pytest

import srflp
from srflp.instances import loading
from srflp.instances.planning import length_file, planned
from tests.helpers import ROOT

GUESS = "Trips holds the flows. If so, say --columns flow=Trips. Otherwise name another column"
SETTLED = ("--columns", "flow=Trips")


@pytest.fixture(autouse=True)
def shop(tmp_path, monkeypatch):
    """Whatever the readers make of it, shop.csv needs one guess until its flows are stated."""
    monkeypatch.chdir(tmp_path)
    Path("shop.csv").write_text("From,To,Trips\nSaw,Lathe,4\nLathe,Paint,9\nSaw,Paint,2\n")
    read_file = loading.read_file

    def guessing(data, ending, known, request, account):
        parsed = read_file(data, ending, known, request, account)
        if ending == ".csv" and "flow" not in request.columns:
            account.guess("Trips holds the flows", "name another column", "--columns flow=Trips")
        return parsed

    monkeypatch.setattr(loading, "read_file", guessing)


COMMANDS = [
    ("inspect", "shop.csv"),
    ("solve", "shop.csv"),
    ("compare", "shop.csv", "--methods", "dp,exact", "--repeat", "2"),
    ("verify", "shop.csv", "proof.json"),
    ("export", "shop.csv", "--method", "btw", "--out", "model.lp"),
]


@pytest.mark.parametrize("command", COMMANDS, ids=lambda command: command[0])
def test_each_command_warns_once_or_refuses(bench, command):
    assert bench("solve", "shop.csv", *SETTLED, "--certificate", "proof.json").code == 0
    assert bench(*command, "--strict") == (2, "", f"error: shop.csv: {GUESS}\n")
    code, out, err = bench(*command)
    assert (code, err) == (0, f"WARNING: a guess in reading shop.csv: {GUESS}\n")
    if command[0] != "export":
        assert out.count(GUESS) == 1
        assert {tuple(own["guesses"]) for own in bench(*command, "--json").objects} == {(GUESS,)}
    code, out, err = bench(*command, *SETTLED, "--strict")
    assert (code, err) == (0, "")
    assert "guess" not in out


def test_python_warns_once_and_keeps_the_fingerprint(caplog):
    instance = srflp.load("shop.csv")
    result = srflp.solve(instance, rules="first,Saw")
    assert [GUESS in record.message for record in caplog.records] == [True]
    assert instance.guesses == result.guesses == srflp.inspect("shop.csv").guesses == (GUESS,)
    assert GUESS in repr(result) and GUESS in result._repr_html_()
    assert srflp.Result.from_dict(json.loads(json.dumps(result.to_dict()))).guesses == (GUESS,)
    sure = srflp.load("shop.csv", columns="flow=Trips", strict=True)
    assert (sure.guesses, sure.fingerprint) == ((), instance.fingerprint)
    for function in (srflp.load, srflp.inspect, srflp.solve):
        with pytest.raises(srflp.InputError, match=GUESS):
            function("shop.csv", strict=True)
    with pytest.raises(srflp.InputError, match=GUESS):
        srflp.solve(instance, strict=True)


@pytest.mark.parametrize(
    ("module", "reader", "keyword", "text"),
    [
        (planned, "read_rule_file", "rules", "first,Saw\n"),
        (planned, "read_order", "current", "Saw\nLathe\nPaint\n"),
        (length_file, "close_account", "lengths", "Name,Length\nSaw,1\nLathe,2\nPaint,3\n"),
    ],
)
def test_guesses_in_other_files_count(module, reader, keyword, text, monkeypatch, caplog):
    read = getattr(module, reader)

    def guessing(*arguments):
        arguments[-1].guess("It is so", "it is not", "--so")
        return read(*arguments)

    monkeypatch.setattr(module, reader, guessing)
    Path("other.txt").write_text(text)
    given = {keyword: "other.txt"}
    assert ["It is so" in own for own in srflp.load("shop.csv", **given).guesses] == [False, True]
    if keyword != "lengths":
        caplog.clear()
        assert len(srflp.solve("shop.csv", **given).guesses) == len(caplog.records) == 2
        with pytest.raises(srflp.InputError, match="It is so"):
            srflp.solve(srflp.load("shop.csv", columns="flow=Trips"), strict=True, **given)


def test_each_plan_shows_it(bench):
    for name in ["plan.html", "plan.csv", "plan.xlsx"] * 2:  # The second replaces the first.
        assert bench("solve", "shop.csv", "--report", name).code == 0
    assert GUESS in Path("plan.html").read_text(encoding="utf-8")
    rows = list(csv.DictReader(Path("plan.csv").read_text().splitlines()))
    assert [row["guesses"] for row in rows] == [GUESS, "", ""]
    assert ("guess", GUESS) in openpyxl.load_workbook("plan.xlsx").active.values
    for name in ("plan.csv", "plan.xlsx"):
        assert srflp.solve("shop.csv", current=name).current["moved"] == []


def test_stored_runs_follow_the_present_reading(bench):
    campaign = ("compare", "shop.csv", "--methods", "dp,exact", "--out", "runs", "--json")
    for flags, guesses in ((SETTLED, []), ((), [GUESS]), (SETTLED, [])):
        outcome = bench(*campaign, *flags)
        assert [own["guesses"] for own in outcome.objects] == [guesses] * 2
        assert outcome.err.count(GUESS) == len(guesses)
        assert bench("report", "runs", "--format", "csv").err.count(GUESS) == len(guesses)


def test_each_report_shows_it():
    results = srflp.compare("shop.csv", "dp,exact")
    assert results.to_html().count(GUESS) == 1
    for own in (results, results.by_instance(), results.by_family()):
        for text in (own.to_text(), own.to_markdown(), own.to_latex()):
            assert "rest on a guess: Trips holds the flows" in text
    assert GUESS in results.to_csv() and GUESS in results.by_instance().to_csv()
    assert list(results.by_family().to_frame()["guessed instances"]) == [1]


def test_results_of_earlier_releases_have_none():
    for name in ("result-1.json", "result-2.json"):
        assert srflp.load_results(ROOT / "tests/stored" / name)[0].guesses == ()


def test_lists_of_columns_are_merged(bench):
    flags = ("--columns", "from=B,to=A", "--columns", "flow=Trips", "--columns", "flow=trips")
    (read,) = bench("inspect", "shop.csv", *flags, "--json").objects
    assert (read["names"][0], read["guesses"]) == ("Lathe", [])
    for flags in (("flow=Trips", "--columns", "flow=B"), ("flow=Trips,flow=B",)):
        code, _, err = bench("inspect", "shop.csv", "--columns", *flags)
        assert (code, err) == (2, "error: --columns gives flow two columns, 'Trips' and 'B'\n")
