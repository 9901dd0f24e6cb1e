import csv

import numpy as np
import openpyxl
import pytest

import srflp
from tests.helpers import ROOT, seeded

NAMES = ["=1+1", "</script><b>x", "007", "Säge, groß", "#N/A", "Kiln", "1-2", "Dispatch"]
RULES = ["first,Kiln", "last,Dispatch", ("apart", "=1+1", "007", 9), ("together", "#N/A", "1-2")]


@pytest.fixture
def plant():
    plain = seeded(1, 8, "decimal")
    return srflp.Instance(
        plain.lengths * 10, plain.flows, NAMES, clearance=0.5, rules=RULES, current="as-listed"
    )


def test_today_is_compared_with_the_plan(plant):
    result = srflp.solve(plant)
    today = result.current
    assert today["cost"] == plant.cost(NAMES) == plant.cost(range(1, 9))
    assert today["saving"] == pytest.approx(today["cost"] - result.upper_bound)
    assert today["saving_share"] == pytest.approx(today["saving"] / today["cost"])
    assert [rule[0] for rule in today["broken_rules"]] == ["first", "together"]
    assert "Kiln" in today["moved"] and "Dispatch" not in today["moved"]
    assert srflp.Result.from_dict(result.to_dict()) == result


@pytest.mark.parametrize("way", [1, -1])
def test_the_mirror_image_nearer_to_today_is_shown(way):
    plain = seeded(2, 9, "dense")
    best = list(srflp.solve(plain).order)[::way]
    assert srflp.solve(plain, current=best).current["moved"] == []
    result = srflp.solve(plain, current=[best[1], best[0], *best[2:]])
    assert (list(result.order), result.current["moved"]) == (best, best[:2])
    forced = srflp.solve(plain, current=best, rules=[("first", best[-1])])
    assert list(forced.order) == best[::-1]


def test_nothing_moves_where_today_is_as_good():
    result = srflp.solve(srflp.Instance([1] * 5, np.ones((5, 5))), current=[3, 1, 5, 2, 4])
    assert (result.order, result.current["saving"]) == ((3, 1, 5, 2, 4), 0)


def test_the_spreadsheets_add_up_and_keep_names_as_text(plant, tmp_path):
    for name in ("plan.xlsx", "plan.csv") * 2:  # An earlier plan is replaced.
        result = srflp.solve(plant, report=tmp_path / name)
    book = openpyxl.load_workbook(tmp_path / "plan.xlsx")
    _, *rows = book["Layout"].values
    assert tuple(row[1] for row in rows) == result.names
    assert {cell.data_type for cell in book["Layout"]["B"]} == {"s"}
    assert [row[5] - row[3] for row in rows] == pytest.approx(result.lengths)
    assert [row[6] for row in rows] == list(result.order)
    _, *flows = book["Flows"].values
    assert sum(row[2] * row[3] for row in flows) == pytest.approx(result.upper_bound)
    assert sum(row[5] for row in flows) == pytest.approx(1)
    assert dict(book["Summary"].values)["saving"] == result.current["saving"]
    _, *lines = csv.reader((tmp_path / "plan.csv").read_text("utf-8-sig").splitlines())
    assert tuple(line[1].lstrip("'") for line in lines) == result.names
    for name in ("plan.xlsx", "plan.csv"):
        assert srflp.solve(plant, current=tmp_path / name).current["moved"] == []
    book.save(tmp_path / "plan.xlsx")
    with pytest.raises(srflp.InputError, match="no earlier plan"):
        srflp.solve(plant, report=tmp_path / "plan.xlsx")


def test_a_plan_never_replaces_the_rules(bench, tmp_path):
    (rules := tmp_path / "rules.csv").write_text("first,1\n")
    run = bench("solve", "gap6", "--rules", rules, "--report", rules, "--force")
    assert (run.code, rules.read_text()) == (2, "first,1\n")


