"""A chart is read for sure, or with a guess that its flag settles, or is refused with a way on."""

import random
import re
import shlex

import pytest

import srflp
from tests.instances.saving import content, delimited, xlsx

NAMES = ["Cut", "Bend", "Weld", "Box"]
CHART = ",Cut,Bend,Weld,Box\nCut,,7,2,\nBend,,,9,1\nWeld,3,,,8\nBox,,,,\n"
FLOWS = {("bend", "cut"): 7, ("cut", "weld"): 5, ("bend", "weld"): 9, ("bend", "box"): 1}
FLOWS["box", "weld"] = 8
ADDS_UP = ",Cut,Bend,Weld,Box\nCut,,2,4,6\nBend,2,,7,9\nWeld,4,7,,11\nBox,6,9,11,\n"


def beside(*cells, chart=CHART):
    return "".join(f"{a},{b}\n" for a, b in zip(chart.splitlines(), cells, strict=True))


def confirming(guess):
    flag, value = shlex.split(re.search(r"If so, say (.*?)\. Otherwise", guess)[1])
    return {flag.removeprefix("--").removeprefix("input-"): value}


def pivot(blank, flow=""):
    rows = [[*line.split(","), ""] for line in CHART.splitlines()]
    rows[0][-1], rows[1][-1] = blank, flow
    return xlsx(Pivot=[["Sum of Trips", "Column Labels"], *rows, [blank]])


SURE = {
    "plain": CHART,
    "a title and a note": "Trips in May\n\n" + CHART + "Counted by the early shift\n",
    "named totals": beside("Total", 9, 10, 11, 0) + "Total,3,7,11,9,30\n",
    "lengths": beside("Length (m)", 2, 3, 5, 4),
    "remarks": beside("Supervisor", "Ann", "Bo", "Cy", "Di"),
    "a listed heading": beside("Area (m2)", 2, 3, 5, 4),
    "a pivot's blank": pivot("(blank)"),
    "a German pivot's blank": pivot("(Leer)", 0),
    "marks on another sheet": xlsx(
        Flows=[line.split(",") for line in CHART.splitlines()],
        Parts=[["Part", *NAMES], ["Lid", "x", "", "x"], ["Pan", "", "x", "", "x"]],
    ),
}


@pytest.mark.parametrize("kind", SURE)
def test_ordinary_charts_get_no_guess(kind, write):
    reading = srflp.inspect(write(SURE[kind]), lengths=1)
    assert (reading.instance.n, content(reading.instance)[1], reading.guesses) == (4, FLOWS, ())


GUESSED = {
    "a total without a name": (beside("", 9, 10, 11, 0), "for a total", 4),
    "a total in Finnish": (beside("Kaikki", 9, 10, 11, 0) + "Kaikki,3,7,11,9,30\n", "a total", 4),
    "a stale total in Finnish": (beside("Kaikki", 9, 12, 11, 0) + "Kaikki,3,7,1,9,30\n", "a facility", 5),
    "part of a heading": (beside("Paint area", 0, 4, 0, 0), "passed over", 4),
    "part of a length's heading": (beside("Cut length", 0, 4, 0, 0), "passed over", 4),
    "only a column": (beside("Teho", 0, 4, 0, 2), "it has no row", 5),
    "an empty row": (CHART + "Oven\n", "passed over", 4),
    "averages": (beside("Average", 3, 3, 4, 0) + "Average,1,2,3,2,\n", "a facility", 5),
    "alike names": (CHART.replace("Weld,3", "Weld.,3"), "'Weld' for 'Weld.'", 4),
    "a caption": ("Distance between machines\n" + CHART, "though it is headed", 4),
    "no diagonal": ("1,2,3,4,5\n" * 3 + "4,2,0,1,1\n" * 2, "a matrix", 5),
    "thousands": (CHART.replace("7", "1.700"), "taken for 1.7", 4),
    "rounding": (",A,B,C\nA,0,0.333,2\nB,0.334,0,1\nC,2,1,0\n", "rounding", 3),
    "near symmetry": (",A,B,C\nA,0,100,2\nB,101,0,1\nC,2,1,0\n", "nearly symmetric", 3),
}  # fmt: skip


@pytest.mark.parametrize("kind", GUESSED)
def test_a_guess_is_settled_by_its_flag(kind, write):
    data, assumed, n = GUESSED[kind]
    reading = srflp.inspect(path := write(data), lengths=1)
    (guess,) = reading.guesses
    assert (assumed in guess, reading.instance.n) == (True, n)
    settled = srflp.inspect(path, lengths=1, **confirming(guess))
    assert (content(settled.instance), settled.guesses) == (content(reading.instance), ())


