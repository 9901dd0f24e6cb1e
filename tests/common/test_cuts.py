import itertools

import numpy as np
import pytest

from common.cuts import WIDTH, cut_keys, cut_rows, no_cuts, salts
from common.ordering import ordering_vector, star
from common.sdp import sdp_model
from common.separation import QUICK, THOROUGH, separate
from srflp import Limits, Tracker
from tests.helpers import costs_of, layouts, seeded


def layout_matrices(n):
    return np.array([np.outer(y, y).ravel() for y in map(ordering_vector, layouts(n))])


def noise(order, seed=0):
    matrix = np.triu(np.random.default_rng(seed).uniform(-1, 1, (order, order)), 1)
    return matrix + matrix.T + np.eye(order)


def found(n, matrix, separators, known=None, count=10**5, least=1e-4, threads=2):
    instance = seeded(1, n)
    tracker = Tracker(instance, Limits(threads=threads))
    known = no_cuts() if known is None else known
    return separate(tracker, sdp_model(instance), matrix, known, separators, count, least)


def violations(cuts, matrix):
    rows = cut_rows(cuts, len(matrix))
    return rows.rhs - rows.matrix @ matrix.ravel()


def keys(cuts, order):
    return set(cut_keys(cuts, salts(order)).tolist())


def all_cliques(row_sets, k):
    signs = [(1, *rest) for rest in itertools.product((1, -1), repeat=k - 1)]
    members = np.array([c for rows in row_sets for c in itertools.combinations(rows + 1, k)])
    cuts = (members[:, None] * np.array(signs)).reshape(-1, k)
    return np.pad(cuts, ((0, 0), (0, WIDTH - k)))


@pytest.mark.parametrize("n", [3, 4, 5, 6])
@pytest.mark.parametrize("options", [{}, {"summed": True}, {"normalised": False}])
def test_the_model_matches_every_layout(n, options):
    instance, matrices = seeded(n, n), layout_matrices(n)
    model = sdp_model(instance, **options)
    values = [model.value(matrix) for matrix in matrices]
    assert values == pytest.approx(costs_of(instance, layouts(n)), rel=1e-9)
    assert (model.equations.matrix @ matrices.T == model.equations.rhs[:, None]).all()


@pytest.mark.parametrize("table", [QUICK, THOROUGH])
@pytest.mark.parametrize("family", THOROUGH)
def test_cuts_are_violated_here_and_hold_for_every_layout(table, family):
    n = 8 if family == "star-heptagonal" else 6
    matrix = noise(n * (n - 1) // 2)
    cuts = found(n, matrix, table[family], count=300)
    rows = cut_rows(cuts, len(matrix))
    assert len(cuts) == len(keys(cuts, len(matrix))) > 0
    if not family.startswith("lovasz"):  # These are scored where the 3-cycle equations hold.
        assert (violations(cuts, matrix) > 0).all()
    assert (rows.matrix @ layout_matrices(n)[:: 1 + 6 * (n > 6)].T >= rows.rhs[:, None]).all()


@pytest.mark.parametrize(
    ("separators", "row_sets", "k"),
    [
        (THOROUGH["triangle"], [np.arange(21)], 3),
        (QUICK["triangle"], [star(7, centre) for centre in range(7)], 3),
        (THOROUGH["star-pentagonal"], [star(7, centre) for centre in range(7)], 5),
    ],
)
def test_enumeration_agrees_with_brute_force(separators, row_sets, k):
    matrix, every = noise(21), all_cliques(row_sets, k)
    amounts = violations(every, matrix)
    assert keys(found(7, matrix, separators), 21) == keys(every[amounts > 1e-4], 21)
    worst = every[np.argsort(-amounts)]
    assert keys(found(7, matrix, separators, worst[:5], count=10), 21) == keys(worst[5:15], 21)


def test_any_multipliers_give_a_valid_bound():
    instance, rng = seeded(1, 6), np.random.default_rng(0)
    model = sdp_model(instance)
    rows = model.equations.then(cut_rows(found(6, noise(15), THOROUGH["triangle"]), 15))
    bounds = [model.bound(rows, rng.normal(0, size, len(rows.rhs))) for size in (0, 0.01, 1, 1e9)]
    assert max(bounds) <= costs_of(instance, layouts(6)).min()
    assert model.bound(rows, np.full(len(rows.rhs), np.nan)) == -np.inf
