"""Every cell is used, checked or reported; and what fits two readings is a question."""

import csv
import io
import json

import numpy as np
import openpyxl
import pandas
import pytest
import xlsxwriter

import srflp
from tests.helpers import SHARED, needs_shared
from tests.instances.saving import content, ods, xls, xlsx

FLOWS = {("kiln", "press"): 22, ("kiln", "pack"): 17, ("mixer", "press"): 30, ("pack", "press"): 4}
LENGTHS = {"kiln": 4, "press": 2, "pack": 5, "mixer": 6}
ROWS = [["Mixer", "Press", 30], ["Press", "Kiln", 22], ["Kiln", "Pack", 17], ["Press", "Pack", 4]]
SIZES = [["Machine", "Length"], ["Kiln", 4], ["Press", 2], ["Pack", 5], ["Mixer", 6]]
CHART = ",Kiln,Press,Pack,Mixer\nKiln,0,0,17,0\nPress,22,0,4,0\nPack,0,0,0,0\nMixer,0,30,0,0\n"
BARE = "0,0,17,0\n22,0,4,0\n0,0,0,0\n0,30,0,0\n"
FRAME = pandas.read_csv(io.StringIO(CHART), index_col=0)
LONG = pandas.DataFrame(ROWS, columns=["From", "To", "Trips"])


def listed(header, row="{},{},{}"):
    return "\n".join([header, *(row.format(*own, n=n + 1) for n, own in enumerate(ROWS))]) + "\n"


def with_column(heading, values):
    cells = [heading, *values]
    return "".join(f"{a},{b}\n" for a, b in zip(CHART.splitlines(), cells, strict=True))


def excel(frame, **options):
    frame.to_excel(buffer := io.BytesIO(), **options)
    return buffer.getvalue()


