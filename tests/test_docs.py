"""The manual's examples run, and its links lead somewhere.

Every `python` block runs, and so does every command of a `console` or `sh` block, unless `NOT_RUN`
says why not. Any other block is a sample that a test below reads, or is not meant to run,
like a formula or a grammar.
"""

import json
import os
import re
import shlex
import subprocess
import sys
from pathlib import Path

import pytest
import typer

import srflp
from srflp.bench.cli.main import app
from tests.helpers import ROOT
from tests.platforms import BENCH
from tests.released.surface import commands

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
NOT_RUN = {
    r"^python3 -m venv ": "installs the package",
    r"\bsko\d+_": "needs a download, and takes minutes",
}
SAMPLES = {"files.md": {"csv", "json"}, "architecture.md": {"toml"}}
each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", page.read_text(encoding="utf-8"), re.S)


def with_examples(language):
    return [pytest.param(page, id=page.name) for page in PAGES if blocks(page, language)]


def prose(page):
    return re.sub(r"```.*?```", "", page.read_text(encoding="utf-8"), flags=re.S)


def shell_examples(page):
    """Each command in the page's order, with the output that is shown for it."""
    text = page.read_text(encoding="utf-8")
    for language, block in re.findall(r"```(console|sh)\n(.*?)```", text, re.S):
        if language == "sh":
            yield from ((line, "") for line in block.splitlines() if line)
        else:
            before, *examples = re.split(r"^\$ ", block, flags=re.M)
            assert not before, "a console block starts with a command"
            yield from (example.partition("\n")[::2] for example in examples)


def runnable(page):
    return [
        (command, shown)
        for command, shown in shell_examples(page)
        if not any(re.search(pattern, command) for pattern in NOT_RUN)
    ]


def anchors(page):
    """As GitHub makes them from the headings."""
    headings = re.findall(r"^#+ (.*)", prose(page), re.M)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@each_page
def test_no_block_escapes_the_tests(page):
    fences = re.findall(r"^ *```(.*)", page.read_text(encoding="utf-8"), re.M)
    known = {"python", "console", "sh", "math", "mermaid", "text", ""}
    assert set(fences[::2]) <= known | SAMPLES.get(page.name, set())
    for language, block in re.findall(r"```(\w*)\n(.*?)```", page.read_text("utf-8"), re.S):
        assert language in ("console", "sh") or not re.search(r"^(\$ )?bench ", block, re.M)


@pytest.mark.parametrize("page", [p for p in with_examples("python") if p.id != "tutorial.md"])
def test_python_examples(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    exec("\n".join(blocks(page, "python")), {"__name__": "__main__"})


@pytest.mark.parametrize("page", [p for p in PAGES if runnable(p)], ids=lambda page: page.name)
def test_commands_print_what_is_shown(page, bench, tmp_path, monkeypatch):
    def words(text):
        """Without the figures, as times vary and a layout may come mirrored."""
        figure = re.compile(r"§?[\d.─]*|-?[\d.]+e[-+]\d+")
        return {word for word in re.split(r"[\s,]+", text) if not figure.fullmatch(word)}

    monkeypatch.chdir(tmp_path)
    for name in re.findall(r"Save this as `(\w+\.py)`", page.read_text(encoding="utf-8")):
        Path(name).write_text(blocks(page, "python")[0], encoding="utf-8")
    for command, shown in runnable(page):
        program, *arguments = shlex.split(command.replace("examples/", f"'{ROOT}'/examples/"))
        assert program == "bench", f"neither run nor listed in NOT_RUN: {command}"
        code, out, err = bench(*arguments)
        assert code == 0, (command, err)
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


@each_page
def test_links_anchors_and_images_exist(page):
    text = re.sub(r"`[^`]*`|\$[^$\n]*\$", "", prose(page))
    broken = []
    for link in re.findall(r"\]\((?!https?:)([^)]+)\)", text):
        name, _, anchor = link.partition("#")
        target = page.parent / name if name else page
        if not target.exists() or (anchor and anchor not in anchors(target)):
            broken.append(link)
    assert broken == []


@each_page
def test_modules_and_folders_exist(page):
    folders = "baselines|bench|bounds|common|exact|instances|measure|penalty|tests"
    paths = re.findall(rf"`(\w+/[\w/]+\.py|(?:{folders})/[\w/]*)`", prose(page))
    assert [path for path in paths if not (ROOT / path).exists()] == []


@each_page
def test_every_command_that_is_mentioned_has_its_flags(page):
    """Also those in the running text, and those that are not run."""
    flags = dict(commands(typer.main.get_command(app), "bench"))
    mentioned = [*re.findall(r"`([^`]*)`", prose(page)), *dict(shell_examples(page))]
    for words in (
        own.split() for own in re.findall(r"(?:^|bin/)(bench .*)", "\n".join(mentioned), re.M)
    ):
        name = next(own for k in (3, 2, 1) if (own := " ".join(words[:k])) in flags)
        assert name != "bench" or words[1].startswith("-"), words
        assert {word for word in words if word.startswith("--")} <= {
            *flags[name],
            "--help",
            "--version",
        }, words


def test_the_readme_lists_every_page():
    listed = re.findall(r"^\| \[.*?\]\(docs/(.*?)\)", prose(PAGES[0]), re.M)
    assert sorted(listed) == [page.name for page in PAGES[1:]]


def test_the_citation_is_of_this_release():
    assert f"\nversion: {srflp.__version__}\n" in (ROOT / "CITATION.cff").read_text("utf-8")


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
        [BENCH, *command],
        env=os.environ | {"PYTHONPATH": str(tmp_path / "site")},
        capture_output=True,
        check=True,
    )
    added, own = map(json.loads, done.stdout.splitlines())
    assert (added["method"], added["status"]) == ("triples", "stopped")
    assert srflp.load("gap6").neighbour_cost < added["raw_bound"] < own["raw_bound"]
