"""From a file's bytes to its text, however it was saved."""

import codecs
import io
import re
import zlib
from collections.abc import Iterable, Iterator
from contextlib import suppress
from difflib import get_close_matches
from gzip import GzipFile
from pathlib import Path

from ..common.errors import InputError, TooLargeError

MAX_FILE_BYTES = 256 * 2**20
_GZIP = b"\x1f\x8b"
_PIECE = 1 << 18

# The four-byte marks come first: UTF-32's little-endian mark begins with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)


def read_bytes(path: Path) -> bytes:
    """Unpacked, if it is in gzip."""
    try:
        if path.stat().st_size <= MAX_FILE_BYTES:
            with path.open("rb") as file:
                data = file.read(MAX_FILE_BYTES + 1)  # A pipe has no size to check.
            if len(data) <= MAX_FILE_BYTES:
                return _unpacked(data) if data.startswith(_GZIP) else data
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}") from None
    raise TooLargeError(f"is larger than the limit of {MAX_FILE_BYTES // 2**20} MiB")


def _unpacked(data: bytes) -> bytes:
    try:
        data = GzipFile(fileobj=io.BytesIO(data)).read(MAX_FILE_BYTES + 1)
    except (OSError, EOFError, zlib.error) as error:
        raise InputError(f"is a damaged or cut-off gzip file ({error})") from None
    if len(data) > MAX_FILE_BYTES:
        raise TooLargeError(f"it unpacks to more than the limit of {MAX_FILE_BYTES // 2**20} MiB")
    return data


def lines_of(text: str) -> Iterator[str]:
    """With their ends, a piece at a time: a stream of the whole text takes four bytes a letter."""
    start = 0
    while start < len(text):
        end = text.find("\n", start + _PIECE) + 1 or len(text)
        yield from io.StringIO(text[start:end], newline="")
        start = end


def decode(data: bytes, encoding: str | None = None) -> str:
    """A byte-order mark decides; then `encoding`, UTF-16, UTF-8 and Windows-1252, in turn."""
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), encoding)
    head = data[:200]
    if encoding is None and head.count(0) > len(head) // 4:
        encoding = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    try:
        text = data.decode(encoding or "utf-8", errors="replace")
    except (LookupError, ValueError):
        raise InputError(f"unknown encoding '{encoding}'") from None
    if encoding is None and "\ufffd" in text:
        foreign = len(text) - len(text.encode("ascii", errors="ignore"))
        if 2 * text.count("\ufffd") > foreign:  # More than a stray byte in UTF-8.
            text = data.decode("cp1252", errors="replace")
    if "\0" in text:
        raise InputError("is not a text file")
    return text.lstrip("\ufeff").rstrip("\x1a")


def looks_garbled(name: str) -> bool:
    """Whether another alphabet's code page seems to have been read as Windows-1252."""
    return re.search("[\xa1-\xff]{4}|\ufffd", name) is not None


def no_such_file(path: Path, names: Iterable[str] = (), cause: str = "no such file") -> InputError:
    """With the nearest of its folder's files and of `names`."""
    known = {name.lower(): name for name in names}
    with suppress(OSError):
        for file in path.expanduser().parent.iterdir():
            known[file.name.lower()] = known[file.stem.lower()] = str(path.parent / file.name)
    near = get_close_matches(path.name.lower()[:200], known, 1, 0.7)
    hint = f"; did you mean '{known[near[0]]}'?" if near else ""
    return InputError(f"{path}: {cause}{hint}")
