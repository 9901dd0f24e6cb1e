"""Which format a file is in. Its content decides; where two fit, its ending does, or the user."""

import re
from collections.abc import Callable
from copy import deepcopy
from dataclasses import replace

import numpy as np

from ..common.errors import InputError, TooLargeError
from ..common.instance import MAX_FACILITIES
from .account import Account
from .foreign import refuse_foreign_bytes, refuse_foreign_text
from .graphs.adjacency import looks_petit, read_metis, read_petit
from .graphs.dimacs import looks_dimacs, read_dimacs
from .graphs.matrix_market import read_matrix_market
from .graphs.networks import has_edge_attributes, read_edge_attributes, read_gml, read_graphml
from .own_json import read_json
from .own_workbook import is_own_workbook, read_own_workbook
from .parsed import Parsed
from .plain import looks_plain, read_plain
from .request import Request
from .sheets.cells.grid import Grid
from .sheets.reader import read_sheets
from .sheets.saved.delimited import read_delimited
from .sheets.saved.workbooks import is_workbook, read_workbook
from .text import decode

_READERS: dict[str, tuple[str, Callable[[str, Request, Account], Parsed]]] = {
    "plain": ("plain", read_plain),
    "json": ("JSON", read_json),
    "matrix-market": ("Matrix Market", read_matrix_market),
    "dimacs": ("DIMACS or PACE", read_dimacs),
    "metis": ("METIS", read_metis),
    "petit": ("Petit's .gra", read_petit),
    "graphml": ("GraphML", read_graphml),
    "gml": ("GML", read_gml),
}
_ENDINGS = {
    **dict.fromkeys((".edges", ".edgelist", ".el"), "edges"),
    **dict.fromkeys((".csv", ".tsv"), "table"),
    **dict.fromkeys((".graph", ".metis"), "metis"),
    ".gra": "petit",
}
_SEPARATORS = {",": "commas", ";": "semicolons", "\t": "tabs", " ": "spaces", "|": "bars"}
_HEAD, _SAMPLE = 100_000, 1 << 19


def read_file(
    data: bytes, ending: str, known: set[str], request: Request, account: Account
) -> Parsed:
    """`known` names have a length in another file."""
    refuse_foreign_bytes(data)
    if is_workbook(data):
        sheets = sheets_of(data, request, account)
        if is_own_workbook(sheets, request):
            return read_own_workbook(sheets, request, account)
        return read_sheets(sheets, known, request, account)
    if len(data) > 2 * _SAMPLE:
        _refuse_early(data, ending, request)
    text = decode(data, request.encoding)
    if not text or text.isspace():
        raise InputError("the file is empty")
    hint = _ENDINGS.get(ending, "")
    formats = [request.format] if request.format != "auto" else _candidates(text, ending)
    readings, faults = {}, {}
    for format in formats:
        own = deepcopy(account)
        try:
            readings[format] = _read_as(format, text, known, request, own), own
        except InputError as fault:
            faults[format] = fault
        if format in readings and format in ("plain", hint):
            break
    if hint == "metis" and hint in faults and not any(own.checked for _, own in readings.values()):
        # A damaged METIS file must not pass for edges. Its first number is the largest vertex.
        for parsed, _ in list(readings.values()):
            if text.split(maxsplit=1)[0] == parsed.labels()[-1]:
                readings.clear()
    if not readings:
        raise next(iter(faults.values()))
    (parsed, own), *others = readings.values()
    if any(not np.array_equal(_pairs(parsed), _pairs(other)) for other, _ in others):
        flags = " or ".join(f"--input-format {format}" for format in readings)
        raise InputError(f"it fits more than one format; say which with {flags}")
    vars(account).update(vars(own))
    return parsed


def sheets_of(data: bytes, request: Request, account: Account) -> list[Grid]:
    refuse_foreign_bytes(data)
    if is_workbook(data):
        kind, sheets = read_workbook(data)
        account.format = f"workbook ({kind})"
        return sheets
    return [_sheet_of(decode(data, request.encoding), account)]


