"""A small call that compiles the layout search, which every method starts with."""

import numpy as np

from ..instance import Instance
from ..limits import Limits
from ..tracker import Tracker
from .insertion import descend, search_briefly


def searching() -> None:
    search_briefly(tracker := small_tracker(6))
    descend(tracker.instance, tracker.layout)


def small_tracker(n: int) -> Tracker:
    return Tracker(Instance(np.arange(1, n + 1), np.ones((n, n))), Limits(threads=1))
