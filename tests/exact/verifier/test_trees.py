"""A tree is accepted by a count of its nodes and bounds."""

import random
from itertools import islice, permutations, product, starmap

import pytest

from srflp.exact import verifier
from srflp.exact.verifier import RejectedError, check
from srflp.exact.verifier.fixings import Fixings
from tests.exact.verifier.by_hand import (
    OPTIMUM,
    SMALL,
    certificate,
    every_layout,
    matrix,
    proved,
    split,
    star,
    stars,
    symmetry,
    tree,
    uniform,
)
from tests.exact.verifier.sceptic import exact_costs

NODES = every_layout(1, 2, 3, 4)


def test_a_tree_of_all_layouts_proves_the_optimum():
    assert proved(tree(*NODES), lower_bound=OPTIMUM) == OPTIMUM
    with pytest.raises(RejectedError, match=r"node \d+ gives a bound short of"):
        proved(tree(*NODES), lower_bound=OPTIMUM + 0.1)


def test_a_node_too_few_or_too_many():
    for nodes, cause in ((NODES[:-1], "lacks nodes"), ([*NODES, {}], "more nodes")):
        with pytest.raises(RejectedError, match=cause):
            proved(tree(*nodes))
    with pytest.raises(RejectedError, match="lacks nodes"):
        check(SMALL, certificate(tree()))


def stopping(function, calls):
    """The fault of release 0.2.0: StopIteration from within a leaf ends the results in silence."""
    return starmap(lambda *own: function(*own) if own[0] < 9 else next(iter(())), calls)


@pytest.mark.parametrize(
    ("spread", "cause"),
    [
        (stopping, "lacks nodes"),
        (lambda function, calls: [], "lacks nodes"),
        (lambda function, calls: islice(starmap(function, calls), 1, None), "lacks nodes"),
        (lambda function, calls: list(starmap(function, calls))[:1] * 24, "bounded twice"),
        (lambda function, calls: [(own[0], None) for own in calls], "no layout at all"),
        (lambda function, calls: [(own[0], 99) for own in calls], "above its own layout"),
    ],
)
def test_helpers_that_lose_or_invent_bounds_prove_nothing(spread, cause):
    with pytest.raises(RejectedError, match=cause):
        check(SMALL, certificate(tree(*NODES)), spread)


def test_bounds_may_come_in_any_order():
    verdict = check(SMALL, certificate(tree(*NODES)), lambda *own: list(starmap(*own))[::-1])
    assert verdict.lower_bound == OPTIMUM


def test_what_reduced_costs_rule_out_still_counts():
    """With a low claim they rule out the optimum, and the bound is then theirs."""
    for proof in (stars(), stars(star(cuts=[[1, 1, 2, -4]]))):
        nodes = [split("first", 1) | {"proof": proof}, *NODES]
        for claim in range(25, 33):
            assert claim <= proved(tree(*nodes), lower_bound=claim + 0.5) <= OPTIMUM
        with pytest.raises(RejectedError, match="short of"):
            proved(tree(*nodes), lower_bound=OPTIMUM + 1)


@pytest.mark.parametrize(
    "rules",
    [
        [["first", 3]],
        [["last", 2], ["place", 1, 2]],
        [["place", 1, 2], ["place", 2, 3]],
        [["place", 1, 1], ["place", 2, 3], ["first", 1]],
        [["before", 3, 1], ["directly-before", 1, 2]],
        [["together", 1, 2], ["apart", 3, 4]],
        [["apart", 3, 4, 4.0]],
        [["apart", 1, 3, 2.0], ["apart", 2, 4, 0.0]],
    ],
)
def test_under_rules_the_leaves_and_the_subsets_give_the_optimum(rules):
    given = SMALL._replace(rules=rules)
    costs = exact_costs(given)
    optimum = min(costs.values())
    assert proved(tree(*NODES), given) == proved({"kind": "subsets"}, given) == optimum
    for proof in (stars(), stars(n=5), matrix(), tree(split("middle", 1, 2, 3), {}, {}, {})):
        assert proved(proof, given) <= optimum
    for order, cost in exact_costs(SMALL).items():
        if order in costs:
            assert proved(stars(), given, order=order, cost=float(cost)) <= optimum
        else:
            with pytest.raises(RejectedError, match="breaks a rule"):
                proved(stars(), given, order=order, cost=float(cost))


def test_only_true_symmetry_is_set_aside():
    alike = uniform([1, 1, 2, 1])
    assert proved(tree(symmetry([3, 4], [1, 2]), *NODES), alike) == min(exact_costs(alike).values())
    for given, nodes, cause in (
        (alike, [symmetry([], [1, 2, 3])], "2 and 3 are not interchangeable"),
        (alike, [symmetry([], [3, 1])], "not interchangeable"),
        (SMALL, [symmetry([], [1, 2])], "not interchangeable"),
        (SMALL, [symmetry([], [2, 1])], "not interchangeable"),
        (alike, [symmetry(), symmetry()], "only the root"),
        (alike._replace(rules=[["first", 3]]), [symmetry([1, 2])], "direction"),
        (alike._replace(rules=[["before", 3, 4]]), [symmetry([1, 2])], "direction"),
        (alike._replace(rules=[["apart", 2, 3]]), [symmetry([], [1, 2])], "with a rule"),
    ):
        with pytest.raises(RejectedError, match=cause):
            proved(tree(*nodes, {}), given)


def test_a_matrix_that_finds_no_layout_proves_nothing(monkeypatch):
    monkeypatch.setattr(verifier, "matrix_bound", lambda *_: None)
    with pytest.raises(RejectedError, match="no layout at all"):
        proved(matrix())


@pytest.mark.parametrize("seed", range(12))
def test_fixings_hold_in_every_layout_that_fits_their_facts(seed):
    rng, fixings = random.Random(seed), Fixings(4)
    places = [(*own, 4) for own in permutations(range(4))]  # With the mark's.

    def sign(at, r, i, j):
        return 1 if (at[i] < at[r]) == (at[j] < at[r]) else -1

    while places:
        triple, own = rng.sample(range(5), 3), rng.choice((-1, 1, 1))
        fixings.add(*triple, own)
        places = [at for at in places if sign(at, *triple) == own]
        assert fixings.possible or not places
        for at, (r, i, j) in product(places, permutations(range(5), 3)):
            assert fixings.side[r][i] != -sign(at, r, i, j) * fixings.side[r][j]