def _sheet_of(text: str, account: Account) -> Grid:
    grid = read_delimited(text, account)
    account.format = f"table with {_SEPARATORS.get(grid.delimiter, grid.delimiter)}"
    return grid


def _read_as(format: str, text: str, known: set[str], request: Request, account: Account) -> Parsed:
    if format in _READERS:
        account.format, reader = _READERS[format]
        return reader(text, request, account)
    if has_edge_attributes(text[:_HEAD]):
        account.format = "edge list with attributes"
        return read_edge_attributes(text, request, account)
    if format == "edges":
        request = replace(request, format="edges")
    return read_sheets([_sheet_of(text, account)], known, request, account)


def _candidates(text: str, ending: str) -> list[str]:
    """The likeliest comes first: its fault is the one to show."""
    head, hint = text[:_HEAD].lstrip(), _ENDINGS.get(ending, "")
    if re.match(r"(?i)%+\s*matrixmarket", head):
        return ["matrix-market"]
    if re.match(r"\{|\[\s*[\[{]", head) or ending == ".json":
        return ["json"]
    if head.startswith("<") and re.search(r"<(\w+:)?graphml\b", head):
        return ["graphml"]
    if re.search(r"(?m)^[ \t]*graph\s*\[", head[:4000]):
        return ["gml"]
    refuse_foreign_text(head)
    if looks_dimacs(head[:4000]) or looks_dimacs(re.sub(r"(?m)^c\s.*", "", head)[:4000]):
        return ["dimacs"]
    if hint == "edges":
        return ["edges"]
    if "-1" in text and looks_petit(text):
        return ["petit"]
    lines = [line.split() for line in head.splitlines()[:200] if not line.startswith(("%", "#"))]
    lines = [words for words in lines if words] or [[]]
    formats = ["plain"] if looks_plain(text) else []
    if hint == "petit" and len(lines) > 1 and len(lines[0]) == len(lines[1]) == 1:
        return ["petit", *formats]
    is_numeric = all(word.isdigit() for words in lines[:-1] for word in words)
    if is_numeric and 2 <= len(lines[0]) <= 4:
        is_ragged = len(set(map(len, lines[1:-1]))) > 1
        rivals = ["metis", "table"] if hint == "metis" else ["table", "metis"]
        if formats and hint != "metis":
            return ["plain", *(["metis"] if is_ragged else rivals)]
        return rivals
    # After a lone n, pairs are edges, unless there are two facilities.
    if formats and len(lines) > 3 and lines[0] != ["2"] and {*map(len, lines[1:-1])} == {2}:
        return ["plain", "edges"]
    return formats or ["table"]


def _pairs(parsed: Parsed) -> np.ndarray:
    return np.maximum(parsed.flows, np.transpose(parsed.flows))


def _refuse_early(data: bytes, ending: str, request: Request) -> None:
    """A large file's two ends mostly show that it has too many facilities."""
    head, tail = data[:_SAMPLE].split(b"\n")[:-1], data[-_SAMPLE:].split(b"\n")[1:]
    request = replace(request, has_lengths=True)

    def fault(lines: list[bytes]) -> TooLargeError | None:
        try:
            read_file(b"\n".join(lines), ending, set(), request, Account())
        except TooLargeError as error:
            return TooLargeError(re.sub(r"^(\d)", r"at least \1", str(error)))
        except InputError:
            pass  # The whole file may be fine.
        return None

    # A few rows do if the last ones agree, and no empty row starts another table between them.
    few = MAX_FACILITIES + 100
    is_one = len(head) > few and not re.search(rb"\n[\s,;]*\n.", data[4096 : 16 * _SAMPLE])
    if is_one and (found := fault(head[:few])) and fault(head[:50] + tail[-few:]):
        raise found
    if len(data) > 16 * _SAMPLE and (found := fault(head + tail)):
        raise found
