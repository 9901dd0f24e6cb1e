"""The studies of `bench ablate`. Each variant is a method of the registry with options."""

from collections.abc import Mapping
from typing import Any, Literal, NamedTuple

from ...common.errors import InputError
from ...common.options import split_setting
from ...penalty.presets import BV
from .measures import Measure
from .steps import STEP

Variant = tuple[str, dict[str, Any]]


class Study(NamedTuple):
    question: str
    about: str
    variants: dict[str, Variant]
    instances: tuple[str | int, ...]  # Names, or sizes to generate.
    seconds: float  # For each run.
    measure: Measure | None  # None leaves it to the results.
    leaves_out: str
    converge: bool = False
    figure: Literal["bars", "steps", "curves", "growth"] = "bars"
    contests: tuple[str, ...] = ("",)  # Variants whose labels start alike are compared.
    seeds: int = 5  # A study of bounds runs one.
    glosses: Mapping[str, str] = {}  # For the slide, where a label is a method's name.


def varying(setting: str) -> Study:
    """A study from `method.option=a,b,c`."""
    method, option, values = split_setting(setting, "A,B,C")
    if not values:
        raise InputError(f"expected METHOD.OPTION=A,B,C, not '{setting}'")
    variants = {f"{option}={v.strip()}": (method, {option: v.strip()}) for v in values.split(",")}
    about = f"The option {option} of {method} is varied; `bench methods {method}` describes it."
    question, seconds = f"What does {method}'s option {option} change?", min(50 / len(variants), 20)
    study = Study(question, about, variants, ("grid9", "random15"), seconds, None, "")
    return study._replace(converge=option in ("cuts", "relaxation"))  # These change the value.


# A step of `tuning`: its label, and the options that it takes from `BV` to their defaults.
_STEPS = {
    "compiled L-BFGS-B": ("optimiser", "corrections"),
    "cuts sought in stars first": ("quick_separation", "new_cuts"),
    "layouts by insertion": ("heuristics",),
    "scaled data": ("scaling",),
    "penalty around the last point": ("proximal",),
    "tuned schedule for α": ("schedule", "alpha", "alpha_factor", "least_alpha"),
    "single precision": ("precision",),
    "L-BFGS-B keeps its memory": ("carry_memory",),
    "momentum, aim at best layout": ("momentum", "aiming"),
    "iterative eigensolver": ("projection",),
    "cuts on a unit diagonal": ("unit_diagonal",),
    "aim with a margin": ("margin",),
}


def _tuning() -> dict[str, Variant]:
    """Each step takes a few more of the defaults, so the last one is `penalty` itself."""
    variants: dict[str, Variant] = {"the thesis's method": ("penalty-bv", {})}
    options = BV | {"projection": "exact", "unit_diagonal": False, "margin": 0.0}
    for label, keys in _STEPS.items():
        options = {key: value for key, value in options.items() if key not in keys}
        variants[STEP + label] = ("penalty", options)
    return variants | {"another bound: stars": ("star", {})}


_RELAXED = {"integer": False}

