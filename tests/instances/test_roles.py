"""A reading is right, or says that it guesses, or is refused; and our advice leads to the right one."""

import csv
import random
import re
import shlex
from collections import Counter
from datetime import datetime, timedelta
from itertools import pairwise

import numpy as np
import pytest

import srflp

MACHINES = ["Saw", "Lathe", "Mill", "Drill", "Paint", "Pack"]
HEADINGS = {
    "from": ["From", "Source", "From machine", "Giver"],
    "to": ["To", "Target", "To machine", "Taker"],
    "flow": ["Flow", "Trips per day", "Qty", "Annual production", "Moves (est.)", "Zorb", "Takt"],
    "part": ["Part", "Work order", "Case ID", "Widget"],
    "step": ["Step", "Op no", "Operation Seq No", "Quux"],
    "name": ["Machine", "Work center", "Resource", "Asset"],
    "route": ["Route", "Sequence", "Way"],
    "length": ["Length", "Length (m)", "Machine length", "Span"],
}
DISTRACTORS = [
    *("Weight (kg)", "Volume", "Flow #", "Pallet", "Cost", "Distance", "Setup (min)", "Run time"),
    *("ID", "Position", "Order", "Stage", "Operation", "Department", "Width", "Size", "Notes"),
    *("Blarg", "Foo bar", "Count", "Date", "Lot", "Line", "Value", "Priority", "Unit"),
]


def flows_of(instance):
    names = instance.labels
    return {
        frozenset((names[i], names[j])): instance.flows[i, j]
        for i, j in np.argwhere(instance.flows)
    }


def random_table(rng, kind):
    """Its rows by role, and the flows that they mean."""
    paths = [rng.sample(MACHINES, rng.randint(2, 5)) for _ in range(5)]
    volumes = rng.sample(range(11, 900), 5)
    moves = [
        (a, b, own) for path, own in zip(paths, volumes, strict=True) for a, b in pairwise(path)
    ]
    flows = Counter()
    for a, b, volume in moves:
        flows[frozenset((a, b))] += 1 if kind == "log" else volume
    if kind == "log":
        return [{"from": a, "to": b} for a, b, _ in moves] * 2, {k: 2 * v for k, v in flows.items()}
    if kind == "list":
        return [
            dict(zip(("from", "to", "flow"), (*sorted(k), v), strict=True))
            for k, v in flows.items()
        ], flows
    parts = [{"part": f"P{at}", "flow": volume} for at, volume in enumerate(volumes)]
    if kind == "routes":
        return [own | {"route": " > ".join(p)} for own, p in zip(parts, paths, strict=True)], flows
    rows = [
        own | {"name": machine, "step": 10 * at}
        for own, path in zip(parts, paths, strict=True)
        for at, machine in enumerate(path, 1)
    ]
    return rng.sample(rows, len(rows)), flows


def write(path, rng, rows):
    """With up to three distracting columns, anywhere. Returns each role's heading."""
    at = rng.randrange(4)
    headed = {role: rng.choice(HEADINGS[role]) for role in rows[0]}
    headed |= {role: HEADINGS[role][at] for role in ("from", "to") if role in headed}
    columns = [[heading, *(row[role] for row in rows)] for role, heading in headed.items()]
    for heading in rng.sample(DISTRACTORS, rng.randint(0, 3)):
        by_part = {row.get("part"): rng.randint(1, 99) for row in rows}
        cells = rng.choice(
            [
                [rng.randint(1, 99) for _ in rows],
                [by_part[row.get("part")] for row in rows],
                [round(rng.random() * 9, 2) for _ in rows],
                list(range(1, len(rows) + 1)),
                [rng.choice(["red", "blue", "Bend 90 deg", "green"]) for _ in rows],
                [f"0:{rng.randint(10, 59)}" for _ in rows],
            ]
        )
        columns.insert(rng.randint(0, len(columns)), [heading, *cells])
    with path.open("w", newline="") as file:
        csv.writer(file).writerows(zip(*columns, strict=True))
    return headed


@pytest.mark.parametrize("kind", ["list", "routes", "steps"])
def test_distracting_columns_never_mislead_in_silence(kind, tmp_path):
    outcomes, path = Counter(), tmp_path / "table.csv"
    for seed in range(150):
        rows, flows = random_table(rng := random.Random(seed), kind)
        headed = write(path, rng, rows)
        try:
            read = srflp.inspect(path)
            outcomes["guess" if read.guesses else "sure"] += 1
            assert read.guesses or flows_of(read.instance) == flows, path.read_text()
        except srflp.InputError:
            outcomes["refused"] += 1
        assert flows_of(srflp.load(path, columns=headed, strict=True)) == flows, path.read_text()
    assert outcomes["sure"] > 10 < outcomes["guess"]


