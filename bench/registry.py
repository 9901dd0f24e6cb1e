"""Every method by name. A module is imported only when its method is asked for."""

from importlib.metadata import entry_points
from pkgutil import resolve_name
from typing import Any, NamedTuple

from ..common.errors import InputError, unknown
from ..common.method import Method
from ..common.options import with_options
from ..penalty.presets import BV, TV


class Entry(NamedTuple):
    target: str
    preset: dict[str, Any]
    about: str
    section: str
    sizes: str


ENTRY_POINTS = "srflp.methods"

_BTW = "srflp.baselines.betweenness:Betweenness"
_SDP = "srflp.baselines.interior_point:InteriorPoint"
_PENALTY = "srflp.penalty.method:Penalty"
_OURS = "not in the thesis"

# fmt: off
METHODS = {
    "exact": Entry("srflp.exact.method:Exact", {}, "Search, branch and bound, and subsets, as needed", _OURS, "any n"),
    "tree": Entry("srflp.exact.tree.method:Tree", {}, "Branch and bound", "§5.4", "n ≤ 200"),
    "star": Entry("srflp.bounds.star.method:StarBound", {}, "The star bound", _OURS, "n ≤ 500"),
    "dp": Entry("srflp.exact.subsets:SubsetProgramme", {}, "Dynamic programme over subsets", _OURS, "n ≤ 28"),
    "heuristic": Entry("srflp.common.layouts.heuristic:Heuristic", {}, "Layout search with a cheap bound", _OURS, "n ≤ 2000"),
    "spectral": Entry("srflp.bounds.spectral:SpectralBound", {}, "The flow across each point, in O(n²) memory", _OURS, "n ≤ 5000"),
    "spreading": Entry("srflp.bounds.spreading.method:Spreading", {}, "Stars and cliques along paths, for sparse flows", "§2.2", "n ≤ 5000"),
    "love-wong": Entry("srflp.baselines.love_wong:LoveWong", {}, "MIP with positions", "§2.1", "n ≤ 8"),
    "amaral": Entry("srflp.baselines.amaral:Amaral", {}, "MIP on the linear ordering polytope", "§2.1", "n ≤ 10"),
    "distance": Entry("srflp.baselines.distance:Distance", {}, "LP on the distance polytope", "§2.2", "n ≤ 30"),
    "btw": Entry(_BTW, {}, "Betweenness LP", "§2.3", "n ≤ 100"),
    "btw6": Entry(_BTW, {"six": True}, "Betweenness LP with the cuts for β = 6", "§2.3", "n ≤ 50"),
    "sdp0": Entry(_SDP, {"relaxation": "sdp0"}, "SDP with summed 3-cycle equations", "§3.2.1", "n ≤ 100"),
    "sdp1": Entry(_SDP, {"relaxation": "sdp1"}, "SDP with the 3-cycle equations", "§3.2.1", "n ≤ 100"),
    "sdp2": Entry(_SDP, {"relaxation": "sdp2"}, "SDP1 with triangles", "§3.2.2", "n ≤ 50"),
    "sdp3": Entry(_SDP, {"relaxation": "sdp3"}, "SDP2 with Lovász-Schrijver cuts", "§3.2.2", "n ≤ 20"),
    "sdp4": Entry(_SDP, {"relaxation": "sdp4"}, "SDP2 with starlike pentagonals", "§5.1", "n ≤ 100"),
    "bundle": Entry("srflp.baselines.bundle:Bundle", {}, "SDP3 by the dynamic bundle method", "§4.1", "n ≤ 25"),
    "penalty": Entry(_PENALTY, {}, "SDP4 by the penalty dual, tuned", "§4.2, §5", "n ≤ 100"),
    "penalty-bv": Entry(_PENALTY, BV, "The thesis's balanced version", "§5.3", "n ≤ 30"),
    "penalty-tv": Entry(_PENALTY, TV, "The thesis's tighter version", "§5.3", "n ≤ 25"),
}
# fmt: on


def all_methods() -> dict[str, Entry]:
    """Ours, and those that other packages add. None of theirs can replace one of ours."""
    added = {
        point.name: Entry(point.value, {}, f"From {point.value}", _OURS, "sizes not stated")
        for point in entry_points(group=ENTRY_POINTS)
        if point.name not in METHODS
    }
    return METHODS | added


def make_method(name: str, options: dict[str, Any] | None = None) -> Method:
    methods = METHODS if name in METHODS else all_methods()
    if name not in methods:
        raise unknown("method", name, methods)
    entry = methods[name]
    try:
        found = resolve_name(entry.target)
        method = found if isinstance(found, Method) else found(**entry.preset)
    except Exception as error:
        raise InputError(f"the method {name} cannot be loaded: {error!r}") from None
    if not isinstance(method, Method):
        raise InputError(f"the method {name} is not a subclass of srflp.Method")
    return with_options(method, name, options or {})