READ = {
    "an id first": listed("Flow ID,From,To,Flow", "{n},{},{},{}"),
    "currency": listed("From,To,Cost", "{},{},${}.00"),
    "units": listed("From,To,Pallets", "{},{},{} pal"),
    "unit weight": listed("From,To,Unit weight (kg),Trips per day", "{},{},9,{}"),
    "codes and names": listed("From,From ID,To,To ID,Flow", "{0},#{0},{1},#{1},{2}"),
    "camel case": listed("FromNode,ToNode,Qty"),
    "french": listed("De,À,Quantité"),
    "unknown headings": listed("Mistä,Mihin,Määrä"),
    "unknown headings, flow first": listed("Määrä,Mistä,Mihin", "{2},{0},{1}"),
    "a dated list": listed("Date,From,To,Qty", "2024-03-0{n},{},{},{}"),
    "a total in any language": listed("From,To,Flow") + "Yhteensä,,73\n",
    "a total at both ends": listed("From,To,Flow") + "All,All,73\n",
    "a total first": listed("From,To,Flow\nTotal,,73"),
    "a footer": listed("From,To,Flow") + "Exported by,J. Doe\n",
    "a comment": listed("# flows, per day\nFrom,To,Flow") + "# Kiln,Mixer,99\n",
    "pages": listed("From,To,Flow").replace("Kiln,Pack", "From,To,Flow\nKiln,Pack"),
    "markdown": listed("| From | To | Flow |\n|---|---|--:|", "| {} | {} | {} |"),
    "spaces": listed("from to flow", "{} {} {},0"),
    "R's list": listed('"from" "to" "flow"', '"{n}" "{}" "{}" {}'),
    "records": LONG.to_json(orient="records"),
    "pandas' index": LONG.to_csv(),
    "pandas' stack": FRAME.stack().to_csv(),
    "pandas' print": FRAME.to_string(),
    "pandas' margins": pandas.crosstab(LONG.From, LONG.To, LONG.Trips, aggfunc="sum", margins=True).to_csv(),
    "pandas' pivot": LONG.pivot(index="From", columns="To", values="Trips").to_csv(),
    "pandas' pivot in a workbook": excel(LONG.pivot_table(index="From", columns="To")),
    "pandas' groups": excel(LONG.groupby(["From", "To"]).sum()),
    "no index": FRAME.to_csv(index=False),
    "no header": FRAME.to_csv(header=False),
    "counted columns": FRAME.set_axis(range(4), axis=1).to_csv(),
    "counted rows": FRAME.reset_index(drop=True).to_csv(),
    "NumPy's header": "# Kiln,Press,Pack,Mixer\n" + BARE,
    "R's chart": CHART[1:].replace(",", "\t").replace("\t0", "\tNA"),
    "corners": "From,To\n" + CHART,
    "a corner on two rows": "To" + CHART.replace("Mixer\n", "Mixer\nFrom\n", 1),
    "prefixes": CHART.replace(",Kiln,Press,Pack,Mixer", "From,To Kiln,To Press,To Pack,To Mixer"),
    "subtotals": ",Kiln,Press,Hot,Pack,Mixer,Cold,Kaikki\nKiln,0,0,0,17,0,17,17\nPress,22,0,22,4,0,4,26\nHot,22,0,22,21,0,21,43\nPack,0,0,0,0,0,0,0\nMixer,0,30,30,0,0,0,30\nKaikki,22,30,52,21,0,21,73\n".replace("Cold", "Cold total"),
    "totals both ways": with_column("Total in and out", [39, 56, 21, 30]),
    "a crossed-out half": ",Kiln,Press,Pack,Mixer\nKiln,x,22,17,\nPress,x,x,4,30\nPack,x,x,x,\nMixer,x,x,x,x\n",
    "a staircase": ",Press,Kiln,Pack\nMixer,30,,\nPress,,22,4\nKiln,,,17\n",
    "distances below": CHART + "\nDistances (m)\n" + CHART.replace(",0", ",5"),
    "a list and its chart": xlsx(List=[["From", "To", "Flow"], *ROWS], Chart=list(csv.reader(io.StringIO(CHART)))),
    "routes in a cell": "Part,Volume,Route\nCup,17,Mixer-Press-Kiln-Pack\nJug,5,Mixer > Press > Kiln\nTile,4,Mixer-Press-Pack\nPot,4,Mixer-Press\nTotal,30,\n",
    "routes that spill": "Part,Volume,Route\nCup,17,Mixer,Press,Kiln,Pack\nJug,5,Mixer,Press,Kiln\nTile,4,Mixer,Press,Pack\nPot,4,Mixer,Press\n",
    "a column a step": "Product,1st,2nd,3rd,4th,Demand\nCup,Mixer,Press,Kiln,Pack,17\nJug,Mixer,Press,-,Kiln,5\nTile,Mixer,Press,Pack,,4\nPot,Mixer,Press,,,4\n",
    "a row a step": "Part,Op,Work center,Qty\nCup,Op20,Press,\n,Op10,Mixer,22\n,Op100,Kiln,\nJug,Op10,Kiln,17\n,Op20,Pack,\nTile,Op1,Mixer,4\n,Op2,Press,4\n,Op3,Pack,4\nPot,Op1,Press,4\n,Op2,Mixer,\n",
    "volumes on a sheet": xlsx(Routes=[["Part", "Route"], ["Cup", "Mixer, Press"], ["Jug", "Press, Kiln"], ["Pot", "Kiln, Pack"], ["Tile", "Pack, Press"]], Demand=[["Part", "Volume"], ["Tile", 4], ["Cup", 30], ["Pot", 17], ["Jug", 22]]),
    "a log": "Time,Forklift,From,To\n" + "".join(f"08:{m:02},3,{a},{b}\n" for a, b, flow in ROWS for m in range(flow)),
    "merged in ods": ods(Flows=[["From", "To", "Flow"], ROWS[0], ROWS[2], [{"text": "Press", "numberrowsspanned": 2}, "Kiln", 22], ["", "Pack", 4]]),
    "xls": xls(Flows=[["From", "To", "Flow"], *ROWS]),
}  # fmt: skip


@pytest.mark.parametrize("kind", READ)
def test_flows_as_people_bring_them(kind, write):
    assert content(srflp.load(write(READ[kind]), lengths=1))[1] == FLOWS


