"""The studies of `bench ablate`. Each variant is a method of the registry with options."""

from typing import Any, Literal, NamedTuple

from ...common.errors import InputError
from ...common.options import split_setting
from ...penalty.presets import BV
from .measures import Measure

Variant = tuple[str, dict[str, Any]]

_ONE_RUN = "Each figure is one run with one seed, and times can differ by a third when repeated."


class Study(NamedTuple):
    question: str
    about: str
    variants: dict[str, Variant]
    instances: tuple[str | int, ...]  # Names, or sizes to generate.
    seconds: float  # For each run.
    measure: Measure | None  # None leaves it to the results.
    leaves_out: str
    converge: bool = False
    figure: Literal["bars", "curves", "growth"] = "bars"
    contests: tuple[str, ...] = ("",)  # Variants whose labels start alike are compared.


def varying(setting: str) -> Study:
    """A study from `method.option=a,b,c`."""
    method, option, values = split_setting(setting, "A,B,C")
    if not values:
        raise InputError(f"expected METHOD.OPTION=A,B,C, not '{setting}'")
    variants = {f"{option}={v.strip()}": (method, {option: v.strip()}) for v in values.split(",")}
    about = f"The option {option} of {method} is varied; `bench methods {method}` describes it."
    question, seconds = f"What does {method}'s option {option} change?", min(50 / len(variants), 20)
    return Study(question, about, variants, ("grid9", "random15"), seconds, None, _ONE_RUN)


