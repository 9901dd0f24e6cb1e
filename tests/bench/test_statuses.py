"""`converged`, `own_layout` and a raw bound say only what a run has shown."""

from dataclasses import dataclass

import numpy as np
import pytest

import srflp
from srflp.baselines import distance, highs, hypermetric
from srflp.bench.registry import make_method
from srflp.common.accuracy import ACCURACY


def solved(name, instance, **options):
    return make_method(name, options).solve(instance, srflp.Limits(converge=True, threads=1))


def five_orders(seed, n):
    rng = np.random.default_rng(seed)
    flows = np.rint(10 ** rng.uniform(0, 5, (n, n))) * (rng.random((n, n)) < 0.6)
    return srflp.Instance(rng.integers(1, 20, n), np.triu(flows, 1))


@pytest.mark.parametrize(("relaxation", "seed"), [("sdp0", 0), ("sdp1", 2), ("sdp1", 3)])
def test_converged_is_within_the_accuracy_on_badly_scaled_flows(relaxation, seed):
    instance, accuracy = five_orders(seed, 9), 5e-5
    value = solved(relaxation, instance, solver="qics").raw_bound
    options = {"relaxation": relaxation, "projection": "iterative", "accuracy": accuracy}
    result = solved("penalty", instance, **options)
    assert result.status in ("converged", "optimal")
    assert value * (1 - accuracy) <= result.raw_bound <= value * (1 + 1e-8)
    assert result.status == "optimal" or result.estimate >= value * (1 - 2e-7)


@pytest.mark.parametrize("name", ["gap6", "gap7", "ladder7", "grid9"])
def test_the_stars_estimate_btw_from_above(name):
    instance = srflp.load(name)
    value, result = (solved("btw", instance, algorithm=own) for own in ("barrier", "stars"))
    assert result.raw_bound >= value.raw_bound * (1 - ACCURACY)
    assert result.status == "optimal" or result.estimate >= value.raw_bound * (1 - 1e-7)


@dataclass(frozen=True)
class Own(srflp.Method):
    order: tuple = ()
    estimate: float = 0.0
    says: str = ""

    def stops_promptly(self, n):
        return True

    def run(self, tracker):
        if self.order:
            tracker.offer_layout(np.array(self.order) - 1)
        if self.estimate:
            tracker.offer_bound(20000)
            tracker.offer_estimate(self.estimate)
        return self.says or None


@pytest.mark.parametrize(
    ("method", "status"),
    [
        (Own(), "stopped"),
        (Own(says="it gave up"), "stopped"),
        (Own(estimate=20001), "stalled"),
        (Own(estimate=20000.01), "converged"),
    ],
)
def test_a_method_has_to_show_that_it_solved_its_relaxation(method, status):
    result = srflp.solve("grid18", method)
    assert (result.status, "is solved" in result.message) == (status, status == "converged")


def test_a_mip_that_ends_with_a_gap_is_not_solved(monkeypatch):
    bound = highs.Lp.bound
    monkeypatch.setattr(highs.Lp, "bound", lambda *given: 0.9 * bound(*given))
    assert solved("amaral", srflp.load("random5")).status == "stalled"
    assert solved("btw", srflp.load("gap6"), algorithm="barrier").status == "stalled"


@pytest.mark.parametrize(
    ("name", "module", "limit"),
    [
        ("distance", distance, "_ALL_SUBSETS_UP_TO"),
        ("distance", hypermetric, "_MOST_SETS"),
        ("btw6", hypermetric, "_MOST_SETS"),
    ],
)
def test_sampled_cuts_do_not_converge(name, module, limit, monkeypatch):
    instance = srflp.load("ladder7")
    assert solved(name, instance).status == "converged"
    monkeypatch.setattr(module, limit, 5)
    result = solved(name, instance)
    assert (result.status, result.estimate) == ("stalled", None)


def test_sampled_cuts_of_an_sdp_do_not_converge(monkeypatch):
    monkeypatch.setattr("srflp.common.relaxation.sdp_method.is_enumerated", lambda *_: False)
    assert solved("penalty", srflp.load("ladder7"), relaxation="sdp2").status == "stalled"


def test_a_harmless_rule_leaves_the_raw_bound():
    result = solved("sdp0", srflp.load("ladder7", rules=["before,1,2"]))
    assert (result.raw_bound, result.lower_bound) == (pytest.approx(711.678, abs=1e-3), 712.5)


@pytest.mark.parametrize("rules", [(), ["before,1,2"]])
def test_a_layout_is_credited_only_to_a_method_that_offered_it(rules):
    instance = srflp.load("grid18", rules=rules)
    best = srflp.solve(instance)
    poor, good = srflp.compare([instance], [Own(tuple(range(1, 19))), Own(best.order)])
    assert (best.own_layout, poor.own_layout, good.own_layout) == (True, False, True)
    assert f"({poor.upper_bound:g})" in srflp.Results([poor]).to_text()
    assert f"({poor.upper_bound:g})" in srflp.Results([poor]).by_instance().to_text()
    assert "(" not in srflp.Results([good]).to_text()
    assert srflp.Results([poor]).to_frame()["own_layout"].tolist() == [False]


@dataclass(frozen=True)
class Faulty(srflp.Method):
    def run(self, tracker):
        return {}["missing"]


def test_a_failure_shows_its_traceback(caplog):
    result = srflp.solve("gap6", Faulty())
    assert (result.status, result.message) == ("failed", "KeyError('missing')")
    assert 'return {}["missing"]' in result.traceback
    assert 'return {}["missing"]' in caplog.text
