"""Opening a checkpoint file, or making one."""

import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager, nullcontext
from itertools import pairwise
from pathlib import Path

from ...common.errors import InputError
from ...common.files import check_writable, write_atomically
from ...common.instance import with_flows
from ...common.problem import Problem
from .locks import has_locks, held_by_a_folder, held_in_this_process
from .splits import are_twins
from .store import ROOT, TreeStore, sqlite_uri

FORMAT = 3  # For an instance with a rounding mark. Any other keeps 2 if it has rules, or else 1.
# SQLite's header leaves these bytes to the application: its version, and its name.
_VERSION, _NAME = slice(60, 64), slice(68, 72)
_OURS = b"SRFL"
_JOURNAL_STARTS = (b"", bytes(8), bytes.fromhex("d9d505f920a163d7"))
_NOT_THE_CONTENT = tuple(
    f"SQLITE_{name}" for name in ("IOERR", "CANTOPEN", "READONLY", "FULL", "PERM", "PROTOCOL")
)


@contextmanager
def open_checkpoint(path: Path, instance: Problem) -> Iterator[TreeStore]:
    """No other run can open it meanwhile. A file that is refused is not changed."""
    check_writable(path)
    locks = has_locks(path.resolve().parent)
    with nullcontext() if locks else held_by_a_folder(path):
        if not path.exists():
            _create(path, instance)
        with held_in_this_process(path), closing(_open(path, instance, locks)) as store:
            yield store


def _open(path: Path, instance: Problem, locks: bool) -> TreeStore:
    _check_header(path)
    address = f"{sqlite_uri(path.resolve())}?nolock={int(not locks)}"
    try:
        database = sqlite3.connect(address, timeout=2, check_same_thread=False, uri=True)
    except sqlite3.Error as error:
        raise InputError(f"{path}: this checkpoint {_fault(error)}") from None
    store = TreeStore(database)
    try:
        database.executescript(
            "PRAGMA locking_mode = EXCLUSIVE; PRAGMA journal_size_limit = 0;"
            "PRAGMA secure_delete = OFF; BEGIN EXCLUSIVE; COMMIT;"
        )
        if not store.is_intact():
            fault = "is damaged: its content does not match its checksums"
        elif not (fault := _mismatch(store, instance)):
            return store
    except (sqlite3.Error, ValueError, TypeError, MemoryError) as error:
        fault = _fault(error)
    store.close()
    raise InputError(f"{path}: this checkpoint {fault}")


def _identity(instance: Problem) -> str:
    return f"{instance.fingerprint}-{instance.rounding_mark}".removesuffix("-")


def _mismatch(store: TreeStore, instance: Problem) -> str:
    known, twins = store.run().fingerprint, (store.node(ROOT).split or {}).get("twins", [])
    if known.partition("-")[0] != instance.fingerprint:
        return "belongs to another instance, or another clearance, reading or set of rules"
    pairs = (pair for group in twins for pair in pairwise(group))
    are_alike = (are_twins(with_flows(instance), f - 1, g - 1) for f, g in pairs)
    if known == _identity(instance) and all(are_alike):
        return ""
    return (
        "rests on widths, rooms or flows that differ from this instance's in their last digits "
        "(srflp 0.2.0 and earlier rounded such sums), so its proof may not hold; "
        "to start afresh, name a file that does not exist"
    )


def _fault(error: Exception) -> str:
    name = getattr(error, "sqlite_errorname", "")
    if name == "SQLITE_BUSY":
        return "is in use by another run"
    if name.startswith(_NOT_THE_CONTENT) and name != "SQLITE_IOERR_SHORT_READ":
        return f"cannot be used on its file system: {error} ({name})"
    return f"is damaged: {error}"


def _create(path: Path, instance: Problem) -> None:
    copy = TreeStore.fresh(_identity(instance)).temporary_copy()
    data = bytearray(copy.read_bytes())
    copy.unlink()
    version = FORMAT if instance.rounding_mark else 2 if instance.rules else 1
    data[_VERSION], data[_NAME] = version.to_bytes(4), _OURS
    # SQLite would play the journal of a deleted checkpoint back into the new one.
    if (journal := Path(f"{path.resolve()}-journal")).exists():
        with journal.open("rb") as file:
            if file.read(8) not in _JOURNAL_STARTS:
                raise InputError(f"{journal}: is in the way of the checkpoint's journal")
        journal.unlink()
    write_atomically(path, bytes(data))


def _check_header(path: Path) -> None:
    if not path.is_file():
        raise InputError(f"{path}: a checkpoint must be an ordinary file")
    with path.open("rb") as file:
        header = file.read(100)
    if not header.startswith(b"SQLite format 3\0") or header[_NAME] != _OURS:
        cause = "is no checkpoint, or is damaged" if header else "is empty"
        raise InputError(f"{path}: {cause}; to start afresh, name a file that does not exist")
    if not 1 <= (version := int.from_bytes(header[_VERSION])) <= FORMAT:
        raise InputError(
            f"{path}: its format is {version}; this version of srflp reads 1 to {FORMAT}"
        )