def _tuning() -> dict[str, Variant]:
    """Each step takes a few more of the defaults, so the last one is `penalty` itself."""
    steps = {
        "compiled L-BFGS-B": ("optimiser", "corrections"),
        "stars searched first": ("quick_separation", "new_cuts"),
        "insertion search": ("heuristics",),
        "scaled data": ("scaling",),
        "proximal centre": ("proximal",),
        "tuned schedule": ("schedule", "alpha", "alpha_factor", "least_alpha"),
        "single precision": ("precision",),
        "memory carried over": ("carry_memory",),
        "momentum and aiming": ("momentum", "aiming"),
        "iterative projection": ("projection",),
    }
    variants: dict[str, Variant] = {"penalty-bv": ("penalty-bv", {})}
    options = BV | {"projection": "exact"}
    for label, keys in steps.items():
        options = {key: value for key, value in options.items() if key not in keys}
        variants[f"+ {label}"] = ("penalty", options)
    return variants | {"star": ("star", {})}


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
    ),
    "cuts": Study(
        "What does each family of cuts buy?",
        "The penalty method solves SDP1 with each family of cuts (§3.2.2 and §5.1).",
        {
            "none": ("penalty", {"relaxation": "sdp1"}),
            "triangles": ("penalty", {"relaxation": "sdp2"}),
            "Lovász-Schrijver": ("penalty", {"relaxation": "sdp3"}),
            "starlike": ("penalty", {"relaxation": "sdp4"}),
            "general": ("penalty", {"cuts": "pentagonal+hexagonal+heptagonal"}),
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
                f"fixed at {alpha}": (
                    "penalty-bv",
                    {"alpha": alpha, "alpha_factor": 1, "rounds": 30},
                )
                for alpha in (0.1, 0.01, 0.001)
            },
            "halved": ("penalty-bv", {}),
            "quartered": ("penalty-bv", {"alpha_factor": 0.25}),
            "tuned, proximal": ("penalty", {}),
        },
        ("random15",),
        seconds=15,
        measure="evaluations",
        leaves_out="A fixed α gets 30 rounds. A gap below one step of the cost is a proof. The "
        "tuned variant differs from the others in more than α.",
        figure="curves",
    ),
    "memory": Study(
        "How many corrections should L-BFGS-B keep?",
        "The number m of corrections that L-BFGS-B keeps is varied (§5.3).",
        {f"m={m}": ("penalty", {"corrections": m}) for m in (1, 3, 10, 20, 42, 80)},
        ("grid18", "unit25"),
        seconds=8,
        measure="evaluations",
        leaves_out="Each count is one run with one seed. A larger m also makes each step dearer, "
        "which only the table shows.",
    ),
    "symmetry": Study(
        "Does it matter how the mirror symmetry is broken?",
        "The variable that is fixed against the mirror symmetry is varied (§5.3). Substituted, it "
        "only names a row of the same matrix; fixed by an equation, it adds a row (§5.4.1).",
        {
            f"{pair} by {how}": ("penalty", {"fixed": pair, "fixing": how, "projection": "exact"})
            for how in ("substitution", "equation")
            for pair in ("1-2", "1-3", "2-4", "3-5")
        },
        ("grid18",),
        seconds=12,
        measure="evaluations",
        leaves_out="Each count is one run with one seed. The fixed pair does not change the bound.",
    ),
    "heuristics": Study(
        "Which heuristic finds the best layouts?",
        "Each layout heuristic of §5.2 gets the matrices of the penalty method's first two rounds.",
        {
            label: ("penalty", {"heuristics": heuristics, "rounds": 2})
            for label, heuristics in {
                "sorting by (5.3)": "sorting",
                "rounding, repair 1": "repair1",
                "rounding, repair 2": "repair2",
                "both, mixing in the best": "repair1+repair2+mixing",
                "both, swaps": "repair1+repair2+swaps",
                "both, insertion": "repair1+repair2+insertion",
            }.items()
        },
        ("unit25", "grid30", "random40"),
        seconds=6,
        measure="cost",
        leaves_out="Each figure is one run with one seed, against the best of these layouts, "
        "which need not be optimal.",
    ),
    "solvers": Study(
        "Which solver reaches a relaxation's value first?",
        "Four solvers work on SDP1 (§3.3 and §4.3), and three on the betweenness LP (§2.4).",
        {
            "SDP1, interior point": ("sdp1", {"solver": "qics"}),
            "SDP1, SCS": ("sdp1", {"solver": "scs"}),
            "SDP1, bundle": ("bundle", {"relaxation": "sdp1"}),
            "SDP1, penalty": ("penalty", {"relaxation": "sdp1"}),
            "BTW, barrier": ("btw", {"algorithm": "barrier"}),
            "BTW, simplex": ("btw", {"algorithm": "simplex"}),
            "BTW, stars": ("btw", {"algorithm": "stars"}),
        },
        ("unit12",),
        seconds=15,
        measure="seconds",
        leaves_out=f"{_ONE_RUN} The order changes with n, as the study scaling shows.",
        converge=True,
        contests=("SDP1", "BTW"),
    ),
    "scaling": Study(
        "How do time and memory grow with the number of facilities?",
        "Each solver takes ever larger random instances to a proof or its relaxation's value "
        "(§3.3).",
        {
            "barrier": ("btw", {"algorithm": "barrier"}),
            "interior point": ("sdp1", {"solver": "qics"}),
            "bundle": ("bundle", {}),
            "penalty": ("penalty", {}),
            "stars": ("star", {}),
        },
        (8, 10, 12, 15, 18, 21, 25, 30, 36, 43, 52, 62, 75, 90),
        seconds=15,
        measure="seconds",
        leaves_out="The bounds differ: the barrier solves BTW and the interior point SDP1, while "
        "the others add cuts until they have a proof. Exponents are fitted to the "
        "four largest finished sizes, one instance each, and are not asymptotic.",
        figure="growth",
    ),
    "tuning": Study(
        "What does each change to the thesis's method buy?",
        "From the thesis's balanced version (§5.3) to `penalty`, one change at a time, and then "
        "the star bound.",
        _tuning(),
        ("random20",),
        seconds=9,
        measure="seconds",
        leaves_out=f"{_ONE_RUN} Each step keeps those above it; star is another bound.",
    ),
    "branching": Study(
        "Which branching rule needs the smallest tree?",
        "The branching rules of §5.4.2 meet the three-way split of a triple. The star bound gets "
        "no cuts but triangles, so that small instances need a tree.",
        {
            rule: ("tree", {"branching": rule, "largest_clique": 3})
            for rule in ("triple", "least-fractional", "most-fractional", "r1", "r2")
        },
        ("grid18",),
        seconds=20,
        measure="nodes",
        leaves_out="Each count is one run with one seed, on a weakened bound. The full bound "
        "needs no tree at these sizes.",
    ),
}
