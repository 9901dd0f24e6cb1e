"""The workbook of `bench inspect --save` reads back as it was, and takes corrections."""

from pathlib import Path

import numpy as np
import openpyxl
import pytest

import srflp
from tests.helpers import ROOT

WORKSHOP = ROOT / "examples/workshop.csv"
PLANNED = (
    "--clearance",
    "1.5",
    "--rules",
    ROOT / "examples/workshop-rules.csv",
    "--current",
    ROOT / "examples/workshop-today.txt",
)


@pytest.fixture(autouse=True)
def in_own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def read_back(instance):
    srflp.save(instance, "saved.xlsx")
    back = srflp.load("saved.xlsx", strict=True)
    for same in ("fingerprint", "rounding_mark", "names", "name", "clearance", "current"):
        assert getattr(back, same) == getattr(instance, same), same
    assert np.array_equal(back.lengths, instance.lengths)
    assert not [note for note in back.notes if "passed over" in note]
    return back


@pytest.mark.parametrize(
    "names",
    [
        None,
        ["30", "10", "2", "1", "20"],
        ["007", "07", "7", "7.0", "1e3"],
        ["From", "To", "Flow", "Total", "Length"],
        ["=1+1", "-", "#N/A", "NA", "TRUE"],
        ["first", "Rule", "# 1", "'a", 'a, "b"'],
        ["2024-01-02", "0:30", "1,200", "5%", "<&>"],
        ["a\x01b", "_x0041_", "A", "Säge", "旋盤"],
    ],
)
def test_awkward_names(names):
    flows = np.random.default_rng(0).integers(0, 4, (5, 5))
    flows[2] = flows[:, 2] = 0
    a, b, c, d, e = names or range(1, 6)
    rules = [("together", a, b, c), ("apart", a, e, 0.1 + 0.2), ("place", d, 4), ("before", a, b)]
    instance = srflp.Instance(
        [1, 2, 3, 4, 5], flows, names, name="=007", rules=rules, current=[2, 3, 1, 5, 4]
    )
    assert np.array_equal(read_back(instance).given_flows, instance.given_flows)


@pytest.mark.parametrize("reading", ["auto", "directed", "pattern"])
@pytest.mark.parametrize("shape", [np.array, np.tril, np.zeros_like, lambda flows: flows + flows.T])
def test_every_digit_and_direction(shape, reading):
    rng = np.random.default_rng(1)
    for values in (
        rng.random((7, 6)) * 10.0 ** rng.integers(-25, 25, (7, 6)),
        rng.integers(1, 9999, (7, 6)) / 1000,
    ):
        read_back(
            srflp.Instance(values[0], shape(values[1:]), clearance=values[1, 1], reading=reading)
        )


def test_sizes():
    sparse = np.zeros((2000, 2000))
    sparse[tuple(np.random.default_rng(2).integers(0, 2000, (2, 1500)))] = 3
    read_back(srflp.Instance(np.ones(2000), sparse))
    read_back(srflp.generate(100, density=1))
    read_back(srflp.Instance([2], [[0]]))
    with pytest.raises(srflp.InputError, match="too many for a workbook"):
        srflp.save(srflp.Instance(np.ones(1500), np.ones((1500, 1500))), "large.xlsx")


def corrected(bench, **sheets):
    assert bench("inspect", WORKSHOP, *PLANNED, "--save", "shop.xlsx", "--force").code == 0
    book = openpyxl.load_workbook("shop.xlsx")
    for title, cells in sheets.items():
        for where, value in cells.items():
            book[title][where] = value
    book.save("shop.xlsx")
    return "shop.xlsx"


def test_corrections_are_read(bench):
    path = corrected(
        bench,
        Facilities={"A10": "Kiln", "B10": "2,5", "C10": 1.5, "E1": "Width", "E2": 3},
        Flows={"C2": 61, "A30": "kiln", "B30": "Saw", "C30": 7},
        Rules={"A6": "together", "B6": "Kiln", "C6": "Saw", "D6": "Planer", "E6": "Router"},
        About={"B4": 2},
    )
    shop = srflp.load(path, strict=True)
    assert (shop.names[8], shop.lengths[8], shop.clearance, shop.current[:2]) == (
        "Kiln",
        2.5,
        2,
        (1, 9),
    )
    assert (shop.flows[0, 1], shop.flows[1, 8]) == (65, 7)
    assert len(list(shop.rules)[-1].facilities) == 4
    assert "Facilities!E1:E2" in shop.notes[-1]
    other = srflp.load(path, clearance=0, lengths=9, current="as-listed")
    assert (other.clearance, other.lengths.max(), other.current[1]) == (0, 9, 2)


@pytest.mark.parametrize(
    ("sheets", "cause"),
    [
        ({"Flows": {"B3": "Plner"}}, "cell B3: 'Plner' is not on the sheet 'Facilities'"),
        ({"Flows": {"B3": None}}, "cell B3: a flow needs both"),
        ({"Flows": {"C3": None}}, "cell C3: the flow is missing"),
        ({"Flows": {"C3": -1}}, "cell C3: the flow -1 is negative"),
        ({"Flows": {"C1": "Trips"}}, "headings From, To, Flow"),
        ({"Facilities": {"A4": "saw"}}, "cell A4: each facility needs a name of its own"),
        ({"Facilities": {"B4": None}}, "cell B4: the length 0"),
        ({"Facilities": {"C3": 1}}, "cell C3: give each facility a place"),
        ({"Rules": {"A2": "frist"}}, "row 2 of sheet 'Rules'"),
        ({"About": {"B4": "wide"}}, "cell B4: 'wide' is not a number"),
        ({"About": {"B2": "srflp workbook 2"}}, "this version reads 'srflp workbook 1'"),
    ],
)
def test_slips_are_named(bench, sheets, cause):
    with pytest.raises(srflp.InputError, match=cause):
        srflp.load(corrected(bench, **sheets))


def test_it_says_what_was_assumed():
    shop = srflp.load(WORKSHOP)
    shop.guesses = ("Column C holds the flows. If so, say --columns flow=C. Otherwise D",)
    read_back(shop)
    assert ("Assumed", "Column C holds the flows.") in openpyxl.load_workbook("saved.xlsx")[
        "About"
    ].values


def test_it_replaces_only_an_untouched_one(bench):
    for _ in range(2):
        assert bench("inspect", WORKSHOP, "--save", "shop.xlsx").code == 0
    assert "is an input" in bench("inspect", "shop.xlsx", "--save", "shop.xlsx", "--force").err
    before = Path(corrected(bench)).read_bytes()
    assert "--force" in bench("inspect", WORKSHOP, "--save", "shop.xlsx").err
    assert Path("shop.xlsx").read_bytes() == before
    assert "must end in .xlsx" in bench("inspect", WORKSHOP, "--save", "shop.csv").err


def test_the_stored_one_opens(bench):
    (saved,) = bench("inspect", ROOT / "tests/stored/workbook-1.xlsx", "--strict", "--json").objects
    (original,) = bench("inspect", WORKSHOP, *PLANNED, "--json").objects
    assert saved["fingerprint"] == original["fingerprint"]
