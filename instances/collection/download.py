"""Fetching the public collections. They state no licence, so we may not ship them."""

import hashlib
from collections.abc import Iterable, Iterator
from difflib import get_close_matches
from pathlib import Path

from ...common.errors import InputError
from ...common.files import user_cache, write_atomically
from ..text import read_bytes
from .catalogue import catalogue

COMMIT = "8ad6162f118799e0d816070dcb0d331dd00e7a2f"
REPOSITORY = "vcoppe/csrflp-dd"
_ADDRESS = "https://raw.githubusercontent.com/{}/{}"
SOURCE = _ADDRESS.format(REPOSITORY, COMMIT)

_FOLDERS = ("data/srflp/", "data/sreflp/", "")
CLASSICAL = "classical"
_RESUMES = "What was fetched is kept, and running the download again resumes it"


def cache_folder() -> Path:
    return user_cache() / "instances"


def is_cached(name: str) -> bool:
    path = cache_folder() / name
    return path.is_file() and _is_intact(name, path.read_bytes())


def members(names: Iterable[str] | None) -> list[str]:
    """The instances behind names of instances and of sets."""
    known, found = catalogue()["instances"], list[str]()
    for name in [names] if isinstance(names, str) else list(names or [CLASSICAL]):
        own = [
            each
            for each, entry in known.items()
            if name in (each, entry.get("set", CLASSICAL), "all")
        ]
        if not own:
            sets = ", ".join([CLASSICAL, *catalogue()["sets"], "all"])
            hint = "".join(
                f" (did you mean '{near}'?)"
                for near in get_close_matches(name, [*known, *sets.split(", ")], 1)
            )
            raise InputError(
                f"unknown public instance '{name}'{hint}; see `bench instances list`, or name a "
                f"set: {sets}"
            )
        found += own
    return list(dict.fromkeys(found))


def download(names: Iterable[str] | None = None, source: str | Path = SOURCE) -> Path:
    """Put the classical set, or the instances and sets named, in the cache. Return its folder.

    `source` is a web address or a folder: a copy of their repository, or just the files.
    """
    names = members(names)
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

    from .fetching import BusyError, fetch

    entry = catalogue()["instances"][name]
    if "set" in entry:
        repository, commit, folder = catalogue()["sets"][entry["set"]].values()
        source = _ADDRESS.format(repository, commit) if source == SOURCE else source
        places = [f"{folder}/{entry['file']}", name, name + Path(entry["file"]).suffix]
    else:
        # The instances with equal lengths, whose names end in _t, have a folder of their own.
        folders = sorted(_FOLDERS, key=lambda f: ("sreflp" in f) != name.endswith("_t"))
        repository, commit, places = REPOSITORY, COMMIT, [folder + name for folder in folders]
    for place in dict.fromkeys(places):
        if not source.startswith(("http://", "https://")):
            if (path := Path(source, place)).is_file():
                yield path.read_bytes()
            elif (path := Path(source, f"{place}.gz")).is_file():
                yield read_bytes(path)
            continue
        try:
            if (data := fetch(f"{source.rstrip('/')}/{place}")) is not None:
                yield data
        except BusyError as error:
            raise InputError(f"{source} {error}. {_RESUMES}") from None
        except (OSError, HTTPException) as error:
            fault = f"cannot reach {source} ({getattr(error, 'reason', error)})"
            if isinstance(error, HTTPError):
                fault = f"{source} answers HTTP {error.code}, {error.reason}"
            raise InputError(
                f"{fault}. {_RESUMES}. Or copy github.com/{repository} at commit {commit[:7]} "
                "from another machine and run `bench instances download --from FOLDER`"
            ) from None
