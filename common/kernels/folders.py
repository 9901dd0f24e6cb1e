"""Where compiled kernels are kept."""

import hashlib
import os
import re
import shutil
import sys
import tempfile
import time
from contextlib import suppress
from functools import cache
from importlib.metadata import version
from pathlib import Path

from ..files import new_file, user_cache
from ..version import source_digest

_ROOM = 100e6  # Several times what all kernels take.
_UNUSED_SECONDS = 30 * 86400


@cache
def kernel_folders() -> tuple[Path, ...]:
    """Those to look in. The first that can be written gets what is compiled."""
    stated = os.environ.get("NUMBA_CACHE_DIR")
    usual = (Path(stated, "srflp") if stated else user_cache() / "kernels") / _folder_name()
    if _can_write(usual) or (spare := _private_temporary_folder()) is None:
        return (usual,)
    return usual, spare / usual.name


@cache
def writable_kernel_folder() -> Path | None:
    folder = next(filter(_can_write, kernel_folders()), None)
    if folder is not None:
        _remove_unused_beside(folder)
    return folder


def _folder_name() -> str:
    """A kernel holds the code and constants that it uses from other files, so all of them count."""
    sources = source_digest("baselines", "bounds", "common", "exact", "penalty")
    tools = [sys.implementation.cache_tag, *map(version, ("numba", "llvmlite", "numpy", "qics"))]
    return hashlib.sha256(repr([sources, tools]).encode()).hexdigest()[:16]


def _can_write(folder: Path) -> bool:
    with suppress(OSError):
        folder.mkdir(parents=True, exist_ok=True)
        new_file(folder).unlink()
        os.utime(folder)  # Marks it as used.
        return shutil.disk_usage(folder).free > _ROOM
    return False


def _private_temporary_folder() -> Path | None:
    """Its files are run as code, so nobody else may have made it or may write to it."""
    with suppress(OSError, AttributeError):
        folder = Path(tempfile.gettempdir(), f"srflp-kernels-{os.getuid()}")
        folder.mkdir(0o700, exist_ok=True)
        if (found := folder.lstat()).st_uid == os.getuid() and not found.st_mode & 0o077:
            return folder
    return None


def _remove_unused_beside(folder: Path) -> None:
    with suppress(OSError):
        for other in folder.parent.iterdir():
            unused = time.time() - other.stat().st_mtime > _UNUSED_SECONDS
            if unused and re.fullmatch("[0-9a-f]{16}", other.name):
                shutil.rmtree(other, ignore_errors=True)
