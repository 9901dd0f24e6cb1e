"""The star bound's state as named arrays. Checkpoints hold these, so the names are a format."""

import numpy as np

from ...common.arrays import Arrays
from ...common.sdp.cliques.pool import Pool
from ...common.sdp.ordering import subsets
from .engine import Engine
from .equalities import Equalities
from .schedule import Schedule


def take(engine: Engine, schedule: Schedule) -> Arrays:
    stars, pool = engine.stars, engine.pool
    return {
        "sigma": np.array(engine.sigma),
        "rounds": np.array(schedule.rounds),
        "centre": stars.centre,
        "correction": stars.correction,
        "block": stars.block,
        "diagonal": stars.diagonal,
        "counts": pool.counts,
        "members": pool.members,
        "multipliers": pool.multipliers,
        "ties": engine.equalities.rows,
        "tie_multipliers": engine.equalities.multipliers,
    } | ({"rule_multipliers": engine.rows.multipliers} if len(engine.rows.sides) else {})


def rounds(state: Arrays) -> int:
    """How many its multipliers have had, at this node and above it."""
    return int(state["rounds"])


def restore(engine: Engine, state: Arrays) -> None:
    """The engine may have the dummy facility where the state has not. Restart it next."""
    n, stars = len(state["counts"]), engine.stars
    added = engine.n - n
    engine.rescale(float(state["sigma"]) / engine.sigma)
    triples = subsets(engine.n, 3)[:, 2] < n
    stars.centre[:, ~triples] = [[0], [0], [1]]
    stars.centre[:, triples], stars.correction[:, triples] = state["centre"], state["correction"]
    stars.block[:n, np.triu_indices(engine.n - 1, 1)[1] < n - 1] = state["block"]
    stars.diagonal[:n, : n - 1] = state["diagonal"]
    counts, members, multipliers = (
        np.pad(state[name], ((0, added), (0, 0))) for name in ("counts", "members", "multipliers")
    )
    engine.pool = Pool(counts, members, multipliers, multipliers.copy())
    engine.rows.multipliers[:] = state.get("rule_multipliers", 0.0)
    of_equalities = np.pad(state["tie_multipliers"], ((0, 0), (0, added)))
    engine.equalities = Equalities(state["ties"].copy(), of_equalities)
