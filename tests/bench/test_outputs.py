"""Nothing of the user's is lost."""

import errno
import os
import shutil
from pathlib import Path

import pytest

import srflp
from tests.helpers import ROOT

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
    os.symlink("w.csv", "soft.csv")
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
