"""Making sure that one run alone has a checkpoint, where SQLite's own lock cannot."""

import errno
import os
import platform
import sys
import tempfile
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import psutil

from ...common.errors import InputError

_NO_LOCKS = (errno.ENOLCK, errno.ENOSYS, errno.EOPNOTSUPP, errno.EINVAL)

_held: set[tuple[int, int]] = set()
_holding = threading.Lock()


@contextmanager
def held_in_this_process(path: Path) -> Iterator[None]:
    """Enter it before opening the file: closing any descriptor drops the process's locks on it."""
    status = path.stat()
    with _holding:
        if (key := (status.st_dev, status.st_ino)) in _held:
            raise InputError(f"{path}: this checkpoint is in use by another run")
        _held.add(key)
    try:
        yield
    finally:
        _held.remove(key)


def has_locks(folder: Path) -> bool:
    """Some network and cluster file systems have none."""
    if sys.platform == "win32":
        return True
    import fcntl

    try:
        with tempfile.TemporaryFile(dir=folder) as probe:
            fcntl.lockf(probe, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except OSError as error:
        return error.errno not in _NO_LOCKS
    return True


@contextmanager
def held_by_a_folder(path: Path) -> Iterator[None]:
    """Any file system makes a folder atomically. Its one entry names the holder."""
    lock, host = Path(f"{path.resolve()}.lock"), platform.node()
    for holder in lock.glob("*@*"):
        number, _, where = holder.name.partition("@")
        if where == host and number.isdigit() and not psutil.pid_exists(int(number)):
            with suppress(OSError):  # Of several that try, only one can remove the entry.
                holder.unlink()
                lock.rmdir()
    try:
        lock.mkdir()
    except FileExistsError:
        raise InputError(
            f"{path}: this checkpoint is in use by another run; if that has ended, remove {lock}"
        ) from None
    own = lock / f"{os.getpid()}@{host}"
    try:
        own.touch()
        yield
    finally:
        with suppress(OSError):
            own.unlink(missing_ok=True)
            lock.rmdir()
