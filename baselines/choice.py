"""When `auto` expects a general solver to finish. It goes by the size and limits, not the clock."""

from ..common.limits import Limits
from ..common.method import Method

_WITHOUT_A_LIMIT = 3600.0
_SAFETY = 2.0  # Instances of one size differ, and so do machines.


def finishes(method: Method, n: int, seconds: float, limits: Limits) -> bool:
    """`seconds` is the usual time on one core of the machine in docs/benchmarks.md."""
    return _SAFETY * seconds <= (limits.time_limit or _WITHOUT_A_LIMIT) and method.fits(n, limits)
