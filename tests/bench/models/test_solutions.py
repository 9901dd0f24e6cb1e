"""Each method's point keeps its constraints, and costs what the run's value says."""

from functools import partial
from itertools import combinations

import numpy as np
import pytest

import srflp
from tests.helpers import ROOT, seeded

solve = partial(srflp.solve, threads=1)
RELAXED = {"integer": False}
LIMITS = 0.3, 1, 5  # A slow machine may have no point yet.
RUNS = [
    *(("btw", {"algorithm": own}) for own in ("barrier", "simplex", "stars")),
    *(("btw6", {"algorithm": own}) for own in ("barrier", "stars")),
    *(
        (own, {"solver": solver})
        for own in ("sdp0", "sdp1", "sdp2")
        for solver in ("qics", "penalty")
    ),
    ("sdp1", {"solver": "clarabel"}),
    ("sdp4", {"solver": "penalty"}),
    ("penalty", {"projection": "exact"}),
    ("penalty", {"projection": "iterative"}),
    ("penalty", {"relaxation": "sdp2", "projection": "iterative"}),
    ("distance", None),
    ("star", None),
    ("love-wong", RELAXED),
    ("amaral", RELAXED),
    ("amaral", RELAXED | {"products": True}),
]


def uneven():
    """gap7 with lengths, so that a wrong numbering shows."""
    flows = np.array(srflp.load("gap7").flows)
    return srflp.Instance([1.1, 1, 1.05, 0.9, 1, 1.2, 0.95], flows, clearance=0.25)


def missed_by(point):
    """The most by which the point misses the rows that all relaxations of its kind have."""
    n, x, widths, missed = point.n, point.betweenness, point.widths, [0.0]
    assert np.allclose(point.distances, point.distances.T)
    if x is not None:
        assert np.allclose(x, x.transpose(0, 2, 1))
        missed += [
            abs(x[i, j, k] + x[j, i, k] + x[k, i, j] - 1) for i, j, k in combinations(range(n), 3)
        ]
    if point.factor is not None:
        missed.append(np.abs(np.diag(point.matrix) - 1).max())
    if x is not None and point.orders is None:
        implied = (widths[:, None] + widths) / 2 + np.tensordot(widths, x, 1)
        assert np.allclose(np.triu(implied - point.distances, 1), 0)
    if len(cuts := point.cuts):
        missed.append((cuts.sides - cuts.coefficients @ getattr(point, cuts.on).ravel()).max())
    return max(missed)


def cost_at(instance, point):
    return (np.triu(instance.flows) * point.distances).sum()


@pytest.mark.parametrize("method, options", RUNS, ids=str)
def test_a_converged_point_is_feasible_and_costs_the_value(method, options):
    instance = uneven()
    result = solve(instance, method, options=options, converge=True, solution=True)
    point = result.solution
    assert point.violation < 2e-3
    assert method == "sdp0" or missed_by(point) < 2e-3  # It has only the equations' sum.
    assert point.cost == pytest.approx(cost_at(instance, point), rel=1e-9)
    assert point.cost == pytest.approx(result.raw_bound, rel=2e-4)
    assert len(point.multipliers) == len(point.cuts) and (point.multipliers >= 0).all()


@pytest.mark.parametrize("method", ["penalty-bv", "penalty-tv", "bundle", "love-wong", "amaral"])
def test_the_thesis_s_methods_and_the_mips_give_points(method):
    instance = seeded(3, 6)
    result = solve(instance, method, converge=True, solution=True, time_limit=5)
    assert missed_by(result.solution) <= result.solution.violation + 1e-6 < 0.05
    assert cost_at(instance, result.solution) == pytest.approx(result.raw_bound, rel=0.01)


@pytest.mark.parametrize("method", ["btw", "btw6", "sdp1", "penalty", "star", "distance", "bundle"])
def test_a_time_limit_leaves_a_point_that_says_how_infeasible_it_is(method):
    instance = seeded(1, 24)
    tries = (
        solve(instance, method, solution=True, time_limit=own, converge=True) for own in LIMITS
    )
    point = next(filter(None, (result.solution for result in tries)))
    assert missed_by(point) <= point.violation + 1e-6
    assert point.cost == pytest.approx(cost_at(instance, point), rel=1e-9)


def test_a_point_comes_back_from_a_worker_and_stays_out_of_the_store(tmp_path):
    runs = srflp.compare("gap7", ["btw", "sdp1", "exact"], converge=True, solution=True, jobs=2)
    assert [run.solution and round(run.solution.cost, 2) for run in runs] == [19.33, 19.75, None]
    assert all("solution" not in run.to_dict() for run in runs)
    assert solve("gap7", "btw").solution is None


def test_the_file_holds_the_whole_solution(bench, tmp_path):
    path = tmp_path / "point.npz"
    assert bench("solve", "gap7", "--method", "sdp2", "--converge", "--solution", path).code == 0
    for point in map(srflp.load_solution, (path, ROOT / "tests/stored/solution-1.npz")):
        assert point.cost == pytest.approx(19.875, rel=1e-5) and missed_by(point) < 1e-4
        assert point.cuts[0].products and point.multipliers.max() > 0


@pytest.mark.parametrize(
    "flags, cause",
    [
        (["--solution", "p.npz"], "solves no single LP or SDP"),
        (["--method", "btw", "--solution", "p.txt"], "must end in .npz"),
        (["--method", "btw", "--heat-map", "p.gif"], "p.gif"),
    ],
)
def test_what_cannot_be_written_stops_before_the_run(flags, cause, bench, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    code, out, err = bench("solve", "gap7", *flags)
    assert (code, out) == (2, "") and cause in err


def test_the_heat_map_calls_only_a_finished_run_s_bound_its_value(tmp_path):
    runs = [solve("gap7", "sdp1", solution=True, converge=own) for own in (True, False)]
    srflp.plot_solutions(runs, tmp_path / "map.svg")
    text = (tmp_path / "map.svg").read_text()
    assert text.count("value 19.75") == text.count("unfinished") == 1
