"""Compiled once before the tests, or each of their processes would compile the same."""

from srflp import Limits, Tracker, load
from srflp.bench.registry import make_method
from srflp.bounds.star.single_precision import solve_in_single_precision
from srflp.common.kernels.warm_up import SEARCHING
from srflp.common.layouts.annealing import anneal

OWN = ("on_a_factor", "dense", "interior_point", "pentagons", "under_rules", "large")
STARS = ("separating", "iterating", "pricing")
STEPS = [SEARCHING, *(f"srflp.bounds.warm_up:{step}" for step in STARS)]
STEPS += [f"{__name__}:{step}" for step in OWN]


def on_a_factor():
    _run("penalty", projection="iterative", rounds=6)


def dense():
    _run("penalty", cuts="lovasz-schrijver+pentagonal", rounds=6)


def interior_point():
    _run("sdp2")


def pentagons():
    _run("btw6", algorithm="stars")


def under_rules():
    ruled = load("gap6", rules=["place,1,3", "apart,2,3", "before,4,5"])
    make_method("tree", {"rounds": 1}).solve(ruled, Limits(threads=1))


def large():
    tracker = Tracker(load("gap6"), Limits(threads=1, time_limit=0.2))
    anneal(tracker, 1e3)
    solve_in_single_precision(tracker, 1.0, make_method("star").schedule(6))


def _run(name, **options):
    make_method(name, options).solve(load("gap6"), Limits(threads=1, converge=True))