def test_a_facility_with_a_length_is_no_total_though_its_flows_add_up(write):
    reading = srflp.inspect(write(beside("Length", 2, 3, 1, 4, chart=ADDS_UP)))
    assert (list(reading.instance.labels), reading.guesses) == (NAMES, ())
    reading = srflp.inspect(write(ADDS_UP + "Length,2,3,1,4\n"))
    assert (list(reading.instance.labels), reading.guesses) == (NAMES, ())
    (guess,) = srflp.inspect(write(ADDS_UP), lengths=1).guesses
    assert "a row, a column and a length" in guess
    assert srflp.load(write(ADDS_UP), lengths=dict.fromkeys(NAMES, 1)).n == 4


def test_a_pivot_s_blank_with_flows_is_refused(write):
    with pytest.raises(srflp.InputError, match="F3: a flow needs a facility at each end"):
        srflp.load(write(pivot("(blank)", 5)), lengths=1)


@pytest.mark.parametrize("chart", [beside("Total", 9, 10, 11, 0), CHART + "Total,3,7,11,9\n"])
def test_a_flow_that_is_no_number_is_named_before_its_total(chart, write):
    with pytest.raises(srflp.InputError, match="C2: '#REF!' is not a number"):
        srflp.load(write(chart.replace("7", "#REF!", 1)), lengths=1)


INCIDENCE = [
    "Product,Demand,Cut,Bend,Weld\nLid,40,x,,x\nPan,25,,x,x\n",
    "Part no,Description,M1,M2,M3,M4\n101,Lid,1,0,1,0\n102,Pan,0,1,1,0\n103,Cup,1,0,0,1\n",
    ",P1,P2,P3\nM1,0,1,1\nM2,1,0,0\nM3,1,1,0\n",
    "Machine,Lid,Pan,Cup,Jug\nCut,✓,,✓,\nBend,,✓,,✓\nWeld,✓,✓,,\n",
    "Parts \\ Machines,1,2,3\n1,,1,1\n2,1,,\n3,1,1,\n",
    "Machine-part matrix\n\n,1,2,3,4\n1,1,,1,\n2,,1,,1\n3,1,,1,\n4,,1,1,\n",
    ",Parts\nMachines,1,2,3,4\n1,,1,1,\n2,1,,,1\n3,1,,,\n4,,1,1,\n",
    ",1,2,3,4,5\n1,1,0,1,0,0\n2,0,0,0,1,1\n3,1,0,1,0,0\n",
    "Part,Cut,Bend,Weld,Total\nLid,1,,1,2\nPan,,1,1,2\nCup,1,1,,2\nTotal,2,2,2,6\n",
    xlsx(Cells=[["Item", *NAMES], [1, "Y", "N", "Y", "N"], [2, "N", "Y", "N", "Y"]]),
]


@pytest.mark.parametrize("data", INCIDENCE, ids=range(len(INCIDENCE)))
def test_incidence_tables_are_refused_by_name(data, write):
    with pytest.raises(srflp.InputError, match=r"cell A\d: this is a machine-part incidence"):
        srflp.load(write(data), lengths=1)


STEP_NUMBERS = [
    "Teil/Maschine;Säge;Presse;Ofen\nDeckel;1;3;2\nTopf;2;;1\n",
    "Part,Cut,Bend,Weld,Made\nLid,1,2,,300\nPan,,1,2,2\nCup,2,3,1,1\n",
    "Part,Volume,Machine 1,Machine 2,Machine 3\nLid,40,10,20,30\nPan,25,20,-,10\n",
    'Part,Cut,Bend,Weld\nLid,"1,3",2,4\nPan,,1,2\n',
    "Machine,Lid,Pan,Cup\nCut,1,,2\nBend,2,1,\nWeld,,2,1\nPack,3,,3\n",
    "Part,1,2,3\n1,0,1,2\n2,2,0,1\n3,1,2,0\n",
    ",1,2,3\nA,1,2,0\nB,0,1,2\nC,2,3,1\n",
    ",1,2,3\n1,1,2,0\n2,0,1,2\n3,2,3,1\n4,1,0,2\n",
]


@pytest.mark.parametrize("data", STEP_NUMBERS, ids=range(len(STEP_NUMBERS)))
def test_tables_of_step_numbers_are_refused_by_name(data, write):
    with pytest.raises(srflp.InputError, match=r"cell A1: .* step numbers.*Part, Volume and Route"):
        srflp.load(write(data), lengths=1)


