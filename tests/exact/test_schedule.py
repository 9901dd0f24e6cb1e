"""The phases of the star bound's schedule."""

import numpy as np
import pytest

import srflp
from srflp.common.instance import layout_cost
from srflp.common.limits import Limits
from srflp.common.tracker import Tracker
from srflp.exact.star.engine import Engine
from srflp.exact.star.schedule import Schedule


def after(estimates, most_momentum=0.9):
    schedule = Schedule(15, True, most_momentum)
    for estimate in estimates:
        schedule.record(estimate, 100.0)
    return schedule


def test_near_a_proof_momentum_outlasts_a_fall_but_not_a_run_of_idle_rounds():
    rising = list(np.linspace(99.98, 99.995, 20))
    assert after([*rising, 99.9]).momentum == 0.8
    assert after([*rising, 99.9], most_momentum=0.3).momentum == 0.3
    assert after([*rising, 99.9, 99.8, 99.7, 99.6, 99.5]).momentum == 0
    assert after([*range(60, 80), 70]).momentum == 0


@pytest.mark.parametrize("gap", [1e-4, 1e-6])
def test_a_gap_that_stays_open_ends_the_pulls_and_the_polishing(gap):
    estimates = 100 * (1 - gap * np.linspace(2, 1, 40))
    assert after(estimates[:10]).pull > 0
    assert (after(estimates).pull, after(estimates).quota_share) == (0, 1)


@pytest.mark.parametrize("seed", range(5))
def test_a_whole_pull_puts_the_centre_on_the_layout(seed):
    instance, layout = srflp.generate(9, seed=seed), np.random.default_rng(seed).permutation(9)
    engine = Engine(Tracker(instance, Limits(threads=1), None), 2.5)
    engine.pull_centre(layout, 1.0)
    assert engine.value() == pytest.approx(layout_cost(instance, layout))
