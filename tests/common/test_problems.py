"""Every method on middle costs, seriation and one-way flow, against costs worked out here."""

from itertools import combinations, permutations

import numpy as np
import pytest
from scipy.spatial.distance import pdist, squareform

import srflp
from tests.helpers import SHARED, WEAK, needs_shared, seeded

KINDS = ("betweenness", "events", "deviations", "one-way")
RULES = (["first,2"], ["last,1"], ["place,3,2"], ["before,4,1", "together,2,3"], ["apart,1,2"])
RULES += (["directly-before,3,1", "apart,2,4"],)


def random_problem(kind, seed, n):
    """With a function that gives the cost of each row of layouts."""
    rng = np.random.default_rng(seed)

    def draw(*shape):
        whole = rng.integers(0, (3, 9, 100)[seed % 3], shape)
        return (whole, whole / 10, rng.random(shape), whole * 1e6)[seed % 4]

    if kind == "one-way":
        lengths, flows, factor = draw(n) + 1, draw(n, n), (3, 1.5, 0, 1, 10)[seed % 5]
        plant = srflp.Instance(lengths, flows, reading="directed", clearance=seed % 2 / 2)

        def costs(layouts):
            widths = plant.widths[layouts]
            centres = np.take_along_axis(np.cumsum(widths, 1) - widths / 2, np.argsort(layouts), 1)
            way = centres[:, None] - centres[:, :, None]
            return (flows * np.maximum(way, -factor * way)).sum(axis=(1, 2))

        return srflp.OneWay(plant, factor), costs
    if kind == "betweenness":
        given = np.triu(draw(n, n, n) - draw(n, n, n) * (seed % 5 > 0), 1)
        problem, middle = srflp.betweenness(given), given + given.swapaxes(1, 2)
    else:
        d = squareform(draw(n * (n - 1) // 2)).astype(float)
        problem = srflp.seriation(d, deviations=kind == "deviations")
        excess = np.stack([d[:, :, None] - d, d[:, None, :] - d])
        middle = (np.maximum(excess, 0) if kind == "deviations" else excess > 0).sum(axis=0)
    i, k, j = np.array([*combinations(range(n), 3)], int).reshape(-1, 3).T
    return problem, lambda layouts: middle[layouts[:, k], layouts[:, i], layouts[:, j]].sum(axis=1)


def check(problem, costs, methods):
    layouts = np.array([*permutations(range(len(problem.labels)))])
    layouts = layouts[[not problem.stated_rules.broken_by(own) for own in layouts]]
    every = costs(layouts)
    least, slack = every.min(), 1e-8 * np.abs(every).max()
    for method, options in methods:
        limits = srflp.Limits(threads=1, time_limit=5)
        result = srflp.bench.registry.make_method(method, options).solve(problem, limits)
        assert result.status != "failed", (method, result.message, result.traceback)
        assert result.raw_bound <= result.lower_bound + slack <= least + 2 * slack, method
        own = costs(np.array([result.order]) - 1)[0]
        assert abs(own - result.upper_bound) <= slack and not problem.broken_rules(result.order)
        assert abs(problem.cost(result.order) - own) <= slack
        if method in ("exact", "tree", "dp") or result.status == "optimal":
            assert result.status == "optimal" and own <= least + slack, (method, result.message)


EXACT = [("exact", {}), ("dp", {}), ("tree", {}), ("tree", WEAK["star"])]


@pytest.mark.parametrize("kind", KINDS)
def test_exact_methods_agree_with_enumeration(kind):
    for seed in range(60):
        problem, costs = random_problem(kind, seed, 4 + seed % 7 % 4 if seed > 3 else 1 + seed)
        problem = problem.with_rules(RULES[seed % 6]) if seed > 29 else problem
        check(problem, costs, [*EXACT, ("star", {})])


@pytest.mark.parametrize("kind", KINDS)
def test_no_bound_exceeds_the_optimum(kind):
    methods = [(own, {}) for own in ("btw", "btw6", "sdp0", "sdp1", "penalty", "heuristic")]
    methods += [("btw", {"algorithm": "stars"}), ("tree", {"bound": "penalty"})]
    methods += [("penalty", {"projection": "iterative", "rounds": 8})]
    for seed in range(5):
        problem, costs = random_problem(kind, seed, 6)
        problem = problem.with_rules(RULES[seed]) if seed > 2 else problem
        check(problem, costs, methods + [("bundle", {"relaxation": "sdp1"})] * (seed == 1))


def test_the_subset_programme_fills_several_blocks():
    problem, _ = random_problem("betweenness", 1, 16)
    costs = [srflp.solve(problem, own, threads=1).upper_bound for own in ("dp", "tree")]
    assert costs[0] == pytest.approx(costs[1])


@pytest.mark.parametrize("method", ["btw", "sdp0", "sdp1", "sdp2"])
def test_an_instance_written_as_middle_costs_has_the_same_values(method):
    instance = srflp.load("gap7") if method == "sdp2" else seeded(1, 7)
    problem = srflp.betweenness(instance.widths[:, None, None] * instance.flows)
    one, other = (srflp.solve(own, method, converge=True, threads=1) for own in (instance, problem))
    assert one.raw_bound == pytest.approx(other.raw_bound + instance.neighbour_cost, rel=1e-5)


@pytest.mark.parametrize("method", ["love-wong", "amaral", "distance", "spectral"])
def test_a_method_that_needs_flows_says_so(method):
    (result,) = srflp.compare(random_problem("events", 1, 5)[0], [method])
    assert result.status == "skipped" and "lengths and flows" in result.message


def test_the_objective_is_part_of_the_fingerprint():
    points = pdist(np.random.default_rng(0).random((5, 2)))
    plant = srflp.Instance([1, 2, 3], [[0, 1, 2], [0, 0, 3], [0, 0, 0]])
    back = srflp.Instance([1, 2, 3], plant.given_flows.T)
    problems = [srflp.seriation(points), srflp.seriation(points, deviations=True), plant]
    problems += [srflp.OneWay(plant, 2), srflp.OneWay(plant, 3), srflp.OneWay(back, 3)]
    assert len({own.fingerprint for own in problems}) == 6
    assert srflp.seriation(np.tril(squareform(points))).fingerprint == problems[0].fingerprint


@pytest.mark.parametrize(
    "make, cause",
    [
        (lambda: srflp.betweenness(np.broadcast_to(0, (900,) * 3)), "limit of 300"),
        (lambda: srflp.betweenness(np.arange(27).reshape(3, 3, 3)), "must be equal"),
        (lambda: srflp.betweenness(np.zeros((3, 3))), "n by n by n"),
        (lambda: srflp.seriation([1, 2, np.nan]), "nan"),
        (lambda: srflp.seriation([1, 2]), "neither square nor condensed"),
        (lambda: srflp.OneWay(srflp.load("gap7"), 3), "symmetric"),
        (lambda: srflp.seriation([1, 2, 3]).with_rules(["apart,1,2,5"]), "no lengths"),
    ],
)
def test_refusals(make, cause):
    with pytest.raises(srflp.InputError, match=cause):
        make()


@needs_shared
@pytest.mark.parametrize(
    "name, events", [("eurodist", 393), ("psych24", 1069), ("munsingen", 1686)]
)
def test_public_seriations(name, events):
    import pandas

    frame = pandas.read_csv(SHARED / f"seriation/{name}.csv", index_col=0)
    result = srflp.solve(srflp.seriation(frame.to_numpy()), threads=1)
    assert (result.status, result.upper_bound) == ("optimal", events)


@pytest.mark.parametrize("large", [1e6, 1e9, 1e12, 1e15])
def test_rounding_of_costs_that_cancel_earns_no_optimal(large):
    flows = np.array([[0, large, 1], [3, 0, 0.001], [1, 0.001, 0]])
    problem = srflp.OneWay(srflp.Instance([0.1, 0.1, 3.5], flows), 0)
    result = srflp.solve(problem, threads=1)
    assert 0 <= result.lower_bound <= 2.1019 * (1 + 1e-12)
    assert result.upper_bound in (pytest.approx(2.1019), pytest.approx(2.2018))
    assert result.status == (
        "optimal" if result.gap is not None and result.gap < 1e-6 else "stalled"
    )


def test_the_cost_of_middles_that_cancel_is_exact():
    costs = np.zeros((4, 4, 4))
    costs[0, 1, 2] = costs[1, 0, 2] = costs[2, 0, 1] = 1e17
    costs[0, 1, 3] = costs[1, 0, 3] = costs[3, 0, 1] = -1e17
    costs[0, 2, 3], costs[2, 0, 3], costs[3, 0, 2] = 5, 3, 2
    result = srflp.solve(srflp.betweenness(costs), threads=1)
    assert result.lower_bound <= result.upper_bound == 2


def test_a_triangle_whose_names_are_numbers(tmp_path):
    (tmp_path / "d.csv").write_text('"","10","20","30"\n"10",NA,NA,NA\n"20",6,NA,NA\n"30",2,8,NA\n')
    problem = srflp.load(tmp_path / "d.csv", objective="anti-robinson", strict=True)
    assert problem.names == ("10", "20", "30") and problem.given[0].tolist() == [0, 6, 2]
