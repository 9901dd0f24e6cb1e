"""Small calls that compile the kernels of the methods in this folder."""

import numpy as np

from ..common.instance import Instance
from ..common.layouts.insertion import descend, search_briefly
from ..common.limits import Limits
from ..common.tracker import Tracker
from .star.engine import Engine


def iterating() -> None:
    _engine().iterate(1, "single")


def separating() -> None:
    _engine().renew_cliques(5, 1, 1, 1e-3)


def pricing() -> None:
    engine = _engine()
    engine.estimate()
    engine.coast(0.5)


def searching() -> None:
    search_briefly(tracker := small_tracker(6))
    descend(tracker.instance, tracker.layout)


def _engine() -> Engine:
    return Engine(small_tracker(6), 1.0)


def small_tracker(n: int) -> Tracker:
    return Tracker(Instance(np.arange(1, n + 1), np.ones((n, n))), Limits(threads=1))
