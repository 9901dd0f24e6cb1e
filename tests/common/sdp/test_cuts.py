import itertools
from math import comb

import numpy as np
import pytest

from srflp import Limits, Tracker
from srflp.common.sdp.cuts import WIDTH, cut_keys, cut_rows, no_cuts, salts
from srflp.common.sdp.families import QUICK, THOROUGH, descended, listed, sampled
from srflp.common.sdp.model import sdp_model
from srflp.common.sdp.ordering import ordering_vector, star, triple_pairs
from srflp.common.sdp.separation import WORTH, separate
from tests.helpers import costs_of, layouts, seeded


def layout_matrices(n):
    return np.array([np.outer(y, y).ravel() for y in map(ordering_vector, layouts(n))])


def noise(order, seed=0):
    matrix = np.triu(np.random.default_rng(seed).uniform(-1, 1, (order, order)), 1)
    return matrix + matrix.T + np.eye(order)


def found(n, matrix, separator, known=None, count=10**5, least=1e-4, threads=2):
    instance = seeded(1, n)
    tracker = Tracker(instance, Limits(threads=threads))
    known = no_cuts() if known is None else known
    return separate(tracker, sdp_model(instance), matrix, known, [separator], count, least)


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


@pytest.mark.parametrize(("family", "separator"), [*QUICK.items(), *THOROUGH.items()])
def test_cuts_are_violated_here_and_hold_for_every_layout(family, separator):
    n = 8 if family == "star-heptagonal" else 6
    matrix = noise(n * (n - 1) // 2)
    cuts = found(n, matrix, separator, count=300)
    rows = cut_rows(cuts, len(matrix))
    assert len(cuts) == len(keys(cuts, len(matrix))) > 0
    if not family.startswith("lovasz"):  # These are scored where the 3-cycle equations hold.
        assert (violations(cuts, matrix) > 0).all()
    assert (rows.matrix @ layout_matrices(n)[:: 1 + 6 * (n > 6)].T >= rows.rhs[:, None]).all()


@pytest.mark.parametrize(
    ("separator", "row_sets", "k"),
    [
        (THOROUGH["triangle"], [np.arange(21)], 3),
        (QUICK["triangle"], [star(7, centre) for centre in range(7)], 3),
        (THOROUGH["star-pentagonal"], [star(7, centre) for centre in range(7)], 5),
        (THOROUGH["pentagonal"], [np.arange(21)], 5),
    ],
)
def test_enumeration_agrees_with_brute_force(separator, row_sets, k):
    matrix, every = noise(21), all_cliques(row_sets, k)
    amounts = violations(every, matrix)
    assert keys(found(7, matrix, separator), 21) == keys(every[amounts > 1e-4], 21)
    worst = every[np.argsort(-amounts)]
    assert keys(found(7, matrix, separator, worst[:5], count=10), 21) == keys(worst[5:15], 21)


def test_any_multipliers_give_a_valid_bound():
    instance, rng = seeded(1, 6), np.random.default_rng(0)
    model = sdp_model(instance)
    rows = model.equations.then(cut_rows(found(6, noise(15), THOROUGH["triangle"]), 15))
    bounds = [model.bound(rows, rng.normal(0, size, len(rows.rhs))) for size in (0, 0.01, 1, 1e9)]
    assert max(bounds) <= costs_of(instance, layouts(6)).min()
    assert model.bound(rows, np.full(len(rows.rhs), np.nan)) == -np.inf


@pytest.mark.parametrize(
    ("n", "triangles", "starlike"),
    [
        (20, 4_572_540, 3_720_960),
        (40, 316_367_480, 368_484_480),
        (100, 80_858_246_700, 114_437_030_400),
    ],
)
def test_the_counts_of_table_5_1(n, triangles, starlike):
    """Count what the separators enumerate at n = 6, and scale it by their sets of rows."""
    anything = {"matrix": np.eye(15), "least": -100.0}
    per_three = len(found(6, separator=THOROUGH["triangle"], **anything)) // comb(15, 3)
    per_five = len(found(6, separator=THOROUGH["star-pentagonal"], **anything)) // 6
    assert per_three * comb(comb(n, 2) + 1, 3) == triangles  # The thesis counts the border row.
    assert per_five * n * comb(len(star(n, 0)), 5) == starlike


def all_hexagonals(order):
    rest = np.array(list(itertools.product((1, -1), repeat=5)))
    return np.array(
        [
            (doubled, doubled, *(signs * others))
            for doubled in range(1, order + 1)
            for others in itertools.combinations(set(range(1, order + 1)) - {doubled}, 5)
            for signs in rest
        ]
    )


@pytest.mark.parametrize(
    ("family", "k", "n", "every"),
    [
        ("pentagonal", 5, 5, lambda: all_cliques([np.arange(10)], 5)),
        ("hexagonal", 6, 5, lambda: all_hexagonals(10)),
        ("heptagonal", 7, 5, lambda: all_cliques([np.arange(10)], 7)),
        ("star-heptagonal", 7, 9, lambda: all_cliques([star(9, r) for r in range(9)], 7)),
    ],
)
def test_larger_cuts_agree_with_brute_force(family, k, n, every):
    order = comb(n, 2)
    matrix, every = noise(order), every()
    amounts = violations(every, matrix)
    violated = keys(every[WORTH[k] * amounts > 1e-4], order)
    assert keys(found(n, matrix, THOROUGH[family]), order) == violated
    assert keys(found(n, matrix, listed(every)), order) == violated
    if n == 5:
        assert keys(found(n, matrix, sampled(k)), order) <= violated
        best = found(n, matrix, descended(k), count=1)
        assert violations(best, matrix)[0] == pytest.approx(amounts.max())


@pytest.mark.parametrize("family", ["lovasz-schrijver", "lovasz-schrijver-pairs"])
def test_lovasz_schrijver_cuts_agree_with_their_products(family):
    matrix = noise(10) / 2 + np.eye(10) / 2
    cycles = [(ij + 1, jk + 1, -ik - 1) for ij, ik, jk in zip(*triple_pairs(5), strict=True)]
    others = cycles if family.endswith("pairs") else [(row,) for row in range(1, 11)]

    def product(first, second):
        return sum(np.sign(p * q) * matrix[abs(p) - 1, abs(q) - 1] for p in first for q in second)

    expected = [
        [1, *(s * np.array(t)), *(r * np.array(u)), 0, 0][:WIDTH]
        for t, u, s, r in itertools.product(cycles, others, (1, -1), (1, -1))
        if 1 + s * product([1], t) + r * product([1], u) + s * r * product(t, u) < -1e-4
    ]
    assert keys(found(5, matrix, THOROUGH[family]), 10) == keys(np.array(expected), 10)
