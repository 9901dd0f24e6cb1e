"""The verifier adds the user's numbers itself, and no arithmetic of its own overflows or rounds."""

import random
from fractions import Fraction
from itertools import product

import numpy as np
import pytest

import srflp
from srflp.exact.verifier import Given, MalformedError, RejectedError
from srflp.exact.verifier.lanes import Lanes, largest_product, products
from srflp.exact.verifier.problem import Problem
from tests.exact.verifier.by_hand import (
    OPTIMUM,
    SMALL,
    certificate,
    every_layout,
    matrix,
    parabola,
    part,
    parts,
    proved,
    spectral,
    star,
    stars,
    symmetry,
    tree,
    uniform,
)
from tests.exact.verifier.sceptic import as_text, exact_costs

SUBSETS, NODES = {"kind": "subsets"}, every_layout(1, 2, 3, 4)


def test_a_room_that_fits_exactly_beside_a_length_of_a_third(tmp_path):
    """Release 0.2.0 took 0.7 + 0.1 for less than 0.8, and verified a false optimum."""
    flows, path = [[0, 9, 1, 1], [0, 0, 1, 1], [0, 0, 0, 1], [0] * 4], tmp_path / "proof"
    instance = srflp.Instance([1, 1, 0.7, 1 / 3], flows, clearance=0.1, rules=["apart,1,2,0.9"])
    given = Given([1, 1, 0.7, 1 / 3], flows, 0.1, rules=[["apart", 1, 2, 0.9]])
    costs = exact_costs(given)
    for proof in (SUBSETS, tree(*NODES)):
        content = certificate(proof, given, rules=instance.rules.canonical())
        path.write_bytes(as_text(content))
        assert srflp.verify(instance, path).lower_bound == pytest.approx(costs[1, 3, 2, 4], 1e-15)
        path.write_bytes(as_text(content | {"lower_bound": float(costs[1, 3, 4, 2])}))
        with pytest.raises(RejectedError, match="short of"):
            srflp.verify(instance, path)


@pytest.mark.parametrize("seed", range(12))
def test_bounds_hold_for_the_sums_as_written(seed):
    rng, values = random.Random(seed), (1 / 3, 2 / 3, 0.1, 0.7, 0.1 * 3, 1.0, 1e-20)
    lengths, clearance = rng.choices(values, k=4), rng.choice((0.0, *values))
    flows = [[rng.choice((0.0, *values)) * (i != j) for j in range(4)] for i in range(4)]
    rules = [["apart", 1, 2, lengths[2] + 2 * clearance]] * (seed % 3 == 0)
    given = Given(lengths, flows, clearance, seed % 2 == 0, rules)
    optimum = min(exact_costs(given).values())
    assert proved(SUBSETS, given) == optimum
    assert optimum * (1 - Fraction(1, 10**14)) <= proved(tree(*NODES), given) <= optimum
    assert proved(parts(part()), given) == min(exact_costs(given._replace(rules=())).values())


