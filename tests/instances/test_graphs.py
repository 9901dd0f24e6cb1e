import gzip
import json

import networkx as nx
import numpy as np
import pytest
import scipy.io

import srflp
from tests.helpers import SHARED, needs_shared

EDGES = [(1, 2, 3), (1, 3, 1), (2, 3, 4), (3, 4, 2), (2, 5, 7)]  # And vertex 6 has none.
GRAPH = nx.Graph()
GRAPH.add_nodes_from(range(1, 7))
GRAPH.add_weighted_edges_from(EDGES)
WEIGHTS = nx.to_numpy_array(GRAPH)


def lines(form, shift=0):
    return "".join(form.format(u + shift, v + shift, w) + "\n" for u, v, w in EDGES)


PATTERNS = {
    "n m": "6 5\n" + lines("{} {}"),
    "from 0, with tabs": "6\t5\n" + lines("{}\t{}", -1),
    "a title": "Problem name: small, sparse\n6 6 5\n" + lines("{} {}"),
    "both directions": "6 5\n" + lines("{} {}") + lines("{1} {0}"),
    "DIMACS": "c small\np edge 6 5\n" + lines("e {} {}"),
    "PACE": "p tw 6 5\n" + lines("{} {}"),
    "METIS": "% small\n6 5\n2 3\n1 3 5\n1 2 4\n3\n2\n\n",
    "Petit": "6\n5\n2 3 3 1 1 0\n1 2 0 2 4 0 1 3 2 1 -1\n0 2 5 8 9 10 10\n",
    "Matrix Market": "%MatrixMarket matrix coordinate pattern general\n6 6 5\n" + lines("{} {}"),
}
WEIGHTED = {
    "n m": "6 5\n" + lines("{} {} {}"),
    "n n m": "6 6 5\n" + lines("{} {} {}"),
    "a flag": "6 5 1\n" + lines("{} {} {}"),
    "arcs": "p sp 6 10\n" + lines("a {} {} {}") + lines("a {1} {0} {2}"),
    "METIS": "6 5 001\n2 3 3 1\n1 3 3 4 5 7\n1 1 2 4 4 2\n3 2\n2 7\n\n",
    "both triangles": "%%MatrixMarket matrix coordinate real symmetric\n6 6 11\n1 1 -4\n"
    + lines("{} {} {}.0D+00")
    + lines("{1} {0} {2}"),
    "GML": "\n".join(nx.generate_gml(GRAPH)),
    "GraphML": "\n".join(nx.generate_graphml(GRAPH)),
    "node-link": json.dumps(nx.node_link_data(GRAPH, edges="links")),
}


@pytest.mark.parametrize("packed", [False, True])
def test_each_format_keeps_its_isolated_vertex(write, packed):
    for forms, flows in ((PATTERNS, WEIGHTS > 0), (WEIGHTED, WEIGHTS)):
        for form, text in forms.items():
            path = write(gzip.compress(text.encode()), "g.gz") if packed else write(text, "g")
            instance = srflp.load(path)
            assert (instance.name, instance.flows.tolist()) == ("g", flows.tolist()), form


def test_what_networkx_and_scipy_write(write):
    path = write("", "graph.txt")
    for save in (nx.write_edgelist, nx.write_weighted_edgelist):
        save(GRAPH, path)
        assert np.array_equal(srflp.load(path).flows, WEIGHTS[:5, :5])
    np.savetxt(path, EDGES)
    assert sorted(srflp.load(path).labels) == list("12345")
    scipy.io.mmwrite(path := write("", "graph.mtx"), WEIGHTS)
    assert np.array_equal(srflp.load(path).flows, WEIGHTS)


def test_a_pattern_ignores_signs(write):
    laplacian = np.diag(WEIGHTS.sum(axis=0)) - WEIGHTS
    scipy.io.mmwrite(path := write("", "graph.mtx"), scipy.sparse.coo_array(laplacian))
    with pytest.raises(srflp.InputError, match="negative; --reading pattern"):
        srflp.load(path)
    np.savetxt(matrix := write("", "matrix.txt"), laplacian)
    for read in (path, matrix):
        assert np.array_equal(srflp.load(read, reading="pattern", lengths=1).flows, WEIGHTS > 0)
    assert np.array_equal(srflp.Instance([1] * 6, laplacian, reading="pattern").flows, WEIGHTS > 0)


def test_a_networkx_graph_is_an_instance():
    assert srflp.solve(nx.cycle_graph(5)).upper_bound == 8
    assert srflp.compare(nx.path_graph(4), ["dp"])[0].upper_bound == 3
    graph = nx.MultiGraph([("a", "b", {"trips": 2}), ("b", "a", {"trips": 3})])
    nx.set_node_attributes(graph, {"a": 2, "b": 4}, "length")
    assert srflp.load(graph).cost([1, 2]) == 15
    graph.add_edge("a", "b")
    with pytest.raises(srflp.InputError, match="'trips' is missing from 1"):
        srflp.load(graph)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("6 9\n" + lines("{} {}"), "cut off"),
        ("6 6 9\n" + lines("{} {}"), "cut off"),
        ("p edge 6 7\n" + lines("e {} {}"), "cut off"),
        ("p edge 4 5\n" + lines("e {} {}"), "line 6: there is no vertex 5"),
        ("p cnf 3 1\n1 -2 0\n", "DIMACS formula"),
        (lines("e {} {}"), "starts with its counts"),
        ("%%MatrixMarket matrix array real symmetric\n3 3\n0\n5\n", "cut off"),
        ("%%MatrixMarket matrix coordinate real general\n2 2 1\n1 2 0,75\n", "not a number"),
        ("1 2 {'weight': 3}\n2 3 {}\n", "'weight' is missing"),
        ("0,1\n" + lines("{},{}"), "an edge or pandas' header"),
        ("0 5 2\n5 0 7\n2 7 0\n", "a matrix or a list of edges"),
        ("digraph G {\n a -> b\n}", "Graphviz"),
    ],
)
def test_faults_and_questions(write, text, cause):
    with pytest.raises(srflp.InputError, match=cause):
        srflp.load(write(text, "graph"))


def test_an_ending_settles_what_two_formats_fit(write):
    cycle = "6 6\n2 6\n1 3\n2 4\n3 5\n4 6\n1 5\n"
    with pytest.raises(srflp.InputError, match="--input-format metis"):
        srflp.load(write(cycle, "cycle.txt"))
    assert srflp.load(write(cycle, "cycle.graph")).flows[0, 1] == 1
    assert srflp.load(write(cycle, "cycle.edges")).flows[0, 1] == 0
    with pytest.raises(srflp.InputError, match="cut off"):
        srflp.load(write(cycle[:-4], "cycle.graph"))


@needs_shared
def test_petits_graphs():
    instance = srflp.load(SHARED / "more-instances/bintree10.gra")
    assert (instance.n, instance.flows.sum()) == (1023, 2 * 1022)
