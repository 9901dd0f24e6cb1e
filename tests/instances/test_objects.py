"""Tables of dissimilarities and of triples, and the directions of flows."""

import re
from textwrap import indent

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import srflp
from tests.helpers import ROOT, SHARED, needs_shared

EXAMPLES = ROOT / "examples"
NAMES = ("Mazda RX4", "Datsun 710", "Valiant", "Merc 230")
D = np.array([[0, 1.5, 7, 4], [1.5, 0, 2, 9], [7, 2, 0, 3], [4, 9, 3, 0]])
FRAME = pd.DataFrame(D, NAMES, NAMES)
LOWER = np.tril(np.ones((4, 4), bool), -1)
R_NAMES = ["Mazda.RX4", "Datsun.710", "Valiant", "Merc.230"]
NAMED = {
    "to_csv": FRAME.to_csv(),
    "named index": FRAME.rename_axis("car").to_csv(),
    "no index": FRAME.to_csv(index=False),
    "no header": FRAME.to_csv(header=False),
    "write.csv2": FRAME.to_csv(sep=";", decimal=","),
    "write.table": FRAME.to_csv(sep=" ", index_label=False, quoting=2),
    "make.names": FRAME.set_axis(R_NAMES, axis=1).to_csv(),
    "V1": FRAME.set_axis(["V1", "V2", "V3", "V4"], axis=1).to_csv(),
    "columns in another order": FRAME.iloc[:, ::-1].to_csv(),
    "lower": FRAME.where(LOWER).to_csv(na_rep="NA"),
    "lower, blank": FRAME.where(LOWER).to_csv(),
    "upper": FRAME.where(LOWER.T).to_csv(),
    "lower, zeros": FRAME.where(LOWER, 0).to_csv(),
    "lower, no header": FRAME.where(LOWER).to_csv(header=False),
    "dist": FRAME.where(LOWER).iloc[1:, :-1].to_csv(),
    "remarks": FRAME.assign(note="checked").to_csv(),
    "titled": f"Cars\n\n{FRAME.to_csv()}\nSource: a magazine\n",
    "to_string": FRAME.to_string(line_width=36),
    "printed": """> d
           Mazda RX4 Datsun 710
Datsun 710       1.5
Valiant          7.0        2.0
Merc 230         4.0        9.0
           Valiant
Datsun 710
Valiant
Merc 230       3.0
""",
}
BARE = {
    "numbered": pd.DataFrame(D, range(1, 5), range(1, 5)).to_csv(),
    "savetxt": "\n".join(" ".join(f"{value:.18e}" for value in row) for row in D),
    "printed": "    1   2   3\n2 1.5        \n3 7.0 2.0    \n4 4.0 9.0 3.0\n",
    "lower": "1.5\n7 2\n4 9 3\n",
    "lower with its diagonal": "0\n1.5,0\n7,2,0\n4,9,3,0\n",
    "empty diagonal": ",1.5,7,4\n1.5,,2,9\n7,2,,3\n4,9,3,\n",
}


@pytest.fixture
def read(tmp_path):
    def load(text, objective="distance", **how):
        (tmp_path / "data.csv").write_text(text)
        return srflp.load(tmp_path / "data.csv", objective=objective, **{"strict": True} | how)

    return load


@pytest.mark.parametrize("form", NAMED)
def test_named_dissimilarities(read, form):
    problem = read(NAMED[form], "anti-robinson")
    assert (problem.names, problem.given.tolist()) == (NAMES, D.tolist())


@pytest.mark.parametrize("form", BARE)
def test_dissimilarities_without_names(read, form):
    problem = read(BARE[form], "anti-robinson-deviations")
    assert problem.names is None
    assert problem.fingerprint == srflp.seriation(D, deviations=True).fingerprint


DIST = """\
            New York Los Angeles Total
Los Angeles      1.5
Total            7.0         2.0
San Jose         4.0         9.0   3.0
"""


@pytest.mark.parametrize(
    "text",
    [
        DIST,
        DIST.replace("\n", "\n\n"),
        f"Road distances\n{DIST}\nSource: an atlas\n",
        *(indent(DIST, margin) for margin in ("    ", "## ", "#> ")),
    ],
    ids=range(6),
)
def test_a_printed_dist_with_spaces_in_its_names(read, text):
    problem = read(text, "anti-robinson")
    assert problem.names == ("New York", "Los Angeles", "Total", "San Jose")
    assert problem.given.tolist() == D.tolist()


