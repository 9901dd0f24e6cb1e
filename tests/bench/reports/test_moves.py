"""Moves, and the saving against their number, in each form that a plan takes."""

import base64
import csv
import re
from dataclasses import replace
from fractions import Fraction
from urllib.parse import unquote

import numpy as np
import openpyxl
import pytest

import srflp
from srflp.bench.reports.moves import curve_table, moves_table
from srflp.bench.reports.tables import summary
from srflp.common.today import today_at
from tests.helpers import ROOT, seeded

NAMES = ["=Saw", 'Lathe, "big"', "Kiln", "Säge", "Mill", "Press", "Robot"]
LENGTHS = [3, 2.5, 4, 3, 2.5, 1.2, 2]
WORKSHOP = [ROOT / "examples/workshop.csv", "--clearance", 1.5]
WORKSHOP += ["--current", ROOT / "examples/workshop-today.txt"]


@pytest.fixture
def plant():
    """From 100 m on, with a free stretch, one machine that leaves, and the Robot new."""
    rules = ["stay,Kiln", ("apart", "Kiln", "Säge", 4.5)]
    shop = srflp.Instance(LENGTHS, seeded(3, 7, "dense").flows, NAMES, clearance=0.5, rules=rules)
    lefts = dict(enumerate(map(Fraction, ["100", "103.5", "106.5", "115", "118.5", "123.5"])))
    gone = [("Planer", Fraction("121.5"), Fraction("1.5"))]
    shop = shop.with_current(today_at(lefts, LENGTHS, 0.5, NAMES, gone)).with_max_moves(2)
    shop.units, shop.rule_notes = {"length": "m", "flow": "t"}, {("stay", "Kiln"): "Its <b>base"}
    return shop


def cost_at(plant, centres):
    at = np.array([centres[name] for name in plant.labels])
    return (np.triu(plant.flows) * abs(at[:, None] - at)).sum()


def test_the_terminal_lists_the_moves_and_the_curve(bench):
    (result,) = bench("solve", *WORKSHOP, "--max-moves", 3, "--json").objects
    out, today = bench("solve", *WORKSHOP, "--max-moves", 3).out, result["current"]
    assert today["moves"] and "limit      at most 3 moves" in out and "not proved" not in out
    for move in today["moves"]:
        by, way = abs(move["to"] - move["from"]), "right" if move["to"] > move["from"] else "left"
        assert re.search(f"{move['facility']} +{move['from']:g} +{move['to']:g} +{by:g} {way}", out)
    for point in today["curve"]:
        remark = "the plan" if point["cost"] == result["upper_bound"] else ""
        remark += "over the limit" * (point["moves"] > 3)
        figures = f"{point['moves']} +{point['cost']:g} +{point['saving']:g}"
        assert re.search(f"{figures} .*%  yes *{remark}\n", out)


def test_a_long_curve_keeps_the_plan_and_says_what_is_not_proved(plant):
    result = srflp.solve(plant)
    (own,) = (point for point in result.current["curve"] if tuple(point["order"]) == result.order)
    for at in range(20):
        curve = [
            own
            | {"moves": k, "cost": 900 - k * k, "proved": k < 2, "lower_bound": 7}
            | ({} if k == at else {"order": []})
            for k in range(20)
        ]
        other = replace(
            result, current=result.current | {"curve": curve, "fewest_moves_proved": False}
        )
        rows = {int(row[0]): row[4:] for row in curve_table(other).rows}
        assert len(rows) == 8 and {0, 1, 19} <= set(rows) and rows[at][1] == "the plan"
        assert (rows[1][0], rows[19][0]) == ("yes", "no, bound 7")
    assert "not proved" in dict(summary(other, plant))["fewest"]


def test_a_result_without_the_later_keys_has_the_same_moves(tmp_path):
    plain = seeded(4, 7, "decimal")
    shop = srflp.Instance(plain.lengths, plain.flows, clearance=0.3, current="as-listed")
    result = srflp.solve(shop)
    keys = ("order", "names", "cost", "saving", "saving_share", "moved", "broken_rules")
    stored = replace(result, current={key: result.current[key] for key in keys})
    assert moves_table(stored, {}).rows == moves_table(result, {}).rows != []
    srflp.plot(stored, tmp_path / "p.svg")
    assert "today: cost" in (tmp_path / "p.svg").read_text()


def test_the_sheets_and_the_picture_hold_the_moves(plant, tmp_path):
    files = [tmp_path / "plan.xlsx", tmp_path / "plan.csv"]
    for _ in range(2):  # An earlier plan is replaced.
        result = srflp.solve(plant, report=files, plot=tmp_path / "p.svg")
    today, book = result.current, openpyxl.load_workbook(files[0])
    header, *moves, new, gone = book["Moves"].values
    assert header[1:3] == ("from centre (m)", "to centre (m)")
    assert [row[:3] for row in moves] == [tuple(move.values()) for move in today["moves"]] != []
    assert (new[0], new[-1], gone[0], gone[-1]) == ("Robot", "is new", "Planer", "leaves")
    header, *points = book["Savings"].values
    assert header[2] == "saving (t × m)"
    assert [(row[0], row[2]) for row in points] == [
        (p["moves"], p["saving"]) for p in today["curve"]
    ]
    assert [row[1] for row in points if row[6] == "the plan"] == pytest.approx([result.upper_bound])
    overview = list(book["Summary"].values)
    assert {("length of the row", 27.2), ("rule", "stay,Kiln – Its <b>base")} <= set(overview)
    rows = list(csv.DictReader(files[1].read_text("utf-8-sig").splitlines()))
    shifts = {row["name"].lstrip("'"): float(row["shift"] or 0) for row in rows}
    expected = {move["facility"]: move["to"] - move["from"] for move in today["moves"]}
    assert shifts == pytest.approx(dict.fromkeys(NAMES, 0) | expected)
    for path in files:
        again = srflp.solve(plant.without_rules(), current=path, strict=True).current
        assert again["positions"] == pytest.approx(result.positions)
        assert again["cost"] == pytest.approx(result.upper_bound)
    picture = (tmp_path / "p.svg").read_text()
    assert picture.count(">Kiln<") == 2
    assert all(
        text in picture for text in ("Saving against moves", "at most 2 moves", "position (m)")
    )