STUDIES = {
    "relaxations": Study(
        "Which relaxation is stronger?",
        "Each relaxation is solved to its value, from Love and Wong's (§2.1) to SDP4 (§5.1).",
        {
            "love-wong": ("love-wong", _RELAXED),
            "amaral": ("amaral", _RELAXED),
            **{name: (name, {}) for name in ("distance", "btw", "btw6")},
            **{f"sdp{level}": (f"sdp{level}", {}) for level in range(5)},
        },
        ("gap6", "ladder7"),
        seconds=10,
        measure="gap",
        leaves_out="Time is left out. The gap is (cost − bound) / bound, before the bound is "
        "rounded up to a possible cost.",
        converge=True,
        glosses={
            "love-wong": "LP of positions",
            "amaral": "LP of orders",
            "distance": "LP of distances",
            "btw": "LP of betweenness",
            "btw6": "with six-facility cuts",
            "sdp0": "summed 3-cycle equations",
            "sdp1": "all 3-cycle equations",
            "sdp2": "with triangle cuts",
            "sdp3": "with Lovász-Schrijver cuts",
            "sdp4": "with starlike cuts",
        },
    ),
    "cuts": Study(
        "What does each family of cuts buy?",
        "The penalty method solves SDP1 with each family of cuts (§3.2.2 and §5.1).",
        {
            "no cuts": ("penalty", {"relaxation": "sdp1"}),
            "triangle cuts": ("penalty", {"relaxation": "sdp2"}),
            "Lovász-Schrijver cuts": ("penalty", {"relaxation": "sdp3"}),
            "starlike cuts": ("penalty", {"relaxation": "sdp4"}),
            "general cuts": ("penalty", {"cuts": "pentagonal+hexagonal+heptagonal"}),
        },
        ("gap6", "ladder7"),
        seconds=10,
        measure="gap",
        leaves_out="Time is left out. Each family is added to the triangles, and general cuts to "
        "the starlike ones. The gap is before the bound is rounded up to a possible "
        "cost.",
        converge=True,
    ),
    "alpha": Study(
        "How should the penalty α change during a run?",
        "The penalty α is held fixed, halved as in §5.3, or tuned (§4.2.2 and Figure 6.1).",
        {
            **{
                f"α fixed at {alpha}": (
                    "penalty-bv",
                    {"alpha": alpha, "alpha_factor": 1, "rounds": 30},
                )
                for alpha in (0.1, 0.01, 0.001)
            },
            "α halved": ("penalty-bv", {}),
            "α quartered": ("penalty-bv", {"alpha_factor": 0.25}),
            "tuned method": ("penalty", {}),
        },
        ("random10",),
        seconds=8,
        measure="evaluations",
        leaves_out="A fixed α gets 30 rounds. A gap below one step of the cost is a proof. The "
        "tuned variant differs from the others in more than α.",
        figure="curves",
    ),
    "memory": Study(
        "How many corrections should L-BFGS-B keep?",
        "The number m of corrections that L-BFGS-B keeps is varied (§5.3).",
        {
            f"{m} correction{'s' * (m > 1)}": ("penalty", {"corrections": m})
            for m in (1, 3, 10, 20, 42, 80)
        },
        ("random20",),
        seconds=8,
        measure="evaluations",
        leaves_out="More corrections also make each step dearer, which only the table shows.",
    ),
    "symmetry": Study(
        "Does it matter how the mirror symmetry is broken?",
        "The variable that is fixed against the mirror symmetry is varied (§5.3). Substituted, it "
        "only names a row of the same matrix; fixed by an equation, it adds a row (§5.4.1).",
        {
            f"{a} left of {b}, by {how}": (
                "penalty",
                {"fixed": f"{a}-{b}", "fixing": how, "projection": "exact"},
            )
            for how in ("substitution", "equation")
            for a, b in ((1, 2), (1, 3), (2, 4), (3, 5))
        },
        ("random15",),
        seconds=12,
        measure="evaluations",
        leaves_out="The fixed facilities keep their numbers, and do not change the bound.",
    ),
    "heuristics": Study(
        "Which heuristic finds the best layouts?",
        "Each layout heuristic of §5.2 gets the matrices of the penalty method's first two rounds.",
        {
            label: ("penalty", {"heuristics": heuristics, "rounds": 2})
            for label, heuristics in {
                "sort by a matrix row": "sorting",
                "round, then rank by wins": "repair1",
                "round pair by pair": "repair2",
                "round near the best layout": "repair1+repair2+mixing",
                "round, then swap pairs": "repair1+repair2+swaps",
                "round, then move facilities": "repair1+repair2+insertion",
            }.items()
        },
        ("unit25", "grid30", "random40"),
        seconds=6,
        measure="cost",
        leaves_out="The last three use both ways of rounding. The best layout is the best of all "
        "these runs, and need not be optimal.",
    ),
    "solvers": Study(
        "Which solver reaches a relaxation's value first?",
        "Four solvers work on SDP1 (§3.3 and §4.3), and three on the betweenness LP (§2.4).",
        {
            "SDP1, interior point": ("sdp1", {"solver": "qics"}),
            "SDP1, first order (SCS)": ("sdp1", {"solver": "scs"}),
            "SDP1, bundle method": ("bundle", {"relaxation": "sdp1"}),
            "SDP1, penalty method": ("penalty", {"relaxation": "sdp1"}),
            "the LP, interior point": ("btw", {"algorithm": "barrier"}),
            "the LP, simplex": ("btw", {"algorithm": "simplex"}),
            "the LP, star by star": ("btw", {"algorithm": "stars"}),
        },
        (13,),  # On smaller ones the simplex method and the stars are too quick to tell apart.
        seconds=5,
        measure="seconds",
        leaves_out="The LP is that of betweenness. The order changes with n, as the study "
        "scaling shows.",
        converge=True,
        contests=("SDP1", "the LP"),
    ),
    "scaling": Study(
        "How do time and memory grow with the number of facilities?",
        "Each solver takes ever larger random instances to a proof or its relaxation's value "
        "(§3.3).",
        {
            "LP, interior point": ("btw", {"algorithm": "barrier"}),
            "SDP, interior point": ("sdp1", {"solver": "qics"}),
            "bundle method": ("bundle", {}),
            "penalty method": ("penalty", {}),
            "star bound": ("star", {}),
        },
        (6, 8, 10, 12, 15, 18, 21, 25, 30, 36, 43, 52),
        seconds=2,
        measure="seconds",
        leaves_out="The bounds differ: the LP is that of betweenness and the SDP is SDP1, while "
        "the others add cuts until they have a proof. Exponents are fitted to the "
        "four largest finished sizes, one instance each, and are not asymptotic.",
        figure="growth",
        seeds=3,
    ),
    "tuning": Study(
        "What does each change to the thesis's method buy?",
        "From the thesis's balanced version (§5.3) to `penalty`, one change at a time, and then "
        "the star bound.",
        _tuning(),
        ("random20",),
        seconds=15,
        measure="seconds",
        leaves_out="Each step keeps those above it, and is marked if it beats the one before.",
        figure="steps",
    ),
    "branching": Study(
        "Which branching rule needs the smallest tree?",
        "The branching rules of §5.4.2 meet the three-way split of a triple. The star bound gets "
        "no cuts but triangles, so that small instances need a tree.",
        {
            label: ("tree", {"branching": rule, "largest_clique": 3})
            for label, rule in {
                "middle of a triple": "triple",
                "least fractional pair": "least-fractional",
                "most fractional pair": "most-fractional",
                "neighbours in the best layout": "r1",
                "outermost facility": "r2",
            }.items()
        },
        ("grid18",),
        seconds=20,
        measure="nodes",
        leaves_out="The bound is weakened. The full bound needs no tree at these sizes.",
    ),
}
