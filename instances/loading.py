"""From a path or a name to an instance. A file's content decides how it is read."""

import re
from collections.abc import Iterator
from glob import glob
from pathlib import Path
from typing import Literal, get_args

import numpy as np

from ..common.errors import InputError, unknown
from ..common.files import write_atomically
from ..common.instance import Instance, Reading
from ..common.outputs import Kind, check_output
from .bundled import bundled_files
from .catalogue import catalogue
from .download import cache_folder, is_cached
from .graphs import read_edge_list, read_matrix_market
from .own_json import json_text, read_json
from .parsed import Parsed
from .plain import looks_plain, plain_text, read_plain
from .sheets.grid import Grid, read_delimited, read_workbook
from .sheets.numbers import Decimal
from .sheets.reader import lengths_among, read_sheets, with_lengths
from .text import decode, looks_garbled, read_bytes

Format = Literal["auto", "plain", "table", "json", "matrix-market", "edges"]

_ZIP, _OLD_EXCEL = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_EDGE_SUFFIXES = (".edges", ".edgelist", ".el")
_NOT_INSTANCES = re.compile(r"(\.|~\$|readme|licen[cs]e).*|.*\.(md|html|png|svg|pdf)", re.I)
_JSON = Kind("instance in JSON", lambda head: re.match(rb'(?s)\s*{.*"lengths".*"flows"', head))
_PLAIN = Kind(
    "instance in the plain format",
    lambda head: re.fullmatch(rb"[\d\s,.e+-]+", head) and looks_plain(head.decode()),
)


def load(
    source: str | Path,
    *,
    clearance: float | None = None,
    reading: Reading = "auto",
    lengths: str | Path | float | None = None,
    sheet: str | None = None,
    decimal: Decimal = "auto",
    encoding: str | None = None,
    format: Format = "auto",
) -> Instance:
    """Read a file, or a bundled or downloaded instance by its name.

    `lengths` is a second file of names and lengths, or one length for every facility.
    """
    for what, value, kind in (("format", format, Format), ("decimal mark", decimal, Decimal)):
        if value not in get_args(kind):
            raise unknown(what, value, get_args(kind))
    path = _locate(source)
    given = _given_lengths(lengths, decimal, encoding)
    try:
        parsed = _parse(path, format, sheet, given, decimal, encoding)
        notes = parsed.notes
        if parsed.lengths is None and given is None:
            notes += ("no lengths were given, so each is 1: a minimum linear arrangement",)
        if parsed.lengths is None or isinstance(given, float):
            same = given if isinstance(given, float) else 1.0
            parsed = parsed._replace(lengths=np.full(len(parsed.flows), same))
        instance = Instance(
            parsed.lengths,
            parsed.flows,
            parsed.names,
            name=parsed.name or (path.stem if path.suffix[1:].isalpha() else path.name),
            clearance=parsed.clearance if clearance is None else clearance,
            reading=parsed.reading if reading == "auto" else reading,
        )
    except InputError as error:
        raise InputError(f"{source}: {error}") from None
    if any(map(looks_garbled, instance.labels)):
        notes += ("if the names look wrong, state the code page, as in --encoding cp1251",)
    instance.notes += notes
    files = [path, Path(str(lengths)).expanduser()] if isinstance(given, dict) else [path]
    instance.sources = tuple(str(file.absolute()) for file in files)
    return instance


def save(instance: Instance, path: str | Path, *, force: bool = False) -> None:
    """As JSON if the name ends in .json, and otherwise in the plain format, without names."""
    path = Path(path)
    text, kind = (json_text, _JSON) if path.suffix.lower() == ".json" else (plain_text, _PLAIN)
    check_output(path, kind, (), force)
    write_atomically(path, text(instance).encode())


def expand(source: str | Path) -> Iterator[str | Path]:
    """A folder's files, a pattern's matches among files or else names, or the source itself."""
    path = Path(source).expanduser()
    if path.is_dir() and str(source) not in bundled_files():
        found = [file for file in path.iterdir() if not _NOT_INSTANCES.fullmatch(file.name)]
    elif not path.exists() and re.search(r"[*?[]", str(source)):
        found = [Path(match) for match in glob(str(path), recursive=True)]
    else:
        yield source
        return
    matches: list[str | Path] = [file for file in sorted(found, key=_naturally) if file.is_file()]
    if not matches and not path.is_dir():
        names = [*bundled_files(), *catalogue()["instances"]]
        matches = [name for name in names if Path(name).match(str(source))]
    if not matches:
        raise InputError(f"{source}: holds or matches no instance")
    yield from matches


def _naturally(path: Path) -> str:
    return re.sub(r"\d+", lambda digits: digits[0].zfill(20), str(path))


def _locate(source: str | Path) -> Path:
    path, name = Path(source).expanduser(), str(source)
    if path.exists() and not path.is_dir():
        return path
    if name in bundled_files():
        return bundled_files()[name]
    if name in catalogue()["instances"]:
        if is_cached(name):
            return cache_folder() / name
        raise InputError(f"{name} is a public instance: fetch it with `bench instances download`")
    if path.is_dir():
        raise InputError(f"{source}: is a folder; `bench compare` takes those")
    raise InputError(f"{source}: no such file or instance (see `bench instances list`)")


def _given_lengths(
    lengths: str | Path | float | None, decimal: Decimal, encoding: str | None
) -> dict[str, float] | float | None:
    if lengths is None:
        return None
    if not isinstance(lengths, str | Path) or re.fullmatch(r"\d*\.?\d+", str(lengths)):
        return float(str(lengths))
    try:
        data = read_bytes(Path(lengths).expanduser())
        grids: list[Grid] = (
            read_workbook(data)
            if data.startswith(_ZIP)
            else [read_delimited(decode(data, encoding))]
        )
        found = lengths_among(grids, decimal)
        if found is None:
            raise InputError("expected a column of names and one headed 'Length'")
    except InputError as error:
        raise InputError(f"{lengths}: {error}") from None
    return found


def _parse(
    path: Path,
    format: Format,
    sheet: str | None,
    lengths: dict[str, float] | float | None,
    decimal: Decimal,
    encoding: str | None,
) -> Parsed:
    data = read_bytes(path)
    if data.startswith(_OLD_EXCEL):
        raise InputError("is an old or password-protected workbook; save it as plain xlsx or CSV")
    if data.startswith(_ZIP):
        return read_sheets(read_workbook(data), sheet, lengths, decimal)
    text = decode(data, encoding)
    format = _detect(text, path) if format == "auto" else format
    if format == "table":
        return read_sheets([read_delimited(text)], sheet, lengths, decimal)
    if format == "edges":
        parsed = read_edge_list(text, decimal)
    else:
        readers = {"plain": read_plain, "json": read_json, "matrix-market": read_matrix_market}
        parsed = readers[format](text)
    return with_lengths(parsed, lengths) if isinstance(lengths, dict) else parsed


def _detect(text: str, path: Path) -> Format:
    start = text[:200].lstrip()
    if start.lower().startswith("%%matrixmarket"):
        return "matrix-market"
    if start.startswith("{") or path.suffix.lower() == ".json":
        return "json"
    if path.suffix.lower() not in _EDGE_SUFFIXES and looks_plain(text):
        return "plain"
    lines = [line.strip() for line in text[:100_000].splitlines()]
    delimited = any(re.search("[,;|\t]", line) for line in lines if not line.startswith(("#", "%")))
    return "table" if delimited else "edges"
