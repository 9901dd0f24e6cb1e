"""Graphs as lists of neighbours: METIS, and Jordi Petit's .gra."""

import re

import numpy as np

from ...common.arrays import Floats
from ...common.errors import InputError
from ...common.instance import check_size
from ..account import Account
from ..edges import Edges
from ..parsed import Parsed
from ..request import Request
from .words import as_flow, miscounted, numbered_lines, real, vertex, whole

_ANEW = "export the graph again, or as an edge list"


def read_metis(text: str, request: Request, account: Account) -> Parsed:
    """After "n m", line i lists the neighbours of vertex i, and is empty if it has none."""
    lines = numbered_lines(text, "%", account, with_empty=True)
    start, header = next((line for line in lines if line[1]), (1, []))
    if not 2 <= len(header) <= 4 or not re.fullmatch("[01]{1,3}", (*header, "0")[2]):
        raise InputError(f"line {start}: a METIS graph starts with its counts, as in '6 7'")
    n, count = (whole(word, start) for word in header[:2])
    check_size(n)
    has_size, has_own, has_weights = map(int, (*header, "0")[2].zfill(3))
    own = has_size + has_own * (whole(header[3], start) if len(header) == 4 else 1)
    flows, listed, line_of = np.zeros((n, n)), 0, []
    for found, (number, words) in enumerate(lines, 1):
        line_of.append(number)
        if found > n and words:
            raise InputError(
                f"line {number}: METIS has a line for each vertex; correct line {start}"
            )
        if found <= n and (len(words) < own or (len(words) - own) % (1 + has_weights)):
            raise InputError(f"line {number}: a weight is missing; add it, or correct line {start}")
        for at in range(own, len(words), 1 + has_weights):
            weight = as_flow(real(words[at + 1], number), number, request) if has_weights else 1
            flows[found - 1, vertex(words[at], n, number)] = abs(weight)
            listed += 1
    if listed != 2 * count:
        raise miscounted(start, 2 * count, listed, "ends of METIS edges")
    if own:
        account.pass_over("each line's start", "the vertices' weights", own * n)
    account.use(f"the lines after {start}", "each vertex's neighbours")
    return _undirected(flows, bool(has_weights), start, line_of, 1, account)


def looks_petit(text: str) -> bool:
    return bool(re.match(r"\s*\d+\s+\d+\s[\d\s]*\s-1\s+0\s[\d\s]*$", text))


def read_petit(text: str, request: Request, account: Account) -> Parsed:
    """n, m, the degrees, all lists of neighbours from 0, −1, and where each list starts."""
    words = [
        (word, number) for number, own in numbered_lines(text, "[#%]", account) for word in own
    ]
    if len(words) < 2:
        raise InputError("line 1: start a .gra file with its numbers of vertices and edges")
    n, count = whole(*words[0]), whole(*words[1])
    check_size(n)
    end = 2 + n + 2 * count
    if len(words) != end + n + 2:
        raise miscounted(words[1][1], end + n + 2, len(words), "numbers of a .gra file")
    degrees = [whole(*word) for word in words[2 : 2 + n]]
    offsets = [whole(*word) for word in words[end + 1 :]]
    if words[end][0] != "-1" or sum(degrees) != 2 * count or np.diff(offsets).tolist() != degrees:
        raise InputError(f"line {words[end][1]}: degrees, lists and offsets do not agree; {_ANEW}")
    targets = np.array([vertex(word, n, number, 0) for word, number in words[2 + n : end]], int)
    flows = np.minimum(Edges(n, np.repeat(np.arange(n), degrees), targets).added_up(), 1)
    account.use("the lists", "each vertex's neighbours")
    account.check("the degrees and the offsets", "they fit the lists")
    line_of = [words[2 + n + at][1] for at in np.cumsum([0, *degrees])]
    return _undirected(flows, False, words[0][1], line_of, 0, account)


def _undirected(
    flows: Floats, has_weights: bool, line: int, line_of: list[int], first: int, account: Account
) -> Parsed:
    for i, j in np.argwhere(flows > flows.T)[:1] + first:
        cause = f"vertex {i} lists vertex {j}, which does not list it in the same way"
        raise InputError(f"line {line_of[i - first]}: {cause}; list each edge at both ends")
    account.check(f"line {line}", "the counts of vertices and edges, which fit")
    account.flows_from = "the edges' weights" if has_weights else "edges without weights"
    return Parsed(flows, reading="pairs")
