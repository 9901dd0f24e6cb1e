"""From a path or a name to an instance."""

from pathlib import Path

from common.errors import InputError
from common.instance import Instance, Reading
from instances.bundled import bundled_files
from instances.plain import read_plain
from instances.text import decode, read_bytes


def load(source: str | Path, *, clearance: float = 0.0, reading: Reading = "auto") -> Instance:
    """Read a file, or a bundled instance by its name."""
    path = _locate(source)
    try:
        lengths, flows = read_plain(decode(read_bytes(path)))
        name = path.stem if path.suffix[1:].isalpha() else path.name
        return Instance(lengths, flows, name=name, clearance=clearance, reading=reading)
    except InputError as error:
        raise InputError(f"{source}: {error}") from None


def _locate(source: str | Path) -> Path:
    path = Path(source).expanduser()
    if path.exists():
        return path
    if str(source) in bundled_files():
        return bundled_files()[str(source)]
    raise InputError(f"{source}: no such file or bundled instance (see `bench instances list`)")
