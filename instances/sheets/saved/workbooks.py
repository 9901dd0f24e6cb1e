"""Which kind of workbook a file is, and the old binary kind."""

import io
import zipfile
from typing import Any

from ....common.errors import InputError, TooLargeError
from ...text import MAX_FILE_BYTES
from ..cells.contents import Cell
from ..cells.grid import Grid, Span, make_grid
from .ods import read_ods
from .xlsx import read_xlsx

_ZIP, _COMPOUND = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_EMPTY_RESULT = b"\x03\0\0\0\0\0\xff\xff"  # Of a formula in xls.
_OTHER_ARCHIVES = {
    "word/": "a Word document",
    "ppt/": "a PowerPoint presentation",
    "xl/workbook.bin": "a binary workbook (xlsb)",
    "Index/": "an Apple Numbers document",
}


def is_workbook(data: bytes) -> bool:
    return data.startswith((_ZIP, _COMPOUND))


def read_workbook(data: bytes) -> tuple[str, list[Grid]]:
    """Its kind, and its sheets."""
    try:
        return ("xls", _read_xls(data)) if data.startswith(_COMPOUND) else _read_archive(data)
    except (InputError, MemoryError, KeyboardInterrupt):
        raise
    except BaseException as error:
        # Parsers raise what they like, and Rust's panic is no Exception.
        raise InputError(f"is not a workbook, or is damaged ({error})") from None


def _read_archive(data: bytes) -> tuple[str, list[Grid]]:
    archive = zipfile.ZipFile(io.BytesIO(data))
    unpacked, parts = sum(part.file_size for part in archive.infolist()), archive.namelist()
    if unpacked > MAX_FILE_BYTES:
        raise TooLargeError(
            f"it unpacks to {unpacked / 2**20:,.0f} MiB; the limit is {MAX_FILE_BYTES // 2**20} MiB"
        )
    if "content.xml" in parts:
        return "ods", read_ods(archive)
    for start, kind in _OTHER_ARCHIVES.items():
        if any(part.startswith(start) for part in parts):
            raise InputError(f"is {kind}; save the table as xlsx or CSV")
    if "[Content_Types].xml" not in parts:
        raise InputError("is a zip archive, not a workbook; unpack it first")
    return "xlsx", read_xlsx(archive, data)


def _read_xls(data: bytes) -> list[Grid]:
    import xlrd  # Unlike calamine, it tells an error from an empty cell.

    def cell(kind: int, value: Any) -> Cell:
        if kind == xlrd.XL_CELL_ERROR:
            return str(xlrd.error_text_from_code[value])
        if kind == xlrd.XL_CELL_DATE:
            return str(xlrd.xldate_as_datetime(value, book.datemode))
        if kind == xlrd.XL_CELL_BOOLEAN:
            return str(bool(value)).upper()
        if kind == xlrd.XL_CELL_TEXT and not value and are_uncomputed:
            return "=…"
        return value if isinstance(value, str) else float(value)

    # xlwt gives each formula an empty result. Unlike a spreadsheet, it writes no summary.
    are_uncomputed = _EMPTY_RESULT in data and "SummaryInformation".encode("utf-16-le") not in data
    if "EncryptedPackage".encode("utf-16-le") in data:
        raise InputError("is a password-protected workbook; save it without the password")
    book = xlrd.open_workbook(
        file_contents=data, formatting_info=True, ragged_rows=True, logfile=io.StringIO()
    )
    return [
        make_grid(
            (list(map(cell, sheet.row_types(r), sheet.row_values(r))) for r in range(sheet.nrows)),
            title=sheet.name,
            merged=tuple(Span(r + 1, c + 1, low, end) for r, low, c, end in sheet.merged_cells),
            is_hidden=bool(sheet.visibility),
            hidden_rows=frozenset(r + 1 for r, info in sheet.rowinfo_map.items() if info.hidden),
            hidden_columns=frozenset(c + 1 for c, info in sheet.colinfo_map.items() if info.hidden),
        )
        for sheet in book.sheets()
    ]
