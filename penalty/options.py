"""The options of the penalty method. The defaults are the tuned path."""

from dataclasses import dataclass
from typing import Literal

from ..common.layouts.rounding import ALL_HEURISTICS, Heuristic
from ..common.options import option
from ..common.relaxation.sdp_method import SdpMethod


@dataclass(frozen=True)
class PenaltyOptions(SdpMethod):
    projection: Literal["auto", "iterative", "exact"] = option(
        "auto", "finding the positive part: from the last vectors, or from the dense matrix"
    )
    schedule: Literal["tuned", "bv", "tv"] = option(
        "tuned", "how α, ε, the effort and the cuts follow the rounds"
    )
    alpha: float = option(0.03, "the first α", least=1e-12)
    alpha_factor: float = option(0.7, "each reduction of α", least=1e-3, most=1)
    least_alpha: float = option(0.0005, "the floor of α, lowered while aiming", least=1e-12)
    proximal: bool = option(True, "penalise the distance to the last X, not to zero")
    momentum: float = option(0.6, "how far the centre runs ahead of X", most=0.99)
    aiming: bool = option(True, "near a proof, aim at the best layout")
    margin: float = option(
        4.0, "the iterative projection's margin, in gaps, with a layout as centre; 0 keeps X"
    )
    unit_diagonal: bool = option(True, "the iterative projection seeks cuts on X scaled to it")
    scaling: bool = option(True, "scale the cost and the multipliers")
    precision: Literal["mixed", "double"] = option("mixed", "mixed projects in single at first")
    optimiser: Literal["compiled", "scipy"] = option("compiled", "the L-BFGS-B code")
    corrections: int = option(16, "L-BFGS-B's memory m; 0 is n/2", most=1000)
    carry_memory: bool = option(True, "the compiled optimiser keeps its memory between rounds")
    quick_separation: bool = option(True, "search the stars first, and enumerate when they run dry")
    new_cuts: float = option(8.0, "cuts added in a round, over n²", least=0.01, most=1000)
    accuracy: float = option(2e-7, "the tuned schedule ends this near the value", 1e-10, 1e-2)
    rounds: int = option(0, "the most rounds; 0 sets no limit")
    opening_seconds: float = option(0.0, "swap from random layouts this long at the start")
    heuristics: tuple[Heuristic, ...] = option(ALL_HEURISTICS, "the layout heuristics")
