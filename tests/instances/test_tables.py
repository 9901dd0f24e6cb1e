import io
import zipfile

import numpy as np
import pandas
import pytest
import scipy.sparse

import srflp
from tests.helpers import ROOT, needs_shared, public
from tests.instances.saving import content
from tests.instances.saving import xlsx as workbook

CHART = ",Säge,Lathe,Paint,Length\nSäge,0,1200,8,3.5\nLathe,0,0,9,5\nPaint,0,0,0,6\n"
LENGTHS = "Machine,Length (m)\nPAINT,6\nSäge,3.5\nLathe,5\n"
ROWS = [["", "Säge", "Lathe", "Paint"], ["Säge", None, 1200, 8], ["Lathe", 0, 0, 9], ["Paint"]]


EXPECTED = (
    {"säge": 3.5, "lathe": 5, "paint": 6},
    {("lathe", "säge"): 1200, ("paint", "säge"): 8, ("lathe", "paint"): 9},
)


@pytest.mark.parametrize(
    "data",
    [
        CHART,
        CHART.encode("utf-8-sig"),
        CHART.encode("cp1252"),
        "Length,Paint,Lathe,Säge,\n3.5,8,1200,0,Säge\n5,9,0,0,Lathe\n6,0,0,0,Paint\n",
        CHART.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
        CHART.replace(",", ";").replace("3.5", "3,5").replace("1200", "1.200"),
        "sep=;\n" + CHART.replace(",", ";").replace("1200", "1 200"),
        CHART.replace("1200", '"1,200"'),
        "Flows, March\n\n" + CHART.replace("\n", "\n,,,,\n") + "Counted by the early shift\n",
        ",Säge,Lathe,Paint,Length\nSäge,X,1200,8,3.5\nLathe,,X,9,5\nPaint,–,-,X,6\n",
        CHART + "Total,0,1200,17,14.5\n",
        CHART + ",0,1200,17,\n",
        "From/To,Length [m], paint ,SÄGE,Lathe,Sum\nLathe,5,9,0,0,9\nSäge,3.5,8,0,1200,1208\nPaint,6\n",
        ",Säge,Lathe,Paint\nSäge,0,1200,8\nLathe,1200,0,9\nPaint,8,9,0\nLength,3.5,5,6\n",
        ",Säge,Lathe,Paint,Length\nSäge,0,1000,8,3.5\nLathe,200,0,4,5\nPaint,0,5,0,6\n",
        workbook(Cover=[["Plant"]], Flows=[["A title"], [], *ROWS], Sizes=[["Name", "Length"], ["Säge", 3.5], ["lathe", 5], ["Paint", "6"]]),
        '{"names": ["Säge", "Lathe", "Paint"], "lengths": [3.5, 5, 6],'
        ' "flows": [[0, 1200, 8], [0, 0, 9], [0, 0, 0]]}',
    ],
    ids=range(17),
)  # fmt: skip
def test_each_way_of_saving_gives_the_same_instance(write, data):
    assert content(srflp.load(write(data))) == EXPECTED


@pytest.mark.parametrize(
    "data",
    [
        ",Säge,Lathe,Paint\nSäge,0,1200,8\nLathe,0,0,9\n",
        "From,To,Flow\nSäge,Lathe,1000\nsäge,Lathe,200\nPaint,Säge,8\nLathe,Paint,9\nTotal,,1217\n",
        "Trips;To;From\n1200;Lathe;Säge\n8;Paint;Säge\n9;Paint;Lathe\n",
        "Säge,Lathe,1200\nSäge,Paint,8\nLathe,Paint,9\n",
    ],
)
def test_lengths_from_a_second_file(write, data):
    assert content(srflp.load(write(data), lengths=write(LENGTHS, "lengths.csv"))) == EXPECTED


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (CHART.replace("1200", "many"), "line 2, cell C2: 'many' is not a number"),
        (CHART.replace(",9,", ",-9,"), "cell D3: the flow -9 is negative"),
        (CHART.replace(",5\n", ",\n"), "cell E3: the length is missing"),
        (CHART.replace("Lathe,0", "Lath,0"), "cell A3: 'Lath' has a row, but no column"),
        (CHART.replace("Lathe,0", "säge,0"), "cell A3: 'säge' has a row already"),
        (CHART.replace("Paint,0,0,0,6\n", ""), "cell D1: 'Paint' has a column but no row"),
        (CHART + ",1,2,3\n", "cell B5: this number's row has no name"),
        (CHART.replace(",", ";").replace("3.5", "3").replace("1200", "1.200"), "C2: .*1.2 or 1200"),
        (",A,B\nA,0,1\nB,1,0\n", "no lengths"),
        ("from,to,flow\nA,,4\n", "cell B2: a flow needs a facility at each end"),
        (workbook(Plan=[["", "A", "B", "Length"], ["A", 0, "=1+1", 1], ["B", 0, 0, 1]]), "C2: the formula"),
        (workbook(May=ROWS, June=ROWS), "choose with --sheet"),
        (workbook(May=ROWS)[:-100], "damaged"),
        ('{"format": 9, "lengths": [1], "flows": [[0]]}', "format is 9"),
        ('{"lengths": [1],', "not valid JSON"),
        ("%%MatrixMarket matrix coordinate real general\n1000000000 1000000000 1\n1 2 1\n", "limit"),
        ("%%MatrixMarket matrix coordinate real general\n9 9 9999999999\n1 2 1\n", "cut off"),
        ("," * 100_000 + "\nA,1", "limit"),
    ],
    ids=range(18),
)  # fmt: skip
def test_faults_name_their_cause_and_cell(write, data, cause):
    with pytest.raises(srflp.InputError, match=cause):
        srflp.load(write(data))


