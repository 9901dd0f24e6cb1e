"""From a file's bytes to JSON values, within the limits. A large tree is read node by node."""

import json
import zlib
from collections.abc import Iterator
from gzip import BadGzipFile, GzipFile
from io import BufferedReader, RawIOBase
from types import SimpleNamespace
from typing import Any, NoReturn

from . import limits
from .errors import MalformedError

GZIP_MARK = b"\x1f\x8b"
TREE_START, TREE_END = b',"proof":{"kind":"tree","nodes":[', b"]}}"
# What may stand before a number becomes a comma, and each digit a 0.
_NUMBERS = bytes.maketrans(b"[:- \t\r\n123456789", b",,,,,,,000000000")
_READ_AHEAD = 2**24  # So that a file which unpacks too far is refused before its nodes are checked.


def read_json(file: BufferedReader, n: int) -> Any:
    """Where each of a tree's nodes has a line, `nodes` is an iterator that reads on in `file`."""
    if file.peek(2).startswith(GZIP_MARK):
        file = BufferedReader(_Unzipped(file), _READ_AHEAD)
    first = _line(file, n)
    if not first.rstrip().endswith(TREE_START):
        return _parsed(_rest(file, n, first), n)
    certificate = _parsed(first + TREE_END, n)
    certificate["proof"]["nodes"] = _nodes(file, n)
    return certificate


def _nodes(file: BufferedReader, n: int) -> Iterator[Any]:
    goes_on = True
    while goes_on:
        line = _line(file, n).rstrip()
        goes_on = line.endswith(b",")
        yield _parsed(line.removesuffix(b","), n)
    if _rest(file, n, b"").strip() != TREE_END:
        raise MalformedError("it is cut off, or its list of nodes does not end as it should")


def _line(file: BufferedReader, n: int) -> bytes:
    return _within_size(file.readline(limits.piece_bytes(n) + 1), n)


def _rest(file: BufferedReader, n: int, start: bytes) -> bytearray:
    text = bytearray(start)
    while more := file.read(2**16):
        text += more
        _within_size(text, n)
    return text


def _within_size(text: Any, n: int) -> Any:
    if len(text) > (most := limits.piece_bytes(n)):
        raise MalformedError(f"it has more than the limit of {most:,} bytes in one piece")
    return text


def _parsed(text: bytes | bytearray, n: int) -> Any:
    if sum(map(text.count, b",[")) + 4 * text.count(b"{") > (most := limits.piece_marks(n)):
        raise MalformedError(f"it has more than the limit of {most:,} values in one piece")
    if b"," + b"0" * (limits.DIGITS + 1) in text.translate(_NUMBERS):  # They are slow to convert.
        raise MalformedError(f"a number is past the limit of {limits.DIGITS} digits")
    try:
        return json.loads(text, object_pairs_hook=_object, parse_constant=_no_number)
    except MalformedError:
        raise
    except RecursionError:
        raise MalformedError("it is nested more deeply than any certificate") from None
    except ValueError as error:
        raise MalformedError(f"it is cut off or no certificate ({error})") from None


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    if len(entries := dict(pairs)) != len(pairs):
        raise MalformedError("an object has the same key twice")
    return entries


def _no_number(word: str) -> NoReturn:
    raise MalformedError(f"{word} is not a number")


class _Unzipped(RawIOBase):
    """It counts the bytes that go in, as a pipe has no size."""

    def __init__(self, file: BufferedReader) -> None:
        def read(size: int) -> bytes:
            data = file.read(size)
            self.zipped += len(data)
            return data

        self.zipped = self.unzipped = 0
        counted: Any = SimpleNamespace(read=read)
        self._file = GzipFile(fileobj=counted, mode="rb")

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        try:
            count = self._file.readinto(buffer)
        except (BadGzipFile, EOFError, zlib.error) as error:
            raise MalformedError(f"it is cut off or damaged ({error})") from None
        self.unzipped += count
        if self.unzipped > (most := limits.unzipped_bytes(self.zipped)):
            raise MalformedError(f"{self.zipped:,} of its bytes unpack past the limit of {most:,}")
        return count
