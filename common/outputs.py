"""What an output may replace: an earlier one of its kind, and never an input."""

import errno
import re
from collections.abc import Callable, Iterable
from contextlib import suppress
from itertools import combinations
from pathlib import Path
from typing import NamedTuple

from .errors import InputError
from .files import check_writable

FORCE = "--force (in Python, force=True)"
MODEL_ENDINGS = (".mps", ".lp", ".dat-s", ".sdpa", ".cbf")
_HEAD_BYTES = 1 << 22
_FILE_ENDINGS = re.compile(r"\.(xls[xm]?|ods|[ct]sv|jsonl?|html?|md|tex|txt|png|svg|pdf|gz)", re.I)


class Kind(NamedTuple):
    name: str
    recognises: Callable[[bytes], object]  # Whether a file with this start may be one of ours.


def check_output(path: Path, kind: Kind, reads: Iterable[str | Path], force: bool) -> None:
    """Call it before the work begins. Not even `force` replaces a file in `reads`."""
    check_writable(path)
    if not path.is_file():
        return
    for source in reads:
        if same_file(path, Path(source)):
            raise InputError(f"{path}: is an input, and the {kind.name} would replace it")
    _check_not_held(path)
    if not force and not _is_earlier(path, kind):
        raise InputError(f"{path}: exists, and is no earlier {kind.name}; {FORCE} replaces it")


def check_distinct(**outputs: Path | None) -> None:
    given = [(what, path) for what, path in outputs.items() if path is not None]
    for (first, one), (second, other) in combinations(given, 2):
        if same_file(one, other) and (one.is_file() or not one.exists()):
            raise InputError(f"{other}: the {second} would replace the {first}")


def make_folder(path: Path, instead: str, force: bool) -> None:
    """The folder of `--out`. `instead` says how to get what a file's name probably asks for."""
    if path.exists() and not path.is_dir():
        raise InputError(f"{path}: is a file, and --out takes a folder. {instead}")
    if not (force or path.exists()) and _FILE_ENDINGS.fullmatch(path.suffix):
        raise InputError(
            f"{path}: looks like a file, and --out takes a folder. {instead} "
            f"For a folder of that name, add {FORCE}."
        )
    path.mkdir(parents=True, exist_ok=True)


def same_file(one: Path, other: Path) -> bool:
    with suppress(OSError):
        return one.samefile(other)
    return one.resolve() == other.resolve()


def _check_not_held(path: Path) -> None:
    """Windows lets nobody replace a file that Excel has open, though its permissions allow it."""
    try:
        path.open("r+b").close()
    except OSError as error:
        if error.errno in (errno.EACCES, errno.EBUSY):
            raise InputError(
                f"{path}: cannot be replaced ({error.strerror}); close it if it is open in "
                "another program"
            ) from None


def _is_earlier(path: Path, kind: Kind) -> bool:
    with suppress(OSError), path.open("rb") as file:
        head = file.read(_HEAD_BYTES)
        return not head or bool(kind.recognises(head))
    return False
