"""Today's layout with positions, machines that come and go, and what marks one as fixed."""

import json
from fractions import Fraction
from pathlib import Path

import pandas as pd
import pytest

import srflp
from tests.helpers import ROOT

CHART = [
    "Trips per week,Saw,Lathe,Kiln,Paint,Length (m)",
    "Saw,,5,1,,2",
    "Lathe,,,4,,4",
    "Kiln,,,,3,1.2",
    "Paint,,,,,3",
]
# Lathe from 1 to 5, Saw from 5.1 to 7.1, Paint from 10 to 13, and Kiln from 13 to 14.2.
CENTRES = {"Lathe": 3, "Saw": 6.1, "Paint": 11.5, "Kiln": 13.6}
STANDING = ((1, 0, 3, 2), ["0", "1/10", "29/10", "0", "0"], 1)


@pytest.fixture(autouse=True)
def shop(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write("shop.csv", *CHART)


def write(name, *lines):
    Path(name).write_text("\n".join(lines), encoding="utf-8")
    return name


def load(text, **how):
    return srflp.load("shop.csv", current=write("today.csv", *text.split("|")), **how)


def standing(instance):
    order, free = instance.today.arrangement
    return order, list(map(str, free)), instance.today.start


@pytest.mark.parametrize(
    "text",
    [
        "Machine,Centre|Saw,6.1|Lathe,3|Kiln,13.6|Paint,11.5",
        "Hall 2||Gerät;Left edge (m)|Saw;5,1|Lathe;1|Kiln;13|Paint;10|Total;29,1",
        "Name,End [mm]|Saw,7100|Lathe,5000|Kiln,14200|Paint,13000",
        "Name,Start|Saw,510 cm|Lathe,100 cm|Kiln,1300 cm|Paint,1000 cm",
        "Place,Name,Start,End|2,Saw,5.1,7.1|1,Lathe,1,5|4,Kiln,13,14.2|3,Paint,10,13",
        "Machine Position|Saw 6.1|Lathe 3|Kiln 13.6|Paint 11.5",  # As left edges they overlap.
        "Machine,x|Saw,5.1|Lathe,1|Kiln,13|Paint,10|# a remark, with a comma",
    ],
)
def test_positions(text):
    instance = load(text)
    assert standing(instance) == STANDING
    assert bool(instance.guesses) == (",x|" in text)


def test_positions_in_python_and_in_a_later_sheet():
    with pd.ExcelWriter("today.xlsx") as book:
        pd.DataFrame({"About": ["Hall 2"]}).to_excel(book, sheet_name="About")
        pd.Series(CENTRES, name="Center").to_excel(book, sheet_name="Today")
    for current in (CENTRES, pd.Series(CENTRES), "today.xlsx"):
        assert standing(srflp.load("shop.csv", current=current, strict=True)) == STANDING
    for order in (pd.Series(list(CENTRES)), pd.Series([2, 1, 4, 3], index=[3, 1, 2, 0])):
        assert srflp.load("shop.csv", current=order).current == (2, 1, 4, 3)
    with pytest.raises(srflp.InputError, match="centre of 'Saw' must be a number"):
        srflp.load("shop.csv", current=CENTRES | {"Saw": float("nan")})


@pytest.mark.parametrize(
    ("numbers", "free", "guess"),
    [
        ("1 2 3 4", 0, ""),
        ("1 2 4 5", 0, ""),
        ("10 20 30 40", 0, "place. If so, say so with the heading 'Place'"),
        ("1 6 11 17", 7, "heading 'Left edge'. Otherwise head it 'Centre'"),
    ],
)
def test_a_bare_heading_is_what_its_numbers_allow(numbers, free, guess):
    rows = zip(CENTRES, numbers.split(), strict=True)
    instance = load("|".join(["Name,Position", *map(",".join, rows)]))
    assert (instance.current, float(sum(instance.today.stretches))) == ((2, 1, 4, 3), free)
    assert [guess in own for own in instance.guesses] == [True] * bool(guess)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("Name,Centre|Saw,5|Lathe,3|Kiln,13.6|Paint,11.5", "'Lathe' and 'Saw' overlap by 1"),
        ("Name,x|Saw,5|Lathe,3|Kiln,13.6|Paint,11.5", "no reading of 'x' fits"),
        ("Name,Centre|Saw,6100|Lathe,3000|Kiln,13600|Paint,11500", "another unit"),
        ("Name,Centre|Saw,3|Lathe,3|Kiln,13.6|Paint,11.5", "of its own; see 'Saw', 'Lathe'"),
        ("Name,Centre|Saw,soon|Lathe,3|Kiln,13.6|Paint,11.5", "'soon' is not a number"),
        ("Name,Centre|Swa,6.1|Lathe,3|Kiln,13.6|Paint,11.5", "did you mean 'Saw'"),
        ("Saw|Lathe|Kiln|Paint booth", "did you mean 'Paint'"),
        ("Saw|Lathe|Kiln|Paint|Drill|drill", "twice"),
        ("Saw|Drill|Press|Oven", "only 1 of its 4 names"),
        ("1|2|3", "'Paint' is missing"),
    ],
)
def test_faults_are_named(text, cause):
    with pytest.raises(srflp.InputError, match=cause):
        load(text)


def test_a_name_that_starts_like_a_comment():
    write("shop.csv", *(line.replace("Saw", "#1 Saw") for line in CHART))
    assert standing(load("Name,Centre|#1 Saw,6.1|Lathe,3|Kiln,13.6|Paint,11.5")) == STANDING


