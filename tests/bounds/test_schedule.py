"""The phases of the star bound's schedule."""

import numpy as np
import pytest

import srflp
from srflp.bounds.star.engine import Engine
from srflp.bounds.star.schedule import Schedule
from srflp.common.limits import Limits
from srflp.common.tracker import Tracker


def after(estimates, most_momentum=0.9, holds_best_layout=True):
    schedule = Schedule(15, True, most_momentum)
    schedule.holds_best_layout = holds_best_layout
    for estimate in estimates:
        schedule.record(estimate, 100.0)
    return schedule


def test_near_a_proof_momentum_outlasts_a_fall_but_not_a_run_of_idle_rounds():
    rising = list(np.linspace(99.98, 99.995, 20))
    assert after([*rising, 99.9]).momentum == 0.8
    assert after([*rising, 99.9], most_momentum=0.3).momentum == 0.3
    assert after([*rising, 99.9, 99.8, 99.7, 99.6, 99.5]).momentum == 0


def test_far_from_a_proof_the_multipliers_are_extrapolated_through_a_fall():
    far = after([*range(60, 80), 70])
    assert (far.dual_only, far.momentum, far.blocks, far.centre_shift) == (
        True,
        0.6,
        "alternate",
        0,
    )


def test_the_endgame_starts_early_only_while_the_gap_shrinks_fast():
    fast, slow = (100 * (1 - np.geomspace(first, 2e-4, 12)) for first in (1e-1, 4e-4))
    assert (after(fast).dual_only, after(fast).centre_shift > 0) == (False, True)
    assert (after(slow).dual_only, after(slow).centre_shift > 0) == (True, False)


def test_a_node_without_the_best_layout_has_an_endgame_only_at_a_tie():
    passing, tied = 100 * (1 - np.linspace(1e-3, 1e-6, 20)), 100 * (1 - np.linspace(6e-6, 4e-6, 20))
    assert after(passing, holds_best_layout=False).dual_only
    assert not after(passing).dual_only
    assert not after(tied, holds_best_layout=False).dual_only


@pytest.mark.parametrize("last_gap", [1e-2, 2e-4, 1e-6])
@pytest.mark.parametrize("inherited", [0, 40])
def test_a_pause_leaves_a_node_in_its_phase(inherited, last_gap):
    estimates = list(100 * (1 - np.geomspace(0.1, last_gap, 45)))
    unbroken, paused = Schedule(15, True, 0.9), Schedule(15, True, 0.9)
    unbroken.resume(inherited)
    for estimate in estimates:
        unbroken.record(estimate, 100.0)
    paused.resume(inherited + 45, estimates, 100.0)
    assert vars(paused) == vars(unbroken)


def test_a_paused_root_keeps_the_momentum_and_the_short_rounds_that_a_child_gives_up():
    root, child = Schedule(15, True, 0.9), Schedule(15, True, 0.9)
    root.resume(20, range(60, 80), 100.0)
    child.resume(20)
    for schedule in (root, child):
        schedule.record(81, 100.0)
    assert [(own.momentum, own.iterations) for own in (root, child)] == [(0.6, 20), (0.3, 28)]


def test_a_dual_extrapolation_moves_the_multipliers_and_leaves_the_centre():
    engine = Engine(Tracker(srflp.generate(9, seed=0), Limits(threads=1), None), 1.5)
    engine.iterate(6, "alternate")
    centre, block = engine.stars.centre.copy(), engine.stars.block.copy()
    engine.extrapolate(0.5, dual_only=True)
    assert np.array_equal(engine.stars.centre, centre)
    assert block.any()
    assert engine.stars.block == pytest.approx(block * (1 + 0.5 * 0.6))


@pytest.mark.parametrize("gap", [4e-5, 1e-6])
def test_a_gap_that_stays_open_ends_the_shifts_and_the_polishing(gap):
    estimates = 100 * (1 - gap * np.linspace(2, 1, 40))
    assert after(estimates[:10]).centre_shift > 0
    assert (after(estimates).centre_shift, after(estimates).quota_share) == (0, 1)


@pytest.mark.parametrize("seed", range(5))
def test_a_whole_shift_puts_the_centre_on_the_layout(seed):
    instance, layout = srflp.generate(9, seed=seed), np.random.default_rng(seed).permutation(9)
    engine = Engine(Tracker(instance, Limits(threads=1), None), 2.5)
    engine.shift_centre(layout, 1.0)
    assert engine.value() == pytest.approx(instance.price(layout))
