"""The thesis's two versions (§5.3), as options of the one method."""

from typing import Any

BV: dict[str, Any] = {
    "schedule": "bv",
    "alpha": 0.1,
    "alpha_factor": 0.5,
    "least_alpha": 1e-10,
    "proximal": False,
    "momentum": 0.0,
    "aiming": False,
    "scaling": False,
    "precision": "double",
    "optimiser": "scipy",
    "corrections": 0,
    "carry_memory": False,
    "quick_separation": False,
    "new_cuts": 5.0,
    "heuristics": ("repair1", "repair2", "swaps"),
}
TV: dict[str, Any] = BV | {
    "schedule": "tv",
    "alpha": 1.0,
    "corrections": 42,
    "new_cuts": 10.0,
    "cuts": ("pentagonal", "heptagonal", "hexagonal"),
    "opening_seconds": 1.0,
}
