import csv
import io
from xml.etree import ElementTree

import numpy as np
import pytest

import srflp

NAMES = ["<script>alert(1)</script>", "$x_^{$ & 50%", "=1+1", "[bold]a|b[/bold]", "\\input\x1b[2J"]


@pytest.fixture(scope="module")
def marked():
    flows = np.triu(np.arange(25).reshape(5, 5))
    return srflp.Instance([3, 1, 4, 1, 5], flows, NAMES, name="=cmd|<b>_$1$")


@pytest.fixture(scope="module")
def results(marked):
    return srflp.compare([marked, "gap6", "random10"], "star,heuristic,dp")


def test_names_stay_text_in_the_terminal(bench, marked, tmp_path):
    srflp.save(marked, tmp_path / "marked.json")
    for command in (["solve"], ["compare", "--methods", "dp"]):
        out = bench(*command, tmp_path / "marked.json").out
        assert "[bold]a|b[/bold]" in out
        assert "\x1b" not in out


def test_names_stay_text_in_exports(results):
    row = next(csv.DictReader(io.StringIO(results.to_csv())))
    assert row["instance"] == "'=cmd|<b>_$1$"
    assert float(row["raw_bound"]) == results[0].raw_bound
    assert r"\$x\_\textasciicircum{}\{\$ \& 50\%" in results.to_latex()
    assert r"\input" not in results.to_latex()
    assert r"=cmd\|&lt;b>\_\$1\$" in results.to_markdown()
    for html in (results._repr_html_(), results[0]._repr_html_()):
        assert "<script>" not in html
        assert "&lt;script&gt;" in html
    assert results.to_frame().shape[0] == 9


def test_a_plot_in_each_format(bench, marked, tmp_path):
    srflp.save(marked, tmp_path / "marked.json")
    for kind, start in (("png", b"\x89PNG"), ("pdf", b"%PDF"), ("svg", b"<?xml")):
        assert bench("solve", tmp_path / "marked.json", "--plot", tmp_path / f"p.{kind}").code == 0
        assert (tmp_path / f"p.{kind}").read_bytes().startswith(start)
    text = " ".join(" ".join(ElementTree.parse(tmp_path / "p.svg").getroot().itertext()).split())
    assert all(name in text for name in NAMES[:4])
    assert bench("solve", "gap6", "--plot", tmp_path / "p.doc")[:2] == (2, "")


def test_report_reads_folders_and_json_lines(bench, tmp_path):
    command = ("compare", "gap6", "--methods", "dp,star", "--out", tmp_path / "runs", "--json")
    (tmp_path / "lines").write_text(bench(*command, "--report", tmp_path / "t.tex").out)
    from_folder = bench("report", tmp_path / "runs", "--format", "latex").out
    assert from_folder == bench("report", tmp_path / "lines", "--format", "latex").out
    assert from_folder == (tmp_path / "t.tex").read_text()
    assert bench("report", tmp_path / "t.tex").code == 2


def test_one_method_with_two_settings_gets_two_rows():
    both = [srflp.solve("gap6", "star", options={"blocks": blocks}) for blocks in (True, False)]
    assert "star (blocks=false)" in srflp.Results(both).to_markdown()


def test_the_page_works_offline_in_chromium(browser, results, tmp_path):
    large = srflp.compare([srflp.generate(100)], "heuristic,sdp1", time_limit=0.1)
    srflp.Results([*results, *large]).save(tmp_path / "report.html")
    browser.get((tmp_path / "report.html").as_uri())
    assert browser.get_log("browser") == []
    widths = browser.execute_script("return [...document.images].map(i => i.naturalWidth)")
    assert len(widths) == 2 + 2 * 4
    assert all(widths)
    assert browser.execute_script("return performance.getEntriesByType('resource').length") == 0
    assert NAMES[0] in browser.find_element("tag name", "body").text

    def costs():
        cells = browser.find_elements("css selector", "table")[0].find_elements(
            "css selector", "td:nth-child(6)"
        )
        return [float(cell.get_attribute("textContent")) for cell in cells]

    heading = browser.find_element("xpath", "//th[.='cost']")
    heading.click()
    assert costs() == sorted(costs())
    heading.click()
    assert costs() == sorted(costs(), reverse=True)
