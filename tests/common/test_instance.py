import numpy as np
import pytest

from srflp import InputError, Instance, Limits, Tracker
from tests.helpers import costs_of, layouts, seeded

UPPER = np.array([[0, 4, 8], [0, 0, 9], [0, 0, 0]])


@pytest.mark.parametrize("flows", [UPPER, UPPER.T, UPPER + UPPER.T, UPPER + 7 * np.eye(3)])
def test_each_way_to_write_one_flow_per_pair_costs_the_same(flows):
    instance = Instance([3, 5, 6], flows)
    assert instance.cost([1, 3, 2]) == 125.5
    assert instance.positions([1, 3, 2]) == (1.5, 6, 11.5)
    assert not instance.notes


def test_two_directions_are_summed_and_noted():
    instance = Instance([1, 1], [[0, 0.1], [0.2, 0]])
    assert instance.flows[0, 1] == 0.3
    assert "summed" in instance.notes[0]
    assert Instance([1, 1], [[0, 2], [2, 0]], reading="directed").flows[0, 1] == 4
    with pytest.raises(InputError, match="two flows"):
        Instance([1, 1], [[0, 1], [2, 0]], reading="pairs")


def test_clearance_stands_between_neighbours():
    instance = Instance([2, 4], [[0, 1], [1, 0]], clearance=10)
    assert instance.positions([1, 2]) == (1, 14)
    assert instance.cost([1, 2]) == 13


@pytest.mark.parametrize("seed", range(8))
def test_cost_matches_the_definition_and_moves_in_steps(seed):
    instance, orders = seeded(seed, 5), layouts(5)
    costs = np.array([instance.price(order) for order in orders])
    assert costs == pytest.approx(costs_of(instance, orders), rel=1e-14)
    if instance.cost_step > 1e-9 * costs.min():
        steps = (costs - costs.min()) / instance.cost_step
        assert steps == pytest.approx(np.rint(steps), abs=1e-5)


@pytest.mark.parametrize(
    ("lengths", "flows", "cause"),
    [
        ([], [], "at least one"),
        ([1, 0], np.zeros((2, 2)), "facility 2: the length 0 is not positive"),
        ([1, np.nan], np.zeros((2, 2)), "not a finite"),
        ([1, 1], [[0, -1], [0, 0]], "negative"),
        ([1, 1], [[0, 1e200], [0, 0]], "outside the range"),
        ([1, 1], np.zeros((3, 3)), "2 by 2"),
        ([1, "a"], np.zeros((2, 2)), "must be numbers"),
    ],
)
def test_bad_data_names_its_cause(lengths, flows, cause):
    with pytest.raises(InputError, match=cause):
        Instance(lengths, flows)


def test_a_bound_proves_only_past_a_whole_step():
    tracker = Tracker(Instance([3, 5, 6], UPPER), Limits())
    tracker.offer_layout([0, 2, 1])
    tracker.offer_bound(124.5)
    assert (tracker.lower_bound, tracker.proven) == (124.5, False)
    tracker.offer_bound(124.51)
    assert (tracker.lower_bound, tracker.proven) == (125.5, True)


def test_a_bound_above_a_layout_is_withdrawn():
    tracker = Tracker(Instance([3, 5, 6], UPPER), Limits())
    tracker.offer_bound(1000)
    result = tracker.result("wrong", "")
    assert (result.status, result.lower_bound) == ("failed", 0)
