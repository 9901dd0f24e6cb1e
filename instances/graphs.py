"""Graphs as Matrix Market files or edge lists: with unit lengths, minimum linear arrangement."""

import io

import numpy as np

from ..common.errors import InputError
from ..common.instance import check_size
from .parsed import Parsed
from .sheets.grid import Grid, Row
from .sheets.lists import find_bare_list, find_flow_list
from .sheets.numbers import Decimal


def read_matrix_market(text: str) -> Parsed:
    from scipy.io import mminfo, mmread

    lines = (" ".join(line.split()) for line in text.splitlines())
    data = "".join(f"{line}\n" for line in lines if line).encode()
    try:
        rows, columns, entries, _, field, _ = mminfo(io.BytesIO(data))
        check_size(max(rows, columns))
        if rows != columns or field == "complex":
            raise InputError(f"flows need a real, square matrix, not a {field} {rows} by {columns}")
        if entries > 2 * len(data):
            raise InputError(f"the file is cut off: its header claims {entries} entries")
        matrix = mmread(io.BytesIO(data))
    except (ValueError, OverflowError, RuntimeError) as error:
        raise InputError(str(error)) from None
    flows = matrix.toarray() if hasattr(matrix, "toarray") else matrix
    return Parsed(np.minimum(flows, 1), reading="pairs") if field == "pattern" else Parsed(flows)


def read_edge_list(text: str, decimal: Decimal) -> Parsed:
    """Two ends and perhaps a weight on each line, with spaces between."""
    rows = [
        Row(number, list(words))
        for number, line in enumerate(text.splitlines(), 1)
        if (words := line.partition("#")[0].partition("%")[0].replace("{}", "").split())
    ]
    notes: tuple[str, ...] = ()
    if _starts_with_counts(rows):
        rows, notes = rows[1:], ("the first line was read as the numbers of vertices and edges",)
    grid = Grid(rows, delimiter=",")  # As in a comma-separated file, 1.200 is not a thousand.
    edges = find_flow_list(grid) or find_bare_list(grid)
    if edges is None:
        odd = next((row.number for row in rows if len(row.cells) not in (2, 3)), 1)
        raise InputError(
            f"line {odd}: expected the number of facilities, a table, or an edge's two ends"
        )
    return edges.read(decimal, set())._replace(notes=notes)


def _starts_with_counts(rows: list[Row]) -> bool:
    if len(rows) < 2 or len(rows[0].cells) != 2 or rows[0].text(1) != str(len(rows) - 1):
        return False
    vertices = {row.text(end) for row in rows[1:] for end in (0, 1)}
    return rows[0].text(0) == str(len(vertices))
