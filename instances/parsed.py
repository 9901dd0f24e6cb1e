"""What every reader returns."""

from typing import Any, NamedTuple

from ..common.instance import Reading


class Parsed(NamedTuple):
    flows: Any
    lengths: Any = None  # None where the file gives none.
    names: list[str] | None = None
    notes: tuple[str, ...] = ()
    reading: Reading = "auto"
    clearance: float = 0.0
    name: str | None = None