@pytest.mark.parametrize(
    "data",
    [
        ",A,B,C,D\nA,,1,2,3\nB,1,,3,2\nC,2,3,,1\nD,3,2,1,\n",
        ",1,2,3,4\n1,,1,2,3\n2,1,,3,2\n3,2,3,,1\n4,3,2,1,\n",
        ",1,2,3,4\nA,0,1,2,3\nB,1,0,3,2\nC,2,3,0,1\nD,3,2,1,0\n",
        "A,0,1,2,3\nB,1,0,3,2\nC,2,3,0,1\nD,3,2,1,0\n",
        "No,Machine,A,B,C,D\nx,A,,1,2,3\ny,B,1,,3,2\nz,C,2,3,,1\nw,D,3,2,1,\n",
    ],
)
def test_small_flows_are_no_step_numbers(data, write):
    assert srflp.load(write(data), lengths=1).flows[0].tolist() == [0, 1, 2, 3]


@pytest.mark.parametrize(
    "data",
    [
        "From/To,1,2,3\n1,,1,1\n2,1,,\n3,1,,\n",
        "Part,Lid,Pan,Cup\nLid,,x,x\nPan,,,\nCup,,,\n",
        "No,Machine,Cut,Bend,Weld\n1,Cut,,x,x\n2,Bend,,,\n3,Weld,x,,\n",
        ",V1,V2,V3\n1,0,1,1\n2,1,0,0\n3,1,0,0\n",
        "Part,Volume,Machine 1,Machine 2\nLid,4,Cut,Bend\nPan,3,Cut,Weld\n",
    ],
)
def test_what_only_looks_like_one_is_read(data, write):
    instance = srflp.load(write(data), lengths=1)
    assert (instance.n, len(content(instance)[1])) == (3, 2)


POOL = [*NAMES, "Paint area", "Cut to length", "Receiving", "Line 2", "Staff", "Max press", "Kiln"]
LISTED = ["Area", "Notes", "ID", "Average", "Capacity", "Cost", "Total", "Rank", "Cycle time"]
UNLISTED = ["Teho", "OEE", "Built", "Stock level", "kW", "Kaikki", "Floor load", "Out", ""]


def distracted(rng):
    """A chart's rows, its flows, and its lengths if it holds them."""
    names = rng.sample(POOL, rng.randint(3, 7))
    density, top = rng.choice([0.4, 0.9]), rng.choice([4, 60])
    flows = [
        [rng.randint(1, top) * (a != b and rng.random() < density) for b in names] for a in names
    ]
    flows[0][1] += top
    lengths = [rng.randint(1, 9) for _ in names] if rng.random() < 0.5 else None
    rows = [["", *names]]
    rows += [[name, *(flow or "" for flow in own)] for name, own in zip(names, flows, strict=True)]
    if lengths:
        rows = [[*row, cell] for row, cell in zip(rows, ["Length", *lengths], strict=True)]
    for heading in rng.sample(LISTED + UNLISTED, rng.randint(0, 2)):
        is_turned, form = rng.random() < 0.3, rng.choice(["full", "some", "words", "sums"])
        sums = zip(*flows, strict=True) if is_turned else flows
        cells = {
            name: {"full": rng.randint(1, top), "some": rng.choice(["", 5]), "words": "old"}.get(form, sum(own))
            for name, own in zip(names, sums, strict=True)
        } | {"": ""}  # fmt: skip
        rows = [*map(list, zip(*rows, strict=True))] if is_turned else rows
        at = rng.choice([1, len(rows[0]), len(rows[0]), rng.randint(1, len(rows[0]))])
        for number, row in enumerate(rows):
            row.insert(at, cells.get(row[0], "") if number else heading)
        rows = [*map(list, zip(*rows, strict=True))] if is_turned else rows
    meant = srflp.Instance(lengths or [1] * len(names), flows, names)
    return [["Trips in May"], []] * (rng.random() < 0.3) + rows, meant, None if lengths else 1


def outcome(seed, write):
    rows, meant, lengths = distracted(random.Random(seed))
    path = write(delimited(rows) if seed % 10 else xlsx(**{"May flows": rows}))
    try:
        reading = srflp.inspect(path, lengths=lengths)
    except srflp.InputError as error:
        return "refused" if re.search(r"cell [A-Z]+\d+: .*;", str(error)) else f"no way on: {error}"
    for guess in reading.guesses[:1]:
        settled = srflp.inspect(path, lengths=lengths, **confirming(guess))
        if content(settled.instance) != content(reading.instance) or guess in settled.guesses:
            return f"not settled: {guess}"
    is_equal = content(reading.instance) == content(meant)
    return "equal" if is_equal else "guessed" if reading.guesses else "misread"


def test_distracted_charts_come_back_equal_or_guessed_or_are_refused(write):
    outcomes = {seed: outcome(seed, write) for seed in range(400)}
    fine = ("equal", "guessed", "refused")
    assert {seed: seen for seed, seen in outcomes.items() if seen not in fine} == {}
    assert sum(seen == "equal" for seen in outcomes.values()) > 240