@pytest.mark.parametrize(
    ("data", "second"),
    [
        (with_column("Width,Length", ["9,4", "1,2", "7,5", "2,6"]), None),
        (CHART + "\nMachine,Cycle length (s),Length (m)\nKiln,9,4 m\nPress,9,2 m\nPack,9,5 m\nMixer,9,6 m\n", None),
        (CHART + "\n,Kiln,Press,Pack,Mixer\nLength,4,2,5,6\n", None),
        ("From,To,Flow,Machine,Length\nMixer,Press,30,Kiln,4\nPress,Kiln,22,Press,2\nKiln,Pack,17,Pack,5\nPress,Pack,4,Mixer,6\n", None),
        (xlsx(Flows=ROWS, Lengths=SIZES[1:]), None),
        (xlsx(Flows=ROWS, Stock=[["Item", "Length"], ["Rod", 6]], Machines=SIZES), None),
        (CHART, "Kiln,4\nPress,2\nPack,5\nMixer,6\n"),
        (CHART, "Kiln 4\nPress 2\nPack 5\nMixer 6\n"),
        (CHART, "Kone;Pituus\nKiln;4\nPress;2\nPack;5\nMixer;6\nYhteensä;17\n"),
        (CHART, "No,Name,Length\n1,Kiln,4\n2,Press,2\n3,Pack,5\n4,Mixer,6\n"),
        (CHART, "Name,Kiln,Press,Pack,Mixer\nLength,4,2,5,6\n"),
    ],
    ids=range(11),
)  # fmt: skip
def test_lengths_wherever_they_stand(data, second, write):
    instance = srflp.load(write(data), lengths=second and write(second, "sizes.csv"))
    assert content(instance) == (LENGTHS, FLOWS)


def test_a_matrix_without_names_takes_lengths_in_order_or_by_a_mapping(write):
    np.savetxt(path := write(""), FRAME.to_numpy())
    by_file = srflp.load(path, lengths=write("4\n2\n5\n6\n", "sizes.txt"))
    assert by_file.fingerprint == srflp.load(write(CHART), lengths=LENGTHS).fingerprint


QUESTIONS = {
    "two flows": (listed("From,To,Trips,Volume", "{},{},{},7"), "'Trips', column 'Volume'.*--columns", {"columns": "flow=Trips"}),
    "perhaps no flow": (listed("From,To,Distance"), "--columns 'flow=Distance'", {"columns": {"flow": "C"}}),
    "four bare columns": (listed("", "{},{},9,{}"), "--columns", {"columns": "from=A,to=B,flow=4"}),
    "two pairs of ends": (listed("From dept,To dept,From machine,To machine,Flow", "A,B,{},{},{}"), "from=C,to=D", {"columns": "from=From machine,to=To machine"}),
    "two charts": (CHART.replace("17", "9") + "\nMay\n" + CHART, "A1:E5, A8:E12 .*--cells", {"cells": "A8:E12"}),
    "two charts side by side": ("".join(f"{row},,{row.replace('17', '9')}\n" for row in CHART.splitlines()), "--cells 'A1:E5'", {"cells": "A:E"}),
    "two sheets": (xlsx(May=[["From", "To", "Flow"], *ROWS[:2]], June=ROWS), "--sheet", {"cells": "June!A1:C4"}),
    "distances": ("Distance" + CHART, "distances, not flows", {"cells": "A1:E5"}),
    "a stale total": (listed("From,To,Flow") + "Total,,70\n", "C6: this total should be 73", {"cells": "1:5"}),
    "a chart's stale total": (with_column("Total", [17, 25, 0, 30]), "F3: this total should be 26", {"cells": "A:E"}),
    "an unknown column": (with_column("Teho", [3, 4, 5, 6]), "'Teho' has a column but no row", {"cells": "A:E"}),
    "a headerless log": ("".join(f"{a},{b}\n" * flow for a, b, flow in ROWS), "--reading directed", {"reading": "directed"}),
}  # fmt: skip


