"""Each step of the verifier against enumeration: it may be neither too strong nor too weak."""

import random
from fractions import Fraction
from itertools import permutations, product

import numpy as np
import pytest

from srflp.exact.verifier import spectral, tree
from srflp.exact.verifier.fixings import Fixings
from srflp.exact.verifier.plain import neighbour_bound
from srflp.exact.verifier.rules import Rules


def stated(fixings, n):
    """Each (r, i, j, sign) that is fixed. Facility n is the row's right end."""
    return {
        (r, i, j, 1 if row[i] == row[j] else -1)
        for r, row in enumerate(fixings.side[:n])
        for i, j in permutations(set(range(n + 1)) - {r}, 2)
        if abs(row[i]) == abs(row[j])
    }


def shared_by(orders, n):
    def facts(order):
        at = [*map(order.index, range(n)), n]
        triples = (own for own in permutations(range(n + 1), 3) if own[0] < n)
        return {(r, i, j, int(np.sign((at[i] - at[r]) * (at[j] - at[r])))) for r, i, j in triples}

    return set.intersection(*map(facts, orders))


@pytest.mark.parametrize("outer", list(permutations(range(3), 2)))
def test_two_facilities_that_are_not_in_the_middle_put_the_third_there(outer):
    fixings, middle = Fixings(3), 3 - sum(outer)
    for r in outer:
        fixings.add(r, *(set(range(3)) - {r}), 1)
    assert (middle, *outer, -1) in stated(fixings, 3)


@pytest.mark.parametrize(
    "rows, implied",
    [
        ([["first", 2]], (3, 1, 4, -1)),
        ([["last", 2]], (1, 3, 4, -1)),
        ([["place", 1, 2], ["place", 4, 3]], (3, 0, 4, -1)),
        ([["place", 4, 2], ["place", 1, 3]], (0, 3, 4, -1)),
        ([["place", 1, 2], ["place", 4, 3]], (1, 0, 3, 1)),
        ([["place", 1, 1], ["place", 4, 3]], (3, 0, 4, -1)),
        ([["together", 1, 3]], (1, 0, 2, 1)),
    ],
)
def test_rules_fix_what_they_imply_and_no_more(rows, implied):
    rules = Rules(rows, [1] * 4, Fraction)
    allowed = [order for order in permutations(range(4)) if rules.allow(list(order))]
    assert implied in stated(rules.fixings(), 4) <= shared_by(allowed, 4)


def test_a_leaf_is_empty_only_if_no_layout_in_it_keeps_the_rules():
    rng, orders, emptied = random.Random(0), list(permutations(range(4))), 0
    facts = {order: shared_by([order], 4) for order in orders}
    for _ in range(1500):
        rules = Rules([["apart", *rng.sample(range(1, 5), 2)]], [1] * 4, Fraction)
        inner = [fact for fact in sorted(facts[rng.choice(orders)]) if 4 not in fact]
        fixings, chosen = Fixings(4), set(rng.sample(inner, rng.randrange(2, 9)))
        for fact in chosen:
            fixings.add(*fact)
        if tree._breaks_a_rule(rules, fixings):
            emptied += 1
            assert not any(chosen <= facts[order] and rules.allow(list(order)) for order in orders)
    assert emptied > 50


def test_the_neighbour_bound_of_a_star_graph():
    def hub(leaves):
        return [[0] + [1] * leaves] + [[1] + [0] * leaves] * leaves

    # Two leaves touch the hub. Of four, two have one between, and half of that is the hub's.
    assert [neighbour_bound([1] * (k + 1), hub(k)) for k in (2, 4)] == [0, 1]


def least_of_whole(matrix):
    n = len(matrix)
    return spectral._least_of_whole((matrix[j:, j].tolist() for j in range(n)), n)


@pytest.mark.parametrize("seed", range(40))
def test_cholesky_in_whole_numbers_bounds_any_matrix(seed):
    rng = np.random.default_rng(seed)
    entries = rng.integers(-50, 50, (n := 1 + seed % 5, n))
    matrix = entries + entries.T + seed * 5 * np.eye(n, dtype=int)
    assert least_of_whole(matrix) <= min(s @ matrix @ s for s in product((-1, 1), repeat=n))


def test_cholesky_in_whole_numbers_charges_what_the_factor_leaves():
    assert least_of_whole(np.array([[100, 104], [104, 100]])) <= -8


def test_cholesky_in_whole_numbers_loses_nothing_on_a_whole_factor():
    factor = np.tril(np.random.default_rng(0).integers(1, 99, (70, 70)))
    assert least_of_whole(factor @ factor.T) == 0


def test_the_rounding_of_a_parabola_s_matrix_is_charged(monkeypatch):
    monkeypatch.setattr(spectral, "_least_of_whole", lambda columns, n: 0)
    rng = random.Random(0)
    for diagonal in ([Fraction(rng.random()) for _ in range(2)], [Fraction(1, 4)] * 2):
        assert spectral._least_value([1, 1], [[0, 1], [1, 0]], Fraction(0), diagonal) < sum(
            diagonal
        )
