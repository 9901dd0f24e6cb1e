"""Matrix Market. SciPy's reader keeps a value's numeric prefix and pads a cut-off array."""

from array import array
from collections.abc import Iterator

import numpy as np

from ...common.arrays import Floats
from ...common.errors import InputError
from ...common.instance import check_size
from ..account import Account
from ..edges import Edges
from ..parsed import Parsed
from ..request import Request
from ..text import lines_of
from .words import Line, as_flow, miscounted, numbered_lines, real, vertex, whole

_VALUES = {"pattern": 0, "real": 1, "double": 1, "integer": 1, "complex": 2}
_SYMMETRIES = ("general", "symmetric", "skew-symmetric", "hermitian")


def read_matrix_market(text: str, request: Request, account: Account) -> Parsed:
    banner = next(filter(str.strip, lines_of(text)), "").lower().split()
    layout, field, symmetry = (*banner[2:5], "", "", "")[:3]
    if layout not in ("coordinate", "array") or field not in _VALUES or symmetry not in _SYMMETRIES:
        raise InputError(
            "line 1: expected a banner like %%MatrixMarket matrix coordinate real general"
        )
    if (field == "complex" or symmetry == "skew-symmetric") and not request.takes_any_sign:
        kind = field if field == "complex" else symmetry
        raise InputError(f"a {kind} matrix holds no flows; --reading pattern takes it for a graph")
    lines = numbered_lines(text, r"%(?!%?\s*[Mm]atrix[Mm]arket)|#", account)
    lines = (line for line in lines if not line[1][0].startswith("%"))
    number, words = next(lines, (1, []))
    sizes = [whole(word, number) for word in words]
    if len(sizes) != (3 if layout == "coordinate" else 2):
        raise InputError(f"line {number}: expected the matrix's sizes")
    check_size(n := max(sizes[:2]))
    if sizes[0] != sizes[1]:
        raise InputError(f"line {number}: flows need a square matrix, not {sizes[0]} by {sizes[1]}")
    account.check(f"line {number}", "the sizes, which fit")
    account.use(f"the lines after {number}", "the entries")
    account.flows_from = f"a {symmetry} {field} matrix"
    if layout == "array":
        flows = _array(lines, number, n, _VALUES[field] or 1, symmetry, request)
    else:
        flows, found = _coordinates(lines, n, _VALUES[field], request)
        if found != sizes[2]:
            raise miscounted(number, sizes[2], found, "entries")
    np.fill_diagonal(flows, 0)
    if symmetry != "general":
        for i, j in np.argwhere((flows != flows.T) & (flows > 0) & (flows.T > 0))[:1] + 1:
            raise InputError(f"({i}, {j}) and ({j}, {i}) differ; write 'general' in line 1")
        flows = np.maximum(flows, flows.T)
    return Parsed(np.minimum(flows, 1), reading="pairs") if field == "pattern" else Parsed(flows)


def _coordinates(
    lines: Iterator[Line], n: int, values: int, request: Request
) -> tuple[Floats, int]:
    rows, columns, weights = array("i"), array("i"), array("d")
    for number, words in lines:
        if len(words) != 2 + values:
            raise InputError(f"line {number}: expected {2 + values} numbers, found {len(words)}")
        rows.append(vertex(words[0], n, number))
        columns.append(vertex(words[1], n, number))
        parts = [real(word, number) for word in words[2:]] or [1.0]
        is_diagonal = rows[-1] == columns[-1]
        weights.append(0 if is_diagonal else sum(abs(as_flow(v, number, request)) for v in parts))
    return Edges(n, np.array(rows), np.array(columns)).added_up(np.array(weights)), len(rows)


def _array(
    lines: Iterator[Line], start: int, n: int, values: int, symmetry: str, request: Request
) -> Floats:
    """Column by column; a symmetric one gives only its lower triangle."""
    entries, line_of = array("d"), array("i")
    for number, words in lines:
        entries.extend(real(word, number) for word in words)
        line_of.extend([number] * len(words))
    is_given = np.ones((n, n), bool)
    if symmetry != "general":
        is_given = np.triu(is_given, int(symmetry == "skew-symmetric"))
    if len(entries) != values * (count := int(is_given.sum())):
        raise miscounted(start, count, len(entries) // values, "entries")
    given, flows = np.array(entries).reshape(count, values), np.zeros((n, n))
    given[np.eye(n, dtype=bool)[is_given]] = 0
    for at in np.flatnonzero(given.ravel() < 0)[:1]:
        as_flow(entries[at], line_of[at], request)
    flows[is_given] = np.abs(given).sum(axis=1)
    return flows.T
