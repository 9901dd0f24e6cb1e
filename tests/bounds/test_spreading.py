"""The spreading bound against enumeration, and against HiGHS on its programme written out whole."""

import itertools
import json

import networkx as nx
import numpy as np
import pytest
from scipy.optimize import linprog
from scipy.sparse.csgraph import dijkstra

import srflp
from srflp.bounds.spreading.method import Spreading
from srflp.bounds.spreading.network import FAR, network_of
from srflp.bounds.spreading.paths import BATCH, empty_trees, grow_trees
from srflp.bounds.spreading.to_stars import start_stars
from srflp.bounds.star.engine import Engine
from srflp.common.limits import Limits
from srflp.common.tracker import Tracker
from srflp.exact import large
from srflp.exact.certificate import proof_of, write_certificate
from srflp.exact.tree.options import TreeOptions
from tests.helpers import assert_sound, brute_force, seeded


def sparse(seed, n, density=0.45):
    """By turns with equal, whole, decimal and widely spread numbers. Some fall apart."""
    rng = np.random.default_rng(seed)
    lengths, flows = (
        (np.ones(size), rng.integers(1, 9, size), rng.uniform(0.5, 4, size).round(1))[kind % 3]
        if kind % 4 < 3
        else 10 ** rng.uniform(-1, 1, size)
        for size, kind in ((n, seed), ((n, n), seed // 4))
    )
    links = np.triu(rng.random((n, n)) < density, 1)
    links[0, 1:3] = True
    return srflp.Instance(lengths, flows * links, clearance=(0, 0, 0.3)[seed % 3])


def of_graph(graph, seed=0):
    flows = nx.to_numpy_array(graph)
    turn = np.random.default_rng(seed).permutation(len(flows))
    return srflp.Instance(np.ones(len(flows)), flows[np.ix_(turn, turn)])


def written_out(instance, cliques=True):
    """A variable for every pair, under all triangle inequalities, so at most the shortest path."""
    n, size = instance.n, instance.widths
    pairs = list(itertools.combinations(range(n), 2))
    column = {pair: at for at, (i, j) in enumerate(pairs) for pair in ((i, j), (j, i))}
    rows, sides = [], []

    def add(terms, side):
        rows.append(np.zeros(len(pairs)))
        for pair, weight in terms:
            rows[-1][column[pair]] += weight
        sides.append(side)

    for i, j, k in itertools.permutations(range(n), 3):
        add([((i, j), 1), ((j, k), 1), ((i, k), -1)], 0)
    for count in range(1, n + 1):
        for members in itertools.combinations(range(n), count):
            total = size[list(members)].sum()
            odd = size[0] ** 2 / 4 * (count % 2) * (np.ptp(size) == 0)
            for i in set(range(n)) - set(members):
                side = total**2 / 4 + size[i] * total / 2 + odd if count > 1 else 0
                add([((i, j), size[j]) for j in members], side)
            if cliques:
                inner = itertools.combinations(members, 2)
                side = (total**3 - (size[list(members)] ** 3).sum()) / 6
                add([((i, j), size[i] * size[j]) for i, j in inner], side)
    least = [((size[i] + size[j]) / 2, None) for i, j in pairs]
    costs = [instance.flows[pair] for pair in pairs]
    return linprog(costs, -np.array(rows), -np.array(sides), bounds=least).fun


def certified(instance, method, path, **settings):
    result = srflp.solve(instance, method, certificate=path, threads=1, **settings)
    proved = float(srflp.verify(instance, path).lower_bound)
    assert proved >= result.lower_bound * (1 - 1e-12)
    return result, proved


@pytest.mark.parametrize("first", range(0, 96, 12))
def test_it_meets_highs_and_never_passes_the_optimum(first, tmp_path):
    for seed in range(first, first + 12):
        instance, cliques = sparse(seed, 4 + seed % 5), 24 * (seed % 7 > 0)
        settings = {"converge": True, "options": {"cliques": cliques}}
        result, proved = certified(instance, "spreading", tmp_path / "proof", **settings)
        assert_sound(result, instance, optimum := brute_force(instance))
        assert proved <= optimum * (1 + 1e-13)
        value = written_out(instance, cliques > 0)
        assert value * (1 - 6e-6) <= result.raw_bound <= value * (1 + 1e-8)
        assert result.status in ("optimal", "converged")


@pytest.mark.parametrize("seed", range(16))
def test_it_holds_on_dense_and_badly_scaled_data(seed, tmp_path):
    instance, rng = seeded(seed, 6), np.random.default_rng(seed)
    if seed % 2:
        lengths, flows = (10 ** rng.uniform(-2 * seed + 1, 2 * seed - 1, s) for s in (6, (6, 6)))
        instance = srflp.Instance(lengths, np.triu(flows, 1))
    result, proved = certified(instance, "spreading", tmp_path / "proof", time_limit=0.1)
    assert max(result.lower_bound, proved) <= brute_force(instance) * (1 + 1e-13)


def test_converged_needs_a_search_that_has_tried_every_set():
    instance = of_graph(nx.grid_2d_graph(5, 5))
    with_cliques, stars_alone = (
        srflp.solve(instance, "spreading", threads=1, options={"cliques": count})
        for count in (24, 0)
    )
    assert (with_cliques.status, with_cliques.estimate) == ("stalled", None)
    assert stars_alone.status == "converged"
    assert stars_alone.raw_bound + 1 < with_cliques.raw_bound < 116  # Mitchison and Durbin's.


def test_its_trees_are_shortest_paths():
    network = network_of(sparse(3, 70, 0.03))
    lengths = np.random.default_rng(0).integers(1, 1000, len(network.flows)).astype(np.int32)
    trees, graph = empty_trees(70, 70), np.zeros((70, 70))
    for first in range(0, 70, BATCH):
        grow_trees(network, lengths, first, trees.batch(first))
    graph[tuple(network.ends.T)] = lengths
    assert np.array_equal(trees.distance, np.minimum(dijkstra(graph, directed=False), FAR))
    assert trees.reached.min() < 70
    for distance, order, edges, reached in zip(*trees, strict=True):
        children, edges = order[1:reached], edges[1:reached]
        parents = network.ends[edges].sum(axis=1) - children
        assert np.array_equal(distance[parents] + lengths[edges], distance[children])
        assert (np.diff(distance[order[:reached]]) >= 0).all()


@pytest.mark.parametrize("spare_bytes", [1e5, 1e9])
def test_each_rounds_bound_verifies_and_the_rows_keep_to_their_room(spare_bytes, tmp_path):
    from srflp.bounds.spreading import engine

    instance, path = sparse(6, 64, 0.06), tmp_path / "proof"
    tracker = Tracker(instance, Limits(threads=2))
    own, bounds = engine.Engine(tracker, 0.3, 24, spare_bytes), []
    for _ in range(4):
        for _ in range(3):
            own.round()
        assert len(own._pool.matrix.weights) * 8 < spare_bytes
        result = Tracker(instance, Limits(threads=1))
        result.offer_bound(own.bound, own.evidence)
        write_certificate(instance, result.result("spreading", ""), path)
        bounds.append(srflp.verify(instance, path).lower_bound)
        assert bounds[-1] >= own.bound
    assert bounds[0] < bounds[-1] and '"packed"' in path.read_text()
    tracker.team.close()


def test_the_lengths_of_old_rounds_count_against_the_room():
    from srflp.bounds.spreading import engine

    own = engine.Engine(Tracker(sparse(6, 30, 0.2), Limits(threads=1)), 0.3, 24, 4e4)
    for _ in range(40):
        own.round()
        rows, (matrix, origins) = own._kept(), own._pool
        lengths = sum({id(one): one.nbytes for one in origins.lengths[rows]}.values())
        assert 0 < lengths + 40 * np.diff(matrix.starts)[rows].sum() / 0.75 <= 4e4


def test_flows_that_do_not_fit_are_skipped_and_exact_passes_it_over():
    instance = of_graph(nx.circulant_graph(210, range(1, 9)))
    without, whole = (Spreading().memory(210) / 1e9 + more for more in (1e-4, 1e-3))
    result = srflp.solve(instance, "spreading", memory_gb=without, threads=1, time_limit=1)
    assert result.status == "skipped" and "memory for these flows" in result.message
    suits = [
        large._suits_spreading(Tracker(instance, Limits(memory_gb=gb))) for gb in (without, whole)
    ]
    assert suits == [False, True]


def test_multipliers_that_gain_nothing_do_not_weaken_the_certificate():
    lengths = np.random.default_rng(0).uniform(1, 2, 64)
    path = np.diag(np.ones(63), 1)  # Its neighbours' cost is the optimum.
    tracker = Tracker(srflp.Instance(lengths, path), Limits(threads=1))
    tracker.offer_bound(tracker.instance.constant)
    Spreading().engine(tracker).round()
    assert proof_of(tracker.instance, tracker.result("spreading", "")).bound == tracker.raw_bound


def test_more_cliques_than_a_round_can_hold_are_refused():
    with pytest.raises(srflp.InputError, match="from 0 to 10000"):
        srflp.solve(sparse(0, 5), "spreading", options={"cliques": 10**9})


@pytest.mark.parametrize(
    "run",
    [large.prepare_for_tree, lambda tracker: large.without_a_tree(tracker, large.StarBound())],
)
def test_ctrl_c_in_the_long_search_leaves_the_spreading_bound(run, monkeypatch):
    monkeypatch.setattr(large, "LARGEST_FOR_PROOFS", 10)
    monkeypatch.setattr(large, "search", lambda tracker, *_: tracker.limits.interrupt.set())
    tracker = Tracker(of_graph(nx.grid_2d_graph(6, 7)), Limits(threads=1))
    run(tracker)
    assert tracker.solver == "spreading" and tracker.raw_bound > 2 * tracker.instance.constant


@pytest.mark.parametrize("seed", [1, 2, 5])
def test_the_stars_start_where_it_has_ended(seed):
    tracker = Tracker(sparse(seed, 14, 0.25), Limits(threads=1))
    spreading = Spreading().engine(tracker)
    for _ in range(60):
        spreading.round()
    stars = Engine(tracker, 3.0, is_single=True)
    cold = stars.estimate()
    stars.adopt(start_stars(spreading.evidence, stars, 10**6))
    assert cold < 0.95 * spreading.bound < stars.estimate()


@pytest.mark.parametrize(("memory_gb", "solver"), [(0.4, "spreading"), (2, "stars")])
def test_exact_takes_it_on_large_sparse_flows(memory_gb, solver, monkeypatch, tmp_path):
    from srflp.exact import method

    for module in (large, method):
        monkeypatch.setattr(module, "LARGEST_FOR_PROOFS", 10)
    monkeypatch.setattr(method, "LARGEST_FOR_KICKS", 10)
    monkeypatch.setattr(large.StarBound, "memory", lambda self, n: 1e9)
    monkeypatch.setattr(TreeOptions, "memory", lambda self, n: 1e12)
    instance = of_graph(nx.grid_2d_graph(6, 7))
    result, _ = certified(instance, "exact", tmp_path / "proof", memory_gb=memory_gb, gap=0.02)
    kind = json.loads((tmp_path / "proof").read_text())["proof"]["kind"]
    assert result.solver == kind == solver
    assert result.lower_bound > 1.5 * srflp.solve(instance, "spectral").lower_bound