@pytest.mark.parametrize("text", [DIST.lstrip(), re.sub(" +", " ", DIST)], ids=range(2))
def test_a_dist_that_lost_its_alignment_is_refused_with_a_way_on(read, text):
    with pytest.raises(srflp.InputError, match=r"Spaces part.*write\.csv"):
        read(text, "anti-robinson")


@pytest.mark.parametrize("at", range(4))
def test_an_object_of_a_dist_may_be_called_total(read, at):
    names = (*NAMES[:at], "Total", *NAMES[at + 1 :])
    dist = pd.DataFrame(D, names, names).where(LOWER).iloc[1:, :-1]
    problem = read(dist.to_string(na_rep=""), "anti-robinson")
    assert (problem.names, problem.given.tolist()) == (names, D.tolist())


@pytest.mark.parametrize(
    "how", [{"rules": "first,Z"}, {"rules": "before,A,A"}, {"current": "A,B,Z"}], ids=range(3)
)
def test_errors_speak_of_objects(read, how):
    with pytest.raises(srflp.InputError, match=r"(no|one) object (is called|twice)"):
        read("A,B,C,1\n", "betweenness", **how)


def test_today_s_order_of_objects(read, tmp_path):
    (path := tmp_path / "today.csv").write_text("thing,object\n2,A\n1,B\n3,C\n")
    with pytest.raises(srflp.InputError, match="columns place and object"):
        read("A,B,C,1\n", "betweenness", current=path)
    path.write_text(path.read_text().replace("thing", "place"))
    assert read("A,B,C,1\n", "betweenness", current=path).current == (2, 1, 3)


def test_a_workbook_with_other_sheets(tmp_path):
    with pd.ExcelWriter(path := tmp_path / "cars.xlsx") as book:
        pd.DataFrame({"year": [1974, 1975]}).to_excel(book, sheet_name="About")
        FRAME.to_excel(book, sheet_name="Cars")
    problem = srflp.load(path, objective="anti-robinson", rules="first,Valiant")
    assert (problem.given.tolist(), len(problem.rules)) == (D.tolist(), 1)
    assert "About" in problem.notes[0]


@needs_shared
def test_the_public_tables():
    for path in sorted((SHARED / "seriation").glob("[em]*.csv")):
        problem = srflp.load(path, objective="anti-robinson", strict=True)
        assert np.allclose(problem.given, pd.read_csv(path, index_col=0), rtol=1e-14)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (",A,B,C\nA,0,1,2\nB,1,0,3\nC,2,4,0\n", "D3: 'B' and 'C' have 3 here and 4 in C4"),
        (",A,B,C\nA,0,1,NA\nB,1,0,3\nC,,3,0\n", "'A' and 'C' have no dissimilarity"),
        (",A,B,C\nA,1,.5,.2\nB,.5,1,.3\nC,.2,.3,1\n", "similarities"),
        (",A,B,C\nA,0,1,2\nB,1,0,x\nC,2,3,0\n", "D3: 'x' is not a number"),
        (",x,y,z\nA,0,1,2\nB,1,0,3\nC,2,3,0\n", "names across and down"),
        (",A,B,B\nA,0,1,2\nB,1,0,3\nC,2,3,0\n", "'B' stands twice"),
        (",A,B,C\nAa,0,1,2\nB,1,0,3\nC,2,3,0\n", "only one side has 'A', 'Aa'"),
        (",A,B,C\nA,0,1,2\nB,1,0,3\nC,2,3,0\nTotal,3,4,5\n", "only one side has 'Total'"),
        (",A,B,Sum\nA,0,1,1\nB,1,0,1\nSum,1,1,\n", "holds sums"),
        (",A,B,C\nB,1,,\nC,2,3,\nTotal,3,3,0\n", "holds sums"),
        (",Total,B,C\nB,0,,\nC,3,3,\nD,5,1,4\n", "holds sums"),
        ("0,5,2\n5,0,3\n", "2 rows of 3"),
        (("0," * 300 + "0\n") * 301, "301 objects"),
    ],
    ids=range(13),
)
def test_faults_in_dissimilarities(read, text, cause):
    with pytest.raises(srflp.InputError, match=cause):
        read(text, "anti-robinson")


