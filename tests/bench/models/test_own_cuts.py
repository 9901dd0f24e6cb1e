"""A user's cuts raise every solver's bound, and false ones stop the run."""

import re
from functools import partial
from importlib.metadata import EntryPoint

import pytest

import srflp
from srflp.common.relaxation import cut
from tests.helpers import ROOT, seeded

solve = partial(srflp.solve, threads=1)
PAGE = re.search(r"```python\n(.*?)```", (ROOT / "docs/cuts.md").read_text("utf-8"), re.S)[1]
SOLVERS = [
    ("btw", {"algorithm": "barrier"}),
    ("btw", {"algorithm": "stars"}),
    ("sdp1", {"solver": "qics"}),
    ("sdp1", {"solver": "penalty"}),
    ("penalty", {"relaxation": "sdp1", "projection": "exact"}),
    ("penalty", {"relaxation": "sdp1", "projection": "iterative"}),
    ("penalty-bv", {"relaxation": "sdp1"}),
    ("bundle", {"relaxation": "sdp1"}),
]


class Giving(srflp.CutFamily):
    def __init__(self, *cuts):
        self.cuts = cuts

    def separate(self, point):
        return self.cuts


@pytest.fixture
def pentagons(tmp_path):
    (tmp_path / "pentagons.py").write_text(PAGE)
    return f"{tmp_path}/pentagons.py:Pentagons"


@pytest.mark.parametrize("method, options", SOLVERS, ids=str)
def test_pentagons_raise_every_solver_s_bound(method, options, pentagons):
    # The value of btw6, and that of SDP1 with these rows by an interior-point solver.
    name, value = ("gap8", 94 / 3) if method == "btw" else ("ladder7", 717.0025)
    options = options | {"cuts": pentagons}
    result = solve(name, method, options=options, converge=True, time_limit=4)
    assert value * (1 - 4e-3) < result.raw_bound <= value * (1 + 1e-5)
    assert result.own_cuts == ("Pentagons",) and result.counters["own_rows"]


def failure(instance, method, options):
    result = solve(instance, method, options=options, converge=True)
    assert (result.status, result.lower_bound) == ("failed", 0)
    return result.message


@pytest.mark.parametrize("method, options", SOLVERS, ids=str)
def test_a_false_row_stops_the_run_with_the_layout_that_it_cuts_off(method, options):
    false = Giving(srflp.Cut(betweenness={(0, 1, 2): 1, (3, 1, 2): 1}, at_most=1))
    message = failure("gap7", method, options | {"cuts": false})
    assert "(3, 1, 2): 1}, at_most=1) cuts off" in message
    place = eval(re.search(r"layout (\[.*\])", message)[1]).index
    assert all((place(1) - place(k)) * (place(2) - place(k)) < 0 for k in (0, 3))


def test_a_false_row_on_many_facilities_meets_the_best_layout():
    instance = seeded(1, 14)
    flows = {(i, j): instance.flows[i, j] for i in range(14) for j in range(i)}
    above = srflp.Cut(distances=flows, at_least=solve(instance).upper_bound + 1)
    assert "cuts off the layout" in failure(instance, "btw", {"cuts": Giving(above)})


@pytest.mark.parametrize(
    "row, cause",
    [
        (srflp.Cut(betweenness={(0, 1, 8): 1}, at_most=1), "8"),
        (srflp.Cut(betweenness={(0, 1, 1): 1}, at_most=1), r"\(0, 1, 1\)"),
        (srflp.Cut(betweenness={(0, 1, 2): float("nan")}, at_most=1), "nan"),
        (srflp.Cut(betweenness={(0, 1, 2): 1}), "at_least or at_most"),
        (srflp.Cut(products={((0, 1), (2, 3)): 1}, at_most=1), "product"),
        ((0, 1, 2), "srflp.Cut"),
    ],
)
def test_a_row_that_cannot_be_used_is_named(row, cause):
    result = solve("gap8", "btw", options={"cuts": Giving(row)})
    assert result.status == "failed" and re.search(f"cannot be used.*{cause}", result.message)


def test_only_a_complete_family_converges():
    instance, family = "gap8", Giving()
    assert solve(instance, "btw", options={"cuts": family}).status != "converged"
    family.complete = True
    assert solve(instance, "btw", options={"cuts": family}).status == "converged"


def test_an_entry_point_names_a_family(pentagons, monkeypatch, bench):
    point = EntryPoint("five", pentagons, cut.ENTRY_POINTS)
    monkeypatch.setattr(cut, "entry_points", lambda group: [point])
    code, out, _ = bench("compare", "gap7", "--methods", "btw", "--set", "btw.cuts=five")
    assert code == 0 and "Pentagons" in out
    assert "five" in bench("compare", "gap7", "--methods", "btw", "--set", "btw.cuts=fife").err


def test_a_run_with_own_cuts_writes_no_certificate(pentagons, bench, tmp_path):
    flags = "--method=btw", f"--set=btw.cuts={pentagons}", "--certificate", tmp_path / "proof"
    code, _, err = bench("solve", "gap7", *flags)
    assert code == 2 and "cuts" in err and not (tmp_path / "proof").exists()


def test_an_ablation_of_cuts_compares_values_and_says_what_they_rest_on(pentagons):
    study = srflp.ablate(None, "gap8", vary=f"btw.cuts=none,{pentagons}", threads=1)
    values = [result.raw_bound for result in study.results]
    assert values == pytest.approx([92 / 3, 94 / 3]) and "a user's cuts" in study.footnote


def test_an_ablation_shows_why_a_family_failed(tmp_path):
    (tmp_path / "bad.py").write_text(PAGE.replace("at_most=0", "at_most=-1"))
    study = srflp.ablate(None, "gap8", vary=f"btw.cuts=none,{tmp_path}/bad.py:Pentagons")
    assert "failed" in study.finding and "cuts off the layout" in study.conclusions[0]


def test_a_family_that_raises_is_named_and_one_that_was_not_asked_is_not_judged():
    class Broken(srflp.CutFamily):
        def separate(self, point):
            return point.matrix[0]

    assert "Broken raised" in solve("gap8", "btw", options={"cuts": Broken()}).message
    assert "before it asked Broken" in solve("gap7", "btw", options={"cuts": Broken()}).message


def test_a_relaxation_that_ignores_the_rules_still_reaches_its_value():
    ruled = srflp.load("gap7", rules=["first,1"])
    result = solve(ruled, "btw", converge=True)
    assert result.estimate == pytest.approx(58 / 3) == result.raw_bound