@pytest.mark.parametrize("kind", QUESTIONS)
def test_two_readings_are_a_question_that_a_flag_settles(kind, write):
    data, question, answer = QUESTIONS[kind]
    with pytest.raises(srflp.InputError, match=question):
        srflp.load(write(data), lengths=1)
    assert content(srflp.load(write(data), lengths=1, **answer))[1] == FLOWS


def test_two_sets_of_lengths_are_a_question(write):
    old = [SIZES[0], *([name, 9] for name, _ in SIZES[1:])]
    path = write(xlsx(Flows=ROWS, Now=SIZES, Old=old))
    with pytest.raises(srflp.InputError, match="--columns 'length=Now!Length'"):
        srflp.load(path)
    assert content(srflp.load(path, columns="length=Now!Length")) == (LENGTHS, FLOWS)


def by_xlsxwriter(*values):
    with xlsxwriter.Workbook(buffer := io.BytesIO()) as book:
        sheet = book.add_worksheet()
        for at, row in enumerate([["From", "To", "Flow"], *ROWS]):
            sheet.write_row(at, 0, row)
        sheet.write_formula("C2", "=5*6", None, *values)
    return buffer.getvalue()


def changed(change):
    book = openpyxl.load_workbook(io.BytesIO(xlsx(Flows=[["From", "To", "Flow"], *ROWS])))
    change(book.active)
    book.save(buffer := io.BytesIO())
    return buffer.getvalue()


FAULTS = {
    "a formula stored as 0": (by_xlsxwriter(), "C2: the formula '=5\\*6' has no value"),
    "an error": (by_xlsxwriter("#DIV/0!"), "C2: '#DIV/0!' is not a number"),
    "a formula in ods": (ods(F=[["From", "To", "Flow"], ["A", "B", {"formula": "of:=1+1"}], ROWS[0]]), "C2: the formula"),
    "a merged flow": (changed(lambda sheet: sheet.merge_cells("C2:C3")), "C2: one number is merged"),
    "a date": (listed("From,To,Flow").replace("22", "2024-02-02"), "C3: .* a date"),
    "two units": (listed("From,To,Flow", "{},{},{} kg").replace("4 kg", "4 t"), "C5: '4 t' is not in the unit"),
    "thousands": (listed("From,To,Flow").replace("22", "22k"), "C3: '22k' is not a number"),
    "a spilled comma": (listed("From,To,Flow").replace("22", "22,5"), "D3: this number has no heading"),
    "an open quote": (listed("From,To,Flow").replace("Press,Kiln", '"Press,Kiln'), "line 3: a quotation mark"),
    "a mark among numbers": (CHART.replace("22", "x"), "B3: 'x' is not a number"),
    "a slip": (CHART.replace("Mixer,0", "Mixxer,0"), "is it the column 'Mixer'"),
    "lengths alone": ("Machine,Width\nKiln,4\nPress,2\n", "no flows"),
    "areas": (with_column("Area (m2)", [3, 4, 5, 6]), "no lengths"),
    "routes without volumes": ("Part,Route\nCup,A > B\nJug,B > C\n", "no volume.*flow=none"),
    "hyphens in names": ("Part,Qty,Route\nCup,4,Saw-CNC-1-CNC-2\n", "cannot be told apart"),
    "two volumes": ("Part,Step,Machine,Qty\nCup,1,A,5\nCup,2,B,4\n", "D3: this part has another volume"),
    "a misspelt key": ('{"lengths": [1], "flows": [[0]], "clearence": 2}', "did you mean 'clearance'"),
    "QAPLIB": ("3\n\n0 1 2\n1 0 1\n2 1 0\n\n0 5 2\n5 0 3\n2 3 0\n", "QAPLIB"),
    "lengths last": ("3\n0 5 2\n5 0 3\n2 3 0\n1 2 3\n", "lengths stand after"),
    "TSPLIB": ("NAME: a\nTYPE: TSP\nDIMENSION: 3\n", "TSPLIB"),
    "Pajek": ("*Vertices 2\n*Edges\n1 2\n", "Pajek"),
    "PDF": (b"%PDF-1.7\n", "PDF"),
}  # fmt: skip


