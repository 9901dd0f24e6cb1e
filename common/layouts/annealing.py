"""The search for large instances: many short annealings, of which the best are heated again.

One long annealing settles its coarse order early, and by chance. So each stage keeps only the best
layouts of the one before, and gives each more time at a lower temperature.
"""

import math
from typing import NamedTuple

import numpy as np

from ..arrays import Ints
from ..instance import Instance, with_flows
from ..tracker import Tracker
from .moves import readable
from .redraws import Chain, Graph, redraw

_STEPS_PER_CALL = 1e7  # About 40 ms, so that limits are seen in time.
_FEWEST_CALLS = 12  # In one annealing: each has its own temperature.
_STEPS_PER_SECOND = 2.5e8  # Only to choose how many annealings a time has room for.
_SHORTEST = 150  # An annealing's steps, over n².
# Of the steps, for stretches and for far moves. With dense flows a facility finds its distance from
# the middle easily, and only a far move lets it change sides. With sparse ones, clusters must move.
_DENSE, _DENSE_SHARES, _SPARSE_SHARES = 0.1, (0.12, 0.7), (0.5, 0.15)
_LARGEST_SPECTRAL = 2500  # Its eigenvector takes a second.


class Stage(NamedTuple):
    share: float  # Of the effort.
    runs: int  # For each thread, at most.
    kept: int  # How many of the best layouts so far they start from.
    hot: float  # In units of about what it costs to pass a neighbour, times n.
    cold: float  # In those units, without the n.


_STAGES = (
    Stage(0.45, 4, 0, 0.25, 1),
    Stage(0.33, 3, 3, 0.12, 0.5),
    Stage(0.17, 2, 2, 0.05, 0.3),
    Stage(0.05, 1, 1, 0.003, 0.03),
)


def anneal(tracker: Tracker, steps: float = math.inf, seconds: float = math.inf) -> None:
    """For the first of `steps`, on all threads together, and `seconds`. Steps are repeatable."""
    instance, size = with_flows(tracker.instance), tracker.team.size
    graph, n = _graph(instance), instance.n
    unit = float(instance.widths.mean() * np.sqrt(np.square(instance.flows).sum() / n))
    ended = tracker.seconds + seconds
    first = _spectral_order(instance) if n <= _LARGEST_SPECTRAL else tracker.layout
    found: list[tuple[float, Ints]] = []
    steps, left = steps / size, 1.0
    room = min(steps, seconds * _STEPS_PER_SECOND) / (_SHORTEST * n**2)
    for stage in _STAGES:
        runs = int(np.clip(stage.share * room, 1, stage.runs))
        best = [layout for _, layout in sorted(found, key=lambda pair: pair[0])[: stage.kept]]
        # Too brief a search cannot afford to melt its start.
        hot = max(stage.hot * n * min(stage.share * room, 1), 2 * stage.cold)
        for run in range(runs):
            share = stage.share / runs
            starts = [best[(run * size + m) % len(best)] if best else first for m in range(size)]
            chains = [_chain(start, tracker.rng) for start in starts]
            effort = (steps * share, (ended - tracker.seconds) * share / left)
            _cool(tracker, graph, chains, hot * unit, stage.cold * unit, *effort)
            left -= share
            for chain in chains:
                found.append((instance.price(chain.layout), chain.layout))
                if found[-1][0] < tracker.upper_bound:
                    tracker.offer_layout(chain.layout)
            if tracker.done:
                return
        if stage.kept == 0:
            found.append((tracker.upper_bound, tracker.layout))
        found = list({cost: (cost, layout) for cost, layout in found}.values())


def _cool(
    tracker: Tracker,
    graph: Graph,
    chains: list[Chain],
    hot: float,
    cold: float,
    steps: float,
    seconds: float,
) -> None:
    began, progress, used = tracker.seconds, 0.0, 0.0
    usual = max(_STEPS_PER_CALL, 10 * len(graph.partners))
    per_call = min(usual, min(steps, seconds * _STEPS_PER_SECOND) / _FEWEST_CALLS)

    shares = (
        _DENSE_SHARES if len(graph.partners) > _DENSE * len(graph.widths) ** 2 else _SPARSE_SHARES
    )

    def advance(heat: float, steps: float) -> None:
        tracker.team.each(lambda member: redraw(graph, chains[member], heat, steps, *shares))

    while progress < 1 and not tracker.halted:
        advance(hot * (cold / hot) ** progress, per_call)
        used += per_call
        progress = max(used / steps, (tracker.seconds - began) / max(seconds, 1e-9))
    advance(cold / 100, per_call / 2)


def _graph(instance: Instance) -> Graph:
    rows, partners = np.nonzero(instance.flows)
    starts = np.searchsorted(rows, np.arange(instance.n + 1))
    return Graph(
        *readable(instance), starts, partners.astype(np.uint32), instance.flows[rows, partners]
    )


def _chain(layout: Ints, rng: np.random.Generator) -> Chain:
    n, random = len(layout), rng.integers(1, 2**63, 16, dtype=np.uint64)
    return Chain(
        layout.astype(np.int64),
        np.zeros(n, np.int64),
        np.zeros(n),
        np.zeros(n),
        np.zeros(2 * n),
        np.zeros((n, 2)),
        random,
    )


def _spectral_order(instance: Instance) -> Ints:
    """By Fiedler's vector, which minimises the squared distances."""
    from scipy.linalg import eigh

    root = np.sqrt(instance.widths)
    matrix = np.diag(instance.flows.sum(axis=1)) - instance.flows
    matrix /= root
    matrix /= root[:, None] * matrix.max()
    vector = eigh(matrix.astype(np.float32), subset_by_index=[1, 1], overwrite_a=True)[1][:, 0]
    return np.argsort(vector / root, kind="stable")
