"""Nothing of the user's is lost."""

import csv
import errno
import io
import os
import pickle
import shutil
import sys
from pathlib import Path

import pytest

import srflp
from tests.helpers import ROOT
from tests.platforms import link_or_skip

WORKSHOP = ROOT / "examples/workshop.csv"


@pytest.fixture(autouse=True)
def in_a_folder_with_an_input(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copy(WORKSHOP, "w.csv")


@pytest.mark.parametrize("force", [[], ["--force"]])
@pytest.mark.parametrize("spelling", ["w.csv", "sub/../w.csv", "soft.csv", "hard.csv"])
@pytest.mark.parametrize("command", ["solve --certificate", "compare --report"])
def test_no_output_replaces_an_input(bench, command, spelling, force):
    os.mkdir("sub")
    if spelling == "soft.csv":
        link_or_skip("w.csv", "soft.csv")
    os.link("w.csv", "hard.csv")
    code, out, err = bench(*command.split(), spelling, "w.csv", *force)
    assert (code, out, "is an input" in err) == (2, "", True)
    assert Path("w.csv").read_bytes() == WORKSHOP.read_bytes()


def test_every_file_that_is_read_counts_as_an_input(bench, monkeypatch):
    Path("lengths.csv").write_text("Name,Length\nA,1\nB,2\n")
    Path("flows.edges").write_text("A B 3\n")
    instance = srflp.load("flows.edges", lengths="lengths.csv")
    monkeypatch.chdir("..")
    with pytest.raises(srflp.InputError, match="is an input"):
        srflp.solve(instance, certificate=instance.sources[1], force=True)
    monkeypatch.chdir(Path(instance.sources[0]).parent)
    Path("runs.csv").write_text(bench("solve", "gap6", "--json").out)
    assert "is an input" in bench("report", "runs.csv", "--out", "runs.csv", "--force").err


OUTPUTS = [
    *(f"solve gap6 --certificate {name}" for name in ("a.json", "a.json.gz")),
    *(f"solve gap6 --plot a.{ending}" for ending in ("png", "svg", "pdf")),
    *(f"compare gap6 --methods dp --report a.{end}" for end in ("csv", "html", "md", "tex")),
    *(f"instances generate 4 --out {name}" for name in ("a.txt", "a.json")),
]


@pytest.mark.parametrize("command", OUTPUTS)
def test_an_output_replaces_only_its_own_kind_unless_forced(bench, command):
    path = Path(command.split()[-1])
    path.write_text("My notes")
    code, out, err = bench(*command.split())
    assert (code, out, "--force" in err, path.read_text()) == (2, "", True, "My notes")
    assert bench(*command.split(), "--force").code == 0
    assert path.read_bytes() != b"My notes"
    assert bench(*command.split()).code == 0


@pytest.mark.parametrize("name", ["paper.md", "paper.tex"])
def test_a_table_with_text_added_is_the_users(name):
    results = srflp.compare("gap6", "dp", report=name)
    Path(name).write_text(Path(name).read_text() + "\nAs the table shows,\n")
    with pytest.raises(srflp.InputError, match="no earlier report"):
        results.save(name)


def test_python_guards_the_same_files():
    result = srflp.solve("w.csv")
    shutil.copy("w.csv", "photo.png")
    study = srflp.ablate(vary="heuristic.effort=1", instances="gap6")
    for write in (
        lambda: srflp.solve("w.csv", certificate="w.csv"),
        lambda: srflp.save(srflp.load("w.csv"), "w.csv"),
        lambda: srflp.Results([result]).save("w.csv"),
        lambda: srflp.plot(result, "photo.png"),
        lambda: study.plot("photo.png"),
        lambda: srflp.solve("gap6", certificate="twice.png", plot="./twice.png"),
    ):
        with pytest.raises(srflp.InputError):
            write()
    assert Path("w.csv").read_bytes() == Path("photo.png").read_bytes() == WORKSHOP.read_bytes()


@pytest.mark.parametrize("command", ["solve", "compare", "validate", "ablate cuts"])
def test_out_with_a_files_name_says_what_was_meant(bench, command):
    code, _, err = bench(*command.split(), "gap6", "--out", "result.xlsx")
    assert (code, "takes a folder" in err, os.path.exists("result.xlsx")) == (2, True, False)


@pytest.mark.parametrize(
    "command",
    [
        "solve gap6 --certificate a.json",
        "solve gap6 --out runs",
        "compare gap6 --methods dp --report a.csv",
        "compare gap6 --methods dp --out runs",
    ],
)
def test_a_full_disk_exits_1_and_shows_the_result(bench, monkeypatch, command):
    def sync(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(os, "fsync", sync)
    code, out, err = bench(*command.split())
    assert (code, "optimal" in out, "No space left" in err) == (1, True, True)


def test_an_observer_that_a_runner_would_never_call_is_refused():
    with pytest.raises(srflp.InputError, match="observer or runner"):
        srflp.solve("gap6", observer=print, runner=print)


def refuse_to_replace(monkeypatch, *patterns):
    replace = Path.replace

    def refusing(draft, path):
        if any(map(path.match, patterns)):
            raise PermissionError(errno.EACCES, "Access is denied")
        return replace(draft, path)

    monkeypatch.setattr(Path, "replace", refusing)


@pytest.mark.parametrize(
    ("command", "failing", "written"),
    [
        (
            "solve gap6 --certificate a.json --out runs --report a.csv --report b.csv --plot b.svg",
            ["a.json", "run-*.json", "a.csv"],
            ["b.csv", "b.svg"],
        ),
        (
            "solve gap6 --method btw --solution a.npz --heat-map a.svg --report b.csv",
            ["a.npz", "a.svg"],
            ["b.csv"],
        ),
        (
            "compare gap6 gap7 --methods exact --certificates . --report a.md --report b.md",
            ["gap6-exact.json", "a.md"],
            ["gap7-exact.json", "b.md"],
        ),
        ("report runs.json -o a.md -o b.md", ["a.md"], ["b.md"]),
        (
            "ablate --vary heuristic.effort=1 gap6 --seeds 1",
            ["*.png", "*.pdf"],
            ["ablate-vary.svg"],
        ),
    ],
)
def test_a_failed_output_costs_no_other(bench, monkeypatch, command, failing, written):
    Path("runs.json").write_text(bench("solve", "gap6", "--json").out)
    refuse_to_replace(monkeypatch, *failing)
    code, _, err = bench(*command.split())
    named = [line.split(": ")[1:] for line in err.splitlines() if line.startswith("error")]
    assert (code, len(named)) == (1, len(failing))
    for (name, why), pattern in zip(named, failing, strict=True):
        assert Path(name).match(pattern) and why == "Access is denied"
    assert all(Path(name).stat().st_size for name in written)


def test_what_cannot_replace_a_file_goes_beside_it(monkeypatch):
    Path("a.json.gz").touch()
    refuse_to_replace(monkeypatch, "a.json.gz")
    with pytest.raises(srflp.OutputError) as caught:
        srflp.solve("gap6", certificate="a.json.gz")
    (beside,) = Path().glob("a-*.json.gz")
    assert str(beside) in caught.value.failures["a.json.gz"]
    assert srflp.verify("gap6", beside).cost == caught.value.result.upper_bound


@pytest.mark.parametrize("code", [errno.EACCES, errno.ENOENT, errno.ENOSPC])
def test_a_failed_output_is_caught_as_the_systems_error(bench, monkeypatch, code):
    cause = OSError(code, os.strerror(code))

    def replace(*_):
        raise cause

    monkeypatch.setattr(Path, "replace", replace)
    with pytest.raises(type(cause)) as solved:
        srflp.solve("gap6", certificate="a.json")
    with pytest.raises(type(cause)) as compared:
        srflp.compare("gap6", "dp", report="a.csv")
    for error in (solved.value, compared.value, pickle.loads(pickle.dumps(solved.value))):
        assert isinstance(error, srflp.OutputError) and isinstance(error, type(cause))
        assert isinstance(error, PermissionError) == (code == errno.EACCES)
        assert (error.errno, error.strerror) == (code, cause.strerror)
        assert error.result and error.failures == {Path(error.filename).name: cause.strerror}
    status, _, err = bench("solve", "gap6", "--certificate", "a.json")
    assert (status, f"a.json: {cause.strerror}" in err) == (1, True)


def test_a_locked_file_is_refused_before_the_run(bench, monkeypatch):
    Path("plan.xlsx").touch()
    open_file = Path.open

    def locked(path, *arguments, **how):
        if path.name == "plan.xlsx":
            raise PermissionError(errno.EACCES, "Permission denied")
        return open_file(path, *arguments, **how)

    monkeypatch.setattr(Path, "open", locked)
    code, out, err = bench("solve", "gap6", "--report", "plan.xlsx")
    assert (code, out, "open in another program" in err) == (2, "", True)


@pytest.mark.parametrize("command", ["solve gap6", "compare gap6 --methods dp"])
def test_a_full_standard_output_costs_no_file(bench, monkeypatch, command):
    class Full(io.StringIO):
        def write(self, _):
            raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(sys, "stdout", Full())
    assert bench(*command.split(), "--report", "a.csv").code == 1
    assert Path("a.csv").stat().st_size


def test_no_separator_makes_a_formula_of_a_name():
    names = ["Saw;=1+1;", 'Mill;"@A1', "Drill\t=2", "=3; -4", "'=3; -4"]
    flows = [[a * b * (a != b) for a in range(1, 6)] for b in range(1, 6)]
    plant = srflp.Instance([1, 2, 3, 4, 5], flows, names, name="x;+1")
    result = srflp.solve(plant, report="plan.csv")
    for text in (Path("plan.csv").read_text("utf-8-sig"), srflp.Results([result]).to_csv()):
        for mark in ",;\t":
            cells = [cell for row in csv.reader(text.splitlines(), delimiter=mark) for cell in row]
            assert not [cell for cell in cells if cell.lstrip(' "').startswith(tuple("=+-@"))]
    assert tuple(srflp.solve(plant, current="plan.csv").current["names"]) == result.names
