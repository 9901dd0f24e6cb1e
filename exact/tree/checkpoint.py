"""Opening a checkpoint file, or making one."""

import sqlite3
from pathlib import Path

from ...common.errors import InputError
from ...common.files import check_writable, write_atomically
from ...common.instance import Instance
from .store import TreeStore

FORMAT = 1
# SQLite's header leaves these bytes to the application: its version, and its name.
_VERSION, _NAME = slice(60, 64), slice(68, 72)
_OURS = b"SRFL"


def open_checkpoint(path: Path, instance: Instance) -> TreeStore:
    """The store holds the file's lock until it is closed. A file that is refused is not changed."""
    check_writable(path)
    if not path.exists():
        _create(path, instance)
    _check_header(path)
    store = TreeStore(database := sqlite3.connect(path, timeout=2, check_same_thread=False))
    try:
        database.executescript(
            "PRAGMA locking_mode = EXCLUSIVE; PRAGMA journal_size_limit = 0;"
            "PRAGMA secure_delete = OFF; BEGIN EXCLUSIVE; COMMIT;"
        )
        if not store.is_intact():
            fault = "is damaged: its content does not match its checksums"
        elif store.run().fingerprint != instance.fingerprint:
            fault = "belongs to another instance, or another clearance or reading of this one"
        else:
            return store
    except (sqlite3.Error, ValueError, TypeError, MemoryError) as error:
        locked = getattr(error, "sqlite_errorname", "") == "SQLITE_BUSY"
        fault = "is in use by another run" if locked else f"is damaged: {error}"
    store.close()
    raise InputError(f"{path}: this checkpoint {fault}")


def _create(path: Path, instance: Instance) -> None:
    data = bytearray(TreeStore.fresh(instance.fingerprint).to_bytes())
    data[_VERSION], data[_NAME] = FORMAT.to_bytes(4), _OURS
    # SQLite would play the journal of a deleted checkpoint back into the new one.
    Path(f"{path.resolve()}-journal").unlink(missing_ok=True)
    write_atomically(path, bytes(data))


def _check_header(path: Path) -> None:
    if not path.is_file():
        raise InputError(f"{path}: a checkpoint must be an ordinary file")
    with path.open("rb") as file:
        header = file.read(100)
    if not header.startswith(b"SQLite format 3\0") or header[_NAME] != _OURS:
        cause = "is no checkpoint, or is damaged" if header else "is empty"
        raise InputError(f"{path}: {cause}; to start afresh, name a file that does not exist")
    if (version := int.from_bytes(header[_VERSION])) != FORMAT:
        raise InputError(f"{path}: its format is {version}; this version of srflp reads {FORMAT}")
