import networkx
import numpy as np
import pytest

import srflp
from srflp.common.layouts import annealing
from srflp.common.layouts.redraws import redraw
from tests.helpers import seeded


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize("shares", [(0.0, 0.5), (0.99, 0.0)])
def test_cold_moves_never_lose_and_keep_their_books(seed, shares):
    instance, rng = seeded(seed, 30), np.random.default_rng(seed)
    graph, chain = annealing._graph(instance), annealing._chain(rng.permutation(30), rng)
    costs = [instance.price(chain.layout)]
    for _ in range(30):
        redraw(graph, chain, 1e-14 * costs[0], 500.0, *shares)
        costs.append(instance.price(chain.layout))
        ordered = instance.flows[np.ix_(chain.layout, chain.layout)]
        balance = np.tril(ordered).sum(axis=1) - np.triu(ordered).sum(axis=1)
        assert chain.balance == pytest.approx(balance, abs=1e-9 * ordered.max())
    assert (np.diff(costs) <= 1e-9 * costs[0]).all() and costs[-1] < costs[0]
    assert sorted(chain.layout) == list(range(30)) and not chain.pull.any()


def test_a_binary_tree_gets_its_known_optimum_repeatably():
    """Chung (1978): 2ᵏ(k/3 + 5/18) + (−1)ᵏ·2/9 − 2, for k levels."""
    instance = srflp.load(networkx.balanced_tree(2, 7))
    first, second = (srflp.solve(instance, "heuristic", options={"effort": 0.04}) for _ in "ab")
    assert first.upper_bound == round(2**8 * (8 / 3 + 5 / 18) + 2 / 9 - 2)
    assert first.order == second.order