def test_distracting_columns_beside_lengths(tmp_path):
    (tmp_path / "flows.csv").write_text(
        "From,To,Flow\n" + "\n".join(f"{a},{b},3" for a, b in pairwise(MACHINES))
    )
    path, sure = tmp_path / "lengths.csv", 0
    for seed in range(150):
        lengths = (rng := random.Random(seed)).sample(range(2, 40), 6)
        write(path, rng, [{"name": a, "length": b} for a, b in zip(MACHINES, lengths, strict=True)])
        try:
            read = srflp.inspect(tmp_path / "flows.csv", lengths=path)
        except srflp.InputError:
            continue
        sure += not read.guesses
        assert read.guesses or read.instance.lengths.tolist() == lengths, path.read_text()
    assert sure > 30


def advice(text):
    """The first flag that a guess or a question names."""
    return shlex.split(
        re.search(r"--[a-z-]+[ =](?:'[^']*'|[^\s.;,]+)", text.split(".csv: ")[-1])[0]
    )


STEPS = "Part,Machine,{},Qty\nP,Mill,{},5\nP,Saw,{},5\nP,Pack,{},5\n"
LINE = {frozenset(("Saw", "Mill")): 5, frozenset(("Mill", "Pack")): 5}


@pytest.mark.parametrize(
    "text",
    [
        "Flow #,From,To,Qty per day\n1,Saw,Mill,5\n2,Mill,Pack,5\n",
        "Part,Route,Volume,Weight (kg),Unit cost\nFlange,Saw > Mill > Pack,5,0.4,3\n",
        "Work order,Operation,Machine,Qty\nW,Cut 900,Saw,5\nW,Mill 20,Mill,5\nW,Box 1,Pack,5\n",
        "Part,Machine,Run time,Qty\nP,Saw,0:30,5\nP,Mill,0:05,5\nP,Pack,0:10,5\n",
        STEPS.format("Step", "OP20", "OP10", "OP30"),
        STEPS.format(
            "Timestamp", "2025-03-03T08:30:00Z", "2025-03-03T09:00:00+01:00", "2025-03-03T09:00:00Z"
        ),
        STEPS.format("Start", "02.04.2025 08:00", "03.03.2025 08:00", "01.05.2025 08:00"),
        STEPS.format("Start", "3/13/2025 1:00 PM", "3/13/2025 9:00 AM", "4/1/2025 8:00 AM"),
        STEPS.format("Date", "4 March 2025", "28 February 2025", "1 April 2025"),
        STEPS.format("Time", *(f"Mon Mar 03 {t}:00 2025" for t in ("09:00", "08:00", "10:00"))),
        "Job,Machine,Date,Time,Qty\nJ,Mill,2025-03-03,9:00,5\nJ,Saw,2025-03-03,8:00,5\nJ,Pack,2025-03-04,7:00,5\n",
        "case:concept:name,concept:name,time:timestamp,Qty\n7,Mill,2025-03-04,5\n7,Saw,2025-03-03,5\n7,Pack,2025-03-05,5\n",
        '"","V1","V2","weight"\n"1",Saw,Mill,2\n"2",Mill,Pack,1\n"3",Saw,Mill,3\n"4",Mill,Pack,4\n',
        "level_0,level_1,0\nSaw,Mill,5\nMill,Pack,5\n",
    ],
)
def test_plain_tables_are_sure(text, tmp_path):
    (tmp_path / "t.csv").write_text(text)
    assert flows_of(srflp.load(tmp_path / "t.csv", strict=True)) == LINE


@pytest.mark.parametrize(
    "text",
    [
        "From,To,Trips,Zorb\nSaw,Mill,5,1.5\nMill,Pack,5,8\n",
        "From,To,Trips,Qty,Id\nSaw,Mill,5,1.5,7\nMill,Pack,5,8,9\n",
        "Giver,Taker,Flow\nSaw,Mill,5\nMill,Pack,5\n",
        "Part,Route,Volume\nP,Saw-Mill-Pack,5\n",
        "Part,Route,Volume\nP,Saw (2) > Mill (4 min) > Pack (1),5\n",
        "Part,Route,Weight (kg),Made\nP,Saw > Mill > Pack,0.4,5\n",
        STEPS.format("Operation Seq No", 20, 10, 30),
        STEPS.format("Date", "2025-03-04", "2025-03-03", "2025-03-04"),
        STEPS.format("Start", "02/04/2025", "03/03/2025", "01/05/2025"),
    ],
)
def test_our_advice_leads_to_the_right_reading(text, bench, tmp_path):
    (path := tmp_path / "t.csv").write_text(text)
    code, _, err = bench("inspect", path, "--strict")
    assert code == 2
    settled = bench("inspect", path, "--strict", *advice(err), "--json").objects[0]
    assert dict(zip(settled["names"], settled["total_flows"], strict=True)) == {
        "Saw": 5,
        "Mill": 10,
        "Pack": 5,
    }