def test_every_report_is_written_or_none(bench, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    commands = [["solve", "gap6"], ["compare", "gap6", "--methods", "dp", "--out", "runs"]]
    for command in [*commands, ["report", "runs"]]:
        page, table = (tmp_path / f"{command[0]}.{end}" for end in ("html", "csv"))
        assert bench(*command, "--report", page, "--report", "wrong.doc").code == 2
        assert not page.exists()
        assert bench(*command, "--report", page, "--report", table).code == 0
        assert page.read_text().startswith("<!doctype") and "," in table.read_text()


def test_the_page_picks_points_drags_stretches_and_saves(browser, plant, tmp_path):
    from selenium.webdriver import ActionChains, Keys

    curve = srflp.solve(plant, report=tmp_path / "plan.html").current["curve"]
    browser.set_window_size(1200, 1200)
    browser.get((tmp_path / "plan.html").as_uri())
    browser.execute_script("HTMLAnchorElement.prototype.click = function () { saved = this.href }")
    browser.execute_script("window.saved = null")

    def find(selector):
        return browser.find_elements("css selector", selector)

    def saved():
        """The centres in the file, once the page's cost and rules agree with them."""
        find("#save")[0].click()
        text = unquote(browser.execute_script("return saved").partition(",")[2])
        (tmp_path / "layout.csv").write_text(text, "utf-8")
        rows = csv.DictReader(text.removeprefix("\ufeff").splitlines())
        at = {row["facility"].lstrip("'"): float(row["centre"]) for row in rows}
        shown = float(find("#verdict")[0].get_attribute("data-cost"))
        assert shown == pytest.approx(cost_at(plant, at))
        was = dict(zip(NAMES, [101.5, 104.75, 108.5, 116.5, 119.75, 124.1], strict=False))
        moved = [name for name in was if at[name] != was[name]]
        broken = ["Kiln" in moved, abs(at["Kiln"] - at["Säge"]) < 8 - 1e-9, len(moved) > 2]
        assert [item.get_attribute("class") == "broken" for item in find("#rules li")] == broken
        assert len(find("#moves tbody tr")) == len(moved) + 2
        return at

    assert len(curve) > 2 and "Its <b>base" in find("#rules")[0].text
    assert "at most 2 moves and leaves the free stretches whole" in find("body")[0].text
    for point, mark in zip(curve, find("#chart .point"), strict=True):
        mark.click()
        assert list(saved().values()) == pytest.approx(point["positions"])
    find("#chart .point")[-1].send_keys(Keys.HOME)
    assert list(saved().values()) == pytest.approx(curve[0]["positions"])
    find("#curve input")[0].send_keys(Keys.ARROW_DOWN)
    assert list((before := saved()).values()) == pytest.approx(curve[1]["positions"])
    stretch = find("#plan .free:not([hidden])")[0]
    ActionChains(browser).drag_and_drop_by_offset(stretch, 200, 0).perform()
    assert saved() != before
    for at in np.random.default_rng(0).integers(0, 8, 5):
        find("#plan .box:not([hidden])")[at].send_keys(Keys.ARROW_LEFT, Keys.ARROW_LEFT)
        centres = saved()
    again = srflp.solve(plant.without_rules(), current=tmp_path / "layout.csv").current
    assert dict(zip(again["names"], again["positions"], strict=True)) == pytest.approx(centres)
    assert browser.get_log("browser") == []


def test_on_paper_every_name_is_whole_and_no_table_scrolls(browser, tmp_path):
    names = [f"Machine {f}" for f in range(40)]
    lengths = np.random.default_rng(0).integers(1, 10, 40)
    shop = srflp.Instance(lengths, seeded(0, 40, "dense").flows, names, current="as-listed")
    srflp.solve(shop, "heuristic", time_limit=0.1, threads=1, report=tmp_path / "plan.html")
    browser.get((tmp_path / "plan.html").as_uri())
    assert base64.b64decode(browser.print_page()).count(b"/Type /Page\n") > 3
    browser.execute_cdp_cmd("Emulation.setEmulatedMedia", {"media": "print"})
    whole = browser.execute_script("""
        const names = document.querySelectorAll("#paper button.box span:not([hidden])");
        return [...names].filter(name => {
            const own = name.getBoundingClientRect();
            const {left, right} = name.closest("figure").getBoundingClientRect();
            return own.width && own.left >= left && own.right <= right && right - left < 700;
        }).map(name => name.textContent)""")
    assert set(whole) == set(names)
    for table in browser.find_elements("css selector", ".scroll"):
        assert table.get_property("scrollHeight") == table.get_property("clientHeight")
    box = browser.find_element("css selector", "#paper .box")
    assert box.value_of_css_property("print-color-adjust") == "exact"
