"""Whether the flows that were read say which way they run."""

import numpy as np

from ..common.instance import Instance
from .account import Account
from .parsed import Parsed
from .request import Request


def doubt_directions(
    instance: Instance, parsed: Parsed, request: Request, account: Account
) -> None:
    """Only backtracking depends on them."""
    if request.reading == "directed" or not instance.has_directions:
        return
    flows = instance.given_flows
    is_triangle = flows.any() and not (np.triu(flows).any() and np.tril(flows).any())
    per_pair = "each pair has one flow without a direction, and --backtracking does not apply"
    if parsed.directions == "unnamed":
        assumed = "each flow was taken to run from the first of its ends to the second"
        account.guess(assumed, per_pair, "--reading directed")
    elif parsed.directions == "turned":
        assumed = "each flow was taken to run from its row to its column, though the corner says To"
        account.guess(f"{assumed} first", "transpose the chart", "--reading directed")
    elif parsed.directions == "matrix" and is_triangle:
        assumed = (
            "the flows fill one triangle, and each was taken to run from its row to its column"
        )
        account.guess(assumed, per_pair, "--reading directed")
