"""DIMACS and PACE: a line "p kind n m", and then an edge to a line."""

import re
from array import array

import numpy as np

from ...common.errors import InputError
from ...common.instance import check_size
from ..account import Account, quoted
from ..edges import Edges
from ..parsed import Parsed
from ..request import Request
from .words import as_flow, miscounted, numbered_lines, real, vertex, whole

_OTHER_PROBLEMS = {
    "cnf": "a DIMACS formula",
    "wcnf": "a DIMACS formula",
    "min": "a DIMACS minimum-cost flow problem",
    "max": "a DIMACS maximum flow problem",
    "ocr": "a PACE crossing minimisation problem",
    "hs": "a PACE hitting set problem",
}
_COMMENT = r"c(\s|$)|[#%]"


def looks_dimacs(head: str) -> bool:
    lines = [line for line in map(str.strip, head.splitlines()) if line]
    lines = [line for line in lines if not re.match(_COMMENT, line)][:20]
    if lines and re.fullmatch(r"p\s+[A-Za-z]\S*(\s+\d+){2,3}", lines[0]):
        return True
    return len(lines) > 1 and all(re.fullmatch(r"e\s+\d+\s+\d+", line) for line in lines[:-1])


def read_dimacs(text: str, request: Request, account: Account) -> Parsed:
    lines = numbered_lines(text, _COMMENT, account)
    start, header = next(lines, (1, [""]))
    if len(header) > 1 and header[1] in _OTHER_PROBLEMS:
        raise InputError(f"is {_OTHER_PROBLEMS[header[1]]}, not a graph to arrange")
    if header[0] != "p" or len(header) != 4:
        raise InputError(f"line {start}: a DIMACS graph starts with its counts, as in 'p edge 6 7'")
    n, count = (whole(word, start) for word in header[2:])
    check_size(n)
    sources, targets, weights, of_vertices = array("i"), array("i"), array("d"), []
    for number, words in lines:
        if words[0] in ("n", "v"):
            of_vertices.append(len(words) - 1)
            continue
        words = words[words[0] in ("e", "a") :]
        if len(words) not in (2, 3):
            raise InputError(f"line {number}: {quoted(' '.join(words))} is no edge")
        sources.append(vertex(words[0], n, number))
        targets.append(vertex(words[1], n, number))
        weights.extend(as_flow(real(word, number), number, request) for word in words[2:])
        if len(weights) not in (0, len(sources)):
            raise InputError(f"line {number}: some edges have a weight, and others have none")
    edges = Edges(n, np.array(sources), np.array(targets))
    # Some published files count each edge twice, and list it once.
    if not edges.fit(count) and count != 2 * len(sources):
        raise miscounted(start, count, len(sources), "edges")
    if count > len(sources):
        account.warn(f"the header counts {count} edges, which is each of those listed twice")
    if of_vertices:
        account.pass_over("the lines 'n' and 'v'", "the vertices' own data", sum(of_vertices))
    account.check(f"line {start}", "the counts of vertices and edges, which fit")
    account.use(f"the lines after {start}", "the edges")
    account.flows_from = "the edges' weights" if weights else "edges without weights"
    parsed = edges.as_flows(np.array(weights) if weights else None, request, account)
    return parsed._replace(directions="named" if re.search(r"(?m)^\s*a\s", text) else "none")
