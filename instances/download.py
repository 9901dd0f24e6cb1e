"""Fetching the public collection. It states no licence, so we may not ship it."""

import hashlib
from collections.abc import Iterable, Iterator
from pathlib import Path

from ..common.errors import InputError, unknown
from ..common.files import user_cache, write_atomically
from .catalogue import catalogue

COMMIT = "8ad6162f118799e0d816070dcb0d331dd00e7a2f"
REPOSITORY = "vcoppe/csrflp-dd"
SOURCE = f"https://raw.githubusercontent.com/{REPOSITORY}/{COMMIT}"

_FOLDERS = ("data/srflp/", "data/sreflp/", "")
_MOST_BYTES = 2**22
_SECONDS = 15


def cache_folder() -> Path:
    return user_cache() / "instances"


def is_cached(name: str) -> bool:
    path = cache_folder() / name
    return path.is_file() and _is_intact(name, path.read_bytes())


def download(names: Iterable[str] | None = None, source: str | Path = SOURCE) -> Path:
    """Put the public instances, or those named, in the cache, and return its folder.

    `source` is a web address or a folder: a copy of the repository, or just the files.
    """
    known = catalogue()["instances"]
    names = [names] if isinstance(names, str) else list(names or known)
    for name in names:
        if name not in known:
            raise unknown("public instance", name, known)
    cache_folder().mkdir(parents=True, exist_ok=True)
    for name in names:
        if not is_cached(name):
            data = next(_copies(name, str(source)), None)
            if data is None:
                raise InputError(f"{name} was not found at {source}")
            if not _is_intact(name, data):
                raise InputError(f"{name} from {source} fails its checksum, and was not stored")
            write_atomically(cache_folder() / name, data)
    return cache_folder()


def _is_intact(name: str, data: bytes) -> bool:
    """A checkout on Windows may have changed the line ends, either way."""
    unix = data.replace(b"\r\n", b"\n")
    sums = {hashlib.sha256(copy).hexdigest() for copy in (data, unix, unix.replace(b"\n", b"\r\n"))}
    return catalogue()["instances"][name]["sha256"] in sums


def _copies(name: str, source: str) -> Iterator[bytes]:
    from http.client import HTTPException
    from urllib.error import HTTPError
    from urllib.request import urlopen

    # The instances with equal lengths, whose names end in _t, have a folder of their own.
    for folder in sorted(_FOLDERS, key=lambda f: ("sreflp" in f) != name.endswith("_t")):
        if not source.startswith(("http://", "https://")):
            if (path := Path(source, folder, name)).is_file():
                yield path.read_bytes()
            continue
        try:
            with urlopen(f"{source.rstrip('/')}/{folder}{name}", timeout=_SECONDS) as reply:
                yield reply.read(_MOST_BYTES)
        except (OSError, HTTPException) as error:
            if not (isinstance(error, HTTPError) and error.code == 404):
                raise InputError(
                    f"cannot reach {source} ({getattr(error, 'reason', error)}). Offline, copy "
                    f"github.com/{REPOSITORY} at commit {COMMIT[:7]} from another machine and run "
                    "`bench instances download --from FOLDER`"
                ) from None
