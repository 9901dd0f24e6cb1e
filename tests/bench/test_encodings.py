"""Redirected output on Windows is in a code page, and so is a file that states no encoding."""

import ast
import io
import sys

import pytest

import srflp
from srflp.bench.cli.main import main
from tests.helpers import ROOT

pages = pytest.mark.parametrize("page", ["cp1252", "cp437", "ascii"])


@pytest.fixture
def redirected(tmp_path, monkeypatch, page):
    monkeypatch.chdir(tmp_path)
    flows = [[0, 4, 8], [0, 0, 9], [0, 0, 0]]
    plant = srflp.Instance([3, 5, 6], flows, ["Piła", "Säge", "旋盤"], name="Łódź")
    srflp.save(plant, "plant.json")
    srflp.compare([plant, "gap6"], "dp", out="runs", threads=1)

    def run(command):
        with monkeypatch.context() as patch:
            patch.setattr(sys, "stdout", stream := io.TextIOWrapper(io.BytesIO(), page))
            assert main(command.split()) == 0
        return stream.buffer.getvalue()

    return run


@pages
def test_data_is_utf_8_whatever_the_stream(redirected):
    for format in ("csv", "markdown", "latex"):
        text = redirected(f"report runs --format {format}").decode()
        assert "Łódź" in text
        assert text == getattr(srflp.load_results("runs"), f"to_{format}")()


@pages
@pytest.mark.parametrize(
    ("command", "heading"),
    [
        ("inspect plant.json", "length"),
        ("solve plant.json --threads 1", "length"),
        ("compare plant.json gap6 --methods dp --threads 1", "cost"),
        ("report runs --by-instance", "cost"),
    ],
)
def test_a_table_is_ruled_and_aligned_in_any_code_page(redirected, page, command, heading):
    lines = redirected(command).decode(page).splitlines()
    rule = next(at for at, line in enumerate(lines) if set(line) in ({"-"}, {"─"}))
    end = lines[rule - 1].index(heading) + len(heading)
    assert any("\\u014" in line for line in lines[rule + 1 : rule + 4])
    for row in lines[rule + 1 : rule + 3]:
        assert row[end - 1].isdigit() and not row[end : end + 1].strip()


def test_every_text_file_states_its_encoding():
    """Ruff's rule for this sees only the paths whose type it can infer."""
    place = {"read_text": 0, "write_text": 1, "open": 9, "fdopen": 9}
    unstated = []
    for folder in ("baselines", "bench", "bounds", "common", "exact", "instances", "penalty"):
        for path in (ROOT / folder).rglob("*.py"):
            for call in ast.walk(ast.parse(path.read_bytes())):
                if not isinstance(call, ast.Call):
                    continue
                name, given = ast.unparse(call.func), {own.arg for own in call.keywords}
                last, values = name.split(".")[-1], [getattr(a, "value", 0) for a in call.args]
                is_text = last in place and len(call.args) <= place[last]
                is_text &= name not in ("os.open", "archive.open", "gzip.open")
                is_text &= not any(
                    mode in values for mode in ("rb", "wb", "ab", "xb", "r+b", "a+b")
                )
                is_text |= name.startswith("subprocess.") and "text" in given
                if is_text and "encoding" not in given:
                    unstated.append(f"{path}:{call.lineno}")
    assert unstated == []
