"""Bounds, layouts and proofs for the single row facility layout problem.

These names, the `bench` command and the stored formats are public. The packages behind them
are not.
"""

from bench.ablation import Ablation, ablate
from bench.api import compare, solve, verify
from bench.validation import Validation, validate
from common.errors import InputError
from common.instance import Instance
from common.limits import Limits
from common.method import Method
from common.options import option
from common.result import Progress, Result
from common.tracker import Tracker
from exact.verifier import RejectedError, Verdict
from instances.generators import generate
from instances.loading import load
from instances.plain import write_plain as save

__all__ = [
    "Ablation",
    "InputError",
    "Instance",
    "Limits",
    "Method",
    "Progress",
    "RejectedError",
    "Result",
    "Tracker",
    "Validation",
    "Verdict",
    "ablate",
    "compare",
    "generate",
    "load",
    "option",
    "save",
    "solve",
    "validate",
    "verify",
]
