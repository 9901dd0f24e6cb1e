"""The manual's examples run, and its links lead somewhere."""

import json
import os
import re
import shlex
import subprocess
import sys
from pathlib import Path

import pytest

import srflp
from tests.helpers import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", page.read_text(encoding="utf-8"), re.S)


def with_examples(language):
    return [pytest.param(page, id=page.name) for page in PAGES if blocks(page, language)]


@pytest.mark.parametrize("page", [p for p in with_examples("python") if p.id != "tutorial.md"])
def test_python_examples(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    exec("\n".join(blocks(page, "python")), {"__name__": "__main__"})


@pytest.mark.parametrize("page", with_examples("console"))
def test_commands_print_what_is_shown(page, bench, tmp_path, monkeypatch):
    def words(text):
        """Without the figures, as times vary and a layout may come mirrored."""
        return {word for word in re.split(r"[\s,]+", text) if not re.fullmatch(r"§?[\d.─]*", word)}

    monkeypatch.chdir(tmp_path)
    for name in re.findall(r"Save this as `(\w+\.py)`", page.read_text(encoding="utf-8")):
        Path(name).write_text(blocks(page, "python")[0], encoding="utf-8")
    for example in "".join(blocks(page, "console")).split("$ bench ")[1:]:
        command, _, shown = example.partition("\n")
        code, out, _ = bench(*shlex.split(command.replace("examples/", f"'{ROOT}'/examples/")))
        assert code == 0
        assert words(shown) <= words(out)


def test_the_notebook_is_the_tutorial_and_runs(tmp_path):
    import jupytext
    import nbclient

    source, notebook = (jupytext.read(ROOT / f"docs/tutorial.{end}") for end in ("md", "ipynb"))
    assert [cell.source for cell in notebook.cells] == [cell.source for cell in source.cells]
    nbclient.NotebookClient(notebook, resources={"metadata": {"path": tmp_path}}).execute()
    shown = [out.get("data", {}) for cell in notebook.cells for out in cell.get("outputs", ())]
    assert any("Only &#x27;sdp4&#x27; closes the gap" in own.get("text/html", "") for own in shown)


def test_the_sample_routings_are_sure(tmp_path):
    for text in blocks(ROOT / "docs/files.md", "csv"):
        (tmp_path / "routing.csv").write_text(text)
        assert srflp.load(tmp_path / "routing.csv", strict=True).flows[0].sum() == 160


def test_the_sample_files_load(tmp_path):
    page = ROOT / "docs/files.md"
    sizes = []
    for text in blocks(page, "text") + blocks(page, "json"):
        (tmp_path / "sample").write_text(text)
        sizes.append(srflp.load(tmp_path / "sample").n)
    assert sizes == [3, 3, 2]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_and_modules_exist(page):
    text = page.read_text(encoding="utf-8")
    paths = [page.parent / link for link in re.findall(r"\]\((?!http)([^)#]+)", text)]
    paths += [ROOT / module for module in re.findall(r"`(\w+/[\w/]+\.py)`", text)]
    assert [path for path in paths if not path.exists()] == []


def test_another_package_adds_a_method(tmp_path):
    page = ROOT / "docs/architecture.md"
    (tmp_path / "triples.py").write_text(blocks(page, "python")[0])
    (tmp_path / "pyproject.toml").write_text(blocks(page, "toml")[0])
    install = ["install", "-q", "--no-index", "--no-build-isolation", "--target", tmp_path / "site"]
    subprocess.run([sys.executable, "-m", "pip", *install, tmp_path], check=True)
    command = [
        "compare",
        "gap6",
        "--methods",
        "triples,btw",
        "--set",
        "triples.margin=1e-9",
        "--json",
    ]
    done = subprocess.run(
        [Path(sys.executable).with_name("bench"), *command],
        env=os.environ | {"PYTHONPATH": str(tmp_path / "site")},
        capture_output=True,
        check=True,
    )
    added, own = map(json.loads, done.stdout.splitlines())
    assert (added["method"], added["status"]) == ("triples", "stopped")
    assert srflp.load("gap6").neighbour_cost < added["raw_bound"] < own["raw_bound"]
