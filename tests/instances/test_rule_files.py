import csv

import numpy as np
import openpyxl
import pytest

import srflp
from tests.helpers import ROOT, SHARED, needs_shared, public, seeded

WORKSHOP = ROOT / "examples/workshop.csv"
RULES = [
    ("first", "Timber store"),
    ("directly-before", "Saw", "Planer"),
    ("apart", "Sander", "Dispatch", 7.5),
]
TODAY = ["Dispatch", "Saw", "Planer", "Router", "Sander", "Assembly", "Spray booth", "Timber store"]
CHART = (
    ",Saw,Kiln,Paint,Store,Length\nSaw,-,A,O,U,3\nKiln,,-,X (2),e,4\nPaint,,,-,I,5\nStore,,,,-,6\n"
)


@pytest.fixture
def file(tmp_path):
    def write(text, name="file.csv"):
        (tmp_path / name).write_text(text, encoding="utf-8")
        return tmp_path / name

    return write


@pytest.mark.parametrize(
    "text",
    [
        "first,Timber store\ndirectly-before,Saw,Planer\napart,Sander,Dispatch,7.5\n",
        "Our rules\n\nRule;A;B;Room;Note\nApart;dispatch;SANDER;7,5;dust\nFirst;1;;;door\nDirectly before;Saw;Planer;;\n",
        "# doors\nfirst 'Timber store'\ndirectly_before Saw Planer\napart Sander Dispatch 7.5\nfirst 1",
        'why,room,other,facility,rule\n"two\nlines",,,1,first\n,,3,2,directly-before\n,7.5,8,5,apart',
        "first\tTimber  store\t\t\ndirectly-before\t2\t3\t\napart\t5\t8\t7.50\n",
    ],
)
def test_rule_tables(file, text):
    assert (
        srflp.load(WORKSHOP, rules=file(text)).fingerprint
        == srflp.load(WORKSHOP, rules=RULES).fingerprint
    )


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("first,Saw\nbefor,Saw,Planer", "line 2.*did you mean 'before'"),
        ("frist Saw", "did you mean 'first'"),
        ("first,Sandr", "did you mean 'Sander'"),
        ("before,Saw", "expected the form"),
        ("first,Saw,Planer", "expected the form"),
        ("place,Saw,9", "from 1 to 8"),
        ("apart,Saw,Planer,-1", "from 0 up"),
        ("apart,Saw,Planer,Router", "not a number"),
        ("together,Saw,saw", "twice"),
        ("1 1 0\n0 3\n", "ask for 4 numbers"),
        ("1 0 0\n8 3\n", "the pair '8 3'"),
    ],
)
def test_faulty_rules_name_their_cause(file, text, cause):
    with pytest.raises(srflp.InputError, match=cause):
        srflp.load(WORKSHOP, rules=file(text))


def test_rules_in_a_sheet_and_in_json(tmp_path):
    book = openpyxl.Workbook()
    for row in csv.reader(WORKSHOP.read_text().splitlines()):
        book.active.append(row)
    sheet = book.create_sheet("Rules")
    for row in [("rule", "facility", "other", "room"), *RULES]:
        sheet.append(row)
    book.save(tmp_path / "plant.xlsx")
    instance = srflp.load(tmp_path / "plant.xlsx")
    srflp.save(instance, tmp_path / "plant.json")
    for own in (
        srflp.load(tmp_path / "plant.json"),
        srflp.load(WORKSHOP, rules=tmp_path / "plant.xlsx"),
    ):
        assert (
            own.fingerprint == instance.fingerprint == srflp.load(WORKSHOP, rules=RULES).fingerprint
        )
    assert (
        instance.without_rules().fingerprint
        == srflp.load(WORKSHOP).fingerprint
        != instance.fingerprint
    )
    with pytest.raises(srflp.InputError, match="cannot hold rules"):
        srflp.save(instance, tmp_path / "plant.txt")


def test_names_that_are_numbers_are_never_taken_for_places_in_the_list():
    instance = srflp.Instance([1, 2, 3], np.ones((3, 3)), ["2", "30", "1"])
    assert srflp.solve(instance, rules=["first,1"]).names[0] == "1"
    for rule, cause in ((("first", 1), "another's number"), ("first,3", "no facility")):
        with pytest.raises(srflp.InputError, match=cause):
            instance.with_rules([rule])


def test_a_contradiction_is_found_among_many_rules():
    harmless = [("before", f, f + 20) for f in range(10, 30)]
    late = [("directly-before", 1, 2), ("directly-before", 2, 3), ("together", 1, 3)]
    with pytest.raises(srflp.InputError, match="these 3 rules contradict"):
        seeded(0, 60).with_rules(harmless + late)


def test_a_relationship_chart_needs_scores(file):
    with pytest.raises(srflp.InputError, match="--scores A=16"):
        srflp.load(file(CHART))
    instance = srflp.load(file(CHART), scores="A=16,E=8,I=4,O=2,U=0")
    assert instance.flows[np.triu_indices(4, 1)].tolist() == [16, 2, 0, 0, 8, 4]
    assert instance.rules.canonical() == [["apart", 2, 3]]
    for text, scores, cause in (
        (CHART, {"A": 4, "E": 3, "I": 2}, "holds O"),
        (CHART.replace(",e,", ",Q,"), "A=4,I=2,O=1", "must be A, E"),
        (CHART.replace("Kiln,,", "Kiln,I,"), "A=4,E=3,I=2,O=1", "two flows"),
    ):
        with pytest.raises(srflp.InputError, match=cause):
            srflp.load(file(text), scores=scores)


@pytest.mark.parametrize(
    "text",
    [
        "\n".join(TODAY),
        "Machine\n" + "\n".join(TODAY).upper() + "\n\n",
        ", ".join(TODAY),
        "8 2 3 4 5 6 7 1",
        "Name;Place\n" + "\n".join(f"{name};{TODAY.index(name) + 1}" for name in sorted(TODAY)),
    ],
)
def test_todays_order(file, text):
    assert srflp.load(WORKSHOP, current=file(text)).current == (8, 2, 3, 4, 5, 6, 7, 1)


@pytest.mark.parametrize(
    ("names", "cause"),
    [
        (TODAY[5:], "only 3 of its 3 names.*'Saw' is missing"),
        ([*TODAY, "saw"], "twice"),
        (["Dispach", *TODAY[1:]], "did you mean"),
    ],
)
def test_a_faulty_order_names_its_cause(file, names, cause):
    with pytest.raises(srflp.InputError, match=cause):
        srflp.load(WORKSHOP, current=file("\n".join(names)))


@needs_shared
def test_the_published_cases_are_proved(tmp_path):
    for case in csv.DictReader((SHARED / "rules/optima.csv").read_text().splitlines()):
        path = SHARED / "rules" / case["rules"]
        result = srflp.solve(
            public(case["instance"]), rules=path, certificate=tmp_path / "proof", threads=1
        )
        assert (result.upper_bound, result.published) == (float(case["optimum"]), None)
        instance = srflp.load(SHARED / "instances" / case["instance"], rules=path)
        assert srflp.verify(instance, tmp_path / "proof").optimal