def test_sums_of_short_decimals_are_not_rounded():
    rng = random.Random(0)
    for digits in range(1, 15):
        numbers = [rng.randrange(1, 10**digits) / 10 ** (digits // 2) for _ in range(21)]
        problem = Problem(uniform(numbers[1:], clearance=numbers[0]))
        assert (problem.rounded, problem.share) == (problem.exact, 1)


def test_a_unit_that_only_the_doubles_have_still_rounds_a_bound_up():
    given = SMALL._replace(lengths=[2 - 2 / 3, 2 - 2 / 3, 3 - 2 / 3, 1 / 3], clearance=2 / 3)
    almost = stars(star(cuts=[[29, 1, 2, -4]]), scale=[1, 20])
    assert proved(almost, given, lower_bound=OPTIMUM) <= min(exact_costs(given).values())


def test_twins_may_differ_in_a_last_digit_unless_a_room_depends_on_it():
    given = uniform([0.3, 0.1 * 3, 1, 2], clearance=10)
    for twins, rules in product(([1, 2], [2, 1]), ([], [["apart", 3, 4]])):
        own = given._replace(rules=rules)
        optimum = min(exact_costs(own).values())
        assert proved(tree(symmetry([], twins), *NODES), own, lower_bound=float(optimum)) <= optimum
        with pytest.raises(RejectedError, match="not interchangeable"):
            proved(tree(symmetry([], twins), {}), given._replace(rules=[["apart", 3, 4, 20.3]]))


def test_a_claim_may_be_off_by_its_own_last_digits_alone():
    dearest = certificate(SUBSETS)["cost"]
    assert proved(SUBSETS, lower_bound=OPTIMUM * (1 + 9e-14), cost=dearest * (1 + 9e-14)) == OPTIMUM
    for factor in (1 - 2e-13, 1 + 2e-13):
        with pytest.raises(RejectedError, match="the layout costs"):
            proved(SUBSETS, cost=dearest * factor)
    with pytest.raises(RejectedError, match="short of"):
        proved(SUBSETS, lower_bound=OPTIMUM * (1 + 2e-13))
    with pytest.raises(RejectedError, match="short of"):  # A dear layout buys no allowance.
        proved(SUBSETS, Given([1, 1, 1e20], [[0, 1, 0], [0] * 3, [0] * 3]), lower_bound=2)


def test_the_multipliers_of_rules():
    apart, placed = (SMALL._replace(rules=[row]) for row in (["apart", 3, 4, 4], ["place", 3, 2]))
    for given, proof, failure, cause in (
        (apart, stars(rules=[-1]), RejectedError, "negative"),
        (apart, stars(rules=[]), MalformedError, "need 1 multipliers"),
        (placed, stars(rules=[0] * 4), RejectedError, "a star for the mark"),
    ):
        with pytest.raises(failure, match=cause):
            proved(proof, given)
    # Each of the row's two terms may have been rounded, by half a unit of cost at this scale.
    assert proved(stars(rules=[0]), apart) == proved(stars(), apart) - 1
    assert proved(stars(n=5, rules=[-1] * 4), placed) <= min(exact_costs(placed).values())


@pytest.mark.parametrize("seed", range(8))
def test_no_multipliers_prove_too_much(seed):
    """Coarse ones, so that a rounding in the wrong direction shows."""
    rng = random.Random(seed)

    def draw(count, low=-2):
        return [rng.randint(low, 2) for _ in range(count)]

    flows = np.triu(np.reshape(draw(16, 0), (4, 4)), 1).tolist()
    given = Given([1 + own for own in draw(4, 0)], flows, rules=[["apart", 1, 2, 1.7]] * (seed % 2))
    optimum = min(exact_costs(given).values())
    for _ in range(10):
        factor, scale = [draw(2), draw(1), [], draw(2)], [1, rng.choice((1, 2, 4, 8))]
        third = star(factor=factor, cuts=[[*draw(1, 0), 1, -2, 4]])
        for proof in (
            stars(third, scale=scale, rules=draw(seed % 2, 0)),
            matrix(scale=scale, cycles=draw(4), factor=[draw(rng.randrange(2)) for _ in range(6)]),
            spectral(parabola(slope=rng.random() / 9, until=4 * rng.random(), diagonal=draw(4))),
        ):
            assert proved(proof, given) <= optimum


@pytest.mark.parametrize("bits", [0, 3, 4, 7, 8, 50, 99])
def test_products_in_lanes_are_exact(bits):
    rng = random.Random(bits)
    extremes = (-(2**bits), 2**bits - 1, 2**bits)
    rows = [rng.choices(extremes, k=rng.randrange(3 if bits < 9 else 45)) for _ in range(40)]
    expected = [
        [sum(a * b for a, b in zip(row, other, strict=False)) for other in rows[at:]]
        for at, row in enumerate(rows)
    ]
    assert list(products(rows, Lanes(40, largest_product(rows)), [0] * 40)) == expected


def test_a_gap_too_fine_for_doubles_is_still_a_gap(tmp_path, bench):
    instance = srflp.Instance([1] * 4, [[0, 1e20, 5, 1], [0, 0, 7, 0], [0] * 4, [0] * 4])
    result = srflp.solve(instance, "heuristic", certificate=tmp_path / "proof", threads=1)
    assert (result.status, result.tolerance) == ("optimal", 1e-9)
    verdict = srflp.verify(instance, tmp_path / "proof")
    assert float(verdict.cost) == float(verdict.lower_bound)
    assert not verdict.optimal
    srflp.save(instance, tmp_path / "flows.txt")
    assert "(gap <0.001%)" in bench("verify", tmp_path / "flows.txt", tmp_path / "proof").out
