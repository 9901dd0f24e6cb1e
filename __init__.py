"""Bounds, layouts and proofs for the single row facility layout problem.

These names, the `bench` command and the stored formats are public. The subpackages behind them
are not.
"""

from .bench.api import compare, solve, verify
from .bench.models.export import Relaxation, relaxation
from .bench.reports.points import plot_solutions
from .bench.reports.results import Results, load_results, plot
from .bench.studies.ablation import Ablation, ablate
from .bench.studies.validation import Validation, validate
from .common.delivery import OutputError
from .common.errors import InputError
from .common.instance import Instance
from .common.limits import Limits
from .common.method import Method
from .common.middles import betweenness, seriation
from .common.one_way import OneWay
from .common.options import option
from .common.problem import Problem
from .common.relaxation.cut import Cut, CutFamily
from .common.relaxation.solution import Point, Solution, load_solution
from .common.result import Progress, Result
from .common.tracker import Tracker
from .common.version import VERSION
from .exact.verifier import RejectedError, Verdict
from .instances.collection.download import download
from .instances.collection.generators import generate
from .instances.inspection import Inspection
from .instances.loading import inspect, load, save

__version__ = VERSION
__all__ = [
    "Ablation",
    "Cut",
    "CutFamily",
    "InputError",
    "Inspection",
    "Instance",
    "Limits",
    "Method",
    "OneWay",
    "OutputError",
    "Point",
    "Problem",
    "Progress",
    "RejectedError",
    "Relaxation",
    "Result",
    "Results",
    "Solution",
    "Tracker",
    "Validation",
    "Verdict",
    "ablate",
    "betweenness",
    "compare",
    "download",
    "generate",
    "inspect",
    "load",
    "load_results",
    "load_solution",
    "option",
    "plot",
    "plot_solutions",
    "relaxation",
    "save",
    "seriation",
    "solve",
    "validate",
    "verify",
]
