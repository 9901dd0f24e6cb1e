"""The options that say which semidefinite relaxation a method solves."""

from dataclasses import dataclass
from math import comb
from typing import Literal

from common.instance import Instance
from common.method import Method
from common.options import option
from common.sdp import SdpModel, sdp_model
from common.separation import Family

Relaxation = Literal["sdp0", "sdp1", "sdp2", "sdp4"]

_FAMILIES: dict[Relaxation, tuple[Family, ...]] = {
    "sdp0": (),
    "sdp1": (),
    "sdp2": ("triangle",),
    "sdp4": ("triangle", "star-pentagonal"),
}


@dataclass(frozen=True)
class SdpMethod(Method):
    relaxation: Relaxation = option("sdp4", "the relaxation")
    cuts: tuple[Family, ...] = option((), "families of cuts to add to it")

    @property
    def families(self) -> tuple[Family, ...]:
        return tuple(dict.fromkeys(_FAMILIES[self.relaxation] + self.cuts))

    def model(self, instance: Instance, normalised: bool = True) -> SdpModel:
        return sdp_model(instance, summed=self.relaxation == "sdp0", normalised=normalised)

    def equations(self, n: int) -> int:
        return comb(n, 2) + (comb(n, 2) if self.relaxation == "sdp0" else comb(n, 3))
