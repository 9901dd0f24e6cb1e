"""What the formats' own libraries would misread, and what a graph's reader must own up to."""

import io
import json
import re
import shlex
import zipfile

import networkx as nx
import pytest
import xlsxwriter
import xlwt

import srflp
from srflp.instances import formats
from tests.instances.saving import content, ods, xls

FLOWS = {("a", "b"): 7, ("b", "c"): 2}


def flows(path, **how):
    return content(srflp.load(path, **how))[1]


def table(cell):
    return [["From", "To", "Flow"], ["A", "B", cell], ["B", "C", 2]]


def by_xlsxwriter(*values):
    with xlsxwriter.Workbook(buffer := io.BytesIO()) as book:
        sheet = book.add_worksheet()
        for at, row in enumerate(table(0)):
            sheet.write_row(at, 0, row)
        sheet.write_formula("C2", "=3+4", None, *values)
        sheet.write_formula("C3", "=1+1", None, 2)
    return buffer.getvalue()


def edited(data, old, new):
    source = zipfile.ZipFile(io.BytesIO(data))
    with zipfile.ZipFile(buffer := io.BytesIO(), "w") as copy:
        for name in source.namelist():
            copy.writestr(name, source.read(name).replace(old, new))
    return buffer.getvalue()


ZERO = {"formula": "of:=A1*0", "valuetype": "float", "value": 0}
NO_VALUES = {
    "ods, an error": (ods(F=table(ZERO | {"text": "#DIV/0!"})), "'#DIV/0!' is not"),
    "ods, in German": (ods(F=table(ZERO | {"text": "#NV"})), "'#NV' is not"),
    "ods, by number": (ods(F=table(ZERO | {"text": "Err:502"})), "'Err:502' is not"),
    "ods, uncomputed": (ods(F=table(ZERO)), "the formula"),
    "xlsx, one of two": (by_xlsxwriter(), "the formula"),
    "xlsx, as text": (
        edited(by_xlsxwriter(), b"><f>3+4</f><v>0</v>", b' t="str"><f>3+4</f>'),
        "the formula",
    ),
    "xls": (xls(F=table(xlwt.Formula("3+4"))), "the formula"),
}


@pytest.mark.parametrize("kind", NO_VALUES)
def test_a_cell_without_a_value_is_no_zero(kind, write):
    with pytest.raises(srflp.InputError, match=f"C2: {NO_VALUES[kind][1]}"):
        srflp.load(write(NO_VALUES[kind][0]))


def test_computed_cells_keep_their_values(write):
    assert flows(write(by_xlsxwriter(7))) == FLOWS
    by_excel = edited(by_xlsxwriter(), b' fullCalcOnLoad="1"', b"")
    for data in (by_excel, ods(F=table(ZERO | {"text": "-"})), xls(F=table(""))):
        assert flows(write(data)) == {("b", "c"): 2}


def node_link(links, nodes=({"id": "A"}, {"id": "B"}, {"id": "C"}), **rest):
    links = [{"source": u, "target": v, "weight": weight} for u, v, weight in links]
    return json.dumps({"multigraph": False, "nodes": nodes, "links": links} | rest)


def graphml(scope, edges='<edge source="A" target="B"/>'):
    return (
        f'<graphml xmlns="http://graphml.graphdrawing.org/xmlns"><key id="w" {scope} '
        'attr.name="weight" attr.type="double"><default>7</default></key><graph><node id="A"/>'
        f'<node id="B"/><node id="C"/>{edges}<edge source="B" target="C"><data key="w">2</data>'
        "</edge></graph></graphml>"
    )


def gml(*weights):
    nodes = "".join(f'node [ id {at} label "{name}" ]\n' for at, name in enumerate("ABC"))
    edges = "".join(f"edge [ source 0 target 1 weight {weight}]\n" for weight in weights)
    return f"graph [\n{nodes}{edges}edge [ source 1 target 2 weight 2 ] ]"


BY_PLACE = [(0, 1, 7), (1, 2, 2)]
NUMBERED = [{"id": 2, "name": "A"}, {"id": 0, "name": "B"}, {"id": 1, "name": "C"}]
GRAPHS = {
    "a repeated link": node_link([("A", "B", 5), ("A", "B", 2), ("B", "C", 2)], directed=True),
    "a mirrored link": node_link([("A", "B", 7), ("B", "A", 7), ("B", "C", 2)]),
    "links by id": node_link([(2, 0, 7), (0, 1, 2)], NUMBERED, graph={}),
    "networkx 1": node_link(BY_PLACE, NUMBERED, graph=[["name", "cell"]]),
    "links by place": node_link(BY_PLACE),
    "D3": node_link(BY_PLACE, [{"name": name} for name in "ABC"]),
    "a default for all": graphml('for="all"'),
    "a default without for": graphml(""),
    "edges of one id": graphml(
        'for="edge"', '<edge id="e" source="A" target="B"><data key="w">3.5</data></edge>' * 2
    ),
    "an exponent": gml("7e+00"),
    "a repeated edge": gml("50E-1", "2e0 "),
    "comments": "# moves\n#1 2 3\nA B 7 # daily\nB C 2#weekly\n% end\n",
}


