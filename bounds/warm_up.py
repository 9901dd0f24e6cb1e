"""Small calls that compile the kernels of the methods in this folder."""

from ..common.layouts.warm_up import small_tracker
from .spreading.method import Spreading
from .star.engine import Engine


def iterating() -> None:
    _engine().iterate(1, "single")


def separating() -> None:
    _engine().renew_cliques(5, 1, 1, 1e-3)


def pricing() -> None:
    engine = _engine()
    engine.estimate()
    engine.extrapolate(0.5)


def spreading() -> None:
    engine = Spreading().engine(small_tracker(6))
    for _ in range(8):
        engine.round()
    list(engine.evidence.sendings() if engine.evidence else ())


def _engine() -> Engine:
    return Engine(small_tracker(6), 1.0)