@pytest.mark.parametrize(
    "text, cause",
    [
        ("Part,Route,Qty\nP,Saw > Lathe/Mill,5\nQ,Saw > Mill,2\n", "B2.*alternative machines"),
        ("Part,Machine,Qty\nP,Saw,5\nP,Lathe or Mill,5\nQ,Saw,2\nQ,Mill,2\n", "B3.*alternative"),
        (STEPS.format("Step", 10, 10, 20), "C3.*alternative machines"),
        ("From,To,Qty,Unit\nSaw,Mill,5,kg\nMill,Pack,2,pallets\n", "D3.*mixed units"),
        ("Dept 1,Dept 2,Rating\nSaw,Mill,A\nMill,Pack,X\n", "--scores"),
        (STEPS.format("Start", "2025-03-03", "2025-03-33", "2025-03-04"), "C3.*no time"),
    ],
)
def test_refusals_name_the_cell_and_the_cause(text, cause, tmp_path):
    (tmp_path / "t.csv").write_text(text)
    with pytest.raises(srflp.InputError, match=cause):
        srflp.load(tmp_path / "t.csv")


@pytest.mark.parametrize("heading", ["Timestamp", "Start", "Step"])
def test_tied_times_are_a_guess_unless_the_rows_are_in_order(heading, tmp_path):
    early, late = "2025-03-03 08:00", "2025-03-03 09:00"
    (path := tmp_path / "t.csv").write_text(STEPS.format(heading, late, early, late))
    (guess,) = srflp.load(path).guesses
    assert "the same time, as in C4" in guess
    path.write_text(STEPS.format(heading, early, late, late))
    assert not srflp.load(path).guesses


def test_a_relationship_chart_as_a_list_of_pairs(tmp_path):
    (tmp_path / "t.csv").write_text("Dept 1,Dept 2,Rating\nSaw,Mill,A\nMill,Pack,E\nSaw,Pack,X\n")
    instance = srflp.load(tmp_path / "t.csv", scores="A=5,E=5", strict=True)
    assert flows_of(instance) == LINE
    assert [rule.row(instance.names) for rule in instance.rules] == [("apart", "Saw", "Pack")]


def test_a_log_in_any_order_is_sorted_by_its_time_stamps(tmp_path):
    rng, start = random.Random(0), datetime(2025, 3, 9)
    for form in ("%d/%m/%Y %H:%M", "%m/%d/%y %I:%M %p", "%Y/%m/%d %H:%M:%S.000", "%d-%b-%Y %H:%M"):
        times = [(start + timedelta(hours=37 * at)).strftime(form) for at in range(6)]
        rows = [f"P,{machine},{time},1" for machine, time in zip(MACHINES, times, strict=True)]
        (tmp_path / "t.csv").write_text("\n".join(["Case,Station,Start,Qty", *rng.sample(rows, 6)]))
        read = flows_of(srflp.load(tmp_path / "t.csv", strict=True))
        assert read == dict.fromkeys(map(frozenset, pairwise(MACHINES)), 1)


@pytest.mark.parametrize(
    "heading, room, guesses", [("Priority", (), 0), ("Zorb", (3,), 1), ("Gap", (3,), 0)]
)
def test_a_rule_s_number_is_its_room_only_under_a_fitting_heading(heading, room, guesses, tmp_path):
    (tmp_path / "r.csv").write_text(f"Rule,Machine 1,Machine 2,{heading}\napart,1,2,3\n")
    read = srflp.inspect("gap7", rules=tmp_path / "r.csv")
    assert [rule.row(None)[3:] for rule in read.instance.rules] == [room]
    assert len(read.guesses) == guesses


def test_today_s_positions_are_never_dropped_in_silence(tmp_path):
    rows = [f"{7 - at},{at + 1},{3 * (7 - at)}" for at in range(7)]
    (path := tmp_path / "today.csv").write_text("\n".join(["Place,Machine,Left edge", *rows]))
    assert "Left edge" in " ".join(srflp.load("gap7", current=path).notes)
    path.write_text(path.read_text().replace(",21", ",0"))
    with pytest.raises(srflp.InputError, match="different orders"):
        srflp.load("gap7", current=path)