def test_moves_on_the_page_cost_what_python_says(browser, plant, tmp_path):
    from selenium.webdriver import ActionChains, Keys

    result = srflp.solve(plant, report=tmp_path / "plan.html")
    browser.set_window_size(1200, 900)
    browser.get((tmp_path / "plan.html").as_uri())

    def box(f):
        return browser.find_element("css selector", f"#plan [data-facility='{f}']")

    def shown_order():
        order = sorted(range(1, 9), key=lambda f: box(f).rect["x"])
        verdict = browser.find_element("id", "verdict")
        assert float(verdict.get_attribute("data-cost")) == pytest.approx(plant.cost(order), 1e-12)
        broken = browser.find_elements("css selector", "#rules .broken")
        assert len(broken) == len(plant.broken_rules(order))
        assert ("It breaks" in verdict.text) == bool(broken)
        return order

    order = shown_order()
    assert order == list(result.order)
    assert [box(f).get_attribute("textContent") for f in range(1, 9)] == NAMES
    box(order[0]).send_keys(Keys.ARROW_RIGHT)
    assert shown_order() == [order[1], order[0], *order[2:]]
    assert "Kiln is at the left end" in browser.find_element("id", "verdict").text
    browser.find_element("id", "reset").click()
    across = (
        box(order[-1]).rect["x"]
        + box(order[-1]).rect["width"]
        - box(order[1]).rect["x"]
        - box(order[1]).rect["width"]
    )
    ActionChains(browser).drag_and_drop_by_offset(box(order[1]), int(across), 0).perform()
    assert shown_order() == [order[0], *order[2:], order[1]]
    for f in np.random.default_rng(0).integers(1, 9, 6):
        box(f).send_keys(Keys.ARROW_LEFT, Keys.ARROW_LEFT)
        shown_order()
    assert browser.get_log("browser") == []
    assert browser.execute_script("return performance.getEntriesByType('resource').length") == 0


def test_a_letter_that_no_font_has_gives_a_warning(tmp_path, caplog):
    srflp.solve(
        srflp.Instance([1, 1], [[0, 1], [1, 0]], ["A", "B\U000e0fff"]), plot=tmp_path / "p.png"
    )
    assert "no installed font" in caplog.text


def test_flags_as_planners_type_them(bench):
    workshop = ROOT / "examples/workshop.csv"
    run = bench("solve", workshop, "--clearance", "1,5", "--gap", "1%", "--json")
    assert (run.objects[0]["upper_bound"], run.objects[0]["limits"]["gap"], run.err) == (
        3174.5,
        0.01,
        "",
    )
    assert "100%" in bench("solve", workshop, "--gap", "1").err
    assert "two ways" in bench("solve", workshop, "--clearance", "1,500").err
    assert f"did you mean '{workshop}'" in bench("solve", ROOT / "examples/workshp.csv").err
    assert "did you mean 'grid18'" in bench("solve", "gird18").err
    text = bench("solve", "--help").out
    assert text.index("Example") < text.index("--rules") < text.index("--method")


def test_the_page_tells_a_room_that_fits_from_one_a_last_digit_short(browser, tmp_path):
    rules = ["apart,1,2,0.9", "apart,1,2,0.9000000000000001"]
    instance = srflp.Instance(
        [1, 1, 0.7, 1 / 3], np.ones((4, 4)), clearance=0.1, rules=rules, current=[1, 3, 2, 4]
    )
    srflp.solve(instance, report=tmp_path / "plan.html")
    browser.get((tmp_path / "plan.html").as_uri())
    shown = [item.text for item in browser.find_elements("css selector", "#rules li")]
    assert ["today's layout breaks it" in text for text in shown] == [False, True]


def test_the_page_prices_backtracking(browser, tmp_path):
    from selenium.webdriver import Keys

    shop = srflp.load(ROOT / "examples/workshop.csv", backtracking=3)
    order = list(srflp.solve(shop, report=tmp_path / "plan.html").order)
    browser.get((tmp_path / "plan.html").as_uri())
    browser.find_element("css selector", f'#plan [data-facility="{order[0]}"]').send_keys(Keys.END)
    shown = float(browser.find_element("id", "verdict").get_attribute("data-cost"))
    assert shown == pytest.approx(shop.cost([*order[1:], order[0]]))
