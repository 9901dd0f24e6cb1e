"""Formats that we know and do not take. Each is refused by its name."""

import re

from ..common.errors import InputError

_AS_TABLE = "save the table as CSV or xlsx"
_AS_GRAPH = "save the graph as GraphML, Matrix Market or an edge list"
_BINARY = (
    (b"%PDF", "a PDF document", _AS_TABLE),
    ((b"\x89PNG", b"\xff\xd8\xff"), "a picture", _AS_TABLE),
    (b"\x93NUMPY", "a NumPy array (npy)", "write it with numpy.savetxt, or use srflp.Instance"),
    (b"PAR1", "a Parquet file", _AS_TABLE),
    (b"MATLAB ", "a MATLAB file", _AS_TABLE),
    (b"\x89HDF", "an HDF5 file", _AS_TABLE),
    (b"SQLite format", "an SQLite database", _AS_TABLE),
    ((b"\x80\x04\x95", b"\x80\x05\x95"), "a Python pickle", _AS_TABLE),
    (b"X\n\x00\x00", "an R data file", "use write.csv"),
    (b"BZh9", "a bzip2 archive", "unpack it first"),
    (b"\xfd7zXZ", "an xz archive", "unpack it first"),
    (b"7z\xbc\xaf", "a 7z archive", "unpack it first"),
    (b"{\\rtf", "an RTF document", _AS_TABLE),
)
_TEXT = (
    (r"(?m)^\s*(DIMENSION|EDGE_WEIGHT_TYPE)\s*:", "a TSPLIB file", "it holds distances, not flows"),
    (r"(?mi)^\*(vertices|network)\s", "a Pajek network", _AS_GRAPH),
    (r"(?m)^\s*(strict\s+)?(di)?graph\b[^\n{\[,;]*\{", "a Graphviz (DOT) file", _AS_GRAPH),
    (r"<gexf\b", "a GEXF graph", _AS_GRAPH),
    (r"\ALEDA\.GRAPH", "a LEDA graph", _AS_GRAPH),
    (r"\A>>(graph|sparse)6<<", "a graph6 file", _AS_GRAPH),
    (r"(?mi)^[RCP][SUHZR][AE]( +\d+){3}.*\s+\(", "a Harwell-Boeing matrix", _AS_GRAPH),
    (r"(?mi)^param\s+\w+.*:=", "an AMPL data file", _AS_TABLE),
    (r"(?i)\A\s*<(!doctype html|html|table)", "a web page", _AS_TABLE),
    (r"\A\s*<\?xml", "an XML file, but not GraphML", _AS_TABLE),
)


def refuse_foreign_bytes(data: bytes) -> None:
    for start, name, advice in _BINARY:
        if data.startswith(start):
            raise InputError(f"is {name}; {advice}")
    if data[257:262] == b"ustar":
        raise InputError("is a tar archive; unpack it first")


def refuse_foreign_text(head: str) -> None:
    for pattern, name, advice in _TEXT:
        if re.search(pattern, head[:4000]):
            raise InputError(f"is {name}; {advice}")
