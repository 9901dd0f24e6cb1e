"""Every method by name. A module is imported only when its method is asked for."""

from importlib import import_module
from typing import Any, NamedTuple

from common.errors import unknown
from common.method import Method
from common.options import with_options


class Entry(NamedTuple):
    target: str
    preset: dict[str, Any]
    about: str
    section: str
    sizes: str


_SDP = "baselines.interior_point:InteriorPoint"

# fmt: off
METHODS = {
    "btw": Entry("baselines.betweenness:Betweenness", {}, "Betweenness LP", "§2.3", "n ≤ 25"),
    "sdp0": Entry(_SDP, {"relaxation": "sdp0"}, "SDP with summed 3-cycle equations", "§3.2.1", "n ≤ 40"),
    "sdp1": Entry(_SDP, {"relaxation": "sdp1"}, "SDP with the 3-cycle equations", "§3.2.1", "n ≤ 30"),
    "sdp2": Entry(_SDP, {"relaxation": "sdp2"}, "SDP1 with triangles", "§3.2.2", "n ≤ 15"),
    "penalty": Entry("penalty.method:Penalty", {}, "SDP4 by the penalty dual, tuned", "§4.2, §5", "n ≤ 50"),
    "star": Entry("exact.star.method:StarBound", {}, "The star bound", "not in the thesis", "n ≤ 200"),
    "dp": Entry("exact.subsets:SubsetProgramme", {}, "Dynamic programme over subsets", "not in the thesis", "n ≤ 28"),
    "heuristic": Entry("exact.heuristic:Heuristic", {}, "Layout search with a cheap bound", "not in the thesis", "n ≤ 2000"),
    "exact": Entry("exact.method:Exact", {}, "Search, star bound and subsets together", "not in the thesis", "any n"),
}
# fmt: on


def make_method(name: str, options: dict[str, Any] | None = None) -> Method:
    if name not in METHODS:
        raise unknown("method", name, METHODS)
    entry = METHODS[name]
    module, _, attribute = entry.target.partition(":")
    method = getattr(import_module(module), attribute)(**entry.preset)
    return with_options(method, name, options or {})