@pytest.mark.parametrize(
    "text",
    [
        "i,k,j,cost\n1,2,3,0.1\n3,2,1,0.2\n2,4,1,-5\n",
        "1 2 3 0.1\n3 2 1 0.2\n2 4 1 -5\n",
        "Weight;Middle;A;B\n0,1;2;1;3\n0,2;2;3;1\n-5;4;2;1\n",
        '"","k","i","j","cost"\n"1",2,1,3,0.1\n"2",2,3,1,0.2\n"3",4,2,1,-5\n',
        ",0,1,2,3\n0,1,2,3,0.1\n1,3,2,1,0.2\n2,2,4,1,-5\n",
        "# triples\nleft,between,right,cost,note\nA,B,C,0.1,x\nc,b,a,0.2,\nB,D,A,-5,\n",
    ],
    ids=range(6),
)
def test_triples_add_up_exactly(read, text):
    costs = np.zeros((4, 4, 4))
    costs[1, 0, 2], costs[3, 0, 1] = 0.3, -5
    assert read(text, "betweenness").fingerprint == srflp.betweenness(costs).fingerprint


def test_unknown_headings_are_a_guess_that_columns_settle(read):
    text = "p,q,r,s\nA,B,C,2\nA,C,D,1\n"
    (guess,) = read(text, "betweenness", strict=False).guesses
    assert "--columns 'from=p,middle=q,to=r,cost=s'" in guess
    assert read(text, "betweenness", columns="middle=r,cost=s").cost([*"ACBD"]) == 2


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("i,j,k,cost\n1,2,3,4\n", "could each be the middle"),
        ("A,B,A,1\n", "three different"),
        ("A,B,C,1\nA,C,D\n", "D2: the cost is missing"),
        ("A,B,C,x\nA,C,B,1\n", "D1: 'x' is not a number"),
        ("1,2,3\n2,3,4\n", "3 columns"),
        ("i,k,j,cost\nA,B,C,1,5\nA,C,B,2\n", "rest of the cost"),
        ("".join(f"a,b,{at},1\n" for at in range(5000)), "5002 objects"),
    ],
    ids=range(7),
)
def test_faults_in_triples(read, text, cause):
    with pytest.raises(srflp.InputError, match=cause):
        read(text, "betweenness")


@pytest.mark.parametrize(
    "how",
    [
        {"objective": "anti-robinson", "backtracking": 2},
        {"objective": "anti-robinson", "columns": "cost=D"},
        {"objective": "betweenness", "clearance": 0},
        {"objective": "betweenness", "lengths": 1},
        {"objective": "betweenness", "format": "json"},
        {"columns": "middle=B"},
        {"backtracking": 2, "reading": "pairs"},
    ],
)
def test_flags_that_do_not_go_together(how):
    with pytest.raises(srflp.InputError, match=r"^--[\w-]+ .*--\w+"):
        srflp.load(EXAMPLES / "markers.csv", **how)


@pytest.mark.parametrize(
    "text",
    [
        "From\\To,A,B,C\nA,,2,\nB,1,,1\nC,,,\n",
        ",C,B,A\nA,,2,\nB,1,,1\nC,,,\n",
        "To,From,Flow\nB,A,2\nA,B,1\nC,B,1\n",
        "From,To\nA,B\nB,A\nA,B\nB,C\n",
        "Part,Volume,Route\nx,1,A > B > A > B > C\n",
        "Part,Step,Machine,Volume\nx,5,C,1\nx,4,B,1\nx,3,A,1\nx,2,B,1\nx,1,A,1\n",
    ],
    ids=range(6),
)
def test_each_reader_keeps_the_directions(read, text):
    problem = read(text, backtracking=10, lengths=1)
    assert (problem.cost([*"ABC"]), problem.cost([*"CBA"])) == (13, 31)


def test_graphs_have_directions_only_if_directed():
    edges = [("A", "B"), ("B", "A"), ("B", "C")]
    assert srflp.load(nx.DiGraph(edges), backtracking=10, strict=True).cost([*"ABC"]) == 12
    weighted = nx.Graph([(*edge, {"weight": 2}) for edge in edges])
    for graph in (nx.Graph(edges), weighted):
        with pytest.raises(srflp.InputError, match="undirected graph"):
            srflp.load(graph, backtracking=10, reading="directed")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (",A,B\nA,0,2\nB,2,0\n", "symmetric"),
        ("u,v\n1,2\n2,3\n", "one for each pair"),
        ("p edge 3 2\ne 1 2 5\ne 2 3 4\n", "undirected graph"),
        (",A,B,C\nA,,2,1\nB,,,1\nC,,,\n", "one triangle.*--reading directed"),
        ("To/From,A,B\nA,,2\nB,1,\n", "transpose"),
        ("Machine A,Machine B,Flow\nSaw,Mill,2\nMill,Drill,1\n", "first of its ends"),
    ],
    ids=range(6),
)
def test_missing_directions_are_refused_and_doubtful_ones_are_guesses(read, text, cause):
    with pytest.raises(srflp.InputError, match=cause):
        read(text, backtracking=2, lengths=1)
