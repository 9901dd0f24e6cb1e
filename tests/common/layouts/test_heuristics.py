import itertools

import numpy as np
import pytest

from srflp import Limits, Tracker
from srflp.common.layouts import rounding
from srflp.common.layouts.insertion import descend, search_briefly
from srflp.common.sdp.ordering import ordering_vector
from tests.helpers import brute_force, seeded


@pytest.mark.parametrize("seed", range(5))
def test_a_layouts_own_vector_rounds_to_that_layout(seed):
    rng = np.random.default_rng(seed)
    layout = rng.permutation(9)
    y = ordering_vector(layout)
    assert (rounding.sort_by_row(y, 9) == layout).all()
    assert (rounding.repair_by_wins(y, 9, rng) == layout).all()
    assert (rounding.repair_by_fixing(y, 9, rng) == layout).all()
    assert abs(rounding.hyperplane(y[:, None], rng) @ y) == len(y)


def test_mixing_keeps_a_unit_diagonal():
    factor = rounding.mix_in(np.eye(6), np.arange(4))
    assert np.diag(factor @ factor.T) == pytest.approx(1)


@pytest.mark.parametrize("seed", range(8))
def test_descents_end_where_no_move_gains(seed):
    instance, start = seeded(seed, 10), np.random.default_rng(seed).permutation(10)
    swapped, moved = rounding.swap_descent(instance, start), descend(instance, start)
    for p, q in itertools.permutations(range(10), 2):
        other = swapped.copy()
        other[[p, q]] = other[[q, p]]
        assert instance.price(other) >= instance.price(swapped) * (1 - 1e-9)
        other = np.insert(np.delete(moved, p), q, moved[p])
        assert instance.price(other) >= instance.price(moved) * (1 - 1e-9)


@pytest.mark.parametrize("seed", range(16))
def test_the_iterated_search_finds_small_optima(seed):
    instance = seeded(seed, 7)
    tracker = Tracker(instance, Limits(seed=seed))
    search_briefly(tracker)
    assert tracker.upper_bound == pytest.approx(brute_force(instance), rel=1e-9)
