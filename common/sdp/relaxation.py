"""The options that say which semidefinite relaxation a method solves."""

import re
from dataclasses import dataclass
from math import comb
from typing import Literal

from ..errors import InputError
from ..instance import Instance
from ..method import Method
from ..options import option
from .factored.model import StarModel, star_model
from .families import Family
from .model import SdpModel, sdp_model
from .ordering import pair_index

Relaxation = Literal["sdp0", "sdp1", "sdp2", "sdp3", "sdp4"]

_FAMILIES: dict[Relaxation, tuple[Family, ...]] = {
    "sdp0": (),
    "sdp1": (),
    "sdp2": ("triangle",),
    "sdp3": ("triangle", "lovasz-schrijver"),
    "sdp4": ("triangle", "star-pentagonal"),
}
NEARLY_FEASIBLE = 1e-3  # Entries of Y lie between −1 and 1.


def nearly_feasible(value: float, infeasibility: float, violated_cuts: int = 0) -> float | None:
    """A result's `estimate`: the value of a point, if no constraint is far from holding there."""
    return value if infeasibility <= NEARLY_FEASIBLE and not violated_cuts else None


@dataclass(frozen=True)
class SdpMethod(Method):
    relaxation: Relaxation = option("sdp4", "the relaxation")
    cuts: tuple[Family, ...] = option((), "families of cuts to add to it")
    fixed: str = option("1-2", "the pair whose order is fixed, against the mirror symmetry")
    fixing: Literal["substitution", "equation"] = option("substitution", "how it is fixed")

    @property
    def families(self) -> tuple[Family, ...]:
        return tuple(dict.fromkeys(_FAMILIES[self.relaxation] + self.cuts))

    def model(self, instance: Instance, normalised: bool = True) -> SdpModel:
        return sdp_model(
            instance,
            summed=self.relaxation == "sdp0",
            normalised=normalised,
            fixed=int(pair_index(instance.n)[self._fixed_pair(instance.n)]),
            bordered=self.fixing == "equation",
        )

    def star_model(self, instance: Instance) -> StarModel:
        fixed = int(pair_index(instance.n)[self._fixed_pair(instance.n)])
        return star_model(instance, summed=self.relaxation == "sdp0", fixed=fixed)

    def check(self, instance: Instance) -> None:
        self._fixed_pair(max(instance.n, 2))

    def _fixed_pair(self, n: int) -> tuple[int, int]:
        match = re.fullmatch(r"(\d+)[-,](\d+)", str(self.fixed))
        i, j = map(int, match.groups()) if match else (0, 0)
        if not 1 <= min(i, j) < max(i, j) <= n:
            raise InputError(
                f"fixed must be two facilities up to {n}, like 1-2, not '{self.fixed}'"
            )
        return i - 1, j - 1

    def equations(self, n: int) -> int:
        return comb(n, 2) + (comb(n, 2) if self.relaxation == "sdp0" else comb(n, 3))
