"""Which release this is, and which code exactly."""

import hashlib
from functools import cache
from pathlib import Path

VERSION = "0.3.0"


@cache
def source_digest(*folders: str) -> str:
    """A hash of the code in these folders, wherever it is installed and whatever its line ends."""
    root, digest = Path(__file__).parents[1], hashlib.sha256()
    paths = (path for folder in folders for path in (root / folder).rglob("*.py"))
    for name in sorted(path.relative_to(root).as_posix() for path in paths):
        digest.update(name.encode() + b"\0" + (root / name).read_bytes().replace(b"\r\n", b"\n"))
    return digest.hexdigest()[:16]


def build() -> str:
    """Two installations can work together if this is the same."""
    folders = ("baselines", "bench", "bounds", "common", "exact", "instances", "penalty")
    return f"{VERSION} ({source_digest(*folders)[:8]})"