def test_options_settle_what_is_ambiguous(write):
    path = write(";A;B;Length\nA;0;1.200;1\nB;0;0;1\n")
    assert [srflp.load(path, decimal=mark).flows[0, 1] for mark in ("point", "comma")] == [
        1.2,
        1200,
    ]
    path = write(workbook(May=ROWS, June=[["", "A", "B"], ["A", 0, 7], ["B"]]))
    assert srflp.load(path, sheet="june", lengths=2).cost([1, 2]) == 14


def test_another_code_page_is_noticed_and_can_be_stated(write):
    path = write(CHART.replace("Säge", "Пила").encode("cp1251"))
    assert "--encoding" in srflp.load(path).notes[0]
    assert srflp.load(path, encoding="cp1251").names[0] == "Пила"


def test_a_workbook_that_unpacks_too_far_is_refused(write):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("xl/worksheets/sheet1.xml", bytes(257 * 2**20))
    with pytest.raises(srflp.InputError, match="unpacks to 257 MiB"):
        srflp.load(write(buffer.getvalue()))


@pytest.mark.parametrize(
    "data",
    [
        "1 2\n2 3\n3 4\n4 1\n",
        "# a cycle\n0\t1\n1\t2\n2\t3\n3\t0\n1\t0\n",
        "4 4\n1 2\n2 3\n3 4\n4 1\n",
        "a b 1\nb c 1\nc d 1\nd a 1\n",
        "source,target\n1,2\n2,3\n3,4\n4,1\n",
        "1,2\n2,3\n3,4\n4,1\n",
        "%%MatrixMarket matrix coordinate pattern symmetric\n% a cycle\n4 4 4\n2 1\n3 2\n4 3\n4 1\n",
    ],
)
def test_graphs_are_minimum_linear_arrangement(write, data):
    instance = srflp.load(write(data, "graph.txt"))
    assert (instance.n, srflp.solve(instance).upper_bound) == (4, 6)
    assert "each is 1" in instance.notes[-1]


def test_json_keeps_names_and_clearance(write, tmp_path):
    instance = srflp.load(write(CHART), clearance=0.1)
    srflp.save(instance, tmp_path / "copy.json")
    copy = srflp.load(tmp_path / "copy.json")
    assert (copy.names, copy.clearance, copy.fingerprint) == (
        instance.names,
        0.1,
        instance.fingerprint,
    )


def test_the_stored_format_1_still_loads():
    assert srflp.load(ROOT / "tests/stored/instance-1.json").names[1] == "Saw"


def test_frames_line_up_by_name_and_sparse_matrices_are_taken():
    names, matrix = ["Säge", "Lathe", "Paint"], np.array([[0, 1200, 8], [0, 0, 9], [0, 0, 0]])
    frame = pandas.DataFrame(matrix, names, names)[["Paint", "Säge", "Lathe"]]
    lengths = pandas.Series({"paint": 6, "Lathe": 5, "Säge": 3.5})
    assert content(srflp.Instance(lengths, frame)) == EXPECTED
    assert content(srflp.Instance([3.5, 5, 6], scipy.sparse.csr_array(matrix), names)) == EXPECTED
    with pytest.raises(srflp.InputError, match="'Paint' is missing from the lengths"):
        srflp.Instance(lengths.drop("paint"), frame)


def test_the_output_gives_names_and_says_what_was_summed(bench):
    out = bench("solve", ROOT / "examples/workshop.csv").out
    assert "Saw, Planer" in out or "Planer, Saw" in out
    assert "summed per pair" in out


@needs_shared
@pytest.mark.parametrize(
    ("name", "gap", "cost"), [("Cl5", 0, 800), ("Cl5", 10, 1100), ("Cl12", 10, 23365)]
)
def test_clearance(name, gap, cost):
    known = public(name)
    assert (
        srflp.solve(srflp.Instance(known.lengths, known.flows, clearance=gap)).lower_bound == cost
    )
