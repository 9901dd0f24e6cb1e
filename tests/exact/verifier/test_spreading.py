"""Spreading proofs by hand: the value that each check protects, and the claims that it stops."""

from fractions import Fraction
from itertools import permutations

import numpy as np
import pytest

from srflp.exact import verifier
from srflp.exact.verifier import MalformedError, RejectedError
from srflp.exact.verifier.problem import Problem
from srflp.exact.verifier.senders import spreading as read
from srflp.exact.verifier.spreading import spreading_bound
from tests.exact.verifier.by_hand import proved, sender, spreading, stream, uniform
from tests.exact.verifier.sceptic import exact_costs

# Facility 3 has a flow of 1 to each of three others. The best layouts cost 4.
CLAW = verifier.Given([1] * 4, [[0, 0, 1, 0], [0, 0, 1, 0], [0, 0, 0, 1], [0] * 4])
STAR, SPOKES = [[1, 1, 2, 4]], [[1, 3, 1], [1, 3, 2], [1, 3, 4]]


def value(proof, given=CLAW):
    """Before it is raised to a cost, or to the constant."""
    numbers = Problem(given).exact
    return spreading_bound(numbers, read(proof, len(given.lengths))) * numbers.unit


def test_a_star_that_is_delivered_proves_the_optimum():
    assert value(spreading()) == 3
    assert value(spreading(sender(stars=STAR, arcs=SPOKES))) == 4
    lists = [stream(1, 8, 1, 2), stream(1, 1, 1, 1)]
    assert proved(spreading(sender(stars=STAR, count=3, packed=lists)), CLAW) == 4


@pytest.mark.parametrize(
    ("third", "worth"),
    [
        (sender(stars=STAR, arcs=SPOKES[:2]), 1),  # One is not delivered.
        (sender(stars=STAR, arcs=[*SPOKES[:2], [1, 4, 3]]), -4),  # It runs the wrong way.
        (sender(stars=STAR, arcs=[[2, 3, 1], [1, 3, 2]]), -3),  # A surplus makes up for nothing.
        (sender(stars=[[2, 1, 2, 4]], arcs=SPOKES * 2), -4),  # Each flow is overloaded.
        (sender(stars=STAR, arcs=[*SPOKES, [1, 3, 1], [1, 1, 3]]), -4),  # Both ways count.
    ],
)
def test_what_is_missing_or_too_much_costs_the_rows_length(third, worth):
    assert value(spreading(third)) == worth


def test_only_a_senders_own_arcs_deliver():
    proof = spreading(sender(stars=STAR))
    proof["senders"][0] = sender(arcs=SPOKES)
    assert value(proof) == 4 - 6 * 4


@pytest.mark.parametrize("lengths", [[1, 1, 1, 1], [2, 4, 4, 6], [0.5, 1.5, 0.25, 3]])
def test_a_clique_of_all_is_tight_and_a_star_holds(lengths):
    sizes = [Fraction(own) + Fraction(1, 4) for own in lengths]
    flows = [[float(a * b) * (i != j) for j, b in enumerate(sizes)] for i, a in enumerate(sizes)]
    given = verifier.Given(lengths, flows, clearance=0.25)
    proof = spreading(scale=[1, 32], weight=[1, 6], cliques=[[3, 1, 2, 3, 4]])
    for s, t in permutations(range(4), 2):
        proof["senders"][s]["arcs"].append([int(16 * flows[s][t]), s + 1, t + 1])
    assert {value(proof, given)} == set(exact_costs(given).values())
    hub = given._replace(flows=[[0] * 4, [0] * 4, flows[2], [0] * 4])
    star = sender(stars=[[6, 1, 2, 4]], arcs=2 * proof["senders"][2]["arcs"])
    optimum = min(exact_costs(hub).values())
    assert (
        0.9 * optimum < value(proof | spreading(star, scale=[1, 32], weight=[1, 6]), hub) <= optimum
    )


def test_no_numbers_prove_more_than_the_optimum():
    rng, gains = np.random.default_rng(0), 0
    for _ in range(150):
        given = uniform(rng.integers(1, 3, 4).tolist())
        proof = spreading(scale=[1, 4], weight=[1, 4])
        for s, own in enumerate(proof["senders"]):
            others = [t for t in range(4) if t != s and rng.random() < 0.9]
            own["stars"] = [[int(rng.integers(2)), *(t + 1 for t in others)]]
            for t in others:
                owed = own["stars"][0][0] * given.lengths[s] * given.lengths[t]
                own["arcs"].append([max(owed - int(rng.random() < 0.05), 0), s + 1, t + 1])
        assert value(proof, given) <= min(exact_costs(given).values())
        gains += value(proof, given) > value(spreading(), given)
    assert gains > 10


@pytest.mark.parametrize(
    ("proof", "cause"),
    [
        (spreading(other=1), "unknown key"),
        (spreading(n=3), "must have 4 entries"),
        (spreading(n=5), "must have 4 entries"),
        (spreading(cliques=[[1.0, 1, 2]]), "whole numbers"),
        (spreading(7), "sender 3 must be an object"),
        (spreading(sender(count=0)), "unknown key"),
        (spreading(sender(arcs=[[1, 3, 1, 2]])), "limit of 3"),
        (spreading(sender(arcs=[[True, 3, 1]])), "whole numbers"),
        *((spreading(sender(count=own, packed=[])), "from 0 to n²") for own in (-1, 17, 1.0)),
        (spreading(sender(count=0, packed=[stream(1)])), "must have 2 entries"),
        (spreading(sender(count=1, packed=[stream(1, 8), stream(1)])), "exactly 1 numbers"),
    ],
)
def test_a_malformed_proof(proof, cause):
    with pytest.raises(MalformedError, match=cause):
        proved(proof, CLAW)


@pytest.mark.parametrize(
    ("proof", "cause"),
    [
        *(
            (spreading(**{key: own}), "positive")
            for key in ("scale", "weight")
            for own in ([0, 1], [-1, 1], [1, -1])
        ),
        *((spreading(cliques=[own]), "at least 0") for own in ([], [-1, 1, 2])),
        *((spreading(cliques=[[1, 1, f]]), "not different") for f in (0, 1, 5)),
        (spreading(sender(stars=[[-1, 1]])), "at least 0"),
        (spreading(sender(stars=[[1, 1, 1]])), "not different"),
        (spreading(sender(stars=[[1, 1, 3]])), "outside its own"),
        *(
            (spreading(sender(arcs=[own])), "two facilities")
            for own in ([1, 3], [-1, 3, 1], [1, 4, 0], [1, 2, 5], [1, 1, 2], [1, 3, 3])
        ),
        (spreading(sender(count=1, packed=[stream(1, 16), stream(1, 1)])), "two facilities"),
        (spreading(sender(count=2, packed=[stream(1, 8, 0), stream(1, 1, 1)])), "different"),
    ],
)
def test_a_proof_that_breaks_a_condition(proof, cause):
    with pytest.raises(RejectedError, match=cause):
        proved(proof, CLAW)


def test_a_claim_above_the_proof_is_rejected():
    with pytest.raises(RejectedError, match="short of"):
        proved(spreading(sender(stars=STAR, arcs=SPOKES[:2])), CLAW, lower_bound=4)
