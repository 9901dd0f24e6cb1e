"""An edge list under a line of counts: "n", "n m", "n n m", or "n m" and a flag for weights."""

from typing import NamedTuple

import numpy as np

from ....common.errors import InputError
from ....common.instance import check_size
from ...request import Request
from ..cells.contents import NUMBER
from ..cells.grid import Grid
from ..table import Context, Read
from .facilities import facilities_of
from .flow_list import FlowList


class CountedList(NamedTuple):
    grid: Grid
    vertices: list[str] | None  # All that the header counts, where they are numbered.

    def read(self, context: Context) -> Read:
        grid, account = self.grid, context.account
        parsed = FlowList(grid.part(slice(1, None)), 0, [(0, 1)]).read(context).parsed
        account.check(grid.claim(0), "the counts of vertices and edges, which fit")
        account.warn(f"line {grid.rows[0]} was read as the numbers of vertices and edges")
        if self.vertices is None or len(self.vertices) == len(parsed.flows):
            return Read(parsed)
        places = [int(float(name)) - int(self.vertices[0]) for name in parsed.labels()]
        flows = np.zeros((len(self.vertices),) * 2)
        flows[np.ix_(places, places)] = parsed.flows
        return Read(parsed._replace(flows=flows, names=self.vertices))


def counts_above(grid: Grid, request: Request) -> CountedList | None:
    """The first line is a header because its counts fit. One that nearly does is a fault."""
    cells, body = grid.cells, grid.codes[1:]
    counts = cells.point[grid.codes[0, : np.count_nonzero(grid.codes[0])]].tolist()
    body = body[np.count_nonzero(body, axis=1) > 1]
    if not (0 < len(counts) <= 3 and len(body) and all(c >= 0 and c.is_integer() for c in counts)):
        return None
    names, edges = facilities_of(cells, body[:, 0], body[:, 1])
    n, ends = int(counts[0]), cells.point[np.unique(body[:, :2])]
    is_numbered = bool(
        np.isfinite(ends).all()
        and (cells.kinds[body[:, :2]] == NUMBER).all()
        and (ends == np.rint(ends)).all()
    )
    low, high = (ends.min(), ends.max()) if is_numbered else (-1, -1)
    first = 0 if low == 0 else 1
    holds_all = low >= 0 and high < n + first
    width = np.bincount(np.count_nonzero(body[:1000], axis=1)).argmax()
    is_square = len(counts) == 3 and counts[0] == counts[1]
    if len(counts) == 1:
        fits = holds_all and high == n + first - 1 and not (edges.sources == edges.targets).any()
    else:
        fits = edges.fit(counts[2 if is_square else 1]) and (holds_all or len(names) == n)
        is_flagged = len(counts) == 3 and counts[2] in (0, 1) and edges.fit(counts[1])
        fits = (fits and (len(counts) == 2 or is_square)) or (is_flagged and holds_all)
    if fits and len(counts) == width and len(names) < n and low > 1:
        fits = False
    if fits:
        check_size(n)
        return CountedList(grid, [str(v + first) for v in range(n)] if holds_all else None)
    # An edge's far end would be the next number; a count of edges mostly lies beyond.
    is_dense = is_numbered and 2 * len(names) > high
    is_odd = is_square or counts[1:2] > [high + 1] or (counts[1:] == [n] and len(body) > 2)
    if len(counts) != width or (is_dense and holds_all and is_odd and not request.cells):
        if not is_numbered and len(counts) != 1:
            return None
        span = f", numbered from {low:g} to {high:g}" if is_numbered else ""
        raise InputError(
            f"line {grid.rows[0]} looks like counts of vertices and edges, but {len(body)} edges "
            f"among {len(names)} vertices follow{span}; is the file cut off? "
            f"--cells {grid.where(slice(int(len(counts) != width), None))} reads only edges"
        )
    return None
