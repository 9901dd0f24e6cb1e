"""The solver's and the verifier's deductions, against all permutations."""

from itertools import permutations

import numpy as np
import pytest

from srflp.bounds.fixings import Fixings
from srflp.exact.verifier.fixings import Fixings as VerifiersFixings
from tests.helpers import layouts

N = 6
LAYOUTS = layouts(N)
PLACES = np.column_stack([np.argsort(LAYOUTS), np.full(len(LAYOUTS), N)])


def holds(r, i, j, sign):
    return np.sign((PLACES[:, i] - PLACES[:, r]) * (PLACES[:, j] - PLACES[:, r])) == sign


def random_facts(seed):
    """Odd seeds also order pairs, through the mark at the right end."""
    rng = np.random.default_rng(seed)
    return [
        (*rng.permutation(N + seed % 2)[:3].tolist(), int(rng.choice([-1, 1])))
        for _ in range(1 + seed % 9)
    ]


@pytest.mark.parametrize("seed", range(120))
def test_no_layout_that_fits_the_facts_is_lost(seed):
    facts = random_facts(seed)
    fitting = np.all([holds(*fact) for fact in facts], axis=0)
    ours, theirs = Fixings.none(N).given(facts), VerifiersFixings(N)
    for fact in facts:
        theirs.add(*fact)
    assert theirs.possible == (ours is not None)
    if ours is None:
        assert not fitting.any()
        return
    assert [ours.allows(layout) for layout in LAYOUTS] == fitting.tolist()
    for r, i, j in permutations(range(N + 1), 3):
        assert (theirs.side[r][i] != theirs.side[r][j]) == (ours.sides[r, i] != ours.sides[r, j])
    near = ours.layout_near(np.random.default_rng(seed).permutation(N))
    assert near is None or ours.allows(near)


def test_orders_spread_by_transitivity():
    none = Fixings.none(4)
    chain = none.given([none.left_of(2, 0), none.left_of(0, 3)])
    assert chain.order()[2, 3] == 1
    assert chain.only_layout() is None
    assert chain.given([none.left_of(3, 2)]) is None
    assert chain.layout_near(np.array([1, 3, 0, 2])).tolist() in ([1, 2, 0, 3], [2, 0, 1, 3])
    whole = chain.given([none.left_of(3, 1)]).only_layout().tolist()
    assert whole in ([2, 0, 3, 1], [1, 3, 0, 2])
