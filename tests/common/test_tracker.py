import numpy as np

import srflp
from srflp.common.limits import Limits
from srflp.common.tracker import Tracker


def test_a_raised_bound_is_the_decimal_that_it_stands_for():
    instance = srflp.Instance([0.1, 0.7, 900.3, 0.9], np.arange(16).reshape(4, 4) * 7)
    tracker = Tracker(instance, Limits(threads=1))
    for bound in np.linspace(0.01, 0.99, 50) * tracker.upper_bound:
        assert bound <= tracker.raised(bound) == round(tracker.raised(bound), 2)
