"""Checking a certificate in exact arithmetic. docs/certificates.md gives its grammar and limits.

This folder imports nothing else of ours and nothing outside the standard library, so reading it
is enough to trust its verdict. `text` reads bytes into JSON, `grammar` reads that into the values
of `proofs`, and each kind of proof has a function that bounds every layout of the `problem`.
`middles` derives the costs of the other objectives.
"""

from fractions import Fraction
from itertools import starmap
from math import ceil
from typing import Any, NamedTuple, assert_never

from . import grammar, limits, proofs
from .errors import MalformedError, RejectedError
from .matrix import matrix_bound
from .middles import TABLES, GivenOneWay, GivenTable, MiddleProblem, OneWay
from .moves import GivenToday, Site
from .plain import neighbour_bound, subset_optimum
from .problem import Given, Numbers, Problem
from .spectral import spectral_bound
from .spreading import spreading_bound
from .stars import star_bound
from .text import read_json
from .tree import Spread, tree_bound

__all__ = [
    "FORMATS",
    "LARGEST_FOR_SUBSETS",
    "MIDDLES_FORMAT",
    "PACKED_FORMAT",
    "RULES_FORMAT",
    "Given",
    "GivenOneWay",
    "GivenTable",
    "GivenToday",
    "MalformedError",
    "RejectedError",
    "Spread",
    "Verdict",
    "check",
    "read_json",
]

# The format that brought each kind of proof.
FORMATS = {
    "stars": 1,
    "subsets": 1,
    "neighbours": 1,
    "matrix": 2,
    "tree": 2,
    "spectral": 4,
    "parts": 4,
    "spreading": 5,
    "moves": 5,
}
RULES_FORMAT, PACKED_FORMAT, MIDDLES_FORMAT = 3, 4, 5
LARGEST_FOR_SUBSETS = limits.LARGEST_FOR["subsets"]
_NEEDS_FLOWS = "a proof of the kind {} needs lengths and flows, with the usual cost of distance"


class Verdict(NamedTuple):
    cost: Fraction
    lower_bound: Fraction

    @property
    def optimal(self) -> bool:
        return self.lower_bound == self.cost


def check(
    given: Given | GivenTable | GivenOneWay,
    content: Any,
    spread: Spread = starmap,
    today: GivenToday | None = None,
) -> Verdict:
    """What a certificate's JSON proves, if that is at least what it claims.

    With `today`, that is for the layouts which it allows.
    """
    problem: Problem | MiddleProblem
    site = None
    if isinstance(given, GivenTable):
        certificate = grammar.certificate(content, len(given.values))
        problem = TABLES[given.objective](given)
    else:
        plant, factor = given if isinstance(given, GivenOneWay) else (given, None)
        certificate = grammar.certificate(content, len(plant.lengths), marks=factor is not None)
        if today is not None:
            site, plant = Site(plant, factor, today), today.relaxed(plant)
        problem = Problem(plant) if factor is None else OneWay(GivenOneWay(plant, factor))
    order, stated, claim, proof, stretches = certificate
    if site is not None and stretches is not None:
        cost = site.cost(order[: site.n], stretches)
    elif today is not None or stretches is not None:
        raise RejectedError("it and the instance differ in whether today's layout sets limits")
    elif problem.rules.allow(order):
        cost = problem.cost(order)
    else:
        raise RejectedError("the layout breaks a rule")
    if abs(stated - cost) > problem.allowance(cost):
        raise RejectedError(f"the layout costs {float(cost)}, not {float(stated)}")
    if not isinstance(proof, proofs.Moves):
        bound = _proved(problem, proof, claim, spread)
    elif site is None:
        raise RejectedError("a proof of the kind moves needs the limits that today's layout sets")
    elif (bound := site.optimum(cost, proof.price)) < claim - problem.allowance(claim):
        raise RejectedError(
            f"a layout costs {float(bound)}, short of the {float(claim)} that is claimed"
        )
    if bound > cost:
        raise RejectedError("the proof's bound is above its own layout's cost, which cannot be")
    return Verdict(cost, bound)


def _proved(
    problem: Problem | MiddleProblem, proof: proofs.Proof, claim: Fraction, spread: Spread
) -> Fraction:
    """A bound on every layout's cost, and one that meets the claim."""
    unit, constant = problem.exact.unit, problem.exact.constant()
    needed = (claim - problem.allowance(claim)) / unit - constant
    if isinstance(proof, proofs.Parts):
        if not isinstance(problem, Problem):
            raise RejectedError(_NEEDS_FLOWS.format("parts"))
        # Taking the other facilities out of a layout makes no distance within a part longer.
        bounds = [
            _proved(
                Problem(problem.given.part(part.facilities)), part.proof, part.lower_bound, spread
            )
            for part in proof.parts
        ]
        least = sum(bounds) / unit - constant
    elif isinstance(proof, proofs.Subsets):
        least = subset_optimum(problem.rules, problem.exact)
    else:
        rounded = _rounded_bound(problem, proof, ceil(needed / problem.share), spread)
        least = problem.share * _whole(rounded)
    bound = (constant + _whole(least)) * unit
    if _whole(least) < needed:
        raise RejectedError(
            f"the proof gives a bound of {float(bound)}, "
            f"short of the {float(claim)} that is claimed"
        )
    return bound


def _rounded_bound(
    problem: Problem | MiddleProblem,
    proof: proofs.Multipliers | proofs.Neighbours,
    needed: int,
    spread: Spread,
) -> Fraction:
    numbers, rules = problem.rounded, problem.rules
    match proof:
        case proofs.Stars():
            return star_bound(numbers, rules, proof, rules.fixings()).bound
        case proofs.Matrix():
            if (bound := matrix_bound(numbers, proof, rules.fixings())) is None:
                raise RejectedError("the rules leave no layout at all, though there is one")
            return bound
        case proofs.Tree():
            return tree_bound(numbers, rules, proof, needed, spread)
        case proofs.Spectral():
            if not isinstance(numbers, Numbers):
                raise RejectedError(_NEEDS_FLOWS.format("spectral"))
            return spectral_bound(numbers, proof) - numbers.constant()
        case proofs.Spreading():
            if not isinstance(numbers, Numbers):
                raise RejectedError(_NEEDS_FLOWS.format("spreading"))
            return spreading_bound(numbers, proof) - numbers.constant()
        case proofs.Neighbours():
            if not isinstance(numbers, Numbers):
                return Fraction(0)  # The constant holds each triple's cheapest middle.
            return neighbour_bound(numbers.size, numbers.flow)
    assert_never(proof)


def _whole(least: Fraction) -> int:
    """What lies between the pairs is a whole number for every layout, and is never negative."""
    return max(ceil(least), 0)