@pytest.mark.parametrize("kind", FAULTS)
def test_what_cannot_be_accounted_for_is_refused(kind, write):
    with pytest.raises(srflp.InputError, match=FAULTS[kind][1]):
        srflp.load(write(FAULTS[kind][0]))


def test_a_computed_formula_and_a_far_cell_are_fine(write):
    assert content(srflp.load(write(by_xlsxwriter(30))))[1] == FLOWS
    far = changed(lambda sheet: sheet.cell(3000, 16384, "stray"))
    assert srflp.inspect(write(far)).account.passed_over == [("Flows!XFD3000", "'stray'", 0)]


def test_a_facility_may_be_called_total_and_marks_are_flows(write):
    flows = content(srflp.load(write(CHART.replace("Press", "Total")), lengths=1))[1]
    assert sorted(flows.values()) == sorted(FLOWS.values())
    marked = CHART.replace("17", "x").replace("22", "X").replace("30", "x").replace("4", "x")
    assert content(srflp.load(write(marked), lengths=1))[1] == dict.fromkeys(FLOWS, 1)


def test_the_output_says_what_was_read_and_which_numbers_were_not(write, bench):
    rows = [["From", "To", "Trips", "Distance"], *([*row, 5] for row in ROWS)]
    path = write(xlsx(Flows=rows, Machines=SIZES), "plant.xlsx")
    line = "4 facilities, 4 flows totalling 73 from column 'Trips' of sheet 'Flows', "
    line += "lengths from column 'Length' of sheet 'Machines'"
    for command in (["inspect"], ["solve"], ["compare", "--methods", "dp"]):
        out = bench(*command, path).out
        assert line in out
        assert "Flows!D1:D5" in out
    assert json.loads(bench("inspect", path, "--json").out)["passed_over"][0]["numbers"] == 4
    assert json.loads(bench("solve", path, "--json").out)["read_as"] == line
    assert srflp.load("gap6").read_as == ""


def test_inspect_warns_of_near_names_rounding_and_hidden_rows(write, bench):
    def warnings(data):
        out = bench("inspect", write(data), "--lengths", 1).out
        return " ".join(line for line in out.splitlines() if line.startswith("warning"))

    assert "'Kiln' and 'Kiln.'" in warnings(listed("From,To,Flow").replace("Kiln,P", "Kiln.,P"))
    assert warnings("From,To,Flow\nLine A,Line B,3\nPress 1,Press 2,4\nLine A,Press 1,1\n") == ""
    rounded = ",A,B,C\nA,0,0.333,2\nB,0.334,0,1\nC,2,1,0\n"
    assert "symmetric but for rounding" in srflp.inspect(write(rounded), lengths=1).guesses[0]
    assert srflp.load(write(rounded), lengths=1).flows[0, 2] == 2
    assert srflp.load(write(rounded), lengths=1, reading="directed").flows[0, 2] == 4
    hidden = changed(lambda sheet: setattr(sheet.row_dimensions[3], "hidden", True))
    assert "1 hidden row (3)" in warnings(hidden)


@pytest.mark.parametrize("form", ["chart", "edges"])
def test_too_many_facilities_are_refused(form, write):
    names = [f"M{number}" for number in range(5001)]
    chart = ",".join(["", *names]) + "".join(f"\n{name}{',1,0' * 2500},0" for name in names[:900])
    data = chart if form == "chart" else "".join(f"{v} {v + 1}\n" for v in range(700_000))
    with pytest.raises(srflp.InputError, match=r"at least .* the limit of 5000"):
        srflp.load(write(data), lengths=1)


@needs_shared
def test_the_shared_saved_files():
    folder = SHARED / "saved-files"
    for case in csv.DictReader((folder / "expected.csv").read_text("utf-8").splitlines()):
        lengths = case["lengths"] and (1 if case["lengths"] == "1" else folder / case["lengths"])
        try:
            instance = srflp.load(folder / case["file"], lengths=lengths or None)
        except srflp.InputError:
            assert case["outcome"] != "read", case
            continue
        cost = srflp.solve(instance, threads=1).upper_bound
        assert (str(instance.n), cost) == (case["n"], pytest.approx(float(case["cost"]))), case