@pytest.mark.parametrize("kind", GRAPHS)
def test_spellings_of_one_graph(kind, write):
    read = srflp.inspect(write(GRAPHS[kind], "graph"))
    assert (content(read.instance)[1], read.account.guesses) == (FLOWS, [])


@pytest.mark.parametrize(
    ("link", "cause"),
    [(("A", "D", 1), "link 2: 'D' is no node"), (("B", "C", float("nan")), "'B' – 'C': .* number")],
)
def test_a_faulty_link_is_named(link, cause, write):
    with pytest.raises(srflp.InputError, match=cause):
        srflp.load(write(node_link([("A", "B", 7), link]), "graph.json"))


@pytest.mark.parametrize("form", ["P#{}", "#{}", "C{}x#", "P%{}", '"P #{}"', "Press #{} "])
def test_a_mark_within_a_name_starts_no_comment(form, write):
    a, b, c = map(form.format, "123")
    instance = srflp.load(write(f"{a} {b} 7 # note\n{b} {c} 2\n{a} {c} 4\n", "edges.txt"))
    assert list(instance.labels) == [name.strip('" ') for name in (a, b, c)]
    assert instance.flows.tolist() == [[0, 7, 4], [7, 0, 2], [4, 2, 0]]


def path_with(of_nodes=(), **of_edges):
    graph = nx.Graph([("A", "B", of_edges), ("B", "C", of_edges)])
    graph.add_nodes_from("ABC", **dict(of_nodes))
    return graph


def follow(advice):
    """The arguments that the first flag in `advice` stands for."""
    flag, value = shlex.split(re.search(r"--[a-z-]+ ('[^']*'|[\w=]+)", advice)[0])
    return {flag[2:].removeprefix("input-"): 1 if value == "1" else value}


PLAIN = "3 5 6 2 4\n0 4 8 1 1\n4 0 9 1 1\n8 9 0 1 1\n1 1 1 0 2\n1 1 1 2 0\n"
MATRIX = PLAIN.partition("\n")[2]


@pytest.mark.parametrize(
    ("source", "cost", "other_cost"),
    [
        (path_with(**{"flow code x": 3}), 6, 2),
        (path_with(weight=3, throughputish=5), 6, 10),
        (path_with({"width": 4}, weight=3), 6, 24),
        ("A B\nB C\nA B\n", 2, 3),
    ],
)
def test_a_guess_names_the_flags_that_settle_it(source, cost, other_cost, write):
    source = write(source, "edges.txt") if isinstance(source, str) else source
    read = srflp.inspect(source)
    (guess,) = read.account.guesses
    assert read.instance.cost([1, 2, 3]) == cost
    advice = guess.partition("If so")[2].split("Otherwise")
    for own, expected in zip(advice, (cost, other_cost), strict=True):
        settled = srflp.inspect(source, **follow(own))
        assert (settled.instance.cost([1, 2, 3]), settled.account.guesses) == (expected, [])


def test_ordinary_attributes_are_no_guess():
    graph = path_with({"size": 10, "x": 1, "y": 2}, weight=3, distance=9, id=4)
    assert srflp.inspect(graph).account.guesses == []


@pytest.mark.parametrize(
    "text",
    [
        f"5 2\n{PLAIN}",
        f"5\n3\n{PLAIN}",
        f"5 2 1.5\n{PLAIN}",
        f"5 2\n1 2 1 2 1\n{PLAIN}",
        f"5 2\n10.0\n{PLAIN}{MATRIX}",
        f"5\n{PLAIN}\n{MATRIX}",
    ],
)
def test_instances_for_several_rows_are_refused_by_name(text, write):
    with pytest.raises(srflp.InputError, match=r"line \d+: .*double-row"):
        srflp.load(write(text, "rows.txt"))


def test_a_second_number_that_is_no_optimum_is_a_guess(write):
    assert not srflp.inspect(write(f"5 400\n{PLAIN}", "p.txt")).account.guesses
    (guess,) = srflp.inspect(path := write(f"5 10\n{PLAIN}", "p.txt")).account.guesses
    assert not srflp.inspect(path, **follow(guess)).account.guesses


def test_too_many_names_show_in_a_few_rows(write, monkeypatch):
    sizes, decode = [], formats.decode
    monkeypatch.setattr(formats, "decode", lambda *how: sizes.append(len(how[0])) or decode(*how))
    with pytest.raises(srflp.InputError, match=r"at least \d+ facilities"):
        srflp.load(write("".join(f"a{at} b{at} 1\n" for at in range(100_000)), "edges.txt"))
    assert sum(sizes) < 200_000


def test_a_row_that_starts_like_a_comment_is_not_dropped_in_silence(write):
    read = srflp.inspect(write("#1 Saw 3\nSaw Lathe 4\nLathe Paint 2\n", "edges.txt"))
    assert "#1" in read.instance.labels or "passed over" in " ".join(read.instance.notes)
