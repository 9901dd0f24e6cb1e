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


def test_the_page_can_be_explored_offline_in_chromium(browser, results, tmp_path):
    from selenium.webdriver import ActionChains
    from selenium.webdriver.support.wait import WebDriverWait

    large = srflp.compare([srflp.generate(100)], "heuristic,sdp1", time_limit=1)
    (results + large).save(tmp_path / "report.html")
    browser.set_window_size(1300, 1000)
    browser.execute_cdp_cmd(
        "Browser.setDownloadBehavior", {"behavior": "allow", "downloadPath": str(tmp_path)}
    )
    browser.get((tmp_path / "report.html").as_uri())
    until = WebDriverWait(browser, 20, 0.05).until

    def find(selector):
        return browser.find_elements("css selector", selector)

    def chart(name, what):
        return browser.execute_script(f"return document.querySelector('#{name} .chart').{what}")

    def visible(selector):
        return [cell.text for cell in find(selector) if cell.is_displayed()]

    until(lambda _: find("body[data-ready]"))
    assert NAMES[0] in find("#order")[0].text
    assert chart("gaps", "data.map(trace => trace.name)") == ["star", "heuristic", "dp", "sdp1"]
    heuristic = results[1]
    point = find("#gaps .scatterlayer .trace:nth-child(2) .point")[0]
    ActionChains(browser).move_to_element(point).perform()
    hover = until(lambda _: find("#gaps .hovertext"))[0].get_attribute("textContent")
    assert "=cmd|<b>_$1$" in hover and f"gap {100 * heuristic.gap:.3f}%" in hover
    assert chart("progress", "data[1].y.at(-1)") == pytest.approx(100 * heuristic.gap)

    assert chart("values", "layout.yaxis.ticktext") == ["star"]
    assert chart("values", "data[1].x") == [results[0].lower_bound, results[0].raw_bound]
    assert "value " in chart("values", "data[1].hovertext")

    find("#gaps [data-axis]")[0].click()
    until(lambda _: chart("gaps", "layout.yaxis.type") == "linear")
    find("#gaps [data-format=svg]")[0].click()
    until(lambda _: (tmp_path / "gaps.svg").exists())

    heading = find("#by-instance th[tabindex]")[2]
    for way in (False, True):
        heading.click()
        costs = list(map(float, visible("#by-instance td:nth-child(3)")))
        assert costs == sorted(costs, reverse=way)

    find("#methods input")[0].click()
    find("#filter")[0].send_keys("random")
    until(lambda _: chart("gaps", "data.map(trace => trace.x.length)")[:2] == [2, 1])
    assert len(visible("#by-instance td:first-child")) == 2
    assert visible("#by-instance th.group")[1:] == ["heuristic", "dp", "sdp1"]
    assert "star" not in visible("#runs td:nth-child(3)")
    find("#none")[0].click()
    until(lambda _: not visible("#by-instance td:first-child"))
    assert [entry for entry in browser.get_log("browser") if entry["level"] == "SEVERE"] == []
    assert browser.execute_script("return performance.getEntriesByType('resource').length") == 0
