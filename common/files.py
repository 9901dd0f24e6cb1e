"""Writing a file so that it is whole or untouched, whatever stops the process."""

import os
import uuid
from collections.abc import Iterable
from pathlib import Path

from .errors import InputError


def write_atomically(path: Path, data: bytes | Iterable[bytes]) -> None:
    pieces = [data] if isinstance(data, bytes) else data
    if path.exists() and not path.is_file():  # A pipe or a device cannot be replaced.
        with path.open("wb") as file:
            file.writelines(pieces)
        return
    path = path.resolve()
    draft = path.with_name(f".{uuid.uuid4().hex}.part")
    try:
        with draft.open("wb") as file:
            file.writelines(pieces)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(path)
    except OSError as error:
        raise OSError(error.errno, error.strerror, str(path)) from None
    finally:
        draft.unlink(missing_ok=True)


def new_file(folder: Path, ending: str = "") -> Path:
    """An empty, private file for the caller to remove.

    On Windows, `tempfile` takes a denial for a name that is in use, and tries two billion others.
    """
    path = folder / f"srflp-{uuid.uuid4().hex}{ending}"
    path.touch(0o600, exist_ok=False)
    return path


def user_cache() -> Path:
    from platformdirs import user_cache_path

    return Path(os.environ.get("SRFLP_CACHE") or user_cache_path("srflp"))


def check_writable(path: Path) -> None:
    """Fail before a long run, not after it."""
    if path.is_dir():
        raise InputError(f"{path}: is a folder")
    if not path.parent.is_dir():
        raise InputError(f"{path}: the folder {path.parent} does not exist")
    try:
        if not path.exists():
            new_file(path.parent).unlink()  # On Windows, `os.access` allows every folder.
        elif not os.access(path, os.W_OK):
            raise PermissionError
    except PermissionError:
        raise InputError(f"{path}: no permission to write") from None
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror}") from None