def test_an_unlikely_unit_is_a_guess():
    feet = "Name,Centre|Saw,20|Lathe,9.8|Kiln,44.6|Paint,37.7"
    assert "lengths' unit" in load(feet).guesses[0]
    assert load(feet.replace("Centre", "Centre (m)")).guesses == ()


def test_places_serve_where_positions_do_not_fit():
    text = "Place,Name,Centre|2,Saw,6.1|1,Lathe,3|4,Kiln,13.6|3,Paint,11.5"
    instance = load(text, clearance=0.5)
    assert (instance.current, instance.today.stretches) == ((2, 1, 4, 3), [])
    assert "less than the clearance" in " ".join(instance.notes)


def test_machines_come_and_go():
    placed = load("Name,Start,End|Drill,0,1|Lathe,1,5|Press,6,9|Saw,10,12|Kiln,,")
    assert standing(placed) == ((1, 0, 2, 3), ["1", "5", "0", "0", "0"], 0)
    assert (placed.today.new, placed.today.gone, placed.guesses) == ({2, 3}, ("Drill", "Press"), ())
    sized = load("Place,Name,Length|1,Saw,2|2,Press,2.5|3,Lathe,4|4,Kiln,1.2", clearance=1)
    assert (sized.today.stretches, sized.guesses) == ([Fraction("3.5")], ())
    listed = srflp.load("shop.csv", current=["Saw", "Press", "Lathe", "Kiln"])
    assert (listed.today.stretches, listed.today.new) == ([], {3})
    assert "closed up where 'Press' stood" in listed.guesses[0]
    assert [note.split()[0] for note in listed.notes] == ["'Paint'", "'Press'"]
    again = listed.with_current("as-listed")
    assert again.notes == again.guesses == ()
    shown = str(srflp.inspect("shop.csv", current="today.csv"))
    assert "2.5 before Lathe" in shown and "'Paint' is not in" in shown and "it goes" in shown


@pytest.mark.parametrize(
    ("heading", "cells"),
    [
        ("Fixed", ",,x,x"),
        ("Locked?", "0,0,1,1"),
        ("Can move", "yes,Y,no,only by crane"),
        ("Movable", "x,x,,"),
        ("Anchored", "FALSE,no,TRUE,yes"),
    ],
)
def test_a_fixed_column_is_a_guess_until_rules_settle_it(heading, cells):
    cells = [heading, *cells.split(",")]
    write("marked.csv", *map(",".join, zip(CHART, cells, strict=True)))
    rows = ["Machine,Length,Start", "Saw,2,0", "Lathe,4,2", "Kiln,1.2,6", "Paint,3,8"]
    write("machines.csv", *map(",".join, zip(rows, cells, strict=True)))
    rules = ["stay,Kiln", "stay,Paint"]
    for source, how in (
        ("marked.csv", {}),
        ("shop.csv", {"lengths": "machines.csv"}),
        ("shop.csv", {"current": "machines.csv"}),
        ("shop.csv", {"current": "machines.csv", "lengths": "machines.csv"}),
    ):
        instance = srflp.load(source, **how)
        (guess,) = instance.guesses
        assert "say --rule stay,Kiln --rule stay,Paint" in guess and instance.n == 4
        assert ("may hold today's" in " ".join(instance.notes)) == (list(how) == ["lengths"])
        assert srflp.load(source, rules=rules, **how).guesses == ()
    srflp.save(instance, "saved.xlsx")
    assert "--rule stay,Kiln --rule stay,Paint" in srflp.load("saved.xlsx").guesses[0]


@pytest.mark.parametrize(
    ("heading", "unit"),
    [("Trips per week", "trips/week"), ("Flow (kg/day)", "kg/day"), ("Flow (2024)", None)],
)
def test_the_unit_of_flow(heading, unit):
    instance = srflp.load(write("list.csv", f"From,To,{heading}", "A,B,3", "B,C,5"))
    assert instance.units.get("flow") == unit


@pytest.mark.parametrize("name", ["saved.xlsx", "saved.json"])
@pytest.mark.parametrize(
    "current",
    [
        CENTRES,
        {"Drill": -1, "Saw": 1 / 3 + 2, "Lathe": 7, "Kiln": 20, "Press": 25},
        ["Kiln", "Saw"],
    ],
)
def test_saving_loses_nothing(name, current):
    rules = write("rules.csv", "Rule,A,B,Why", "stay,Saw,,On a pit", "apart,Paint,Kiln,Fire")
    instance = srflp.load("shop.csv", rules=rules, current=current)
    srflp.save(instance, name)
    back = srflp.load(name, strict=True)
    assert (back.today, back.fingerprint) == (instance.today, instance.fingerprint)
    assert back.units == {"length": "m", "flow": "trips/week"}
    notes = [back.rule_notes[rule.row(back.names)] for rule in back.rules]
    assert notes == ["On a pit", "Fire"]


def test_damaged_positions_in_json_are_refused():
    srflp.save(srflp.load("shop.csv", current=CENTRES), "shop.json")
    content = json.loads(Path("shop.json").read_text())
    for damage in ({"order": [1, 1, 2, 3]}, {"left_edges": [1]}, {"ends": ["far"]}, {"gone": 1}):
        write("bad.json", json.dumps(content | {"today": content["today"] | damage}))
        with pytest.raises(srflp.InputError, match=r"'today' needs|not a number"):
            srflp.load("bad.json")


@pytest.mark.parametrize("name", ["instance-3-today.json", "workbook-1-today.xlsx"])
def test_the_stored_ones_open(name):
    assert standing(srflp.load(ROOT / "tests/stored" / name, strict=True)) == STANDING
