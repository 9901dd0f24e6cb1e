"""What every reader returns."""

from typing import Any, Literal, NamedTuple

from ..common.instance import Reading
from ..common.rules.rule import Row
from .planning.saved_today import SavedToday

# What says which way a flow runs: the format or the headings; a matrix's rows and columns, perhaps
# against its corner; only the order of two unnamed ends; or nothing, as in an undirected graph.
Directions = Literal["named", "matrix", "turned", "unnamed", "none"]


class Stated(NamedTuple):
    """A rule, and where it stands."""

    where: str
    row: Row
    is_by_number: bool = False  # Whatever the facilities are called.
    note: str = ""


class Parsed(NamedTuple):
    flows: Any
    lengths: Any = None  # None where the file gives none.
    names: list[str] | None = None
    reading: Reading = "auto"
    clearance: float = 0.0
    name: str | None = None
    # The same facilities by their codes or full names, which a table of lengths may use.
    aliases: tuple[list[str], ...] = ()
    rules: tuple[Stated, ...] = ()
    current: SavedToday | None = None
    directions: Directions = "matrix"

    def labels(self) -> list[str]:
        return self.names or [str(number + 1) for number in range(len(self.flows))]
