"""The options that say which semidefinite relaxation a method solves."""

import re
from dataclasses import dataclass
from math import comb
from typing import Literal

from ..accuracy import SAMPLED
from ..errors import InputError
from ..method import Method
from ..options import option
from ..problem import Problem
from ..result import Ending
from ..sdp.factored.model import StarModel, star_model
from ..sdp.families import Family, is_enumerated
from ..sdp.model import SdpModel, sdp_model
from ..sdp.ordering import pair_index
from ..tracker import Tracker
from .cut import CutFamily

Relaxation = Literal["sdp0", "sdp1", "sdp2", "sdp3", "sdp4"]

_FAMILIES: dict[Relaxation, tuple[Family, ...]] = {
    "sdp0": (),
    "sdp1": (),
    "sdp2": ("triangle",),
    "sdp3": ("triangle", "lovasz-schrijver"),
    "sdp4": ("triangle", "star-pentagonal"),
}
LARGEST_CERTIFIED = 72  # Verifying takes O(n⁶), and should end within a minute.


@dataclass(frozen=True)
class SdpMethod(Method):
    relaxation: Relaxation = option("sdp4", "the relaxation")
    cuts: tuple[Family | CutFamily, ...] = option((), "families of cuts to add, ours or your own")
    fixed: str = option("1-2", "the pair whose order is fixed, against the mirror symmetry")
    fixing: Literal["substitution", "equation"] = option("substitution", "how it is fixed")

    has_points = True

    @property
    def families(self) -> tuple[Family, ...]:
        ours = [family for family in self.cuts if isinstance(family, str)]
        return tuple(dict.fromkeys([*_FAMILIES[self.relaxation], *ours]))

    def own_families(self) -> tuple[CutFamily, ...]:
        return tuple(family for family in self.cuts if isinstance(family, CutFamily))

    @property
    def has_cuts(self) -> bool:
        return bool(_FAMILIES[self.relaxation] or self.cuts)

    def fixed_pair(self, n: int) -> int:
        return int(pair_index(max(n, 2))[self._fixed_pair(max(n, 2))])

    def model(self, instance: Problem, normalised: bool = True) -> SdpModel:
        return sdp_model(
            instance,
            summed=self.relaxation == "sdp0",
            normalised=normalised,
            fixed=self.fixed_pair(instance.n),
            bordered=self.fixing == "equation",
        )

    def star_model(self, instance: Problem) -> StarModel:
        fixed = self.fixed_pair(instance.n)
        return star_model(instance, summed=self.relaxation == "sdp0", fixed=fixed)

    def certifies(self, n: int) -> bool:
        return n <= LARGEST_CERTIFIED and not self.own_families()

    def offer_estimate(self, tracker: Tracker, estimate: float) -> None:
        """From a point at which the search found no cut, which says little if it only samples."""
        if self._enumerates(tracker.instance.n):
            tracker.offer_estimate(estimate)

    def judged(self, tracker: Tracker, accuracy: float) -> Ending:
        return tracker.judged(accuracy) if self._enumerates(tracker.instance.n) else SAMPLED

    def _enumerates(self, n: int) -> bool:
        order = comb(n, 2) + (self.fixing == "equation")
        is_complete = all(family.complete for family in self.own_families())
        return is_complete and all(is_enumerated(family, n, order) for family in self.families)

    def check(self, instance: Problem) -> None:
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
